"""`lapselab train`: one model from all of the data."""

from pathlib import Path

from lapselab.cli.commands.data_options import data_set, unused_by
from lapselab.cli.config import Common, JobConfig, Name
from lapselab.core.settings import settings
from lapselab.estimators.classifiers.base import loss_curves
from lapselab.estimators.persistence import save_model
from lapselab.experiments.evaluation.report import errors_deed
from lapselab.experiments.reporting.data_sections import data_sections
from lapselab.experiments.reporting.page import Report
from lapselab.experiments.reporting.result import Result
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
        model, data, names = self.training.run(), self.training.data, self.config.names
        save_model(model, folder / "model")
        name, n_people, counts = (
            model.training_record[key] for key in ("estimator", "n_people", "n_windows")
        )
        classes = data.summary.names_of_classes(len(counts))
        deed, unit = f"reads {data.summary.target}", "Windows"
        if data.summary.target == "error":
            unit = "Trials"
            deed = errors_deed(model.delay_s if model.locked_to == "response" else None)
        same_data = f"data={names['data']}" + f" task={names['task']}" * bool(data.scenario)
        report = Report(
            title=f"lapselab train: {name} on {data.summary.name}",
            answer=f"{name} was trained on {data.summary.head_count(n_people)}, and {deed}.",
            basis="Training gives no score. Get one on other people with: lapselab evaluate "
            f"model={self.config.out / 'model'} {same_data}",
            summary=[{"Class": one, unit: str(count)} for one, count in zip(classes, counts, strict=False)],
            sections=data_sections(data.summary),
        )
        metrics = {"n_people": n_people, "n_windows": sum(counts)}
        curves = {key: dict(enumerate(one.tolist(), 1)) for key, one in loss_curves(model.weights).items()}
        return Result(command="train", config=self.config, report=report, metrics=metrics, curves=curves)
