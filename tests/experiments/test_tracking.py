from importlib.metadata import version
from unittest import mock

import pytest
from support import TINY_STUDY, attempt, in_new_process, refusal, results_in, tracked_runs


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


def test_a_refused_run_is_marked_failed_with_the_reason(tmp_path):
    message = refusal("run", "estimator.channels=[Cz]", f"out={tmp_path}")
    (run,) = tracked_runs(tmp_path)
    assert (run.info.status, f"lapselab: {run.data.tags['failure']}\n") == ("FAILED", message)


def test_a_crash_is_marked_failed_and_keeps_its_traceback(tmp_path, monkeypatch):
    monkeypatch.setattr("lapselab.experiments.arms.simulate", mock.Mock(side_effect=RuntimeError("a bug")))
    with pytest.raises(RuntimeError, match="a bug"):
        attempt("run", *TINY_STUDY, f"out={tmp_path}")
    (run,) = tracked_runs(tmp_path)
    assert (run.info.status, run.data.tags["failure"]) == ("FAILED", "a bug")


def test_a_damaged_store_is_named(tmp_path, monkeypatch):
    (tmp_path / "bad.db").write_text("This is not a database. " * 100)
    monkeypatch.setenv("MLFLOW_TRACKING_URI", f"sqlite:///{tmp_path / 'bad.db'}")
    assert "bad.db" in refusal("run", *TINY_STUDY)


def test_a_parallel_sweep_on_an_empty_store_leaves_a_group_of_finished_runs(tmp_path):
    folder = tmp_path / "l'été 100% (a)"
    folder.mkdir()
    sweep = "policy=none,ocldm", "seed=0,1,2", "hydra/launcher=joblib", "hydra.launcher.n_jobs=2"
    outcome = in_new_process(folder, "run", "-m", *sweep, "n_operators=2", "task.duration_s=100", "out=a b")
    assert (outcome.code, outcome.stderr) == (0, "")
    runs = tracked_runs(store=folder / "mlflow.db")
    assert [run.info.status for run in runs] == ["FINISHED"] * 6
    assert len({run.data.tags["sweep"] for run in runs}) == 1
    jobs = [results_in(folder / "a b" / str(number)) for number in range(6)]
    done = [(job["choices"]["policy"], job["settings"]["seed"]) for job in jobs]
    assert done == [(policy, seed) for policy in ("none", "ocldm") for seed in range(3)]
