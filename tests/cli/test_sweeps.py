import subprocess
import sys
import time
from collections import Counter
from pathlib import Path
from unittest import mock

import pandas as pd
import pytest
from filelock import FileLock
from support import (
    attempt,
    compose_jobs,
    eeg,
    in_new_process,
    lapselab,
    refusal,
    results_in,
    summary_in,
    tracked_runs,
    write_edf,
)

from lapselab.cli import fingerprint, jobs, tracking
from lapselab.cli.cache import shared
from lapselab.cli.commands import run
from lapselab.cli.launch import cores_of_a_job
from lapselab.experiments import training
from lapselab.experiments.composition.composer import Composer
from lapselab.experiments.reporting.page import Report
from lapselab.experiments.reporting.result import Result
from lapselab.experiments.study import arms

SMALL = ("n_operators=2", "task.duration_s=100", "curve=[]")
TRAINED = ("task=stroop", "task.duration_s=200", "task.rest_s=40", "baseline_s=30", "target=workload")
TRAINED += ("estimator=band_power", "sensors/eeg=dry_occipital", "n_training_operators=2", "jobs=1")
PARTS = """
import os, pathlib, sys, time
from lapselab import Policy
from lapselab.estimators.band_power import BandPower

class Faulty(Policy):
    def __init__(self, fault):
        self.fault = fault
        if fault == "early":
            raise KeyError("too early")

    def react(self, item):
        if self.fault == "die":
            os._exit(3)
        if self.fault == "exit":
            sys.exit("enough")
        if self.fault == "hang" and not os.path.exists("reached"):
            pathlib.Path("reached").touch()
            time.sleep(600)
        return []

class Counted(BandPower):
    def fit(self, *arguments):
        with open("fits", "a") as file:
            file.write("fit ")
        super().fit(*arguments)
"""


@pytest.fixture
def own(tmp_path, monkeypatch):
    """A user's folder as the working one, and the start of a sweep over their policy."""
    monkeypatch.chdir(tmp_path)
    monkeypatch.delitem(sys.modules, "own_parts", raising=False)
    Path("parts/policy").mkdir(parents=True)
    Path("parts/own_parts.py").write_text(PARTS)
    Path("parts/policy/faulty.yaml").write_text("_target_: own_parts.Faulty\nfault: none\n")
    return "run", "-m", "--config-dir=parts", "policy=faulty", *SMALL


@pytest.fixture
def quick(tmp_path, monkeypatch):
    """A sweep whose jobs do no work. It returns the seeds of those that were started."""
    started = []

    def execute(self, folder):
        started.append(seed := self._study.options.seed)
        return result_of(self, seed=seed)

    def sweep(*settings):
        started.clear()
        attempt("run", "-m", "seed=0,1", f"out={tmp_path}", *settings)
        return list(started)

    monkeypatch.setattr(run.RunJob, "execute", execute)
    return sweep


def result_of(job, **metrics):
    report = Report("title", "answer", "basis", [], [])
    return Result(command="run", config=job._study.config, report=report, metrics=metrics)


def statuses(out):
    return sorted((run.data.tags["job"], run.info.status) for run in tracked_runs(out))


@pytest.mark.slow
def test_a_sweep_outlives_a_dying_job_and_resumes_after_a_kill(own, tmp_path):
    sweep = *own, "n_operators=1", "controls=[]"
    command = [sys.executable, "-m", "lapselab", *sweep, "policy.fault=die,none,hang"]
    with subprocess.Popen(command, stdout=subprocess.PIPE, stderr=subprocess.PIPE, text=True) as first:
        try:
            while not Path("reached").exists():
                assert first.poll() is None, first.stderr.read()
                time.sleep(0.05)
        finally:
            first.kill()
        printed, errors = first.communicate(timeout=300)  # The pipes close only if the job ended too.
    assert "0 failed: Its process died" in errors
    setting = printed.partition("run the same command with ")[2].split()[0]
    out = tmp_path / setting.removeprefix("out=")
    assert statuses(out) == [("0", "RUNNING"), ("1", "FINISHED"), ("2", "RUNNING")]
    assert list(out.glob("2/.unfinished-*")) and list(out.glob(".sweep/scratch-*"))

    assert "1 of 3 jobs are finished" in lapselab(*sweep, "policy.fault=mended,none,hang", setting)
    assert Counter(status for _, status in statuses(out)) == {"FINISHED": 3, "KILLED": 2}
    assert len({run.data.tags["sweep"] for run in tracked_runs(out)}) == 1
    assert not list(out.glob("*/.unfinished-*")) and not list(out.glob(".sweep/scratch-*"))


@pytest.mark.slow
def test_joblibs_jobs_share_a_new_store_and_one_training_and_outlive_those_that_fail(own, tmp_path):
    folder = tmp_path / "l'été 100% (a)"
    folder.mkdir()
    Path("parts").rename(folder / "parts")
    settings = (
        "controls=[none]",
        "n_operators=1",
        "policy.fault=none,other,early,exit,die",
        "estimator._target_=own_parts.Counted",
        "out=a b",
    )
    launcher = "hydra/launcher=joblib", "hydra.launcher.n_jobs=2"
    outcome = in_new_process(folder, *own, *TRAINED, *settings, *launcher)
    assert outcome.code == 1
    summary = outcome.stderr.partition("3 of the sweep's jobs failed")[2].splitlines()[1:]
    assert [line.split()[2] for line in summary] == ["KeyError:", "SystemExit:", "Its"], outcome.stderr
    runs = sorted(tracked_runs(store=folder / "mlflow.db"), key=lambda run: run.data.tags["job"])
    assert [run.info.status for run in runs] == ["FINISHED"] * 2 + ["FAILED"] * 3
    assert len({run.data.tags["sweep"] for run in runs}) == 1
    assert results_in(folder / "a b" / "1")["settings"]["policy"]["fault"] == "other"
    assert (folder / "fits").read_text() == "fit "


@pytest.mark.slow
def test_submitit_runs_a_users_class_on_the_cores_of_its_task(own, tmp_path):
    launcher = "hydra/launcher=submitit_local", "hydra.launcher.cpus_per_task=2"
    tag = lapselab(*own, "n_operators=1", "controls=[]", *launcher).split()[1].rstrip(":")
    (run,) = tracked_runs(tmp_path)
    assert (run.info.status, run.data.tags["sweep"]) == ("FINISHED", tag)
    assert results_in(tmp_path / "outputs" / tag / "0")["settings"]["jobs"] == 2


def test_slurm_gives_a_job_its_cores_and_its_absence_is_said_plainly(tmp_path, monkeypatch):
    monkeypatch.setenv("SLURM_CPUS_PER_TASK", "6")
    monkeypatch.setenv("PATH", str(tmp_path))
    assert cores_of_a_job(Composer("run").compose(["hydra/launcher=submitit_slurm"]).hydra.launcher) == 6
    assert "srun" in refusal("run", "-m", "hydra/launcher=submitit_slurm", f"out={tmp_path}")


@pytest.mark.slow
def test_a_job_is_finished_only_with_all_its_files_and_its_run(quick, tmp_path):
    with mock.patch.object(tracking.Run, "log", side_effect=[None, OSError("The store is away.")]):
        assert quick() == [0, 1]
    assert quick("jobs=2", "overwrite=true") == [1]
    (tmp_path / "0" / "report.html").write_text("cut sh")
    assert quick() == [0]
    in_sweep = [run for run in tracked_runs(tmp_path) if "sweep" in run.data.tags]
    assert sorted(run.data.tags["job"] for run in in_sweep if run.info.status == "FINISHED") == ["0", "1"]


@pytest.mark.slow
def test_other_results_are_kept_unless_asked_and_never_mixed_with_new_ones(quick, tmp_path):
    quick("seed=0")
    assert "from other settings" in refusal("run", "-m", "seed=5", f"out={tmp_path}")
    rename, refused = Path.rename, []

    def stop_halfway(source, target):
        """As after a kill, nothing is moved back."""
        if refused or target == tmp_path / "0" / "report.html":
            refused.append(source)
            raise KeyboardInterrupt
        return rename(source, target)

    with mock.patch.object(Path, "rename", stop_halfway):
        assert quick("seed=5", "overwrite=true") == [5]
    (old,) = (tmp_path / "0").glob("replaced-*")
    assert results_in(old)["metrics"] == {"seed": 0}
    assert {path.name for path in (tmp_path / "0").iterdir()} == {
        ".receipt.json",
        "plots",
        "repeat.yaml",
        old.name,
    }
    assert quick("seed=5") == [5]
    lapselab("run", "seed=6", f"out={tmp_path / '0'}", "overwrite=true")
    assert "already holds results" in refusal("run", "-m", "seed=5", f"out={tmp_path}")


def test_an_edit_of_a_preset_in_mid_sweep_reaches_no_job(own, monkeypatch):
    file = Path("parts/policy/faulty.yaml")
    asked = file.read_text()

    def execute(self, folder):
        file.write_text(asked.replace("none", "edited"))
        return result_of(self)

    monkeypatch.setattr(run.RunJob, "execute", execute)
    lapselab(*own, "seed=0,1", "out=out")
    file.write_text(asked)
    assert results_in("out/1")["settings"]["policy"]["fault"] == "none"
    assert "2 of 2 jobs are finished" in lapselab(*own, "seed=0,1", "out=out")


@pytest.mark.slow
def test_a_users_own_picture_outlives_a_resumed_sweep(quick, tmp_path):
    quick()
    (own := tmp_path / "plots" / "own.png").touch()
    quick("seed=0,1,2")
    assert own.exists() and len(pd.read_csv(tmp_path / "summary" / "summary.csv")) == 3


def test_settings_that_are_given_twice_or_hold_the_time_are_read_as_hydra_reads_them():
    assert compose_jobs("run", ["seed=1", "seed=2", "seed=1"], False, None)[0].settings["seed"] == 1
    made = compose_jobs("run", ["seed=0,1", "policy=none,timer", "seed=2", "out=${now:%f}"], True, None)
    assert [one.settings["seed"] for one in made] == [2, 2] and made[0].out.parent == made[1].out.parent
    made = compose_jobs("run", ["experiment=anxiety", "stressors.anxiety.level=0,2"], False, None)
    assert [one.names["policy"] for one in made] == ["none", "reactive"] * 2


@pytest.mark.slow
def test_the_summary_covers_failed_and_earlier_jobs_and_replaces_no_other_result(quick, tmp_path):
    with mock.patch.object(tracking.Run, "log", side_effect=[None, OSError("The store is away.")]):
        quick()
    table = pd.read_csv(tmp_path / "summary.csv")
    assert table.seed.tolist() == [0, 1] and table.failure.tolist()[1] == "The store is away."
    assert quick() == [1] and pd.read_csv(tmp_path / "summary.csv").failure.isna().all()
    lapselab("run", "seed=6", f"out={tmp_path}")
    assert len(pd.read_csv(tmp_path / "summary.csv")) == 2
    assert quick() == [] and results_in(tmp_path)["metrics"] == {"seed": 6}
    assert summary_in(tmp_path / "summary")["metrics"] == {"n_jobs": 2, "n_failed": 0}


@pytest.mark.slow
def test_one_command_shows_what_a_stressor_does_and_compare_names_its_levels(tmp_path):
    swept = "stressors=[anxiety]", "stressors.anxiety.level=0,1", "policy=none,reactive", "physiology=true"
    short = "task=stroop", "task.timers_s=[1.5]", "baseline_s=30", "n_operators=8", "controls=[]", "jobs=1"
    printed = lapselab("run", "-m", *swept, *short, f"out={tmp_path}")
    table = pd.read_csv(tmp_path / "summary.csv")
    assert table.iloc[:, :2].to_numpy().tolist() == [
        [0, "none"],
        [0, "reactive"],
        [1, "none"],
        [1, "reactive"],
    ]
    assert table.error_rate[3] == pytest.approx(results_in(tmp_path / "3")["metrics"]["error_rate"])
    assert printed.count("Report:") == 1 and "hidden stress" in summary_in(tmp_path)["answer"]
    assert (tmp_path / "plots" / "errors_and_physiology.svg").exists()
    names = [run.info.run_name for run in tracked_runs(tmp_path)]
    assert names[3].startswith("anxiety.level=1 reactive") and len(set(names)) == 4
    lapselab("compare", f"sweep={printed.split()[1].rstrip(':')}", f"out={tmp_path / 'ranked'}")
    assert results_in(tmp_path / "ranked")["differences"] == [
        f"stressors.anxiety.level={at}" for at in (1, 0)
    ]


@pytest.mark.parametrize(("command", "choice"), [("train", "data=recordings"), ("replay", "data.person=a")])
def test_a_job_names_the_files_of_its_study_table(tmp_path, command, choice):
    (tmp_path / "study.csv").write_text("file,person,label\nfar/0.edf,a,rest\nfar/1.edf,a,sums\n")
    (tmp_path / "far").mkdir()
    settings = [choice, f"data.path={tmp_path / 'study.csv'}", "baseline_s=10"]
    (config,) = compose_jobs(command, settings, True, None)
    write_edf(tmp_path / "far" / "0.edf", eeg([5] * 20))
    found = set()
    for seed in (1, 2):
        write_edf(tmp_path / "far" / "1.edf", eeg([5] * 20, seed=seed))
        found.add(jobs.checked(config).fingerprint["data"])
    assert len(found) == 2


def test_one_out_has_one_sweep_at_a_time(tmp_path):
    with FileLock(tmp_path / ".sweep" / "lock"):
        assert "is running" in refusal("run", "-m", f"out={tmp_path}")


def test_the_fingerprint_follows_code_model_and_data_but_not_the_sweeps_own_files(own, monkeypatch):
    monkeypatch.syspath_prepend("parts")
    parts = {
        "parts/helper.py": "code",
        "table.npy": "code",
        "listed.npy": "code",
        "model/weights.safetensors": "model",
        "data/study.csv": "data",
        "elsewhere/a.vhdr": "data",
        "elsewhere/a.eeg": "data",
        "linked/a.json": "data",
        "data/out/0/results.json": None,
    }
    for path in map(Path, parts):
        path.parent.mkdir(parents=True, exist_ok=True)
        path.touch()
    settings = ["policy=faulty", "policy.fault=table.npy", "model=model", "data.path=data", "out=data/out"]
    (config,) = compose_jobs("replay", [*settings, "+policy.more=[listed.npy]"], True, "parts")
    (link := Path("linked/a.vhdr")).symlink_to("../elsewhere/a.vhdr")
    for name, part in parts.items():
        before = fingerprint.of_job(config, [link])
        Path(name).write_text("changed")
        after = fingerprint.of_job(config, [link])
        assert [key for key in before if before[key] != after[key]] == [part] * bool(part), name


@pytest.mark.slow
def test_a_sweep_shares_its_model_and_controls_and_equals_separate_runs(tmp_path, monkeypatch, undrawn):
    settings = *SMALL, *TRAINED, "controls=[none,random,always]"
    monkeypatch.setattr("lapselab.experiments.study.run.fitted", fitted := mock.Mock(wraps=training.fitted))
    run_control = mock.create_autospec(arms.Arms.run_control, side_effect=arms.Arms.run_control)
    monkeypatch.setattr(arms.Arms, "run_control", run_control)
    lapselab("run", "-m", "policy=threshold,reactive", *settings, f"out={tmp_path}")
    counts = Counter(call.args[1] for call in run_control.call_args_list)
    assert fitted.call_count == 1
    assert (counts["none", 0], counts["none", 1], counts["random", 0]) == (2, 2, 4)

    lapselab("run", "policy=reactive", *settings, f"out={tmp_path / 'alone'}")
    for name in ("trials.csv", "actions.csv", "people.csv"):
        assert (tmp_path / "1" / name).read_bytes() == (tmp_path / "alone" / name).read_bytes()
    assert results_in(tmp_path / "1") | {"settings": 0} == results_in(tmp_path / "alone") | {"settings": 0}


def test_only_the_settings_named_as_harmless_leave_a_shared_key_alone():
    (config,) = compose_jobs("run", [], False, None)

    def harmless(ignored):
        key = fingerprint.of_part(config.settings, ignored)
        same = {
            name
            for name in config.settings
            if fingerprint.of_part({**config.settings, name: "?"}, ignored) == key
        }
        return same - {"out", "overwrite", "jobs", "backend", "ray_address", "mlflow_experiment"}

    of_the_study = {"policy", "controls", "curve", "curve_setting", "n_operators", "save_sessions"}
    of_the_study |= {"randomise", "next_trials", "n_population_draws", "physiology"}
    assert harmless(run.NOT_FOR_TRAINING) == of_the_study
    assert harmless(run.NOT_FOR_CONTROLS) - of_the_study == {
        "estimator",
        "model",
        "n_training_operators",
        "target",
    }


def test_a_larger_study_makes_only_the_operators_that_are_missing(tmp_path):
    make = mock.Mock(side_effect=list)
    assert [shared(tmp_path, "key", count, make) for count in (2, 3, 1)] == [[0, 1], [0, 1, 2], [0]]
    assert [call.args[0] for call in make.call_args_list] == [range(2), range(2, 3)]
