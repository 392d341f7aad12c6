import runpy
from pathlib import Path

import numpy as np
import pandas as pd
import pytest
from support import lapselab, refusal, results_in

from lapselab.experiments.realism.telling import telling_aucs

ROOT = Path(__file__).parents[2]


def test_the_operator_stays_near_the_real_recordings(real_data, tmp_path):
    """With 24 people a gap has a standard error of 0.2 SD, so this catches only a broken model."""
    lapselab("realism", f"data.path={real_data}", "n_operators=24", "jobs=1", f"out={tmp_path}")
    table = pd.read_csv(tmp_path / "statistics.csv").set_index(["set", "statistic"])
    assert table.gap_sd.abs().mean() < 0.35
    assert table.spread_ratio.dropna().between(0.5, 2).mean() > 0.85
    # The real side, against figures that were measured independently on the same recordings.
    for key, expected in {
        ("eyes", "open: RMS, µV"): 24,
        ("eyes", "closed: spectral slope"): -1.19,
        ("eyes", "alpha rise on closing, dB"): 6.1,
        ("eegmat", "rest: channel correlation"): 0.48,
        ("driving", "slow trials"): 0.24,
        ("stroop", "incongruent: RT, s"): 0.78,
    }.items():
        assert table.real_mean[key] == pytest.approx(expected, rel=0.05)
    assert 0.5 < results_in(tmp_path)["metrics"]["eyes.telling_auc"] < 1
    assert len(list((tmp_path / "plots").iterdir())) == 4


def test_people_are_held_out_when_telling_real_from_simulated():
    """Everyone is easy to recognise again, but the two groups do not differ until one is shifted."""
    luck = np.random.default_rng(0)
    people = [luck.normal(size=5) + luck.normal(0, 0.05, (10, 5)) for _ in range(120)]
    assert max(one.mean for one in telling_aucs(people[:60], people[60:], 0).values()) < 0.65
    assert (
        min(one.mean for one in telling_aucs(people[:60], [one + 2 for one in people[60:]], 0).values())
        > 0.95
    )


def test_a_folder_without_recordings_is_refused(tmp_path):
    assert "eyes, eegmat, driving, stroop" in refusal("realism", f"data.path={tmp_path}")


def test_the_docs_list_every_parameter_as_it_is():
    tool = runpy.run_path(ROOT / "tools" / "document_parameters.py")
    assert tool["page"]() == tool["PAGE"].read_text(encoding="utf-8")
