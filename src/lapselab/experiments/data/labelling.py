"""What an estimator said during one session, with the right answers."""

import math
from bisect import bisect_left, bisect_right
from collections import Counter
from collections.abc import Iterator, Sequence
from dataclasses import dataclass, field
from itertools import groupby
from typing import NamedTuple

import numpy as np

from lapselab.core.errors import LapselabError
from lapselab.core.flow import (
    HIGH_STATE,
    Estimate,
    Examples,
    Item,
    Phase,
    Stream,
    Target,
    Trial,
)
from lapselab.core.protocols import TRUTH, Estimator
from lapselab.experiments.data.history import History
from lapselab.recordings.datasets.labels import Span

STATE_WINDOW_S = 4.0


class Case(NamedTuple):
    """An estimate with the right answer. `time_s` is the estimate's, or for errors the stimulus's."""

    time_s: float
    label: int
    estimate: Estimate


@dataclass(frozen=True)
class LabelledSession:
    """The cases leave out the baseline, and windows that span two labelled blocks."""

    person: str
    streams: tuple[Stream, ...]
    estimates: Sequence[Estimate]
    cases: Sequence[Case]
    every_second: Examples | None = None

    def examples(self) -> Examples:
        if self.every_second:
            return self.every_second
        usable = [case for case in self.cases if case.estimate.features is not None]
        return Examples(
            self.person,
            self.streams,
            np.array([case.time_s for case in usable]),
            np.array([case.estimate.features for case in usable]),
            np.array([case.label for case in usable], dtype=np.int64),
            unavailable=self.commonest_reason(),
        )

    def commonest_reason(self) -> str:
        """Why cases have no features, or why there are no cases."""
        reasons = Counter(case.estimate.unavailable for case in self.cases if case.estimate.features is None)
        if not self.cases:
            return "no trial or whole labelled window comes after the baseline"
        return str(reasons.most_common(1)[0][0]) if reasons else ""


@dataclass
class Labeller(History):
    """Listens to one session, and then labels its estimates."""

    estimator: Estimator
    baseline_s: float
    estimates: list[Estimate] = field(default_factory=list)

    def __call__(self, item: Item) -> None:
        if isinstance(item, Estimate):
            self.estimates.append(item)
        else:
            super().__call__(item)

    def by_spans(self, person: str, streams: tuple[Stream, ...], spans: Sequence[Span]) -> LabelledSession:
        """With the user's own labels."""
        return LabelledSession(person, streams, self.estimates, self._cases_in(spans))

    def by_target(
        self, person: str, streams: tuple[Stream, ...], target: Target, state: str, end_s: float
    ) -> LabelledSession:
        """With the session's own labels. `state` is the hidden one that a forecast is of."""
        cases = self.cases_for(target, end_s)
        every_second = self._every_second(person, streams, cases, target, state)
        return LabelledSession(person, streams, self.estimates, cases, every_second)

    def _cases_in(self, spans: Sequence[Span]) -> list[Case]:
        times_s, cases = [one.time_s for one in self.estimates], []
        for span in spans:
            first = bisect_left(times_s, max(span.start_s, self.baseline_s) + self.estimator.window_s - 1e-6)
            own = self.estimates[first : bisect_right(times_s, span.end_s + 1e-6)]
            cases += [Case(one.time_s, span.label, one) for one in own]
        return cases

    def cases_for(self, target: Target, end_s: float) -> list[Case]:
        """Workload is labelled by the task's blocks if it has levels, as in a real study. Errors go by trial.

        Any other state is high if its hidden level averages over 0.5 in the last 4 s.
        """
        if target == "error":
            trials = [
                one for one in self.log.trials if one.onset_s > self.baseline_s and one.outcome != "automated"
            ]
            return _trial_cases(trials, self.estimates, locked=self.estimator.locked_to is not None)
        if target == "workload" and any(phase.level is not None for phase in self.phases):
            return self._cases_in(_spans(self.phases, end_s))
        if (level := self.level(target)) is None:
            raise LapselabError(
                f"A live or damaged session does not know its person's {target}. Label it in a study table, "
                "or name its blocks with data.classes, or take target=error."
            )
        count = round(STATE_WINDOW_S * TRUTH.rate_hz)
        high = np.convolve(level, np.full(count, 1 / count)) > HIGH_STATE
        return [
            Case(one.time_s, int(high[TRUTH.count_before(one.time_s) - 1]), one)
            for one in self.estimates
            if one.time_s - self.estimator.window_s >= self.baseline_s
        ]

    def _every_second(
        self, person: str, streams: tuple[Stream, ...], cases: Sequence[Case], target: Target, state: str
    ) -> Examples | None:
        """For an estimator that forecasts: every second, with the hidden level where that is known."""
        if not self.estimator.forecasts or ((level := self.level(state)) is None and target != "error"):
            return None
        usable = [one for one in self.estimates if one.features is not None]
        samples = [TRUTH.count_before(one.time_s) - 1 for one in usable]
        by_estimate = {case.estimate: case.label for case in cases}
        return Examples(
            person,
            streams,
            np.array([one.time_s for one in usable]),
            np.array([one.features for one in usable]),
            np.array([by_estimate.get(one, -1) for one in usable], dtype=np.int64),
            None if level is None else level.take(samples, mode="clip"),
            target,
        )


def spaced(cases: Sequence[Case], target: Target, window_s: float) -> Iterator[int]:
    """The numbers of the cases that are scored: every trial, or for a state windows that do not overlap."""
    last_s = -math.inf
    for number, case in enumerate(cases):
        if target == "error" or case.time_s - last_s >= window_s - 1e-6:
            last_s = case.time_s
            yield number


def _spans(phases: Sequence[Phase], end_s: float) -> list[Span]:
    # An action restates the block that it changes.
    phases = [next(same) for _, same in groupby(phases, lambda phase: (phase.name, phase.level))]
    ends_s = [phase.time_s for phase in phases[1:]] + [end_s]
    return [
        Span(one.time_s, end, one.level)
        for one, end in zip(phases, ends_s, strict=True)
        if one.level is not None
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
        elif n_earlier := bisect_right(times_s, trial.onset_s):
            estimate = estimates[n_earlier - 1]
        else:
            estimate = Estimate(trial.onset_s, unavailable="the trial came before the first estimate")
        cases.append(Case(trial.onset_s, int(trial.error), estimate))
    return cases
