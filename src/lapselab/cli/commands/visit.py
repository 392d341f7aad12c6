"""`lapselab live design=FILE`: one participant's whole visit, or the rest of one that was broken off."""

from contextlib import ExitStack
from dataclasses import replace
from pathlib import Path

from lapselab.cli import process
from lapselab.cli.commands.live_room import LiveOptions, Room, check_options, tell, track
from lapselab.cli.config import JobConfig
from lapselab.core.errors import LapselabError
from lapselab.core.seeds import Seeds
from lapselab.core.text import pasteable, warn
from lapselab.estimators.persistence import save_model
from lapselab.estimators.trained import Trained
from lapselab.experiments.designs.file import CALIBRATION
from lapselab.experiments.designs.folder import VisitFolder, check_protocol, enrolled
from lapselab.experiments.reporting.files import LIVE_PREFIX


class LiveVisit:
    """Its constructor refuses a bad design or folder, and touches no device."""

    def __init__(self, config: JobConfig) -> None:
        self.config, self.options = config, config.options(LiveOptions)
        self.design = config.design()
        if self.options.participant == "anonymous":
            raise LapselabError("An experiment has to tell its people apart. Add participant=CODE.")
        if not any(one.startswith("out=") for one in config.overrides):
            raise LapselabError("All participants of an experiment share one folder. Name it with out=DIR.")
        self.sessions = ({CALIBRATION: self.design.calibration} if self.design.calibration else {}) | dict(
            self.design.arms
        )
        for arm in self.sessions.values():
            check_options(self.options, arm)
        check_protocol(config.out, self.design)

    def execute(self) -> None:
        design, options = self.design, self.options
        process.begin_work()
        made_up = sorted({one.kind for arm in design.arms.values() for one in arm.scenario.streams})
        warn(design.warnings)
        if made_up and not options.simulated_answers:
            warn(
                [
                    f"The {', '.join(made_up)} will be synthetic, not this person's. If that is wrong, press "
                    "Ctrl-C and set sensors."
                ]
            )
        with ExitStack() as opened:
            # Devices come first, so that a visit which cannot begin takes no place in the counterbalancing.
            room = Room(options, design.first, opened, autostart=options.simulated_answers)
            folder = opened.enter_context(enrolled(self.config.out, design, options.participant))
            planned = [CALIBRATION] * bool(design.calibration) + folder.order
            if not (due := [name for name in planned if name not in folder.finished()]):
                raise LapselabError(
                    f"{folder.participant} has finished every arm, and nothing is done twice."
                )
            if len(due) < len(planned):
                tell(
                    f"{folder.participant} has finished {len(planned) - len(due)} of {len(planned)} parts, "
                    "and goes on."
                )
            if design.calibration and CALIBRATION not in due:
                self.sessions |= design.calibrated(_recording_in(folder.finished()[CALIBRATION]))
            for name in due:
                tell(f"Part {planned.index(name) + 1} of {len(planned)} is next.")
                self._session(room, folder, name, more_to_come=name != due[-1])
        tell(
            f"{folder.participant} has finished. For the group: lapselab analyse "
            f"{pasteable(f'data.path={self.config.out}')}"
        )

    def _session(self, room: Room, folder: VisitFolder, name: str, more_to_come: bool) -> None:
        arm, (number, out) = self.sessions[name], folder.next_attempt(name)
        seeds = Seeds(self.options.seed, day=number, cohort=f"live {folder.participant}")
        settings = {
            **arm.config.settings,
            "participant": folder.participant,
            "out": str(out),
            "design": self.options.design,
            "mlflow_experiment": self.options.mlflow_experiment,
        }
        config = replace(self.config, settings=settings, names=arm.config.names, out=out)
        done = room.record(arm, config, seeds, more_to_come)
        failure = done.failure
        if done.stopped and not failure:
            failure = LapselabError(
                "It was stopped, so it does not count. The same command goes on from there."
            )
        if name == CALIBRATION and not failure:
            failure = self._calibrate(out)
        about = {
            "name": name,
            "finished": not failure,
            "measures": done.measures,
            "n_decisions": done.n_decisions,
        }
        result = replace(done.result, details={**done.result.details, "session": about})
        try:
            result.write(out)
            tell(f"That part is saved in {folder.path}, as number {number}.")
            track(replace(result, tags={"design": self.design.name, "arm": name}), config, failure)
        finally:
            if failure:  # It comes first: after a full disk, the report fails too.
                raise failure

    def _calibrate(self, out: Path) -> LapselabError | None:
        try:
            arms = self.design.calibrated(_recording_in(out))
        except LapselabError as error:
            return LapselabError(f"The calibration does not count, and the same command repeats it. {error}")
        for name, arm in arms.items():
            if arm is not self.design.arms[name] and isinstance(arm.estimator, Trained):
                save_model(arm.estimator, out / "models" / name)
        self.sessions |= arms
        return None


def _recording_in(out: Path) -> Path:
    if found := sorted((out / "sessions").glob(f"{LIVE_PREFIX}*.xdf")):
        return found[0]
    raise LapselabError(f"The calibration's recording is no longer in {out / 'sessions'}. Put it back.")
