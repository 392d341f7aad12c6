"""A command and its function give the same numbers and the same files."""

import pytest
from support import lapselab, results_in, write_eegmat

import lapselab as ll

DRIVE = (
    *("task=driving", "task.duration_s=300", "baseline_s=40", "stressors=[sleep_loss]"),
    *("stressors.sleep_loss.level=0", "stressors.sleep_loss.schedule=[[150,4]]"),
)
SUMS = "task=arithmetic", "task.duration_s=60", "sensors/eeg=dry_occipital"
pytestmark = pytest.mark.usefixtures("undrawn")


def assert_same(result, command, folder):
    lapselab(*command, "jobs=1", f"out={folder / 'command'}")
    result.save(folder / "function")
    theirs, ours = (
        {path.relative_to(folder / name): path for path in (folder / name).rglob("*")}
        for name in ("command", "function")
    )
    assert set(theirs) == set(ours)
    assert all(ours[name].read_bytes() == theirs[name].read_bytes() for name in ours if name.suffix == ".csv")
    theirs, ours = (results_in(folder / name) for name in ("command", "function"))
    assert list(ours) == list(theirs) and ours["metrics"] == result.metrics
    for content in (theirs, ours):
        del content["settings"], content["choices"]
        content["metrics"] = {
            key: value for key, value in content["metrics"].items() if "update_ms" not in key
        }
    assert ours == theirs


@pytest.mark.slow
def test_a_study_that_trains_its_estimator(tmp_path):
    settings = {"n_operators": 2, "n_training_operators": 3, "seed": 5, "curve_setting": "release_db"}
    study = ll.run_study(ll.load_scenario(*DRIVE), ll.BandPower(), ll.Threshold(), jobs=1, **settings)
    assert len(study.actions)
    words = [f"{name}={value}" for name, value in settings.items()]
    assert_same(study, ["run", *DRIVE, "estimator=band_power", "policy=threshold", *words], tmp_path)


def test_a_studys_saved_sessions(tmp_path):
    scenario = ll.load_scenario("task.duration_s=120")
    study = ll.run_study(scenario, ll.AlphaPower(threshold_db=-1), ll.Ocldm(), n_operators=1, jobs=1)
    study.save(tmp_path / "function", sessions=True)
    words = (
        "task.duration_s=120",
        "estimator.threshold_db=-1",
        "n_operators=1",
        "save_sessions=true",
        "jobs=1",
    )
    lapselab("run", *words, f"out={tmp_path / 'command'}")
    theirs, ours = (sorted((tmp_path / name / "sessions").iterdir()) for name in ("command", "function"))
    assert len(ours) == 3 and [path.read_bytes() for path in ours] == [path.read_bytes() for path in theirs]


def test_an_evaluation_on_simulated_people(tmp_path):
    data = ll.Simulated(ll.load_scenario(*SUMS), n_operators=3)
    scores = ll.evaluate(ll.BandPower(), data, seed=2, jobs=1)
    assert_same(scores, ["evaluate", "data=simulated", *SUMS, "n_operators=3", "seed=2"], tmp_path)


def test_an_evaluation_on_recordings(tmp_path):
    folder = write_eegmat(tmp_path / "eegmat", people=2)
    scores = ll.evaluate(ll.BandPower(), ll.Eegmat(folder), split="person", jobs=1)
    assert_same(scores, ["evaluate", "data=eegmat", f"data.path={folder}"], tmp_path)


@pytest.mark.slow
def test_a_model_and_its_score_on_other_people(tmp_path):
    data, words = (
        ll.Simulated(ll.load_scenario(*SUMS), n_operators=3),
        ("data=simulated", *SUMS, "n_operators=3"),
    )
    ll.save_model(model := ll.train(ll.Fusion(), data, jobs=1), tmp_path / "own")
    lapselab("train", *words, "estimator=fusion", "jobs=1", f"out={tmp_path}")
    for name in ("model.json", "weights.safetensors"):
        assert (tmp_path / "own" / name).read_bytes() == (tmp_path / "model" / name).read_bytes()
    assert_same(ll.evaluate(model, data, jobs=1), ["evaluate", *words, f"model={tmp_path / 'own'}"], tmp_path)
