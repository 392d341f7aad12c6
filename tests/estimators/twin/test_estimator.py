"""The twin on simulated drivers whom it was not trained on."""

import copy

import numpy as np
import pytest
from support import Heard, lapselab, refusal, results_in

import lapselab as ll
from lapselab.experiments.data.sessions import SimulatedSession
from lapselab.experiments.stats import t_interval
from lapselab.experiments.study.summary import Watch
from lapselab.sensors.synthetic import Faults
from lapselab.sim.controls import at_random_times, episodes

# Everybody is drowsy after the baseline, so that short drives hold enough lapses.
DROWSY = [ll.TimeOnTask(rise_s=30, level=0, schedule=[(60, 1.3)])]


def drive(duration_s=600, eeg=False, **faults):
    device = ll.SyntheticDevice(
        kind="eeg", channels=["O1"], rate_hz=100, noise_rms=1, faults=Faults(**faults)
    )
    return ll.Scenario(
        ll.Driving(duration_s=duration_s), ll.Continuous(), [device] * eeg, DROWSY, baseline_s=60
    )


def trained(scenario, count, seed=0, **settings):
    twin = ll.Twin(n_particles=128, **settings)
    seeds = [ll.Seeds(seed, person, cohort="training") for person in range(count)]
    twin.fit([SimulatedSession(scenario, one, "drowsiness").teach(twin) for one in seeds])
    return twin


@pytest.fixture(scope="module")
def twin():
    return trained(drive(1200), 12)


@pytest.fixture(scope="module")
def eeg_twin():
    return trained(drive(400, eeg=True), 4, modalities=["eeg"])


def watched(scenario, person, twin, policy=None, seed=0):
    watch, heard = Watch("drowsiness", 60), Heard()
    log = ll.simulate(
        scenario, ll.Seeds(seed, person), twin, policy, listeners=[watch, heard], record=["truth"]
    )
    return log, watch, [one for one in heard.of(ll.Estimate) if one.time_s > 60]


def lapses(log):
    return np.mean([trial.error for trial in log.trials if trial.onset_s >= 60])


@pytest.fixture(scope="module")
def steered_drivers(twin):
    return [watched(drive(), person, twin, ll.Lookahead()) for person in range(24)]


def test_it_keeps_the_promises_of_every_estimator():
    assert ll.check_estimator(ll.Twin(n_particles=64)) is None


def test_its_intervals_hold_the_state_about_nine_times_in_ten(steered_drivers):
    covered = [watch.covered[True] / watch.covered.total() for _, watch, _ in steered_drivers]
    assert 0.85 <= np.mean(covered) <= 0.95
    widths = [np.diff(one.interval) for _, _, estimates in steered_drivers for one in estimates]
    assert np.mean(widths) < 0.85


@pytest.fixture(scope="module")
def cohorts():
    """What a twin achieves depends on its twelve training people, so these tests take six twins."""
    twins = {seed: trained(drive(1200), 12, seed) for seed in range(1, 7)}
    return {
        seed: [watched(drive(), person, twin, ll.Lookahead(), seed)[:2] for person in range(24)]
        for seed, twin in twins.items()
    }


@pytest.mark.slow
def test_its_intervals_hold_whoever_it_was_trained_on(cohorts):
    """One cohort's coverage has an SD of about 0.03, so the mean of six has one of about 0.012."""
    coverages = [
        np.mean([watch.covered[True] / watch.covered.total() for _, watch in drivers])
        for drivers in cohorts.values()
    ]
    assert np.mean(coverages) == pytest.approx(0.9, abs=0.035)
    assert min(coverages) > 0.8


@pytest.mark.slow
def test_with_lookahead_it_beats_the_same_tones_at_random_times(cohorts):
    prevented = [
        lapses(at_random_times(drive(), ll.Seeds(seed, person), episodes(log), log.work_s)[1]) - lapses(log)
        for seed, drivers in cohorts.items()
        for person, (log, _) in enumerate(drivers)
    ]
    assert t_interval(prevented).low > 0


def test_damaged_weights_are_refused_before_a_kernel_meets_them(twin):
    twin = copy.deepcopy(twin)
    twin.weights["responses/mean"] = np.zeros(2)
    with pytest.raises(ll.LapselabError, match="damaged: responses/mean"):
        twin.start([])


def test_it_follows_a_long_lapse_but_not_a_task_that_went_silent(twin):
    twin = copy.deepcopy(twin)
    twin.start([])
    twin.observe(ll.Event(0.0, "baseline_end"))
    twin.observe(ll.Event(1.0, "response", {"rt_s": 0.7}))
    assert twin.estimate(70.0).unavailable == "no recent response"
    twin.observe(ll.Event(70.5, "stimulus", {"index": 1, "limit_s": 2.0}))
    twin.observe(ll.Event(72.5, "lapse", {"index": 1}))
    assert twin.estimate(140.0).interval
    assert twin.estimate(160.0).unavailable == "no recent response"


def test_forecasts_grow_with_the_horizon_and_a_tone_lowers_them(steered_drivers):
    """At each driver's drowsiest moment. In a long lapse no trial is near, so a single one may differ."""
    within, expected, spreads = [], [], []
    for _, _, own in steered_drivers:
        estimate = max(own, key=lambda one: one.details.get("state", 0))
        idle = estimate.forecast.under(None)
        now, later = (
            estimate.forecast.under(ll.Action(estimate.time_s + delay_s, "tone")) for delay_s in (0, 40)
        )
        assert idle.risks.shape == (64, 60)
        np.testing.assert_array_equal(later.levels[:, :40], idle.levels[:, :40])
        within.append([0, *(idle.error_within(seconds).mean() for seconds in (1, 20, 60)), 1])
        expected.append([now.expected_errors, later.expected_errors, idle.expected_errors])
        spreads.append(np.ptp(idle.error_within(60)))
    assert (np.diff(np.mean(within, axis=0)) > 0).all()
    assert (np.diff(np.mean(expected, axis=0)) > 0).all()
    assert np.mean(spreads) > 0.1
    with pytest.raises(ll.LapselabError, match="held no confirm"):
        estimate.forecast.under(ll.Action(estimate.time_s, "confirm", duration_s=5))


def test_the_longer_a_trial_goes_unanswered_the_likelier_is_a_lapse(twin):
    twin, pending = copy.deepcopy(twin), []
    twin.start([])
    for event in (
        ("baseline_end", {}),
        ("response", {"rt_s": 0.7}),
        ("stimulus", {"index": 1, "limit_s": 5.0}),
    ):
        twin.observe(ll.Event(0.0, *event))
    pending = [twin.estimate(float(second)).forecast.under(None).pending for second in (1, 2, 3, 4)]
    assert pending == sorted(pending)
    assert pending[-1] > 2 * pending[0] > 0


def test_steering_rests_the_sensor_when_sure_and_looks_again(eeg_twin):
    twin = copy.deepcopy(eeg_twin)
    twin.steering, twin.sure_within, twin.longest_rest_s = True, 1.0, 16.0
    _, watch, estimates = watched(drive(260, eeg=True), 0, twin)
    assert watch.signal_s["eeg"] / 200 == pytest.approx(4 / 20, abs=0.06)
    assert not any(one.unavailable for one in estimates)
    assert sum(one.details["uses_eeg"] for one in estimates) >= 25

    twin.sure_within = 0.0
    assert watched(drive(100, eeg=True), 0, twin)[1].signal_s["eeg"] >= 40
    assert not twin.unsteered().steering and twin.steering


def test_a_sensor_that_died_while_resting_is_found_out(eeg_twin):
    twin = copy.deepcopy(eeg_twin)
    twin.steering, twin.sure_within, twin.longest_rest_s = True, 1.0, 10.0
    _, _, estimates = watched(drive(140, eeg=True, dead_from_s=80), 0, twin)
    assert not estimates[10].unavailable
    assert {one.unavailable for one in estimates if one.time_s > 95} == {"no recent eeg data"}


@pytest.mark.slow
def test_it_does_not_read_the_order_of_rest_and_task(tmp_path):
    settings = [
        "operator.signal_gain=0",
        "n_operators=30",
        "folds=2",
        "sensors/eeg=dry_occipital",
        "task.duration_s=120",
    ]
    lapselab(
        "evaluate",
        "data=simulated",
        "estimator=twin",
        "estimator.n_particles=64",
        *settings,
        "jobs=1",
        f"out={tmp_path}",
    )
    assert results_in(tmp_path)["metrics"]["auc"] == pytest.approx(0.5, abs=0.15)


def test_a_saved_twin_steers_a_study(eeg_twin, tmp_path):
    twin = copy.deepcopy(eeg_twin)
    twin.steering, twin.sure_within = True, 1.0
    ll.save_model(twin, tmp_path / "model")
    settings = [
        "policy=lookahead",
        "controls=[none,unsteered]",
        "curve=[]",
        "n_operators=2",
        "task.duration_s=120",
    ]
    lapselab("run", f"model={tmp_path / 'model'}", *settings, "jobs=1", f"out={tmp_path / 'out'}")
    metrics = results_in(tmp_path / "out")["metrics"]
    assert (
        metrics["lookahead.sensor_on_share"]
        < metrics["unsteered.sensor_on_share"]
        == pytest.approx(1, abs=0.01)
    )


def test_an_action_that_a_saved_twin_never_met_is_refused_before_a_trial(eeg_twin, tmp_path):
    ll.save_model(eeg_twin, tmp_path / "model")
    settings = [f"model={tmp_path / 'model'}", "policy=lookahead", "policy.actions=[tone,confirm]"]
    assert "held no confirm" in refusal("live", *settings, f"out={tmp_path / 'out'}")


@pytest.mark.parametrize(
    ("settings", "cause"),
    [
        (["policy=lookahead", "estimator=alpha_power"], "needs an estimator that forecasts"),
        (["policy=lookahead", "policy.actions=[confirm]"], "no action confirm"),
        (["controls=[unsteered]"], "estimator.steering=true"),
    ],
)
def test_settings_that_cannot_work_are_refused(settings, cause, tmp_path):
    assert cause in refusal("run", *settings, f"out={tmp_path}")
