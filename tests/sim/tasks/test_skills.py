"""Skills that a task states, and the two tasks that were fitted with them."""

import ast
import inspect
import runpy
from collections import Counter
from dataclasses import replace
from itertools import pairwise
from pathlib import Path

import numpy as np
import pytest
from bodies import session

import lapselab as ll
from lapselab.operators.traits import default_parameters

TOOL = Path(__file__).parents[3] / "tools" / "compare_skills.py"


def responses(skill, person=0, conflict=0.0):
    operator = ll.Continuous().create(ll.Seeds(1, person))
    stimuli = (ll.Stimulus(index, skill, "a", ("b",), conflict=conflict) for index in range(400))
    given = [operator.respond(one, 0.0) for one in stimuli]
    return np.median([one.rt_s for one in given]), np.mean([one.choice == "b" for one in given])


def test_a_skill_with_a_built_in_ones_numbers_gives_its_responses():
    motor, decision, margin = (
        default_parameters()[f"colour_{one}"] for one in ("motor_s", "decision_s", "margin")
    )
    spreads = {"motor_sd": motor.sd, "decision_sd": decision.sd, "margin_sd": margin.sd}
    own = ll.Skill("colour", motor.value, decision.value, margin=margin.value, **spreads)
    assert responses(own, conflict=1.0) == responses("colour", conflict=1.0)


def test_a_skill_sets_speed_and_accuracy_and_people_differ_in_it():
    skill = ll.Skill("reach", 1.0, 0.5, motor_sd=0, decision_sd=0)
    rt_s, errors = responses(skill)
    assert rt_s == pytest.approx(1.0 + 0.8 * 0.5, abs=0.12)
    assert responses(replace(skill, margin=0.3))[1] > errors + 0.15
    assert responses(replace(skill, conflict_slowing=3), conflict=1)[0] > responses(skill, conflict=1)[0]
    captured_s, captured = responses(replace(skill, capture=100), conflict=1)
    assert (captured, captured_s) == (1, pytest.approx(rt_s, abs=0.03))
    assert responses(replace(skill, capture=100, capture_slowing=2), conflict=1)[0] > captured_s + 0.2
    assert np.std([responses(replace(skill, motor_sd=0.4), person)[0] for person in range(12)]) > 0.15


def test_practice_quickens_responses_and_leaves_their_choices_alone():
    skill, operator = ll.Skill("reach", 0.4, 0.3, margin=0.5), ll.Continuous().create(ll.Seeds(1))
    for index, slowing in ((0, 1.3), (1, 1.3), (5000, 1.0)):
        usual, novice = (
            operator.respond(ll.Stimulus(index, one, "a", ("b",)), 0.0)
            for one in (skill, replace(skill, novice_ratio=1.3))
        )
        assert (novice.choice, novice.rt_s) == (usual.choice, pytest.approx(slowing * usual.rt_s, rel=0.01))


@pytest.mark.parametrize(
    ("mistake", "cause"),
    [
        (lambda: ll.Skill("reach", 300, 0.2), "motor_s must be .* at most 100"),
        (lambda: ll.Skill("reach", 0.3, 0), "decision_s must be above 0"),
        (lambda: ll.Skill("reach", 0.3, 0.2, slips=np.nan), "slips"),
        (lambda: ll.Stimulus(0, "key", ll.NO_KEY), "needs a deadline_s"),
        (lambda: responses("reach"), "Unknown skill 'reach'.*lapselab.Skill"),
        (lambda: responses("steer"), "has no wrong answers"),
        (lambda: ll.Presentation("Task", "Press F."), "list of paragraphs"),
        (lambda: ll.Presentation("Task", [], {"left": "left"}), "Unknown key 'left'.*arrowleft"),
    ],
)
def test_a_mistake_is_named(mistake, cause):
    with pytest.raises(ll.LapselabError, match=cause):
        mistake()


def test_the_vigilance_test_lasts_ten_minutes_and_a_lapse_is_over_half_a_second():
    scenario = ll.load_scenario("task=pvt", "stressors=[sleep_loss]")
    log, _ = session(scenario.task, stressors=scenario.stressors)
    assert log.work_s == pytest.approx(600, abs=30)
    gaps_s = [b.onset_s - a.onset_s - np.fmin(a.rt_s, 30) for a, b in pairwise(log.trials)]
    assert 2 <= min(gaps_s) < 3 and 9 < max(gaps_s) <= 10
    assert all(one.error == (not one.rt_s <= 0.5) for one in log.trials)


def test_the_flanker_task_has_480_balanced_trials_in_a_fresh_order():
    first, second = (session(ll.load_scenario("task=flanker").task, person)[0].trials for person in (0, 1))
    kinds = [
        [(one.block, one.stimulus.answer, one.stimulus.condition) for one in own] for own in (first, second)
    ]
    assert list(Counter(kinds[0]).values()) == [20] * 24
    assert kinds[0] != kinds[1]


@pytest.mark.parametrize("task", [ll.Pvt, ll.Flanker])
def test_it_is_written_with_public_names_alone(task):
    for node in ast.walk(ast.parse(inspect.getsource(inspect.getmodule(task)))):
        if isinstance(node, ast.ImportFrom):
            assert not node.module.startswith("lapselab")
        elif isinstance(node, ast.Attribute):
            assert not node.attr.startswith("_") or node.value.id == "self"
            assert getattr(node.value, "id", "") != "ll" or node.attr in ll.__all__


@pytest.mark.slow
@pytest.mark.parametrize(("name", "n_people"), [("pvt", 150), ("flanker", 60)])
def test_simulated_people_are_like_those_that_the_task_was_fitted_to(name, n_people, real_data):
    table = runpy.run_path(TOOL)["compared"](name, real_data, n_people, seed=2)
    assert table.gap_sds.abs().max() < 0.75
    times = table.filter(regex=", ms", axis=0)
    assert (times.made_sd / times.real_sd).between(0.4, 2.5).all()
