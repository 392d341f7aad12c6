"""The particle filter. Each particle is one history of the state, with Kalman filters for the person."""

import math
from collections.abc import Mapping
from typing import NamedTuple

import numpy as np
from scipy.special import expit

from lapselab.core.flow import Array, Labels
from lapselab.core.seeds import Seeds
from lapselab.estimators.twin import kernels
from lapselab.estimators.twin.model import EFFECT_S, READING_MEMORY_S, Model
from lapselab.estimators.twin.observations import BEGAN, ERRORS, IN_FORCE, RIGHT
from lapselab.estimators.twin.responsiveness import Responsiveness

MOST_EFFECTS = 6
"""Older effects are dropped, since the newer ones have taken the level to much the same place."""


class OngoingEffect(NamedTuple):
    """A cause that may still be moving the level, with its rank and its goal in each particle."""

    cause: int
    began_s: float
    quantiles: Array
    goals: Array


class _SourceFilter:
    """One source's (offset, gain, drift) in this person, per particle, along the last axis."""

    def __init__(self, mean: Array, covariance: Array, noise: Array, count: int) -> None:
        self._usual, self._spread, self._noise = mean, covariance, noise.tolist()
        self.means: Array = mean[:, None].repeat(count, axis=1)
        self.covariances: Array = covariance[:, :, None].repeat(count, axis=2)
        self._last_s = -math.inf

    def assimilate(
        self, time_s: float, reading: float, levels: Array, weights: Array, n_averaged: float
    ) -> None:
        """Multiplies `weights` by each particle's likelihood."""
        kept = np.exp((self._last_s - time_s) / READING_MEMORY_S)
        kernels.relax(self.means, self.covariances, self._usual, self._spread, kept)
        low, high = (noise / math.sqrt(n_averaged) for noise in self._noise)
        kernels.assimilate(self.means, self.covariances, weights, levels, reading, low, high)
        self._last_s = time_s

    def keep(self, chosen: Labels) -> None:
        self.means, self.covariances = self.means.take(chosen, 1), self.covariances.take(chosen, 2)


class Particles:
    """A Rao-Blackwellised particle filter of `Model`, for one session.

    The particles start from the population's spread of states, so elapsed time alone tells them nothing.
    Their generator is seeded by the session's first row: the same one in all would serve as a clock.
    """

    def __init__(self, model: Model, count: int, first_row: Array) -> None:
        # Rounded, so that a session saved in single precision has the same name.
        name = str(np.nan_to_num(first_row).round().astype(int).tolist())
        self._model, self._rng = model, Seeds(cohort="twin").stream(name)
        self.deviations: Array = np.sqrt(model.process.variances)[:, None] * self._rng.standard_normal(
            (2, count)
        )
        self.weights: Array = np.full(count, 1 / count)
        self.effects: list[OngoingEffect] = []
        self._lasts_s = [max(np.flatnonzero(holds).tolist(), default=-1) for holds in model.effects.holds]
        self.sources = {
            name: _SourceFilter(one.mean, one.covariance, one.noise, count)
            for name, one in model.readings.items()
        }
        # The mean and the variance of this person's log-odds of an error, against others in the same state.
        self.error_offset: Array = np.zeros((2, count))
        self.error_offset[1] = model.errors.person_variance if model.errors else 0.0
        self.responsiveness = Responsiveness(model.effects, count)
        self.time_s = math.nan
        self.levels = self._levels()

    def step(self, time_s: float, row: Array, readings: Mapping[str, float]) -> None:
        """A row tells of the second before its time, so it is weighed before the state moves on."""
        weights = self.weights
        self._weigh_outcomes(row)
        for name, reading in readings.items():
            n_averaged = max(row[RIGHT], 1.0) if name == "responses" else 1.0
            self.sources[name].assimilate(time_s, reading, self.levels, weights, n_averaged)
        weights += 1e-300  # Even if no particle explains the row, the sum must not be zero.
        weights /= weights.sum()
        if weights.dot(weights) > 2 / len(weights):
            self._keep(kernels.resample(weights, len(weights), self._rng.random()))
        self._advance(time_s, row)

    def bounds(self) -> list[float]:
        """The levels at 5 and 95%."""
        order = self.levels.argsort()
        return [kernels.weighted_quantile(self.levels, self.weights, order, share) for share in (0.05, 0.95)]

    def log_odds(self, row: Array) -> Array:
        """Of an error on a trial that came now."""
        errors = self._model.errors
        assert errors
        return errors.log_odds(self.levels, self.error_offset[0] + errors.helps @ row[IN_FORCE])

    def _weigh_outcomes(self, row: Array) -> None:
        n_errors, n_trials = row[ERRORS], row[ERRORS] + row[RIGHT]
        if not self._model.errors or not n_trials:
            return
        mean, variance = self.error_offset
        risk = expit(self.log_odds(row)).clip(1e-9, 1 - 1e-9)
        variance = variance / (1 + variance * n_trials * risk * (1 - risk))
        self.error_offset = np.array([mean + variance * (n_errors - n_trials * risk), variance])
        log_likelihood = n_errors * np.log(risk) + (n_trials - n_errors) * np.log1p(-risk)
        self.weights *= np.exp(log_likelihood - log_likelihood.max())

    def _keep(self, chosen: Labels) -> None:
        self.deviations, self.error_offset = (
            self.deviations.take(chosen, 1),
            self.error_offset.take(chosen, 1),
        )
        self.effects = [
            one._replace(quantiles=one.quantiles[chosen], goals=one.goals[chosen]) for one in self.effects
        ]
        self.responsiveness.keep(chosen)
        for source in self.sources.values():
            source.keep(chosen)
        self.weights = np.full(len(chosen), 1 / len(chosen))

    def _advance(self, time_s: float, row: Array) -> None:
        model, count = self._model, len(self.weights)
        passed_s = 1.0 if math.isnan(self.time_s) else max(0.0, time_s - self.time_s)
        kept = np.exp(-passed_s / model.process.times_s)
        chance = min(1.0, max(1.0, passed_s) * float(model.process.jumps[0]))
        shocks, uniform = self._rng.standard_normal((2, count)), self._rng.random(count)
        kernels.diffuse(self.deviations, shocks, uniform, chance, kept, model.process.variances)
        self.time_s = time_s
        begun = [self._begin(cause) for cause, began in enumerate(row[BEGAN].tolist()) if began]
        self.effects = [
            effect for effect in self.effects + begun if self.since_s(effect) <= self._lasts_s[effect.cause]
        ][-MOST_EFFECTS:]
        self.levels = self._levels()

    def _begin(self, cause: int) -> OngoingEffect:
        effects = self._model.effects
        normal = self._normal(effects.consistency[0])
        goals = effects.goals[cause] + effects.spreads[cause] * self._normal(effects.spreads[cause])
        quantiles = self.responsiveness.draw(cause, self.time_s, normal, self._rng.random(len(self.weights)))
        return OngoingEffect(cause, self.time_s - 1, quantiles, goals)

    def _normal(self, used: float) -> Array:
        """A standard normal number per particle, or zeros for a part that the model lacks.

        Such a part draws nothing, so that it does not shift the random numbers of the model's other parts.
        """
        return self._rng.standard_normal(len(self.weights)) if used else np.zeros(len(self.weights))

    def since_s(self, effect: OngoingEffect) -> int:
        return min(round(self.time_s - effect.began_s), EFFECT_S)

    def _levels(self) -> Array:
        levels: Array = expit(self._model.process.mean + self.deviations[0] + self.deviations[1])
        for one in self.effects:
            self._model.effects.apply(levels[:, None], one.cause, self.since_s(one), one.quantiles, one.goals)
        return levels
