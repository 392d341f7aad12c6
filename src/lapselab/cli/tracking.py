"""Runs in MLflow."""

from __future__ import annotations

import json
import math
import re
import time
from collections.abc import Collection, Iterator, Sequence
from contextlib import contextmanager, suppress
from importlib.metadata import version
from pathlib import Path
from typing import TYPE_CHECKING

from lapselab.cli import migrations, registry, run_record
from lapselab.cli.config import JobConfig
from lapselab.cli.pyfunc import log_model
from lapselab.cli.store import open_experiment, store_errors
from lapselab.core.errors import LapselabError
from lapselab.core.text import without_passwords
from lapselab.experiments.reporting.files import MADE_BY, PRODUCTS
from lapselab.experiments.reporting.result import Result

if TYPE_CHECKING:
    from mlflow import MlflowClient

DIGEST_LENGTH = 12


class Run:
    def __init__(self, config: JobConfig) -> None:
        self._config, self._is_described = config, False
        self.client, experiment_id = open_experiment(config.mlflow_experiment)
        tags = {
            "command": config.command,
            "version": version("lapselab"),
            "format_version": str(migrations.FORMAT_VERSION),
        }
        if config.sweep:
            tags |= {"sweep": config.sweep, "job": config.out.name}
        name = without_passwords(run_record.run_name(config))[:250]
        with store_errors("Cannot begin a run in the MLflow store"):
            self.id: str = self.client.create_run(experiment_id, tags=tags, run_name=name).info.run_id
            self.client.log_param(self.id, "out", str(config.out.resolve()))

    def describe(self, unused: Collection[str] = ()) -> None:
        """Log the settings once, without those that the job found `unused`."""
        from mlflow.entities import Param

        if self._is_described:
            return
        self._is_described, applied = True, run_record.applied_settings(self._config, {*unused, "out"})
        # Two names can become one key, as sensors/eeg and sensors.eeg do, and MLflow refuses repeats.
        texts = {_key(name): without_passwords(str(value))[:6000] for name, value in applied.items()}
        with store_errors("Cannot write to the MLflow store"):
            self.client.log_batch(self.id, params=[Param(*pair) for pair in texts.items()])

    def log(self, result: Result, recordings: Sequence[Path] = (), upload_signals: bool = False) -> None:
        config = self._config
        self.describe()
        with store_errors(f"The results are saved in {config.out}, but MLflow did not take them"):
            self._log_numbers(result)
            self._log_data(run_record.data_record(config, recordings))
            for name in PRODUCTS:
                # Any other job may find a model in its `out`, and did not make it.
                if not (config.out / name).exists() or MADE_BY.get(name, config.command) != config.command:
                    continue
                if name == "model":
                    self._log_model(config.out / name)
                # Raw signals are large and personal, so they stay in `out` alone, unless the user asks.
                elif name != "sessions" or upload_signals:
                    self.client.log_artifact(self.id, str(config.out / name))

    def _log_numbers(self, result: Result) -> None:
        from mlflow.entities import Metric, RunTag

        now_ms = int(time.time() * 1000)
        metrics = [
            Metric(_key(name), value, now_ms, step)
            for name, curve in (
                {name: {0: one} for name, one in result.metrics.items()} | {**result.curves}
            ).items()
            for step, value in curve.items()
            if math.isfinite(value)
        ]
        tags = {"mlflow.note.content": f"{result.report.answer}\n\n{result.report.basis}", **result.tags}
        if self._config.is_trial:  # The best of them owes part of its score to having been chosen.
            tags["tuning"] = "trial"
        elif result.entry:
            tags["group"] = result.entry.group
        self.client.log_batch(self.id, metrics=metrics, tags=[RunTag(*tag) for tag in tags.items()])

    def _log_data(self, data: run_record.DataRecord) -> None:
        from mlflow.entities import Dataset, DatasetInput, InputTag

        kind, place = ("http", "url") if "://" in data.source else ("local", "uri")
        source = {place: without_passwords(data.source)} if data.source else {"tags": {"simulated": "true"}}
        dataset = Dataset(
            data.name[:500], data.digest[:DIGEST_LENGTH], kind if data.source else "code", json.dumps(source)
        )
        self.client.log_inputs(
            self.id, [DatasetInput(dataset, [InputTag("mlflow.data.context", data.context)])]
        )

    def _log_model(self, folder: Path) -> None:
        model_id, uri = log_model(self.client, self.id, folder), f"runs:/{self.id}/model"
        if name := self._config.settings.get("register"):
            uri = registry.register(self.client, name, self.id, model_id)
        print(f"Model: {uri}")


@contextmanager
def tracked(config: JobConfig) -> Iterator[Run | None]:
    if config.command == "compare":  # It is a view of the store, not a run.
        yield None
        return
    run = Run(config.as_applied())
    try:
        yield run
    except BaseException as error:
        status = "KILLED" if isinstance(error, KeyboardInterrupt) else "FAILED"
        with suppress(
            LapselabError
        ):  # The job's own failure comes first, and may be that the store has gone.
            run.describe()
            _end(run.client, run.id, status, str(error) or type(error).__name__)
        raise
    _end(run.client, run.id, "FINISHED")


def runs_of(config: JobConfig, status: str) -> list[str]:
    """The ids of the runs in this job's place in its sweep."""
    if config.command == "compare":
        return []
    client, experiment_id = open_experiment(config.mlflow_experiment)
    place = f"tags.sweep = '{config.sweep}' and tags.job = '{config.out.name}'"
    runs = client.search_runs([experiment_id], f"{place} and attributes.status = '{status}'")
    return [run.info.run_id for run in runs]


def end_abandoned(config: JobConfig, status: str, reason: str) -> None:
    """A process that is killed cannot end its own run."""
    for run_id in runs_of(config, "RUNNING"):
        _end(open_experiment(config.mlflow_experiment)[0], run_id, status, reason)


def retire_replaced(config: JobConfig) -> None:
    """Earlier runs of this job leave the sweep, so that its tag finds only what `out` holds."""
    for run_id in runs_of(config, "FINISHED"):
        open_experiment(config.mlflow_experiment)[0].delete_tag(run_id, "sweep")


def _end(client: MlflowClient, run_id: str, status: str, failure: str = "") -> None:
    with store_errors("Cannot end the run in the MLflow store"):
        if failure:
            client.set_tag(run_id, "failure", without_passwords(failure)[:5000])
        client.set_terminated(run_id, status)


def _key(name: str) -> str:
    return re.sub(r"[^\w. -]", "_", name.replace("/", "."))[:250]
