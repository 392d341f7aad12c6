"""One kind of a study's signals beside a simulated device's."""

import gc
import math
from collections.abc import Sequence
from dataclasses import replace
from functools import partial

from lapselab.core.channels import rows_of
from lapselab.core.flow import Block, Item, Kind
from lapselab.core.protocols import Listener
from lapselab.core.seeds import Seeds
from lapselab.core.text import listed
from lapselab.experiments.data.sessions import Session
from lapselab.experiments.parallel.pool import map_in_order
from lapselab.experiments.realism.measures import Measures
from lapselab.experiments.realism.people import Digest
from lapselab.experiments.realism.study.comparison import Comparison, real_table
from lapselab.experiments.realism.study.excerpts import excerpts, first_spans
from lapselab.experiments.realism.study.signal_measures import nearest, of_states
from lapselab.experiments.realism.study.states import States
from lapselab.experiments.realism.two_sample_test import window_features
from lapselab.recordings.datasets.eegmat import CHANNELS as TEN_TWENTY
from lapselab.recordings.datasets.labels import Span
from lapselab.sensors.synthetic import SyntheticDevice
from lapselab.sim.session import Scenario, simulate

TITLES = {"eeg": "EEG", "eda": "skin conductance", "pupil": "pupil size"}
EXCERPT_S = {"eeg": 90.0, "eda": 300.0, "pupil": 180.0}
"""How much of each state is measured."""
FASTEST_HZ = {"eeg": 256.0, "eda": 64.0, "pupil": 120.0}
"""No statistic needs more, and the time goes with the rate."""
LONGEST_S = 1200.0
"""Of a task that goes on until it is stopped, this much is simulated."""


class Signals(Comparison):
    """`device` has the study's channels and rate. `spans` are each real session's states."""

    def __init__(
        self,
        sessions: Sequence[Session],
        spans: Sequence[Sequence[Span]],
        device: SyntheticDevice,
        states: States,
        jobs: int | None,
        notes: list[str],
    ) -> None:
        self.kind: Kind = device.kind
        self.name, self.states, self.channels = TITLES[self.kind], states, device.channels
        if self.kind == "eeg" and len(self.channels) > len(TEN_TWENTY):
            self.channels = tuple(dict.fromkeys(nearest(device.channels, site)[0] for site in TEN_TWENTY))
        work = partial(_read, self.kind, self.channels, states)
        found = map_in_order(work, list(zip(sessions, spans, strict=True)), jobs, f"Measuring {self.name}")
        usable = [(session, *one) for session, one in zip(sessions, found, strict=True) if any(one[1])]
        if lacking := [
            session.person for session, (_, own) in zip(sessions, found, strict=True) if not any(own)
        ]:
            notes.append(f"There are no 20 s of sound {self.name} in any state of {listed(lacking)}.")
        self._lengths_s = [lengths_s for _, _, lengths_s in usable]
        self.digests = [digest for _, digest, _ in usable]
        people = [session.person for session, _, _ in usable]
        self.real = real_table([one.measures for one in self.digests], people, self.name, notes)

    def simulated(self, scenario: Scenario, seeds: Seeds, session: int) -> Measures:
        return of_states(self.kind, self.states.names, self._simulated_excerpts(scenario, seeds, session))

    def simulated_digest(self, scenario: Scenario, seeds: Seeds, session: int) -> Digest:
        return _digest(self.kind, self.states, self._simulated_excerpts(scenario, seeds, session))

    def _simulated_excerpts(self, scenario: Scenario, seeds: Seeds, session: int) -> list[Block | None]:
        device = next(one for one in scenario.devices if one.stream.kind == self.kind)
        assert isinstance(device, SyntheticDevice)
        if seeds.operator % 50 == 49:
            gc.collect()  # A finished simulation is a circle of references, and holds its signals until then.
        rate_hz = min(device.rate_hz, FASTEST_HZ[self.kind])
        # White noise keeps its density.
        noise_rms = device.noise_rms * math.sqrt(rate_hz / device.rate_hz)
        device = replace(device, channels=self.channels, rate_hz=rate_hz, noise_rms=noise_rms)
        scenario = replace(scenario, devices=[device])
        if scenario.task.has_trials and (scenario.task.duration_s or 0) > LONGEST_S + scenario.baseline_end_s:
            task = replace(scenario.task, duration_s=LONGEST_S + scenario.baseline_end_s)
            scenario = replace(scenario, task=task, baseline_s=scenario.baseline_end_s)

        def play(kinds: Sequence[str], listener: Listener) -> None:
            simulate(scenario, seeds, listeners=[listener], record=kinds)

        lengths_s = self._lengths_s[session]
        spans = first_spans(partial(play, ["truth"] * bool(self.states.hidden)), self.states, lengths_s)
        return excerpts(partial(play, [self.kind]), self.kind, spans, lengths_s)


def _read(
    kind: Kind, channels: tuple[str, ...], states: States, item: tuple[Session, Sequence[Span]]
) -> tuple[Digest, list[float]]:
    """With the seconds that each state has."""
    session, spans = item
    lengths_s = [EXCERPT_S[kind]] * len(states.names)
    blocks = excerpts(
        lambda listener: session.listen(_only(channels, listener), [kind]), kind, spans, lengths_s
    )
    return _digest(kind, states, blocks), [one.end_s if one else 0.0 for one in blocks]


def _only(channels: tuple[str, ...], listener: Listener) -> Listener:
    def narrowed(item: Item) -> None:
        if isinstance(item, Block):
            rows = rows_of(channels, item.stream.channels)
            listener(Block(replace(item.stream, channels=channels), item.start_s, item.samples[rows]))

    return narrowed


def _digest(kind: Kind, states: States, blocks: Sequence[Block | None]) -> Digest:
    sound = [one for one in blocks if one]
    windows = window_features(sound) if kind == "eeg" and sound else None
    return Digest(of_states(kind, states.names, blocks), windows=windows)
