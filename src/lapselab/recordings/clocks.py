"""Clocks and counters that start again."""

import numpy as np

from lapselab.core.flow import Array

LEAST_RESET_S = 1.0
RESET_GAP_S = 2.0


def without_resets(stamps_s: Array) -> tuple[Array, list[str]]:
    """Stamps that go on after the clock was set back, with a gap in place of the unknown time."""
    stamps_s, warnings = _without_strays(stamps_s)
    steps_s = np.diff(stamps_s, prepend=stamps_s[:1])
    back = steps_s < -LEAST_RESET_S
    if not back.any():
        return stamps_s, warnings
    mended_s = stamps_s + np.cumsum(np.where(back, RESET_GAP_S - steps_s, 0.0))
    first_s = mended_s[back.argmax() - 1] - mended_s[0]
    return mended_s, [
        *warnings,
        f"The clock is set back {back.sum():,} time(s), first after {first_s:.1f} s. How long each break "
        f"lasted is unknown, so it is kept as a gap of {RESET_GAP_S:g} s.",
    ]


def _without_strays(stamps_s: Array) -> tuple[Array, list[str]]:
    """One wild stamp between two that agree is no reset, and must not move all that follows."""
    before, own, after = stamps_s[:-2], stamps_s[1:-1], stamps_s[2:]
    wild = (own < before - LEAST_RESET_S) | (own > after + LEAST_RESET_S)
    strays = np.flatnonzero(wild & (before <= after) & (after <= before + LEAST_RESET_S))
    if not len(strays):
        return stamps_s, []
    mended_s = stamps_s.copy()
    mended_s[strays + 1] = (before[strays] + after[strays]) / 2
    return mended_s, [
        f"{len(strays):,} lone stamp(s) were far out of line, and were put between their neighbours."
    ]


def unwrapped(counter: Array, period: int) -> Array:
    """The numbers of samples whose counter starts again after `period` steps."""
    numbers: Array = np.cumsum(np.diff(counter, prepend=counter[:1]) % period)
    return numbers
