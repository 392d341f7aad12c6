"""How the moments depend on the settings, from people who were each simulated twice.

Every setting is moved up in one run and down in the other, at random, with common random numbers. A
regression of the changes then gives all slopes at once (simultaneous perturbation; Spall 1992).
"""

from collections.abc import Sequence
from typing import NamedTuple

import numpy as np
import pandas as pd

from lapselab.core.flow import Array
from lapselab.experiments.fit.moments import Point
from lapselab.experiments.priors import Prior

LEAST_T = 2.5
"""A slope within this many standard errors of 0 is taken as 0, or noise would pass for information.
Among few settings the limit is lower, at Donoho and Johnstone's sqrt(2 ln count)."""
ZERO_VARIANCE_SHARE = 0.15
"""Most slopes that are taken as 0 are 0, so they keep only this share of their error's variance."""
NEARBY = 0.7
"""A round weighs half if some score has since moved this far."""


class Round(NamedTuple):
    """The same people, `below` and `above` the standard `scores` by each one's own `steps`."""

    scores: Array
    steps: Array
    below: pd.DataFrame
    above: pd.DataFrame


class Slopes(NamedTuple):
    """Both are shaped (moments, settings). The `variances` are those of the values' errors."""

    values: Array
    variances: Array


def slopes_at(point: Point, units: Array, priors: Sequence[Prior], rounds: Sequence[Round]) -> Slopes:
    """`units` are those of the means."""
    steps = np.vstack([one.steps for one in rounds])
    distances = [np.full(len(one.steps), np.abs(one.scores - point.scores).max()) for one in rounds]
    weights = 1 / (1 + (np.concatenate(distances) / NEARBY) ** 2)
    changes = np.vstack([(one.above - one.below).to_numpy() / 2 for one in rounds])
    of_means = _regressed(steps, changes, weights)
    # A setting widens a statistic if it moves those most who are already high in it.
    middles = [(one.above + one.below) / 2 for one in rounds]
    leverage = np.vstack([((one - one.mean()) / one.var()).to_numpy() for one in middles])
    of_log_sds = _regressed(steps, leverage * (changes - steps @ of_means.values.T), weights)
    variances = point.people.var().fillna(0).to_numpy().clip(1e-24)
    shares = _variances_from_spreads(point.scores, priors, of_means.values)
    shares /= np.maximum(variances, shares.sum(axis=1))[:, None]
    shares *= [one.sd for one in priors]
    return Slopes(
        np.vstack([of_means.values / units[:, None], of_log_sds.values + shares]),
        np.vstack([of_means.variances / units[:, None] ** 2, of_log_sds.variances]),
    )


def _regressed(steps: Array, changes: Array, weights: Array) -> Slopes:
    """Each column of `changes` on the steps, over the people who have it."""
    slopes, moved = Slopes(*np.zeros((2, changes.shape[1], steps.shape[1]))), steps.any(axis=0)
    inverses: dict[bytes, Array] = {}  # Most statistics are known for the same people.
    for column, values in enumerate(changes.T):
        known = np.isfinite(values)
        if known.sum() < moved.sum() + 10:
            continue
        roots = np.sqrt(weights[known])[:, None]
        design = roots * steps[known][:, moved]
        outcome = roots[:, 0] * values[known].clip(*np.percentile(values[known], [1, 99]))
        if (key := known.tobytes()) not in inverses:
            inverses[key] = np.linalg.pinv(design.T @ design) @ design.T
        own = inverses[key] @ outcome
        variances = (
            inverses[key] ** 2 @ (outcome - design @ own) ** 2 * len(design) / (len(design) - len(own))
        )
        # The non-negative garrotte, which leaves a clear slope nearly whole.
        kept = 1 - min(LEAST_T**2, 2 * np.log(moved.sum())) * variances / np.maximum(own**2, 1e-200)
        slopes.values[column, moved] = own * kept.clip(0)
        slopes.variances[column, moved] = variances * np.where(kept > 0, 1, ZERO_VARIANCE_SHARE)
    return slopes


def _variances_from_spreads(scores: Array, priors: Sequence[Prior], of_means: Array) -> Array:
    """Shaped (statistics, settings): the variance that each SD between people gives each statistic."""
    variances, columns = np.zeros_like(of_means), {one.name: at for at, one in enumerate(priors)}
    for column, spread in enumerate(priors):
        for at in (columns[name] for name in spread.spread_of):
            value, small = priors[at].at(scores[at]), 1e-6
            step = small * spread.at(scores[column]) * (value if spread.of_logs else 1.0)
            variances[:, column] += (
                of_means[:, at] * (priors[at].score_of(value - step) - scores[at]) / small
            ) ** 2
    return variances
