import runpy
from pathlib import Path

import numpy as np
import pandas as pd
import pytest
from scipy import signal
from support import lapselab, results_in

from lapselab.experiments.realism.measures import spectrum
from lapselab.experiments.realism.two_sample_test import two_sample_aucs

ROOT = Path(__file__).parents[3]


@pytest.mark.slow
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
        ("flanker", "error − correct at FCz, µV"): -8.8,
        ("flanker", "AUC of the potentials after an error"): 0.88,
        ("flanker", "AUC of the last RT"): 0.59,
    }.items():
        assert table.real_mean[key] == pytest.approx(expected, rel=0.05)
    assert {"open: alpha frequency, Hz", "closed: alpha frequency, Hz"} <= set(table.loc["eyes"].index)
    assert 0.5 < results_in(tmp_path)["metrics"]["eyes.telling_auc"] < 1
    assert 0.6 < results_in(tmp_path)["metrics"]["drowsy_eeg.auc"] < 0.88
    assert "AUC of the last RT" not in table.loc["published"].index
    assert len(list(tmp_path.glob("plots/*.png"))) == 4


def test_people_are_held_out_in_the_two_sample_test():
    """Everyone is easy to recognise again, but the two groups do not differ until one is shifted."""
    rng = np.random.default_rng(0)
    people = [rng.normal(size=5) + rng.normal(0, 0.05, (10, 5)) for _ in range(120)]
    assert max(one.mean for one in two_sample_aucs(people[:60], people[60:], 0).values()) < 0.65
    assert (
        min(one.mean for one in two_sample_aucs(people[:60], [one + 2 for one in people[60:]], 0).values())
        > 0.95
    )


def test_the_auc_of_a_few_people_stays_between_0_and_1():
    people = list(np.random.default_rng(0).normal(size=(4, 10, 2)))
    aucs = two_sample_aucs([people[0] + 9, people[1] + 1], people[2:], 0)
    assert aucs["linear"].low < aucs["linear"].high == 1


def test_the_spectrum_is_welchs():
    samples = np.random.default_rng(0).normal(size=(2, 3, 1050))
    for ours, theirs in zip(spectrum(samples, 100), signal.welch(samples, 100, nperseg=200), strict=True):
        np.testing.assert_allclose(ours[..., 1:-1], theirs[..., 1:-1])


def test_the_docs_list_every_parameter_as_it_is():
    tool = runpy.run_path(ROOT / "tools" / "document_parameters.py")
    assert tool["page"]() == tool["PAGE"].read_text(encoding="utf-8")
