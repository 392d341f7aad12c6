"""From a time column to seconds."""

import re
from collections.abc import Iterable

import numpy as np

from lapselab.core.errors import LapselabError
from lapselab.core.flow import Array, Mask
from lapselab.recordings.contents import UNIX_S, Hints
from lapselab.recordings.formats.delimited.layout import Layout, key
from lapselab.recordings.formats.delimited.splitting import Indices
from lapselab.recordings.formats.text.clock_text import clock_seconds
from lapselab.recordings.formats.text.columns import Columns
from lapselab.recordings.timing import LEAST_RESET_S, from_stamps, unwrapped, without_resets

ANY_RATE_HZ = (0.9, 2500.0)
COARSEST_S = 1.5
NOMINAL_WITHIN = 0.05
MOST_CHECKED_RESETS, COMPARED_ROWS = 100, 50
SPOILT_MICRO = "[?\ufffd\u039c\xe6]|\xc2\xb5|\xce\xbc|\xa6\xcc|\u0192\xca"
PER_SECOND = {"s": 1.0, "ms": 1e3, "us": 1e6, "ns": 1e9, "min": 1 / 60, "h": 1 / 3600}
_SPELLINGS = {
    "s": "s|secs?|seconds?",
    "ms": "ms|msecs?|millis|millisecs?|milliseconds?",
    "us": "us|usecs?|micros|microsecs?|microseconds?",
    "ns": "ns|nsecs?|nanos|nanoseconds?",
    "min": "mins?|minutes?",
    "h": "h|hours?",
}


class LostPrecision(LapselabError):
    """The stamps are too coarse to be of use, so another clock or a rate has to stand in."""


def time_unit(word: str) -> str | None:
    word = key(_with_micro(word))
    return next((unit for unit, pattern in _SPELLINGS.items() if re.fullmatch(pattern, word)), None)


def _with_micro(text: str) -> str:
    return re.sub(f"(?:{SPOILT_MICRO})(?=[sS])", "u", text)


def unit_in_name(name: str) -> str | None:
    """As in time_ms, Time (s), timeMs and TIMEMS."""
    words = re.findall(r"[^\W\d_]+", _with_micro(name))[::-1]
    joined = re.sub(r"^timestamps?|^.*time(?=..)", "", key(name))
    return next((unit for word in (*words, joined) if (unit := time_unit(word))), None)


def stated_column(layout: Layout, hints: Hints, path: object) -> int | None:
    """The column that the user names, by its name or by its number from 1."""
    wanted = hints.time_column
    if wanted is None:
        return None
    bare = [key(re.sub(r"[(\[].*", "", name)) for name in layout.names]
    for names in ([key(name) for name in layout.names], bare):
        if key(wanted) in names:
            return names.index(key(wanted))
    if wanted.isdecimal() and 1 <= int(wanted) <= len(layout.names):
        return int(wanted) - 1
    choices = ", ".join(name for name in layout.names[:40] if name) or f"1 to {len(layout.names)}"
    if is_timeless(hints):
        raise LapselabError(
            f"{path} cannot be read with data.time_column=none: in this format only the times tie a "
            f"sensor's rows to the others' and to the events. Choose from: {choices}."
        )
    raise LapselabError(f"{path} has no column data.time_column={wanted}. Choose from: {choices}.")


def is_timeless(hints: Hints) -> bool:
    """Whether the user says that no column is to be taken for the time."""
    return key(hints.time_column or "") == "none"


def clock_columns(layout: Layout, hints: Hints, path: object, patterns: Iterable[str]) -> list[int]:
    """A device's own clocks, unless the user names another or none."""
    if is_timeless(hints):
        return []
    stated = stated_column(layout, hints, path)
    return [place for one in patterns for place in layout.places(one)] if stated is None else [stated]


def seconds(
    columns: Columns,
    place: int,
    unit: str | None = None,
    rates_hz: tuple[float, float] = ANY_RATE_HZ,
    rows: Mask | None = None,
) -> Array:
    """The column as the file has it, with NaN for empty cells. `rows` are those that come at `rates_hz`."""
    if place in columns.texts:
        values = clock_seconds(
            columns.texts[place], lambda row, problem: columns.refusal(row, place, problem)
        )
        unit = "s"
    else:
        values = columns.numbers[place]
        unit = columns.hints.time_unit or unit
    known = np.flatnonzero(~np.isnan(values) if rows is None else rows & ~np.isnan(values))
    if not len(known):
        raise columns.refusal(0, place, "is empty in every row. Name another column with data.time_column")
    unix = _unix_unit(values[known[0]])
    _check_precision(columns, place, values[known] / PER_SECOND[unit or unix or "ms"], int(known[0]))
    return values / PER_SECOND[unit or _plausible_unit(columns, place, values[known], rates_hz, unix)]


def continued(columns: Columns, stamps_s: Array) -> Array:
    """Without the clock's resets. Rows that have no time keep none."""
    known, stamps_s = ~np.isnan(stamps_s), stamps_s.copy()
    _refuse_copies(columns, np.flatnonzero(known), stamps_s[known])
    stamps_s[known], warnings = without_resets(stamps_s[known])
    columns.warnings += [warning for warning in warnings if warning not in columns.warnings]
    return stamps_s


def _refuse_copies(columns: Columns, rows: Indices, stamps_s: Array) -> None:
    """A stretch that was saved twice would pass for new data after a reset of the clock."""
    resets = np.flatnonzero(np.diff(stamps_s) < -LEAST_RESET_S) + 1
    for reset in resets[:MOST_CHECKED_RESETS].tolist():
        first = int(np.argmax(stamps_s == stamps_s[reset]))
        again = rows[reset : reset + COMPARED_ROWS]
        earlier = rows[first : first + len(again)]
        # Clocks and counters may well repeat. Only a signal goes up and down.
        signals = [one for one in columns.numbers.values() if (np.diff(one[again]) < 0).sum() > 2]
        same = [np.array_equal(one[again], one[earlier], equal_nan=True) for one in signals]
        if first < reset and same and all(same):
            raise LapselabError(
                f"{columns.text.path}: the rows from line {columns.lines[again[0]]} on repeat those from "
                f"line {columns.lines[earlier[0]]} on, with their times and values. Remove the copy."
            )


def stamps_or_none(
    columns: Columns, place: int, unit: str | None, rates_hz: tuple[float, float] = ANY_RATE_HZ
) -> Array | None:
    """None if the stamps were spoilt and the user gives a rate in their place."""
    try:
        return continued(columns, seconds(columns, place, unit, rates_hz))
    except LostPrecision:
        if columns.hints.rate_hz is None:
            raise
    columns.warnings.append(f"{columns.layout.name(place)} has lost its precision, so gaps cannot be seen.")
    return None


def row_times_s(
    columns: Columns, stamps_s: Array | None, rate_hz: float | None = None, numbers: Array | None = None
) -> Array:
    """Where each row's sample will lie, so that a mark stays with it. `rate_hz` is the file's own."""
    if stamps_s is None:
        rows = np.arange(len(columns.lines)) if numbers is None else numbers
        return rows / (rate_hz or columns.hints.rate_hz or 1.0)  # Without a rate the file is refused later.
    firsts = np.flatnonzero(np.diff(stamps_s, prepend=np.nan) != 0)
    if 2 * len(firsts) >= len(stamps_s):
        return stamps_s
    # Rows that share a stamp, as in a burst or under a clock of whole seconds, are spread around it.
    lengths = np.diff(firsts, append=len(stamps_s))
    offsets = np.arange(len(stamps_s)) - np.repeat(firsts + (lengths - 1) / 2, lengths)
    steps_s = np.diff(stamps_s[firsts]) / lengths[:-1]
    steps_s = steps_s[np.isfinite(steps_s)]
    return np.asarray(stamps_s + offsets * np.median(steps_s)) if len(steps_s) else stamps_s


def sample_times_s(
    columns: Columns, stamps_s: Array | None, rate_hz: float | None, numbers: Array | None
) -> Array:
    """As `row_times_s`, where each row is a sample. A stamp taken on arrival can be half a second off."""
    times_s = row_times_s(columns, stamps_s, rate_hz, numbers)
    if (
        stamps_s is None
        or np.isnan(stamps_s).any()
        or not (timing := from_stamps(stamps_s, numbers, rate_hz))
    ):
        return times_s
    zeros_s = np.repeat(timing.starts_s - timing.firsts[:-1] / timing.rate_hz, np.diff(timing.firsts))
    even_s = zeros_s + np.arange(len(stamps_s)) / timing.rate_hz
    return np.where(np.abs(even_s - times_s) > 1 / timing.rate_hz, even_s, times_s)


def apart(stamps_s: Array, step_s: float) -> Array:
    """Each stamp that repeats the one before it comes a step later."""
    rows = np.arange(len(stamps_s))
    firsts = np.maximum.accumulate(np.where(np.diff(stamps_s, prepend=np.nan) != 0, rows, 0))
    return np.asarray(stamps_s + (rows - firsts) * step_s)


def nominal_rate_hz(stamps_s: Array | None, rate_hz: float | None) -> float | None:
    """None if the stamps show another: devices have other modes, and people save resampled copies."""
    if stamps_s is None or rate_hz is None:
        return rate_hz
    return rate_hz if abs(usual_step(stamps_s[~np.isnan(stamps_s)]) * rate_hz - 1) < NOMINAL_WITHIN else None


def sample_numbers(counter: Array) -> Array | None:
    """From a counter that may start again after its highest value. None if it does not count the samples."""
    if len(counter) < 2 or not (counter >= 0).all():
        return None
    tops = counter[:-1][np.diff(counter) < 0]
    if len(tops) and np.median(tops) != counter.max():
        return None
    numbers = unwrapped(counter, int(counter.max()) + 1)
    return numbers if np.diff(numbers).all() and np.mean(np.diff(numbers) == 1) > 0.8 else None


def usual_step(values: Array) -> float:
    """Over many rows, since stamps may come in bursts, and as a median, since there may be gaps."""
    steps = np.diff(values)
    if not len(steps):
        return 0.0
    low, middle = np.quantile(steps, [0.25, 0.5])
    if low > 0.6 * middle > 0:
        return float(steps[np.abs(steps - middle) <= middle].mean())
    span = max(1, min(len(values) // 4, 5000))
    return float(np.median(values[span:] - values[:-span]) / span)


def _unix_unit(value: float) -> str | None:
    units = ("s", "ms", "us", "ns")
    return next((unit for unit in units if UNIX_S[0] < value / PER_SECOND[unit] < UNIX_S[1]), None)


def _check_precision(columns: Columns, place: int, stamps_s: Array, row: int) -> None:
    steps_s = np.diff(stamps_s)
    moves_s = np.abs(steps_s[steps_s != 0])
    if len(steps_s) >= 2 and len(moves_s) < len(steps_s) / 2 and (moves_s > COARSEST_S).all():
        problem = (
            "stays the same over many rows, as when a spreadsheet has rounded the times. Use the file as "
            "it was first saved, or give the rate with data.rate_hz"
        )
        raise LostPrecision(str(columns.refusal(row, place, problem)))
    if (steps_s < 0).sum() > max(2, len(moves_s) / 2):
        raise columns.refusal(
            row, place, "starts times that do not rise. Sort the rows by time, or set data.time_column"
        )


def _plausible_unit(
    columns: Columns, place: int, values: Array, rates_hz: tuple[float, float], unix: str | None
) -> str:
    step, name = usual_step(values), columns.layout.name(place)
    rates = {unit: PER_SECOND[unit] / step for unit in ("s", "ms", "us", "ns")} if step > 0 else {}
    fitting = [unit for unit, rate_hz in rates.items() if rates_hz[0] <= rate_hz <= rates_hz[1]]
    if unix and (unix in fitting or not rates or (unix != "s" and not fitting)):
        return unix
    if stated_hz := columns.hints.rate_hz:
        matching = [unit for unit, rate_hz in rates.items() if 0.5 < rate_hz / stated_hz < 2]
        if matching:
            return matching[0]
    if len(fitting) != 1 or step == 1:
        options = " or ".join(f"data.time_unit={unit} ({rates[unit]:.4g} Hz)" for unit in list(rates)[:3])
        counts = " If it counts samples, give data.rate_hz." if step == 1 else ""
        raise LapselabError(
            f"{columns.text.path}: the unit of {name} is not stated, and its steps of {step:.4g} do not "
            f"settle it. Give {options or 'data.time_unit=s, ms, us or ns'}.{counts}"
        )
    if fitting != ["s"] and rates_hz[1] / rates_hz[0] > 200:
        columns.warnings.append(
            f"{name} has no unit and was read as {fitting[0]}, which gives {rates[fitting[0]]:.4g} rows a "
            "second. If that is wrong, set data.time_unit."
        )
    return fitting[0]
