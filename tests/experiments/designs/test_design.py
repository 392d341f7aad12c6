"""Design files, orders, and rehearsals on simulated people."""

from collections import Counter
from itertools import pairwise

import numpy as np
import pandas as pd
import pytest
from scipy import stats
from support import lapselab, refusal, results_in

import lapselab as ll
from lapselab.experiments.composition.composer import Composer
from lapselab.experiments.designs.analysis import Analysis
from lapselab.experiments.designs.crossover import contrasts
from lapselab.experiments.designs.design import composed, williams_sequences
from lapselab.experiments.designs.file import read_design
from lapselab.experiments.designs.power import power_curve
from lapselab.experiments.designs.rehearsal import Rehearsal, RehearsalOptions

DESIGN = """\
settings:
  - task=driving
  - task.duration_s=200
arms:
  adaptive: [policy=reactive]
  sham:
    - policy=timer
    - policy.every_s=20
"""


def design_of(folder, text=DESIGN, *given, simulated=True):
    (folder / "design.yaml").write_text(text, encoding="utf-8")
    return composed(read_design(folder / "design.yaml"), given, Composer("live"), simulated)


@pytest.mark.parametrize(
    ("text", "message"),
    [
        (DESIGN.replace("every_s", "each_s"), "line 8: Unknown setting 'policy.each_s'"),
        (DESIGN.replace("=20\n", "=-1\n"), "line 8: policy.every_s cannot be -1"),
        (DESIGN.replace("=driving", "=flying"), "line 2: Unknown task 'flying'"),
        (DESIGN.replace("=200", "=20"), r"line 3: task.duration_s \(20\) must be longer"),
        (DESIGN.replace("sham", "Adaptive"), "line 6: The name is not new"),
        (DESIGN.replace("sham", "../sham"), "line 6: An arm's name"),
        (DESIGN.replace("arms", "arm"), "line 4: 'arm' is none of"),
        (DESIGN.replace("policy.every_s=", "policy.every_s: "), "line 8: A setting is NAME=VALUE"),
        (DESIGN.replace("reactive]", "reactive, stressors=[noise]]"), "line 5: .*quotes around brackets"),
        (DESIGN.replace("reactive]", "reactive, sensors=lsl]"), "line 5: sensors holds for the whole visit"),
        (DESIGN.replace("task=driving", "out=here"), "line 2: out belongs on the command line"),
        (DESIGN.replace("=reactive", "=threshold"), "line 5: The arm adaptive has band_power, which must be"),
        (DESIGN.replace("=driving", "=arithmetic"), "line 5: .*without trials"),
        (DESIGN.replace("reactive]", "reactive, randomise=2]"), "line 5: randomise cannot be 2"),
        (DESIGN.replace("=20\n", "=20\n    - randomize=0.5\n"), "line 9: Unknown setting 'randomize'"),
        (DESIGN.replace("=driving", "=driving seed=1"), "line 2: This holds several settings"),
        (DESIGN + "calibration: [policy=timer]\n", "line 9: A calibration has no policy"),
        ("settings: []\n", "line 1: A design needs 1 to 8 arms"),
        ("", "line 1: A design has settings"),
    ],
)
def test_a_faulty_design_is_refused_with_its_line(tmp_path, text, message):
    with pytest.raises(ll.LapselabError, match=message):
        design_of(tmp_path, text)


def test_the_command_changes_shared_settings_and_a_session_has_the_last_word(tmp_path):
    text = "\ufeff" + DESIGN.replace("\n", "\r\n") + "calibration: [task=stroop]\r\n"
    design = design_of(tmp_path, text, "task.duration_s=150", "randomise=0.5")
    assert [one.scenario.task.duration_s for one in design.arms.values()] == [150, 150]
    assert [one.policy.delivery_chance for one in design.arms.values()] == [0.5, 0.5]
    calibration = design.calibration
    assert (calibration.scenario.task.duration_s, type(calibration.policy)) == (None, ll.NoPolicy)
    other = design_of(tmp_path, DESIGN, "task=stroop", "task.duration_s=200").first.scenario.task
    assert (type(other), other.duration_s) == (ll.Stroop, 200)
    with_cap = DESIGN.replace("task=driving", "task=driving\n  - sensors/eeg=balert")
    assert not design_of(tmp_path, with_cap, "sensors=lsl", simulated=False).first.scenario.devices
    with pytest.raises(ll.LapselabError, match="policy is set by an arm"):
        design_of(tmp_path, DESIGN, "policy=ocldm")


def test_an_edited_table_of_trials_is_another_protocol(tmp_path):
    text = DESIGN.replace("task=driving", f"task=table\n  - task.path={tmp_path / 'my trials.csv'}")
    protocols = []
    for last in ("b", "c"):
        (tmp_path / "my trials.csv").write_text(f"text,key\nleft,a\nright,{last}\n")
        protocols.append(design_of(tmp_path, text).protocol)
    assert protocols[0] != protocols[1]


@pytest.mark.parametrize("count", range(2, 9))
def test_every_arm_comes_equally_often_at_each_place_and_after_each_other(count):
    sequences = williams_sequences(count)
    places = Counter(pair for one in sequences for pair in enumerate(one))
    neighbours = Counter(pair for one in sequences for pair in pairwise(one))
    assert (len(places), len(neighbours)) == (count**2, count * (count - 1))
    assert len(set(places.values())) == len(set(neighbours.values())) == 1


def test_each_two_participants_get_both_orders_and_not_by_turns(tmp_path):
    design = design_of(tmp_path)
    firsts = [design.order(number)[0] for number in range(40)]
    assert all(one != other for one, other in zip(firsts[::2], firsts[1::2], strict=True))
    assert len(set(firsts[::2])) == 2


def test_two_arms_are_analysed_as_hills_and_armitage_do_however_uneven_the_orders():
    rng, late = np.random.default_rng(0), np.arange(11) < 8
    places = np.column_stack([late, ~late]).astype(int)
    rates = rng.normal(0, 0.01, (11, 2)) + rng.random((11, 1)) + [0, 0.02] + 0.1 * places
    found, differences = contrasts(rates, places), rates[:, 1] - rates[:, 0]
    for interval, sign in ((found.arms, -1), (found.places, 1)):
        test = stats.ttest_ind(differences[~late] / 2, sign * differences[late] / 2)
        np.testing.assert_allclose(interval[1:, 0], test.confidence_interval())
    one_order = contrasts(rates[:8], places[:8])
    assert one_order.places is None
    np.testing.assert_allclose(
        one_order.arms[1:, 0], stats.ttest_1samp(differences[:8], 0).confidence_interval()
    )


def test_an_arm_that_varies_more_or_less_leaves_the_other_intervals_right():
    rng, places = np.random.default_rng(0), np.argsort(williams_sequences(3) * 4, axis=1)
    rates = rng.normal(0, [0.04, 0.04, 0.005], (4000, 24, 3)) + 0.03 * places
    found = contrasts(rates, places)
    assert ((found.arms[1] > 0) | (found.arms[2] < 0)).mean(axis=0) == pytest.approx([0.05, 0.05], abs=0.012)
    assert found.places[0].mean(axis=0) == pytest.approx([0.03, 0.06], abs=0.001)


def test_the_power_is_that_of_the_noncentral_t(tmp_path):
    differences = stats.norm.ppf((np.arange(400) + 0.5) / 400) * 0.1 + 0.05
    pool = pd.DataFrame({"adaptive": 0.3, "sham": 0.3 + differences})
    for _, size, power in power_curve(pool, design_of(tmp_path).order, 20):
        exact = stats.nct.sf(stats.t.isf(0.025, size - 2), size - 2, 0.5 * size**0.5)
        assert power.mean == pytest.approx(exact, abs=0.03)
        assert power.low <= exact <= power.high + 0.01


@pytest.mark.slow
def test_a_rehearsal_is_the_same_from_python_shares_no_random_numbers_and_is_compared(tmp_path, undrawn):
    (path := tmp_path / "my design.yaml").write_text(
        DESIGN.replace("task=driving", "task=driving\n  - sensors=lsl")
    )
    small = ("n_operators=4", "n_power_operators=20", "jobs=1", "seed=3")
    printed = lapselab("run", f"design={path}", *small, f"out={tmp_path / 'out'}")
    assert "synthetic sensors stand in" in " ".join(printed.split())
    result = ll.run_design(path, "seed=3", n_operators=4, n_power_operators=20, jobs=1)
    assert results_in(tmp_path / "out")["metrics"] == result.metrics
    assert {"power_vs_sham", "adaptive.error_rate", "sham.actions_per_h"} <= set(result.metrics)
    assert result.metrics["error_rate_high"] == result.metrics["adaptive.error_rate_high"]
    assert result.people.groupby("arm").order.mean().tolist() == [1.5, 1.5]
    in_baseline = result.trials.query("scored == 0 and operator == 0").groupby("arm").rt_s.first()
    assert in_baseline.nunique() == 2
    assert "the arms of my design" in " ".join(lapselab("compare", f"out={tmp_path / 'ranks'}").split())
    assert "other arms are the controls" in refusal("run", f"design={path}", "controls=[none]")


@pytest.mark.slow
def test_a_calibration_trains_each_person_an_estimator_of_their_own(tmp_path):
    text = DESIGN.replace("=reactive", "=threshold") + "calibration: [task=arithmetic]\n"
    text = text.replace("task=driving", "task=driving\n  - sensors=lsl")
    rehearsal = Rehearsal(design_of(tmp_path, text), RehearsalOptions(), None)
    models = [rehearsal._calibrated(ll.Seeds(0, number))["adaptive"].estimator for number in range(2)]
    assert [one.training_record["n_people"] for one in models] == [1, 1]
    assert not np.allclose(*(one.weights["centre"] for one in models))
    assert not rehearsal.visit(0).lacks


@pytest.mark.slow
def test_two_identical_arms_differ_in_one_experiment_of_twenty(tmp_path):
    text = (
        "settings: [task=typing, task.duration_s=40, baseline_s=8, policy=none]\narms: {one: [], other: []}\n"
    )
    rehearsal = Rehearsal(design_of(tmp_path, text), RehearsalOptions(n_operators=10**4), None)
    found = [
        Analysis([rehearsal.visit(8 * experiment + one) for one in range(8)], ["one", "other"], 3).prevented[
            "other"
        ]
        for experiment in range(150)
    ]
    assert np.std([one.mean for one in found]) > 0.001
    # Outside this, a true 5% falls three times in a thousand.
    assert 1 <= sum(one.low > 0 or one.high < 0 for one in found) <= 16
