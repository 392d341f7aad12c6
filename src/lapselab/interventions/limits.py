"""What policies share: an alarm with hysteresis, and a budget."""

import math
from collections import deque
from typing import Annotated

from pydantic import Field

from lapselab.core.flow import Estimate

HOUR_S = 3600.0
Budget = Annotated[float, Field(gt=0, le=HOUR_S)]


class Alarm:
    """On above the threshold, and off again once the odds are `release_db` below the threshold's.

    Without a `threshold` it takes each estimate's own. Without an estimate it is off.
    """

    def __init__(self, threshold: float | None, release_db: float) -> None:
        self._threshold, self._release_db = threshold, release_db
        self.on = self.above = False

    def update(self, estimate: Estimate) -> None:
        threshold = estimate.threshold if self._threshold is None else self._threshold
        if estimate.unavailable or math.isnan(estimate.risk):
            self.on = self.above = False
            return
        self.above = estimate.risk > threshold
        self.on = self.above or (self.on and odds_db(estimate.risk) > odds_db(threshold) - self._release_db)


class Allowance:
    """At most `per_h` actions in any hour. They are earned evenly, so a short session gets its share only."""

    def __init__(self, per_h: float) -> None:
        self._per_h = per_h
        self._start_s: float | None = None
        self._spent = 0
        self._latest_s: deque[float] = deque(maxlen=max(1, math.floor(per_h)))

    def allows(self, now_s: float) -> bool:
        """Ask at every estimate: the first time asked is when earning starts."""
        if self._start_s is None:
            self._start_s = now_s
        oldest_s = self._latest_s[0] if len(self._latest_s) == self._latest_s.maxlen else -math.inf
        return self._spent <= self._per_h * (now_s - self._start_s) / HOUR_S and now_s - oldest_s >= HOUR_S

    def spend(self, now_s: float) -> None:
        self._spent += 1
        self._latest_s.append(now_s)


def odds_db(risk: float) -> float:
    return 10 * math.log10(max(risk, 1e-12) / max(1 - risk, 1e-12))
