"""A design, composed and checked: its arms, their order for each person, and the calibration.

Settings on the command line change the shared ones, and a session's own come last. Another `task` or
`sensors` drops that group's earlier settings. Sensors, markers, the pages' address and `seed` hold for the
whole visit. Paths count from the working folder.

A calibration teaches `workload` if its task has levels of it, and otherwise `error`; `target` chooses. If it
holds too little to learn from, it does not count. A `model` is used as it is, and a calibration is then only
practice.

Participants get the rows of a Williams square as they first come. Every 2 people complete a set for two arms,
every 6 for three, and every 4 for four. Within a set, `seed` shuffles the rows.
"""

import re
from collections.abc import Iterable, Mapping, Sequence
from contextlib import suppress
from dataclasses import dataclass, replace
from pathlib import Path

import numpy as np

from lapselab.core.errors import LapselabError
from lapselab.core.flow import Target
from lapselab.core.protocols import Estimator, LiveDevice
from lapselab.experiments.composition.composer import Composer
from lapselab.experiments.data.recorded import Recordings
from lapselab.experiments.designs.arm import Arm
from lapselab.experiments.designs.file import CALIBRATION, OF_THE_ROOM, DesignFile, Setting
from lapselab.experiments.training import train
from lapselab.recordings.recording import KINDS
from lapselab.sim.tasks.monitor import Monitor


@dataclass(frozen=True)
class Design:
    """The first of the `arms` is under test. `protocol` has the settings that define each session."""

    name: str
    arms: Mapping[str, Arm]
    calibration: Arm | None
    protocol: Mapping[str, list[str]]
    warnings: Sequence[str]

    @property
    def first(self) -> Arm:
        return next(iter(self.arms.values()))

    def order(self, number: int) -> list[str]:
        """The arms as the participant with this number, from 0, meets them."""
        names, sequences = list(self.arms), williams_sequences(len(self.arms))
        # Each run of participants gets every sequence once, so nobody can tell which comes next.
        cycle, place = divmod(number, len(sequences))
        rng = np.random.default_rng([self.first.config.settings["seed"], cycle])
        return [names[arm] for arm in sequences[rng.permutation(len(sequences))[place]]]

    def calibrated(self, session: Path) -> dict[str, Arm]:
        """The arms, with each estimator that learns trained on this person's file of the calibration."""
        models: dict[str, Estimator] = {}
        arms = dict(self.arms)
        for name, arm in self.arms.items():
            if arm.estimator and arm.estimator.needs_training:
                key = repr((arm.config.settings["estimator"], target := self.target_of(arm)))
                if key not in models:
                    models[key] = train(arm.estimator, Recordings(session), target=target, jobs=1)
                arms[name] = replace(arm, estimator=models[key])
        return arms

    def target_of(self, arm: Arm) -> Target:
        """A real person's blocks and errors are known, and their hidden state is not."""
        assert self.calibration
        usual: Target = "workload" if self.calibration.scenario.task.target == "workload" else "error"
        return arm.config.settings["target"] or usual


def williams_sequences(count: int) -> list[list[int]]:
    """Orders in which each arm comes equally often at each place, and after each other (Williams 1949)."""
    first = [(place + 1) // 2 if place % 2 else -(place // 2) % count for place in range(count)]
    square = [[(arm + shift) % count for arm in first] for shift in range(count)]
    return square + [one[::-1] for one in square] if count % 2 and count > 1 else square


def composed(file: DesignFile, given: Sequence[str], composer: Composer, simulated: bool) -> Design:
    """`given` are the command's own settings. With `simulated`, real sensors give way to the task's own."""
    arms, protocol, warnings = dict[str, Arm](), {}, []
    own_keys = {one.key for name, own in file.sessions.items() for one in own if name != CALIBRATION}
    for setting in map(Setting, given):
        if setting.key in own_keys and setting.text not in (one.text for one in file.settings):
            raise LapselabError(f"{setting.key} is set by an arm of {file.path}. Change it there.")
    for name in sorted(file.sessions, key=lambda name: name == CALIBRATION):
        settings = file.settings_of(name, given)
        protocol[name] = sorted(one.text for one in settings if one.root not in OF_THE_ROOM)
        if name == CALIBRATION:
            settings = [one for one in settings if one.root not in ("policy", "randomise")] + [
                Setting("policy=none")
            ]
        arm = _arm(file, name, settings, composer)
        if simulated and (real := [one.kind for one in arm.devices if isinstance(one, LiveDevice)]):
            settings = [
                one for one in settings if not re.match(rf"sensors($|[./]({'|'.join(real)}))", one.key)
            ]
            arm = _arm(file, name, settings, composer)
            warnings.append("The task's synthetic sensors stand in for the design's real ones.")
        if name == CALIBRATION:  # Its task would choose other synthetic sensors than the arms have.
            names, own = next(iter(arms.values())).config.names, {one.key for one in settings}
            groups = [f"sensors/{kind}" for kind in KINDS if f"sensors/{kind}" not in own]
            chosen = [Setting(f"{one}={names[one]}") for one in groups if names[one] != "population"]
            arm = _arm(file, name, [*chosen, *settings], composer)
        elif not any(one.key == "policy" for one in settings):
            warnings.append(f"The arm {name} sets no policy, so it has {arm.config.names['policy']}.")
        arms[name] = arm
        # Nobody's signals may be made up where the others' were real.
        protocol[name] += [f"synthetic {one.kind}" for one in arm.scenario.streams]
        protocol[name] += [f"the task's table {table}"] if (table := arm.scenario.task.source_digest) else []
    calibration = arms.pop(CALIBRATION, None)
    design = Design(file.path.stem, arms, calibration, protocol, list(dict.fromkeys(warnings)))
    for name, arm in arms.items():
        if problem := _problem(design, arm, simulated):
            raise file.refusal(file.lines[name], f"The arm {name} {problem}")
    if calibration and isinstance(task := calibration.scenario.task, Monitor) and task.duration_s is None:
        raise file.refusal(file.lines[CALIBRATION], "The calibration needs task.duration_s.")
    return design


def _arm(file: DesignFile, name: str, settings: Sequence[Setting], composer: Composer) -> Arm:
    """A refusal gives the line of the last setting without which all would be well."""

    def made(own: Iterable[Setting]) -> Arm:
        return Arm.of(composer.config([one.text for one in own]))

    try:
        return made(settings)
    except LapselabError as error:
        line = file.lines[name]
        for setting in reversed(settings):
            with suppress(LapselabError):
                made(one for one in settings if one is not setting)
                line = setting.line
                break
        raise (file.refusal(line, error) if line else error) from None


def _problem(design: Design, arm: Arm, simulated: bool) -> str:
    task, calibration = arm.scenario.task, design.calibration
    if not task.has_trials and (simulated or not arm.config.settings.get("markers")):
        return "has a task without trials, so there would be no errors to compare. Set task."
    if not task.has_trials and task.duration_s is None:
        return "needs task.duration_s, since a session that is stopped does not count."
    if not (arm.estimator and arm.estimator.needs_training):
        return ""
    if not calibration:
        return f"has {arm.config.names['estimator']}, which must be trained. Give a model, or a calibration."
    if design.target_of(arm) not in ("workload", "error"):
        return "has a target that a calibration cannot teach. A real person's are workload and error."
    if design.target_of(arm) == "error" and not calibration.scenario.task.has_trials:
        return "is to learn errors, and the calibration's task has no trials."
    kinds = arm.estimator.kinds
    streams = [
        {one.kind: one.channels for one in own.scenario.streams if one.kind in kinds}
        for own in (arm, calibration)
    ]
    if "eeg" in kinds and streams[0].get("eeg") != streams[1].get("eeg"):
        return "has other synthetic EEG than the first arm. Give all arms one with sensors/eeg."
    return ""
