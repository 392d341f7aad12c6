"""The MLflow store: where it is, and a connection that fails quickly and plainly."""

from __future__ import annotations

import logging
import os
import re
import threading
from collections.abc import Callable, Iterator
from contextlib import contextmanager, nullcontext
from pathlib import Path
from typing import TYPE_CHECKING
from urllib.parse import unquote

from filelock import FileLock

from lapselab.cli import migrations
from lapselab.core.errors import LapselabError
from lapselab.core.text import without_passwords

if TYPE_CHECKING:
    from mlflow import MlflowClient
    from mlflow.entities import Run

USUAL_EXPERIMENT = "lapselab"
SQLITE = "sqlite:///"
PATIENCE_S = 8.0
DATABASES = ("postgresql", "mysql", "mssql")


def store_uri() -> str:
    """Absolute, so that it means the same in every worker."""
    uri = os.environ.get("MLFLOW_TRACKING_URI") or f"{SQLITE}mlflow.db"
    return SQLITE + Path(uri.removeprefix(SQLITE)).resolve().as_posix() if uri.startswith(SQLITE) else uri


def store_file() -> Path | None:
    uri = store_uri()
    return Path(uri.removeprefix(SQLITE)) if uri.startswith(SQLITE) else None


def fix_in_environment() -> None:
    """For MLflow and a launcher's processes. A login is taken out of a URL, which MLflow repeats freely."""
    scheme, _, rest = (uri := store_uri()).partition("://")
    login, _, server = rest.rpartition("@")
    if scheme in ("http", "https") and ":" in login:
        user, _, password = map(unquote, login.partition(":"))
        os.environ.update(MLFLOW_TRACKING_USERNAME=user, MLFLOW_TRACKING_PASSWORD=password)
        uri = f"{scheme}://{server}"
    os.environ["MLFLOW_TRACKING_URI"] = uri


def check_exists() -> None:
    """For a command that only reads, and so must not make a store."""
    if (file := store_file()) and not file.exists():
        raise LapselabError(f"There are no tracked runs here: {file} does not exist.")


@contextmanager
def store_errors(problem: str) -> Iterator[None]:
    try:
        yield
    except LapselabError:
        raise
    except Exception as error:  # MLflow lets through the errors of whichever database or server it uses.
        raise LapselabError(f"{problem}: {_without_secrets(_cause(error))}") from None


def _address() -> str:
    """The store's URI without its login and its query, either of which may hold a password."""
    scheme, separator, rest = store_uri().partition("://")
    return scheme + separator + rest.rpartition("@")[2].partition("?")[0]


def _without_secrets(message: str) -> str:
    """A driver may quote any piece of a password that it took for part of the address."""
    login, _, address = store_uri().partition("://")[2].rpartition("@")
    secrets = "" if store_file() else f"{login.partition(':')[2]} {address.partition('?')[2]}"
    for piece in sorted(re.findall(r"\w{3,}", f"{secrets} {unquote(secrets)}"), key=len, reverse=True):
        message = message.replace(piece, "***")
    return without_passwords(message)


def _cause(error: BaseException) -> str:
    """MLflow wraps a refused connection in four other errors."""
    below: BaseException | None = error
    while below:
        if isinstance(below, OSError) and below.strerror and not below.filename:
            return f"{below.strerror}."
        below = below.__cause__ or below.__context__
    return (str(error).strip() or type(error).__name__).splitlines()[0][:500]


def connect() -> MlflowClient:
    """A client of the store, which has been brought up to date if it was moved or is from an old release."""
    from mlflow import MlflowClient

    logging.getLogger("mlflow").setLevel(logging.WARNING)
    with _opening():
        if not (file := store_file()):
            _check_answers(store_uri())
        client = MlflowClient(store_uri())
        if file:
            migrations.follow_move(file)
        migrations.add_mlflow_models(client, USUAL_EXPERIMENT)
        return client


def open_experiment(name: str) -> tuple[MlflowClient, str]:
    """The client and the experiment's id. It is made, or taken out of the bin, if need be."""
    client, file = connect(), store_file()
    with _opening():
        experiment = client.get_experiment_by_name(name)
        if experiment is None:
            artifacts = (file.parent / migrations.FILES).as_uri() if file else None
            # The tag makes MLflow's pages open on the runs, not on their pages for language models.
            tags = {"mlflow.experimentKind": "custom_model_development"}
            return client, client.create_experiment(name, artifacts, tags)
        if experiment.lifecycle_stage != "active":
            client.restore_experiment(experiment.experiment_id)
        return client, experiment.experiment_id


def finished_runs(client: MlflowClient, experiment_ids: list[str]) -> Iterator[Run]:
    """Newest first."""
    token = None
    while True:
        page = client.search_runs(experiment_ids, "attributes.status = 'FINISHED'", page_token=token)
        yield from page
        if not (token := page.token):
            return


@contextmanager
def _opening() -> Iterator[None]:
    """Processes that create one SQLite store together corrupt it."""
    file = store_file()
    with (
        store_errors(f"Cannot open the MLflow store {file or _address()}"),
        FileLock(f"{file}.lock") if file else nullcontext(),
    ):
        yield


def _check_answers(uri: str) -> None:
    """Left to itself, MLflow tries a dead server or database for minutes."""
    import sqlalchemy
    from mlflow import MlflowClient

    if uri.startswith(DATABASES):
        _in_time(lambda: sqlalchemy.create_engine(uri, poolclass=sqlalchemy.NullPool).connect().close())
    elif uri.startswith(("http://", "https://")):
        _in_time(lambda: MlflowClient(uri).get_experiment_by_name(USUAL_EXPERIMENT))


def _in_time(ask: Callable[[], object]) -> None:
    failures: list[BaseException] = []

    def attempt() -> None:
        try:
            ask()
        except BaseException as error:
            failures.append(error)

    (thread := threading.Thread(target=attempt, daemon=True)).start()
    thread.join(PATIENCE_S)
    if failures:
        raise failures[0]
    if thread.is_alive():
        raise TimeoutError(f"It gave no answer in {PATIENCE_S:g} s.")
