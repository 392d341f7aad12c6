from dataclasses import dataclass

import numpy as np
import pytest

from lapselab import Brief, Driving, Estimate, Event, LapselabError, Lookahead, Outlook, Seeds, Stroop

PRICES = {"tone": 0.5, "visual": 0.4}


@dataclass
class StandIn:
    """Five errors are coming. Each action prevents its `saves`, and `per_s` more for each second of delay."""

    now_s: float
    saves: dict
    per_s: float = 0.0

    def under(self, action=None):
        saved = self.saves.get(action.name, 0) + self.per_s * (action.time_s - self.now_s) if action else 0
        risks = np.full((3, 60), (5 - saved) / 60)
        return Outlook(risks, risks, np.ones(60))


def started(task=Driving, **settings):
    policy = Lookahead(**{"prices": PRICES, "later_weight": 1.0, "actions": list(PRICES)} | settings)
    policy.adapt(task.brief)
    policy.start(Seeds())
    return policy


def chosen(policy, saves, per_s=0.0, seconds=1, **fields):
    estimates = [
        Estimate(at_s, 0.5, forecast=StandIn(at_s, saves, per_s), **fields) for at_s in range(seconds)
    ]
    return [(action.time_s, action.name) for one in estimates for action in policy.react(one)]


@pytest.mark.parametrize(
    ("settings", "saves", "names"),
    [
        ({}, {"tone": 2, "visual": 1}, ["tone"]),
        ({}, {"tone": 2, "visual": 1.95}, ["visual"]),
        ({}, {"tone": 0.49, "visual": 0.39}, []),
        ({}, {"tone": 0.51}, ["tone"]),
        ({}, {"tone": -1, "visual": -1}, []),
        ({}, {"break": 5}, []),
        ({"price_scale": 5}, {"tone": 2}, []),
        ({"prices": {"tone": 1.9, "visual": 0.4}}, {"tone": 2, "visual": 1}, ["visual"]),
        (
            {"actions": ["tone", "break"], "prices": {"tone": 1, "break": 2}},
            {"tone": 2, "break": 4},
            ["break"],
        ),
    ],
)
def test_it_takes_the_cheapest_future(settings, saves, names):
    assert [name for _, name in chosen(started(**settings), saves)] == names


def test_it_waits_when_later_is_better():
    assert chosen(started(), {"tone": 2}, per_s=0.1) == []
    assert chosen(started(), {"tone": 2}, per_s=-0.1) == [(0, "tone")]


def test_an_error_on_the_trial_under_way_counts_in_full_and_later_ones_less():
    class UnderWay:
        def under(self, action=None):
            return Outlook(
                *np.zeros((2, 1, 60)), np.ones(60), pending=0.2 if action and not action.time_s else 0.8
            )

    assert started(later_weight=0.2).react(Estimate(0, 0.5, forecast=UnderWay()))
    assert chosen(started(later_weight=0.2), {"tone": 2}) == []
    assert chosen(started(later_weight=0.3), {"tone": 2}) == [(0, "tone")]


def test_it_is_silent_when_blind_and_at_events():
    policy = started()
    assert chosen(policy, {"tone": 4}, unavailable="flat") == []
    assert not policy.react(Estimate(1, unavailable="flat"))
    assert not policy.react(Event(2, "lapse"))


def test_it_keeps_to_its_pause_and_budget():
    assert chosen(started(pause_s=4), {"tone": 2}, seconds=9) == [(0, "tone"), (4, "tone"), (8, "tone")]
    assert chosen(started(budget_per_h=360), {"tone": 2}, seconds=19) == [(0, "tone"), (10, "tone")]


def test_help_in_force_is_not_given_again():
    assert chosen(started(Stroop, actions=None), {"more_time": 4}, seconds=15) == [
        (0, "more_time"),
        (10, "more_time"),
    ]


def test_an_estimator_without_a_forecast_is_refused():
    with pytest.raises(LapselabError, match="forecasts"):
        started().react(Estimate(0, 0.9))


def test_an_action_without_a_price_is_refused_until_it_is_given_one():
    brief = Brief(prices={"tone": 0.5})
    with pytest.raises(LapselabError, match=r"no price for break.*policy\.prices"):
        Lookahead(actions=["break"]).adapt(brief)
    Lookahead(actions=["break"], prices={"break": 1.0}).adapt(brief)
