"""A task from a table of trials."""

import math
import pickle
from itertools import pairwise
from pathlib import Path

import numpy as np
import openpyxl
import pytest
from bodies import session
from matplotlib.image import imsave
from support import compose_jobs, refusal

import lapselab as ll
from lapselab.cli import fingerprint
from lapselab.experiments.description import scenario_settings
from lapselab.experiments.provenance import simulation_identity
from lapselab.recordings.session import markers

EXAMPLE = Path(__file__).parents[3] / "examples" / "tasks" / "go_no_go.csv"
ROWS = [
    ["Block", "Stimulus", "Right key", "Condition", "Conflict", "Deadline (ms)", "Gap"],
    ["one", "<<><<", "Right", "incongruent", 0.5, 1500, 0.25],
    ["one", "#grün", "F", "", "", "", 0],
    ["two", 7, 1, "digit", 0, 900, 2],
]


@pytest.fixture
def table(tmp_path):
    def made(text, **settings):
        (path := tmp_path / "task" / "trials.csv").write_text(text, encoding="utf-8")
        return ll.TableTask(path=path, **settings)

    (tmp_path / "task").mkdir()
    for name in ("task/cat.png", "outside.png"):
        imsave(tmp_path / name, np.eye(4))
    (tmp_path / "task" / "notes.png").write_text("no picture")
    (tmp_path / "task" / "link.png").symlink_to(tmp_path / "outside.png")
    return made


@pytest.mark.parametrize("form", ["comma", "semicolon", "xlsx"])
def test_the_trials_are_the_tables_rows_however_it_was_saved(form, tmp_path):
    path = tmp_path / f"trials.{'xlsx' if form == 'xlsx' else 'csv'}"
    if form == "xlsx":
        book = openpyxl.Workbook()
        for row in ROWS:
            book.active.append(row)
        book.save(path)
    elif form == "comma":
        path.write_text("\n".join(",".join(map(str, row)) for row in ROWS), encoding="utf-8-sig")
    else:
        text = "".join(";".join(map(str, row)) + "\r\n" for row in ROWS)
        path.write_bytes(text.replace(".", ",").encode("cp1252"))
    trials = session(ll.TableTask(path=path, shuffle=False, rest_s=5))[0].trials
    assert [
        (
            one.block,
            own.shown[0].text,
            own.answer,
            own.wrong_answers,
            own.condition,
            own.conflict,
            own.deadline_s,
        )
        for one in trials
        for own in [one.stimulus]
    ] == [
        ("one", "<<><<", "arrowright", ("f",), "incongruent", 0.5, 1.5),
        ("one", "#grün", "f", ("arrowright",), "", 0, math.inf),
        ("two", "7", "1", (), "digit", 0, 0.9),
    ]
    assert trials[0].onset_s == 60.25
    assert [b.onset_s - a.onset_s - a.rt_s for a, b in pairwise(trials)] == pytest.approx([0, 7])


def test_other_seeds_give_another_order_within_each_block_unless_that_is_turned_off(table):
    text = "block,text,key\n" + "".join(f"{n // 10},{n},f\n" for n in range(20))

    def order(person, **settings):
        return [int(one.stimulus.shown[0].text) for one in session(table(text, **settings), person)[0].trials]

    assert order(0) == order(0) != order(1)
    assert sorted(order(1)[:10]) + sorted(order(1)[10:]) == order(1, shuffle=False) == list(range(20))
    assert sorted(order(0, n_repeats=2)[:20]) == sorted(2 * list(range(10)))


def test_a_withheld_response_is_correct_and_a_press_is_wrong():
    log, _ = session(ll.TableTask(path=EXAMPLE, n_repeats=150))
    no_go = [one for one in log.trials if one.stimulus.answer == ll.NO_KEY]
    assert {(one.outcome, math.isnan(one.rt_s)) for one in no_go} == {("correct", True), ("wrong", False)}
    after = {a.stimulus.index: b.onset_s - a.onset_s for a, b in pairwise(log.trials)}
    assert all(after[one.stimulus.index] >= 1.8 for one in no_go if not one.error)


@pytest.mark.parametrize(
    ("text", "cause"),
    [
        ("text,key\na,f\nb,ff\n", "line 3: key 'ff' is not a key"),
        ("text,key,condition\na,f,x\nb,,x\n", "line 3: key '' is not a key"),
        ("text,key\na,f\n\nb,none\n", "line 4: key 'none' needs a deadline"),
        ("text,key\na,f\n,f\n", "line 3: This trial shows nothing"),
        ("text,key,conflict\na,f,2\n", "line 2: conflict '2' is not from 0 to 1"),
        ("text,key,deadline\na,f,1\nb,f,800\n", "line 3: deadline_s '800' is not from 0.01 to 100 s"),
        ("text,key,deadline_ms\na,f,0.8\n", "line 2: deadline_ms '0.8' is not from"),
        ("text,key,deadline\na,f,0\n", "line 2: deadline_s '0' is not from"),
        ("text,key,gap\na,f,-1\n", "line 2: gap_s '-1' is not from"),
        ("text,key,gap\na,f,soon\n", "line 2: gap_s 'soon' is not a number"),
        ("text,key,gap_s,gap_ms\na,f,1,1000\n", "both gap_s and gap_ms"),
        ("text,key,dedline\na,f,1\n", "'dedline'. If it is deadline_s"),
        ("block,text,key\none,a,f\n,b,f\n", "line 3: block '' is empty"),
        ("block,text,key\nbaseline,a,f\n", "line 2: block 'baseline' is a reserved name"),
        ("shape,key\nblob,f\n", "line 2: Unknown shape 'blob'"),
        ("text,colour,key\na,url(x),f\n", "line 2: Unknown colour"),
        ("stimulus,key\ncat.png,f\ndog.png,j\n", "line 3: .*dog.png is not a file"),
        ("picture,key\nnotes.png,f\n", "line 2: .*is not a PNG"),
        ("picture,key\n../outside.png,f\n", "line 2: .*must lie in the table's folder"),
        ("picture,key\nlink.png,f\n", "line 2: .*must lie in the table's folder"),
        ("text,key\na,f\nb,j\nc\n", "line 4"),
        ("text,key\na,f\nb\nc,j\n", "line 3"),
        ("text,key\na,f\nb,c,j\n", "line 3"),
        ("text,response\na,f\n", "columns key"),
        ("block,key\na,f\n", "needs a column for what is shown"),
        ("text,key\n", "no rows"),
        ("text,key,deadline\na,none,1\n", "no trial that takes a key"),
    ],
)
def test_a_faulty_table_is_refused_with_its_line(table, text, cause):
    with pytest.raises(ll.LapselabError, match=cause):
        table(text)


def test_a_stimulus_that_looks_like_a_comment_is_never_dropped_in_silence(table):
    log, _ = session(table("text,key\na,f\n#####,j\nb,f\n", shuffle=False))
    assert [one.stimulus.shown[0].text for one in log.trials] == ["a", "#####", "b"]


def test_the_command_line_asks_for_the_table_and_names_its_fault(table):
    path = table("text,key\na,f\n").path
    path.write_text("text,key\na,ff\n")
    assert "task.path" in refusal("run", "task=table")
    assert "line 2: key 'ff'" in refusal("run", "task=table", f"task.path={path}")


def test_a_worker_needs_no_copy_of_the_file(table):
    sent = pickle.dumps(task := table("text,key\na,f\n"))
    task.path.unlink()
    assert len(session(pickle.loads(sent))[0].trials) == 1


def test_an_edited_table_is_another_job_and_another_comparison(table):
    def identities(text):
        scenario = ll.Scenario(task := table(text), ll.Continuous())
        (config,) = compose_jobs("run", ["task=table", f"task.path={task.path}"], False, None)
        task.path.write_text("edited after the task was made")
        group = simulation_identity(scenario, scenario_settings(scenario))
        task.path.write_text(text)
        return group, fingerprint.of_job(config), fingerprint.of_part(config.settings, ())

    first, edited, again = (identities(f"text,key\na,{key}\n") for key in "fjf")
    assert first == again
    assert all(a != b for a, b in zip(first, edited, strict=True))


def test_a_session_file_says_what_was_shown_and_reads_back(table):
    (trial,) = session(table("picture,text,key\ncat.png,a cat,f\n"))[0].trials
    text = markers.encode(trial)
    back = markers.decode(0.0, text)
    assert "cat.png" in text and "a cat" in text
    assert (back.stimulus.skill, back.stimulus.answer, back.rt_s) == ("choice", "f", trial.rt_s)


def test_a_block_is_one_however_it_is_spelled(table):
    task = table("block,text,key\nEasy,a,f\neasy ,b,j\nHard,c,f\n")
    assert [one.block for one in session(task)[0].trials] == ["Easy", "Easy", "Hard"]
