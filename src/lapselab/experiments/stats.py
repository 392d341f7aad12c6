"""Intervals, paired tests and sample sizes, with people as the unit."""

import math
from bisect import bisect_left
from collections.abc import Sequence
from typing import Literal, NamedTuple

import numpy as np
from numpy.typing import ArrayLike
from scipy import stats

from lapselab.core.flow import Array

RESAMPLES = 10_000
FEWEST_TO_RESAMPLE = 8
PERMUTATIONS = 2**16
Design = Literal["crossover", "parallel"]
POWER, ALPHA = 0.8, 0.05
MOST_PARTICIPANTS = 100_000


class Interval(NamedTuple):
    """A `mean` with the bounds `low` and `high` of its 95% interval, which are NaN for one person."""

    mean: float
    low: float
    high: float

    def text(self, spec: str, scale: float = 1.0) -> str:
        if math.isnan(self.mean):
            return "not defined"
        mean, low, high = (format(scale * value, spec) for value in self)
        return mean if math.isnan(self.low) else f"{mean} ({low} to {high})"

    def as_share(self) -> "Interval":
        """Student's interval of a few people can reach past what a share can be."""
        return Interval(*np.clip(self, 0.0, 1.0).tolist())

    def scaled(self, factor: float) -> "Interval":
        return Interval(*(factor * value for value in self))

    def widened(self, others: Sequence[float]) -> "Interval":
        """Add a second, independent error, of which `others` are draws about the mean."""
        variance = np.mean((np.array(others) - self.mean) ** 2)
        half = stats.t.ppf(0.975, len(others)) * math.sqrt(variance)
        below, above = (math.hypot(end - self.mean, half) for end in (self.low, self.high))
        return Interval(self.mean, self.mean - below, self.mean + above)

    def metrics(self, name: str) -> dict[str, float]:
        return {name: self.mean, f"{name}_low": self.low, f"{name}_high": self.high}


UNDEFINED = Interval(math.nan, math.nan, math.nan)


def t_interval(values: ArrayLike) -> Interval:
    """Student's interval. NaN values, from people for whom there is none, are left out."""
    people = _defined(values)
    if len(people) < 2:
        return Interval(float(people[0]) if len(people) else math.nan, math.nan, math.nan)
    half = stats.t.ppf(0.975, len(people) - 1) * people.std(ddof=1) / math.sqrt(len(people))
    return Interval(float(people.mean()), float(people.mean() - half), float(people.mean() + half))


def share_interval(part: ArrayLike, whole: ArrayLike) -> Interval:
    """The ratio of two paired means, with Fieller's interval: every r at which `part - r * whole` may be 0.

    It is not defined unless the whole is clearly above zero. Near zero the interval has no bounds, and
    below zero a share of a loss would read as a share of a gain.
    """
    pairs = np.array([part, whole], dtype=float)
    pairs = pairs[:, ~np.isnan(pairs).any(axis=0)]
    count = pairs.shape[1]
    if not t_interval(pairs[1]).low > 0:
        return UNDEFINED
    means = pairs.mean(axis=1)
    terms = np.outer(means, means) - stats.t.ppf(0.975, count - 1) ** 2 * np.cov(pairs) / count
    if terms[1, 1] <= 0:  # Rounding, when the whole's interval ends at zero.
        return UNDEFINED
    half = math.sqrt(max(0.0, terms[0, 1] ** 2 - terms[0, 0] * terms[1, 1]))
    low, high = (float((terms[0, 1] + side) / terms[1, 1]) for side in (-half, half))
    return Interval(float(means[0] / means[1]), low, high)


def bootstrap_interval(values: ArrayLike) -> Interval:
    """Percentiles over resampled people, widened for small samples as Hesterberg (2015) advises.

    With very few people even that is too narrow, and Student's interval stands in.
    """
    people = _defined(values)
    count = len(people)
    if count < FEWEST_TO_RESAMPLE:
        return t_interval(people)
    tail = stats.norm.sf(math.sqrt(count / (count - 1)) * stats.t.ppf(0.975, count - 1))
    means = np.random.default_rng(0).multinomial(count, np.full(count, 1 / count), RESAMPLES) @ people / count
    return Interval(float(people.mean()), *np.quantile(means, [tail, 1 - tail]).tolist())


def _defined(values: ArrayLike) -> np.typing.NDArray[np.float64]:
    array = np.asarray(values, dtype=float)
    return np.extract(~np.isnan(array), array)


def paired_p(differences: Array) -> float:
    """Two-sided sign-flip test of the mean difference over people: exact up to 16, sampled beyond."""
    differences = differences[~np.isnan(differences)]
    if len(differences) < 2:
        return 1.0
    test = stats.permutation_test(
        (differences,), np.mean, permutation_type="samples", n_resamples=PERMUTATIONS, batch=4096, rng=0
    )
    return float(test.pvalue)


def holm(p_values: Sequence[float]) -> list[float]:
    """Holm's adjustment, which holds the chance of any false finding among all of them."""
    order = np.argsort(p_values)
    adjusted = np.empty(len(order))
    adjusted[order] = np.maximum.accumulate(np.asarray(p_values)[order] * np.arange(len(order), 0, -1))
    return list(adjusted.clip(max=1).tolist())


def participants(effect: float, sd: float, design: Design) -> float:
    """The total that gives 80% power at 5%: infinite beyond MOST_PARTICIPANTS, and NaN without a spread.

    In a crossover, `sd` is that of a person's difference between two sessions. In a parallel design it is
    that between the people of a group, and the two groups are equal.
    """
    if not (effect > 0 and sd > 0):
        return math.nan
    groups = 1 if design == "crossover" else 2
    sizes = range(2, MOST_PARTICIPANTS // groups + 1)
    first = bisect_left(sizes, True, key=lambda size: _power(effect / sd, size, groups) >= POWER)
    return groups * sizes[first] if first < len(sizes) else math.inf


def _power(effect_in_sds: float, group_size: int, groups: int) -> float:
    """The chance of a significant result in the right direction."""
    freedom, shift = groups * (group_size - 1), effect_in_sds * math.sqrt(group_size / groups)
    # Far beyond this the power is 1, and SciPy's series may not converge.
    return float(stats.nct.sf(stats.t.isf(ALPHA / 2, freedom), freedom, min(shift, 30.0)))


def mean_of(values: Array) -> Array:
    """Along the first axis, without the NaNs, and NaN if there is nothing else."""
    counts = (~np.isnan(values)).sum(axis=0)
    return np.asarray(np.nansum(values, axis=0) / np.where(counts, counts, np.nan))


def size_interval(values: ArrayLike) -> Interval:
    """Of counts or times. Student's interval of a few people can reach below zero."""
    return Interval(*np.maximum(t_interval(values), 0).tolist())


def jackknife_interval(whole: float, without_each: Array) -> Interval:
    """Student's interval around a statistic, from its values with each person left out in turn."""
    if np.isnan(without_each).any():
        return Interval(whole, math.nan, math.nan)
    _, low, high = t_interval((len(without_each) - 1) * (without_each - without_each.mean()))
    return Interval(whole, whole + low, whole + high)


def as_percent(log_ratio: Interval) -> Interval:
    """Intervals of changes are taken of logarithms, where a halving and a doubling cancel."""
    return Interval(*(100 * np.expm1(log_ratio)).tolist())
