"""The controls that have no sensor, and what a report credits to physiology."""

import numpy as np
import pandas as pd
import pytest
from support import lapselab, results_in

import lapselab as ll

SHORT = "task=supervision", "task.duration_s=900", "baseline_s=60", "sensors.eeg.rate_hz=100"
SMALL = {"n_operators": 3, "n_training_operators": 4, "curve": [], "jobs": 1}


@pytest.fixture(scope="module")
def study():
    scenario = ll.load_scenario(*SHORT, "stressors=[sleep_loss]")
    controls = ["none", "random", "timer", "no_physiology", "oracle"]
    return ll.run_study(scenario, ll.Twin(n_particles=64), ll.Lookahead(), controls=controls, **SMALL)


def test_no_arm_acts_during_a_takeover(study):
    both = study.actions.merge(study.trials, on=["operator", "arm"])
    assert set(both.arm) == {"lookahead", "random", "timer", "no_physiology", "oracle"}
    assert not both.time_s.between(both.onset_s, both.onset_s + both.rt_s - 1e-3).any()
    assert study.metrics["rescue"] == 0 and study.metrics["prevention"] == study.metrics["prevented_vs_none"]
    assert "proactive" in study.report.basis and "borrows each person's rate" in study.report.basis


def test_the_timer_is_the_same_for_everyone_at_the_policys_mean_rate(study):
    counts = study.actions.groupby(["arm", "operator"]).size()
    assert counts["timer"].nunique() == 1 and abs(counts["timer"][0] - counts["lookahead"].sum() / 3) <= 1
    gaps_s = study.actions[study.actions.arm == "timer"].groupby("operator").time_s.diff().dropna()
    assert np.isclose(gaps_s, gaps_s.median(), atol=0.01).mean() > 0.5  # The others waited for a takeover.


@pytest.mark.parametrize("arm", ["timer", "no_physiology", "oracle"])
def test_a_controls_session_can_be_had_again(study, arm):
    own = study.actions[(study.actions.arm == arm) & (study.actions.operator == 1)]
    assert study.session(1, arm).actions.time_s.to_list() == own.time_s.to_list()


def test_no_physiology_is_the_study_of_responses_alone(study):
    scenario = ll.load_scenario(*SHORT, "stressors=[sleep_loss]")
    alone = ll.Twin(n_particles=64, modalities=["behaviour"])
    other = ll.run_study(scenario, alone, ll.Lookahead(), controls=[], **SMALL)
    assert (
        other.actions.time_s.to_list() == study.actions[study.actions.arm == "no_physiology"].time_s.to_list()
    )
    assert study.metrics["no_physiology.sensor_on_share"] == 0 and other.metrics["estimates_available"] > 0.9


@pytest.mark.slow
def test_a_gain_is_not_credited_to_sensors_without_that_control():
    scenario = ll.load_scenario("task.duration_s=700", "baseline_s=60", "stressors.time_on_task.rise_s=60")
    options = SMALL | {"n_operators": 12}
    answers = [
        ll.run_study(
            scenario, ll.AlphaPower(threshold_db=-9), policy, controls=controls, **options
        ).report.answer
        for policy, controls in [
            (ll.Threshold(budget_per_h=120), ["none"]),
            (ll.Threshold(budget_per_h=120), ["none", "no_physiology"]),
            (ll.Timer(every_s=30), ["none"]),
        ]
    ]
    assert all("fewer than with no intervention" in one or "the best control" in one for one in answers)
    assert ["no_physiology was not run" in one for one in answers] == [True, False, False]


@pytest.mark.slow
def test_the_command_saves_their_sessions(tmp_path):
    settings = "policy=threshold", "controls=[timer,no_physiology]", "n_operators=1", "n_training_operators=4"
    lapselab(
        "run", *SHORT, "stressors=[sleep_loss]", *settings, "save_sessions=true", "jobs=1", f"out={tmp_path}"
    )
    assert {path.stem[13:] for path in (tmp_path / "sessions").iterdir()} == {
        "threshold",
        "timer",
        "no_physiology",
    }
    assert results_in(tmp_path)["proactive"] is True


@pytest.mark.slow
def test_a_replay_stays_proactive(tmp_path):
    scenario = ll.load_scenario("task.duration_s=150", "baseline_s=20", "proactive=true")
    study = ll.run_study(
        scenario, ll.AlphaPower(), ll.Timer(every_s=3), controls=["timer"], n_operators=1, jobs=1
    )
    study.save(tmp_path / "study", sessions=True)
    (session,) = (tmp_path / "study" / "sessions").iterdir()
    settings = "task=driving", "policy=timer", "policy.every_s=3", f"out={tmp_path / 'replay'}"
    lapselab("replay", f"data.path={session}", *settings)
    times_s = pd.read_csv(tmp_path / "replay" / "actions.csv").time_s
    assert (times_s % 1).any() and times_s.to_list() == pytest.approx(
        study.actions.time_s.to_list(), abs=1e-3
    )


def test_a_task_without_responses_has_no_such_control():
    with pytest.raises(ll.LapselabError, match="needs a task with responses"):
        ll.run_study(ll.load_scenario("task=rest"), ll.AlphaPower(), ll.Ocldm(), controls=["no_physiology"])
