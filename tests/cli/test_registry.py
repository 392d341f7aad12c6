"""Models in MLflow, used through MLflow's own functions."""

import mlflow
import numpy as np
import pandas as pd
import pytest
from support import eeg, lapselab, results_in, tracked_runs, write_edf

import lapselab as ll

DATA = ("data=simulated", "task.duration_s=60", "sensors/eeg=dry_occipital", "n_operators=4", "jobs=1")
CHANNELS = ("PO7", "O1", "O2", "PO8")
pytestmark = pytest.mark.slow


@pytest.fixture(scope="module")
def trained(tmp_path_factory):
    """The folder, the run and the registered URI of a neural net."""
    out = tmp_path_factory.mktemp("trained")
    printed = lapselab("train", *DATA, "estimator=neural_net", "register=load net", f"out={out}")
    return out, tracked_runs(out)[0], printed.rpartition("Model: ")[2].strip()


def test_mlflow_loads_it_and_its_risks_are_those_of_a_replay(trained, tmp_path, undrawn):
    out, run, uri = trained
    path = write_edf(tmp_path / "p01.edf", eeg([10] * 62 + [3] * 8, CHANNELS, 256.0))
    lapselab("replay", f"data.path={path}", f"model={out}", f"out={tmp_path}")
    replayed = pd.read_csv(tmp_path / "estimates.csv").risk
    samples = ll.read_recording(path).to_mne().to_data_frame()
    assert uri == "models:/load net/1" and replayed.count() >= 10
    for own in (uri, f"runs:/{run.info.run_id}/model"):
        model = mlflow.pyfunc.load_model(own)
        for session in (samples, pd.DataFrame({"path": [str(path)]})):
            np.testing.assert_allclose(model.predict(session).risk, replayed, atol=1e-6)
    assert model.predict(samples, params={"baseline_s": 30}).risk.count() == replayed.count() + 30
    with pytest.raises(ll.LapselabError, match="lasts 10 s"):
        model.predict(samples[:2560])
    assert "The signals" in (tmp_path / "report.html").read_text("utf-8")


def test_its_losses_are_curves(trained):
    losses = mlflow.MlflowClient().get_metric_history(trained[1].info.run_id, "training_loss")
    assert [one.step for one in losses] == list(range(1, len(losses) + 1))
    assert losses[-1].value < losses[0].value <= np.log(2) + 0.01


def test_it_goes_through_the_registry_to_a_live_rehearsal(trained, tmp_path, undrawn):
    version = mlflow.register_model(f"runs:/{trained[1].info.run_id}/model", "by hand").version
    mlflow.MlflowClient().set_registered_model_alias("by hand", "best", version)
    live = "task=pvt", "task.duration_s=16", "baseline_s=10", "simulated_answers=true", "policy=threshold"
    lapselab("live", *live, "sensors/eeg=dry_occipital", "model=models:/by hand@best", f"out={tmp_path}")
    (run,) = tracked_runs(tmp_path)
    assert results_in(tmp_path)["metrics"]["estimates_available"] == 1
    assert run.data.params["model"] == "models:/by hand/1" and "estimator" not in run.data.params
    risks = mlflow.MlflowClient().get_metric_history(run.info.run_id, "risk")
    assert len(risks) >= 5 and all(10 <= one.step <= 20 and 0 <= one.value <= 1 for one in risks)


def test_a_sweep_and_a_design_take_its_uri(trained, tmp_path, undrawn):
    out, run, uri = trained
    lapselab("evaluate", "-m", *DATA, f"model={out},runs:/{run.info.run_id}/model", f"out={tmp_path}")
    assert pd.read_csv(tmp_path / "summary.csv").auc.nunique() == 1
    (design := tmp_path / "design.yaml").write_text(
        f'arms: {{own: [policy=threshold, "model={uri}"], sham: [policy=timer]}}'
    )
    small = "task=driving", "task.duration_s=100", "n_operators=2", "n_power_operators=0", "jobs=1"
    assert "own" in lapselab("run", f"design={design}", *small, f"out={tmp_path / 'design'}")
