"""Means over people, with 95% intervals."""

import math
from typing import NamedTuple

import numpy as np
from numpy.typing import ArrayLike
from scipy import stats

RESAMPLES = 10_000
FEWEST_TO_RESAMPLE = 8


class Interval(NamedTuple):
    """With fewer than two people the bounds are NaN."""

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
