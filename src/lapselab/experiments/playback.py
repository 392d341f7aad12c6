"""Playing an estimator through a session, and labelling what it said."""

from abc import ABC, abstractmethod
from bisect import bisect_right
from collections.abc import Sequence
from dataclasses import dataclass, field
from itertools import groupby
from typing import NamedTuple

import numpy as np

from lapselab.core.flow import (
    HIGH_STATE,
    Array,
    Block,
    Estimate,
    Examples,
    Item,
    Phase,
    Stream,
    Target,
    Trial,
)
from lapselab.core.protocols import TRUTH, Estimator
from lapselab.core.seeds import Seeds
from lapselab.recordings.recording import Recording, Span
from lapselab.sim.probes import probing
from lapselab.sim.session import Scenario, replay, simulate

STATE_WINDOW_S = 4.0


class Case(NamedTuple):
    """An estimate with the right answer. `time_s` is the estimate's, or for errors the stimulus's."""

    time_s: float
    label: int
    estimate: Estimate


@dataclass(frozen=True)
class Playback:
    """The cases leave out the baseline, and windows that span two labelled blocks."""

    person: str
    streams: tuple[Stream, ...]
    estimates: Sequence[Estimate]
    cases: Sequence[Case]
    course: Examples | None = None

    def examples(self) -> Examples:
        if self.course:
            return self.course
        usable = [case for case in self.cases if case.estimate.features is not None]
        return Examples(
            self.person,
            self.streams,
            np.array([case.time_s for case in usable]),
            np.array([case.estimate.features for case in usable]),
            np.array([case.label for case in usable], dtype=np.int64),
        )


@dataclass
class _Collector:
    estimates: list[Estimate] = field(default_factory=list)
    phases: list[Phase] = field(default_factory=list)
    truth: list[Array] = field(default_factory=list)

    def __call__(self, item: Item) -> None:
        if isinstance(item, Estimate):
            self.estimates.append(item)
        elif isinstance(item, Phase):
            self.phases.append(item)
        elif isinstance(item, Block) and item.stream.kind == "truth":
            self.truth.append(item.samples)


class Session(ABC):
    """`fingerprint` is the same wherever this person's data turns up, so that a model can know them again."""

    person: str
    day: int = 0
    fingerprint: str
    streams: tuple[Stream, ...]

    @abstractmethod
    def play(self, estimator: Estimator) -> Playback: ...

    @abstractmethod
    def opening(self, length_s: float) -> list[Block]:
        """The first samples of each signal."""

    def teach(self, estimator: Estimator) -> Examples:
        """For a session that is never tested on."""
        return self.play(estimator).examples()


class RecordedSession(Session):
    def __init__(self, recording: Recording, baseline_s: float) -> None:
        self._recording, self._baseline_s = recording, baseline_s
        self.person, self.fingerprint = recording.person, recording.fingerprint
        self.streams = tuple(dict.fromkeys(block.stream for block in recording.blocks))

    def play(self, estimator: Estimator) -> Playback:
        heard = _Collector()
        replay(self._recording.blocks, estimator, baseline_s=self._baseline_s, listeners=[heard])
        cases = _span_cases(self._recording.spans, heard.estimates, estimator.window_s, self._baseline_s)
        return Playback(self.person, self.streams, heard.estimates, cases)

    def opening(self, length_s: float) -> list[Block]:
        firsts = {block.stream: block for block in reversed(self._recording.blocks)}
        return [block.part(0, stream.count_before(length_s)) for stream, block in firsts.items()]


class SimulatedSession(Session):
    """Workload is labelled by the task's blocks if it has levels, as in a real study. Errors go by trial.

    Any other state is high if its hidden level averages over 0.5 in the last 4 s.
    """

    def __init__(self, scenario: Scenario, seeds: Seeds, target: Target) -> None:
        self._scenario, self._seeds, self._target = scenario, seeds, target
        self.person = self.fingerprint = seeds.person
        self.day, self.streams = seeds.day, tuple(scenario.streams)

    def play(self, estimator: Estimator) -> Playback:
        return self._play(estimator, probed=False)

    def teach(self, estimator: Estimator) -> Examples:
        return self._play(estimator, probed=estimator.forecasts).examples()

    def opening(self, length_s: float) -> list[Block]:
        operator = self._scenario.operator.create(self._seeds, self._scenario.stressors)
        sensors = [device.open(operator, self._seeds) for device in self._scenario.devices]
        return [block for sensor in sensors for block in sensor.read(length_s)]

    def _play(self, estimator: Estimator, probed: bool) -> Playback:
        scenario, heard = self._scenario, _Collector()
        baseline_s, window_s = scenario.baseline_end_s, estimator.window_s
        state = scenario.task.state if self._target == "error" else self._target
        script = probing(scenario, self._seeds, state) if probed else ()
        log = simulate(scenario, self._seeds, estimator, scripted=script, listeners=[heard], record=["truth"])
        estimates, level = heard.estimates, np.concatenate(heard.truth, axis=1)[TRUTH.channels.index(state)]
        if self._target == "error":
            trials = [one for one in log.trials if one.onset_s > baseline_s and one.outcome != "automated"]
            cases = _trial_cases(trials, estimates, locked=estimator.locked_to is not None)
        elif self._target == "workload" and any(phase.level is not None for phase in heard.phases):
            cases = _span_cases(_spans(heard.phases, log.end_s), estimates, window_s, baseline_s)
        else:
            count = round(STATE_WINDOW_S * TRUTH.rate_hz)
            high = np.convolve(level, np.full(count, 1 / count)) > HIGH_STATE
            cases = [
                Case(one.time_s, int(high[TRUTH.count_before(one.time_s) - 1]), one)
                for one in estimates
                if one.time_s - window_s >= baseline_s
            ]
        course = self._course(estimates, cases, level) if estimator.forecasts else None
        return Playback(self.person, self.streams, estimates, cases, course)

    def _course(self, estimates: Sequence[Estimate], cases: Sequence[Case], truth: Array) -> Examples:
        usable = [one for one in estimates if one.features is not None]
        levels = truth[[TRUTH.count_before(one.time_s) - 1 for one in usable]]
        by_estimate = {case.estimate: case.label for case in cases}
        return Examples(
            self.person,
            self.streams,
            np.array([one.time_s for one in usable]),
            np.array([one.features for one in usable]),
            np.array([by_estimate.get(one, -1) for one in usable], dtype=np.int64),
            levels,
            self._target,
        )


def _spans(phases: Sequence[Phase], end_s: float) -> list[Span]:
    # An action restates the block that it changes.
    phases = [next(same) for _, same in groupby(phases, lambda phase: (phase.name, phase.level))]
    ends_s = [phase.time_s for phase in phases[1:]] + [end_s]
    return [
        Span(one.time_s, end, one.level)
        for one, end in zip(phases, ends_s, strict=True)
        if one.level is not None
    ]


def _span_cases(
    spans: Sequence[Span], estimates: Sequence[Estimate], window_s: float, baseline_s: float
) -> list[Case]:
    return [
        Case(one.time_s, span.label, one)
        for span in spans
        for one in estimates
        if max(span.start_s, baseline_s) + window_s - 1e-6 <= one.time_s <= span.end_s + 1e-6
    ]


def _trial_cases(trials: Sequence[Trial], estimates: Sequence[Estimate], locked: bool) -> list[Case]:
    """Each trial with the estimate locked to it, or else with the last one before its stimulus."""
    by_trial = {one.trial: one for one in estimates}
    times_s = [one.time_s for one in estimates]
    cases = []
    for trial in sorted(trials, key=lambda trial: trial.onset_s):
        if locked:
            estimate = by_trial.get(
                trial.stimulus.index, Estimate(trial.onset_s, unavailable="the session ended")
            )
        else:
            estimate = estimates[bisect_right(times_s, trial.onset_s) - 1]
        cases.append(Case(trial.onset_s, int(trial.error), estimate))
    return cases
