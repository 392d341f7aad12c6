"""What flows through the loop. Times are seconds from the start of the session."""

import math
from collections.abc import Mapping
from dataclasses import KW_ONLY, dataclass, field, fields, replace
from typing import Any, Literal, Protocol

import numpy as np
from numpy.typing import NDArray

from lapselab.core.display import Visual
from lapselab.core.errors import LapselabError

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
NO_KEY = "(no key)"
"""The choice to withhold a response until the deadline, as on a no-go trial."""


@dataclass(frozen=True, slots=True)
class Stream:
    """The description of one sensor's signal: its kind, channels and sampling rate.

    Parameters
    ----------
    kind : {"eeg", "eda", "pupil", "truth"}
        EEG in µV, skin conductance in µS, pupil diameter in mm, or a simulated person's hidden state.
        A recording's pupil size may be in arbitrary units.
    channels : tuple of str
        The channel names, in the order of a block's rows.
    rate_hz : float
        Samples per second.
    """

    kind: Kind
    channels: tuple[str, ...]
    rate_hz: float

    def count_before(self, time_s: float) -> int:
        """Return how many samples lie before a time, when the first is at zero."""
        return max(0, math.ceil(time_s * self.rate_hz - 1e-6))


@dataclass(frozen=True, slots=True, eq=False)
class Block:
    """A run of evenly spaced samples from one stream.

    Parameters
    ----------
    stream : Stream
        The signal that they belong to, which gives their unit and rate.
    start_s : float
        The time of the first sample, in seconds from the start of the session.
    samples : ndarray, shape (n_channels, n_samples)
        The values. NaN marks a lost sample.
    """

    stream: Stream
    start_s: float
    samples: Array

    @property
    def end_s(self) -> float:
        """The time one sampling interval after the last sample, where the next block would start."""
        return self.start_s + int(self.samples.shape[1]) / self.stream.rate_hz

    @property
    def times_s(self) -> Array:
        """The time of each sample."""
        return self.start_s + np.arange(self.samples.shape[1]) / self.stream.rate_hz

    def part(self, first: int, stop: int) -> "Block":
        """Return the samples from index `first` up to but not including `stop`, without copying them."""
        return Block(self.stream, self.start_s + first / self.stream.rate_hz, self.samples[:, first:stop])


@dataclass(frozen=True, slots=True)
class Event:
    """Something that anyone watching the task would see, such as a stimulus, a response or a lapse.

    Estimators and policies receive events, and must ignore those that they do not know.

    Parameters
    ----------
    time_s : float
        When it happened, in seconds from the start of the session.
    name : str
        What happened. A trial gives `stimulus`, then `lapse` if the response is overdue, then `response`.
        `baseline_end` comes once in each session.
    details : mapping
        A trial's events hold its `index`. `stimulus` adds `skill` and `limit_s`, the time allowed. `response`
        adds `error` and `rt_s`, which is NaN if there was no response.
    """

    time_s: float
    name: str
    details: Mapping[str, Any] = field(default_factory=dict)


@dataclass(frozen=True, slots=True)
class Phase:
    """The start of a block of the protocol, such as a rest or a level of difficulty.

    It labels the data, so estimators and policies never see it. `Stage.begin` makes it.

    Parameters
    ----------
    time_s : float
        When the block starts, in seconds from the start of the session.
    name : str
        The block's name, which its trials carry too.
    demand : float
        How hard the work is, from 0 (rest) to 1. It drives a simulated person's workload.
    monotony : float
        How dull the work is, from 0 to 1. Stressors such as `TimeOnTask` read it.
    eyes_closed : bool
        Whether the person is told to close their eyes.
    level : int or None
        The block's class for the target `workload`, from 0 up. None leaves it unlabelled.
    automated : tuple of str
        The subtasks that automation has taken over.
    """

    time_s: float
    name: str
    demand: float = 0.0
    monotony: float = 0.0
    eyes_closed: bool = False
    level: int | None = None
    automated: tuple[str, ...] = ()


@dataclass(frozen=True, slots=True)
class Skill:
    """A kind of response, with the speed and accuracy that simulated people have in it.

    A response is a race between an accumulator for the right answer and one for a wrong answer. The reaction
    time is `motor_s` plus the winner's time. For an alert person without a deadline, its median is about

        motor_s + 0.8 * decision_s.

    Each person draws their own values around these. Their hidden state then acts as in any other skill.

    Parameters
    ----------
    name : str
        Its name in events and session files. It also names its random streams.
    motor_s : float
        The median person's time outside the decision, in seconds.
    decision_s : float
        Their time to cover one threshold at the median rate, in seconds.
    margin : float
        The lead of the right answer over a wrong one, as the log of the ratio of their rates.
    slips : float
        The chance that the right decision is carried out wrongly.
    capture : float
        For quick errors under conflict, as in a flanker task. A decision that would be made within
        `capture * conflict * decision_s`, were there no conflict, is made then, and is wrong.
    capture_slowing : float
        A factor on the time of such a decision. Above 1, those errors are less quick.
    novice_ratio : float
        The first reaction times over the practised ones. It nears 1 as the trials' `index` rises.
    motor_sd, decision_sd, slips_sd, novice_sd : float
        The spread between people, as the SD of the logarithm.
    margin_sd : float
        The SD of the margin between people.
    rate_spread, conflict_slowing, conflict_pull, drowsy_slowing : float
        Factors on the person's parameters of these names: how much the rates vary between trials, how much
        conflict slows the right answer and speeds a wrong one, and how much drowsiness slows both.
    haste_lowering : float
        The same kind of factor, on how far haste, as under a tight deadline, lowers the threshold.
    """

    name: str
    motor_s: float
    decision_s: float
    _: KW_ONLY
    margin: float = 2.1
    slips: float = 0.002
    capture: float = 0.0
    motor_sd: float = 0.14
    decision_sd: float = 0.16
    slips_sd: float = 0.7
    margin_sd: float = 0.2
    rate_spread: float = 1.0
    conflict_slowing: float = 1.0
    conflict_pull: float = 1.0
    drowsy_slowing: float = 1.0
    haste_lowering: float = 1.0
    capture_slowing: float = 1.0
    novice_ratio: float = 1.0
    novice_sd: float = 0.0

    def __post_init__(self) -> None:
        for name in (one.name for one in fields(Skill)[1:]):
            value, most = getattr(self, name), 1 if name == "slips" else 100
            positive = name in ("decision_s", "novice_ratio")
            if not 0 <= value <= most or (positive and not value):
                lowest = "above 0" if positive else "0 or more"
                raise LapselabError(
                    f"A skill's {name} must be {lowest}, and at most {most}. It is {value:g}."
                )

    def __str__(self) -> str:
        return self.name


@dataclass(frozen=True, slots=True)
class Stimulus:
    """A call for a response, which a task hands to `Stage.trial`.

    Parameters
    ----------
    index : int
        The trial's number, unique in the session. It names the trial's random streams, so every arm of a
        study has common random numbers on it.
    skill : Skill or str
        The kind of response, which sets a simulated person's speed and accuracy. The built-in operators also
        know the names `colour`, `key` and `matb`, and, without wrong answers, `steer` and `backspace`.
    answer : str
        The correct choice. With `NO_KEY` it is correct not to respond before the deadline.
    wrong_answers : tuple of str
        The choices that a simulated person may make by mistake. With none they can only be late.
    condition : str
        A label for the analysis, such as `incongruent`.
    conflict : float
        How strongly the stimulus favours a wrong answer, from 0 to 1.
    effort : float
        A factor on a simulated person's motor and decision times.
    deadline_s : float
        Seconds from the onset until the trial ends as a time-out.
    subtask : str
        The subtask that it belongs to, which automation may take over.
    confirm : bool
        Whether the answer counts only once the person has confirmed it. The action `confirm` sets this.
    shown : tuple of Text, Shape or Picture
        What a person sees on the general page. Without any, they see the answer as a word.
    shown_s : float
        The seconds after which it disappears. The response may still follow.
    """

    index: int
    skill: Skill | str
    answer: str
    wrong_answers: tuple[str, ...] = ()
    condition: str = ""
    conflict: float = 0.0
    effort: float = 1.0
    deadline_s: float = math.inf
    subtask: str = ""
    confirm: bool = False
    _: KW_ONLY
    shown: tuple[Visual, ...] = ()
    shown_s: float = math.inf

    def __post_init__(self) -> None:
        if math.isinf(self.deadline_s) and (self.answer == NO_KEY or NO_KEY in self.wrong_answers):
            raise LapselabError("A stimulus whose response may be withheld needs a deadline_s.")


@dataclass(frozen=True, slots=True)
class Response:
    """A person's answer to a stimulus.

    Parameters
    ----------
    choice : str
        The answer that they gave.
    rt_s : float
        The reaction time, in seconds.
    """

    choice: str
    rt_s: float


@dataclass(frozen=True, slots=True)
class Trial:
    """A stimulus and what came of it.

    Parameters
    ----------
    stimulus : Stimulus
        The stimulus as it was shown, with any change that an action made to it.
    block : str
        The name of the block in which it began.
    onset_s : float
        When it was shown, in seconds from the start of the session.
    rt_s : float
        The reaction time in seconds, or NaN without a response.
    outcome : {"correct", "wrong", "lapse", "timeout", "automated"}
        A `lapse` is slower than the task's limit for lapses, and not wrong. A `timeout` has no response by
        the deadline. An `automated` trial was answered by automation. A response that was rightly withheld
        is `correct`, without a reaction time.
    """

    stimulus: Stimulus
    block: str
    onset_s: float
    rt_s: float
    outcome: Outcome

    @property
    def error(self) -> bool:
        """Whether the outcome is a wrong answer, a lapse or a time-out."""
        return self.outcome not in ("correct", "automated")


@dataclass(frozen=True, slots=True)
class Action:
    """An intervention: a warning to the person, or a change to their task.

    Parameters
    ----------
    time_s : float
        When it is given, in seconds from the start of the session. The loop delivers a policy's actions at
        once, and sets their time itself.
    name : str
        `tone` and `visual` are warnings. `break` stops the task, `more_time` slows it, and `confirm` has each
        answer confirmed. `automate` gives a subtask to automation, and `hand_back` returns it.
    subject : str
        The subtask, for `automate` and `hand_back` only.
    duration_s : float
        How long it lasts, in seconds. `break`, `more_time` and `confirm` need it. `automate` is handed back
        after this long, and with 0 lasts until a `hand_back`.
    """

    time_s: float
    name: str
    subject: str = ""
    duration_s: float = 0.0

    @property
    def end_s(self) -> float:
        """The time at which the action ends, in seconds: its time plus its duration."""
        return self.time_s + self.duration_s


def widened(ends: Array, margins: tuple[float, float]) -> Array:
    """The lower and the upper ends of intervals on 0 to 1, moved out by `margins` in log-odds."""
    low, high = ends
    low = low / (low + (1 - low) * math.exp(margins[0]))
    high = high / (high + (1 - high) * math.exp(-margins[1]))
    return np.array([np.minimum(low, high), np.maximum(low, high)])


@dataclass(frozen=True, slots=True, eq=False)
class Outlook:
    """A Monte Carlo forecast: sampled paths of the hidden state and of the risk of an error.

    Each path runs second by second, from 1 s ahead. The spread of the paths is the uncertainty.

    Parameters
    ----------
    levels : ndarray, shape (n_paths, n_seconds)
        The hidden state, from 0 to 1.
    risks : ndarray, shape (n_paths, n_seconds)
        The probability of an error on a trial in that second.
    trials : ndarray, shape (n_seconds,)
        The expected number of trials in each second.
    pending : float
        The probability of an error on the trial that is under way, or 0 if there is none.
    margins : tuple of float
        How far the lower and the upper end of `interval` are moved outward, in log-odds, to allow for errors
        of the model that the paths do not show.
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
        """The expected number of errors over the whole forecast, the trial under way included."""
        return self.pending + float(self.risks.dot(self.trials).sum()) / len(self.risks)

    def error_within(self, seconds: int) -> Array:
        """Return the probability of at least one error in the next `seconds`, shaped (n_paths,)."""
        spared: Array = np.prod((1 - self.risks[:, :seconds]) ** self.trials[:seconds], axis=1)
        return 1 - (1 - self.pending) * spared


class Forecast(Protocol):
    """A model of the person at one moment, which a policy can run forward under different actions.

    An estimator that forecasts puts one in `Estimate.forecast`.
    """

    def under(self, action: Action | None = None) -> Outlook:
        """Return the outlook if this action, and no other, is given at its `time_s`. None is no action.

        All calls use common random numbers, so two outlooks differ only by the effects of their actions.
        """


@dataclass(frozen=True, eq=False)
class Estimate:
    """An estimator's output at one moment: a risk from 0 to 1, or the reason why there is none.

    Parameters
    ----------
    time_s : float
        The moment, in seconds from the start of the session.
    risk : float
        From 0 to 1, or NaN if unavailable. For a classifier, the probability of the highest class.
    threshold : float
        The risk above which the estimator raises an alarm.
    unavailable : str or None
        Why there is no estimate, such as a flat channel.
    features : ndarray, shape (n_features,), or None
        The row that the estimator wants back, in `Examples`, when it is fitted.
    probabilities : tuple of float
        A classifier's probability for each class, from the lowest up.
    level : int or None
        The class that a classifier chose.
    details : mapping of str to float
        Any further numbers, by name.
    trial : int or None
        The index of the trial that the estimate is locked to. The loop fills it in.
    compute_s : float
        The wall-clock seconds spent in the estimator since its last estimate. The loop fills it in.
    interval : tuple of float, or None
        A range that should hold the hidden state's level 90% of the time.
    forecast : Forecast or None
        What lies ahead, from an estimator that forecasts.
    resting : tuple of str
        The kinds of sensor to switch off, until a later estimate leaves them out.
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
        """A copy with `trial` and `compute_s` filled in, as the loop publishes it."""
        # Several times quicker than `dataclasses.replace`.
        stamped = object.__new__(type(self))
        vars(stamped).update(vars(self), trial=trial, compute_s=compute_s)
        return stamped

    @property
    def alarming(self) -> bool:
        """Whether the estimate is available and its risk is above its threshold."""
        return self.unavailable is None and self.risk > self.threshold


@dataclass(frozen=True, slots=True, eq=False)
class Examples:
    """The training data of one session, with its rows in time order.

    Parameters
    ----------
    person : str
        Whose session it is.
    streams : tuple of Stream
        The signals that the features were computed from.
    times_s : ndarray, shape (n_rows,)
        The time of each row, in seconds from the start of the session.
    features : ndarray, shape (n_rows, n_features)
        The `Estimate.features` at those times.
    labels : ndarray of int, shape (n_rows,)
        The classes, from 0 up. An estimator that forecasts gets every second of a simulated session, with -1
        where there is no class.
    levels : ndarray, shape (n_rows,), or None
        The hidden state from 0 to 1, where a simulation knows it.
    target : {"workload", "drowsiness", "stress", "error"} or None
        What the classes stand for, if that is known.
    unavailable : str
        The commonest reason why a labelled moment has no row, if any has none.
    """

    person: str
    streams: tuple[Stream, ...]
    times_s: Array
    features: Array
    labels: Labels
    levels: Array | None = None
    target: Target | None = None
    unavailable: str = ""

    def rows(self, chosen: Mask) -> "Examples":
        """Return the rows at which the boolean mask `chosen`, shaped (n_rows,), is true."""
        levels = None if self.levels is None else self.levels[chosen]
        return replace(
            self,
            times_s=self.times_s[chosen],
            features=self.features[chosen],
            labels=self.labels[chosen],
            levels=levels,
        )


Item = Block | Event | Phase | Trial | Estimate | Action
