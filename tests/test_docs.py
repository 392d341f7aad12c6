"""The manual's Python examples are run, and its commands on fewer people and shorter sessions.

A command that needs a device, a cluster or minutes is taken up to the start of its work. Each such kind of
command is run by tests of its own.
"""

import ast
import re
import runpy
import shlex
import shutil
import sys
from pathlib import Path

import numpy as np
import pandas as pd
import pytest
from support import compose_jobs, eeg, lapselab as run, results_in, write_edf, write_eegmat

import lapselab as ll
from lapselab.cli import jobs
from lapselab.cli.commands import live
from lapselab.experiments.population import Origin, Population

ROOT = Path(__file__).parents[1]
DOCS = ROOT / "docs"
PAGES = [*sorted(ROOT.glob("*.md")), *sorted(DOCS.rglob("*.md"))]
SMALL = ("n_operators=3", "task.duration_s=400", "jobs=1")
# So short a drive has no drowsiness of its own to learn from.
DROWSY_SPELL = (
    "stressors=[sleep_loss]",
    "stressors.sleep_loss.level=0",
    "stressors.sleep_loss.schedule=[[200,4]]",
)
POPULATION = Population(
    Origin(task="driving", operator="continuous", n_people=9),
    {},
    draws=[{"operator.parameters.alpha_hz": 9.0}] * 8,
)


def blocks(page, language):
    return re.findall(rf"```{language}\n(.*?)```", page.read_text(encoding="utf-8"), re.DOTALL)


def commands(page):
    lines = "".join(blocks(page, "sh")).replace("\\\n", " ").splitlines()
    return [shlex.split(line, comments=True)[1:] for line in lines if line.startswith("lapselab ")]


# The tutorial and `export` have tests of their own, and the first also runs `compare`.
WORKED = list(
    dict.fromkeys(
        tuple(one)
        for page in PAGES
        if page.stem != "tutorial"
        for one in commands(page)
        if one[0] not in ("compare", "export", "devices", "ui")
    )
)


def shrunk(arguments, folder):
    dropped = "n_operators=", "seed="
    kept = [
        str(ROOT / one) if one.startswith("examples/") else one.replace("=examples/", f"={ROOT}/examples/")
        for one in arguments
        if not one.startswith(dropped)
    ]
    if "experiment=anxiety" in kept or "physiology=true" in kept:
        return [*kept, "n_operators=2", "task.timers_s=[3]", "baseline_s=20", "jobs=1"]
    if "tuning.n_trials=20" in kept:
        return [*(one for one in kept if "n_trials" not in one), "tuning.n_trials=2", *SMALL]
    if "design=design.yaml" in kept:
        return [*kept, *SMALL, "n_power_operators=4"]
    if "experiment=estimators" in kept:
        kept += ["data=eegmat", "estimator=pca"]
    if "data=eegmat" in kept:
        return [*kept, f"data.path={write_eegmat(folder / 'eegmat')}", "jobs=1"]
    if any(one.startswith("data.path=") for one in kept):
        return kept
    if "data=simulated" in kept and "task=driving" not in kept:
        return [*kept, "n_operators=3", "task.duration_s=80", "baseline_s=20", "jobs=1"]
    own_stressors = any(one.startswith("stressors") for one in kept)
    training = ["n_training_operators=3", "curve=[]"] * ("policy=lookahead" in kept)
    return [*kept, *SMALL, *(() if own_stressors else DROWSY_SPELL), *training]


def prepare(command, *arguments):
    words = iter(arguments)
    folder, settings = None, []
    for word in words:
        if word == "--config-dir":
            folder = str(ROOT / next(words))
        elif word != "-m":
            settings.append(word)
    for config in compose_jobs(command, settings, "-m" in arguments, folder):
        live.prepare(config) if command == "live" else jobs.prepare(config)


@pytest.fixture
def users_folder(tmp_path, monkeypatch):
    """With the files that the pages speak of."""
    monkeypatch.chdir(tmp_path)
    monkeypatch.syspath_prepend(ROOT / "examples" / "plugins")
    write_edf(tmp_path / "p01.edf", eeg([5] * 70 + [15] * 10))
    for seed, name in enumerate(("p01_rest.edf", "p01_task.edf", "p02.edf"), 1):
        write_edf(tmp_path / name, eeg([5] * 620, seed=seed))
    for name, page in (("study.csv", "recordings.md"), ("lab.csv", "errors.md")):
        (table,) = re.findall(r"```\n(file,.*?)```", (DOCS / "guides" / page).read_text("utf-8"), re.DOTALL)
        (tmp_path / name).write_text(table)
    (tmp_path / "design.yaml").write_text(*blocks(DOCS / "guides" / "experiments.md", "yaml"))
    POPULATION.save(tmp_path / "fitted")
    rng, drives = np.random.default_rng(0), []
    for seed, name in enumerate(("p01", "p02"), 4):
        write_edf(tmp_path / f"{name}_eeg.edf", eeg([5] * 240, seed=seed))
        skin = pd.DataFrame({"time": np.arange(960) / 4, "GSR (uS)": 5 + rng.random(960)})
        skin.to_csv(tmp_path / f"{name}_eda.csv", index=False)
        trials = pd.DataFrame({"onset": np.arange(2, 238, 4), "rt": rng.lognormal(-0.7, 0.4, 59)})
        trials.assign(correct=rng.random(59) > 0.4).to_csv(tmp_path / f"{name}_trials.csv", index=False)
        drives.append(trials.assign(driver=name, drive=1))
    pd.concat(drives).to_csv(tmp_path / "driving.csv", index=False)
    return tmp_path


def test_the_reference_has_every_public_name_once():
    listed = [
        name for page in PAGES for name in re.findall(r"^::: lapselab\.(\w+)$", page.read_text("utf-8"), re.M)
    ]
    assert sorted(listed) == sorted(ll.__all__)


@pytest.mark.parametrize("page", sorted((DOCS / "guides").glob("*.md")), ids=lambda page: page.name)
def test_a_guide_starts_with_its_question(page):
    assert page.read_text("utf-8").split("\n\n")[1].endswith("?")


@pytest.mark.slow
@pytest.mark.parametrize("script", sorted((ROOT / "examples").glob("*.py")), ids=lambda script: script.name)
def test_the_examples_run_and_draw_their_pictures(script, tmp_path, monkeypatch):
    monkeypatch.chdir(tmp_path)
    monkeypatch.setattr(sys, "argv", [str(script), str(write_eegmat(tmp_path / "eegmat"))])
    assert runpy.run_path(str(script), run_name="__main__")["result"].metrics
    assert (tmp_path / f"{script.stem}.png").stat().st_size > 5000
    assert f"{script.stem}.png" in (DOCS / "examples.md").read_text("utf-8")


@pytest.mark.parametrize(
    "page",
    [
        pytest.param(page, id=page.name, marks=[pytest.mark.slow] * (page.stem != "plugins"))
        for page in PAGES
        if blocks(page, "python")
    ],
)
def test_the_python_examples_run(page, users_folder):
    write_eegmat(users_folder / "eegmat")
    names = {"__name__": "example"}
    for code in blocks(page, "python"):
        exec(code, names)


@pytest.mark.slow
@pytest.mark.parametrize("words", WORKED, ids=" ".join)
def test_the_commands_work(words, users_folder, real_data):
    command, *arguments = words
    elsewhere = any(one.startswith(("backend=", "hydra/launcher=")) for one in arguments)
    if command == "inspect":
        assert ("trial log" if "trials" in arguments[0] else "O1, O2") in run(*words)
    elif command in ("run", "evaluate", "replay") and not elsewhere:
        run(command, *shrunk(arguments, users_folder), "out=made")
        assert results_in("made/0" if Path("made/summary.csv").exists() else "made")["metrics"]
    else:
        if "model=models:/drowsiness/1" in arguments:
            run("train", *shrunk(["data=simulated", "task=driving", "register=drowsiness"], users_folder))
        data = {"realism": real_data, "reproduce": real_data / "eegmat"}.get(command)
        prepare(command, *(one.replace("=DIR", f"={data}") for one in arguments))


def test_the_experiment_file_of_the_manual_makes_its_jobs(tmp_path):
    (tmp_path / "experiment").mkdir()
    (tmp_path / "experiment" / "noise.yaml").write_text(*blocks(DOCS / "guides" / "sweeps.md", "yaml"))
    made = compose_jobs("run", ["experiment=noise"], False, tmp_path)
    assert [one.scenario(None).stressors[0].level for one in made] == [0, 1, 2]


def smaller(command, arguments):
    """A step of the tutorial with fewer people and shorter drives."""
    changes = {
        "run": ["n_operators=6", "task.duration_s=600"],
        "fit": ["n_operators=50", "task.duration_s=600"],
        "live": ["task.duration_s=30", "baseline_s=12"],
    }.get(command, [])
    changes += ["n_power_operators=20"] * (command == "run" and "design=design.yaml" in arguments)
    # A fit of EEG takes minutes however small it is, and has tests of its own.
    changes += ["sensors/eeg=none", "estimator=behaviour"] * ("out=pilot" in arguments)
    names = tuple(one.partition("=")[0] + "=" for one in changes)
    return [*(one for one in arguments if not one.startswith(names)), *changes]


@pytest.mark.slow
def test_the_tutorial_works_from_start_to_end(tmp_path, monkeypatch):
    """tools/check_install.py runs this too, on the installed package."""
    monkeypatch.chdir(tmp_path)
    Path("design.yaml").write_text(*blocks(DOCS / "tutorial.md", "yaml"))
    for command, *arguments in commands(DOCS / "tutorial.md"):
        assert run(command, *smaller(command, arguments))
    assert ll.load_population("fitted").origin.n_people == 6
    assert results_in("simulated")["settings"]["population"]
    assert "power_vs_sham" in results_in("planned")["metrics"]
    people = pd.read_csv("analysis/people.csv")
    assert people.complete.all()
    assert people.groupby("operator").arm.nunique().to_dict() == {"P01": 3, "P02": 3}
    assert "sham" in run("compare")


@pytest.mark.slow
def test_the_guides_export_works(study, tmp_path, monkeypatch):
    monkeypatch.chdir(tmp_path)
    shutil.copytree(study, "pilot")
    (export,) = [one for one in commands(DOCS / "guides" / "recordings.md") if one[0] == "export"]
    run(*export)
    assert len(list(Path("study_bids").glob("sub-*"))) == 3


UNQUOTED_LIST = r"(?:^|[` ])(?:[a-z_]+\.[a-z_.]+|controls|stressors|curve)=\["
PLAIN_WORD = r"""[\w./:=+-]+|"[^"$`%!\\]+\""""
"""What bash, zsh, PowerShell and cmd all read alike: nothing that one of them expands, and no comment."""


@pytest.mark.parametrize("page", PAGES, ids=lambda page: page.name)
def test_commands_can_be_pasted_into_any_shell(page):
    for line in "".join(blocks(page, "sh")).splitlines():
        assert re.fullmatch(rf"(python|pip|lapselab|mlflow)( ({PLAIN_WORD}))*", line)
    prose = re.sub(r"```.*?```", "", page.read_text("utf-8"), flags=re.DOTALL)
    assert not re.findall(UNQUOTED_LIST, prose)


def test_messages_quote_the_lists_that_they_suggest():
    for path in (ROOT / "src").rglob("*.py"):
        # What goes through `pasteable` is quoted there, and Hydra's own search path is no message.
        source = re.sub(r"(?<=pasteable\(f.)\w+=\[|hydra\.searchpath", "", path.read_text("utf-8"))
        for node in ast.walk(ast.parse(source)):
            if isinstance(node, ast.Constant) and isinstance(node.value, str):
                assert not re.findall(UNQUOTED_LIST, node.value), path
