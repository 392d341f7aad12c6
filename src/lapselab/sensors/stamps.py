"""From a device's untidy stamps to evenly spaced blocks on the true clock."""

import math
from collections import deque

import numpy as np

from lapselab.core.flow import Array, Block, Stream

RATE_TOLERANCE = 0.03
MOST_DRIFT = 0.05
SLEW = 0.45  # Of a sample, per block. Half a sample would read as a gap.
SLEW_EVERY = 8  # Samples in a block while the grid catches up: enough slew for MOST_DRIFT.
STRETCH_S = 0.25
UNKNOWN_JITTER_S = 0.1
COUNTED_JITTER_S = 0.5
JUMP_S = 1.0
MOST_HELD_S = 4.0


def settle_rate(
    declared_hz: float, measured_hz: float | None, error: float = 0.0
) -> tuple[float, str | None]:
    """The rate to use, and a note if it is not the declared one. `error` is the measurement's, as a share."""
    if measured_hz is None or abs(measured_hz - declared_hz) <= (RATE_TOLERANCE + error) * declared_hz:
        return declared_hz, None
    whole_hz = round(measured_hz)
    rate_hz = float(whole_hz) if abs(measured_hz - whole_hz) < 0.005 * measured_hz else round(measured_hz, 2)
    return rate_hz, f"It declares {declared_hz:g} Hz but sends {rate_hz:g} Hz. The measured rate is used."


def measure_rate(stamps_s: Array, numbers: Array | None = None) -> tuple[float | None, float]:
    """The rate that a second or so of stamps show, or None, and its possible error as a share."""
    counts = np.arange(len(stamps_s)) if numbers is None else numbers
    if len(stamps_s) < 3 or not stamps_s[-1] > stamps_s[0]:
        return None, 0.0
    # Of a burst stamped on arrival, only the last sample was on time.
    ends = np.append(np.abs(np.diff(stamps_s)) > 0.25 * np.ptp(stamps_s) / len(stamps_s), True)
    counts, stamps_s = counts[ends], stamps_s[ends]
    if len(counts) < 3 or not (np.diff(counts) > 0).all():
        return None, 0.0
    periods_s = np.diff(stamps_s) / np.diff(counts)
    if (usual_s := float(np.median(periods_s))) <= 0:
        return None, 0.0
    multiples = periods_s / usual_s
    odd = np.abs(multiples - 1) > 0.01
    if odd.mean() < 0.3:
        steps = multiples[odd]
        # Exact stamps with a few steps forward show losses, not a lower rate.
        if (steps > 1.9).all() and (len(steps) == 1 or (np.abs(steps - steps.round()) < 0.02).all()):
            return 1 / usual_s, 0.0
        # LSL stamps a chunk's last sample, and spaces the others by the declared rate, true or not.
        if len(steps) >= 3:
            counts, stamps_s = counts[:-1][odd], stamps_s[:-1][odd]
    if (period_s := _slope(counts, stamps_s)) <= 0:
        return None, 0.0
    return 1 / period_s, float(2 * (stamps_s - counts * period_s).std() / np.ptp(stamps_s))


def _slope(counts: Array, stamps_s: Array) -> float:
    """Seconds per sample. A median, so that a few late stamps do not tilt it."""
    step = max(1, len(counts) // 3)
    return float(np.median((stamps_s[step:] - stamps_s[:-step]) / (counts[step:] - counts[:-step])))


class _Line:
    """When each sample is due: a line through the promptest stamp of each recent stretch."""

    def __init__(self, rate_hz: float, count: float, stamp_s: float) -> None:
        self._nominal_s = self.period_s = 1 / rate_hz
        self.jitter_s = UNKNOWN_JITTER_S
        self._origin_s = stamp_s - count * self.period_s
        self._anchors: deque[tuple[float, float]] = deque(maxlen=40)
        self._best = (math.inf, count, stamp_s)
        self._since_s = stamp_s

    def lags_s(self, counts: Array, stamps_s: Array) -> Array:
        return stamps_s - self._origin_s - counts * self.period_s

    def due_s(self, count: float) -> float:
        return self._origin_s + count * self.period_s

    def learn(self, counts: Array, stamps_s: Array) -> None:
        lags_s = self.lags_s(counts, stamps_s)
        best = int(lags_s.argmin())
        if lags_s[best] > COUNTED_JITTER_S:
            return  # A backlog says nothing of the clock.
        self._best = min(self._best, (float(lags_s[best]), float(counts[best]), float(stamps_s[best])))
        if stamps_s[-1] - self._since_s < STRETCH_S:
            return
        self._anchors.append(self._best[1:])
        self._best, self._since_s = (math.inf, 0.0, 0.0), float(stamps_s[-1])
        counts, stamps_s = np.array(self._anchors).T
        if len(counts) >= 4:
            drift = np.clip(_slope(counts, stamps_s) / self._nominal_s - 1, -MOST_DRIFT, MOST_DRIFT)
            self.period_s = self._nominal_s * (1 + float(drift))
        origins_s = stamps_s - counts * self.period_s
        self._origin_s = float(origins_s[-3:].min())
        if len(counts) >= 4:
            scatter_s = 8 * float(np.quantile(np.abs(np.diff(origins_s)), 0.75, method="lower"))
            self.jitter_s = max(scatter_s, 0.97 * self.jitter_s if scatter_s > 1e-5 else 0.0)


class Stamper:
    """Puts one stream's samples on an even grid that follows their stamps.

    A late sample may follow a loss or only a hold-up, so it is kept back until the stream has caught up
    or has stayed late for STRETCH_S. Without `numbers`, a loss shorter than the jitter cannot be seen.
    With them, stamps open a gap only beyond COUNTED_JITTER_S, as when a counter has wrapped unseen.
    """

    def __init__(self, stream: Stream) -> None:
        self.stream = stream
        self._line: _Line | None = None
        self._samples: Array = np.empty((len(stream.channels), 0))
        self._stamps_s: Array = np.empty(0)
        self._counts: Array = np.empty(0)
        self._count = -1.0
        self._number: float | None = None
        self._skew_s = 0.0
        self._end: tuple[float, float] | None = None

    def blocks(self, samples: Array, stamps_s: Array, numbers: Array | None = None) -> list[Block]:
        """`samples` is (channels, n). `numbers` are unwrapped sample counters, if the device has them."""
        if not len(stamps_s):
            return []
        stamps_s = np.asarray(stamps_s, dtype=float)
        counts = self._counted(stamps_s + self._skew_s, numbers)
        self._samples = np.concatenate([self._samples, samples], axis=1)
        self._stamps_s = np.append(self._stamps_s, stamps_s)
        self._counts = np.append(self._counts, counts)
        if self._line is None:
            best = int((stamps_s - counts / self.stream.rate_hz)[: self._first(stamps_s)].argmin())
            self._line = _Line(self.stream.rate_hz, counts[best], stamps_s[best])
        blocks: list[Block] = []
        while len(self._counts) and (ready := self._ready(self._line)):
            counts = self._counts[:ready]
            self._line.learn(counts, self._stamps_s[:ready] + self._skew_s)
            blocks += self._laid(self._line, self._samples[:, :ready], counts)
            self._samples = self._samples[:, ready:]
            self._stamps_s, self._counts = self._stamps_s[ready:], self._counts[ready:]
        return blocks

    @staticmethod
    def _first(stamps_s: Array) -> int:
        """How many samples the first stretch holds."""
        beyond = np.abs(stamps_s - stamps_s[0]) >= STRETCH_S
        return int(beyond.argmax()) if beyond.any() else len(stamps_s)

    def _counted(self, stamps_s: Array, numbers: Array | None) -> Array:
        """Each sample's place in the stream, lost ones included."""
        steps = np.ones(len(stamps_s))
        if numbers is not None:
            numbers = np.asarray(numbers, dtype=float)
            steps = np.diff(numbers, prepend=numbers[0] - 1 if self._number is None else self._number)
            room = math.inf
            if self._line is not None:
                room = (stamps_s.max() + JUMP_S - self._line.due_s(self._count)) / self._line.period_s
            # A counter that restarts or leaps into the future shows a break, but not how long it was.
            steps[~((steps >= 0) & (steps <= max(room, JUMP_S * self.stream.rate_hz)))] = 2
            steps = np.maximum(steps, 1)
        self._number = None if numbers is None else float(numbers[-1])
        counts: Array = self._count + np.cumsum(steps)
        self._count = float(counts[-1])
        return counts

    def _ready(self, line: _Line) -> int:
        """How many of the waiting samples have a known place. A gap before them goes into their counts."""
        first = self._first(self._stamps_s)
        lags_s = line.lags_s(self._counts, self._stamps_s + self._skew_s)
        if (early_s := -float(lags_s[:first].min())) > JUMP_S:
            jump = int((lags_s < -JUMP_S).argmax())
            if jump:
                return jump
            self._skew_s += early_s  # The stamps' clock was set back. Time goes on.
            return first
        allowed_s = max(line.jitter_s, 0.6 * line.period_s, 0 if self._number is None else COUNTED_JITTER_S)
        # A sample is in its place if it, or one soon after it, came on time.
        horizon = first + self._first(self._stamps_s[first:]) if first < len(lags_s) else first
        prompt = np.flatnonzero((lags_s[:horizon] <= allowed_s) & (lags_s[:horizon] >= -JUMP_S))
        if len(prompt):
            return min(first, int(prompt[-1]) + 1)
        if first == len(lags_s):
            return first if first > MOST_HELD_S * self.stream.rate_hz else 0
        late_s, since_s = float(lags_s[:first].min()), self._stamps_s[: first + 1] - self._stamps_s[0]
        draining = lags_s[:first][since_s[:first] < STRETCH_S / 4].min() - late_s > UNKNOWN_JITTER_S
        # The last few samples before a silence have none after them to vouch for them.
        stranded = line.jitter_s and late_s < UNKNOWN_JITTER_S and since_s[-1] - since_s[-2] > STRETCH_S
        if draining or stranded:
            return first
        if self._skew_s and late_s > self._skew_s - JUMP_S / 2:
            late_s, self._skew_s = late_s - self._skew_s, 0.0  # The clock was put right again.
        lost = max(0, round(late_s / line.period_s))
        self._counts, self._count = self._counts + lost, self._count + lost
        return int(lags_s[:first].argmin()) + 1

    def _laid(self, line: _Line, samples: Array, counts: Array) -> list[Block]:
        period_s = 1 / self.stream.rate_hz
        blocks, first = [], 0
        for stop in (*(np.flatnonzero(np.diff(counts) > 1) + 1), len(counts)):
            while first < stop:
                start_s, last = float(line.due_s(counts[first])), int(stop)
                if self._end is not None:
                    lost = float(counts[first]) - self._end[0]
                    if lost * period_s > JUMP_S:
                        lost = round(lost * line.period_s / period_s)  # The drift went on meanwhile.
                    even_s, slew_s = self._end[1] + lost * period_s, SLEW * period_s
                    error_s = start_s - even_s
                    start_s = even_s + min(max(error_s, -slew_s), slew_s)
                    if abs(error_s) > slew_s:
                        last = min(last, first + SLEW_EVERY)
                blocks.append(Block(self.stream, start_s, samples[:, first:last]))
                self._end, first = (float(counts[last - 1]) + 1, blocks[-1].end_s), last
        return blocks
