import shutil
import socket
import subprocess
import sys
import time
from unittest import mock

import psutil
import pytest
from playwright.sync_api import sync_playwright
from support import QUIET_CHROMIUM, lapselab, listens, refusal, results_in, write_eegmat


def test_ui_serves_the_store_on_loopback(study, home, monkeypatch):
    monkeypatch.setattr("os.execv", start := mock.Mock(side_effect=SystemExit))
    monkeypatch.setattr("subprocess.call", start)
    with socket.create_server(("127.0.0.1", 0)) as taken:
        port = taken.getsockname()[1]
        assert "--port" in refusal("ui", "--port", port)
    assert f"http://127.0.0.1:{port}/" in lapselab("ui", "--port", port)
    server = " ".join(start.call_args.args[-1])
    assert f"{(home / 'mlflow.db').as_posix()} --host 127.0.0.1 --port {port} --workers 1" in server


def test_ui_without_a_store_says_so(tmp_path, monkeypatch):
    monkeypatch.setenv("MLFLOW_TRACKING_URI", f"sqlite:///{tmp_path / 'none.db'}")
    assert "no tracked runs" in refusal("ui")


@pytest.mark.slow
def test_its_first_address_shows_the_scores_with_the_best_on_top(tmp_path, monkeypatch, undrawn):
    if not (chromium := shutil.which("chromium")):
        pytest.skip("needs Chromium")
    monkeypatch.setenv("MLFLOW_TRACKING_URI", f"sqlite:///{(tmp_path / 'mlflow.db').as_posix()}")
    data = f"data.path={write_eegmat(tmp_path / 'data')}", "estimator.channels=[O1]", "jobs=1"
    for name in ("band_power", "alpha_power"):
        lapselab("evaluate", *data, f"estimator={name}", f"out={tmp_path / name}")
    with socket.create_server(("127.0.0.1", 0)) as taken:
        port = taken.getsockname()[1]
    server = psutil.Popen(
        [sys.executable, "-m", "lapselab", "ui", f"--port={port}"], stdout=subprocess.PIPE, text=True
    )
    try:
        address = next(line for line in server.stdout if "http" in line).split()[-1]
        while not listens(port):
            assert server.poll() is None
            time.sleep(0.2)
        with sync_playwright() as playwright:
            page = playwright.chromium.launch(executable_path=chromium, args=QUIET_CHROMIUM).new_page()
            page.set_default_timeout(120_000)
            page.set_viewport_size({"width": 1600, "height": 900})
            page.goto(address)
            page.locator('[row-index="0"]', has_text="band_power").first.wait_for()
            shown = page.locator('[row-index="1"] [col-id="metrics.`balanced_accuracy`"]').inner_text()
    finally:
        for one in [*server.children(recursive=True), server]:
            one.kill()
        server.communicate()
    assert float(shown) == pytest.approx(results_in(tmp_path / "alpha_power")["metrics"]["balanced_accuracy"])
