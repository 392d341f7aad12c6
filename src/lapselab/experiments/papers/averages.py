"""Means and intervals that several papers need."""

import math

import numpy as np
from numpy.typing import ArrayLike

from lapselab.core.flow import Array
from lapselab.experiments.intervals import Interval, t_interval


def mean_of(values: Array) -> Array:
    """Along the first axis, without the NaNs, and NaN if there is nothing else."""
    counts = (~np.isnan(values)).sum(axis=0)
    return np.asarray(np.nansum(values, axis=0) / np.where(counts, counts, np.nan))


def size_interval(values: ArrayLike) -> Interval:
    """Of counts or times. Student's interval of a few people can reach below zero."""
    return Interval(*np.maximum(t_interval(values), 0).tolist())


def jackknife_interval(whole: float, without_each: Array) -> Interval:
    """Student's interval around a statistic, from its values with each person left out in turn."""
    if np.isnan(without_each).any():
        return Interval(whole, math.nan, math.nan)
    _, low, high = t_interval((len(without_each) - 1) * (without_each - without_each.mean()))
    return Interval(whole, whole + low, whole + high)


def as_percent(log_ratio: Interval) -> Interval:
    """Intervals of changes are taken of logarithms, where a halving and a doubling cancel."""
    return Interval(*(100 * np.expm1(log_ratio)).tolist())
