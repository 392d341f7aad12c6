"""Hu et al. 2015 and Meyer et al. 2015."""

import math
from types import SimpleNamespace

import numpy as np
import pandas as pd
import pytest
from support import eeg, lapselab, refusal, results_in

from lapselab.core.flow import Block, Stream
from lapselab.experiments.papers.findings import effect
from lapselab.experiments.papers.stroop import (
    analysis,
    claims,
    control,
    indices,
    measures,
    model_error,
    report,
    vectors,
)
from lapselab.experiments.stats import UNDEFINED, Interval

TINY = ("baseline_s=10", "task.rest_s=5", "task.n_questions=4", "paper.n_control_people=0", "jobs=1")


def noise(*shape, seed=0):
    return np.random.default_rng(seed).standard_normal(shape)


def test_stretching_draws_straight_lines():
    pieces = [np.array([[0.0, 2, 0]]), np.zeros((1, 4)), np.zeros((1, 5))]
    assert model_error.brought_to("longest", pieces, [3, 4, 5])[0].tolist() == [[0, 1, 2, 1, 0]]
    assert {one.shape[1] for one in model_error.brought_to("median", pieces, [3, 4, 5])} == {4}
    assert model_error.brought_to("own", pieces, [3, 4, 5])[0] is pieces[0]


def test_stretching_alone_lowers_the_error_of_white_noise():
    samples = noise(9, 256)
    own, longer, longest = (
        model_error.errors_percent(model_error.stretched(samples, count), 16)[0] for count in (256, 512, 1024)
    )
    assert own > 80
    assert own > 2 * longer > 4 * longest
    assert model_error.errors_percent(eeg([100] * 2).samples, 16)[0] < 1


def test_the_stand_ins_are_ratios_of_band_power():
    times_s = np.arange(512) / 256
    theta, alpha, beta = (np.sin(2 * np.pi * hz * times_s) for hz in (6, 10, 20))
    samples = np.array([2 * theta + alpha + beta] * 6)
    signals = {
        "eeg": Block(Stream("eeg", indices.FRONTAL + indices.PARIETAL, 256), 0, samples),
        "eda": Block(Stream("eda", ("GSR",), 2), 0, np.array([[1.0, 3, 5, 7]])),
        "pupil": Block(Stream("pupil", ("left",), 2), 0, np.array([[np.nan, np.nan, 3, np.nan]])),
    }
    seconds = indices.each_second(signals)
    assert seconds["engagement_db"] == pytest.approx([10 * math.log10(1 / 5)] * 2)
    assert seconds["workload_db"] == pytest.approx([10 * math.log10(4)] * 2)
    assert seconds["skin_us"].tolist() == [2, 6]
    assert seconds["pupil_mm"] == pytest.approx([np.nan, 3], nan_ok=True)


def test_rest_is_cut_like_the_questions_and_never_overlaps_them():
    onsets_s = np.array([10.0, 11, 14, 15, 30, 31]).reshape(3, 2, 1)
    edges_s = measures.block_edges_s(onsets_s, np.ones((3, 2, 1)))
    assert edges_s.tolist() == [0, 10, 11, 12, 14, 15, 16, 30, 31, 32]
    starts_s, _ = measures.rest_pieces_s(edges_s, np.ones((3, 2, 1)))
    assert starts_s.tolist() == [8.5, 7.5, 12.5, 28.5, 27.5]


@pytest.mark.parametrize("variant", ["hu2015", "meyer2015"])
def test_a_known_turn_of_the_vectors_is_found(variant):
    cos, sin = math.cos(math.radians(30)), math.sin(math.radians(30))
    pieces = list(noise(8, 2, 200) * [[10], [1]])
    turned = [np.array([[cos, -sin], [sin, cos]]) @ one for one in pieces]
    angles_deg = vectors.angles_deg(*(vectors.components(one, variant) for one in (pieces, turned)))
    assert angles_deg == pytest.approx([30, 30])
    assert vectors.shuffled_angles_deg(pieces, turned, np.random.default_rng(0))[0] < 15


def test_likeness_tells_a_shared_trend_from_personal_ones():
    personal = noise(9, 81)
    assert vectors.likeness(personal).low < 0 < vectors.likeness(personal).high
    assert 0.3 < vectors.likeness(personal + 1).low < 0.5 < vectors.likeness(personal + 1).high
    assert vectors.likeness(personal[:2]) is UNDEFINED


def test_effects_are_ratios_within_people():
    errors = np.array([[4.0, 8], [3, 6], [2, 4]])[:, :, None]
    people = [errors, 10 * errors]
    assert analysis.change_percent(analysis.timer_effect(people)) == pytest.approx([-50] * 3)
    assert analysis.change_percent(analysis.congruency_effect(people)) == pytest.approx([100] * 3)
    assert analysis.percent_under(people, 4) == (pytest.approx(100 / 6), 0, 100)
    lengths_s = np.exp(noise(3, 2, 5))
    person = SimpleNamespace(lengths_s=lengths_s, error=lambda _: errors * lengths_s**2)
    assert analysis.length_exponent(person, "own") == pytest.approx(2)


def test_the_words_follow_the_intervals():
    down, none, up = Interval(-2, -3, -1), Interval(-2, -5, 1), Interval(2, 1, 3)
    assert "falls, and still falls" in control.fate(down, down)
    assert "falls, but shows no clear change" in control.fate(down, none)
    assert "falls, but rises" in control.fate(down, up)
    assert "no clear change, but rises" in control.fate(none, up)
    assert "with or without" in control.fate(none, none)


def test_a_finding_without_an_interval_is_not_a_difference():
    holds, differs, unknown = (
        effect("", "", "above 0", Interval(1, low, 2 - low)) for low in (0.5, -1, math.nan)
    )
    assert claims.reversals([claims.Judged(unknown, holds, holds)]) == ""
    assert "0 of the matches and 1 of the" in claims.reversals([claims.Judged(differs, holds, holds)])
    (row,) = report.larger_groups([claims.Judged(holds, unknown, differs)], 1).table
    assert list(row.values())[2:] == ["1.00", "1.00 (-1.00 to 3.00): does not hold"]


@pytest.mark.parametrize(
    ("setting", "words"),
    [
        ("task.timers_s=[1.5,3,null]", "three timers"),
        ("sensors.eeg.faults.lost_packets=0.1", "every eeg sample"),
    ],
)
def test_what_cannot_be_analysed_is_refused(tmp_path, setting, words):
    assert words in refusal("reproduce", "paper=hu2015", *TINY, setting, f"out={tmp_path}")


@pytest.mark.parametrize(("paper", "count"), [("hu2015", 1), ("meyer2015", 2)])
def test_the_control_meets_the_same_people_with_common_random_numbers(tmp_path, monkeypatch, paper, count):
    monkeypatch.setattr("matplotlib.figure.Figure.savefig", lambda self, path, **_: path.touch())  # Slow.
    lapselab("reproduce", f"paper={paper}", *TINY, f"n_operators={count}", f"out={tmp_path}")
    trials = pd.read_csv(tmp_path / "trials.csv")
    as_set, no_state = (trials[trials.arm == arm] for arm in ("as_set", "no_state"))
    assert len(as_set) == count * 24
    assert as_set.length_s.tolist() == no_state.length_s.tolist()
    assert as_set.lsce_own_percent.tolist() != no_state.lsce_own_percent.tolist()
    results = results_in(tmp_path)
    assert ("too few" in results["answer"]) == (count == 1)
    length = "own" if paper == "hu2015" else "longest"
    assert results["metrics"]["timer_percent"] == results["metrics"][f"control_timer_{length}_state"]
