"""What all of the body's signals share: slow levels set by the state, and brief waves set off by events."""

import math
from abc import ABC, abstractmethod
from collections.abc import Callable, Mapping
from functools import lru_cache
from itertools import chain
from typing import NamedTuple

import numpy as np

from lapselab.core.flow import Array, Stream
from lapselab.core.protocols import TRUTH

LONGEST_RAMP = 512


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
        first, stop, rate_hz = self._sent, self.stream.count_before(until_s), self.stream.rate_hz
        if stop <= first:
            return np.empty((len(self.stream.channels), 0))
        self._sent = stop
        samples = self.samples(self._levels_between(first, stop))
        if self._running:
            times_s = np.arange(first, stop) / rate_hz
            for onset_s, size, wave in self._running:
                begin, end = times_s.searchsorted((onset_s, onset_s + wave.length_s))
                if begin < end:
                    samples[:, begin:end] += size * wave.shape(times_s[begin:end] - onset_s)
            self._running = [one for one in self._running if one[0] + one[2].length_s > (stop - 1) / rate_hz]
        return samples

    def _levels_between(self, first: int, stop: int) -> Array:
        if self.moments:
            values = np.fromiter(chain.from_iterable(self.moments), float)
            new = self.levels(values.reshape(len(self.moments), -1).T)
            self._levels = np.concatenate([new[:, :1] if self._levels is None else self._levels, new], axis=1)
            self.moments.clear()
        assert self._levels is not None
        parts, per_step = [], self.stream.rate_hz / TRUTH.rate_hz
        for begin in range(first, stop, LONGEST_RAMP):
            step = int(begin / per_step)
            ramps = _ramps(begin - step * per_step, min(LONGEST_RAMP, stop - begin), per_step)
            self._levels, self._first_step = self._levels[:, step - self._first_step :], step
            parts.append(self._levels[:, : len(ramps)] @ ramps)
        levels: Array = parts[0] if len(parts) == 1 else np.concatenate(parts, axis=1)
        return levels


@lru_cache(maxsize=32)
def _ramps(first: float, count: int, per_step: float) -> Array:
    """A matrix (steps, samples) that draws lines between steps. `first` counts samples from step 0."""
    positions = (first + np.arange(count)) / per_step
    ramps: Array = np.maximum(
        0.0, 1 - np.abs(positions - np.arange(math.ceil(positions[-1] - 1e-9) + 1)[:, None])
    )
    return ramps
