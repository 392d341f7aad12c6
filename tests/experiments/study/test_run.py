from dataclasses import replace
from unittest import mock

import pandas as pd
import pytest
from scipy import stats

import lapselab as ll
from lapselab import Action, Continuous, Estimate, Estimator, Policy, Response, Stimulus, Task
from lapselab.experiments.study import arms
from lapselab.sim import controls, oracle

ARMS = ["ocldm", "none", "random"]
DEAD_SENSOR = "sensors.eeg.faults.dead_from_s=50"


def run(*settings, estimator=None, policy=None, **options):
    """Two operators drive for 100 s, unless the scenario's settings or the study's options say otherwise."""
    scenario = ll.load_scenario("task.duration_s=100", *settings)
    options = {"n_operators": 2, "jobs": 1} | options
    return ll.run_study(scenario, estimator or ll.AlphaPower(), policy or ll.Ocldm(), **options)


def run_small(**options):
    """The low threshold brings tones however the operators are calibrated."""
    return run("task.duration_s=400", estimator=ll.AlphaPower(threshold_db=1), seed=7, **options)


@pytest.fixture(scope="module")
def small():
    return run_small(n_operators=3)


def text_of(study):
    return " ".join(f"{one.title} {one.text}" for one in study.report.sections)


def test_the_random_control_gives_as_many_actions_at_other_times(small):
    actions = small.actions
    policy, random = (actions[actions.arm == arm] for arm in ("ocldm", "random"))
    assert len(policy) and list(policy.operator) == list(random.operator)
    assert not set(policy.time_s) & set(random.time_s)
    assert set(actions.arm) == {"ocldm", "random"}
    assert actions.time_s.min() >= 80


def test_arms_are_the_same_until_their_first_action(small):
    trials, actions = small.trials, small.actions
    for (operator, arm), first_s in actions.groupby(["operator", "arm"]).time_s.min().items():
        early = trials[(trials.operator == operator) & (trials.onset_s + trials.rt_s < first_s)]
        own, control = (
            early[early.arm == one].drop(columns="arm").to_numpy().tolist() for one in (arm, "none")
        )
        assert own and own == control


def test_one_operator_is_the_first_of_many_and_gives_no_verdict(small):
    study = run_small(n_operators=1, curve=[])
    pd.testing.assert_frame_equal(study.trials, small.trials[small.trials.operator == 0], check_exact=True)
    assert "at least two operators" in study.report.answer
    assert "prevented_vs_none_low" not in study.metrics


def paired_interval(study):
    rates = study.trials[study.trials.block == "drive"].pivot_table("error", "operator", "arm")
    expected, metrics = stats.ttest_rel(rates["none"], rates["ocldm"]).confidence_interval(), study.metrics
    assert (metrics["prevented_vs_none_low"], metrics["prevented_vs_none_high"]) == pytest.approx(expected)
    assert metrics["error_rate"] == pytest.approx(rates["ocldm"].mean())
    return expected


@pytest.mark.slow
def test_the_gain_has_a_paired_interval():
    interval = paired_interval(run("task.duration_s=1200", n_operators=6, controls=["none"], curve=[]))
    assert interval.low < interval.high


@pytest.mark.slow
def test_ocldm_prevents_lapses_by_a_paired_interval():
    """The gain is about 0.7 of its SD over operators, so 48 of them give a power of over 99%."""
    study = run("task.duration_s=1500", n_operators=48, controls=["none"], curve=[])
    assert paired_interval(study).low > 0
    assert "fewer than with no intervention" in study.report.answer


def test_a_session_without_scored_trials_claims_no_rate():
    study = run(baseline_s=99.999)
    assert "no trials after the baseline" in study.report.answer
    assert not {"error_rate", "n_harmed"} & set(study.metrics)


def test_a_dead_sensor_brings_no_tones_and_is_reported(small):
    study = run(DEAD_SENSOR, estimator=ll.AlphaPower(threshold_db=-50))
    assert study.actions.empty
    assert study.metrics["estimates_available"] == study.metrics["ocldm.sensor_on_share"] == 0
    assert "never acted" in study.report.answer
    assert "no estimate for 100%" in study.report.basis and "no recent eeg" in study.report.basis
    assert small.metrics["estimates_available"] > 0.9


def test_an_estimator_that_needs_training_is_trained_on_other_operators():
    study = run(
        "task.duration_s=900", estimator=ll.BandPower(), n_training_operators=4, n_operators=1, controls=[]
    )
    assert "trained on 4 other" in study.report.basis and "vary seed" in study.report.basis
    assert study.metrics["estimates_available"] > 0.9


def test_the_curve_is_in_the_results_and_passes_through_the_arms(small):
    points = {(point["arm"], point["multiple"]): point for point in small.details["curve"]}
    assert set(points) == {*((arm, 1) for arm in ARMS), ("random", 0.5), ("random", 2)}
    for name in ("actions_per_h", "error_rate", "error_rate_high"):
        assert points["random", 1][name] == pytest.approx(small.metrics[f"random.{name}"])
    assert points["random", 2]["actions_per_h"] > 1.9 * points["random", 1]["actions_per_h"]


def test_a_policy_that_reads_no_estimate_is_not_called_blind():
    basis = run(DEAD_SENSOR, policy=ll.Reactive(), controls=[], n_operators=1).report.basis
    assert "reads no estimate" in basis and "There was no estimate" not in basis


@pytest.fixture
def simulate(monkeypatch):
    counted = mock.Mock(wraps=arms.simulate)
    for module in (arms, controls, oracle):
        monkeypatch.setattr(module, "simulate", counted)
    return counted


class Every(Policy):
    """A tone at each of these seconds."""

    reads_estimates = False

    def __init__(self, *times_s):
        self.times_s = list(times_s)

    def react(self, item):
        due = self.times_s and item.time_s >= self.times_s[0]
        return [Action(self.times_s.pop(0), "tone")] if due else []


@pytest.mark.parametrize(
    ("times_s", "options", "n_sessions"),
    [
        # The policy, none and random on two days, and random at two more rates.
        ((70, 90, 110, 130), {}, 7),
        # Without actions, every control on a day is the same session.
        ((), {"controls": ["oracle", "random", "none"]}, 3),
        # The oracle's session is one of its search's, and a rate with as many actions is not run again.
        # This driver needs no more tones than that, so the search ends at its first step.
        ((70, 90), {"controls": ["oracle"], "curve": [1.0000001]}, 2),
        ((70, 90), {"controls": ["timer"]}, 3),
    ],
)
def test_no_session_is_simulated_twice_and_no_signal_made_for_nobody(times_s, options, n_sessions, simulate):
    study = run("task.duration_s=200", policy=Every(*times_s), n_operators=1, **options)
    assert simulate.call_count == n_sessions
    assert not any(call.args[2] for call in simulate.call_args_list if call.args[2:])
    assert "Operator 0, whose error rate" in text_of(study)


def test_the_report_draws_the_median_of_the_first_operators():
    study = run("task.duration_s=900", policy=ll.Reactive(), n_operators=8, controls=["none"], curve=[])
    rates = study.people[study.people.arm == "none"].error_rate.to_list()[:5]
    number = sorted(range(5), key=rates.__getitem__)[2]
    assert f"Operator {number}, whose error rate under none is the median of the first 5" in text_of(study)


class Napping(Estimator):
    """Rests its sensor in every other second, and gives an interval that is right in three of four."""

    def __init__(self, steering=True):
        self.steering = steering

    def unsteered(self):
        return Napping(False) if self.steering else self

    def start(self, streams):
        pass

    def observe(self, item):
        pass

    def estimate(self, time_s):
        resting = ("eeg",) if self.steering and time_s % 2 else ()
        return Estimate(time_s, 0.1, interval=(0, 1) if time_s % 4 else (-2, -1), resting=resting)


def test_an_estimator_that_steers_and_gives_intervals_is_measured_on_both(small):
    study = run(estimator=Napping(), controls=["none", "unsteered"], baseline_s=20)
    assert study.metrics["ocldm.sensor_on_share"] == pytest.approx(0.5, abs=0.02)
    assert study.metrics["unsteered.sensor_on_share"] == pytest.approx(1, abs=0.001)
    assert study.metrics["coverage"] == pytest.approx(0.75, abs=0.02)
    assert "against sensor on-time" in text_of(study)
    assert "against sensor on-time" not in text_of(small)
    assert "coverage" not in small.metrics


class Errand(Task):
    """Ends with its fortieth response, so a quicker operator has a shorter session."""

    def script(self, stage):
        yield from stage.wait(stage.baseline_s)
        for index in range(40):
            yield from stage.trial(Stimulus(index, "steer", "left"))


class Startled(Continuous):
    """Takes 2 s over a response, but very little after a tone at an odd time."""

    def create(self, seeds, stressors=()):
        person, rt_s = super().create(seeds, stressors), [2.0]
        person.absent_for_s = lambda now_s: 0
        person.respond = lambda stimulus, now_s: Response(stimulus.answer, min(rt_s))
        person.notice = lambda item, now_s: rt_s.append(0.2 if isinstance(item, Action) and now_s % 1 else 2)
        return person


class EveryTenSeconds(Policy):
    def react(self, item):
        return [Action(item.time_s, "tone")] if isinstance(item, Estimate) and item.time_s % 10 == 0 else []


def test_the_random_control_fits_all_its_actions_into_a_session_that_ends_sooner():
    scenario = replace(ll.load_scenario(), task=Errand(), operator=Startled())
    study = ll.run_study(scenario, ll.AlphaPower(), EveryTenSeconds(), n_operators=2, curve=[], jobs=1)
    last_s = study.trials.groupby("arm").onset_s.max()
    assert last_s["random"] < last_s["every_ten_seconds"] - 20
    assert study.actions.arm.value_counts().to_dict() == {"every_ten_seconds": 16, "random": 16}


def test_a_model_from_a_studys_own_sessions_is_flagged_and_ranked_apart(tmp_path, undrawn):
    rest = "task=arithmetic", "task.duration_s=80", "baseline_s=10", "sensors/eeg=dry_occipital"
    first = run(*rest, policy=ll.NoPolicy(), controls=[])
    first.save(tmp_path, sessions=True)
    model = ll.train(ll.BandPower(), ll.Recordings(tmp_path / "sessions"), jobs=1)
    again = run(*rest, estimator=model, controls=[])
    assert again.report.answer.startswith("Not a fair result: the model was trained on 2 of these operators.")
    assert "is a model that was trained beforehand" in again.report.basis
    assert again.entry.warning and not first.entry.warning and again.entry.group != first.entry.group


def test_only_the_first_operators_come_on_another_day(simulate, monkeypatch):
    monkeypatch.setattr(arms, "N_OTHER_DAY", 2)
    study = run(policy=Every(70), n_operators=4, controls=["none"], curve=[])
    assert [call.args[1].operator for call in simulate.call_args_list if call.args[1].day] == [0, 1]
    assert study.metrics["n_operators"] == 4
