"""EEGLAB, through MNE. The header is looked at first, since MNE trusts its sizes."""

import re
from collections.abc import Mapping
from dataclasses import replace
from pathlib import Path
from typing import Any

import numpy as np

from lapselab.core.channels import Channel
from lapselab.core.errors import LapselabError
from lapselab.recordings.contents import Contents, Hints, Mark, check_limits
from lapselab.recordings.formats.companions import beside, companion, copy_named
from lapselab.recordings.formats.matlab import is_matlab, read_variables
from lapselab.recordings.formats.mne_raw import (
    Stated,
    channel_type,
    contents_of,
    epochs_refusal,
    marks_of,
    moments,
)
from lapselab.recordings.formats.truncation import check_length, refusing, within

_NEEDED = ("data", "srate", "nbchan", "pnts")
_NUMERIC_BOUNDARY = "-99"


def fits(path: Path, head: bytes) -> bool:
    return is_matlab(head) or (path.suffix.lower() == ".fdt" and beside(path, f"{path.stem}.set") is not None)


def read(path: Path, hints: Hints) -> Contents:
    path = path.absolute()
    with path.open("rb") as file:
        header = path if is_matlab(file.read(128)) else beside(path, f"{path.stem}.set") or path
    with refusing(header, "an EEGLAB data set"):
        eeg = _checked(header)
        raw, n_samples, warnings = (_apart if isinstance(eeg["data"], str) else _embedded)(header, eeg)
        marks, late = within(_marks(raw), n_samples / raw.info["sfreq"], header)
        channels = _channels(eeg.get("chanlocs"), int(eeg["nbchan"]))
        # Back in the format's single precision, the way through volts leaves no trace.
        stated = Stated(header.stem, channels, n_samples, marks, [1e-6] * len(channels), "f4")
        contents = contents_of(raw, str(header), stated)
    return replace(contents, format="EEGLAB", warnings=[*warnings, *late, *contents.warnings])


def _checked(path: Path) -> Mapping[str, Any]:
    variables = read_variables(path, ("EEG", "trials", "chanlocs", *_NEEDED))
    if not isinstance(eeg := variables.get("EEG", variables), Mapping) or not set(_NEEDED) <= set(eeg):
        raise LapselabError(
            f"{path} is a MATLAB file, but does not hold one whole EEGLAB data set. Save its samples as CSV "
            "with writetable, or import them into EEGLAB and save a .set."
        )
    if (n_epochs := int(eeg.get("trials", 1))) > 1:
        raise epochs_refusal(path, f"{n_epochs:,} epochs")
    check_limits(path, int(eeg["nbchan"]), float(eeg["srate"]))
    return eeg


def _apart(path: Path, eeg: Mapping[str, Any]) -> tuple[Any, int, list[str]]:
    import mne

    if not (named := eeg["data"]).endswith(".fdt"):
        raise LapselabError(
            f"{path} keeps its samples in {named!r}, not in an .fdt. Save it again with EEGLAB."
        )
    data, name_warnings = companion(path, named, ".fdt")
    if data is None:
        raise LapselabError(f"The samples of {path} are missing: {named} must lie beside it.")
    if (n_held := data.stat().st_size // (4 * int(eeg["nbchan"]))) > eeg["pnts"]:
        raise LapselabError(f"{data} holds more than {path.name} describes, so they do not belong together.")
    warnings = check_length(data, int(eeg["pnts"]), n_held, 1 / float(eeg["srate"]), "samples")
    # MNE has no setting for where the samples are, so it finds a stand-in and is then told.
    with copy_named("header.set", path.read_bytes()) as copy:
        copy.with_suffix(".fdt").touch()
        raw = mne.io.read_raw_eeglab(copy, verbose="error")
    raw.filenames = [data]
    return raw, n_held, name_warnings + warnings


def _embedded(path: Path, eeg: Mapping[str, Any]) -> tuple[Any, int, list[str]]:
    import mne

    values, claimed = np.atleast_2d(eeg["data"]), (int(eeg["nbchan"]), int(eeg["pnts"]))
    if values.shape != claimed or values.dtype.kind not in "fiu":
        raise ValueError(
            f"it claims {claimed[0]:,} channels of {claimed[1]:,} samples, and holds {values.shape}"
        )
    return mne.io.read_raw_eeglab(path, preload=True, verbose="error"), claimed[1], []


def _channels(locations: Any, count: int) -> list[Channel]:
    """MNE calls every channel of an unknown type EEG. Microvolts cannot hold for a pupil or the skin."""
    types = map(channel_type, _words(locations, "type", count))
    return [
        Channel(label, kind, "µV" if kind in ("", "EEG", "EOG", "ECG", "EMG") else "")
        for label, kind in zip(_words(locations, "labels", count), types, strict=True)
    ]


def _words(struct: Any, key: str, count: int) -> list[str]:
    """A struct array arrives as a list of rows, as a list for each field, or as its only row."""
    if isinstance(struct, list) and struct:
        values = [row.get(key) for row in struct]
    else:
        values = struct[key] if isinstance(struct, Mapping) and key in struct else [""] * count
    words = [
        one.strip() if isinstance(one, str) else ""
        for one in ([values] if count == 1 and not isinstance(values, list) else values)
    ]
    if len(words) != count:
        raise ValueError(f"it has {count} channels and describes {len(words)}")
    return words


def _marks(raw: Any) -> list[Mark]:
    """MNE names an event of type 7 as 7.0."""
    marks = moments(marks_of(raw.annotations), raw.info["sfreq"])
    names = [re.sub(r"^(-?\d+)\.0$", r"\1", mark.name.strip()) for mark in marks]
    return [
        mark._replace(name="boundary" if name == _NUMERIC_BOUNDARY else name)
        for mark, name in zip(marks, names, strict=True)
    ]
