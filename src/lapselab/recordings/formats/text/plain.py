"""A table with a column for each channel, with or without a header and a time column."""

import re
from collections import defaultdict
from dataclasses import replace

import numpy as np

from lapselab.core.channels import Channel, electrode
from lapselab.core.errors import LapselabError
from lapselab.core.flow import Array
from lapselab.recordings.contents import Contents, Hints, Mark, Track, check_limits
from lapselab.recordings.delimited.decoding import Text
from lapselab.recordings.delimited.layout import Layout, key
from lapselab.recordings.delimited.numerals import LOST
from lapselab.recordings.formats.text import headings, marks, sparse, times
from lapselab.recordings.formats.text.columns import Columns, column_of, first_rows, is_clock
from lapselab.recordings.formats.text.sniffing import sniff

EEG_RATE_HZ = (30.0, 25_000.0)
FEWEST_RAMP_ROWS = 8
_RATE = (
    r"(?i)^\W*(?:sampl\w*[ _]?(?:rate|freq\w*)|s?rate|fs|sfreq)(?:_hz|\W+hz)?\W+"
    r"(\d+(?:\.\d+|,\d\d?\b)?) *(k?)(?:hz|[\s,;\"]*$)"
)


def read(text: Text, hints: Hints) -> Contents:
    layout, units = sniff(text, hints)
    units += [""] * len(layout.names)
    roles = _roles(text, layout, hints)
    columns = _load(text, layout, hints, roles)
    _find_unnamed_clocks(columns, roles)
    channels = {place: headings.channel(layout.names[place], units[place]) for place in roles["signal"]}
    if not channels:
        raise LapselabError(f"{text.path} has times or words, and no column of samples.")
    is_eeg = any(electrode(one.label) for one in channels.values())
    stamps_s = _stamps_s(columns, roles["time"], units, EEG_RATE_HZ if is_eeg else times.ANY_RATE_HZ)
    rate_hz = _stated_rate_hz(text, layout) if stamps_s is None else None
    times_s = times.row_times_s(columns, hints.rate_hz or rate_hz) if stamps_s is None else stamps_s
    _warn(columns, roles, stamps_s)
    tracks = _tracks(columns, channels, stamps_s, times_s, rate_hz, _numbers(columns, roles["counter"]))
    return columns.contents("table", tracks, _marks(columns, roles, times_s))


def _roles(text: Text, layout: Layout, hints: Hints) -> dict[str, list[int]]:
    rows, stated = first_rows(text, layout), times.stated_column(layout, hints, text.path)
    asked = {key(name) for name in (*hints.eeg, *hints.eda, *hints.pupil)}
    roles: dict[str, list[int]] = defaultdict(list)
    for place, name in enumerate(layout.names):
        role = "signal" if key(name) in asked else _role(name, column_of(rows, place))
        roles["time" if place == stated else role].append(place)
    if stated is not None:
        roles["spare"] += [place for place in roles["time"] if place != stated]
        roles["time"] = [stated]
    return roles


def _role(name: str, cells: list[str]) -> str:
    cells = [cell for cell in cells if cell.casefold() not in LOST]
    wordy = sum(re.match(r"[-+−]?[.,]?\d", cell) is None for cell in cells) > len(cells) / 2
    dates = bool(cells) and all(re.fullmatch(r"\d+([-/.])\w+\1\d{2,4}", cell) for cell in cells[:20])
    if is_clock(cells) or (headings.is_time(name) and not wordy and not dates):
        return "time"
    for role, pattern in (("owner", headings.OWNER), ("label", headings.LABEL), ("marker", headings.MARKER)):
        if re.fullmatch(pattern, key(name)):
            return role
    if re.fullmatch(headings.LONG_FORM, key(name)) and (wordy or (cells and all(map(str.isdecimal, cells)))):
        return "long" if wordy or key(name).startswith(("channel", "electrode")) else "signal"
    if wordy or (dates and not all(re.fullmatch(r"[\d.]*\.\d{3}", cell) for cell in cells)):
        return "words"
    return "counter" if re.fullmatch(headings.COUNTER, key(name)) else "signal"


def _load(text: Text, layout: Layout, hints: Hints, roles: dict[str, list[int]]) -> Columns:
    numeric = [*roles["signal"], *roles["counter"]]
    # Some programs write a last cell only when there is a marker for it.
    usual = int(np.median([len(row) for row in first_rows(text, layout)] or [0]))
    if max((*numeric, *roles["time"]), default=0) < usual < len(layout.names):
        layout = replace(layout, fewest=usual)
    words = [place for role in ("owner", "long", "label", "marker") for place in roles[role]]
    columns = Columns(text, layout, hints, numeric, words, roles["time"])
    columns.check_one(roles["owner"], "Save each person's recording as a file of its own")
    columns.check_one(roles["long"], "Give each channel a column of its own")
    return columns


def _find_unnamed_clocks(columns: Columns, roles: dict[str, list[int]]) -> None:
    """A counter or a time gives itself away by its values, whatever its name."""
    for place in list(roles["counter"]):
        values = columns.numbers[place]
        if len(values) > 2 and not np.mean(np.diff(values) > 0) > 0.5 and np.ptp(values) != 0:
            roles["counter"].remove(place)
            roles["signal"] = sorted([*roles["signal"], place])
    for place in list(roles["signal"]):
        name, values = columns.layout.names[place], columns.numbers[place]
        if electrode(headings.channel(name).label) or re.search(r"eeg|eda|gsr|pupil", key(name)):
            continue
        leading = place == roles["signal"][0] and len(roles["signal"]) > 1
        index = place == 0 and not name and any(columns.layout.names)
        if role := _clock_role(values, leading, index, has_time=bool(roles["time"])):
            roles["signal"].remove(place)
            roles[role].append(place)
            if not index:
                columns.warnings.append(
                    f"{columns.layout.name(place)} rises steadily, so it was read as a {role}."
                )
    width = len(columns.layout.names)
    unnamed = not any(columns.layout.names) and not columns.hints.labels
    if unnamed and width > 10 and roles["time"] == [width - 2] and roles["counter"] == [0]:
        raise LapselabError(
            f"{columns.text.path} looks like BrainFlow's raw file, which does not say which columns are EEG. "
            f"Open the OpenBCI-RAW file beside it, or name columns 2 to {width} without the time in "
            "data.labels."
        )


def _clock_role(values: Array, leading: bool, index: bool, has_time: bool) -> str | None:
    steps = np.diff(values)
    if index and (values % 1 == 0).all():
        return "counter"
    if len(values) < (2 if index else FEWEST_RAMP_ROWS) or np.isnan(values).any():
        return None
    if values.min() > times.UNIX_S[0] and np.mean(steps >= 0) > 0.99 and np.ptp(values) < values[0] / 100:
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


def _stamps_s(
    columns: Columns, places: list[int], units: list[str], rates_hz: tuple[float, float]
) -> Array | None:
    places = [place for place in places if columns.filled(place).any()] or places
    if not places:
        return None
    place = _finest(columns, places)
    name = columns.layout.name(place)
    unit = times.time_unit(units[place]) or times.unit_in_name(columns.layout.names[place])
    values, rate_hz = columns.numbers.get(place), columns.hints.rate_hz
    counts = values is not None and times.usual_step(values[~np.isnan(values)]) == 1
    if counts and not (unit or columns.hints.time_unit) and rate_hz not in (None, 1, 1000):
        columns.warnings.append(f"{name} goes up by 1 in each row, so it was read as a counter.")
        return None if values is None or rate_hz is None else times.continued(columns, values / rate_hz)
    return times.stamps_or_none(columns, place, unit, rates_hz)


def _finest(columns: Columns, places: list[int]) -> int:
    """Of several time columns, the first that changes about as often as any."""
    if len(places) == 1:
        return places[0]
    names = ", ".join(columns.layout.name(place) for place in places)
    if any((columns.filled(place) != columns.filled(places[0])).any() for place in places):
        raise LapselabError(
            f"{columns.text.path} has time columns that cover different rows ({names}). If one holds for all "
            "channels, name it with data.time_column. If not, save each signal as a file of its own."
        )
    values = [columns.numbers[one] if one in columns.numbers else columns.words(one).codes for one in places]
    rises = [int((np.diff(one) > 0).sum()) - 10 * int((np.diff(one) < 0).sum()) for one in values]
    place = next(
        (one for one, count in zip(places, rises, strict=True) if count >= max(rises) / 2), places[0]
    )
    columns.warnings.append(
        f"Of the time columns ({names}), {columns.layout.name(place)} was used. data.time_column names "
        "another."
    )
    return place


def _stated_rate_hz(text: Text, layout: Layout) -> float | None:
    for line in text.head[: layout.start]:
        if match := re.search(_RATE, line[:200]):
            rate_hz = float(match[1].replace(",", ".")) * (1000 if match[2] else 1)
            check_limits(text.path, rate_hz=rate_hz)
            return rate_hz
    return None


def _numbers(columns: Columns, counters: list[int]) -> Array | None:
    """Only a counter that never turns back is sure to number the samples."""
    for place in counters:
        steps = np.diff(columns.numbers[place])
        if len(steps) and (steps >= 1).all() and (steps % 1 == 0).all() and np.mean(steps == 1) > 0.9:
            return np.asarray(columns.numbers[place] - columns.numbers[place][0])
    return None


def _warn(columns: Columns, roles: dict[str, list[int]], stamps_s: Array | None) -> None:
    if roles["words"]:
        names = ", ".join(columns.layout.name(place) for place in roles["words"][:10])
        columns.warnings.append(
            f"Columns of text were left out: {names}. One that is named marker or label gives events."
        )
    if stamps_s is None and columns.empty_rows:
        columns.warnings.append(
            f"{len(columns.empty_rows):,} row(s) of empty cells were passed over, first line "
            f"{columns.empty_rows[0]}. If they stand for lost samples, write NaN in them."
        )


def _tracks(
    columns: Columns,
    channels: dict[int, Channel],
    stamps_s: Array | None,
    times_s: Array,
    rate_hz: float | None,
    numbers: Array | None,
) -> list[Track]:
    channels = {place: one for place, one in channels.items() if one.label or columns.filled(place).any()}
    tracks = []
    for places, rows in sparse.groups(columns, list(channels), times_s):
        chosen = {place: channels[place] for place in places}
        name = "table" if len(chosen) == len(channels) else chosen[places[0]].label
        if rows.all():
            tracks.append(
                columns.track(name, chosen, stamps_s, None, rate_hz, numbers if stamps_s is None else None)
            )
        else:
            timed = stamps_s is not None or columns.hints.rate_hz or rate_hz
            tracks.append(columns.track(name, chosen, times_s if timed else None, rows))
    return tracks


def _marks(columns: Columns, roles: dict[str, list[int]], times_s: Array) -> list[Mark]:
    found = {}
    for place in sorted((*roles["marker"], *roles["label"])):
        words = columns.words(place)
        found[place] = marks.stretches(words, times_s)
        # In a column of labels 0 is a class like any other, unless the rest are single pulses.
        if place in roles["label"] and (not found[place] or any(mark.duration_s for mark in found[place])):
            found[place] = marks.stretches(words, times_s, marks.NO_LABEL)
    several = sum(map(bool, found.values())) > 1
    return [
        mark._replace(name=f"{columns.layout.name(place)} {mark.name}")
        if several and re.fullmatch(r"[-\d.]+", mark.name)
        else mark
        for place, some in found.items()
        for mark in some
    ]
