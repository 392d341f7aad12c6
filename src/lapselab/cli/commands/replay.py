"""`lapselab replay`: what an estimator and a policy would have made of a recording."""

from pathlib import Path

from lapselab.cli.config import JobConfig, Output
from lapselab.core.flow import Target
from lapselab.core.protocols import Policy
from lapselab.core.settings import settings
from lapselab.experiments.data.one_session import OneSession
from lapselab.experiments.provenance import training_record_of
from lapselab.experiments.replay import Replay, ReplayOptions
from lapselab.experiments.reporting.result import Result
from lapselab.sim.tasks.task import Task


@settings
class Options(Output, ReplayOptions):
    target: Target | None
    model: str | None
    save_sessions: bool


class ReplayJob:
    def __init__(self, config: JobConfig) -> None:
        options, source = config.options(Options), config.section("data", OneSession)
        estimator = config.check_ready(config.estimator())
        for_errors = (options.target or training_record_of(estimator).get("target")) == "error"
        tape, self.recordings = source.open(
            estimator.kinds, for_errors, needs_trials=options.target == "error"
        )
        task = config.part("task", Task) if config.settings.get("task") else None
        self._replay = Replay(
            tape, estimator, config.part("policy", Policy), task, options, config, for_errors
        )
        self._saves = options.save_sessions

    def execute(self, folder: Path) -> Result:
        return self._replay.run(folder, self._saves)
