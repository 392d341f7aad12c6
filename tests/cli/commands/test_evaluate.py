import pandas as pd
import pytest
from support import lapselab, refusal, results_in, tracked_runs, write_eegmat

from lapselab.recordings.datasets.eegmat import CHANNELS


def evaluate(folder, out, *settings):
    lapselab("evaluate", "data=eegmat", f"data.path={folder}", f"out={out}", "jobs=1", *settings)
    return results_in(out)["metrics"]


def refused(folder, *settings):
    return refusal("evaluate", "data=eegmat", f"data.path={folder}", "jobs=1", *settings)


@pytest.mark.slow
def test_scored_windows_are_separate_and_after_the_calibration(tmp_path):
    metrics = evaluate(write_eegmat(tmp_path / "l'été, [1]"), tmp_path / "out")
    assert metrics["balanced_accuracy"] > 0.9 and metrics["auc"] > 0.9
    people = pd.read_csv(tmp_path / "out" / "windows.csv").groupby("person")
    assert len(people) == 3
    for _, own in people:
        assert list(own.label) == [0] * 5 + [1] * 5
        assert (own.time_s.min(), own.time_s.diff().min()) == (64, 4)
    assert tracked_runs(tmp_path / "out")[0].data.metrics == metrics


def test_a_missing_or_empty_folder_is_named(tmp_path):
    assert "nowhere does not exist" in refused(tmp_path / "nowhere")
    assert "holds no eegmat files" in refused(tmp_path)


def test_a_cut_off_file_is_named(tmp_path):
    path = write_eegmat(tmp_path) / "Subject01_2.edf"
    path.write_bytes(path.read_bytes()[:50_000])
    assert "Subject01_2.edf is cut off" in refused(tmp_path)
    assert "is a file" in refused(path)


def test_a_missing_channel_is_named_with_its_file(tmp_path):
    write_eegmat(tmp_path, channels=[name for name in CHANNELS if name != "Cz"])
    assert "Subject00_1.edf: Missing channels: Cz" in refused(tmp_path)


@pytest.mark.parametrize(
    ("people", "setting", "cause"),
    [(1, "seed=0", "two people"), (2, "target=stress", "workload only"), (2, "baseline_s=500", "window")],
)
def test_what_cannot_be_scored_is_refused(tmp_path, people, setting, cause):
    assert cause in refused(write_eegmat(tmp_path, people), setting)
