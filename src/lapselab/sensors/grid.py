"""An even grid for a slow signal whose samples come at irregular times."""

import numpy as np

from lapselab.core.flow import Array, Block, Stream

BRIDGED_S = 0.05
BRIDGED_STEPS = 3


class Grid:
    """Each point is the mean of the valid samples nearest to it, or NaN if all of those were lost.

    A few points with no sample at all are interpolated, and more are a gap. A point is given out once
    a later sample has come.
    """

    def __init__(self, stream: Stream) -> None:
        self.stream = stream
        self._longest_step = max(BRIDGED_STEPS, BRIDGED_S * stream.rate_hz)
        self._points: Array = np.empty(0)
        self._samples: Array = np.empty((len(stream.channels), 0))
        self._done = -np.inf

    def blocks(self, samples: Array, stamps_s: Array, numbers: Array | None = None) -> list[Block]:
        points = np.round(stamps_s * self.stream.rate_hz)
        fresh = points > self._done
        points = np.append(self._points, points[fresh])
        samples = np.concatenate([self._samples, samples[:, fresh]], axis=1)
        filled, places = np.unique(points, return_inverse=True)
        means = np.array([_means(places, row) for row in samples])
        blocks = []
        closed = np.arange(len(filled) - 1)
        for run in np.split(closed, np.flatnonzero(np.diff(filled[:-1]) > self._longest_step) + 1):
            if len(run) and filled[run[-1]] > self._done:
                first = self._done + 1 if filled[run[0]] == self._done else filled[run[0]]
                wanted = np.arange(first, filled[run[-1]] + 1)
                values = np.array([np.interp(wanted, filled[run], row[run]) for row in means])
                blocks.append(Block(self.stream, float(first / self.stream.rate_hz), values))
                self._done = filled[run[-1]]
        # The last point that was given out is kept to interpolate from.
        kept = points >= self._done
        self._points, self._samples = points[kept][-10_000:], samples[:, kept][:, -10_000:]
        return blocks


def _means(places: np.typing.NDArray[np.intp], values: Array) -> Array:
    valid = np.isfinite(values)
    counts = np.bincount(places, valid)
    return np.bincount(places, np.where(valid, values, 0.0)) / np.where(counts > 0, counts, np.nan)
