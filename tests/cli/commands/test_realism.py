import pandas as pd
import pytest
from support import eeg, lapselab, refusal, results_in

from lapselab.experiments.realism.datasets import EYES_CHANNELS


@pytest.mark.slow
def test_a_folder_with_one_kind_of_recording_is_enough(tmp_path, undrawn):
    (tmp_path / "eyes").mkdir()
    for person in range(2):
        for state, alpha_uv in (("open", 5), ("closed", 10)):
            block = eeg([alpha_uv] * 20, EYES_CHANNELS, 160, seed=person + alpha_uv)
            table = pd.DataFrame(block.samples.T, columns=EYES_CHANNELS)
            table.to_csv(tmp_path / "eyes" / f"p{person}_{state}.csv", index=False)
    lapselab("realism", f"data.path={tmp_path}", "n_operators=2", "jobs=1", f"out={tmp_path / 'out'}")
    table = pd.read_csv(tmp_path / "out" / "statistics.csv").set_index(["set", "statistic"])
    assert table.real_mean["eyes", "alpha rise on closing, dB"] == pytest.approx(6.02, abs=0.1)
    assert "eyes.telling_auc" in results_in(tmp_path / "out")["metrics"]


def test_a_channel_that_goes_flat_is_refused(tmp_path):
    table = pd.DataFrame(eeg([5] * 20, EYES_CHANNELS, 160).samples.T, columns=EYES_CHANNELS)
    table.loc[1600:, "Cz"] = 0
    (tmp_path / "eyes").mkdir()
    for state in ("open", "closed"):
        table.to_csv(tmp_path / "eyes" / f"a_{state}.csv", index=False)
    assert "a_open.csv: Cz is flat" in refusal("realism", f"data.path={tmp_path}", f"out={tmp_path / 'out'}")


def test_a_folder_without_recordings_is_refused(tmp_path):
    assert "eyes, eegmat, driving, stroop" in refusal("realism", f"data.path={tmp_path}")
    assert "takes no target or baseline_s" in refusal("realism", f"data.path={tmp_path}", "baseline_s=5")
