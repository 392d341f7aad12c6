"""The twin as an estimator: it trains, follows a session, forecasts, and steers the sensors."""

import copy
import math
from collections.abc import Mapping, Sequence
from dataclasses import replace
from typing import Annotated, ClassVar, Self

import numpy as np
from pydantic import Field
from scipy.special import expit, logit

from lapselab.core.errors import LapselabError, Unavailable
from lapselab.core.flow import Action, Array, Estimate, Examples, Stream, widened
from lapselab.core.protocols import Estimator
from lapselab.core.settings import Positive, Share, settings
from lapselab.estimators.band_power import BANDS_HZ, LogPowers
from lapselab.estimators.classifiers import selection
from lapselab.estimators.classifiers.base import LOGISTICS, Rows, Weights, below, under
from lapselab.estimators.multimodal import Multimodal
from lapselab.estimators.trained import UNTRAINED
from lapselab.estimators.twin.dynamics import learn_effects, learn_process
from lapselab.estimators.twin.error_model import learn_errors, learn_stale_s
from lapselab.estimators.twin.forecast import CommonRandomNumbers, ParticleForecast
from lapselab.estimators.twin.model import Model
from lapselab.estimators.twin.observation_model import learn_reading
from lapselab.estimators.twin.observations import (
    BEGAN,
    ERRORS,
    LATENESS,
    RIGHT,
    SOURCES,
    Observations,
)
from lapselab.estimators.twin.particles import Particles
from lapselab.estimators.twin.steering import Rests
from lapselab.estimators.twin.training_data import EDGE, TimeCourse

MOST_CALIBRATION_S = 40_000
"""The seconds of training sessions that the intervals are calibrated on. More would only cost time."""
FEWEST_PEOPLE = 8
"""Fewer training people count as this many in the corrections for their number, which would have no bound."""
COVERAGE = 0.9
OPTIMISM = 0.3
"""Intervals cover more in the training people than in others: by this, divided by their number."""


@settings
class Twin(Multimodal):
    """A digital twin: a particle filter that follows the hidden state and forecasts errors under each action.

    The state x, from 0 to 1, is the logistic of two Ornstein-Uhlenbeck processes, and an action moves it
    toward a goal for a random time. Each second, the filter weighs what it sees by

        reading = offset + gain x + drift + noise,      logit P(error) = a + b x + c sqrt(x) + help + bias,

    where offset, gain, drift and bias are the person's own, and are learned as the session goes. The filter
    is Rao-Blackwellised (Doucet et al. 2000). `lapselab.estimators.twin.model` states the model in full.

    An estimate's `risk` is that of the target's highest class, or for `error` that of an error on a trial
    now. Its `interval` holds x nine times in ten, and its `forecast` looks 60 s ahead.

    Parameters
    ----------
    window_s : float
        The length of signal that one reading rests on, in s.
    channels, modalities
        As in `Fusion`.
    locked_to, delay_s
        Must stay unset, since the twin follows every second.
    n_particles : int
        More give steadier estimates, and take longer.
    steering : bool
        Whether the sensors rest while the twin is sure of the state.
    sure_within : float
        The twin is sure while its 90% interval is narrower than this, on the state's scale of 0 to 1.
    longest_rest_s : float
        The longest that the sensors rest at a time, in s.

    Notes
    -----
    **The state** is the target's, or for `error` the one that the task's errors depend on most. The twin goes
    on with whichever sources are sound. It is unavailable when there is none and no response for a minute
    (longer if responses were rare in training), or for 150 s during a lapse.

    **Training** learns the state's dynamics from its variogram, each source's reading by ridge regression,
    the errors by logistic regression, and an action's effect from what followed it, against other moments at
    the same level. An effect is shrunk by its standard error, and a rarely tried action's rescue by twice
    that. A late trial that an action reached counts as censored. On recordings, the classes stand in for the
    true level, and for errors a straight line from each trial's outcome to the next.

    **Intervals** allow for the small training sample. The variances between people are raised to those of
    Student's t for a new person. The filter is then run on the training sessions, to learn how far to widen
    each end. It aims there at 90% plus 30 points divided by the number of people, since it fits those people
    better than others.

    **Steering.** After a rest, a sensor must fill its window again, which counts as time on. The loop
    discards a resting sensor's samples, and does not switch real hardware off.
    """

    window_s: Annotated[float, Field(ge=1, le=10)] = 2.0
    n_particles: Annotated[int, Field(ge=64, le=100_000)] = 400
    steering: bool = False
    sure_within: Share = 0.68
    longest_rest_s: Positive = 30.0
    forecasts: ClassVar[bool] = True

    def __post_init__(self) -> None:
        super().__post_init__()
        if self.locked_to:
            raise LapselabError("twin follows every second, and cannot be locked to events.")

    def check_forecasts(self, action: Action) -> None:
        if self.weights:
            Model.from_weights(self.weights).cause_of(action)

    def unsteered(self) -> Estimator:
        if not self.steering:
            return self
        other = copy.copy(self)
        other.steering = False
        return other

    def without_physiology(self) -> Self:
        return replace(super().without_physiology(), steering=False)

    def features(self, streams: Sequence[Stream]) -> Observations:
        wanted = [
            one
            for one in self.modalities
            if one == "behaviour" or not self.weights or below(one, self.weights)
        ]
        signals = self._signals(streams, wanted, LogPowers)
        return Observations(
            signals, len(BANDS_HZ) * len(self.window(streams).channels) if "eeg" in signals else 0
        )

    def learn_from(self, examples: Sequence[Examples], generator: np.random.Generator) -> Weights:
        for_errors = examples[0].target == "error"
        labelled = [own.rows(own.labels >= 0) for own in examples]
        priors = np.zeros(2) if for_errors else selection.training_rows(labelled)[1]
        courses = [TimeCourse.of(own, len(priors)) for own in examples]
        sources = [
            name for name in SOURCES if name in self.kinds or (name == "responses" and self._uses_behaviour)
        ]
        learned = {name: found for name in sources if (found := learn_reading(courses, name))}
        effects = learn_effects(courses)
        readings = {name: reading for name, (reading, _) in learned.items()}
        n_people = max(len({one.person for one in courses}), FEWEST_PEOPLE)
        model = Model(learn_process(courses, effects), effects, readings, learn_errors(courses))
        model = model.predictive(n_people)

        # The filter meets the training sessions, with held-out readings, to learn how far to trust itself.
        count = max(2, int(np.cumsum([len(one.levels) for one in courses]).searchsorted(MOST_CALIBRATION_S)))
        filtered = [
            self._filter_offline(model, course, {name: own[number] for name, (_, own) in learned.items()})
            for number, course in enumerate(courses[:count])
        ]
        means, lows, highs, levels, labels = np.concatenate(filtered).T
        misses = logit(lows) - logit(levels), logit(levels) - logit(highs)
        margins = np.nanquantile(misses, (1 + COVERAGE + OPTIMISM / n_people) / 2, axis=1)
        weights = replace(model, margins=tuple(margins), stale_s=learn_stale_s(courses)).weights()
        if for_errors:
            right, errors = np.nansum(
                np.concatenate([one.rows[:, [RIGHT, ERRORS]] for one in courses]), axis=0
            )
            if not errors:
                raise LapselabError("The training sessions hold no error. Use more or longer ones.")
            return weights | {"priors": np.array([right, errors]) / (right + errors)}
        known = np.isfinite(labels)
        rows = Rows(means[known, None], labels[known].astype(np.int64), np.arange(known.sum()))
        if np.bincount(rows.labels, minlength=len(priors)).min() == 0:
            raise LapselabError("The first training sessions lack a class. Use shorter ones.")
        return (
            weights
            | under("classes", selection.fit_best(LOGISTICS[-1:], rows, generator)[0])
            | {"priors": priors}
        )

    def start(self, streams: Sequence[Stream]) -> None:
        self._features = self._observations = self.features(streams)
        self._rests = Rests(self.longest_rest_s, self.window_s)
        if self.weights:
            self._model = Model.from_weights(self.weights)
            self._draws = CommonRandomNumbers(self._model)
            self._particles: Particles | None = None
            self._classes = below("classes", self.weights)

    def estimate(self, time_s: float) -> Estimate:
        try:
            row = self._observations.at(time_s)
        except Unavailable as reason:
            return Estimate(time_s, unavailable=str(reason))
        if not self.weights:
            return Estimate(time_s, unavailable=UNTRAINED, features=row)
        model, readings = self._model, self._model.read(row)
        particles = self._particles = self._particles or Particles(model, self.n_particles, row)
        particles.step(time_s, row := self._usable(row), readings)
        if self._has_no_input(time_s, readings):
            self._rests.call_off()
            return Estimate(time_s, unavailable="; ".join(self._observations.reasons) or "no recent response")
        level, priors = float(particles.weights @ particles.levels), self.weights["priors"]
        if self._classes:
            logits = selection.logits(LOGISTICS[-1:], self._classes, np.array([level]))
            chances = selection.at_base_rates(logits, priors)
        else:
            chances = np.array(
                [1 - (risk := float(particles.weights @ expit(particles.log_odds(row)))), risk]
            )
        low, high = widened(_bounds(particles), model.margins).tolist()
        return Estimate(
            time_s,
            risk=float(chances[-1]),
            threshold=float(priors[-1]),
            probabilities=tuple(chances.tolist()),
            level=int((chances / priors).argmax()),
            details={"state": level} | {f"uses_{name}": float(name in readings) for name in model.readings},
            # An end at the edge stands for all that lies beyond it, however it was rounded.
            interval=(low if low > EDGE + 1e-9 else 0.0, high if high < 1 - EDGE - 1e-9 else 1.0),
            forecast=ParticleForecast(model, self._draws, particles, row, self._observations.until_s)
            if model.errors
            else None,
            resting=self.kinds
            if self.steering and self._rests.decide(time_s, high - low < self.sure_within)
            else (),
        )

    @property
    def _uses_behaviour(self) -> bool:
        return "behaviour" in self.modalities

    def _usable(self, row: Array) -> Array:
        if not self._uses_behaviour:
            row = row.copy()
            row[[RIGHT, ERRORS, LATENESS, BEGAN.stop - 1]] = 0
        return row

    def _has_no_input(self, time_s: float, readings: Mapping[str, float]) -> bool:
        responds = self._uses_behaviour and self._observations.has_behaviour(time_s, self._model.stale_s)
        return not (readings or responds or self._rests.explain_silence(time_s))

    def _filter_offline(self, model: Model, course: TimeCourse, readings: Mapping[str, Array]) -> Array:
        particles, rows = Particles(model, self.n_particles, course.rows[0]), []
        for second in np.flatnonzero(np.isfinite(course.rows[:, 0])).tolist():
            present = {name: own[second] for name, own in readings.items() if not math.isnan(own[second])}
            particles.step(second, self._usable(course.rows[second]), present)
            bounds = _bounds(particles)
            rows.append(
                [particles.weights @ particles.levels, *bounds, course.levels[second], course.labels[second]]
            )
        return np.array(rows)


def _bounds(particles: Particles) -> Array:
    return np.array([min(max(end, EDGE), 1 - EDGE) for end in particles.bounds()])
