"""A store that has moved, or does not answer."""

import http.server
import shutil
import socket
import threading
from base64 import b64encode
from unittest import mock

import pytest
from support import TINY_STUDY, attempt, lapselab, refusal, results_in, tracked_runs

from lapselab.core.text import without_passwords


@pytest.mark.slow
@pytest.mark.parametrize("move", [shutil.move, shutil.copytree])
def test_a_moved_or_copied_folder_keeps_its_runs_and_models_and_gets_the_new_ones(
    move, tmp_path, monkeypatch, undrawn
):
    old, new = tmp_path / "old é", tmp_path / "new 100%"
    old.mkdir()
    monkeypatch.delenv("MLFLOW_TRACKING_URI")
    monkeypatch.chdir(old)
    data = "data=simulated", "task.duration_s=60", "sensors/eeg=dry_occipital", "n_operators=2", "jobs=1"
    lapselab("train", *data, "register=own")
    lapselab("run", *TINY_STUDY)
    monkeypatch.chdir(tmp_path)
    move(old, new)
    monkeypatch.chdir(new)
    before = sorted(old.rglob("*"))
    lapselab("evaluate", *data, "model=models:/own/1")
    lapselab("compare", "out=ranking")
    assert results_in("ranking")["metrics"]["n_runs"] == 2 and sorted(old.rglob("*")) == before
    assert all(
        run.info.artifact_uri.startswith(new.as_uri()) for run in tracked_runs(store=new / "mlflow.db")
    )


@pytest.mark.parametrize("command", [("run", *TINY_STUDY), ("compare",), ("ui",)])
def test_a_server_that_is_not_there_is_named_without_its_password(command, monkeypatch):
    with socket.create_server(("127.0.0.1", 0)) as taken:
        port = taken.getsockname()[1]
    monkeypatch.setenv("MLFLOW_HTTP_REQUEST_MAX_RETRIES", "0")
    monkeypatch.setenv("MLFLOW_TRACKING_URI", f"http://ada:s3/cr@t@127.0.0.1:{port}")
    message = refusal(*command)
    assert f"http://127.0.0.1:{port}: Connection refused" in message and "s3" not in message


@pytest.mark.parametrize("login", ["ann@lab:s3cret", "ann:my s3cret", "ann:12/s3cret/x", "ann:a@s3cret"])
def test_a_database_is_named_without_its_login(login, monkeypatch):
    monkeypatch.setattr("sqlalchemy.create_engine", mock.Mock(side_effect=ValueError(f"No host {login}")))
    monkeypatch.setenv("MLFLOW_TRACKING_URI", f"postgresql://{login}@127.0.0.1/runs?sslpassword=s3cret")
    assert "store postgresql://127.0.0.1/runs: No host" in (message := refusal("compare"))
    assert "s3cret" not in message


def test_a_server_that_never_answers_is_given_up_and_had_been_sent_the_login(monkeypatch):
    logins, released = [], threading.Event()

    class Silent(http.server.BaseHTTPRequestHandler):
        def do_GET(self):
            logins.append(self.headers["Authorization"])
            released.wait(60)

    monkeypatch.setattr("lapselab.cli.store.PATIENCE_S", 1.0)
    with http.server.HTTPServer(("127.0.0.1", 0), Silent) as server:
        (serving := threading.Thread(target=server.handle_request)).start()
        monkeypatch.setenv("MLFLOW_TRACKING_URI", f"http://ada:p%40ss@127.0.0.1:{server.server_port}")
        assert "no answer in 1 s" in refusal("compare")
        released.set()
        serving.join()
    assert logins == [f"Basic {b64encode(b'ada:p@ss').decode()}"]


def test_a_password_among_the_settings_is_neither_printed_nor_tracked(tmp_path):
    outcome = attempt("evaluate", "data.url='ftp://ada:hunter2@127.0.0.1/eeg'", f"out={tmp_path}")
    (run,) = tracked_runs(tmp_path)
    assert run.data.params["data.url"] == "ftp://ada:***@127.0.0.1/eeg" and outcome.code
    assert "hunter2" not in f"{outcome}{run.data.tags}"


@pytest.mark.parametrize(
    ("given", "shown"),
    [
        ("at postgresql://ada:a/b@c@host:5432/runs now", "at postgresql://ada:***@host:5432/runs now"),
        ("mysql://host/runs?user=ada&password=abc&ssl=1", "mysql://host/runs?user=ada&password=***&ssl=1"),
        ("http://127.0.0.1:5000/#/a?token=abc models:/net@best https://host:8443/v1@2.zip", None),
    ],
)
def test_only_passwords_are_starred(given, shown):
    assert without_passwords(given) == (shown or given)
