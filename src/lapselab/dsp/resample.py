"""Another sampling rate, from the samples of one window alone."""

from functools import cache

import numpy as np
from scipy import fft

from lapselab.core.flow import Array


def resampled(samples: Array, count: int) -> Array:
    """The same stretch of time in `count` samples, by cutting or padding its spectrum.

    The line from the first sample to the last is restored, or the jump where the window wraps would ring.
    """
    if count == samples.shape[1]:
        return samples
    rise = samples[:, -1:] - samples[:, :1]
    return _by_spectrum(samples, count) + rise * _repair(samples.shape[1], count)


def _by_spectrum(samples: Array, count: int) -> Array:
    kept = (min(count, samples.shape[-1]) + 1) // 2
    result: Array = fft.irfft(fft.rfft(samples, norm="forward")[..., :kept], count, norm="forward")
    return result


@cache
def _repair(old_count: int, count: int) -> Array:
    """What `_by_spectrum` misses of a line from 0 to 1."""
    line = np.linspace(0, old_count / (old_count - 1), count, endpoint=False)
    return line - _by_spectrum(np.linspace(0, 1, old_count), count)
