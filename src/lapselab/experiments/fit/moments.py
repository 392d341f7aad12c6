"""The moments that a fit matches: each statistic's mean, in real SDs, and the logarithm of its SD."""

from collections.abc import Collection
from typing import NamedTuple

import numpy as np
import pandas as pd

from lapselab.core.flow import Array

MODEL_ERRORS = (0.05, 0.2)
"""No mean is taken to be known better than the first, however many people there are, and no logarithm of an
SD better than the second. One odd person can move an SD, and the model has few odd people."""
DIFFERENT_SDS = 0.75
"""People differ from the usual ones if a mean is this far off. Chance seldom does that to 20 people."""
NEAR_SDS, NEAR_BESIDE_LOOSE_SDS = 0.18, 0.35
"""Their means are then brought about this near, even where a small study's chance could explain the rest.
Beside loose statistics, so tight a tolerance would make the few others count for everything."""
NEAR_LOG_RATIO, NEAR_ERRORS = 0.5, 2.5
"""The same for the logarithm of an SD, or that many standard errors if they are more."""
LARGEST_LOG_RATIO = 1.5
LOOSE_WEIGHT = 0.25
TRUSTED_CORRELATION = 0.8
"""The weights take this share of the correlation between moments as known. With all of it, a fit would turn
on small differences between like statistics, which a model that is somewhat wrong cannot match."""
EXCESS_WEIGHT = 20.0
"""What a residual of twice its tolerance adds to the misfit."""


class Point(NamedTuple):
    """Standard scores of the settings, and the statistics of simulated people who have them."""

    scores: Array
    people: pd.DataFrame


class Moments:
    """The real people's moments, with a sampling error that borrows its shape from the `simulated` ones.

    Each has a tolerance to come within, if they are to be matched `closely`. The statistics named in `loose`
    are many and alike. They weigh less, and never have one.
    """

    def __init__(
        self, real: pd.DataFrame, simulated: pd.DataFrame, loose: Collection[str] = (), closely: bool = True
    ) -> None:
        self._real, counts = real, real.notna().groupby(level=0).any().sum().to_numpy(float).clip(2)
        real_sds, sds = real.std().fillna(0).to_numpy(), simulated.std().fillna(0).to_numpy()
        # A few people can be alike by chance.
        self.units: Array = np.maximum(np.maximum(real_sds, sds / 2), 1e-12)
        scores = ((simulated - simulated.mean()) / simulated.std()).fillna(0).clip(-4, 4).to_numpy()
        influences = np.hstack([scores, scores**2 / 2])
        of_one_log_sd = np.maximum(influences.var(axis=0)[len(counts) :], 0.5)
        self._of_log_sds = of_one_log_sd / (counts - 1)
        self.standard_errors: Array = counts**-0.5
        is_loose = np.tile(real.columns.isin(loose), 2)
        of_model = np.repeat(MODEL_ERRORS, len(counts)) ** 2
        variances = np.concatenate([1 / counts, self._of_log_sds]) + of_model
        variances[is_loose] /= LOOSE_WEIGHT
        self.variances_of_one: Array = np.concatenate([(sds / self.units).clip(0.1) ** 2, of_one_log_sd])
        pooled = (real_sds**2 + sds**2) / 2 / self.units**2 * (1 / counts + 1 / len(simulated))
        errors = np.sqrt(np.concatenate([pooled, self._of_log_sds]))
        noise = (influences - influences.mean(axis=0)) / np.maximum(influences.std(axis=0), 1e-12) * errors
        self.covariance: Array = noise.T @ noise / len(noise) + np.diag(of_model)
        scales = np.sqrt(variances / np.diag(self.covariance)) * ~is_loose
        shared = TRUSTED_CORRELATION * self.covariance * np.outer(scales, scales)
        np.fill_diagonal(shared, variances)
        self.weights: Array = np.linalg.inv(shared)
        of_means = (NEAR_BESIDE_LOOSE_SDS if len(loose) else NEAR_SDS) * (real_sds / self.units).clip(0.5)
        of_log_sds = np.maximum(
            NEAR_LOG_RATIO, NEAR_ERRORS * np.sqrt(self._of_log_sds + MODEL_ERRORS[1] ** 2)
        )
        self._tolerances: Array = np.concatenate([of_means, of_log_sds])
        self._tolerances[is_loose | (not closely)] = np.inf

    def residuals(self, simulated: pd.DataFrame) -> Array:
        """Real less simulated. One that is not defined is 0, and so asks for no change."""
        means = (self._real.mean() - simulated.mean()).to_numpy() / self.units
        ratios = (self._real.std().clip(lower=1e-12) / simulated.std().clip(lower=1e-12)).to_numpy()
        # The logarithm of a small sample's SD falls short by about its own variance.
        logs = (np.log(ratios) + self._of_log_sds).clip(-LARGEST_LOG_RATIO, LARGEST_LOG_RATIO)
        return np.asarray(np.nan_to_num(np.concatenate([means, logs])))

    def tolerances(self, noise: Array) -> Array:
        """For residuals with this variance from their simulated people, whose chance is not to be chased."""
        return np.asarray(np.maximum(self._tolerances, 2 * np.sqrt(noise)))

    def misfit(self, residuals: Array, tolerances: Array) -> tuple[float, Array]:
        """The weighted squares with a penalty beyond each tolerance, and half of its gradient."""
        excess = (np.abs(residuals) / tolerances - 1).clip(0)
        # Huber's loss: a moment that is out of reach must not drag all others with it.
        capped = excess.clip(max=1)
        weighted = self.weights @ residuals
        total = residuals @ weighted + EXCESS_WEIGHT * capped @ (2 * excess - capped)
        of_excess = EXCESS_WEIGHT * capped * np.sign(residuals) / tolerances
        return float(total), weighted + of_excess

    def cost(self, point: Point) -> float:
        tolerances = self.tolerances(self.variances_of_one / len(point.people))
        return self.misfit(self.residuals(point.people), tolerances)[0] + float(point.scores @ point.scores)


def are_different(real: pd.DataFrame, usual: pd.DataFrame) -> bool:
    means = Moments(real, usual).residuals(usual)[: len(real.columns)]
    return bool(np.abs(means).max() > DIFFERENT_SDS)
