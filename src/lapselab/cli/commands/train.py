"""`lapselab train`: one model from all of the data."""

from pathlib import Path

from lapselab.cli.commands.data_options import data_set, unused_by
from lapselab.cli.config import Common, JobConfig, Name
from lapselab.core.settings import settings
from lapselab.estimators.persistence import save_model
from lapselab.experiments.reporting.result import Result
from lapselab.experiments.reporting.training_result import training_result
from lapselab.experiments.training import Training


@settings
class TrainOptions(Common):
    register: Name | None

    def __post_init__(self) -> None:
        super().__post_init__()
        if set(self.register or "") & set("/:@%\\"):
            raise ValueError("register is a name that goes into a URI, so it has none of / : @ % \\.")


class TrainJob:
    def __init__(self, config: JobConfig) -> None:
        options, self.config = config.options(TrainOptions), config
        data = data_set(config, options)
        self.training = Training(config.estimator(), data, options, config)
        self.recordings, self.unused = self.training.data.files, unused_by(self.training.data)

    def execute(self, folder: Path) -> Result:
        save_model(model := self.training.run(), folder / "model")
        return training_result(model, self.training.data, self.config.out / "model", self.config)
