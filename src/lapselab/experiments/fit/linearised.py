"""The method of simulated moments (McFadden 1989), with a normal prior, near one point.

Settings are standard scores z of their priors. With the moments' residuals r, their weights W and their
slopes J at z0, the posterior's mean minimises

    e' W e  +  |z|²,    e = r - J (z - z0).
"""

from collections.abc import Sequence

import numpy as np
from scipy.optimize import minimize

from lapselab.core.flow import Array
from lapselab.experiments.fit.moments import EXCESS_WEIGHT, Moments, Point
from lapselab.experiments.fit.slopes import Slopes

INFORMED_BELOW = 0.95
"""The data inform a setting if they leave less than this share of its prior's SD."""
CURVATURE = 0.2
"""The share by which a slope is taken to be wrong over a step, since the simulator is not linear."""
LEAST_T = 2.5
"""Chance alone moves a setting only if the data ask for it by that many standard errors."""
LONGEST_STEP, FARTHEST = 1.5, 4.0
"""In SDs of the prior."""


class Linearised:
    """The fit near `scores`. Each of the `points` tells the residuals there, as well as the slopes allow.

    `means` and `sds` are the posterior's. The weights allow for part of the moments' correlation, and the SDs
    for all of it.
    """

    def __init__(self, moments: Moments, slopes: Slopes, points: Sequence[Point], scores: Array) -> None:
        self._moments, self._slopes, self._scores = moments, slopes.values, scores
        self._slope_errors = slopes.variances + (CURVATURE * slopes.values) ** 2
        predicted = [moments.residuals(one.people) + slopes.values @ (one.scores - scores) for one in points]
        errors = [
            moments.variances_of_one / len(one.people) + self._slope_errors @ (one.scores - scores) ** 2
            for one in points
        ]
        self.residuals: Array = np.average(predicted, axis=0, weights=1 / np.array(errors))
        self._tolerances = moments.tolerances(1 / (1 / np.array(errors)).sum(axis=0))
        self._weighted = slopes.values.T @ moments.weights
        self._information = self._weighted @ slopes.values
        self._noise = moments.covariance
        gain, covariance = self._posterior(range(len(scores)))
        self.means: Array = gain @ (self.residuals + slopes.values @ scores)
        # The slopes' own errors count too, over the way from here to where the truth may lie.
        squared_distances = np.diag(covariance) + (self.means - scores) ** 2
        self._noise = moments.covariance + np.diag(self._slope_errors @ squared_distances)
        self.sds: Array = np.sqrt(np.diag(self._posterior(range(len(scores)))[1])).clip(max=1)
        self.informed: list[int] = np.flatnonzero((self.sds < INFORMED_BELOW) | (scores != 0)).tolist()

    def next_scores(self, sparse: bool = True, damping_factor: float = 1.0) -> Array:
        """A damped Gauss-Newton step, which also brings each moment within its tolerance if it can.

        With `sparse`, a minimax concave penalty (Zhang 2010) leaves most scores at exactly 0, and hardly
        holds back those that clearly have to move.
        """
        moments, here, count = self._moments, self._scores, len(self._scores)
        weights = np.diag(moments.weights)
        exceeded = np.abs(self.residuals) > self._tolerances
        damping = (
            damping_factor * (weights + exceeded * EXCESS_WEIGHT / self._tolerances**2) @ self._slope_errors
        )
        penalties = self._penalty_slopes() * sparse

        def cost(parts: Array) -> tuple[float, Array]:
            """A score is its positive less its negative part, so that a bound can hold it at 0."""
            scores = parts[:count] - parts[count:]
            step = scores - here
            misfit, half_gradient = moments.misfit(self.residuals - self._slopes @ step, self._tolerances)
            gradient = scores + damping * step - half_gradient @ self._slopes
            total = misfit + scores @ scores + damping @ step**2 + 2 * np.tile(penalties, 2) @ parts
            return float(total), 2 * np.concatenate([penalties + gradient, penalties - gradient])

        reach = LONGEST_STEP * ((1 + np.diag(self._information) > INFORMED_BELOW**-2) | (here != 0))
        lows, highs = (here - reach).clip(-FARTHEST), (here + reach).clip(max=FARTHEST)
        bounds = np.transpose([np.concatenate([lows, -highs]), np.concatenate([highs, -lows])]).clip(0)
        start = np.concatenate([here, -here]).clip(0)
        parts = minimize(cost, start, jac=True, method="L-BFGS-B", bounds=bounds, tol=1e-11).x
        return np.asarray(parts[:count] - parts[count:]).round(3)

    def deviations(self, count: int, generator: np.random.Generator) -> Array:
        """Draws about the posterior's mean, for the informed settings while the others stay as they are."""
        drawn = np.zeros((count, len(self.means)))
        if self.informed:
            covariance = self._posterior(self.informed)[1]
            drawn[:, self.informed] = generator.multivariate_normal(
                np.zeros(len(covariance)), covariance, count, method="cholesky"
            )
        return drawn

    def _penalty_slopes(self) -> Array:
        """The penalty's slope for each score, where the score is now."""
        chance = np.sqrt((self._weighted @ self._moments.covariance * self._weighted).sum(axis=1))
        asked = np.abs(self._scores) * np.diag(self._information)
        return np.asarray((LEAST_T * chance - asked / 2).clip(1.0))

    def _posterior(self, chosen: Sequence[int]) -> tuple[Array, Array]:
        """The gain from moments to these scores, and the covariance of their error, in Joseph's form."""
        rows, identity = list(chosen), np.eye(len(chosen))
        gain = np.linalg.solve(self._information[np.ix_(rows, rows)] + identity, self._weighted[rows])
        unresolved = identity - gain @ self._slopes[:, rows]
        return np.asarray(gain, float), unresolved @ unresolved.T + gain @ self._noise @ gain.T
