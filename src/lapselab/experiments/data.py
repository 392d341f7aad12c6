"""Labelled sessions, recorded or simulated, that an estimator can be played through."""

from abc import ABC, abstractmethod
from collections.abc import Sequence
from dataclasses import dataclass, field
from pathlib import Path
from typing import Annotated, ClassVar

import numpy as np
from pydantic import Field

from lapselab.core.errors import LapselabError
from lapselab.core.flow import Array, Block, Estimate, Examples, Item, Labels, Phase, Stream, Target
from lapselab.core.protocols import TRUTH, Estimator
from lapselab.core.seeds import Seeds
from lapselab.core.settings import settings
from lapselab.experiments.parallel import progress_bar
from lapselab.recordings import eegmat
from lapselab.recordings.recording import Recording, Span
from lapselab.sim.session import Scenario, replay, simulate

UNLABELLED = -1
STATE_WINDOW_S = 4.0
HIGH_STATE = 0.5


@dataclass(frozen=True)
class Playback:
    """One label per estimate. It is UNLABELLED in the baseline, and where a window spans two blocks."""

    person: str
    streams: tuple[Stream, ...]
    estimates: Sequence[Estimate]
    labels: Labels

    @property
    def times_s(self) -> Array:
        return np.array([estimate.time_s for estimate in self.estimates])

    def examples(self) -> Examples:
        rows = np.flatnonzero(
            (self.labels != UNLABELLED) & [one.features is not None for one in self.estimates]
        )
        features = np.array([self.estimates[row].features for row in rows.tolist()])
        return Examples(self.person, self.streams, self.times_s[rows], features, self.labels[rows])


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


class RecordedSession(Session):
    def __init__(self, recording: Recording, baseline_s: float) -> None:
        self._recording, self._baseline_s = recording, baseline_s
        self.person, self.fingerprint = recording.person, recording.fingerprint
        self.streams = tuple(dict.fromkeys(block.stream for block in recording.blocks))

    def play(self, estimator: Estimator) -> Playback:
        heard = _Collector()
        replay(self._recording.blocks, estimator, baseline_s=self._baseline_s, listeners=[heard])
        times_s = np.array([estimate.time_s for estimate in heard.estimates])
        labels = _span_labels(self._recording.spans, times_s, estimator.window_s, self._baseline_s)
        return Playback(self.person, self.streams, heard.estimates, labels)


class SimulatedSession(Session):
    """Workload is labelled by the task's blocks if it has levels, as in a real study.

    Otherwise a state is high if its hidden level averages over 0.5 in the last 4 s.
    """

    def __init__(self, scenario: Scenario, seeds: Seeds, target: Target) -> None:
        self._scenario, self._seeds, self._target = scenario, seeds, target
        self.person = self.fingerprint = seeds.person
        self.day, self.streams = seeds.day, tuple(scenario.streams)

    def play(self, estimator: Estimator) -> Playback:
        heard, baseline_s = _Collector(), self._scenario.baseline_end_s
        log = simulate(self._scenario, self._seeds, estimator, listeners=[heard], record=["truth"])
        times_s = np.array([estimate.time_s for estimate in heard.estimates])
        if self._target == "workload" and any(phase.level is not None for phase in heard.phases):
            labels = _span_labels(_spans(heard.phases, log.end_s), times_s, estimator.window_s, baseline_s)
        else:
            level = np.concatenate(heard.truth, axis=1)[TRUTH.channels.index(self._target)]
            count = round(STATE_WINDOW_S * TRUTH.rate_hz)
            recent = np.convolve(level, np.full(count, 1 / count))[
                [TRUTH.count_before(t) - 1 for t in times_s]
            ]
            labels = np.where(times_s - estimator.window_s >= baseline_s, recent > HIGH_STATE, UNLABELLED)
        return Playback(self.person, self.streams, heard.estimates, labels)


def _spans(phases: Sequence[Phase], end_s: float) -> list[Span]:
    ends_s = [phase.time_s for phase in phases[1:]] + [end_s]
    return [
        Span(one.time_s, end, one.level)
        for one, end in zip(phases, ends_s, strict=True)
        if one.level is not None
    ]


def _span_labels(spans: Sequence[Span], times_s: Array, window_s: float, baseline_s: float) -> Labels:
    labels = np.full(len(times_s), UNLABELLED)
    for span in spans:
        inside = (times_s - window_s >= max(span.start_s, baseline_s) - 1e-6) & (times_s <= span.end_s + 1e-6)
        labels[inside] = span.label
    return labels


@dataclass(frozen=True)
class Request:
    """What a command asks of a data set. Recorded sets ignore what concerns the simulation."""

    scenario: Scenario
    target: Target | None
    n_people: int
    seed: int
    cohort: str


class DataSet(ABC):
    real: ClassVar[bool] = True
    caveat: ClassVar[str] = ""

    @abstractmethod
    def target(self, request: Request) -> Target: ...

    @abstractmethod
    def baseline_s(self, request: Request) -> float: ...

    @abstractmethod
    def check(self, request: Request) -> tuple[Stream, ...]:
        """Quickly refuse what cannot work, and return the streams that sessions will have."""

    @abstractmethod
    def sessions(self, request: Request) -> Sequence[Session]: ...


@settings
class Eegmat(DataSet):
    """Without `path`, the set is downloaded from `url` into the user's cache."""

    path: str | None = None
    url: Annotated[str, Field(pattern="^https?://")] = eegmat.URL
    caveat: ClassVar[str] = (
        "Rest always comes first and in another file, so part of the score may be order, not workload. "
        "Data: Zyma et al. 2019, PhysioNet, ODC-By 1.0."
    )

    def target(self, request: Request) -> Target:
        if request.target not in (None, "workload"):
            raise LapselabError(f"eegmat has labels for workload only, not for {request.target}.")
        return "workload"

    def baseline_s(self, request: Request) -> float:
        return request.scenario.baseline_s or 60.0

    def check(self, request: Request) -> tuple[Stream, ...]:
        if self.path is not None:
            eegmat.find_files(Path(self.path).expanduser())
        return (Stream("eeg", eegmat.CHANNELS, eegmat.RATE_HZ),)

    def sessions(self, request: Request) -> Sequence[Session]:
        if self.path is None:
            with progress_bar("Downloading eegmat") as progress:
                folder = eegmat.download(progress, self.url)
        else:
            folder = Path(self.path).expanduser()
        return [
            RecordedSession(recording, self.baseline_s(request)) for recording in eegmat.read_folder(folder)
        ]


@settings
class Simulated(DataSet):
    """People doing the chosen task with no interventions, each on `n_days` days."""

    n_days: Annotated[int, Field(ge=1, le=100)] = 1
    real: ClassVar[bool] = False
    caveat: ClassVar[str] = "This is a result about the operator model, not about people."

    def target(self, request: Request) -> Target:
        return request.target or request.scenario.task.target

    def baseline_s(self, request: Request) -> float:
        return request.scenario.baseline_end_s

    def check(self, request: Request) -> tuple[Stream, ...]:
        request.scenario.check()
        return tuple(request.scenario.streams)

    def sessions(self, request: Request) -> Sequence[Session]:
        return [
            SimulatedSession(
                request.scenario, Seeds(request.seed, person, day, request.cohort), self.target(request)
            )
            for person in range(request.n_people)
            for day in range(self.n_days)
        ]
