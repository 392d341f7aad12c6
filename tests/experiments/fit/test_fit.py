import numpy as np
import pandas as pd
import pytest
from support import lapselab, refusal, results_in

import lapselab as ll

SHORT_PVT = ("task=pvt", "task.duration_s=240", "sensors/eeg=none")


def write_log(path, scenario, count=8, change=lambda table: table):
    rows = [
        (
            f"p{person}",
            one.onset_s,
            one.rt_s,
            one.stimulus.condition,
            int(one.outcome in ("wrong", "timeout")),
        )
        for person in range(count)
        for one in ll.simulate(scenario, ll.Seeds(7, person)).trials
    ]
    change(pd.DataFrame(rows, columns=["person", "onset_s", "rt_s", "condition", "error"])).to_csv(
        path, index=False
    )
    return path


@pytest.mark.slow
def test_slower_people_are_fitted_from_their_log_and_then_simulated(tmp_path, undrawn):
    slower = ll.load_scenario(*SHORT_PVT, "+operator.skills.pvt.motor_s=0.33")
    log = write_log(tmp_path / "log.csv", slower, 12, lambda table: table[["person", "rt_s"]])
    lapselab("fit", f"data.path={log}", *SHORT_PVT, "n_operators=50", "jobs=1", f"out={tmp_path / 'fit'}")
    metrics, population = results_in(tmp_path / "fit")["metrics"], ll.load_population(tmp_path / "fit")
    motor = population.changed["operator.skills.pvt.motor_s"]
    assert motor.value == pytest.approx(0.33, rel=0.15) and 0.213 < motor.low < 0.33 < motor.high
    assert (
        metrics["held_out_gap_after_sd"] < 0.6 * metrics["held_out_gap_before_sd"]
        and metrics["n_held_out"] == 4
    )
    table = pd.read_csv(tmp_path / "fit" / "fitted_parameters.csv").set_index("setting")
    assert (
        table.status["operator.parameters.tone_rouses"]
        == table.status["operator.parameters.alpha_hz"]
        == "not informed"
    )
    scenario = ll.load_scenario(*SHORT_PVT, f"population={tmp_path / 'fit' / 'population'}")
    theirs, ours = (
        pd.read_csv(write_log(tmp_path / "again.csv", one, 30)).rt_s.median() for one in (slower, scenario)
    )
    assert ours == pytest.approx(theirs, rel=0.07)


@pytest.mark.parametrize(
    ("change", "task", "cause"),
    [
        (lambda table: table[table.person < "p5"], "pvt", "The study has 5 people. It takes at least 6"),
        (lambda table: table.groupby("person").head(10), "pvt", "25 reaction times or more come from only 0"),
        (lambda table: table, "rest", "it has no trials, and the study has"),
        (lambda table: table, "supervision", "its trials come every 8"),
        (lambda table: table.assign(rt_s=table.rt_s + 0.6), "flanker", "after the task's deadline of 0.8 s"),
        (
            lambda table: table.drop(columns="onset_s").assign(rt_s=table.rt_s.clip(upper=0.7)),
            "flanker",
            "and the task's 480",
        ),
        (lambda table: table.assign(error=(table.index % 9 == 0) * 1), "pvt", "the task has no wrong answer"),
    ],
)
def test_a_study_that_cannot_be_fitted_is_told_why(tmp_path, change, task, cause):
    log = write_log(tmp_path / "log.csv", ll.load_scenario(*SHORT_PVT, "task.duration_s=300"), change=change)
    with pytest.raises(ll.LapselabError, match=cause):
        ll.fit(ll.Recordings(log), ll.load_scenario(f"task={task}"), jobs=1)


def test_the_command_needs_a_task_and_other_people_than_its_own(tmp_path):
    assert "Name the task" in refusal("fit", f"data.path={tmp_path}")
    assert "the very people" in refusal("fit", "data=simulated", "task=pvt")
    assert "data.path" in refusal("fit", "task=pvt")


@pytest.mark.slow
def test_data_that_no_person_gives_are_not_fitted_with_confidence(tmp_path):
    def alternating(table):
        return table.assign(rt_s=np.where(table.index % 2, 0.2, 1.9) + table.rt_s / 100)

    scenario = ll.load_scenario(*SHORT_PVT)
    result = ll.fit(
        ll.Recordings(write_log(tmp_path / "log.csv", scenario, change=alternating)), scenario, n_operators=50
    )
    assert result.report.answer.startswith("The model cannot reach") and not result.metrics["reached"]
    assert result.parameters.low.isna().all() and not result.population.draws
    assert "could not reach" in result.population.description


@pytest.mark.slow
def test_skin_and_pupil_are_fitted_and_behaviour_is_left_alone(tmp_path):
    settings = ("task=rest", "sensors/eeg=none", "task.duration_s=80")
    people = ll.load_scenario(*settings, "+operator.parameters={skin_level_us:18,pupil_mm:4.8}")
    result = ll.fit(ll.Simulated(people, n_operators=12), ll.load_scenario(*settings), n_operators=60)
    changed = result.population.changed
    for name, true, usual in (("skin_level_us", 18, 6), ("pupil_mm", 4.8, 3.5)):
        own = changed[f"operator.parameters.{name}"]
        assert own.value == pytest.approx(true, rel=0.4) and own.low > usual
    assert all(any(word in name for word in ("skin", "pupil", "eda")) for name in changed)
    listed = [row["Setting"] for one in result.report.sections if "changed" in one.title for row in one.table]
    assert len(listed) == len(changed) and listed[0] in ("skin_level_us", "pupil_mm")
    assert [one.kind for one in result.population.devices] == ["eda", "pupil"]
    result.save(tmp_path / "fit")
    assert ll.load_population(tmp_path / "fit").values == result.population.values


@pytest.mark.slow
def test_randomised_actions_are_fitted_only_with_their_policy(tmp_path):
    settings = ("task=driving", "task.duration_s=900", "stressors=[sleep_loss]", "sensors.eeg.rate_hz=64")
    deaf = ll.load_scenario(*settings, "+operator.parameters={tone_rouses:0.02,tone_wakes:0.3}")
    timer = ll.Timer(every_s=40)
    study = ll.run_study(deaf, ll.AlphaPower(), timer, controls=[], n_operators=40, randomise=0.5)
    study.save(tmp_path, sessions=True)
    data, scenario = ll.Recordings(tmp_path / "sessions"), ll.load_scenario(*settings)
    with pytest.raises(ll.LapselabError, match="sessions under timer are left out, since actions changed"):
        ll.fit(data, scenario)
    result = ll.fit(data, scenario, policy=timer, n_operators=100)
    assert "The EEG is left out: it needs 100 Hz" in result.report.basis
    # The first trial still has the brief relief that any tone gives.
    effect = result.statistics.set_index("statistic").loc["action: ln RT of trial 2 after it"]
    assert effect.gap_before_sd < -0.5 and abs(effect.gap_sd) < 0.6 * abs(effect.gap_before_sd)
    assert result.population.values["operator.parameters.tone_rouses"] < 0.6
