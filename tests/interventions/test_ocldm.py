import pytest

from lapselab.core.flow import Estimate, Event
from lapselab.core.seeds import Seeds
from lapselab.interventions.ocldm import Ocldm, State


def started(**settings):
    policy = Ocldm(**settings)
    policy.start(Seeds())
    return policy


def tones(policy, levels_db):
    """When it sounds, given the evidence over the threshold in each second. None is no estimate."""
    estimates = [
        Estimate(time_s, unavailable="flat") if db is None else Estimate(time_s, 1 / (1 + 10 ** (-db / 10)))
        for time_s, db in enumerate(levels_db)
    ]
    return [action.time_s for one in estimates for action in policy.react(one) if action.name == "tone"]


@pytest.mark.parametrize(
    ("levels_db", "state", "times_s"),
    [
        ([None, None], State.BASELINE, []),
        ([None, -5, -0.1], State.MONITORING, []),
        ([-5, 1], State.ASSESSING, [1]),
        ([1] + [-1.9] * 8, State.ASSESSING, [0, 4, 8]),  # Under the threshold is not enough.
        ([1, -2.1] + [-1] * 8, State.MONITORING, [0]),
        ([1, 9, 5], State.ASSESSING, [0]),  # The fall is counted from the alarm, not from the peak.
        ([1, -3, -3, -3, -3, 2], State.ASSESSING, [0, 5]),
        ([1] + [None] * 8, State.MONITORING, [0]),
        ([1] + [float("nan")] * 8, State.MONITORING, [0]),
    ],
)
def test_the_three_states(levels_db, state, times_s):
    policy = started()
    assert (tones(policy, levels_db), policy.state) == (times_s, state)


def test_flickering_alarms_do_not_sound_faster_than_the_repeat():
    assert tones(started(repeat_s=6), [1, -9] * 7) == [0, 6, 12]


def test_the_release_is_a_setting():
    assert tones(started(release_db=6), [1] + [-4] * 4 + [-6] * 5) == [0, 4]


def test_a_certain_risk_is_handled():
    assert tones(started(), [400] * 5) == [0, 4]


def test_task_events_do_not_set_it_off():
    assert not started().react(Event(1, "lapse"))


def test_start_forgets_the_last_session():
    policy = started()
    tones(policy, [1] * 9)
    policy.start(Seeds())
    assert (policy.state, tones(policy, [1])) == (State.BASELINE, [0])


def test_a_share_of_alarms_gets_every_tone_and_the_others_get_none():
    heard = tones(started(share=0.5), ([1] * 9 + [-9] * 3) * 200)
    firsts = [time_s for time_s in heard if time_s % 12 == 0]
    assert 80 < len(firsts) < 120
    assert heard == [first + later for first in firsts for later in (0, 4, 8)]


def test_a_silent_alarm_passes_through_the_same_states():
    policy = started(share=0)
    assert (tones(policy, [1, -1.9]), policy.state, policy.warned) == ([], State.ASSESSING, False)
    assert (tones(policy, [-2.1]), policy.state) == ([], State.MONITORING)
