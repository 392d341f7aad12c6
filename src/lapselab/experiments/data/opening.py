"""A data set, opened for one estimator."""

from collections.abc import Sequence

from lapselab.core.errors import LapselabError, check_type
from lapselab.core.protocols import Estimator
from lapselab.experiments.checks import check_baseline, check_target, start_checked
from lapselab.experiments.config import Config, Options
from lapselab.experiments.data.base import DataSet, OpenData, Request
from lapselab.experiments.data.simulated import Simulated
from lapselab.experiments.description import settings_of
from lapselab.experiments.provenance import is_model, training_record_of
from lapselab.recordings.names import key_of


def check_data(data: object) -> None:
    wanted = "a data set: lapselab.Recordings(path), Eegmat(folder) or Simulated(scenario)"
    check_type("data", data, DataSet, wanted)


def open_for(estimator: Estimator, data: DataSet, options: Options, config: Config, cohort: str) -> OpenData:
    """Refuse data that this estimator cannot read. A model brings its own target."""
    check_target(estimator, options.target)
    record = training_record_of(estimator)
    target, task_name = options.target or record.get("target"), config.names.get("task", "")
    opened = data.open(
        Request(
            estimator.kinds, target, options.baseline_s, options.seed, cohort, task_name, estimator.window_s
        )
    )
    if estimator.locked_to == "response" and not opened.summary.has_reaction_times:
        raise LapselabError("estimator.locked_to=response needs reaction times, and the trials have none.")
    start_checked(estimator, opened.streams, opened.summary.warnings)
    check_baseline(estimator, opened.summary.baseline_s)
    _check_classes(record.get("classes", ()), opened.summary.class_names)
    return opened


def described(data: DataSet, options: Options, estimator: Estimator) -> Config:
    """The settings that the command line would have had for these objects."""
    if not isinstance(data, Simulated):
        return Config.describing(options, None, data=data, estimator=estimator)
    config = Config.describing(options, data.scenario, estimator=estimator)
    own = {key: value for key, value in settings_of(data).items() if key != "scenario"}
    baseline_s = options.baseline_s or config.settings["baseline_s"]
    given = {"data": own, "baseline_s": baseline_s, "n_operators": data.n_operators}
    config = Config({**config.settings, **given}, {**config.names, "data": "simulated"})
    return config.asking_for("model") if is_model(estimator) else config


def _check_classes(trained: Sequence[str], given: Sequence[str]) -> None:
    places = {key_of(name): place for place, name in enumerate(trained)}
    if any(places.get(key_of(name), place) != place for place, name in enumerate(given)):
        raise LapselabError(
            f"The model's classes are {', '.join(trained)}, and these data have {', '.join(given)}. Put them "
            "in its order with data.classes."
        )
