"""Act when any estimator's risk is high."""

import math
from collections.abc import Sequence

from lapselab.core.flow import WARNINGS, Action, Estimate, Event
from lapselab.core.seeds import Seeds
from lapselab.core.settings import NonNegative, Share, settings
from lapselab.interventions.limits import Alarm, Allowance, Budget
from lapselab.interventions.remedy import OneRemedy

USUAL_REPEAT_S = 30.0


@settings
class Threshold(OneRemedy):
    """Acts when the risk rises over `threshold`; None takes the estimator's. Blind, it is silent.

    It acts again once the odds have fallen by `release_db` and risen anew, or if the risk is still high
    `repeat_s` after the action's end. By default that is 30 s for a warning or a break, and at once for help
    that lasts. No action comes within `pause_s` of the end of the last, or beyond `budget_per_h`.
    """

    threshold: Share | None = None
    release_db: NonNegative = 3.0
    repeat_s: NonNegative | None = None
    pause_s: NonNegative | None = None
    budget_per_h: Budget | None = None

    def start(self, seeds: Seeds) -> None:
        self._alarm = Alarm(self.threshold, self.release_db)
        self._allowance = Allowance(self.budget_per_h or self.brief.budget_per_h)
        self._pause_s = self.brief.pause_s if self.pause_s is None else self.pause_s
        self._free_s = self._repeat_at_s = -math.inf

    def react(self, item: Estimate | Event) -> Sequence[Action]:
        if not isinstance(item, Estimate):
            return ()
        self._alarm.update(item)
        if not self._alarm.on:
            self._repeat_at_s = -math.inf
        due = self._alarm.above and item.time_s >= max(self._free_s, self._repeat_at_s)
        if not (self._allowance.allows(item.time_s) and due):
            return ()
        self._allowance.spend(item.time_s)
        action = self.remedy_at(item.time_s)
        usual_s = USUAL_REPEAT_S if action.name in (*WARNINGS, "break") else 0.0
        self._repeat_at_s = action.end_s + (usual_s if self.repeat_s is None else self.repeat_s)
        self._free_s = action.end_s + self._pause_s
        return (action,)
