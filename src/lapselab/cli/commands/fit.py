"""`lapselab fit`: a population like a study's people, in out/population."""

from pathlib import Path

from lapselab.cli.config import Common, JobConfig
from lapselab.core.errors import LapselabError
from lapselab.core.protocols import Policy
from lapselab.core.settings import settings
from lapselab.experiments.data.base import DataSet
from lapselab.experiments.data.simulated import Simulated
from lapselab.experiments.fit.run import Fit, FitOptions
from lapselab.experiments.reporting.result import Result


@settings
class Options(FitOptions, Common):
    model: str | None


class FitJob:
    def __init__(self, config: JobConfig) -> None:
        options, data = config.options(Options), config.part("data", DataSet)
        if "task" not in config.settings:
            raise LapselabError("Name the task that these people did, as in task=flanker.")
        if isinstance(data, Simulated):
            raise LapselabError(
                "data=simulated would be the very people that the fit starts from. Save other people's "
                "sessions with lapselab run, and name them with data=recordings."
            )
        scenario, policy = config.scenario(options.baseline_s), config.part("policy", Policy)
        self._fit = Fit(data, scenario, config.estimator(), policy, options, config)
        self.recordings = self._fit.matching.data.files
        self.unused = ["estimator"] * (not policy.reads_estimates)

    def execute(self, folder: Path) -> Result:
        return self._fit.run()
