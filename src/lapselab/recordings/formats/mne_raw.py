"""What an `mne.io.Raw` says."""

from collections.abc import Mapping, Sequence
from dataclasses import dataclass
from typing import TYPE_CHECKING, Any

import numpy as np

from lapselab.core.channels import Channel
from lapselab.core.flow import Array
from lapselab.recordings.contents import Contents, Mark, Track, check_limits
from lapselab.recordings.formats.breaks import with_breaks
from lapselab.recordings.formats.channel_types import channel_type
from lapselab.recordings.formats.damage import check_length, refusing
from lapselab.recordings.formats.triggers import TRIGGER, marks_of_triggers

if TYPE_CHECKING:
    import mne

_UNITS = {1: "m", 107: "V", 110: "S", 112: "T", 114: "°C", 201: "T/m"}
"""By their numbers in FIF."""
_PREFIXES = {0: "", 3: "k", -2: "c", -3: "m", -6: "µ", -9: "n"}


def contents_of(raw: "mne.io.BaseRaw", name: str = "the Raw") -> Contents:
    """Time counts from the first sample. Samples are taken from `raw` when they are asked for."""
    rate_hz, n_samples = float(raw.info["sfreq"]), int(raw.n_times)
    check_limits(name, len(raw.ch_names), rate_hz)
    check_length(name, n_samples, n_samples, 1 / rate_hz, "samples")
    channels = [_channel(*one) for one in zip(raw.info["chs"], raw.get_channel_types(), strict=True)]
    track = Track("Raw", channels, n_samples, _Samples(raw, name), rate_hz, bad=tuple(raw.info["bads"]))
    notes = raw.annotations
    marks = [
        Mark(
            float(onset_s - raw.first_time), str(text), float(duration_s) if 0 < duration_s < np.inf else 0.0
        )
        for onset_s, text, duration_s in zip(notes.onset, notes.description, notes.duration, strict=True)
        if np.isfinite(onset_s)
    ]
    codes, warnings = marks_of_triggers(track)
    return with_breaks(Contents("MNE Raw", [track], marks + codes, warnings))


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

    def __call__(self, rows: Sequence[int], first: int, stop: int) -> Array:
        stop = min(stop, int(self.raw.n_times))
        if not len(rows) or stop <= first:
            return np.empty((len(rows), max(stop - first, 0)))
        with refusing(self.name, "a recording"):
            values = self.raw.get_data(list(rows), first, stop, verbose="error")
            if np.iscomplexobj(values):
                raise ValueError("its samples are complex numbers")
            return np.where(np.isfinite(values), values, np.nan).astype(float, copy=False)
