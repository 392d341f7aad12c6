"""iMotions: the rows of every device in one table, in the order of their arrival."""

import re

import numpy as np

from lapselab.core.errors import LapselabError
from lapselab.core.flow import Array, Mask
from lapselab.recordings.contents import UNIX_S, Contents, Hints, Mark, Origin, Track
from lapselab.recordings.formats.delimited.decoding import Text
from lapselab.recordings.formats.delimited.layout import find_header, key
from lapselab.recordings.formats.text import marks, times
from lapselab.recordings.formats.text.clock_text import stated_origin
from lapselab.recordings.formats.text.columns import Columns, Words
from lapselab.recordings.formats.text.imotions_devices import BALERT_RATE_HZ, Device, new_devices, old_devices

MOST_CLOCK_SPREAD_S = 1.0
_STIMULUS = "stimulusname|sourcestimuliname"
_MARKERS = "postmarker|annotation|livemarker|keystroke|markertext|sceneoutput|.*annotationsactive"
_INSTANTS = "markername|slideevent"


def read(text: Text, hints: Hints) -> Contents | None:
    layout = find_header(text, _fits)
    if layout is None:
        return None
    # Up to version 7 one column names the sources of a row. Later each device has its own cells.
    is_old = (
        len(layout.places("eventsource")) == 1
        and layout.place("row|slideevent|etpupilleft|gsrconductancecal") is None
    )
    devices = old_devices(layout) if is_old else new_devices(text, layout)
    if not devices:
        raise LapselabError(
            f"{text.path} is an iMotions export without EEG, calibrated GSR or pupil columns. Export the "
            "sensor data with those."
        )
    stated = times.stated_column(layout, hints, text.path)
    clock = layout.places("utctimestamp|timestamp")[0] if stated is None else stated
    owners = layout.places("name" if is_old else "respondent(name)?")
    source = layout.place("eventsource") if is_old else None
    numbers = [
        place for one in devices for place in (*one.channels, *one.counter, *one.validity.values(), one.clock)
    ]
    words = [*owners, source, *layout.places(f"{_STIMULUS}|slidetype|{_MARKERS}|{_INSTANTS}")]
    columns = Columns(text, layout, hints, numbers, words, [clock])
    columns.check_one(owners, "Export one file for each respondent")
    stamps_s = times.continued(columns, times.seconds(columns, clock, "ms"))
    sources = None if source is None else columns.words(source)
    tracks = [_track(columns, device, _rows(columns, device, sources), stamps_s) for device in devices]
    from_start = stated is None and np.nanmin(stamps_s) < UNIX_S[0]
    origin = _origin(text.head[: layout.start]) if from_start else None
    return columns.contents("iMotions", tracks, _marks(columns, stamps_s), origin)


def _origin(header: list[str]) -> Origin | None:
    """The date is in the computer's own order, so Unix time stands in where that leaves a doubt."""
    line = next((line for line in header if key(line).startswith("recordingtime")), "")
    unix = re.search(r"(?i)unix time: *(\d{10})\b", line)
    origin = stated_origin(re.sub(r"(?i)\W+time: *", " ", line))
    return origin or (Origin(float(unix[1]), 1.0) if unix else None)


def _fits(keys: set[str]) -> bool:
    distinctive = {"studyname", "stimulusname", "row", "slideevent", "sourcestimuliname", "slidetype"}
    own = keys & {"gsrconductancecal", "etpupilleft", "etpupilright"} or (
        "eventsource" in keys and keys & distinctive
    )
    old_columns = "eventsource" in keys and any(
        re.match("pozraw|gsrcal|pupilleft|af3value", one) for one in keys
    )
    return bool(keys & {"timestamp", "utctimestamp"} and (own or old_columns))


def _rows(columns: Columns, device: Device, sources: Words | None) -> Mask:
    """Where the device has a new sample. In old exports its other rows repeat the last one."""
    measured = columns.filled(*device.channels, *device.counter, *device.validity.values())
    if sources is None:
        return measured
    for pattern in device.sources:
        fits = [any(re.fullmatch(pattern, key(one)) for one in name.split("|")) for name in sources.names]
        if any(fits):
            return np.array(fits)[sources.codes]
    if measured.any() and any(one.type != "other" for one in device.channels.values()):
        columns.warnings.append(
            f"{device.name} has values, but no row names it in EventSource. It was left out."
        )
    return np.zeros_like(measured)


def _track(columns: Columns, device: Device, rows: Mask, stamps_s: Array) -> Track:
    for place, channel in device.channels.items():
        values = columns.numbers[place]
        if channel.type == "Pupil":
            values[values == -1] = np.nan
        if place in device.validity:
            values[columns.numbers[device.validity[place]] > 0] = np.nan
    if device.clock is not None and rows.any():
        stamps_s = _steadied(stamps_s, columns.numbers[device.clock] / 1000, rows)
    numbers = None
    if len(device.counter) == 2:
        epoch, offset = (columns.numbers[place][rows] for place in device.counter)
        count = epoch * BALERT_RATE_HZ + offset
        numbers = count - count[0] if len(count) and (np.diff(count) > 0).all() else None
    return columns.track(device.name, device.channels, stamps_s, rows, device.rate_hz, numbers)


def _steadied(arrivals_s: Array, own_s: Array, rows: Mask) -> Array:
    """Samples arrive in bursts. The device's own clock is even, and is used while the two agree."""
    delays_s = (arrivals_s - own_s)[rows]
    agree = np.ptp(delays_s) < MOST_CLOCK_SPREAD_S and (np.diff(own_s[rows]) > 0).all()
    return own_s + np.median(delays_s) if agree else arrivals_s


def _marks(columns: Columns, stamps_s: Array) -> list[Mark]:
    layout, found = columns.layout, []
    for place in layout.places(_STIMULUS)[:1]:
        shown = _stimuli(columns, place)
        found += marks.stretches(shown, np.where(shown.matches(""), np.nan, stamps_s), ("",))
    for place in layout.places(_MARKERS):
        found += marks.stretches(columns.words(place), stamps_s, ("",))
    for place in layout.places(_INSTANTS):
        found += marks.instants(columns.words(place), stamps_s, ("",))
    return found


def _stimuli(columns: Columns, place: int) -> Words:
    """The blank slide before a stimulus bears its name, but is no part of it."""
    shown, slide = columns.words(place), columns.layout.place("slidetype")
    if slide is None:
        return shown
    slides = columns.words(slide)
    codes = np.where(slides.matches(".*interslide"), slides.codes + len(shown.names), shown.codes)
    return Words(codes, shown.names + slides.names)
