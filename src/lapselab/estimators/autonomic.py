"""Features of skin conductance and pupil size."""

from functools import cache

import numpy as np

from lapselab.core.errors import Unavailable
from lapselab.core.flow import Array
from lapselab.dsp.window import Window, bridge
from lapselab.estimators.features import WindowFeatures

LEAST_SKIN_US = 0.01
PUPIL_RANGE_MM = (1.0, 10.0)
PARTS = 4


def _part_means(values: Array) -> Array:
    return _averaging(len(values)) @ values


@cache
def _averaging(count: int) -> Array:
    parts = np.array_split(np.arange(count), min(PARTS, count))
    return np.array([np.bincount(part, minlength=count) / len(part) for part in parts])


class SkinFeatures(WindowFeatures):
    """The log level, its slope, and how much of the window it spends rising."""

    @staticmethod
    def checked(window: Window, time_s: float) -> Array:
        samples = window.before(time_s)[:1]
        if (n_kept := np.count_nonzero(np.isfinite(samples))) < samples.size / 2:
            raise Unavailable("skin conductance lost")
        samples = samples if n_kept == samples.size else bridge(samples)
        if samples.min() < LEAST_SKIN_US:
            raise Unavailable("the skin conductance sensor is off the skin")
        if not np.ptp(samples):
            raise Unavailable("skin conductance is flat or saturated")
        return samples

    def measure(self, samples: Array) -> Array:
        logs = _part_means(np.log(samples[0]))
        steps = logs[1:] - logs[:-1]
        return np.array([logs.mean(), np.arcsinh(200 * steps.sum()), np.arcsinh(200 * steps.clip(0).sum())])


class PupilFeatures(WindowFeatures):
    """The mean size, the size at the end, the unrest, and the share of time that the eyes are lost."""

    @staticmethod
    def checked(window: Window, time_s: float) -> Array:
        eyes_mm = window.before(time_s)
        seen = (eyes_mm > PUPIL_RANGE_MM[0]) & (eyes_mm < PUPIL_RANGE_MM[1])
        usable = seen.mean(axis=1) >= 0.25
        if not usable.any():
            raise Unavailable("the eyes are lost")
        size_mm = bridge(np.where(seen, eyes_mm, np.nan)[usable]).mean(axis=0)
        if not np.ptp(size_mm):
            raise Unavailable("the pupil signal is flat")
        return np.array([size_mm, ~seen.any(axis=0)])

    def measure(self, samples: Array) -> Array:
        size_mm, lost = samples
        return np.array([size_mm.mean(), _part_means(size_mm)[-1], np.log(size_mm.std()), lost.mean()])
