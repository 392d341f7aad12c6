"""What all of the body's signals share: slow levels set by the state, and brief waves set off by events."""

from abc import ABC, abstractmethod
from collections.abc import Callable, Mapping
from typing import NamedTuple

import numpy as np

from lapselab.core.flow import Array, Stream
from lapselab.core.protocols import TRUTH


class Moment(NamedTuple):
    """One step of the body. It begins with the channels of TRUTH."""

    workload: float
    stress: float
    drowsiness: float
    distracted: float
    asleep: float
    blink: float
    skin_response_us: float
    eyes_closed: float
    lids_shut: float


class Wave(NamedTuple):
    """`shape` maps the time since the onset to samples, which broadcast over the channels."""

    length_s: float
    shape: Callable[[Array], Array]


class Signal(ABC):
    """Samples are a function of their own time alone, so any way of reading gives the same ones.

    Between two steps, levels run from the previous step's to the current one's: they never look ahead.
    """

    waves: Mapping[str, Wave] = {}

    def __init__(self, stream: Stream) -> None:
        self.stream = stream
        self.moments: list[Moment] = []
        self._levels: Array | None = None
        self._first_step = 0
        self._sent = 0
        self._running: list[tuple[float, float, Wave]] = []

    @abstractmethod
    def levels(self, moments: Array) -> Array:
        """Slow quantities (rows, steps) for the next steps, from their moments (fields, steps)."""

    @abstractmethod
    def samples(self, levels: Array) -> Array:
        """The next samples (channels, n), from the levels at their times."""

    def set_off(self, name: str, onset_s: float, size: float) -> None:
        if name in self.waves and size:
            self._running.append((onset_s, size, self.waves[name]))

    def read(self, until_s: float) -> Array:
        count = self.stream.count_before(until_s)
        if count <= self._sent:
            return np.empty((len(self.stream.channels), 0))
        times_s = np.arange(self._sent, count) / self.stream.rate_hz
        self._sent = count
        samples = self.samples(self._levels_at(times_s))
        for onset_s, size, wave in self._running:
            first, stop = times_s.searchsorted((onset_s, onset_s + wave.length_s))
            if first < stop:
                samples[:, first:stop] += size * wave.shape(times_s[first:stop] - onset_s)
        self._running = [one for one in self._running if one[0] + one[2].length_s > times_s[-1]]
        return samples

    def _levels_at(self, times_s: Array) -> Array:
        if self.moments:
            new = self.levels(np.array(self.moments, dtype=float).T)
            self._levels = np.concatenate([new[:, :1] if self._levels is None else self._levels, new], axis=1)
            self.moments.clear()
        assert self._levels is not None
        positions = times_s * TRUTH.rate_hz - self._first_step
        steps = positions.astype(int)
        levels: Array = np.diff(self._levels).take(steps, axis=1)
        levels *= positions - steps
        levels += self._levels.take(steps, axis=1)
        self._levels = self._levels[:, steps[-1] :]
        self._first_step += steps[-1]
        return levels
