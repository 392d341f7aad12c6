"""`lapselab live` from end to end, on the wall clock."""

import os
import signal
import subprocess
import sys
import threading
import time
from contextlib import contextmanager
from unittest import mock

import numpy as np
import pandas as pd
import pytest
import pyxdf
from lsl_senders import until
from support import attempt, lapselab, refusal, results_in, tracked_runs

from lapselab import AlphaPower, Block, Estimate, Ocldm, read_recording, replay
from lapselab.cli.tracking import Run

PLAYER = """
import sys, mne, pandas
from mne_lsl.player import PlayerLSL
opened, closed = (1e-6 * pandas.read_csv(path) for path in sys.argv[1:])
raw = mne.io.RawArray(opened.to_numpy(copy=True).T, mne.create_info(list(opened), 160, "eeg"), verbose=False)
with PlayerLSL(raw, chunk_size=8, name="eyes"):
    print("playing", flush=True)
    sys.stdin.readline()
    raw[:, :] = closed.to_numpy().T
    sys.stdin.read()
"""


@contextmanager
def process(*arguments, **options):
    with subprocess.Popen(
        [sys.executable, *map(str, arguments)], stdin=-1, stdout=-1, text=True, **options
    ) as child:
        try:
            yield child
        finally:
            child.kill()


def wait_for(child, text):
    assert any(text in line for line in child.stdout), f"It ended without saying '{text}'."


def streams_in(out):
    (path,) = (out / "sessions").iterdir()
    return {one["info"]["name"][0]: one for one in pyxdf.load_xdf(path, dejitter_timestamps=False)[0]}


@pytest.mark.slow
def test_real_eeg_from_a_player_brings_a_warning_when_the_eyes_close_and_replays_alike(real_data, tmp_path):
    opened, closed = (real_data / "eyes" / f"S004_{eyes}.csv" for eyes in ("open", "closed"))
    settings = ["estimator=alpha_power", "policy=ocldm", "baseline_s=8"]

    def close_the_eyes():
        """By the session's clock, however long it took to start."""
        until(lambda: list(tmp_path.rglob("*.xdf")), timeout_s=120)
        time.sleep(10.2)
        print(file=player.stdin, flush=True)

    with process("-c", PLAYER, opened, closed) as player:
        wait_for(player, "playing")
        threading.Thread(target=close_the_eyes, daemon=True).start()
        lapselab(
            "live", "task=monitor", "sensors=lsl", *settings, "task.duration_s=15", f"out={tmp_path / 'live'}"
        )
    eeg = streams_in(tmp_path / "live")["eeg"]
    rows_closed = set(map(tuple, pd.read_csv(closed).to_numpy()))
    closing_s = eeg["time_stamps"][[tuple(row) in rows_closed for row in eeg["time_series"].round(2)]][0]
    actions = pd.read_csv(tmp_path / "live" / "actions.csv")
    assert set(actions.action) == {"tone"}
    assert closing_s < actions.time_s.min() < closing_s + 5

    (path,) = (tmp_path / "live" / "sessions").iterdir()
    lapselab("replay", f"data.path={path}", *settings, "save_sessions=true", f"out={tmp_path / 'replay'}")
    pd.testing.assert_frame_equal(pd.read_csv(tmp_path / "replay" / "actions.csv"), actions)
    live, again = (streams_in(tmp_path / name)["estimates"]["time_series"] for name in ("live", "replay"))
    np.testing.assert_array_equal(again, live)
    assert tracked_runs(tmp_path / "live")[0].info.status == "FINISHED"


def test_open_eyes_bring_no_warning_for_longer_than_a_live_test_can_wait(real_data):
    (opened,), (closed,) = (
        read_recording(real_data / "eyes" / f"S004_{eyes}.csv", rate_hz=160).blocks(until_s=25)
        for eyes in ("open", "closed")
    )
    log = replay([opened, Block(closed.stream, 25.0, closed.samples)], AlphaPower(), Ocldm(), baseline_s=8)
    assert 25 < log.actions[0].time_s < 30


@pytest.fixture(scope="module")
def interrupted(tmp_path_factory):
    """A rehearsal that gets Ctrl-C, with a store that cannot be opened and a code that is no file name."""
    folder = tmp_path_factory.mktemp("interrupted")
    (folder / "mlflow.db").write_text("This is no database.")
    environment = os.environ | {"MLFLOW_TRACKING_URI": f"sqlite:///{folder / 'mlflow.db'}"}
    settings = ["task=stroop", "simulated_answers=true", "participant=../<b>=P ${1}", f"out={folder / 'out'}"]
    with process("-m", "lapselab", "live", *settings, env=environment, stderr=-1) as trial:
        wait_for(trial, "Recording to")
        time.sleep(2)
        trial.send_signal(signal.SIGINT)
        _, complaints = trial.communicate(timeout=120)
    return folder / "out", trial.returncode, complaints


@pytest.mark.slow
def test_ctrl_c_ends_a_trial_with_its_recording_and_its_report(interrupted):
    out, code, _ = interrupted
    duration_s, streams = results_in(out)["metrics"]["duration_s"], streams_in(out)
    assert code == 0 and duration_s > 0
    for name in ("eeg", "eda", "pupil"):
        assert streams[name]["time_stamps"][[0, -1]] == pytest.approx([0, duration_s], abs=0.1)
    assert "it was interrupted" in (out / "report.html").read_text()


@pytest.mark.slow
def test_a_trial_that_breaks_off_reports_what_came_before_and_still_fails(tmp_path, monkeypatch):
    def estimate(self, time_s):
        if time_s >= 2:
            raise RuntimeError("a bug")
        return Estimate(time_s, 0.5)

    monkeypatch.setattr("lapselab.AlphaPower.estimate", estimate)
    with pytest.raises(RuntimeError, match="a bug"):
        attempt("live", f"out={tmp_path}")
    results, (run,) = results_in(tmp_path), tracked_runs(tmp_path)
    assert results["answer"].startswith("The trial broke off") and results["metrics"]["duration_s"] == 2
    assert "a bug" in (tmp_path / "report.html").read_text()
    assert (run.info.status, run.data.tags["failure"], run.data.metrics["duration_s"]) == (
        "FAILED",
        "a bug",
        2,
    )
    assert streams_in(tmp_path)["eeg"]["time_stamps"][-1] > 1.5


@pytest.mark.slow
def test_a_tracking_failure_is_told_and_stops_nothing(interrupted):
    assert "is not tracked" in interrupted[2] and "Traceback" not in interrupted[2]


@pytest.mark.slow
def test_a_participants_code_stays_text(interrupted):
    out = interrupted[0]
    assert [path.name[:13] for path in (out / "sessions").iterdir()] == ["live__b_P_1__"]
    assert "../&lt;b&gt;=P ${1}" in (out / "report.html").read_text()


@pytest.mark.parametrize("command", [["live"], ["run", "overwrite=true"]])
@pytest.mark.slow
def test_no_command_replaces_a_recording(interrupted, command):
    assert "never replaced" in refusal(*command, f"out={interrupted[0]}")


def test_a_recording_deep_in_a_studys_folder_is_safe_too(tmp_path):
    (tmp_path / "sessions" / "P01" / "sessions").mkdir(parents=True)
    (tmp_path / "sessions" / "P01" / "sessions" / "live_P01.xdf").touch()
    assert "never replaced" in refusal("run", "overwrite=true", f"out={tmp_path}")


@pytest.mark.parametrize(
    ("settings", "cause"),
    [
        (["live", "estimator=band_power"], "must be trained first"),
        (["live", "overwrite=true"], "never replaces"),
        (["live", "-m", "seed=0,1"], "cannot be swept"),
        (["live", "task=stroop", "markers=lsl"], "task=monitor"),
        (["live", "sensors/eeg=mindwave"], "alpha_power needs one of"),
        (["run", "sensors=lsl"], "only lapselab live"),
        (["run", "task=monitor"], "needs task.duration_s"),
    ],
)
def test_what_cannot_work_is_refused_before_anything_is_recorded(settings, cause, tmp_path):
    assert cause in refusal(*settings, f"out={tmp_path / 'out'}")
    assert not list(tmp_path.rglob("*.xdf"))


def test_a_missing_extra_names_its_install_command(monkeypatch, tmp_path):
    monkeypatch.setitem(sys.modules, "pylsl", None)
    outcome = attempt("live", "sensors=lsl", f"out={tmp_path}")
    assert outcome.code and 'pip install ".[lsl]"' in outcome.stderr


@pytest.mark.parametrize("asked", [False, True])
@pytest.mark.slow
def test_raw_signals_go_to_the_store_only_if_asked(asked, interrupted):
    run = mock.Mock(_config=mock.Mock(out=interrupted[0], command="live"))
    with mock.patch("lapselab.cli.run_record.data_record"):
        Run.log(run, mock.Mock(), upload_signals=asked)
    sent = [call.args[1] for call in run.client.log_artifact.call_args_list]
    assert np.isin(str(interrupted[0] / "sessions"), sent) == asked and sent
