"""What a BIDS set says about a recording, on top of what the file says."""

import math
from collections import defaultdict
from collections.abc import Sequence
from dataclasses import replace
from pathlib import Path
from typing import NamedTuple

from lapselab.core.channels import Channel
from lapselab.core.flow import Array, Kind
from lapselab.core.text import listed
from lapselab.core.units import NO_UNIT, conversion
from lapselab.recordings.contents import SHORTEST_BLOCK_S, Code, Contents, Mark, Track
from lapselab.recordings.formats.bids import names
from lapselab.recordings.formats.bids.physio import physio_tracks
from lapselab.recordings.formats.breaks import is_break, with_breaks
from lapselab.recordings.formats.delimited.table import Table
from lapselab.recordings.formats.mne_raw import channel_type

_KINDS: dict[str, Kind] = {"EEG": "eeg", "EDA": "eda", "Pupil": "pupil"}
_NAME_COLUMNS = ("trial_type", "stim_type", "value")
_EMPTY = ("", "n/a")


class _Listed(NamedTuple):
    type: str
    unit: str
    bad: bool


def with_sidecars(path: Path, contents: Contents) -> Contents:
    """A file that BIDS did not name is left as it is. So is an XDF file, which LabRecorder names so."""
    suffix = names.suffix(path)
    if not path.name.startswith("sub-") or suffix not in ("eeg", "physio") or not contents.tracks:
        return contents
    if contents.tracks[0].stamps_s is not None:
        return contents
    zero_s = 0.0
    if suffix == "eeg":
        zero_s = contents.tracks[0].runs[0][1]
        contents = _with_channels(path, contents)
        contents = replace(contents, warnings=[*contents.warnings, *_rate_warnings(path, contents.tracks)])
    if events := names.sidecar(path, "events.tsv"):
        marks, warnings = _marks(events, zero_s)
        marks += [one for one in contents.marks if isinstance(one, Code)]
        contents = with_breaks(replace(contents, marks=marks, warnings=[*contents.warnings, *warnings]))
    # Added last, since a gap in the EEG is none in the other signals.
    tracks, warnings = physio_tracks(path, zero_s) if suffix == "eeg" else ([], [])
    return replace(contents, tracks=[*contents.tracks, *tracks], warnings=[*contents.warnings, *warnings])


def _with_channels(path: Path, contents: Contents) -> Contents:
    found = names.sidecar(path, "channels.tsv")
    if found is None or (table := names.table(found, "name", ("type", "units", "status"))) is None:
        return contents
    columns = (table.cells.get(name, [""] * len(table.lines)) for name in ("name", "type", "units", "status"))
    described = {
        name.casefold(): _Listed(
            channel_type(kind), "" if unit.lower() in NO_UNIT else unit, status.lower() == "bad"
        )
        for name, kind, unit, status in zip(*columns, strict=True)
    }
    tracks = [_described(track, described) for track in contents.tracks]
    channels = [channel for track in tracks for channel in track.channels]
    warnings = [*contents.warnings, *table.warnings, *_disagreements(found, channels, described)]
    return replace(contents, tracks=tracks, warnings=warnings)


def _described(track: Track, described: dict[str, _Listed]) -> Track:
    rows = [(one, described.get(one.label.casefold(), _Listed("", "", False))) for one in track.channels]
    channels = [
        Channel(one.label, row.type or one.type, row.unit if one.unit.lower() in NO_UNIT else one.unit)
        for one, row in rows
    ]
    return replace(
        track, channels=channels, bad=[one.label for one, row in rows if row.bad or one.label in track.bad]
    )


def _disagreements(path: Path, channels: Sequence[Channel], described: dict[str, _Listed]) -> list[str]:
    unlisted = [one.label for one in channels if one.label.casefold() not in described]
    absent = sorted(set(described) - {one.label.casefold() for one in channels} - {"edf annotations"})
    other_unit = [
        f"{one.label} ({row.unit}, not {one.unit})"
        for one in channels
        if (row := described.get(one.label.casefold()))
        and row.unit
        and (kind := _KINDS.get(one.type))
        and conversion(kind, row.unit) != conversion(kind, one.unit)
    ]
    findings = {
        "does not list these channels of the recording": unlisted,
        "lists channels that the recording lacks": absent,
        "gives other units than the recording, whose own were used": other_unit,
    }
    return [f"{path.name} {finding}: {listed(names, 5)}." for finding, names in findings.items() if names]


def _rate_warnings(path: Path, tracks: Sequence[Track]) -> list[str]:
    stated_hz = names.description(path, "eeg.json").get("SamplingFrequency")
    if not isinstance(stated_hz, int | float) or any(
        math.isclose(track.rate_hz or 0, stated_hz, rel_tol=1e-3) for track in tracks
    ):
        return []
    return [
        f"The data set gives {path.name} a rate of {stated_hz:g} Hz. The file's own rate differs, and was "
        "used."
    ]


def _marks(path: Path, zero_s: float) -> tuple[list[Mark], list[str]]:
    if (table := names.table(path, "onset", ("duration", *_NAME_COLUMNS))) is None:
        return [], []
    onsets_s = table.numbers("onset", empty=math.nan)
    durations_s = table.numbers("duration", empty=0.0) if "duration" in table.cells else 0 * onsets_s
    marks = [
        Mark(zero_s + onset_s, name, max(duration_s, 0.0))
        for onset_s, name, duration_s in zip(
            onsets_s.tolist(), _event_names(table, durations_s), durations_s.tolist(), strict=True
        )
        if math.isfinite(onset_s)
    ]
    untimed = len(onsets_s) - len(marks)
    return marks, table.warnings + [
        f"{untimed:,} of the events in {path.name} have no onset, and were left out."
    ] * bool(untimed)


def _event_names(table: Table, durations_s: Array) -> list[str]:
    """As in mne-bids, a type with several values is TYPE/VALUE. A block keeps its name, which is a class."""
    columns = [table.cells[name] for name in _NAME_COLUMNS if name in table.cells]
    types = [
        next((one[row] for one in columns if one[row] not in _EMPTY), "n/a")
        for row in range(len(table.lines))
    ]
    values, by_type = table.cells.get("value", types), defaultdict(set)
    for name, value, duration_s in zip(types, values, durations_s, strict=True):
        if value not in _EMPTY and duration_s < SHORTEST_BLOCK_S and not is_break(name):
            by_type[name].add(value)
    return [
        f"{name}/{value}" if len(by_type[name]) > 1 and value in by_type[name] else name
        for name, value in zip(types, values, strict=True)
    ]
