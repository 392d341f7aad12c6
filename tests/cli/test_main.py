import shutil
import sys
import weakref
from importlib.metadata import version
from unittest import mock

import pandas as pd
import pytest
from mlflow import MlflowClient
from support import TINY_STUDY, in_new_process, lapselab, refusal, results_in, tracked_runs

from lapselab.cli.main import COMMANDS
from lapselab.operators.eeg import Eeg


@pytest.fixture
def no_work(monkeypatch):
    monkeypatch.setattr(
        "lapselab.cli.commands.run.RunJob.execute", lambda *_: pytest.fail("A job was started.")
    )


def test_help_and_version():
    assert all(name in lapselab() for name in COMMANDS)
    assert lapselab("--version").split() == ["lapselab", version("lapselab")]
    assert all(word in lapselab("run", "--help") for word in ("ocldm", "band_power", "n_operators: 20"))


@pytest.mark.parametrize(
    ("mistake", "words"),
    [
        ("task=drivng", "drivng driving"),
        ("polcy=none", "polcy policy"),
        ("policy.repeat=3", "policy.repeat_s"),
        ("+policy.repeat=3", "Unknown policy.repeat"),
        ("stressors=[nosie]", "nosie time_on_task"),
        ("controls=[rnadom]", "rnadom random"),
        ("controls=none", "controls [a,b]"),
        ("policy=none,ocldm", "-m"),
        ("policy", "name=value"),
        ("--bogus", "--bogus"),
        ("--config-name=other", "other --config-dir"),
        ("--shell-completion", "--help"),
        ("stressors.time_pressure.level=0.5", "stressors=[time_pressure]"),
        ("+stressors.time_pressure.level=0.5", "stressors=[time_pressure]"),
        ("stressors.anxeity.level=1", "mean anxiety?"),
        ("sensors.eda.rate_hz=8", "sensors/eda=shimmer"),
        ("policy.every_s=30", "policy=timer"),
        ("duration_s=600", "mean task.duration_s?"),
        ("n_operator=3", "mean n_operators?"),
        ("split=day", "lapselab evaluate"),
        ("operator.parameters.alpha_hz=9", "+operator.parameters.alpha_hz"),
        ("operator.parameters.alhpa_hz=9", "mean alpha_hz?"),
        ("experiment=anxeity", "mean anxiety?"),
        ("experiment=estimators", "lapselab evaluate"),
        ("-m policy.repeat_s=interval(1,9)", "tuning.n_trials"),
        ("-m hydra/sweeper=optuna", "tuning.n_trials"),
        ("-m seed=range(200) n_operators=range(1,200)", "10,000"),
        ("tuning.n_trials=3", "values to choose"),
        ("tuning.n_trials=3 operator.signal_gain=1,2", "operator.signal_gain flatter"),
        ("tuning.n_trials=3 policy.repeat_s=interval(-1,9)", "policy.repeat_s -1"),
        ("tuning.n_trials=3 policy.repeat_s=1,2 tuning.metric=lead_s", "tuning.direction"),
        ("model=runs:/nothing/model", "runs:/nothing/model"),
        ("model=models:/nothing@best", "models:/nothing@best"),
        ("--config-dir=nowhere", "nowhere exist"),
        ("~seed", "seed removed"),
        ("seed=${nothing}", "nothing seed"),
        ("n_operators=0", "n_operators 0"),
        ("task.duration_s=nan", "task.duration_s finite"),
        ("task.duration_s=30", "task.duration_s baseline_s"),
        ("estimator.band_hz=[13,8]", "13-8"),
        ("estimator.channels=[Cz]", "Missing Cz O1"),
        ("estimator._target_=nowhere.Thing", "import nowhere"),
        ("sensors/eeg=none", "needs eeg"),
        ("sensors.eeg=balert", "sensors/eeg=NAME"),
        ("model=nowhere", "nowhere model"),
        ("task=rest estimator=band_power target=error", "target=error responses"),
        ("out=", "out folder"),
        ("-m policy=none,ocdm", "ocdm ocldm"),
        ("-m policy.repeat_s=1,-1", "policy.repeat_s -1"),
        ("-m seed=range(0)", "no jobs"),
        ("hydra/launcher=submitit_slurm", "-m"),
        ("backend=dask", "processes ray"),
        ("ray_address=127.0.0.1:1", "backend=ray"),
        ("backend=ray ray_address=127.0.0.1", "HOST:PORT"),
        ("backend=ray ray_address=127.0.0.1:99999", "HOST:PORT"),
        ("backend=ray ray_address=ray://127.0.0.1:1", "HOST:PORT"),
    ],
)
def test_a_mistake_gets_a_plain_message_before_any_work(no_work, mistake, words):
    message = refusal("run", *mistake.split())
    assert all(word in message for word in words.split()), message


def test_a_missing_extra_is_named(monkeypatch):
    monkeypatch.setitem(sys.modules, "ray", None)
    assert '".[ray]"' in refusal("run", *TINY_STUDY, "backend=ray")


def test_out_cannot_be_a_file(no_work, tmp_path):
    (tmp_path / "file").touch()
    assert "must be a folder" in refusal("run", f"out={tmp_path / 'file' / 'below'}")


def test_results_are_replaced_only_when_asked_and_other_files_never(study, tmp_path, undrawn):
    out = shutil.copytree(study, tmp_path / "out")
    assert "overwrite=true" in refusal("run", *TINY_STUDY, f"out={out}")
    assert results_in(out) == results_in(study)
    lapselab("run", *TINY_STUDY, f"out={out}", "overwrite=true")
    assert results_in(out)["metrics"]["n_operators"] == 2
    assert (out / "printed.txt").exists() and not (out / "sessions").exists()


def test_a_model_that_lies_in_out_is_kept_and_not_logged_as_the_runs_own(tmp_path, undrawn):
    (tmp_path / "model").mkdir()
    (tmp_path / "model" / "model.json").write_text("{}")
    lapselab("run", *TINY_STUDY, f"out={tmp_path}", "overwrite=true")
    (run,) = tracked_runs(tmp_path)
    logged = {one.path for one in MlflowClient().list_artifacts(run.info.run_id)}
    assert "results.json" in logged and "model" not in logged
    assert (tmp_path / "model" / "model.json").exists()


def test_finished_sessions_do_not_pile_up(tmp_path, monkeypatch, undrawn):
    """They are cycles, so only the collector frees them. Start-up holds it back."""
    alive, counts, start = weakref.WeakSet(), [], Eeg.__init__

    def counted(self, *arguments):
        start(self, *arguments)
        alive.add(self)
        counts.append(len(alive))

    monkeypatch.setattr(Eeg, "__init__", counted)
    lapselab("run", *TINY_STUDY, "n_operators=24", "controls=[]", f"out={tmp_path}")
    assert len(counts) > 24 and max(counts) < 16


def test_an_interrupted_job_leaves_old_results_whole(study, tmp_path, monkeypatch):
    out = shutil.copytree(study, tmp_path / "out")
    monkeypatch.setattr("lapselab.experiments.study.arms.simulate", mock.Mock(side_effect=KeyboardInterrupt))
    assert "interrupted" in refusal("run", *TINY_STUDY, "save_sessions=true", f"out={out}", "overwrite=true")
    assert sorted(path.name for path in out.rglob("*")) == sorted(path.name for path in study.rglob("*"))
    assert results_in(out) == results_in(study)
    assert tracked_runs(out)[0].info.status == "KILLED"


@pytest.mark.parametrize("name", ["007", "'tis", "a b,c"])
def test_a_relative_out_is_taken_as_written(name, monkeypatch):
    monkeypatch.setattr("lapselab.cli.jobs.execute", execute := mock.Mock())
    lapselab("run", f"out={name}")
    assert str(execute.call_args.args[0].out) == name


OWN_POLICY = """
from lapselab import Action, Estimate, Policy

class Metronome(Policy):
    def __init__(self, every_s):
        self.every_s = every_s

    def react(self, item):
        due = isinstance(item, Estimate) and item.time_s % self.every_s == 0
        return [Action(item.time_s, "tone")] if due else []
"""


@pytest.mark.slow
def test_a_users_own_class_runs_in_worker_processes(tmp_path):
    own = tmp_path / "my parts é"
    (own / "policy").mkdir(parents=True)
    (own / "own_policy.py").write_text(OWN_POLICY)
    (own / "policy" / "metronome.yaml").write_text("_target_: own_policy.Metronome\nevery_s: 5\n")
    settings = "policy=metronome", "policy.every_s=30", "jobs=2", "controls=[]", "out=out"
    outcome = in_new_process(tmp_path, "run", "--config-dir", own.name, *TINY_STUDY, *settings)
    assert outcome.code == 0, outcome.stderr
    actions = pd.read_csv(tmp_path / "out" / "actions.csv").iloc[:, :4].to_numpy().tolist()
    assert actions == [[0, "metronome", 90, "tone"], [1, "metronome", 90, "tone"]]


def test_a_policy_cannot_take_the_place_of_a_control(no_work, tmp_path):
    (tmp_path / "policy").mkdir()
    (tmp_path / "policy" / "random.yaml").write_text("_target_: lapselab.Ocldm\n")
    assert "control random" in refusal("run", "--config-dir", tmp_path, "policy=random")


def test_a_users_broken_yaml_is_named(no_work, tmp_path):
    (tmp_path / "policy").mkdir()
    (tmp_path / "policy" / "broken.yaml").write_text("_target_: [unclosed\n")
    assert "broken.yaml" in refusal("run", "--config-dir", tmp_path, "policy=broken")


def test_a_sweep_that_a_yaml_file_would_add_is_refused(no_work, tmp_path):
    (tmp_path / "grid").mkdir()
    (tmp_path / "grid" / "seeds.yaml").write_text("# @package hydra.sweeper\nparams: {seed: '1,2'}\n")
    assert "hydra.sweeper" in refusal("run", "-m", "--config-dir", tmp_path, "+grid=seeds")


def test_a_users_class_with_a_syntax_error_is_named(no_work, tmp_path):
    (tmp_path / "half_written.py").write_text("class Mine(:\n")
    assert "half_written.py" in refusal("run", "--config-dir", tmp_path, "policy._target_=half_written.Mine")
