"""A study's sessions, checked against a scenario and sorted into comparisons."""

import math
from collections.abc import Sequence
from dataclasses import replace

from lapselab.core.errors import LapselabError
from lapselab.core.flow import Stream, Target
from lapselab.core.seeds import Seeds
from lapselab.core.text import listed
from lapselab.experiments.data.base import DataSet, Request
from lapselab.experiments.data.history import History
from lapselab.experiments.data.sessions import Session
from lapselab.experiments.parallel.pool import map_in_order
from lapselab.experiments.presets import task_named
from lapselab.experiments.realism.study.comparison import FEWEST_PEOPLE, Comparison
from lapselab.experiments.realism.study.responses import (
    FEWEST_TRIALS,
    ActionEffects,
    Loop,
    Responses,
    has_enough_trials,
)
from lapselab.experiments.realism.study.signals import TITLES, Signals
from lapselab.experiments.realism.study.states import States, states_of
from lapselab.operators import scalp
from lapselab.recordings.datasets.labels import Span
from lapselab.recordings.recording import KINDS
from lapselab.sensors.synthetic import Faults, SyntheticDevice
from lapselab.sim.session import Scenario, simulate

SLOWEST_HZ = {"eeg": 100.0, "eda": 2.0, "pupil": 5.0}
USUAL_NOISE = {"eeg": 2.0, "eda": 0.002, "pupil": 0.02}


class TooFewPeople(LapselabError):
    """One kind of data, or all, cannot say what a population is like."""


class Matching:
    """The constructor is quick, and refuses what it can. `scenario` gets devices like the study's.

    `loop` gave the randomised actions of sessions whose policy is called `policy_name`. `notes` say what was
    left out and what was taken for what.
    """

    def __init__(
        self,
        data: DataSet,
        scenario: Scenario,
        target: Target | None = None,
        seed: int = 0,
        loop: Loop | None = None,
        policy_name: str = "none",
    ) -> None:
        scenario.check()
        self.data = data.open(Request(KINDS, seed=seed, cohort="pilot", described=True))
        self.notes: list[str] = []
        self._target, self._loop, self._policy_name = target, loop, policy_name
        own = {one.stream.kind: one for one in scenario.devices}
        self.devices = [
            device
            for stream in self.data.streams
            if (device := self._device_like(stream, own.get(stream.kind)))
        ]
        devices = own | {one.kind: one for one in self.devices}
        self.scenario = replace(scenario, devices=list(devices.values()))

    def comparisons(self, jobs: int | None) -> list[Comparison]:
        """Behaviour comes first, since the signals follow the state that it reveals."""
        sessions, example = self.data.sessions(), History()
        _check_people([one.person for one in sessions], "The study has")
        for name in {
            one.task for one in sessions if task_named(one.task) not in (None, type(self.scenario.task))
        }:
            raise LapselabError(f"The task does not match the study, which has sessions of task={name}.")
        histories = map_in_order(_history_of, sessions, jobs, "Reading trials")
        simulate(self.scenario, Seeds(cohort="example"), listeners=[example])
        found: list[Comparison] = []
        if any(one.log.trials for one in histories):
            try:
                found += self._responses(sessions, histories, example)
            except TooFewPeople as reason:
                if not self.devices:
                    raise
                self.notes.append(f"Behaviour is left out. {reason}")
        if self.devices:
            labels = self.data.summary.class_names or [f"class {at}" for at in _classes(sessions)]
            states = states_of(labels, example, self._target, all(one.phases for one in histories))
            self.notes.append(states.description)
            spans = [_spans(*pair, states) for pair in zip(sessions, histories, strict=True)]
            for signals in (Signals(sessions, spans, one, states, jobs, self.notes) for one in self.devices):
                tried = (Seeds(0, number, cohort="example") for number in range(len(signals.real)))
                if not len(signals.real) or any(
                    signals.simulated(self.scenario, one, one.operator) for one in tried
                ):
                    found.append(signals)
                else:
                    self.notes.append(
                        f"The {signals.name} is left out: simulated people have none in those states, as "
                        "when their eyes are shut."
                    )
        return self._with_enough_people(found)

    def _responses(
        self, sessions: Sequence[Session], histories: Sequence[History], example: History
    ) -> list[Comparison]:
        if not self.scenario.task.has_trials:
            raise LapselabError("The task does not match the study: it has no trials, and the study has.")
        pairs = [(session, history.log) for session, history in zip(sessions, histories, strict=True)]
        if short := [session.person for session, log in pairs if not has_enough_trials(log)]:
            self.notes.append(
                f"Sessions of {listed(short)} have under {FEWEST_TRIALS} reaction times, and are left out."
            )
        pairs = [(session, log) for session, log in pairs if has_enough_trials(log)]
        _check_people(
            [one.person for one, _ in pairs], f"{FEWEST_TRIALS} reaction times or more come from only"
        )
        # Help changes behaviour, so a session that had any counts only if that help can be simulated too.
        known = [
            one.policy == "none" or (one.policy == self._policy_name and log.decisions) for one, log in pairs
        ]
        helped = ""
        if others := sorted({one.policy for (one, _), own in zip(pairs, known, strict=True) if not own}):
            helped = (
                f"The trials of sessions under {listed(others)} are left out, since actions changed them. "
                "A fit counts them if the actions were randomised, and it has that policy and estimator."
            )
        pairs = [pair for pair, own in zip(pairs, known, strict=True) if own]
        people, logs = [one.person for one, _ in pairs], [log for _, log in pairs]
        _check_people(people, f"{helped} That leaves")
        self.notes += filter(None, [helped])
        has_onsets = self.data.summary.has_onsets
        own = Responses(logs, people, self.scenario, example.log, has_onsets, self._loop, self.notes)
        # What actions do comes first, since all else in those sessions depends on it.
        return (
            [ActionEffects(own, logs, people, self.notes), own]
            if any(one.decisions for one in logs)
            else [own]
        )

    def _with_enough_people(self, found: Sequence[Comparison]) -> list[Comparison]:
        kept = [one for one in found if one.real.index.nunique() >= FEWEST_PEOPLE and len(one.real.columns)]
        for one in (one for one in found if one not in kept):
            self.notes.append(f"Fewer than {FEWEST_PEOPLE} people have usable {one.name}, so it is left out.")
        if not kept:
            raise LapselabError(" ".join(["The study has nothing that can be compared.", *self.notes]))
        return kept

    def _device_like(self, stream: Stream, usual: object) -> SyntheticDevice | None:
        kind, channels = stream.kind, stream.channels
        assert kind != "truth"
        if kind == "eeg":
            channels = tuple(name for name in channels if scalp.has_site(name))
            if unknown := [name for name in stream.channels if name not in channels]:
                self.notes.append(
                    f"The EEG channels {listed(unknown)} are left out: they need names of the 10-10 system, "
                    "which data.labels can give."
                )
        if stream.rate_hz < SLOWEST_HZ[kind]:
            self.notes.append(f"The {TITLES[kind]} is left out: it needs {SLOWEST_HZ[kind]:g} Hz or more.")
        if not channels or stream.rate_hz < SLOWEST_HZ[kind]:
            return None
        channels, rate_hz = channels[:128], min(round(stream.rate_hz, 3), 5000.0)
        if not isinstance(usual, SyntheticDevice):
            return SyntheticDevice(kind=kind, channels=channels, rate_hz=rate_hz, noise_rms=USUAL_NOISE[kind])
        gains_db = {name: one for name, one in usual.channel_gains_db.items() if name in channels}
        return replace(usual, channels=channels, rate_hz=rate_hz, channel_gains_db=gains_db, faults=Faults())


def _history_of(session: Session) -> History:
    session.listen(history := History())
    return history


def _classes(sessions: Sequence[Session]) -> list[int]:
    return sorted({span.label for one in sessions for span in one.spans})


def _spans(session: Session, history: History, states: States) -> Sequence[Span]:
    if session.spans or (not history.phases and states.names != ["all"]):
        return session.spans
    if history.phases:
        return states.spans(history)
    onsets_s = [one.onset_s for one in history.log.trials] or [0.0, math.inf]
    return [Span(min(onsets_s), max(onsets_s), 0)]


def _check_people(people: Sequence[str], opening: str) -> None:
    if (count := len(set(people))) < FEWEST_PEOPLE:
        raise TooFewPeople(
            f"{opening.strip()} {count} {'person' if count == 1 else 'people'}. It takes at least "
            f"{FEWEST_PEOPLE} to say what a population is like."
        )
