"""Experiment files, --config-name, repeat.yaml and the help."""

import re
from pathlib import Path

import pandas as pd
import pytest
from support import TINY_STUDY, compose_jobs, lapselab, refusal, results_in

import lapselab as ll
from lapselab.cli import jobs
from lapselab.cli.commands import live
from lapselab.cli.usage import offered
from lapselab.experiments.composition.composer import Composer
from lapselab.experiments.composition.files import read_config
from lapselab.experiments.presets import options_of

pytestmark = pytest.mark.usefixtures("undrawn")
OWN = """\
# @package _global_
defaults:
  - override /task: pvt
  - override /policy: timer

task:
  duration_s: 100
policy:
  every_s: 1e1
n_operators: 2
controls: [none]
jobs: 1
"""


@pytest.fixture(autouse=True)
def own(tmp_path, monkeypatch):
    monkeypatch.chdir(tmp_path)
    (path := Path("my conf", "experiment", "own.yaml")).parent.mkdir(parents=True)
    path.write_text(OWN)
    return path


def same_results(first, second):
    one, other = ({**results_in(out), "settings": None, "choices": None} for out in (first, second))
    return one == other and Path(first, "trials.csv").read_bytes() == Path(second, "trials.csv").read_bytes()


def test_a_run_is_repeated_from_its_folder_although_its_experiment_has_changed(own):
    lapselab(
        "run", "--config-dir", "my conf", "experiment=own", "seed=3", "~stressors.time_on_task", "out=first"
    )
    own.write_text(OWN.replace("1e1", "30").replace("pvt", "driving"))
    lapselab("run", "--config-name", "first/repeat.yaml", "jobs=1", "out=again")
    assert same_results("first", "again") and results_in("again")["choices"]["policy"] == "timer"
    assert "seed: 4" in lapselab("run", "-cd", "first", "-cn", "repeat", "seed=4", "--cfg", "job")
    assert "has its own policy" in refusal("run", "-cn", "first", "policy=none")
    assert "is for lapselab run, not evaluate" in refusal("evaluate", "-cn", "first")
    Path("first/repeat.yaml").write_text(
        Path("first/repeat.yaml").read_text().replace("version: 1", "version: 2")
    )
    assert "format version 2" in refusal("run", "-cn", "first")


def test_a_result_from_python_is_repeated_too_and_a_model_is_asked_for():
    scenario = ll.load_scenario("task=arithmetic", "task.duration_s=60", "sensors/eeg=dry_occipital")
    data = ll.Simulated(scenario, n_operators=3)
    (scores := ll.evaluate(ll.BandPower(window_s=2), data, jobs=1)).save("first")
    lapselab("evaluate", "-cn", "first", "jobs=1", "out=again")
    assert results_in("again")["metrics"]["auc"] == scores.metrics["auc"]
    ll.evaluate(ll.train(ll.BandPower(), data, jobs=1), data, jobs=1).save("of_model")
    assert "model needs a value" in refusal("evaluate", "-cn", "of_model")


@pytest.mark.slow
def test_a_sweep_and_a_design_are_repeated(own):
    own.write_text(
        OWN
        + "hydra:\n  mode: MULTIRUN\n  sweeper:\n    params:\n      policy.every_s: 5, 9\n      seed: 1, 2\n"
    )
    lapselab("run", "-cd", "my conf", "experiment=own", "seed=7", "out=first")
    own.write_text(OWN.replace("pvt", "driving"))
    lapselab("run", "-cn", "first", "out=again")
    assert pd.read_csv("first/summary.csv")["policy.every_s"].tolist() == [5, 9]
    assert same_results("first/1", "again/1") and results_in("again/1")["settings"]["seed"] == 7
    Path("design.yaml").write_text("settings: [task=pvt]\narms: {sham: [policy=timer], plain: [policy=none]}")
    lapselab("run", "design=design.yaml", *TINY_STUDY, "n_power_operators=0", "seed=2", "out=rehearsed")
    lapselab("run", "-cn", "rehearsed", "jobs=1", "out=rehearsed again")
    assert same_results("rehearsed", "rehearsed again")
    assert "takes none from another file" in refusal("run", "design=design.yaml", "-cn", own)


@pytest.mark.parametrize(
    "content",
    [
        OWN.encode("utf-8-sig"),
        OWN.encode("utf-16"),
        OWN.replace(": ", ":\xa0").encode(),
        (OWN + "# Müller").encode("cp1252"),
        OWN.replace("\n", "\r\n").encode(),
        OWN.partition("\n")[2].encode(),
    ],
    ids=["mark", "utf-16", "no-break", "cp1252", "crlf", "no package"],
)
def test_a_file_reads_the_same_however_it_was_saved_or_named(own, content):
    clean = lapselab("run", "-cd", "my conf", "experiment=own", "--cfg", "job")
    own.write_bytes(content)
    assert "every_s: 10.0" in clean
    for words in (["-cd", "my conf", "+experiment=own"], ["-cn", own]):
        assert lapselab("run", *words, "--cfg", "job") == clean


@pytest.mark.parametrize(
    ("text", "words"),
    [
        ("n_operator: 3", "Did you mean n_operators?"),
        ("seed: 1\n\tcontrols: []", "own.yaml, line 2"),
        ("seed: 1\nseed: 2", "duplicate key seed"),
        ("\n", "is empty"),
        ("- seed", "NAME: VALUE"),
        ("hydra: {sweeper: {params: {seed: '1,2'}}}", "Add -m"),
    ],
)
def test_a_faulty_file_is_told_why(own, text, words):
    own.write_text(text)
    assert words in refusal("run", "-cn", own)


@pytest.mark.parametrize("name", options_of("experiment"))
def test_each_shipped_experiment_asks_a_question_and_is_accepted(name):
    file = read_config(options_of("experiment")[name])
    assert file.question.endswith("?") and f"{name}: " in lapselab(file.command, "--help")
    assert f"{name}: " not in lapselab("train", "--help")
    tuned = ["estimator.threshold_db=1", "policy.repeat_s=2"] * ("tuning" in file.content)
    jobs.prepare(compose_jobs(file.command, [f"experiment={name}", *tuned], False, None)[-1])


def test_help_offers_no_flag_or_group_that_is_refused():
    text = lapselab("run", "--help")
    assert not re.search("completion|rerun|paper:|markers:|data:|lsl|monitor", text.partition("Settings:")[0])
    assert "sensors/eda: none, shimmer\n" in text and "n_operators: 20\n" in text
    assert "lsl" in lapselab("live", "--help") and "--multirun" not in lapselab("live", "--help")
    assert "alpha_power" not in offered(Composer("train"), "estimator")
    assert lapselab("run", "--hydra-help") == text


@pytest.mark.slow
@pytest.mark.parametrize("command", ["run", "train", "live"])
def test_each_option_in_the_help_passes_the_checks_or_says_what_else_it_needs(command):
    usual = {"train": ["data=simulated"], "run": ["policy=none"]}.get(command, [])
    for group in re.findall(
        r"^  ([\w/]+): \w+(?:,|$)",
        lapselab(command, "--help").partition("Groups")[2].partition("Settings:")[0],
        re.M,
    ):
        for option in offered(Composer(command), group):
            try:
                (config,) = compose_jobs(command, [*usual, f"{group}={option}"], False, None)
                live.prepare(config) if command == "live" else jobs.prepare(config)
            except ll.LapselabError as error:
                # A policy whose usual estimator learns is on offer, and asks for a model.
                refused = "Unknown|real sensor|no training|nobody stops" + "|trained first" * (
                    group != "policy"
                )
                assert not re.search(refused, str(error)), option
