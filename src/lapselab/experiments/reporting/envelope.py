"""A signal, thinned to the width of a picture."""

from collections.abc import Iterable

import numpy as np

from lapselab.core.flow import Array, Block, Item, Kind, Stream

N_COLUMNS = 1500


class Envelope:
    """Each column has the lowest and the highest sample in it, so no spike is missed. NaN marks a gap."""

    def __init__(self, n_channels: int, rate_hz: float, start_s: float, end_s: float) -> None:
        self._start_s, self._length_s = start_s, end_s - start_s
        count = max(1, min(N_COLUMNS, int(self._length_s * rate_hz / 1.5)))
        self.times_s: Array = start_s + (np.arange(count) + 0.5) * self._length_s / count
        self.lows, self.highs = np.full((2, n_channels, count), np.nan)

    def add(self, times_s: Array, samples: Array) -> None:
        """Of `samples`, shaped (channels, times), the first channels count."""
        count = len(self.times_s)
        columns = np.clip(((times_s - self._start_s) / self._length_s * count).astype(int), 0, count - 1)
        edges = np.flatnonzero(np.diff(columns, prepend=-1))
        for ends, pick in ((self.lows, np.fmin), (self.highs, np.fmax)):
            ends[:, columns[edges]] = pick(
                ends[:, columns[edges]], pick.reduceat(samples[: len(ends)], edges, axis=1)
            )


class Envelopes:
    """A listener that draws up the first channels of each stream, in a session of known length."""

    def __init__(self, streams: Iterable[Stream], end_s: float, most_channels: int) -> None:
        self.streams = [one for one in streams if one.kind != "truth"]
        self.by_kind: dict[Kind, Envelope] = {
            one.kind: Envelope(min(len(one.channels), most_channels), one.rate_hz, 0.0, end_s)
            for one in self.streams
        }

    def __call__(self, item: Item) -> None:
        if isinstance(item, Block) and item.stream.kind in self.by_kind and item.samples.size:
            self.by_kind[item.stream.kind].add(item.times_s, item.samples)
