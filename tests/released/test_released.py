"""What a release stored still opens, and what it offered still works. `capture.py` made the folders."""

from mlflow.db import upgrade
from lapselab.core.moved import MOVED
import json
import pkgutil
import shutil
import sqlite3
import sys
from contextlib import closing
from importlib import import_module
from pathlib import Path

import numpy as np
import pandas as pd
import pytest
from support import Heard, lapselab, refusal, results_in

import lapselab as ll
from lapselab.recordings.session.reader import read_session
from lapselab.sim.replay import play

RELEASE = Path(__file__).parent / "bf4068c"
OFFERED = json.loads((RELEASE / "offered.json").read_text())
RISKS = json.loads((RELEASE / "risks.json").read_text())
SESSION = RELEASE / "study" / "sessions" / "operator-000_ocldm.xdf"
PLUGINS = "--config-dir", RELEASE / "plugins"


@pytest.fixture(autouse=True)
def _plugins(monkeypatch):
    monkeypatch.syspath_prepend(RELEASE / "plugins")
    yield
    sys.modules.pop("own", None)


@pytest.fixture
def store(tmp_path, monkeypatch):
    """The release's tracking store, as the one in use."""
    shutil.copytree(RELEASE / "artifacts", tmp_path / "mlruns")
    script = (RELEASE / "store.sql").read_text(encoding="utf-8").replace("@FOLDER@", tmp_path.as_posix())
    with closing(sqlite3.connect(tmp_path / "mlflow.db")) as database:
        database.executescript(script)
    monkeypatch.setenv("MLFLOW_TRACKING_URI", uri := f"sqlite:///{(tmp_path / 'mlflow.db').as_posix()}")
    upgrade.callback(uri)  # The manual's step for a newer MLflow. With the same one it does nothing.


@pytest.mark.parametrize("target", OFFERED["targets"])
def test_every_target_of_its_presets_is_a_class_of_that_name(target):
    assert pkgutil.resolve_name(target).__name__ == target.rpartition(".")[2]


def test_every_public_name_is_still_public_and_still_in_its_module():
    for name, module in OFFERED["public"].items():
        assert name in ll.__all__
        assert getattr(import_module(module), name) is getattr(ll, name)


def test_a_module_that_moved_imports_under_its_old_path_with_its_names():
    assert {f"lapselab.{old}" for old in MOVED} <= set(OFFERED["modules"])
    for old, places in MOVED.items():
        for place in map(import_module, (f"lapselab.{one}" for one in places)):
            own = [name for name, one in vars(place).items() if getattr(one, "__module__", "") == place.__name__]
            for name in (name for name in own if not name.startswith("_")):
                assert getattr(import_module(f"lapselab.{old}"), name) is getattr(place, name)
    with pytest.raises(ImportError):
        from lapselab.estimators.store import something_else  # noqa: F401


def test_its_installed_script_still_starts(capsys):
    pkgutil.resolve_name("lapselab.experiments.cli:main")(["--version"])
    assert capsys.readouterr().out.startswith("lapselab ")


@pytest.mark.parametrize("name", RISKS)
def test_its_models_give_the_same_risks_on_its_session(name):
    tape, heard = read_session(SESSION), Heard()
    model = ll.load_model(RELEASE / "models" / name)
    play(tape, model, ll.Ocldm(), tape.baseline_s, tape.seeds, tape.brief, [heard])
    risks = [one.risk for one in heard.of(ll.Estimate) if not one.unavailable]
    assert len(risks) > 10
    np.testing.assert_allclose(risks, RISKS[name], atol=1e-6)


def test_its_session_replays_to_the_same_trials_and_exports(tmp_path):
    lapselab("replay", f"data.path={SESSION}", "estimator.threshold_db=1", f"out={tmp_path}")
    for name in ("trials.csv", "actions.csv"):
        then, now = (pd.read_csv(folder / name) for folder in (RELEASE / "study", tmp_path))
        pd.testing.assert_frame_equal(now, then)
    lapselab("export", SESSION, "--bids", tmp_path / "bids")
    assert ll.read_recording(next(tmp_path.rglob("*_eeg.vhdr"))).signal("eeg").channels == ("O1", "O2")


def test_its_tracked_runs_are_ranked_among_themselves_as_they_were(store, tmp_path):
    lapselab("compare", f"out={tmp_path / 'ranking'}")
    then, now = (results_in(folder / "ranking") for folder in (RELEASE, tmp_path))
    assert sorted(len(group["ranking"]) for group in now["groups"]) == [1, 2, 2]
    assert now["groups"] == then["groups"]


@pytest.mark.slow
def test_a_model_in_its_store_becomes_an_mlflow_model(store, tmp_path):
    import mlflow

    # As the release logged one.
    client = mlflow.MlflowClient()
    run_id = client.create_run("1", tags={"command": "train", "format_version": "1"}).info.run_id
    client.log_artifacts(run_id, RELEASE / "models" / "fusion", "model")
    client.set_terminated(run_id)
    for _ in range(2):
        lapselab("compare")
    mlflow.register_model(f"runs:/{run_id}/model", "old")
    risks = mlflow.pyfunc.load_model("models:/old/1").predict(pd.DataFrame({"path": [str(SESSION)]})).risk
    np.testing.assert_allclose(risks.dropna(), RISKS["fusion"], atol=1e-6)
    assert len(client.search_logged_models(["1"])) == 1
    stored = Path(client.download_artifacts(run_id, "model", str(tmp_path)))
    assert all((stored / one.name).read_bytes() == one.read_bytes() for one in (RELEASE / "models" / "fusion").iterdir())


def test_a_new_run_joins_its_store_and_is_ranked_apart_under_the_simulators_version(store, tmp_path, undrawn):
    same = "task.duration_s=70", "baseline_s=40", "n_operators=1", "controls=[]", "jobs=1"
    lapselab("run", *same, f"out={tmp_path / 'new'}")
    lapselab("compare", f"out={tmp_path / 'ranking'}")
    groups = results_in(tmp_path / "ranking")["groups"]
    new = [group for group in groups if "simulator version" in group["title"]]
    assert len(new) == 1
    assert [group for group in groups if group not in new] == results_in(RELEASE / "ranking")["groups"]


def test_its_results_and_sweeps_are_known_and_never_replaced_unasked(tmp_path):
    shutil.copytree(RELEASE / "sweep", tmp_path / "sweep")
    assert "already holds results (results.json)" in refusal("run", f"out={tmp_path / 'sweep' / '0'}")
    # Only a receipt that was read can say what differs.
    assert "already holds results from other" in refusal("run", "-m", f"out={tmp_path / 'sweep'}")


def test_its_plugins_work(tmp_path):
    own = "task=errand", "stressors=[heat]", "policy=reactive", "controls=[]", "n_operators=1", "jobs=1"
    lapselab("run", *PLUGINS, *own, f"out={tmp_path / 'run'}")
    assert len(pd.read_csv(tmp_path / "run" / "trials.csv")) == 10
    own = "data=twice", "estimator=own", "n_operators=2", "task.duration_s=60", "split=day", "jobs=1"
    lapselab("evaluate", *PLUGINS, *own, f"out={tmp_path / 'scores'}")
    assert set(pd.read_csv(tmp_path / "scores" / "windows.csv").day) == {0, 1}
    assert "Name a study table" in refusal("evaluate", *PLUGINS, "data=lab")
