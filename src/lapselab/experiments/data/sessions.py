"""The sessions that `train` and `evaluate` play: recorded, saved by us, or simulated."""

from abc import ABC, abstractmethod
from collections.abc import Iterator, Mapping, Sequence
from dataclasses import replace
from itertools import takewhile

import numpy as np

from lapselab.core.brief import Brief
from lapselab.core.channels import rows_of
from lapselab.core.flow import (
    MARK,
    Block,
    Event,
    Examples,
    Kind,
    Stream,
    Target,
)
from lapselab.core.protocols import Estimator, Listener
from lapselab.core.seeds import Seeds
from lapselab.experiments.data.labelling import LabelledSession, Labeller
from lapselab.experiments.presets import task_named
from lapselab.recordings.datasets.labels import Span
from lapselab.recordings.datasets.session import SessionFiles
from lapselab.recordings.replay_source import Arrival, Tape
from lapselab.recordings.session.reader import read_session
from lapselab.sim.probes import probing
from lapselab.sim.replay import play
from lapselab.sim.session import Scenario, simulate
from lapselab.sim.tasks.monitor import Monitor


class Session(ABC):
    """`fingerprints` are the same wherever these data turn up, so that a model can know the person again.

    `spans` are the user's labels. Only our own session files name their `task` and their `policy`.
    """

    person: str
    day: str
    fingerprints: tuple[str, ...]
    streams: tuple[Stream, ...]
    has_trials = False
    spans: Sequence[Span] = ()
    task, policy = "", "none"

    @abstractmethod
    def listen(self, listener: Listener, kinds: Sequence[Kind] = ()) -> None:
        """Pass it the blocks of the protocol, the trials and the events, and the samples of these kinds."""

    @abstractmethod
    def play(self, estimator: Estimator) -> LabelledSession: ...

    @abstractmethod
    def opening(self, length_s: float) -> list[Block]:
        """The first samples of each signal."""

    def teach(self, estimator: Estimator) -> Examples:
        """What the estimator trains on. One that forecasts gets simulated actions to learn from."""
        return self.play(estimator).examples()


class RecordedSession(Session):
    """The files' events may be the labels, so the estimator hears none of them, but for the trials."""

    def __init__(self, files: SessionFiles, baseline_s: float, target: Target | None) -> None:
        self._files, self._baseline_s, self._target = files, baseline_s, target
        self.person, self.day, self.streams = files.person, files.day, files.streams
        self.fingerprints = tuple(one for part in files.parts for one in part.fingerprints)
        self.has_trials = any(part.trials for part in files.parts)
        self.spans = files.spans

    def listen(self, listener: Listener, kinds: Sequence[Kind] = ()) -> None:
        for arrival in self._tape(kinds).arrivals:
            if not isinstance(item := arrival.item, Block) or item.stream.kind in kinds:
                listener(item)

    def _tape(self, kinds: Sequence[Kind]) -> Tape:
        streams = tuple(one for one in self.streams if one.kind in kinds)
        return replace(self._files, streams=streams).tape(signals=bool(streams))

    def play(self, estimator: Estimator) -> LabelledSession:
        files, labeller = self._files, Labeller(estimator, self._baseline_s)
        tape = files.tape(signals=bool(estimator.kinds))
        play(tape, estimator, None, self._baseline_s, Seeds(), Brief(), [labeller])
        if self._target != "error":
            return labeller.by_spans(self.person, self.streams, files.spans)
        return labeller.by_target(self.person, self.streams, "error", "", files.end_s)

    def opening(self, length_s: float) -> list[Block]:
        blocks = list(takewhile(lambda block: block.start_s < length_s, self._files.blocks()))
        return [
            Block(stream, 0.0, np.hstack(own)[:, : stream.count_before(length_s)])
            for stream in self.streams
            if (own := [block.samples for block in blocks if block.stream == stream])
        ]


class SavedSession(RecordedSession):
    """One of our own, with its task's events. With a `target` it labels itself, as a simulation does."""

    def __init__(
        self, files: SessionFiles, baseline_s: float, target: Target | None, about: Mapping[str, str]
    ) -> None:
        super().__init__(files, baseline_s, target)
        self.task, self.policy = about.get("task", ""), about.get("policy") or about.get("arm", "none")
        task = task_named(self.task)
        self.has_trials = bool(task and task.has_trials)
        self._state = (task or Monitor).state if target in (None, "error") else target

    def _tape(self, kinds: Sequence[Kind]) -> Tape:
        return _without_label_cues(read_session(self._files.parts[0].path), self.streams)

    def play(self, estimator: Estimator) -> LabelledSession:
        tape, labeller = read_session(self._files.parts[0].path), Labeller(estimator, self._baseline_s)
        labeller.truth += [] if tape.truth is None else [tape.truth]
        tape = _without_label_cues(tape, self.streams)
        play(tape, estimator, None, self._baseline_s, Seeds(), Brief(), [labeller])
        if self._target is None:
            return labeller.by_spans(self.person, tape.streams, self._files.spans)
        return labeller.by_target(self.person, tape.streams, self._target, self._state, tape.end.time_s)


class SimulatedSession(Session):
    def __init__(self, scenario: Scenario, seeds: Seeds, target: Target) -> None:
        self._scenario, self._seeds, self._target = scenario, seeds, target
        self.person, self.fingerprints, self.has_trials = (
            seeds.person,
            (seeds.person,),
            scenario.task.has_trials,
        )
        self.day, self.streams = str(seeds.day), tuple(scenario.streams)

    def listen(self, listener: Listener, kinds: Sequence[Kind] = ()) -> None:
        simulate(self._scenario, self._seeds, listeners=[listener], record=kinds)

    def play(self, estimator: Estimator) -> LabelledSession:
        return self._play(estimator, probed=False)

    def teach(self, estimator: Estimator) -> Examples:
        return self._play(estimator, probed=estimator.forecasts).examples()

    def opening(self, length_s: float) -> list[Block]:
        operator = self._scenario.operator.create(self._seeds, self._scenario.stressors)
        sensors = [device.open(operator, self._seeds) for device in self._scenario.devices]
        return [block for sensor in sensors for block in sensor.read(length_s)]

    def _play(self, estimator: Estimator, probed: bool) -> LabelledSession:
        scenario, labeller = self._scenario, Labeller(estimator, self._scenario.baseline_end_s)
        state = scenario.task.state if self._target == "error" else self._target
        script = probing(scenario, self._seeds, state) if probed else ()
        log = simulate(
            scenario, self._seeds, estimator, scripted=script, listeners=[labeller], record=["truth"]
        )
        return labeller.by_target(self.person, self.streams, self._target, state, log.end_s)


def _without_label_cues(tape: Tape, shared: Sequence[Stream]) -> Tape:
    """An experimenter's mark may say what the label is, and a channel that only some have may too."""
    kept = {
        own: replace(own, channels=one.channels) if len(one.channels) < len(own.channels) else own
        for own in tape.streams
        for one in shared
        if one.kind == own.kind
    }
    rows = {own: rows_of(narrowed.channels, own.channels) for own, narrowed in kept.items()}

    def arrivals() -> Iterator[Arrival]:
        for one in tape.arrivals:
            if isinstance(item := one.item, Block):
                if (own := item.stream) in kept:
                    yield one._replace(item=Block(kept[own], item.start_s, item.samples[rows[own]]))
            elif not (isinstance(item, Event) and item.name == MARK):
                yield one

    return replace(tape, streams=tuple(kept.values()), arrivals=arrivals())
