"""What an `mne.io.Raw` says."""

from collections.abc import Mapping, Sequence
from dataclasses import dataclass
from pathlib import Path
from typing import TYPE_CHECKING, Any

import numpy as np

from lapselab.core.channels import Channel
from lapselab.core.errors import LapselabError
from lapselab.core.flow import Array
from lapselab.recordings.contents import SKIP, Contents, Mark, Track, check_limits
from lapselab.recordings.formats.breaks import with_breaks
from lapselab.recordings.formats.dates import origin_of
from lapselab.recordings.formats.events import TRIGGER, is_trigger, with_triggers
from lapselab.recordings.formats.truncation import check_length, refusing

if TYPE_CHECKING:
    import mne

_UNITS = {1: "m", 107: "V", 110: "S", 112: "T", 114: "°C", 201: "T/m"}
"""By their numbers in FIF."""
_PREFIXES = {0: "", 3: "k", -2: "c", -3: "m", -6: "µ", -9: "n"}
_TYPES = {"GSR": "EDA", "PUPIL": "Pupil", "STIM": TRIGGER, "TRIG": TRIGGER, "TRIGGER": TRIGGER, "N/A": ""}


@dataclass(frozen=True)
class Stated:
    """A file in its own terms. MNE's values are divided by `scales`, and rounded to `dtype`."""

    name: str
    channels: Sequence[Channel]
    n_samples: int
    marks: Sequence[Mark]
    scales: Sequence[float]
    dtype: str = "f8"


def contents_of(raw: "mne.io.BaseRaw", name: str = "the Raw", stated: Stated | None = None) -> Contents:
    """Time counts from the first sample. Samples are taken from `raw` when they are asked for."""
    rate_hz, stated = float(raw.info["sfreq"]), stated or as_in_mne(raw)
    check_limits(name, len(raw.ch_names), rate_hz)
    check_length(name, stated.n_samples, stated.n_samples, 1 / rate_hz, "samples")
    samples, bad = _Samples(raw, name, stated), tuple(raw.info["bads"])
    track = Track(stated.name, stated.channels, stated.n_samples, samples, rate_hz, bad=bad)
    origin = origin_of(raw.info["meas_date"], -raw.first_time)
    return with_breaks(with_triggers(Contents("MNE Raw", [track], stated.marks, origin=origin)))


def epochs_refusal(path: Path, what: str = "epochs or an average") -> LapselabError:
    return LapselabError(
        f"{path} holds {what}. Give the continuous recording: baselines and windows need unbroken time."
    )


def marks_of(notes: "mne.Annotations", first_s: float = 0.0) -> list[Mark]:
    return [
        Mark(float(onset_s - first_s), str(text), float(duration_s) if 0 < duration_s < np.inf else 0.0)
        for onset_s, text, duration_s in zip(notes.onset, notes.description, notes.duration, strict=True)
        if np.isfinite(onset_s)
    ]


def moments(marks: Sequence[Mark], rate_hz: float) -> list[Mark]:
    """For formats that give a moment the length of one sample."""
    return [
        mark
        if mark.duration_s * rate_hz > 1.001 or mark.name.endswith(SKIP)
        else mark._replace(duration_s=0.0)
        for mark in marks
    ]


def as_in_mne(raw: "mne.io.BaseRaw") -> Stated:
    channels = [_channel(*one) for one in zip(raw.info["chs"], raw.get_channel_types(), strict=True)]
    marks = marks_of(raw.annotations, raw.first_time)
    # A marker channel that MNE took for EEG has had its codes turned from microvolts into volts.
    coded = [one.type == "EEG" and is_trigger(one) for one in channels]
    channels = [Channel(one.label, TRIGGER) if so else one for one, so in zip(channels, coded, strict=True)]
    return Stated("Raw", channels, int(raw.n_times), marks, [1e-6 if so else 1.0 for so in coded])


def channel_type(word: str) -> str:
    """Our word for a channel's type, from that of MNE, BIDS or EEGLAB."""
    return _TYPES.get(word.upper(), word.upper())


def _channel(info: Mapping[str, Any], word: str) -> Channel:
    kind, unit, prefix = (
        channel_type(word),
        _UNITS.get(int(info["unit"])),
        _PREFIXES.get(int(info["unit_mul"])),
    )
    return Channel(
        info["ch_name"], kind, "" if unit is None or prefix is None or kind == TRIGGER else prefix + unit
    )


@dataclass(frozen=True, eq=False)
class _Samples:
    raw: "mne.io.BaseRaw"
    name: str
    stated: Stated

    def __call__(self, rows: Sequence[int], first: int, stop: int) -> Array:
        stop = min(stop, self.stated.n_samples)
        if not len(rows) or stop <= first:
            return np.empty((len(rows), max(stop - first, 0)))
        with refusing(self.name, "a recording"):
            values = self.raw.get_data(list(rows), first, stop, verbose="error")
            if np.iscomplexobj(values):
                raise ValueError("its samples are complex numbers")
            values = (values / np.array(self.stated.scales)[list(rows), None]).astype(
                self.stated.dtype, copy=False
            )
            return np.where(np.isfinite(values), values, np.nan).astype(float, copy=False)
