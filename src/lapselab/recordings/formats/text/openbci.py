"""The OpenBCI GUI's files: a counter, the EEG in µV, auxiliary values, and by version stamps and names."""

import re
from contextlib import suppress
from dataclasses import replace

import numpy as np

from lapselab.core.channels import Channel
from lapselab.core.errors import LapselabError
from lapselab.core.flow import Array
from lapselab.recordings.contents import Contents, Hints, Track, check_limits
from lapselab.recordings.formats.delimited.decoding import Text
from lapselab.recordings.formats.delimited.layout import DELIMITERS, Layout, cells_of, find_header, trimmed
from lapselab.recordings.formats.text import marks, times
from lapselab.recordings.formats.text.columns import Columns, column_of, first_rows, is_clock
from lapselab.recordings.formats.text.sniffing import is_value
from lapselab.recordings.timing import unwrapped

COUNTER_PERIOD = 256
BOARD_CHANNELS = (16, 8, 4)
_ROW = r'(?![\s"]*%)(?:[^,;\t|]*[,;\t|][\s"]*[-−]?\d){2}'
RATES_HZ = (100.0, 17_000.0)


def read(text: Text, hints: Hints) -> Contents | None:
    notes = "\n".join(line for line in text.head if re.match(r'[\s"]*%', line))
    layout = find_header(text, lambda keys: {"sampleindex", "exgchannel0"} <= keys)
    if layout is None and "openbci" not in notes.casefold():
        return None
    layout = _with_delimiter(text, layout) if layout else _unnamed(text, notes)
    rate_hz = setting(notes, "sample rate")
    eeg, counter, marker = (
        layout.places(r"exgchannel\d+"),
        layout.place("sampleindex"),
        layout.place("marker.*"),
    )
    check_limits(text.path, len(eeg), 1.0 if rate_hz is None else rate_hz)
    others = layout.places(r"(accel|analog|digital|aux)channel.*")
    clocks = times.clock_columns(layout, hints, text.path, ["timestamp.*"])
    columns = Columns(text, layout, hints, [*eeg, *others, counter], [marker], clocks)
    _blank_first_row(columns, eeg)
    stamps_s = _stamps_s(columns, clocks)
    numbers = None if counter is None else sample_numbers(columns.numbers[counter])
    signal = dict.fromkeys(eeg, Channel("", "EEG", "uV"))
    aux = {place: Channel(layout.names[place], "other") for place in others}
    both = tracks(columns, "OpenBCI", signal, aux, stamps_s, rate_hz, numbers)
    times_s = times.sample_times_s(columns, stamps_s, rate_hz, numbers)
    found = [] if marker is None else marks.instants(columns.words(marker), times_s)
    return columns.contents("OpenBCI GUI", both, found)


def tracks(
    columns: Columns,
    name: str,
    signal: dict[int, Channel],
    aux: dict[int, Channel],
    stamps_s: Array | None,
    rate_hz: float | None,
    numbers: Array | None,
) -> list[Track]:
    """The rows of a packet share their stamp and their auxiliary values, and must not pass for copies."""
    distinct_s = None if stamps_s is None else times.apart(stamps_s, times.usual_step(stamps_s))
    return [
        columns.track(name, signal, stamps_s, None, rate_hz, numbers),
        columns.track(f"{name} auxiliary", aux, distinct_s, None, rate_hz, numbers),
    ]


def setting(notes: str, name: str) -> float | None:
    match = re.search(rf"(?i){name}\s*=\s*(\d+(?:[.,]\d+)?)", notes)
    return float(match[1].replace(",", ".")) if match else None


def _with_delimiter(text: Text, layout: Layout) -> Layout:
    """With decimal commas the GUI still separates by commas, and only the space tells the two apart."""
    rows = [line for line in text.head[layout.start :][:20] if re.match(r"\d+(,0)?, -?\d+,\d+, ", line)]
    return replace(layout, delimiter=", ") if rows else layout


def _unnamed(text: Text, notes: str) -> Layout:
    """Up to version 4 the columns have no names, so they get those of later versions."""
    start = next((number for number, line in enumerate(text.head) if re.match(_ROW, line)), None)
    if start is None:
        raise LapselabError(f"{text.path} has OpenBCI's header and no whole row.")
    delimiter = next((one for one in DELIMITERS if one in text.head[start]), ",")
    layout = _with_delimiter(text, Layout(delimiter, [], start))
    rows = [trimmed(row) for row in first_rows(text, layout) if is_value(row[0])]
    width = int(np.quantile([len(row) for row in rows] or [0], 0.5, method="higher"))
    stamps: list[str] = []
    while len(stamps) < min(2, width) and (name := _stamp_name(column_of(rows, width - len(stamps) - 1))):
        stamps.insert(0, name)
    room = width - 1 - len(stamps)
    stated = setting(notes, "number of channels")
    count = int(stated or next((one for one in BOARD_CHANNELS if one <= room), room))
    if not 0 < count <= room or room - count > 6:
        raise LapselabError(
            f"{text.path}, line {start + 1}: {len(cells_of(text.head[start], layout.delimiter))} cells do "
            f"not fit a board of {count:,} channels. Use the file as the OpenBCI GUI saved it."
        )
    eeg = [f"EXG Channel {one}" for one in range(count)]
    aux = [f"Aux Channel {one}" for one in range(room - count)]
    return replace(layout, names=["Sample Index", *eeg, *aux, *stamps])


def _stamp_name(cells: list[str]) -> str | None:
    if is_clock(cells):
        return "Timestamp (Formatted)"
    unix = [
        re.fullmatch(r"\d{10,}([.,]\d+)?|\d[.,]\d+[eE]\+?(0?9|12)|\d(\D\d{3}){3,}", cell) for cell in cells
    ]
    return "Timestamp" if sum(map(bool, unix)) > len(cells) / 2 else None


def _blank_first_row(columns: Columns, eeg: list[int]) -> None:
    """The GUI often writes a row of zeros first. Beside offsets of 60,000 µV it would be a huge step."""
    start = np.array([columns.numbers[place][:2] for place in eeg])
    if not start[:, 0].any() and start[:, 1:].any():
        for place in eeg:
            columns.numbers[place][0] = np.nan
        columns.warnings.append("The first row holds only the GUI's zeros, so it counts as a lost sample.")


def _stamps_s(columns: Columns, clocks: list[int]) -> Array | None:
    """Unix time goes before the clock's text, which stands in if a spreadsheet has rounded the first."""
    for place in sorted(clocks, key=lambda one: one in columns.texts):
        with suppress(times.LostPrecision):
            return times.continued(columns, times.seconds(columns, place, None, RATES_HZ))
        columns.warnings.append(f"{columns.layout.name(place)} has lost its precision and was not used.")
    return None


def sample_numbers(counter: Array) -> Array | None:
    """A Cyton counts to 255, with a Daisy in steps of 2. A Ganglion counts packets, which is of no use."""
    steps = np.diff(counter) % COUNTER_PERIOD
    step = np.median(steps) if len(steps) else 0
    wraps = np.diff(counter) < 0
    if step not in (1, 2) or (steps == 0).any() or (steps % step).any() or np.mean(steps == step) < 0.8:
        return None
    if counter.max() >= COUNTER_PERIOD:
        return None if wraps.any() else (counter - counter[0]) / step
    if wraps.any() and counter.max() < COUNTER_PERIOD - 2:
        return None
    return np.asarray(unwrapped(counter, COUNTER_PERIOD) / step)
