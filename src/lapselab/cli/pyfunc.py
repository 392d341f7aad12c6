"""A trained estimator as an MLflow model. Every stored model names this module as its loader."""

from __future__ import annotations

import shutil
import tempfile
from collections.abc import Mapping
from importlib.metadata import version
from pathlib import Path
from typing import TYPE_CHECKING, Any

import pandas as pd

from lapselab.core.brief import Brief
from lapselab.core.errors import LapselabError
from lapselab.core.flow import Block, Estimate, Item, Stream
from lapselab.core.seeds import Seeds
from lapselab.estimators.persistence import load_model, read_description
from lapselab.estimators.trained import Trained
from lapselab.experiments.checks import check_baseline
from lapselab.experiments.data.one_session import OneSession
from lapselab.recordings.read import USUAL_BASELINE_S
from lapselab.recordings.replay_source import Tape, tape_of
from lapselab.sim.replay import play

if TYPE_CHECKING:
    from mlflow import MlflowClient
    from mlflow.models import ModelSignature

OUTPUTS = {
    "time_s": "double",
    "risk": "double",
    "threshold": "double",
    "alarming": "boolean",
    "unavailable": "string",
}
PATH = "path"


def log_model(client: MlflowClient, run_id: str, folder: Path) -> str:
    """Log a saved model as `runs:/ID/model`, and among the experiment's models. Returns its id there."""
    import mlflow.pyfunc
    from mlflow.entities import LoggedModelOutput, LoggedModelStatus
    from mlflow.models import Model

    signature, experiment_id = _signature(read_description(folder)), client.get_run(run_id).info.experiment_id
    model_id: str = client.create_logged_model(experiment_id, "model", run_id).model_id
    with tempfile.TemporaryDirectory() as scratch:
        mlflow.pyfunc.save_model(
            scratch,
            loader_module=__name__,
            mlflow_model=Model(artifact_path="model", run_id=run_id, model_id=model_id, signature=signature),
            pip_requirements=[f"lapselab>={version('lapselab')}"],
        )
        shutil.copytree(folder, scratch, dirs_exist_ok=True)
        client.log_artifacts(run_id, scratch, "model")
        client.log_model_artifacts(model_id, scratch)
    client.log_outputs(run_id, [LoggedModelOutput(model_id, 0)])
    client.finalize_logged_model(model_id, LoggedModelStatus.READY)
    return model_id


def _signature(description: Mapping[str, Any]) -> ModelSignature:
    from mlflow.models import ModelSignature
    from mlflow.types import ColSpec, ParamSchema, ParamSpec, Schema

    channels = dict.fromkeys(name for stream in description["streams"] for name in stream["channels"])
    inputs = [*(("double", name) for name in channels), ("string", PATH)]
    rate_hz = max((stream["rate_hz"] for stream in description["streams"]), default=1.0)
    return ModelSignature(
        Schema([ColSpec(kind, name, required=False) for kind, name in inputs]),
        Schema([ColSpec(kind, name) for name, kind in OUTPUTS.items()]),
        ParamSchema([ParamSpec("rate_hz", "double", rate_hz), ParamSpec("baseline_s", "double", 0.0)]),
    )


class Predictor:
    """What `mlflow.pyfunc.load_model` wraps. It runs the ordinary loop, so its risks are a replay's.

    `predict(table)` plays one session, and returns a row per estimate with `time_s`, `risk`, `threshold`,
    `alarming` and `unavailable`. The table is one of these:

    - A row per sample and a column per channel in µV, µS or mm, as MNE's `raw.to_data_frame()` gives. All
      columns have one rate, which is the model's highest unless `params` gives `rate_hz`.
    - One row with a column `path`, for any recording that `replay` reads. Models that need the task's events
      take only this.

    The session begins with its baseline, which is the recording's own or 60 s, unless `params` gives
    `baseline_s`.
    """

    def __init__(self, estimator: Trained) -> None:
        self._estimator = estimator

    def get_raw_model(self) -> Trained:
        return self._estimator

    def predict(self, session: pd.DataFrame, params: Mapping[str, float]) -> pd.DataFrame:
        """One row per estimate. A `baseline_s` of 0 takes the recording's own, or else the usual one."""
        tape = self._recorded(session) if PATH in session else self._sampled(session, params["rate_hz"])
        baseline_s, rows = params["baseline_s"] or tape.baseline_s or USUAL_BASELINE_S, []
        check_baseline(self._estimator, baseline_s)
        if baseline_s >= tape.end.time_s:
            raise LapselabError(
                f"The session lasts {tape.end.time_s:g} s, and the first {baseline_s:g} s are its baseline. "
                "Give a longer one, or a shorter baseline_s among the params."
            )

        def keep(item: Item) -> None:
            if isinstance(item, Estimate):
                rows.append((item.time_s, item.risk, item.threshold, item.alarming, item.unavailable or ""))

        play(tape, self._estimator, None, baseline_s, Seeds(), tape.brief or Brief(), [keep])
        return pd.DataFrame(rows, columns=list(OUTPUTS))

    def _recorded(self, session: pd.DataFrame) -> Tape:
        if len(session) != 1:
            raise LapselabError(f"A prediction is of one session, and there are {len(session)} paths.")
        for_errors = self._estimator.training_record.get("target") == "error"
        return OneSession(path=session[PATH].iloc[0]).open(self._estimator.kinds, for_errors, False)[0]

    def _sampled(self, samples: pd.DataFrame, rate_hz: float) -> Tape:
        streams = self._estimator.trained_streams
        if self._estimator.locked_to or not streams:
            raise LapselabError(f"This model needs the task's events. Name a recording in a column {PATH}.")
        blocks = [
            Block(Stream(one.kind, own, rate_hz), 0.0, samples[list(own)].to_numpy(float).T)
            for one in streams
            if (own := tuple(name for name in one.channels if name in samples))
        ]
        if not blocks:
            wanted = ", ".join(name for one in streams for name in one.channels)
            raise LapselabError(f"Give a row for each sample, with the columns {wanted}; or a column {PATH}.")
        return tape_of([one.stream for one in blocks], blocks, blocks[0].end_s)


def _load_pyfunc(path: str) -> Predictor:
    return Predictor(load_model(path))
