"""Time that can run slower than the session's, or stop."""

import math
from collections.abc import Callable

import simpy
from simpy.events import ProcessGenerator

INSTANT_S = 1e-9


class Clock:
    def __init__(self, env: simpy.Environment, rate: float = 1.0) -> None:
        self._env, self.rate = env, rate
        self._reading_s, self._set_at_s = 0.0, env.now
        self._changed = env.event()

    @property
    def now_s(self) -> float:
        return self._reading_s + self.rate * (self._env.now - self._set_at_s)

    def set_rate(self, rate: float) -> None:
        if rate != self.rate:
            self._reading_s, self._set_at_s, self.rate = self.now_s, self._env.now, rate
            changed, self._changed = self._changed, self._env.event()
            changed.succeed()

    def until(self, reading_s: float, latest_s: Callable[[], float] = lambda: math.inf) -> ProcessGenerator:
        """Wait until this clock is running and shows `reading_s`, or the session's shows `latest_s`."""
        env = self._env
        while env.now < latest_s() and (not self.rate or reading_s - self.now_s > INSTANT_S):
            left_s = (reading_s - self.now_s) / self.rate if self.rate else math.inf
            left_s = min(left_s, latest_s() - env.now)
            yield self._changed if math.isinf(left_s) else env.timeout(left_s) | self._changed
