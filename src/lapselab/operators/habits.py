"""What repeated help does to a person: it wears off, and it takes them out of the loop."""

import math
from collections.abc import Collection

from lapselab.operators.traits import Traits


class Habituation:
    """Each recent exposure takes a share off the next one's effect, so past some rate more does less."""

    def __init__(self, per_exposure: float, recovery_s: float) -> None:
        self._per_exposure, self._recovery_s = per_exposure, recovery_s
        self._recent, self._last_s = 0.0, 0.0

    def novelty(self, now_s: float) -> float:
        return math.exp(-self._per_exposure * self._recent_at(now_s))

    def expose(self, now_s: float) -> None:
        self._recent, self._last_s = self._recent_at(now_s) + 1, now_s

    def _recent_at(self, now_s: float) -> float:
        return self._recent * math.exp((self._last_s - now_s) / self._recovery_s)


class Disengagement:
    """Per subtask, from 0 to 1. It grows while a machine does the work, and fades after the hand-back."""

    def __init__(self, traits: Traits) -> None:
        self._grows_s, self._fades_s = traits["disengage_s"], traits["reengage_s"]
        self._automated: Collection[str] = ()
        self._levels: dict[str, float] = {}
        self._since_s = 0.0

    def set_automated(self, subtasks: Collection[str], now_s: float) -> None:
        self._levels = {name: self.of(name, now_s) for name in self._levels.keys() | set(subtasks)}
        self._automated, self._since_s = subtasks, now_s

    def of(self, subtask: str, now_s: float) -> float:
        goal, lag_s = (1.0, self._grows_s) if subtask in self._automated else (0.0, self._fades_s)
        return goal + (self._levels.get(subtask, 0.0) - goal) * math.exp((self._since_s - now_s) / lag_s)
