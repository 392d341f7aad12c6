"""What keeps an MLflow store whole after its folder has moved, or after lapselab has changed."""

from __future__ import annotations

import sqlite3
import tempfile
from contextlib import closing, suppress
from pathlib import Path
from typing import TYPE_CHECKING
from urllib.parse import urlparse
from urllib.request import url2pathname

from lapselab.cli.pyfunc import log_model
from lapselab.core.errors import LapselabError

if TYPE_CHECKING:
    from mlflow import MlflowClient

FORMAT_VERSION = 2
"""Of tracked runs. In version 1, a model was plain files, which MLflow could neither load nor register."""
FILES = "mlruns"
PLACES = (
    ("runs", "artifact_uri"),
    ("logged_models", "artifact_location"),
    ("model_versions", "source"),
    ("model_versions", "storage_location"),
)
"""The tables and columns in which MLflow keeps absolute paths, besides that of the experiments."""


def follow_move(store: Path) -> None:
    """Point a SQLite store to the files beside it, if it was moved or copied together with them."""
    here = store.parent / FILES
    with closing(sqlite3.connect(store, timeout=60)) as database, database:
        places = {place for (place,) in database.execute("SELECT artifact_location FROM experiments")}
        for old in places - {here.as_uri(), None}:
            if not (old.startswith("file:") and old.endswith(f"/{FILES}")):
                continue
            moved = [_repoint(database, table, column, old, here) for table, column in PLACES]
            if any(moved) or not Path(url2pathname(urlparse(old).path)).exists():
                update = "UPDATE experiments SET artifact_location = ? WHERE artifact_location = ?"
                database.execute(update, (here.as_uri(), old))


def _repoint(database: sqlite3.Connection, table: str, column: str, old: str, here: Path) -> int:
    """Files that stayed behind keep their place. Returns how many did not."""
    rows = database.execute(f"SELECT {column} FROM {table} WHERE instr({column}, ?) = 1", (f"{old}/",))
    rests = [place.removeprefix(old) for (place,) in rows]
    pairs = [(here.as_uri() + rest, old + rest) for rest in rests if (here / rest[1:]).exists()]
    database.executemany(f"UPDATE {table} SET {column} = ? WHERE {column} = ?", pairs)
    return len(pairs)


def add_mlflow_models(client: MlflowClient, experiment_name: str) -> None:
    """Make MLflow models of those of version 1. Their own files stay as they are."""
    from mlflow.exceptions import MlflowException

    if not (experiment := client.get_experiment_by_name(experiment_name)):
        return
    old = "tags.command = 'train' and tags.format_version = '1' and attributes.status = 'FINISHED'"
    for run in client.search_runs([experiment.experiment_id], old):
        # Files that are away, or a store that may only be read, stop no command. The next one tries again.
        with suppress(MlflowException, LapselabError, OSError), tempfile.TemporaryDirectory() as scratch:
            log_model(
                client, run.info.run_id, Path(client.download_artifacts(run.info.run_id, "model", scratch))
            )
            client.set_tag(run.info.run_id, "format_version", str(FORMAT_VERSION))
