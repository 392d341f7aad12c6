import math
from dataclasses import replace

import numpy as np
import pytest
from support import Heard, eeg, estimates_of, lapselab, refusal, results_in

import lapselab as ll
from lapselab.core.flow import Estimate
from lapselab.core.seeds import Seeds
from lapselab.estimators.sensitivity_matrix import Regression
from lapselab.experiments.papers.ohori2011 import report
from lapselab.experiments.papers.ohori2011.analysis import Scoring, differing_pairs, own_rates, pooled
from lapselab.experiments.papers.ohori2011.claims import findings_of
from lapselab.experiments.papers.ohori2011.matrices import drawn, shuffled
from lapselab.experiments.papers.ohori2011.measures import (
    MATRICES,
    OFFSETS_S,
    WINDOWS,
    Typist,
    measure,
    rows_at,
)
from lapselab.operators.models import Continuous
from lapselab.sensors.synthetic import SyntheticDevice
from lapselab.sim.session import Scenario, simulate
from lapselab.sim.tasks.copy_typing import Typing

TINY = ("reproduce", "paper=ohori2011", "jobs=1", "task.n_sentences=1", "baseline_s=8", "paper.n_draws=1")


def typists(shift, count=3, width=30, n_slips=15):
    """Noise, with the first feature of a slip shifted. The windows that end 0.4 s after a key repeat it."""
    generator, labels = np.random.default_rng(0), (np.arange(200) < n_slips).astype(np.int64)
    people, followed = [], np.arange(2 * n_slips)
    for _ in range(count):
        features = generator.normal(size=(200, width))
        features[:, 0] += shift * labels
        around = np.zeros((len(followed), len(OFFSETS_S), width))
        around[:, OFFSETS_S == 0.4] = features[followed, None]
        by_window, by_matrix = dict.fromkeys(WINDOWS, features), dict.fromkeys(MATRICES, around)
        people.append(Typist(labels, 1.0 * labels, by_window, followed, by_matrix, 200, n_slips, 0.4))
    return people


def scores_of(people):
    return Scoring(people, 30, 3, Seeds())(("recognition", [Regression(1.0)]))


def test_the_sign_decides_and_ties_share_the_auc():
    rates = own_rates(np.array([2.0, -1.0, -1.0, -3.0, -2.0, 1.0]), np.array([1, 1, 0, 0, 0, 0]))
    assert rates.tolist() == [0.5, 0.75, 6.5 / 8]
    assert np.isnan(own_rates(np.ones(3), np.zeros(3, dtype=int))).all()


def test_each_drawn_slip_has_a_correct_key_of_the_same_allowed_person():
    rows = pooled(typists(0), "before")
    keys = drawn(rows, rows.groups != 1, 21, np.random.default_rng(0))
    slips, correct = (np.bincount(rows.groups[keys & (rows.labels == label)]) for label in (1, 0))
    assert (slips.tolist(), slips.sum(), slips[1]) == (correct.tolist(), 21, 0)


def test_shuffling_keeps_each_persons_number_of_slips():
    rows = pooled(typists(0), "before")
    labels = shuffled(rows, np.random.default_rng(0)).labels
    assert np.bincount(rows.groups, labels).tolist() == [15] * 3
    assert (labels != rows.labels).any()


def test_noise_scores_well_in_sample_and_at_chance_held_out():
    scores = scores_of(typists(0, width=40, n_slips=100))
    for readings in (scores.real, scores.shuffled):
        assert readings["table"].slips.mean() > 0.8
        assert readings["unfitted"].balanced.mean() == pytest.approx(0.5, abs=0.1)
    for rates in scores.held_out.values():
        assert rates.balanced.mean() == pytest.approx(0.5, abs=0.1)


def test_a_true_effect_survives_holding_out_and_shows_at_its_moment():
    people = typists(10, width=4)
    scores = scores_of(people)
    assert all(rates.balanced.min() > 0.95 for rates in scores.held_out.values())
    assert report.gain(scores).min() > 0.2
    course = scores.courses["held_out"]
    excess = (course.slips - course.correct).mean(axis=0)
    np.testing.assert_allclose(excess, 2 * (OFFSETS_S == 0.4), atol=0.2)
    assert differing_pairs(people, "recognition")[0]
    ours, blank = dict.fromkeys(WINDOWS, scores), dict.fromkeys(WINDOWS, scores_of(typists(0, width=4)))
    found = {one.key: one for one in findings_of(people, ours, blank)}
    assert not findings_of(people, ours, ours)[-1].holds
    assert [found[f"{name}.rise_held_out"].verdict for name in MATRICES] == ["differs", "agrees"]
    keys = [f"{name}.{key}" for name in MATRICES for key in ("slips", "correct", "balanced_accuracy")]
    assert [found[key].published for key in keys] == ["0.81", "0.52", "0.67", "0.80", "0.62", "0.71"]


def test_few_people_give_no_share_over_one_and_no_count_below_zero():
    people = [replace(typists(0)[0], n_slips=1), typists(10)[1]]
    scores = dict.fromkeys(WINDOWS, scores_of(people))
    found = {one.key: one.ours for one in findings_of(people, scores, scores)}
    assert (found["slips_per_person"].low, found["recognition.slips"].high) == (0, 1)


def test_one_person_cannot_be_held_out():
    people = typists(0, count=1)
    scores = dict.fromkeys(WINDOWS, scores_of(people))
    assert "Too few people" in report.lesson(scores, scores)
    assert differing_pairs(people, "recognition") is None


@pytest.mark.parametrize("lock", [{"locked_to": "response", "delay_s": 0.4}, {"locked_to": "stimulus"}])
def test_the_features_are_those_that_the_loop_gives(lock):
    estimator, heard = ll.SensitivityMatrix(window_s=2, span_s=1, **lock), Heard()
    device = SyntheticDevice(kind="eeg", channels=("F3", "Pz", "O1"), rate_hz=100)
    scenario = Scenario(Typing(n_sentences=1, n_characters=20), Continuous(), [device], baseline_s=8)
    simulate(scenario, Seeds(), estimator, listeners=[heard])
    expected = [one.features for one in heard.of(Estimate) if one.features is not None]
    typist = measure(scenario, dict.fromkeys(WINDOWS, estimator), Seeds())
    assert len(expected) > 15
    np.testing.assert_allclose(typist.features["before"], expected, atol=1e-6)


def test_a_window_past_the_end_of_the_recording_has_no_features():
    rows = rows_at(ll.SensitivityMatrix(window_s=2), [eeg([5] * 10)], 6, np.array([10.2, 10.0]))
    assert np.isnan(rows).all(axis=1).tolist() == [True, False]


def test_uncentred_correlations_keep_the_baselines_share():
    block = eeg([50] * 24)
    centred, plain = (
        estimates_of(ll.SensitivityMatrix(centred=choice), [block])[-1].features[1]
        for choice in (True, False)
    )
    assert (centred, plain) == pytest.approx((0, 1), abs=0.01)


@pytest.mark.slow
def test_a_tiny_run_reports_every_finding(tmp_path):
    slips = "+operator.parameters.key_slips=0.2"
    lapselab(*TINY, "n_operators=2", "task.n_characters=30", slips, f"out={tmp_path}")
    results = results_in(tmp_path)
    assert math.isfinite(results["metrics"]["before.held_out.ridge.balanced_accuracy"])
    assert sum(results["metrics"][f"n_{name}"] for name in ("agrees", "differs", "fitted")) == 12
    assert len(list((tmp_path / "plots").glob("*.png"))) == 4


@pytest.mark.parametrize(
    ("setting", "words"),
    [("task.n_characters=2", "needs 3 slips"), ("estimator=riemann", "takes no estimator")],
)
def test_what_cannot_work_is_refused(tmp_path, setting, words):
    assert words in refusal(*TINY, "n_operators=1", setting, f"out={tmp_path}")
