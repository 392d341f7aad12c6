"""Run a model of the person forward under each action, and take the cheapest future."""

import math
from collections.abc import Mapping, Sequence
from dataclasses import replace
from typing import Annotated, ClassVar

from pydantic import Field

from lapselab.core.brief import Brief
from lapselab.core.errors import LapselabError
from lapselab.core.flow import Action, Estimate, Event, Forecast
from lapselab.core.open_trials import OpenTrials
from lapselab.core.protocols import Policy
from lapselab.core.seeds import Seeds
from lapselab.core.settings import NonNegative, Positive, settings
from lapselab.interventions.limits import HOUR_S, Allowance, Budget

DELAYS_S = (2.0, 5.0)


@settings
class Lookahead(Policy):
    """A model-predictive policy, which forecasts errors under each action and takes the cheapest.

    At each estimate it compares doing nothing, which has no price, with each action a:

        cost(a) = P(error on open trial | a) + later_weight * E[later errors | a] + price_scale * price(a).

    It waits if the best action would cost less 2 or 5 s later, and does nothing while the estimate is
    unavailable. It needs an estimator that forecasts, such as `Twin`.

    Parameters
    ----------
    actions : tuple of str, or None
        The names of the actions to choose from. None takes the task's usual action alone.
    prices : dict of str to float
        Replacements for the task's prices: by name, how many errors an action must prevent to be worth
        giving.
    price_scale : float
        A factor on all prices. The higher it is, the less often the policy acts.
    later_weight : float or None
        The weight, above 0 and at most 1, of errors on trials that have not begun, which a later action may
        still prevent. None takes the task's, or 1 in a proactive scenario, where no later action can.
    pause_s : float
        The least time from one action's end to the next action, in seconds.
    budget_per_h : float or None
        The most actions in any hour. With None, only the prices limit them.
    """

    actions: Annotated[tuple[str, ...], Field(min_length=1)] | None = None
    prices: dict[str, NonNegative] = Field(default_factory=dict)
    price_scale: Positive = 1.0
    later_weight: Annotated[float, Field(gt=0, le=1)] | None = None
    pause_s: NonNegative = 0.0
    budget_per_h: Budget | None = None
    needs_forecast: ClassVar[bool] = True

    def __post_init__(self) -> None:
        self._brief = Brief()

    def adapt(self, brief: Brief) -> None:
        self._brief = brief
        self.remedy = next(iter(self._choices()))

    @property
    def candidates(self) -> Sequence[Action]:
        return tuple(self._choices())

    def start(self, seeds: Seeds) -> None:
        self._prices = self._choices()
        self._later_weight = self.later_weight or (1.0 if self._brief.proactive else self._brief.later_weight)
        self._open, self._waiting = OpenTrials(), False
        self._allowance = Allowance(self.budget_per_h or HOUR_S)
        self._free_s = -math.inf

    def react(self, item: Estimate | Event) -> Sequence[Action]:
        if not isinstance(item, Estimate):
            self._open.note(item)
            self._waiting &= bool(self._open)
            return ()
        busy = self._waiting or item.time_s < self._free_s
        if not self._allowance.allows(item.time_s) or item.unavailable or busy:
            return ()
        if item.forecast is None:
            raise LapselabError(
                "lookahead needs forecasts of errors, from a twin that was trained on trials."
            )
        action = self._best(item.forecast, item.time_s)
        if action is None:
            return ()
        self._allowance.spend(item.time_s)
        self._free_s = action.end_s + self.pause_s
        self._waiting = self._brief.proactive and bool(self._open)
        return (action,)

    def _best(self, forecast: Forecast, now_s: float) -> Action | None:
        def cost(action: Action | None, delay_s: float = 0.0) -> float:
            outlook = forecast.under(action and replace(action, time_s=now_s + delay_s))
            pending = 0.0 if self._brief.proactive else outlook.pending
            errors = pending + self._later_weight * (outlook.expected_errors - outlook.pending)
            return errors + (self._prices[action] if action else 0.0)

        idle = cost(None)
        # No action can prevent more errors than are expected.
        costs = {action: cost(action) for action, price in self._prices.items() if price < idle}
        best = min(costs, key=costs.__getitem__, default=None)
        if best is None or costs[best] >= idle or any(cost(best, delay) < costs[best] for delay in DELAYS_S):
            return None
        return replace(best, time_s=now_s)

    def _choices(self) -> Mapping[Action, float]:
        brief, usual = self._brief, self._brief.offered[0].name
        for name in self.prices:
            brief.action(name)
        names = self.actions or (usual,)
        prices = {**brief.prices, **self.prices}
        actions = [brief.action(name) for name in names]
        if unpriced := [name for name in names if name not in prices]:
            raise LapselabError(f"The task has no price for {unpriced[0]}. Give one in policy.prices.")
        return {action: self.price_scale * prices[action.name] for action in actions}
