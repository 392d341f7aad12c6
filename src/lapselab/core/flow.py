"""What flows through the loop. Times are seconds from the start of the session."""

import math
from collections.abc import Mapping
from dataclasses import dataclass, field, replace
from typing import Any, Literal, Protocol

import numpy as np
from numpy.typing import NDArray

Array = NDArray[np.float64]
Labels = NDArray[np.int64]
Mask = NDArray[np.bool_]
Kind = Literal["eeg", "eda", "pupil", "truth"]
Target = Literal["workload", "drowsiness", "stress", "error"]
HiddenState = Literal["workload", "stress", "drowsiness", "distracted"]
Outcome = Literal["correct", "wrong", "lapse", "timeout", "automated"]

UNITS: Mapping[Kind, str] = {"eeg": "microvolts", "eda": "microsiemens", "pupil": "millimeters", "truth": ""}
BASELINE_END = "baseline_end"
HELD, RESUMED = "paused", "resumed"
"""The events between which an experimenter holds the task, and no policy acts."""
MARK = "mark"
"""An experimenter's note or a file's event, with its words in `details["text"]`."""
PAUSE = "pause"
"""The name of the block that the action `break` puts in."""
WARNINGS = ("tone", "visual")
TIMED = ("break", "more_time", "confirm")
ACTIONS = (*WARNINGS, *TIMED, "automate", "hand_back")
HIGH_STATE = 0.5


@dataclass(frozen=True, slots=True)
class Stream:
    """What one sensor delivers."""

    kind: Kind
    channels: tuple[str, ...]
    rate_hz: float

    def count_before(self, time_s: float) -> int:
        """How many samples lie before a time, when the first is at zero."""
        return max(0, math.ceil(time_s * self.rate_hz - 1e-6))


@dataclass(frozen=True, slots=True, eq=False)
class Block:
    """Evenly spaced samples, shaped (channels, samples). NaN marks a lost sample."""

    stream: Stream
    start_s: float
    samples: Array

    @property
    def end_s(self) -> float:
        return self.start_s + int(self.samples.shape[1]) / self.stream.rate_hz

    def part(self, first: int, stop: int) -> "Block":
        return Block(self.stream, self.start_s + first / self.stream.rate_hz, self.samples[:, first:stop])


@dataclass(frozen=True, slots=True)
class Event:
    """Something that anyone watching the task would see: a stimulus, a response, a lapse."""

    time_s: float
    name: str
    details: Mapping[str, Any] = field(default_factory=dict)


@dataclass(frozen=True, slots=True)
class Phase:
    """The start of a stretch of the protocol. It labels the data, so estimators never see it.

    `demand` and `monotony` run from 0 to 1. `level` is the class for the target `workload`.
    """

    time_s: float
    name: str
    demand: float = 0.0
    monotony: float = 0.0
    eyes_closed: bool = False
    level: int | None = None
    automated: tuple[str, ...] = ()


@dataclass(frozen=True, slots=True)
class Stimulus:
    """A call for a response. `skill` names the kind of work; `conflict` is the pull of a wrong answer.

    `effort` multiplies the time that it takes. `index` names its luck, which is the same in every arm.
    With `confirm`, the answer counts only once the person has confirmed it.
    """

    index: int
    skill: str
    answer: str
    wrong_answers: tuple[str, ...] = ()
    condition: str = ""
    conflict: float = 0.0
    effort: float = 1.0
    deadline_s: float = math.inf
    subtask: str = ""
    confirm: bool = False


@dataclass(frozen=True, slots=True)
class Response:
    choice: str
    rt_s: float


@dataclass(frozen=True, slots=True)
class Trial:
    """A stimulus and what came of it. Without a response, `rt_s` is NaN."""

    stimulus: Stimulus
    block: str
    onset_s: float
    rt_s: float
    outcome: Outcome

    @property
    def error(self) -> bool:
        return self.outcome not in ("correct", "automated")


@dataclass(frozen=True, slots=True)
class Action:
    """`name` is one of ACTIONS. `subject` is the subtask of `automate` and `hand_back`.

    The TIMED ones need `duration_s`. With it, `automate` is handed back after that long.
    """

    time_s: float
    name: str
    subject: str = ""
    duration_s: float = 0.0

    @property
    def end_s(self) -> float:
        return self.time_s + self.duration_s


def widened(ends: Array, margins: tuple[float, float]) -> Array:
    """The lower and the upper ends of intervals on 0 to 1, moved out by `margins` in log-odds."""
    factors = np.exp([-margins[0], margins[1]]).reshape(2, *[1] * (ends.ndim - 1))
    return np.sort(ends * factors / (ends * factors + 1 - ends), axis=0)


@dataclass(frozen=True, slots=True, eq=False)
class Outlook:
    """Possible futures, second by second from 1 s ahead. Their spread is the uncertainty.

    `levels` of the hidden state and `risks` of an error on a trial are shaped (futures, seconds).
    `trials` is how many are expected in each second. `pending` is the risk on a trial that is under way.
    `margins` widen the interval, in log-odds, for what the model does not know that it does not know.
    """

    levels: Array
    risks: Array
    trials: Array
    pending: float = 0.0
    margins: tuple[float, float] = (0.0, 0.0)

    @property
    def interval(self) -> Array:
        """The level's 90% interval in each second, shaped (2, seconds)."""
        return widened(np.quantile(self.levels, (0.05, 0.95), axis=0), self.margins)

    @property
    def expected_errors(self) -> float:
        return self.pending + float(self.risks.mean(axis=0) @ self.trials)

    def error_within(self, seconds: int) -> Array:
        """The chance of an error in the next seconds, in each future."""
        spared: Array = np.prod((1 - self.risks[:, :seconds]) ** self.trials[:seconds], axis=1)
        return 1 - (1 - self.pending) * spared


class Forecast(Protocol):
    def under(self, action: Action | None = None) -> Outlook:
        """What will happen if this action, and no other, comes at its time. Every call has the same luck."""


@dataclass(frozen=True, eq=False)
class Estimate:
    """An estimator's view at one moment: a risk from 0 to 1, or the reason why there is none.

    With more than two classes, `risk` is the probability of the highest and `level` the chosen one.
    `features` is the row that the estimator wants back in `fit`. The loop fills in `trial`, for an estimate
    that is locked to one, and `compute_s`. `interval` should hold the hidden level 90% of the time.
    The sensors of the kinds in `resting` are off until an estimate leaves them out.
    """

    time_s: float
    risk: float = math.nan
    threshold: float = 0.5
    unavailable: str | None = None
    features: Array | None = None
    probabilities: tuple[float, ...] = ()
    level: int | None = None
    details: Mapping[str, float] = field(default_factory=dict)
    trial: int | None = None
    compute_s: float = 0.0
    interval: tuple[float, float] | None = None
    forecast: Forecast | None = None
    resting: tuple[Kind, ...] = ()

    def stamped(self, trial: int | None, compute_s: float) -> "Estimate":
        """A copy with the loop's own fields, several times quicker than `dataclasses.replace`."""
        stamped = object.__new__(type(self))
        vars(stamped).update(vars(self), trial=trial, compute_s=compute_s)
        return stamped

    @property
    def alarming(self) -> bool:
        return self.unavailable is None and self.risk > self.threshold


@dataclass(frozen=True, slots=True, eq=False)
class Examples:
    """Training rows from one session, in time order: features (rows, width) and classes from 0 up.

    `levels` is the hidden state at each row, where a simulation knows it. An estimator that forecasts
    gets every second of a simulated session, and -1 for the class where there is none.
    """

    person: str
    streams: tuple[Stream, ...]
    times_s: Array
    features: Array
    labels: Labels
    levels: Array | None = None
    target: Target | None = None

    def rows(self, chosen: Mask) -> "Examples":
        levels = None if self.levels is None else self.levels[chosen]
        return replace(
            self,
            times_s=self.times_s[chosen],
            features=self.features[chosen],
            labels=self.labels[chosen],
            levels=levels,
        )


Item = Block | Event | Phase | Trial | Estimate | Action
