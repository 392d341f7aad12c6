import json
import os
import socket
import subprocess
import sys
import time
from contextlib import contextmanager, suppress
from pathlib import Path

import psutil
import pytest
from support import TINY_STUDY, lapselab, listens, results_in


@contextmanager
def mlflow_server(folder):
    with socket.create_server(("127.0.0.1", 0)) as taken:
        port = taken.getsockname()[1]
    command = [sys.executable, "-m", "mlflow", "server", "--backend-store-uri", "sqlite:///server.db"]
    command += ["--host", "127.0.0.1", "--port", str(port), "--workers", "1"]
    environment = {name: value for name, value in os.environ.items() if name != "MLFLOW_TRACKING_URI"}
    environment["MLFLOW_SERVER_ENABLE_JOB_EXECUTION"] = "false"
    folder.mkdir()
    with (folder / "log").open("w") as log:
        server = psutil.Popen(command, cwd=folder, env=environment, stdout=log, stderr=subprocess.STDOUT)
    try:
        deadline = time.monotonic() + 300
        while not listens(port):
            assert server.poll() is None and time.monotonic() < deadline, (folder / "log").read_text()
            time.sleep(0.1)
        yield f"http://127.0.0.1:{port}"
    finally:
        for one in [server, *server.children(recursive=True)] if server.poll() is None else []:
            with suppress(psutil.NoSuchProcess):
                one.kill()
        server.wait()


@pytest.mark.slow
def test_a_server_gets_the_settings_metrics_and_files_but_no_sessions(tmp_path, monkeypatch):
    from mlflow import MlflowClient

    out = tmp_path / "out"
    with mlflow_server(tmp_path / "server") as uri:
        monkeypatch.setenv("MLFLOW_TRACKING_URI", uri)
        lapselab("run", *TINY_STUDY, "seed=3", "controls=[none]", "save_sessions=true", f"out={out}")
        client = MlflowClient(uri)
        (run,) = client.search_runs([client.get_experiment_by_name("lapselab").experiment_id])
        assert (run.info.status, run.info.artifact_uri.partition(":")[0]) == ("FINISHED", "mlflow-artifacts")
        assert {"seed": "3", "policy": "ocldm", "n_operators": "2"}.items() <= run.data.params.items()
        assert run.data.metrics == results_in(out)["metrics"]
        logged = {one.path for one in client.list_artifacts(run.info.run_id)}
        assert {"results.json", "report.html", "trials.csv", "actions.csv", "plots"} <= logged
        fetched = client.download_artifacts(run.info.run_id, "results.json", str(tmp_path))
        assert json.loads(Path(fetched).read_bytes()) == results_in(out)
        data = "data=simulated", "task.duration_s=60", "sensors/eeg=dry_occipital", "n_operators=2", "jobs=1"
        lapselab("train", *data, "register=remote", f"out={tmp_path / 'trained'}")
        assert "a saved model" in lapselab(
            "evaluate", *data, "model=models:/remote/latest", f"out={tmp_path / 'scores'}"
        )
    assert list(out.rglob("*.xdf")) and not list((tmp_path / "server").rglob("*.xdf"))
