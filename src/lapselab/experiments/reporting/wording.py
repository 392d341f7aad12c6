"""Numbers, lists and phrases as all reports write them."""

import math
from collections.abc import Sequence

from lapselab.core.flow import Target
from lapselab.experiments.reporting.page import Table
from lapselab.experiments.stats import Interval


def points(interval: Interval) -> str:
    """With a second decimal where one would round a clear difference to zero."""
    return interval.text(".2f" if any(0 < abs(value) < 0.0005 for value in interval) else ".1f", 100)


def percent(share: float) -> str:
    return "under 1%" if 0 < share < 0.005 else number(share, ".0%")


def per_hour(rate_per_h: float) -> str:
    return number(rate_per_h, ".1f" if 0 < rate_per_h < 9.95 else ".0f")


def number(value: float, spec: str) -> str:
    return "" if math.isnan(value) else format(value, spec)


def as_phrase(parts: Sequence[str], last: str = "and") -> str:
    """As in "a, b and c"."""
    return f" {last} ".join(filter(None, [", ".join(parts[:-1]), *parts[-1:]]))


def without_empty_columns(rows: Table) -> Table:
    return [{name: cell for name, cell in row.items() if any(one[name] for one in rows)} for row in rows]


def what_it_does(target: Target, detection_delay_s: float | None) -> str:
    """Of an estimator. The delay is that of one which is locked to responses."""
    if target != "error":
        return f"reads {target}"
    if detection_delay_s is None:
        return "predicts errors before the stimulus"
    return f"detects errors {detection_delay_s:g} s after the response"
