import shutil

import pandas as pd
import pytest
from support import attempt, eeg, lapselab, refusal, results_in, write_edf

from lapselab.recordings.session.writer import SessionWriter

SENSITIVE = "estimator.threshold_db=0.5"


@pytest.fixture(scope="module")
def saved(tmp_path_factory):
    out = tmp_path_factory.mktemp("saved")
    study = ("n_operators=1", "task.duration_s=150", "controls=[]", "jobs=1", "save_sessions=true")
    lapselab("run", *study, SENSITIVE, f"out={out}")
    return out / "sessions" / "operator-000_ocldm.xdf"


def test_a_replay_gives_the_tables_of_the_run_and_says_what_it_is(saved, tmp_path):
    lapselab("replay", f"data.path={saved}", SENSITIVE, f"out={tmp_path}")
    for name in ("trials.csv", "actions.csv"):
        table = pd.read_csv(tmp_path / name)
        assert len(table)
        pd.testing.assert_frame_equal(table, pd.read_csv(saved.parents[1] / name))
    results = results_in(tmp_path)
    assert results["metrics"]["error_rate"] == results_in(saved.parents[1])["metrics"]["error_rate"]
    assert "simulated" in results["answer"]
    assert "could not react" in (tmp_path / "report.html").read_text(encoding="utf-8")


def test_a_cut_off_file_warns_and_its_trials_keep_the_policy_that_they_met(saved, tmp_path):
    (cut := tmp_path / "cut.xdf").write_bytes(saved.read_bytes()[: saved.stat().st_size * 3 // 4])
    outcome = attempt("replay", f"data.path={cut}", "policy=none", "task=stroop", f"out={tmp_path / 'out'}")
    assert outcome.code == 0
    assert "cut off" in outcome.stderr
    assert "cut off" in results_in(tmp_path / "out")["basis"]
    assert set(pd.read_csv(tmp_path / "out" / "trials.csv").arm) == {"ocldm"}


@pytest.mark.slow
def test_mistakes_are_refused_by_name(saved, tmp_path):
    def refused(path, *more):
        return refusal("replay", f"data.path={path}", *more, f"out={tmp_path / 'out'}")

    (tmp_path / "other.xdf").write_bytes(b"XDF:\x01\x08\x01\x00<info>")
    block = eeg([5] * 30)
    with SessionWriter(tmp_path / "own.xdf", [block.stream], {"task": "chess", "baseline_s": 10}) as writer:
        writer(block)
    assert "data.path=FILE" in refused("null")
    assert "holds no samples" in refused(tmp_path / "other.xdf")
    assert "'chess', is not one of ours" in refused(tmp_path / "own.xdf")
    assert "trained first" in refused(saved, "estimator=band_power")
    assert "shorter than the recording" in refused(saved, "baseline_s=999")


def test_a_replay_never_replaces_its_recording(saved, tmp_path):
    copy = shutil.copytree(saved.parent, tmp_path / "sessions") / saved.name
    assert "would replace" in refusal("replay", f"data.path={copy}", f"out={tmp_path}", "overwrite=true")
    assert copy.exists()


def test_any_recording_is_replayed_with_a_minute_of_baseline(tmp_path):
    path = write_edf(tmp_path / "=anna.edf", eeg([5] * 70 + [15] * 10, ["EEG O1-Ref", "ECG"]))
    lapselab("replay", f"data.path={path}", f"out={tmp_path / 'out'}")
    actions, estimates = (pd.read_csv(tmp_path / "out" / name) for name in ("actions.csv", "estimates.csv"))
    assert 70 < actions.time_s[0] <= 73
    assert set(actions.operator) == {"'=anna"}
    assert list(estimates.time_s) == list(range(1, 81))
    assert estimates.risk[:60].isna().all()
    assert estimates.time_s[estimates.alarming == 1].min() == actions.time_s[0]
    assert "could not react" in results_in(tmp_path / "out")["basis"]


def test_a_table_without_a_rate_is_refused_until_it_is_stated(real_data, tmp_path):
    settings = (f"data.path={real_data / 'eyes' / 'S002_open.csv'}", f"out={tmp_path}")
    assert "data.rate_hz" in refusal("replay", *settings)
    lapselab("replay", *settings, "data.rate_hz=160", "baseline_s=20")
    assert results_in(tmp_path)["metrics"]["estimates_available"] > 0.9
