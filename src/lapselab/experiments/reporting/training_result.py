"""What `lapselab train` says of a new model."""

from pathlib import Path

from lapselab.estimators.classifiers.base import loss_curves
from lapselab.estimators.trained import Trained
from lapselab.experiments.config import Config
from lapselab.experiments.data.base import OpenData
from lapselab.experiments.reporting.data_sections import data_sections
from lapselab.experiments.reporting.page import Report
from lapselab.experiments.reporting.result import Result
from lapselab.experiments.reporting.wording import what_it_does


def training_result(model: Trained, data: OpenData, saved_in: Path, config: Config) -> Result:
    summary, names = data.summary, config.names
    name, n_people, counts = (model.training_record[key] for key in ("estimator", "n_people", "n_windows"))
    ability = what_it_does(summary.target, model.delay_s if model.locked_to == "response" else None)
    classes, unit = (
        summary.names_of_classes(len(counts)),
        "Trials" if summary.target == "error" else "Windows",
    )
    same_data = f"data={names['data']}" + f" task={names['task']}" * bool(data.scenario)
    whose = ""
    if data.scenario and (population := config.population()):
        same_data += f" population={config.settings['population']}"
        whose = f"{population.description} "
    report = Report(
        title=f"lapselab train: {name} on {summary.name}",
        answer=f"{name} was trained on {summary.head_count(n_people)}, and {ability}.",
        basis=f"{whose}Training gives no score. Get one on other people with: lapselab evaluate "
        f"model={saved_in} {same_data}",
        summary=[{"Class": one, unit: str(count)} for one, count in zip(classes, counts, strict=False)],
        sections=data_sections(summary),
    )
    metrics = {"n_people": n_people, "n_windows": sum(counts)}
    curves = {key: dict(enumerate(one.tolist(), 1)) for key, one in loss_curves(model.weights).items()}
    return Result(command="train", config=config, report=report, metrics=metrics, curves=curves)
