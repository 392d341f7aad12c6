"""`lapselab run`: simulated people under a policy and under its controls, or a design's rehearsal."""

from collections.abc import Callable, Sequence
from dataclasses import dataclass
from pathlib import Path
from typing import Any

from lapselab.cli.cache import shared
from lapselab.cli.config import Common, JobConfig
from lapselab.cli.fingerprint import of_part
from lapselab.core.digest import digest
from lapselab.core.protocols import Estimator, Policy
from lapselab.core.settings import settings
from lapselab.experiments.designs.rehearsal import Rehearsal, RehearsalOptions
from lapselab.experiments.reporting.result import Result
from lapselab.experiments.study.arms import YOKED
from lapselab.experiments.study.run import Study, StudyOptions

# The settings in which two jobs can differ, and still share a model or an unyoked control.
NOT_FOR_TRAINING = (
    *("policy", "controls", "curve", "curve_setting", "n_operators", "save_sessions"),
    *("randomise", "next_trials", "n_population_draws", "physiology"),
)
NOT_FOR_CONTROLS = (*NOT_FOR_TRAINING, "estimator", "model", "n_training_operators", "target")


@settings
class RunOptions(Common, StudyOptions, RehearsalOptions):
    design: str | None
    model: str | None
    save_sessions: bool


def job_of(config: JobConfig) -> "RunJob | RehearsalJob":
    return RehearsalJob(config) if config.settings["design"] else RunJob(config)


class RehearsalJob:
    def __init__(self, config: JobConfig) -> None:
        self._rehearsal = Rehearsal(config.design(), config.options(RunOptions), config.as_applied())
        self.recordings = [Path(config.settings["design"]).expanduser()]  # So that a sweep notices an edit.

    def execute(self, folder: Path) -> Result:
        return self._rehearsal.run()


class RunJob:
    def __init__(self, config: JobConfig) -> None:
        options = config.options(RunOptions)
        scenario, policy = config.scenario(options.baseline_s), config.part("policy", Policy)
        self._study = Study(scenario, config.estimator(), policy, options, config, config.population())
        arms = self._study.arms
        self.unused = [
            *["n_training_operators"] * (not self._study.trains),
            *["estimator", "target"] * (not arms.policy.reads_estimates),
            *["controls"] * (len(arms.names) == 1),
            *["curve"] * (not (options.curve_setting or set(YOKED) & set(arms.names))),
        ]
        self._saves, self._cache = options.save_sessions, _SweepCache(config) if config.scratch else None

    def execute(self, folder: Path) -> Result:
        return self._study.run(folder / "sessions" if self._saves else None, self._cache)


@dataclass(frozen=True)
class _SweepCache:
    config: JobConfig

    def model(self, name: str, make: Callable[[], Estimator]) -> Estimator:
        key = digest(of_part(self.config.settings, NOT_FOR_TRAINING), name)
        return shared(self.config.scratch, key, 1, lambda _: [make()])[0]

    def control(self, name: object, count: int, make: Callable[[range], Sequence[Any]]) -> Sequence[Any]:
        key = digest(of_part(self.config.settings, NOT_FOR_CONTROLS), name)
        return shared(self.config.scratch, key, count, make)
