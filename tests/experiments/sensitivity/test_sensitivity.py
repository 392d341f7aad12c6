import numpy as np
import pandas as pd
import pytest
from sklearn.metrics import roc_auc_score
from support import lapselab, refusal, results_in

import lapselab as ll
from lapselab.experiments.priors import Prior
from lapselab.experiments.sensitivity.auc_curve import Curve, _blur, _scores
from lapselab.experiments.sensitivity.findings import Findings, first_order_indices
from lapselab.experiments.sensitivity.worlds import Outcome, assumptions, latin_hypercube, worlds_of

PRIORS = [Prior(f"p{number}", 1, 0.5, 2) for number in range(30)]
DROWSY = ("task=driving", "task.duration_s=400", "stressors=[sleep_loss]")


def findings_of(gain_of, seed, n_worlds=96, noise=0.01):
    rng, shares = np.random.default_rng(seed), latin_hypercube(len(PRIORS) + 1, n_worlds, seed)
    outcomes = [
        Outcome(0.1, 60, {"timer": ll.t_interval(gain_of(own) + noise * rng.standard_normal(12))})
        for own in shares
    ]
    return Findings(PRIORS, shares, worlds_of(shares, PRIORS, seed), outcomes, 12)


def test_indices_are_the_shares_of_variance_of_a_known_function():
    shares = latin_hypercube(4, 4000, 0)
    gains = 2 * shares[:, 0] + shares[:, 1] + 0.5 * np.cos(2 * np.pi * shares[:, 2])
    variances = np.array([4 / 12, 1 / 12, 1 / 8, 0])
    assert first_order_indices(shares, gains) == pytest.approx(variances / variances.sum(), abs=0.04)


def test_the_assumption_that_matters_is_found_and_worlds_are_counted():
    found = findings_of(lambda own: 0.1 * (own[3] - 0.25), 0)
    first, against = found.assumptions.iloc[0], found.against["timer"]
    assert first.assumption == "p3" and first.p_value < 0.01 and first.gain_in_upper_half > 0.04
    assert against.wins.mean == pytest.approx(0.75, abs=0.05) and against.chance_share < 0.03


def test_where_nothing_matters_nothing_is_clear_and_half_are_won():
    found = findings_of(lambda own: 0.0, 0)
    against = found.against["timer"]
    assert found.assumptions.p_value.min() > 0.01 and against.chance_share > 0.6
    assert against.wins.mean == pytest.approx(0.5, abs=0.15) and against.clear_wins.mean < 0.1


def test_only_assumptions_that_the_study_can_depend_on_are_varied():
    def names(policy, *settings):
        scenario = ll.load_scenario("task.duration_s=100", *settings)
        policy.adapt(scenario.brief)
        return {one.short_name for one in assumptions(scenario, ll.AlphaPower(), policy)}

    usual = names(ll.Ocldm())
    assert {"tone_rouses", "habituation_per_tone", "alpha_drowsy_db", "distraction_s"} <= usual
    assert not usual & {"steer_motor_s", "pupil_drowsy_mm", "visual_rouses", "matb_margin", "break_relief"}
    assert usual - names(ll.Ocldm(), "+operator.parameters.tone_rouses=0.5") == {"tone_rouses"}
    assert "alpha_drowsy_db" not in names(ll.Reactive())


@pytest.mark.parametrize("auc", [0.6, 0.9])
def test_a_blur_has_the_auc_that_was_asked_for(auc):
    rng = np.random.default_rng(0)
    sessions = [np.column_stack([rng.random(2000), rng.standard_normal(2000)]) for _ in range(3)]
    blur = _blur(sessions, auc)
    own = [roc_auc_score(rows[:, 0] > 0.5, _scores(rows, blur.weight)) for rows in sessions]
    assert np.mean(own) == pytest.approx(auc, abs=0.005)


@pytest.mark.slow
def test_each_world_is_the_study_that_run_gives_there(tmp_path, undrawn):
    small = ("policy=reactive", "n_operators=2", "jobs=1", "controls=[none,timer,oracle]")
    curve = ("aucs=[0.7]", "n_curve_operators=3", "marked=[]")
    lapselab("sensitivity", *DROWSY, *small, *curve, "n_worlds=8", f"out={tmp_path}")
    results, worlds = results_in(tmp_path), pd.read_csv(tmp_path / "worlds.csv")
    assert results["metrics"]["share_beats_none"] == (worlds.prevented_vs_none > 0).mean()
    assert set(worlds.operator) == {"continuous", "switching"} and worlds.seed.is_unique
    assert len(results["top_assumptions"]) == 3 and "oracle is a ceiling" in results["basis"]
    assert pd.read_csv(tmp_path / "auc_curve.csv").source.tolist() == ["blurred", "alpha_power"]
    world = worlds.loc[worlds.error_rate.idxmax()]
    values = [f"+{name}={value}" for name, value in world.filter(like="operator.parameters").items()]
    scenario = ll.load_scenario(*DROWSY, f"operator={world.operator}", *values)
    again = ll.run_study(
        scenario,
        ll.AlphaPower(),
        ll.Reactive(),
        controls=["timer"],
        n_operators=2,
        seed=int(world.seed),
        jobs=1,
    )
    assert [again.metrics["error_rate"], again.metrics["prevented_vs_timer"]] == pytest.approx(
        [world.error_rate, world.prevented_vs_timer]
    )


@pytest.mark.parametrize(
    ("setting", "cause"),
    [
        ("policy=none", "a policy and a control"),
        ("task=rest", "task with responses"),
        ("aucs=[0.3]", "aucs"),
        ("marked=[fusio]", "fusion"),
    ],
)
def test_what_has_no_answer_is_refused(setting, cause):
    assert cause in refusal("sensitivity", setting)


@pytest.mark.slow
def test_the_true_state_beats_a_timer_and_noise_does_much_less():
    people = [ll.Seeds(0, number) for number in range(60)]
    noise, truth = Curve(ll.load_scenario("task=driving"), ll.Threshold(), people, 10.0, None).points(
        [0.5, 1.0], {}
    )
    assert truth.prevented_vs_timer.low > 0.01 and truth.auc.mean > 0.999
    assert abs(noise.prevented_vs_timer.mean) < 0.5 * truth.prevented_vs_timer.mean


@pytest.mark.slow
def test_two_marked_estimators_of_one_class_are_both_on_the_curve():
    marked = [ll.AlphaPower(threshold_db=2), ll.AlphaPower(threshold_db=4)]
    small = {"n_worlds": 8, "n_operators": 2, "aucs": [0.7], "n_curve_operators": 3, "jobs": 1}
    result = ll.sensitivity(
        ll.load_scenario(*DROWSY), ll.AlphaPower(), ll.Reactive(), controls=["none"], marked=marked, **small
    )
    assert {"alpha_power 1", "alpha_power 2", "alpha_power"} < set(result.auc_curve.source)
