"""Empty cells: samples that were lost, or rows in which a slower channel has none."""

import numpy as np

from lapselab.core.flow import Array, Mask
from lapselab.recordings.formats.text.columns import Columns
from lapselab.recordings.formats.text.times import usual_step

FEWEST_SKIPS = 2


def groups(columns: Columns, places: list[int], times_s: Array, events: Mask) -> list[tuple[list[int], Mask]]:
    """The columns that were sampled together, in the file's order, each group with its rows.

    A row that holds nothing but one of the `events` is no sample.
    """
    timed = ~np.isnan(times_s)
    present = {place: columns.filled(place) for place in places}
    slower = [
        place
        for place in places
        if not present[place].all() and _skips_rows(present[place][timed], times_s[timed])
    ]
    found = []
    if dense := [place for place in places if place not in slower]:
        found.append((dense, np.logical_or.reduce([timed & ~events, *(present[place] for place in dense)])))
    for place in slower:
        rows = present[place]
        for members, shared in found:
            if (rows & shared).sum() > 0.7 * (rows | shared).sum():
                members.append(place)
                shared |= rows
                break
        else:
            found.append(([place], rows.copy()))
    return sorted(((sorted(members), rows) for members, rows in found), key=lambda group: group[0])


def _skips_rows(present: Mask, times_s: Array) -> bool:
    """A lost sample lengthens the step between a channel's values. A row of another channel does not."""
    rows = np.flatnonzero(present)
    skips = np.diff(rows) > 1
    if skips.sum() < min(FEWEST_SKIPS, max(1, len(rows) - 1)):
        return False
    steps_s = np.diff(times_s[rows])
    step_s = float(np.median(steps_s)) or usual_step(times_s[rows])
    return bool(np.median(steps_s[skips]) < 1.5 * step_s)
