"""Clocks and counters that start again."""

import numpy as np

from lapselab.core.flow import Array

LEAST_RESET_S = 1.0
RESET_GAP_S = 2.0


def without_resets(stamps_s: Array) -> tuple[Array, list[str]]:
    """Stamps that go on after the clock was set back, with a gap in place of the unknown time."""
    steps_s = np.diff(stamps_s, prepend=stamps_s[:1])
    back = steps_s < -LEAST_RESET_S
    if not back.any():
        return stamps_s, []
    mended_s = stamps_s + np.cumsum(np.where(back, RESET_GAP_S - steps_s, 0.0))
    first_s = mended_s[back.argmax() - 1] - mended_s[0]
    return mended_s, [
        f"The clock is set back {back.sum():,} time(s), first after {first_s:.1f} s. How long each break "
        f"lasted is unknown, so it is kept as a gap of {RESET_GAP_S:g} s."
    ]


def unwrapped(counter: Array, period: int) -> Array:
    """The numbers of samples whose counter starts again after `period` steps."""
    numbers: Array = np.cumsum(np.diff(counter, prepend=counter[:1]) % period)
    return numbers
