"""A published number or claim beside ours. The verdict is computed, so it changes when the result does."""

import math
from dataclasses import dataclass
from typing import Literal

from lapselab.experiments.intervals import Interval

Verdict = Literal["fitted", "agrees", "differs", "not defined"]


@dataclass(frozen=True)
class Finding:
    """`key` names the metric, and `published` is the paper's own figure or claim, in words.

    `fitted` says that the simulator was tuned to it, so that a match proves nothing. `why` explains a
    difference, and is shown only if there is one.
    """

    key: str
    what: str
    published: str
    ours: Interval
    holds: bool
    form: str = ".2f"
    fitted: bool = False
    why: str = ""

    @property
    def verdict(self) -> Verdict:
        if not self.holds and math.isnan(self.ours.low):
            return "not defined"
        return "differs" if not self.holds else "fitted" if self.fitted else "agrees"


def number(
    key: str,
    what: str,
    published: float | tuple[float, float],
    ours: Interval,
    form: str = ".2f",
    fitted: bool = False,
    why: str = "",
) -> Finding:
    """It holds if our 95% interval reaches the paper's number, or its range. No interval, no agreement."""
    low, high = published if isinstance(published, tuple) else (published, published)
    text = format(low, form) if low == high else f"{low:{form}} to {high:{form}}"
    text = (
        f"over {low:{form}}"
        if high == float("inf")
        else f"under {high:{form}}"
        if low == float("-inf")
        else text
    )
    return Finding(key, what, text, ours, ours.low <= high and low <= ours.high, form, fitted, why)


def effect(
    key: str,
    what: str,
    published: Literal["above 0", "below 0", "none found"],
    ours: Interval,
    form: str = ".2f",
    fitted: bool = False,
    why: str = "",
) -> Finding:
    """For a claim about a difference. It holds if our 95% interval lies on the same side of zero."""
    holds = {"above 0": ours.low > 0, "below 0": ours.high < 0, "none found": ours.low <= 0 <= ours.high}
    return Finding(key, what, published, ours, holds[published], form, fitted, why)
