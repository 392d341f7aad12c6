"""Run a model of the person forward under each action, and take the cheapest future."""

import math
from collections.abc import Mapping, Sequence
from dataclasses import replace
from typing import Annotated, ClassVar

from pydantic import Field

from lapselab.core.brief import Brief
from lapselab.core.errors import LapselabError
from lapselab.core.flow import Action, Estimate, Event, Forecast
from lapselab.core.protocols import Policy
from lapselab.core.seeds import Seeds
from lapselab.core.settings import NonNegative, Positive, settings
from lapselab.interventions.limits import HOUR_S, Allowance, Budget

DELAYS_S = (2.0, 5.0)


@settings
class Lookahead(Policy):
    """The cost of a future is its expected errors, plus the price of the action in errors.

    Errors on trials that have not begun count `later_weight` each, since a later action may still catch them.
    It waits if the same action would do more good in a moment. Without an estimate it is silent.

    `actions`, `prices` and `later_weight` default to the task's. The price limits how often it acts, so
    there is no budget unless one is set.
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
        self._later_weight = self.later_weight or self._brief.later_weight
        self._allowance = Allowance(self.budget_per_h or HOUR_S)
        self._free_s = -math.inf

    def react(self, item: Estimate | Event) -> Sequence[Action]:
        if not isinstance(item, Estimate):
            return ()
        if not self._allowance.allows(item.time_s) or item.unavailable or item.time_s < self._free_s:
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
        return (action,)

    def _best(self, forecast: Forecast, now_s: float) -> Action | None:
        def cost(action: Action | None, delay_s: float = 0.0) -> float:
            outlook = forecast.under(action and replace(action, time_s=now_s + delay_s))
            errors = outlook.pending + self._later_weight * (outlook.expected_errors - outlook.pending)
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
        return {brief.action(name): self.price_scale * prices[name] for name in names}
