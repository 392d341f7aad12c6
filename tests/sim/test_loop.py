import math

import numpy as np
import pytest
import simpy
from support import Heard, eeg

from lapselab import (
    AlphaPower,
    Continuous,
    Driving,
    Ocldm,
    Scenario,
    Seeds,
    Switching,
    SyntheticDevice,
    TimeOnTask,
    replay,
    simulate,
)
from lapselab.core.flow import BASELINE_END, Action, Block, Estimate, Event, Phase, Trial
from lapselab.core.protocols import Estimator, Policy
from lapselab.sensors.replay import Replay
from lapselab.sim.loop import Loop

BASELINE_S = 30


@pytest.fixture(params=[Continuous, Switching])
def scenario(request):
    device = SyntheticDevice(kind="eeg", channels=("O1", "O2"), rate_hz=128, noise_rms=1, highpass_hz=0.5)
    return Scenario(Driving(duration_s=200), request.param(), [device], [TimeOnTask()], BASELINE_S)


class ToneAt(Policy):
    def __init__(self, time_s):
        self.time_s = time_s

    def react(self, item):
        return [Action(0, "tone")] if isinstance(item, Estimate) and item.time_s == self.time_s else []


def spies():
    """An estimator and a policy, and what each is told. The lists outlive the loop's copies."""
    told_estimator, told_policy = Heard(), Heard()

    class SpyEstimator(Estimator):
        def start(self, streams):
            told_estimator.extend(streams)

        def observe(self, item):
            told_estimator(item)

        def estimate(self, time_s):
            told_estimator(Estimate(time_s, 0.5))
            return told_estimator[-1]

    class SpyPolicy(ToneAt):
        def react(self, item):
            told_policy(item)
            return super().react(item)

    return SpyEstimator(), SpyPolicy(100), told_estimator, told_policy


def session(scenario, estimator=None, policy=None, operator=0, record=("eeg", "truth")):
    heard = Heard()
    simulate(scenario, Seeds(0, operator), estimator, policy, listeners=[heard], record=record)
    return heard


def test_truth_and_labels_reach_neither_estimator_nor_policy(scenario):
    estimator, policy, told_estimator, told_policy = spies()
    heard = session(scenario, estimator, policy)
    assert heard.of(Phase) and heard.of(Trial) and heard.samples("truth").size
    assert told_estimator[0] == scenario.streams[0]
    assert {type(item) for item in told_estimator[1:]} == {Block, Event, Action, Estimate}
    assert {block.stream.kind for block in told_estimator.of(Block)} == {"eeg"}
    assert {type(item) for item in told_policy} == {Estimate, Event}
    details = {key for event in told_estimator.of(Event) + told_policy.of(Event) for key in event.details}
    assert details <= {"skill", "index", "limit_s", "rt_s", "error"}


def test_an_estimate_is_asked_for_with_all_earlier_samples_and_no_later_one(scenario):
    estimator, policy, told, _ = spies()
    session(scenario, estimator, policy)
    end_s = 0
    for item in told:
        if isinstance(item, Block):
            assert item.start_s == end_s
            end_s = item.end_s
        elif isinstance(item, Estimate):
            assert item.time_s == end_s
    assert [one.time_s for one in told.of(Estimate)][:200] == [*range(1, 201)]


def test_the_policy_hears_nothing_before_the_baseline_ends(scenario):
    estimator, policy, _, told = spies()
    session(scenario, estimator, policy)
    assert told[0] == Event(BASELINE_S, BASELINE_END)
    assert told.of(Estimate)[0].time_s == BASELINE_S + 1


def test_two_arms_are_identical_until_the_first_action_and_keep_their_luck(scenario):
    alone, warned = session(scenario), session(scenario, AlphaPower(), ToneAt(100))
    assert warned.of(Action) == [Action(100, "tone")]
    early = [trial for trial in alone.of(Trial) if trial.onset_s + trial.rt_s < 100]
    assert early and warned.of(Trial)[: len(early)] == early
    for kind, rate_hz in (("eeg", 128), ("truth", 4)):
        one, other = (arm.samples(kind)[:, : 200 * rate_hz] for arm in (alone, warned))
        np.testing.assert_array_equal(one[:, : 100 * rate_hz], other[:, : 100 * rate_hz])
        assert not np.array_equal(one, other)
    assert all(a.stimulus == b.stimulus for a, b in zip(alone.of(Trial), warned.of(Trial), strict=False))


def test_an_operator_reacts_to_the_action_not_to_who_sent_it(scenario):
    by_policy = simulate(scenario, Seeds(), AlphaPower(), ToneAt(100))
    assert simulate(scenario, Seeds(), scripted=[Action(100, "tone")]) == by_policy


def test_measuring_does_not_change_behaviour(scenario):
    unwatched = session(scenario, record=()).of(Trial)
    assert session(scenario, AlphaPower()).of(Trial) == unwatched
    assert session(scenario, operator=1, record=()).of(Trial) != unwatched


def test_a_session_leaves_no_trace_in_the_estimator_or_the_policy(scenario):
    estimator, policy = AlphaPower(), Ocldm()
    before = dict(vars(estimator)), dict(vars(policy))
    session(scenario, estimator, policy)
    assert (vars(estimator), vars(policy)) == before


def test_replaying_a_session_gives_its_estimates_and_actions(scenario):
    estimator, again = AlphaPower(threshold_db=-1), Heard()
    first = session(scenario, estimator, Ocldm(), record=())
    log = replay(first.of(Block), estimator, Ocldm(), baseline_s=BASELINE_S, listeners=[again])
    assert log.actions and log.actions == first.of(Action)
    np.testing.assert_array_equal(*([one.risk for one in run.of(Estimate)] for run in (first, again)))


def test_the_loop_gives_the_same_on_the_wall_clock():
    block, heard = eeg([5] * 10 + [20] * 10), Heard()
    env = simpy.RealtimeEnvironment(factor=0.001, strict=False)
    Loop(env, [Replay([block])], AlphaPower(), Ocldm(), 10, Seeds(), [heard])
    env.run(math.nextafter(20, 21))
    assert heard.of(Action)
    assert heard.of(Action) == replay([block], AlphaPower(), Ocldm(), baseline_s=10).actions
