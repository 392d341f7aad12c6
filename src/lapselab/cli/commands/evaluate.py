"""`lapselab evaluate`: scores of an estimator on data that it has not seen."""

from pathlib import Path

from lapselab.cli.commands.data_options import data_set, unused_by
from lapselab.cli.config import Common, JobConfig
from lapselab.core.settings import settings
from lapselab.experiments.evaluation.cross_validation import Evaluation
from lapselab.experiments.evaluation.methods import EvaluationOptions
from lapselab.experiments.reporting.result import Result


@settings
class EvaluateOptions(Common, EvaluationOptions):
    model: str | None


class EvaluateJob:
    def __init__(self, config: JobConfig) -> None:
        options = config.options(EvaluateOptions)
        data = data_set(config, options)
        self._evaluation = Evaluation(config.estimator(), data, options, config)
        self.recordings = self._evaluation.data.files
        self.unused = [
            *unused_by(self._evaluation.data),
            *["gap_s"] * (options.split != "block"),
            *["smoothing_s"] * (options.split == "block" or self._evaluation.data.summary.target == "error"),
        ]

    def execute(self, folder: Path) -> Result:
        return self._evaluation.run()
