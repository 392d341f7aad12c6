"""Run a model of the person forward under each action, and take the cheapest future."""

import math
from collections.abc import Mapping, Sequence
from dataclasses import replace
from typing import Annotated, ClassVar

from pydantic import Field

from lapselab.core.brief import Brief
from lapselab.core.errors import LapselabError
from lapselab.core.flow import WARNINGS, Action, Estimate, Event, Forecast
from lapselab.core.protocols import Policy
from lapselab.core.seeds import Seeds
from lapselab.core.settings import NonNegative, Positive, settings
from lapselab.interventions.limits import Allowance, Budget

DELAYS_S = (2.0, 5.0)


@settings
class Lookahead(Policy):
    """The cost of a future is its expected errors, plus the price of the action in errors.

    `prices` changes the task's, by action, and `price_scale` multiplies them all. It waits if the same action
    would do more good a moment later. `actions` defaults to the task's usual one, or to both warnings.
    Without an estimate it is silent.
    """

    actions: Annotated[tuple[str, ...], Field(min_length=1)] | None = None
    prices: dict[str, NonNegative] = Field(default_factory=dict)
    price_scale: Positive = 1.0
    pause_s: NonNegative = 0.0
    budget_per_h: Budget | None = None
    needs_forecast: ClassVar[bool] = True

    def __post_init__(self) -> None:
        self._brief = Brief()

    def adapt(self, brief: Brief) -> None:
        self._brief = brief
        self.remedy = next(iter(self._choices()))

    def start(self, seeds: Seeds) -> None:
        self._prices = self._choices()
        self._allowance = Allowance(self.budget_per_h or self._brief.budget_per_h)
        self._free_s = -math.inf

    def react(self, item: Estimate | Event) -> Sequence[Action]:
        if not isinstance(item, Estimate):
            return ()
        if not self._allowance.allows(item.time_s) or item.unavailable or item.time_s < self._free_s:
            return ()
        if item.forecast is None:
            raise LapselabError("lookahead needs an estimator that forecasts errors, such as twin.")
        action = self._best(item.forecast, item.time_s)
        if action is None:
            return ()
        self._allowance.spend(item.time_s)
        self._free_s = action.end_s + self.pause_s
        return (action,)

    def _best(self, forecast: Forecast, now_s: float) -> Action | None:
        def cost(action: Action, delay_s: float = 0.0) -> float:
            return (
                forecast.under(replace(action, time_s=now_s + delay_s)).expected_errors + self._prices[action]
            )

        idle = forecast.under(None).expected_errors
        # No action can prevent more errors than are expected.
        costs = {action: cost(action) for action, price in self._prices.items() if price < idle}
        best = min(costs, key=costs.__getitem__, default=None)
        if (
            best is None
            or costs[best] >= idle
            or any(cost(best, delay_s) < costs[best] for delay_s in DELAYS_S)
        ):
            return None
        return replace(best, time_s=now_s)

    def _choices(self) -> Mapping[Action, float]:
        brief, usual = self._brief, self._brief.offered[0].name
        for name in self.prices:
            brief.action(name)
        names = self.actions or (WARNINGS if usual in WARNINGS else (usual,))
        prices = {**brief.prices, **self.prices}
        return {brief.action(name): self.price_scale * prices[name] for name in names}
