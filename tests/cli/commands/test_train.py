import shutil

import pytest
from support import TINY_STUDY, lapselab, refusal, results_in, write_eegmat


@pytest.mark.slow
def test_scoring_a_model_on_its_own_training_people_is_flagged(tmp_path, undrawn):
    data = ["data=eegmat", f"data.path={write_eegmat(tmp_path / 'data')}", "jobs=1"]
    lapselab("train", *data, f"out={tmp_path / 'trained'}")
    printed = lapselab("evaluate", *data, f"model={tmp_path / 'trained'}", f"out={tmp_path / 'scored'}")
    assert printed.startswith("Not a fair score: the model was trained on 3 of these people")


def test_a_study_takes_the_model_in_place_of_its_estimator(tmp_path, undrawn):
    settings = *TINY_STUDY, "task=arithmetic", "baseline_s=20", "sensors/eeg=dry_occipital"
    lapselab("train", "data=simulated", *settings, "estimator=naive_bayes", f"out={tmp_path}")
    lapselab("run", *settings, "controls=[]", f"model={tmp_path / 'model'}", f"out={tmp_path / 'run'}")
    results = results_in(tmp_path / "run")
    assert results["entry"]["name"] == "ocldm with naive_bayes"
    assert results["metrics"]["estimates_available"] > 0.9


def test_a_fixed_rule_is_refused():
    assert "needs no training" in refusal("train", "data=simulated", "estimator=alpha_power", "jobs=1")


@pytest.mark.slow
def test_a_model_never_replaces_the_sessions_that_it_learns_from(study, tmp_path):
    out = shutil.copytree(study, tmp_path / "out")
    settings = "data=recordings", f"data.path={out}", "jobs=1"
    assert "would replace" in refusal("train", *settings, f"out={out}", "overwrite=true")
