"""`lapselab compare`: tracked runs, ranked within groups that met the same data in the same way."""

import json
import tempfile
from collections.abc import Iterator
from pathlib import Path
from typing import Literal

from lapselab.cli import store
from lapselab.cli.config import JobConfig, Output
from lapselab.core.errors import LapselabError, unknown_name
from lapselab.core.settings import settings
from lapselab.experiments.comparison import compare
from lapselab.experiments.config import Config
from lapselab.experiments.ranking import Entry
from lapselab.experiments.reporting.result import Result


@settings
class CompareOptions(Output):
    metric: Literal["balanced_accuracy", "auc", "pr_auc", "brier"]
    sweep: str | None


class CompareJob:
    def __init__(self, config: JobConfig) -> None:
        self.options, self._config = config.options(CompareOptions), config
        store.check_exists()

    def execute(self, folder: Path) -> Result:
        entries = list(_entries(self.options.mlflow_experiment, self.options.sweep))
        if not (known := [entry for entry in entries if entry]):
            raise LapselabError(
                "The store holds no finished run or evaluation to compare"
                + f" in the sweep {self.options.sweep}" * bool(self.options.sweep)
                + "."
            )
        return compare(known, self.options.metric, entries.count(None), self._config)


def _entries(experiment_name: str, sweep: str | None) -> Iterator[tuple[Entry, Config] | None]:
    """Newest first, each with its run's settings, and None for a run whose files are gone."""
    from mlflow.exceptions import MlflowException

    client = store.connect()
    if not (experiment := client.get_experiment_by_name(experiment_name)):
        raise unknown_name(
            "mlflow_experiment", experiment_name, [one.name for one in client.search_experiments()]
        )
    for run in store.finished_runs(client, [experiment.experiment_id]):
        if "group" in run.data.tags and sweep in (None, run.data.tags.get("sweep")):
            try:
                with tempfile.TemporaryDirectory() as scratch:
                    path = Path(client.download_artifacts(run.info.run_id, "results.json", scratch))
                    results = json.loads(path.read_bytes())
            except (MlflowException, OSError, ValueError):
                yield None
                continue
            config = Config(results["settings"], results["choices"])
            yield from (
                (Entry(**one), config) for one in (results["entry"], *results.get("other_entries", ()))
            )
