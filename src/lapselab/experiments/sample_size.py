"""How many participants a live trial needs, for a two-sided t test."""

import math
from bisect import bisect_left
from typing import Literal

from scipy import stats

Design = Literal["crossover", "parallel"]
POWER, ALPHA = 0.8, 0.05
MOST_PARTICIPANTS = 100_000


def participants(effect: float, sd: float, design: Design) -> float:
    """The total that gives 80% power at 5%: infinite beyond MOST_PARTICIPANTS, and NaN without a spread.

    In a crossover, `sd` is that of a person's difference between two sessions. In a parallel design it is
    that between the people of a group, and the two groups are equal.
    """
    if not (effect > 0 and sd > 0):
        return math.nan
    groups = 1 if design == "crossover" else 2
    sizes = range(2, MOST_PARTICIPANTS // groups + 1)
    first = bisect_left(sizes, True, key=lambda size: _power(effect / sd, size, groups) >= POWER)
    return groups * sizes[first] if first < len(sizes) else math.inf


def _power(effect_in_sds: float, group_size: int, groups: int) -> float:
    """The chance of a significant result in the right direction."""
    freedom, shift = groups * (group_size - 1), effect_in_sds * math.sqrt(group_size / groups)
    # Far beyond this the power is 1, and SciPy's series may not converge.
    return float(stats.nct.sf(stats.t.isf(ALPHA / 2, freedom), freedom, min(shift, 30.0)))
