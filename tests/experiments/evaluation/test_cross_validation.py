"""Splits and scores."""

import numpy as np
import pandas as pd
import pytest
from hypothesis import given, strategies as st
from sklearn import metrics
from support import Heard, eeg, write_edf, write_eegmat

import lapselab as ll
from lapselab.experiments.data.labelling import Case, LabelledSession
from lapselab.experiments.data.sessions import SimulatedSession
from lapselab.experiments.evaluation.scoring import person_scores
from lapselab.experiments.evaluation.splits import Fold, training_examples
from lapselab.experiments.evaluation.windows import score_session
from lapselab.recordings.datasets.eegmat import CHANNELS


def simulated(*settings, **options):
    """With a small device, since making signals takes most of the time."""
    scenario = ll.load_scenario("sensors/eeg=dry_occipital", "sensors.eeg.rate_hz=100", *settings)
    return ll.Simulated(scenario, **options)


@given(
    st.lists(st.tuples(st.integers(0, 2), st.integers(1, 40)), min_size=1, max_size=8),
    st.integers(2, 5),
    st.integers(4, 20),
)
def test_a_block_split_tests_everything_once_and_keeps_its_gap(runs, n_folds, gap_s):
    labels = np.concatenate([np.full(length, label) for label, length in runs])
    times_s = np.arange(len(labels), dtype=float)
    examples = ll.Examples("a", (), times_s, times_s[:, None], labels)
    folds = [Fold((0,), (number, n_folds), gap_s) for number in range(n_folds)]
    assert (sum(fold.tested(labels).astype(int) for fold in folds) == 1).all()
    for fold in folds:
        (kept,) = training_examples(fold, [examples], [(times_s, labels)])
        distances_s = np.abs(times_s[:, None] - times_s[fold.tested(labels)]).min(axis=1, initial=np.inf)
        np.testing.assert_array_equal(kept.times_s, times_s[distances_s >= gap_s])


def test_scores_equal_scikit_learns_and_silence_is_not_rewarded():
    rng = np.random.default_rng(0)
    labels = rng.integers(2, size=200)
    risks = (0.3 * labels + 0.7 * rng.random(200)).round(3)
    own = pd.DataFrame({"label": labels, "risk": risks, "decision": 1.0 * (risks > 0.5)})
    own = own.assign(smoothed_risk=own.risk, smoothed_decision=own.decision)
    scores = person_scores(own, np.array([0.5, 0.5]))
    assert scores["balanced_accuracy"] == pytest.approx(metrics.balanced_accuracy_score(labels, risks > 0.5))
    assert scores["brier"] == pytest.approx(metrics.brier_score_loss(labels, risks))
    assert scores["auc"] == pytest.approx(metrics.roc_auc_score(labels, risks))
    assert scores["pr_auc"] == pytest.approx(metrics.average_precision_score(labels, risks))
    own.loc[:, ["risk", "decision"]] = np.nan
    silent = person_scores(own, np.array([0.5, 0.5]))
    assert (silent["balanced_accuracy"], silent["auc"], silent["available"]) == (0.5, 0.5, 0)


def test_being_silent_on_one_class_earns_nothing():
    labels = np.arange(200) % 2
    risks = np.where(labels, np.random.default_rng(0).uniform(0.8, 1, 200), np.nan)
    own = pd.DataFrame({"label": labels, "risk": risks, "decision": np.nan})
    scores = person_scores(own.assign(smoothed_risk=risks, smoothed_decision=np.nan), np.array([0.5, 0.5]))
    assert scores["auc"] == scores["smoothed_auc"] == 0.5
    assert scores["pr_auc"] == pytest.approx(0.5, abs=0.08)


def test_one_error_does_not_excuse_an_endless_alarm():
    estimates = [ll.Estimate(float(t), 0.9) for t in range(600)]
    cases = [Case(t, int(t == 400), estimates[t]) for t in range(0, 600, 10)]
    alarms = score_session(LabelledSession("a", (), estimates, cases), "0", cases, 20).alarms
    assert (alarms.leads_s, alarms.n_false) == ([10], 19)


def test_lead_time_and_false_alarms_by_hand():
    alarming = {*range(10, 15), *range(30, 33), 50}
    estimates = [ll.Estimate(float(t), 0.9 if t in alarming else 0.1) for t in range(73)]
    cases = [Case(t + 0.5, label, estimates[t]) for t, label in [(0, 0), (13, 1), (31, 0), (40, 1), (72, 0)]]
    alarms = score_session(LabelledSession("a", (), estimates, cases), "0", cases, 20).alarms
    assert (alarms.leads_s, alarms.n_false, alarms.hours) == ([3.5], 2, 0.02)


class Eavesdropper(ll.Estimator):
    """Answers with the last error that it was told of."""

    kinds = ()

    def __init__(self, locked_to, delay_s=0.0):
        self.locked_to, self.delay_s = locked_to, delay_s

    def start(self, streams):
        self.risk = 0.0

    def observe(self, item):
        if item.name in ("response", "backspace"):
            self.risk = float(item.details.get("error", True))

    def estimate(self, time_s):
        return ll.Estimate(time_s, self.risk)


@pytest.mark.parametrize(
    ("locked_to", "delay_s"), [(None, 0), ("stimulus", 0), ("response", 0), ("response", 0.6)]
)
def test_no_event_gives_an_error_away_before_it_is_scored(locked_to, delay_s):
    scenario = ll.Scenario(
        ll.Typing(n_characters=600, n_sentences=1), ll.Continuous(parameters={"key_slips": 0.1})
    )
    cases = SimulatedSession(scenario, ll.Seeds(), "error").play(Eavesdropper(locked_to, delay_s)).cases
    cases = [case for case in cases if not case.estimate.unavailable]
    assert len(cases) > 590
    assert metrics.roc_auc_score([one.label for one in cases], [one.estimate.risk for one in cases]) < 0.62
    lags_s = np.array([one.estimate.time_s - one.time_s for one in cases])
    assert (lags_s > delay_s).all() if locked_to == "response" else (lags_s <= 0).all()


def test_a_locked_estimate_comes_once_per_trial_at_its_delay():
    heard = Heard()
    scenario = ll.Scenario(ll.Stroop(timers_s=[None]), ll.Continuous(), baseline_s=10)
    log = ll.simulate(scenario, ll.Seeds(), Eavesdropper("response", 0.4), listeners=[heard])
    late = [one for one in heard.of(ll.Estimate) if one.time_s > 10]
    assert [one.trial for one in late] == [one.stimulus.index for one in log.trials]
    np.testing.assert_allclose(
        [one.time_s for one in late], [one.onset_s + one.rt_s + 0.4 for one in log.trials]
    )


@pytest.mark.slow
def test_prediction_and_detection_are_reported_apart():
    data = simulated("task=typing", "task.n_sentences=4", "task.break_s=5", "baseline_s=12", n_operators=6)
    recognition = ll.SensitivityMatrix(window_s=2, locked_to="response", delay_s=0.4, span_s=0.2)
    before, after = (ll.evaluate(one, data, folds=2, jobs=1) for one in (ll.SensitivityMatrix(), recognition))
    assert "predicts errors before" in before.report.answer and before.metrics["lead_time_s"] >= 0
    assert "detects errors 0.4 s after" in after.report.answer and "lead_time_s" not in after.metrics
    assert after.metrics["false_alarms_per_h"] > 0
    assert before.entry.group != after.entry.group


@pytest.mark.slow
def test_three_levels_under_every_split_score_the_same_windows():
    data = simulated("task=matb", "task.block_s=100", "baseline_s=12", n_operators=2, n_days=2)
    done = {
        split: ll.evaluate(ll.BandPower(), data, split=split, jobs=1) for split in ("person", "day", "block")
    }
    columns = ["person", "day", "time_s", "label"]
    for scores in done.values():
        assert scores.windows[columns].equals(done["person"].windows[columns])
        assert scores.metrics["balanced_accuracy_chance"] == pytest.approx(1 / 3)
        np.testing.assert_allclose(scores.windows.p_0 + scores.windows.p_1 + scores.windows.risk, 1)
    assert "also in the training data" in done["day"].report.basis
    assert len({scores.entry.group for scores in done.values()}) == 3
    assert "smoothed_auc" in done["day"].metrics and "smoothed_auc" not in done["block"].metrics


@pytest.mark.parametrize(
    ("options", "words"), [({"target": "error"}, "with responses"), ({"split": "day"}, "two days")]
)
def test_what_the_data_cannot_give_is_refused(options, words):
    with pytest.raises(ll.LapselabError, match=words):
        ll.evaluate(ll.BandPower(), simulated("task=arithmetic", n_operators=2), jobs=1, **options)


@pytest.mark.slow
def test_band_power_reads_workload_in_real_people(real_data):
    scores = ll.evaluate(ll.BandPower(), ll.Eegmat(real_data / "eegmat"), jobs=1)
    assert scores.metrics["balanced_accuracy"] >= 0.74
    people = scores.windows.groupby("person")
    assert len(people) == len(list((real_data / "eegmat").glob("*_1.edf")))
    expected = np.mean([metrics.balanced_accuracy_score(own.label, own.decision) for _, own in people])
    assert scores.metrics["balanced_accuracy"] == pytest.approx(expected)


def test_the_tested_person_is_left_out_of_training(tmp_path):
    """Two people whose alpha moves in opposite ways are each read backwards from the other."""
    folder = write_eegmat(tmp_path / "data", people=2)
    write_edf(folder / "Subject01_2.edf", eeg([10] * 22, CHANNELS, seed=8))
    write_edf(folder / "Subject01_1.edf", eeg([10] * 60 + [3] * 22, CHANNELS, seed=9))
    assert ll.evaluate(ll.BandPower(), ll.Eegmat(folder), jobs=1).metrics["balanced_accuracy"] < 0.2


def test_a_trained_model_is_scored_as_it_is_on_other_people_and_runs_in_the_loop():
    data = simulated("task=arithmetic", "task.duration_s=120", "operator.signal_gain=3", n_operators=4)
    model = ll.train(ll.NaiveBayes(), data, jobs=1)
    scores = ll.evaluate(model, data, jobs=1)
    assert scores.report.answer.startswith("naive_bayes") and scores.metrics["auc"] > 0.7
    assert scores.metrics["n_people_seen_in_training"] == 0
    assert scores.windows.threshold.nunique() == 1
    assert len(ll.run_study(data.scenario, model, ll.Ocldm(), n_operators=4, jobs=1).actions) > 0
    with pytest.raises(ll.LapselabError, match="Missing channels: PO7, PO8"):
        ll.evaluate(model, ll.Simulated(ll.load_scenario("task=arithmetic")), jobs=1)


def test_the_shuffle_setting_is_labelled():
    data = simulated("task=arithmetic", "task.duration_s=160", "operator.signal_gain=3", n_operators=6)
    scores = ll.evaluate(ll.BandPower(), data, shuffle_labels=True, jobs=1)
    assert scores.report.answer.startswith("Not a fair score")
    assert (scores.windows.risk - scores.windows.threshold).abs().mean() < 0.05
