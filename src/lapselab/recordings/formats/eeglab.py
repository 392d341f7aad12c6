"""EEGLAB. MNE's reader calls every channel of an unknown type EEG, and cannot read a cut-off .fdt."""

import math
from collections.abc import Mapping
from pathlib import Path
from typing import Any

import numpy as np

from lapselab.core.channels import Channel
from lapselab.core.errors import LapselabError
from lapselab.recordings.contents import Contents, Hints, Mark, Samples, Track, check_limits, held
from lapselab.recordings.formats.breaks import with_breaks
from lapselab.recordings.formats.channel_types import channel_type
from lapselab.recordings.formats.damage import check_length, refusing, within
from lapselab.recordings.formats.matlab import is_matlab, read_variables
from lapselab.recordings.formats.matrix import Matrix, beside, companion
from lapselab.recordings.formats.triggers import marks_of_triggers

_FIELDS = ("data", "srate", "nbchan", "pnts", "trials", "chanlocs", "event")
_NUMERIC_BOUNDARY = "-99"


def fits(path: Path, head: bytes) -> bool:
    return is_matlab(head) or (path.suffix.lower() == ".fdt" and beside(path, f"{path.stem}.set") is not None)


def read(path: Path, hints: Hints) -> Contents:
    path = path.absolute()
    with path.open("rb") as file:
        header = path if is_matlab(file.read(128)) else beside(path, f"{path.stem}.set") or path
    with refusing(header, "an EEGLAB data set"):
        variables = read_variables(header, ("EEG", *_FIELDS))
        return _contents(header, variables.get("EEG", variables))


def _contents(path: Path, eeg: Mapping[str, Any]) -> Contents:
    if not isinstance(eeg, Mapping) or not {"data", "srate", "nbchan", "pnts"} <= set(eeg):
        raise LapselabError(f"{path} is a MATLAB file, but does not hold one whole EEGLAB data set.")
    if (n_epochs := int(eeg.get("trials", 1))) > 1:
        raise LapselabError(f"{path} holds {n_epochs:,} epochs. Give the continuous recording.")
    n_channels, rate_hz = int(eeg["nbchan"]), float(eeg["srate"])
    check_limits(path, n_channels, rate_hz)
    read_samples = _apart if isinstance(eeg["data"], str) else _embedded
    samples, n_samples, warnings = read_samples(path, eeg["data"], n_channels, int(eeg["pnts"]), rate_hz)
    track = Track(path.stem, _channels(eeg.get("chanlocs"), n_channels), n_samples, samples, rate_hz)
    marks, late = within(_marks(eeg.get("event"), rate_hz), n_samples / rate_hz, path)
    codes, doubts = marks_of_triggers(track)
    return with_breaks(Contents("EEGLAB", [track], marks + codes, warnings + late + doubts))


def _apart(
    path: Path, named: str, n_channels: int, n_claimed: int, rate_hz: float
) -> tuple[Samples, int, list[str]]:
    if named.lower().endswith(".dat"):
        raise LapselabError(f"{path} keeps its samples in the old .dat layout. Save it again with EEGLAB.")
    data, doubts = companion(path, named, ".fdt")
    if data is None:
        raise LapselabError(f"The samples of {path} are missing: {named} must lie beside it.")
    n_held = data.stat().st_size // (4 * n_channels)
    if n_held > n_claimed:
        raise LapselabError(f"{data} holds more than {path.name} describes, so they do not belong together.")
    warnings = check_length(data, n_claimed, n_held, 1 / rate_hz, "samples")
    return Matrix(data, "<f4", (1.0,) * n_channels, n_held), n_held, doubts + warnings


def _embedded(
    path: Path, data: Any, n_channels: int, n_claimed: int, rate_hz: float
) -> tuple[Samples, int, list[str]]:
    values = np.atleast_2d(data)
    if values.shape != (n_channels, n_claimed) or values.dtype.kind not in "fiu":
        raise ValueError(
            f"it claims {n_channels:,} channels of {n_claimed:,} samples, and holds {values.shape}"
        )
    values = np.where(np.isfinite(values), values, np.nan)
    return held(values), n_claimed, check_length(path, n_claimed, n_claimed, 1 / rate_hz, "samples")


def _channels(locations: Any, count: int) -> list[Channel]:
    """The format has no units. Its convention is microvolts, which cannot hold for a pupil or the skin."""
    rows = _rows(locations, "labels") or [{}] * count
    if len(rows) != count:
        raise ValueError(f"it has {count} channels and names {len(rows)}")
    types = [channel_type(_word(row.get("type"))) for row in rows]
    return [
        Channel(_word(row.get("labels")), kind, "µV" if kind in ("", "EEG", "EOG", "ECG", "EMG") else "")
        for row, kind in zip(rows, types, strict=True)
    ]


def _marks(events: Any, rate_hz: float) -> list[Mark]:
    """Latencies count samples from one."""
    marks = []
    for row in _rows(events, "latency"):
        name, latency, length = _word(row.get("type")), _number(row["latency"]), _number(row.get("duration"))
        if math.isfinite(latency):
            name = "boundary" if name == _NUMERIC_BOUNDARY else name
            marks.append(
                Mark((latency - 1) / rate_hz, name, length / rate_hz if 1 < length < math.inf else 0.0)
            )
    return marks


def _rows(struct: Any, key: str) -> list[Mapping[str, Any]]:
    """A struct array arrives as one list for each field, or without the lists if it has one element."""
    if isinstance(struct, list):
        return [row for row in struct if isinstance(row, Mapping) and key in row]
    if not isinstance(struct, Mapping) or key not in struct:
        return []
    if not isinstance(struct[key], list | np.ndarray):
        return [struct]
    count = len(struct[key])
    columns = {
        name: one for name, one in struct.items() if isinstance(one, list | np.ndarray) and len(one) == count
    }
    return [{name: column[row] for name, column in columns.items()} for row in range(count)]


def _number(value: Any) -> float:
    return (
        float(np.ravel(value)[0])
        if value is not None and np.size(value) == 1 and not isinstance(value, str)
        else math.nan
    )


def _word(value: Any) -> str:
    if isinstance(value, str):
        return value.strip()
    return f"{number:.15g}" if math.isfinite(number := _number(value)) else ""
