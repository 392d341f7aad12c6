"""What each column of a plain table is for."""

import re
from collections import defaultdict

import numpy as np

from lapselab.core.channels import electrode
from lapselab.core.flow import Array
from lapselab.recordings.contents import UNIX_S, Hints
from lapselab.recordings.formats.delimited.decoding import Text
from lapselab.recordings.formats.delimited.layout import Layout, key
from lapselab.recordings.formats.delimited.numerals import LOST
from lapselab.recordings.formats.text import headings, times
from lapselab.recordings.formats.text.columns import Columns, column_of, first_rows, is_clock

Roles = dict[str, list[int]]
"""The places of the columns for: signal, time, counter, marker, label, owner, long, words and spare."""
FEWEST_RAMP_ROWS = 8
_EYES = {"left", "right", "l", "r"}


def by_name(text: Text, layout: Layout, hints: Hints) -> Roles:
    rows, timeless = first_rows(text, layout), times.is_timeless(hints)
    stated = None if timeless else times.stated_column(layout, hints, text.path)
    roles: Roles = defaultdict(list)
    for place, name in enumerate(layout.names):
        role = "signal" if headings.asked_for(hints, name) else _role(name, column_of(rows, place))
        roles["time" if place == stated else role].append(place)
    if timeless or stated is not None:
        roles["spare"] += [place for place in roles["time"] if place != stated]
        roles["time"] = [] if stated is None else [stated]
    return roles


def _role(name: str, cells: list[str]) -> str:
    cells = [cell for cell in cells if cell.casefold() not in LOST]
    wordy = sum(map(_is_text, cells)) > len(cells) / 2
    dates = bool(cells) and all(re.fullmatch(r"\d+([-/.])\w+\1\d{2,4}", cell) for cell in cells[:20])
    if is_clock(cells) or (headings.is_time(name) and not wordy and not dates):
        return "time"
    if re.fullmatch(r"(event|marker)(date|duration|onset|index)", key(name)):
        return "spare"
    for role, pattern in (("owner", headings.OWNER), ("label", headings.LABEL), ("marker", headings.MARKER)):
        if re.fullmatch(pattern, key(name)):
            return role
    if re.fullmatch(headings.LONG_FORM, key(name)) and (wordy or (cells and all(map(str.isdecimal, cells)))):
        return "long" if wordy or key(name).startswith(("channel", "electrode")) else "signal"
    if key(name) == "eyeid" or (key(name) == "eye" and {key(one) for one in cells} <= _EYES and cells):
        return "long"
    if wordy or (dates and not all(re.fullmatch(r"[\d.]*\.\d{3}", cell) for cell in cells)):
        return "words"
    return "counter" if re.fullmatch(headings.COUNTER, key(name)) else "signal"


def _is_text(cell: str) -> bool:
    """A code such as 3f2a-07 is text. A number with a unit or odd marks is not, and is refused later."""
    number = re.match(r"[-+−]?[.,]?\d[\d.,'\u2019\s]*([eE][-+]?\d+)?", cell)
    rest = cell[number.end() :] if number else ""
    return not number or (re.search(r"\w", rest) is not None and not headings.is_unit(rest))


def find_unnamed_clocks(columns: Columns, roles: Roles) -> None:
    """A counter or a time gives itself away by its values, whatever its name."""
    for place in list(roles["counter"]):
        values = columns.numbers[place]
        if len(values) > 2 and not np.mean(np.diff(values) > 0) > 0.5 and np.ptp(values) != 0:
            roles["counter"].remove(place)
            roles["signal"] = sorted([*roles["signal"], place])
    for place in list(roles["signal"]):
        name, values = columns.layout.names[place], columns.numbers[place]
        if (
            electrode(headings.channel(name).label)
            or headings.channel(name).unit
            or re.search(r"eeg|eda|gsr|pupil", key(name))
        ):
            continue
        leading = place == roles["signal"][0] and len(roles["signal"]) > 1
        index = place == 0 and not name and any(columns.layout.names)
        if role := _clock_role(
            values, leading, index, has_time=bool(roles["time"]) or times.is_timeless(columns.hints)
        ):
            roles["signal"].remove(place)
            roles[role].append(place)
            if not index:
                columns.warnings.append(
                    f"{columns.layout.name(place)} rises steadily, so it was read as a {role}."
                )


def _clock_role(values: Array, leading: bool, index: bool, has_time: bool) -> str | None:
    steps = np.diff(values)
    if index and (values % 1 == 0).all():
        return "counter"
    if len(values) < (2 if index else FEWEST_RAMP_ROWS) or np.isnan(values).any():
        return None
    if values.min() > UNIX_S[0] and np.mean(steps >= 0) > 0.99 and np.ptp(values) < values[0] / 100:
        return "spare" if has_time else "time"
    if not (leading or index):
        return None
    step = np.median(steps)
    if (
        (values % 1 == 0).all()
        and np.mean(steps == step) > 0.9
        and (step == 1 or (step == 2 and values.max() < 256))
    ):
        return "counter"
    steady = step > 0 and np.mean(np.abs(steps - step) <= step / 2) > 0.9 and np.mean(steps >= 0) > 0.99
    return "time" if steady and not has_time else None
