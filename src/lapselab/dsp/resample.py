"""Another sampling rate, from the samples of one window alone."""

import numpy as np
from scipy import fft

from lapselab.core.flow import Array


def resampled(samples: Array, count: int) -> Array:
    """The same stretch of time in `count` samples, by cutting or padding its spectrum.

    The line from the first sample to the last is set aside, or the jump where the window wraps would ring.
    """
    old_count = samples.shape[1]
    if count == old_count:
        return samples
    first, slope = samples[:, :1], (samples[:, -1:] - samples[:, :1]) / (old_count - 1)
    spectrum = fft.rfft(samples - first - slope * np.arange(old_count))[:, : (min(count, old_count) + 1) // 2]
    line = first + slope * (np.arange(count) * old_count / count)
    result: Array = fft.irfft(spectrum, count) * (count / old_count) + line
    return result
