"""The controls are fair to the policy, and can tell a good one from a useless one."""

import math
from collections import Counter
from dataclasses import dataclass

import numpy as np
import pytest
from support import Heard

from lapselab import (
    Action,
    AlphaPower,
    Continuous,
    Driving,
    Estimate,
    Matb,
    Ocldm,
    Policy,
    Reactive,
    Scenario,
    Seeds,
    Stroop,
    SyntheticDevice,
    Threshold,
    Typing,
    simulate,
)
from lapselab.core.flow import PAUSE, WARNINGS, Phase
from lapselab.core.protocols import Strain
from lapselab.experiments.stats import t_interval
from lapselab.operators.traits import default_parameters
from lapselab.sim.controls import Always, Dose, at_random_times, episodes, evenly, scaled
from lapselab.sim.oracle import Oracle, best_oracle, on_the_truth
from lapselab.sim.session import Log

TONE = Action(0, "tone")
BASELINE_S = 60
TASKS = {
    "driving": Driving(duration_s=150),
    "stroop": Stroop(timers_s=(None, 1.0), n_questions=10, rest_s=30),
    "matb": Matb(block_s=20),
    "typing": Typing(n_sentences=2, n_characters=40, break_s=30),
}
# People who differ only in their random numbers, so that a few of them give a narrow interval.
ALIKE = {f"{name}_sd": 0 for name in default_parameters()}
ALIKE |= {"drowsiness_drift": 0, "drowsiness_wander": 0, "nonresponder_gain": 1}


@dataclass
class DrowsyFrom:
    start_s: float

    def strain(self, time_s, monotony):
        return Strain(drowsiness=5.0 if time_s > self.start_s else -2.0)


def drive(duration_s, drowsy_from_s, signal_gain=1):
    device = SyntheticDevice(kind="eeg", channels=("O1", "O2"), rate_hz=64, noise_rms=1)
    operator = Continuous(signal_gain=signal_gain, parameters=ALIKE)
    return Scenario(
        Driving(duration_s=duration_s), operator, [device], [DrowsyFrom(drowsy_from_s)], BASELINE_S
    )


def short(task):
    return Scenario(TASKS[task], Continuous(), baseline_s=15)


def error_rate(log):
    return np.mean([trial.error for trial in log.trials if trial.onset_s > BASELINE_S])


def at_random(scenario, seeds, log, multiple=1):
    return at_random_times(scenario, seeds, scaled(episodes(log), multiple, seeds), log.work_s)[1]


def lasting(name, time_s, duration_s):
    return Action(time_s, name, duration_s=duration_s)


def automate(time_s, duration_s=0, subtask="tracking"):
    return Action(time_s, "automate", subtask, duration_s)


@pytest.mark.parametrize(
    ("actions", "spans_s"),
    [
        ([TONE, TONE, lasting("break", 5, 10)], [(0, 0), (0, 0), (5, 15)]),
        ([automate(10), Action(30, "hand_back", "tracking"), automate(90)], [(10, 30), (90, 100)]),
        ([automate(10, 30), automate(20, 5), Action(25, "hand_back", "tracking")], [(10, 20), (20, 25)]),
        ([automate(10), automate(20, subtask="resources")], [(10, 100), (20, 100)]),
        ([lasting("break", 10, 10), lasting("break", 12, 10)], [(10, 12), (12, 22)]),
        ([lasting("break", 10, 10), lasting("break", 12, 1)], [(10, 12), (12, 20)]),
        ([lasting("break", 10, 10), lasting("confirm", 12, 1)], [(10, 20), (12, 13)]),
        ([lasting("break", 10, 10), lasting("break", 50, 10)], [(10, 20), (50, 60)]),
        ([lasting("break", 95, 30)], [(95, 100)]),
        ([automate(100)], [(100, 100.001)]),
    ],
)
def test_help_counts_only_while_it_was_in_force(actions, spans_s):
    found = episodes(Log(actions=actions, end_s=100))
    np.testing.assert_allclose([(one.time_s, one.end_s) for one in found], spans_s)


def test_a_multiple_is_right_on_average_and_keeps_the_mix():
    actions = [TONE, Action(0, "visual"), Action(0, "visual")]
    assert scaled(actions, 1, Seeds()) == actions
    assert scaled([], 2, Seeds()) == []
    assert Counter(one.name for one in scaled(actions, 2, Seeds())) == {"tone": 2, "visual": 4}
    counts = [len(scaled(actions, 0.5, Seeds(0, operator))) for operator in range(400)]
    assert np.mean(counts) == pytest.approx(1.5, abs=0.075)


@pytest.mark.parametrize(
    ("task", "name"), [(key, one.name) for key, task in TASKS.items() for one in task.brief.offered]
)
def test_random_gives_the_policys_actions_and_only_at_work(task, name):
    scenario, seeds = short(task), Seeds()
    duration_s = None if name in WARNINGS else 2
    policy = Threshold(action=name, duration_s=duration_s, threshold=0, repeat_s=15, budget_per_h=3600)
    given = simulate(scenario, seeds, policy=policy, oracle=lambda truth: Estimate(truth.end_s, 1.0))
    script, log, _ = at_random_times(scenario, seeds, episodes(given), given.work_s)

    def helped(actions):
        return sorted((one.name, one.subject, round(one.duration_s, 6)) for one in actions)

    assert len(script) > 1 and helped(script) == helped(episodes(given))
    # Only the very end of a self-paced task can cut some off.
    assert helped(episodes(log)[:-1]) == helped(sorted(script, key=lambda one: one.time_s)[:-1])
    assert len(episodes(log)) == len(script)
    assert [one.time_s for one in episodes(log)] != [one.time_s for one in episodes(given)]
    heard = Heard()
    simulate(scenario, seeds, scripted=script, at_work=True, listeners=[heard])
    assert heard.of(Action) == log.actions
    for action in episodes(log):
        *_, block = (one for one in heard.of(Phase) if one.time_s <= action.time_s and one.name != PAUSE)
        assert action.time_s >= 15 and block.demand > 0


def test_random_gets_no_more_time_under_help_than_overlapping_actions_gave():
    scenario = short("driving")
    given = simulate(scenario, Seeds(), scripted=[lasting("break", at_s, 20) for at_s in (30, 32, 34, 145)])
    heard = Heard()
    script, *_ = at_random_times(scenario, Seeds(), episodes(given), given.work_s)
    log = simulate(scenario, Seeds(), scripted=script, at_work=True, listeners=[heard])
    phases = heard.of(Phase)
    lengths_s = np.diff([*(phase.time_s for phase in phases), log.end_s])
    assert lengths_s @ [phase.name == PAUSE for phase in phases] == pytest.approx(24 + 5)


def test_random_times_are_even_over_the_work_and_differ_between_people():
    scenario = short("driving")
    times_s = [
        one.time_s
        for who in range(10)
        for one in at_random_times(scenario, Seeds(0, who), [TONE] * 30, 135)[1].actions
    ]
    assert len(set(times_s)) == 300
    assert np.histogram(times_s, 3, (15, 150))[0] == pytest.approx([100] * 3, abs=25)


@pytest.mark.parametrize(
    ("task", "name"), [(key, one.name) for key, task in TASKS.items() for one in task.brief.offered]
)
def test_always_keeps_up_each_remedy(task, name):
    remedy = TASKS[task].brief.action(name)
    log = on_the_truth(short(task), Seeds(), Always(remedy))
    assert {one.name for one in log.actions} == {name} and log.actions[0].time_s == 16
    every_s = 4 if name in WARNINGS else {"automate": math.inf, "break": 2 * remedy.duration_s}.get(name)
    gaps_s = np.diff([one.time_s for one in log.actions])
    assert set(gaps_s) <= {every_s or remedy.duration_s}
    assert log.end_s - log.actions[-1].time_s <= (every_s or remedy.duration_s)


def test_always_leaves_no_gaps_in_help_shorter_than_a_step():
    log = on_the_truth(short("typing"), Seeds(), Always(lasting("confirm", 0, 0.3)))
    assert {trial.stimulus.confirm for trial in log.trials if trial.onset_s > 16} == {True}


@pytest.mark.parametrize("task", TASKS)
def test_the_oracle_never_exceeds_its_budget(task):
    scenario, seeds = short(task), Seeds()
    for count in (0, 2, 500):
        budget = [TASKS[task].brief.action()] * count
        # At a threshold of zero it would act all the time.
        spent = episodes(on_the_truth(scenario, seeds, Oracle(budget, 0.0)))
        assert min(2, len(budget)) <= len(spent) <= len(budget)
        assert all(one.duration_s <= most.duration_s + 1e-9 for one, most in zip(spent, budget, strict=False))


def test_the_oracle_spends_nothing_in_a_rest():
    scenario, heard = short("typing"), Heard()
    oracle, log, _ = best_oracle(
        scenario, Seeds(), [lasting("confirm", 0, 1)] * 100, simulate(scenario, Seeds())
    )
    on_the_truth(scenario, Seeds(), oracle, [heard])
    blocks = [[one for one in heard.of(Phase) if one.time_s <= action.time_s][-1] for action in log.actions]
    assert blocks and all(one.demand for one in blocks) and not heard.of(Phase)[2].demand


@pytest.mark.slow
def test_the_oracle_beats_random_with_the_same_tones():
    scenario, prevented = drive(420, drowsy_from_s=260), []
    for operator in range(40):
        seeds = Seeds(0, operator)
        oracle, log, _ = best_oracle(scenario, seeds, [TONE] * 6, simulate(scenario, seeds))
        assert on_the_truth(scenario, seeds, oracle) == log
        assert len(log.actions) <= 6
        prevented.append(error_rate(at_random(scenario, seeds, log)) - error_rate(log))
    assert t_interval(prevented).low > 0


class Stopwatch(Policy):
    """A tone once a trial has used a third of its time."""

    reads_estimates, reads_clock, due_s = False, True, math.inf

    def react(self, item):
        if item.name != "tick":
            self.due_s = item.time_s + item.details.get("limit_s", math.inf) / 3
        elif item.time_s >= self.due_s:
            self.due_s = math.inf
            return [TONE]
        return []


@pytest.mark.slow
@pytest.mark.parametrize("policy", [Stopwatch(), Reactive()])
def test_the_oracle_is_a_ceiling_for_policies_that_watch_the_trials(policy):
    scenario, margins = drive(600, drowsy_from_s=BASELINE_S), []
    for seeds in (Seeds(0, operator) for operator in range(12)):
        given = simulate(scenario, seeds, policy=policy)
        log = best_oracle(scenario, seeds, episodes(given), given)[1]
        assert len(log.actions) <= len(given.actions)
        margins.append(error_rate(given) - error_rate(log))
    assert t_interval(margins).low > 0


def test_foresight_tells_how_a_trial_would_have_ended_unaided():
    """More time comes too late for a trial that has begun, so each must end as foreseen."""
    scenario, foreseen, came = drive(900, drowsy_from_s=BASELINE_S), [], []
    script = [lasting("more_time", time_s, 0.01) for time_s in np.arange(BASELINE_S, 900, 0.5)]
    for operator in range(4):
        log = simulate(scenario, Seeds(0, operator), scripted=script)
        foreseen += log.unaided_errors.values()
        came += [one.error for one in log.trials if one.stimulus.index in log.unaided_errors]
    assert sum(came) > 20 and np.mean(np.equal(foreseen, came)) > 0.97


def test_a_tone_at_the_very_onset_counts_as_a_rescue():
    class AtOnset(Policy):
        reads_estimates = False

        def react(self, item):
            return [TONE] * (item.name == "stimulus" and item.details["index"] % 8 == 0)

    logs = [simulate(drive(900, BASELINE_S), Seeds(0, operator), policy=AtOnset()) for operator in range(12)]
    reached = [(log.unaided_errors.get(one.stimulus.index), one.error) for log in logs for one in log.trials]
    unaided, aided = np.sum([pair for pair in reached if pair[0] is not None], axis=0)
    assert unaided > 2 * aided


def test_the_timer_has_the_mean_rate_and_mix_of_the_policys_actions():
    doses = [
        Dose.of([TONE] * 9 + [lasting("break", 0, 10)]),
        Dose.of([lasting("break", 0, 20)] * 2),
        Dose.of([]),
    ]
    script = [one for one in evenly(doses, [400, 400, 400]) if one.time_s < 1200]
    assert [one.time_s + one.duration_s / 2 for one in script] == pytest.approx(
        [50, 150, 250, 350, 450, 550, 650, 750]
    )
    assert Counter(one.name for one in script) == {"tone": 6, "break": 2}
    assert {round(one.duration_s, 2) for one in script} == {0, 16.67}
    assert evenly([Dose.of([])], [400]) == []


def test_fewer_tones_at_random_beat_always():
    scenario, prevented = drive(1500, drowsy_from_s=BASELINE_S), []
    for operator in range(6):
        seeds = Seeds(0, operator)
        log = on_the_truth(scenario, seeds, Always(TONE))
        prevented.append(error_rate(log) - error_rate(at_random(scenario, seeds, log, multiple=0.3)))
    assert t_interval(prevented).low > 0


def ocldm_against_random(signal_gain, seed=0):
    scenario, prevented, n_tones = drive(460, 300, signal_gain), [], 0
    for operator in range(48):
        seeds = Seeds(seed, operator)
        log = simulate(scenario, seeds, AlphaPower(), Ocldm(repeat_s=15))
        prevented.append(error_rate(at_random(scenario, seeds, log)) - error_rate(log))
        n_tones += len(log.actions)
    assert n_tones > 96, "without tones the two arms would be the same"
    return t_interval(prevented)


@pytest.mark.slow
def test_ocldm_beats_random_only_if_the_state_shows_in_the_signal():
    assert ocldm_against_random(signal_gain=0).low < 0 < ocldm_against_random(signal_gain=2).low


@pytest.mark.parametrize("signal_gain", [0, 1])
def test_without_gain_the_risk_does_not_depend_on_drowsiness(signal_gain):
    def risks(drowsy_from_s):
        heard = Heard()
        simulate(drive(150, drowsy_from_s, signal_gain), Seeds(), AlphaPower(), listeners=[heard])
        return [one.risk for one in heard.of(Estimate)[BASELINE_S:150]]

    assert np.allclose(risks(BASELINE_S), risks(math.inf)) == (signal_gain == 0)
