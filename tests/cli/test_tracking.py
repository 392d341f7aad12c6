from importlib.metadata import version
from unittest import mock

import pytest
from support import TINY_STUDY, attempt, lapselab, refusal, results_in, tracked_runs, write_eegmat


def test_a_run_logs_its_settings_version_metrics_plots_and_report(study):
    from mlflow import MlflowClient

    (run,) = tracked_runs(study)
    assert (run.info.status, run.data.tags["version"]) == ("FINISHED", version("lapselab"))
    settings = {"seed": "7", "policy": "ocldm", "estimator.threshold_db": "1", "policy.release_db": "3.0"}
    assert settings.items() <= run.data.params.items()
    assert run.data.metrics == results_in(study)["metrics"]
    assert "sweep" not in run.data.tags
    logged = [
        one.path for path in (None, "plots") for one in MlflowClient().list_artifacts(run.info.run_id, path)
    ]
    assert {"report.html", "results.json", "trials.csv", "plots/lapses_by_arm.png"} <= set(logged)


@pytest.mark.slow
def test_a_run_has_its_data_set_and_only_the_settings_that_applied(study, tmp_path, undrawn):
    for name in ("here", "there"):
        data = f"data.path={write_eegmat(tmp_path / name, people=2)}", "estimator=alpha_power", "jobs=1"
        lapselab("evaluate", *data, f"out={tmp_path / 'out' / name}")
    (real, copied), (simulated,) = tracked_runs(tmp_path), tracked_runs(study)
    assert not [
        key for key in real.data.params if key.startswith(("n_operators", "task", "operator", "sensors"))
    ]
    assert not {"n_training_operators", "design", "next_trials", "gap_s"} & {
        *simulated.data.params,
        *real.data.params,
    }
    datasets = [run.inputs.dataset_inputs[0].dataset for run in (real, copied, simulated)]
    assert [one.name for one in datasets] == ["eegmat", "eegmat", "simulated driving"]
    assert datasets[0].digest == datasets[1].digest != datasets[2].digest


def test_the_user_names_the_experiment(tmp_path, monkeypatch, undrawn):
    from mlflow import MlflowClient

    lapselab("run", *TINY_STUDY, "controls=[]", "mlflow_experiment=Ada's pilot, 2", f"out={tmp_path}")
    client = MlflowClient()
    assert len(client.search_runs([client.get_experiment_by_name("Ada's pilot, 2").experiment_id])) == 1
    monkeypatch.setenv("MLFLOW_EXPERIMENT_NAME", "Ada's pilot, 2")
    assert "no other run" in lapselab("compare", f"out={tmp_path / 'ranking'}")
    assert "Did you mean Ada's pilot, 2?" in refusal("compare", "mlflow_experiment=Adas pilot")


def test_a_refused_run_is_marked_failed_with_the_reason(tmp_path):
    message = refusal("run", "estimator.channels=[Cz]", f"out={tmp_path}")
    (run,) = tracked_runs(tmp_path)
    assert (run.info.status, f"lapselab: {run.data.tags['failure']}\n") == ("FAILED", message)


def test_a_crash_is_marked_failed_and_keeps_its_traceback(tmp_path, monkeypatch):
    monkeypatch.setattr(
        "lapselab.experiments.study.arms.simulate", mock.Mock(side_effect=RuntimeError("a bug"))
    )
    with pytest.raises(RuntimeError, match="a bug"):
        attempt("run", *TINY_STUDY, f"out={tmp_path}")
    (run,) = tracked_runs(tmp_path)
    assert (run.info.status, run.data.tags["failure"]) == ("FAILED", "a bug")


def test_a_damaged_store_is_named(tmp_path, monkeypatch):
    (tmp_path / "bad.db").write_text("This is not a database. " * 100)
    monkeypatch.setenv("MLFLOW_TRACKING_URI", f"sqlite:///{tmp_path / 'bad.db'}")
    assert "bad.db" in refusal("run", *TINY_STUDY)
