"""Which channels of an LSL stream are the signal, what to call them, and how to convert them."""

import re
from collections.abc import Mapping, Sequence
from dataclasses import dataclass, field

import numpy as np

from lapselab.core.channels import Channel, electrode, rows_of
from lapselab.core.errors import LapselabError
from lapselab.core.flow import UNITS, Array, Kind
from lapselab.core.units import NO_UNIT, conversion

_NOT_EEG = re.compile(
    r"e[ckom]g|aux|mark|trig|^sti|status|event|count|time|epoch|offset|^(hour|min|sec|millisec)$|interpol"
    r"|^acc|gyro|batt|packet|sample|index|valid|gsr|eda|ppg|resp|temp|misc|quality|imped",
    re.IGNORECASE,
)
_EDA = re.compile(r"gsr|eda|conductance|^scl?$", re.IGNORECASE)
_PUPIL = re.compile(r"pupil|diam", re.IGNORECASE)
_NOT_DIAMETER = re.compile(r"2d$|valid|pos|cent|conf|time|[_ ][xyz]$", re.IGNORECASE)
# Pupil Core's eye 0 is the right one.
_EYES = {"left": r"left|^l[_ ]|[_ ]l$|diameter1", "right": r"right|^r[_ ]|[_ ]r$|diameter0"}
LARGEST_SD_IN_VOLTS = 1e-3


class NoSignal(LapselabError):
    """The stream has no channel of the wanted kind."""


@dataclass
class Layout:
    """A sample is `scales` times a row's value to the power of `exponents`, which is -1 for a resistance."""

    kind: Kind
    rows: list[int]
    names: tuple[str, ...]
    scales: Array
    exponents: Array
    confidence_row: int | None = None
    least_confidence: float = 0.0
    counter: Mapping[int, float] = field(default_factory=dict)
    notes: list[str] = field(default_factory=list)

    def samples(self, values: Array) -> Array:
        """From (n, all channels) to (channels, n) in our units, with NaN for what the device lost."""
        with np.errstate(all="ignore"):
            samples = (values[:, self.rows] ** self.exponents * self.scales).T
        lost = ~np.isfinite(samples)
        if self.kind == "pupil":
            lost |= samples <= 0
        if self.confidence_row is not None:
            lost |= ~(values[:, self.confidence_row] >= self.least_confidence)
        return np.where(lost, np.nan, samples)

    def numbers(self, values: Array) -> Array | None:
        return values[:, list(self.counter)] @ np.array(list(self.counter.values())) if self.counter else None


def lay_out(
    kind: Kind,
    channels: Sequence[Channel],
    first_values: Array,
    wanted: Sequence[str] | None = None,
    unit: str | None = None,
    least_confidence: float = 0.0,
    counter: Mapping[str, float] | None = None,
) -> Layout:
    key, notes = f"sensors.{kind}", []
    labels = [channel.label or f"Ch{row + 1}" for row, channel in enumerate(channels)]
    rows = rows_of(wanted, labels) if wanted else _guessed(kind, channels, labels)
    if not rows:
        raise NoSignal(
            f"No channel looks like {kind}: {', '.join(labels)}. Choose with {key}.channels=[...]."
        )
    if kind == "eeg" and not any(channel.label for channel in channels):
        notes.append(f"Its channels have no labels. Name them with {key}.labels=[...].")
    names = [_name(kind, labels[row], len(rows)) for row in rows]
    if kind == "pupil" and len(rows) == 2:
        rows = rows[::-1] if names[0] == "right" or names[1] == "left" else rows
        names = ["left", "right"]
    if twice := sorted({name for name in names if names.count(name) > 1}):
        raise LapselabError(
            f"Several channels are called {', '.join(twice)}. Rename them with {key}.labels=[...]."
        )
    units = [unit or channels[row].unit for row in rows]
    if missing := [row for row, one in zip(rows, units, strict=True) if one.lower() in NO_UNIT]:
        assumed = "volts" if kind == "eeg" and _looks_like_volts(first_values[:, missing]) else UNITS[kind]
        notes.append(f"It gives no unit, so {assumed} are assumed. Set {key}.unit if that is wrong.")
        units = [assumed if one.lower() in NO_UNIT else one for one in units]
    if unknown := [one for one in units if conversion(kind, one) is None]:
        raise LapselabError(
            f"Its unit '{unknown[0]}' cannot be converted to {UNITS[kind]}. If it is wrong, set {key}.unit."
        )
    scales, exponents = np.array([conversion(kind, one) for one in units]).T
    layout = Layout(kind, rows, tuple(names), scales, exponents, notes=notes)
    lowered = [label.lower() for label in labels]
    if kind == "pupil" and "confidence" in lowered:
        layout.confidence_row, layout.least_confidence = lowered.index("confidence"), least_confidence
    if counter and set(counter) <= set(labels):
        layout.counter = {labels.index(label): weight for label, weight in counter.items()}
    elif counter:
        notes.append(f"It has no counter {', '.join(counter)}, so losses are found from its stamps.")
    return layout


def _guessed(kind: Kind, channels: Sequence[Channel], labels: Sequence[str]) -> list[int]:
    rows = range(len(labels))
    if kind == "eeg":
        kept = [r for r in rows if not (_NOT_EEG.search(labels[r]) or _NOT_EEG.search(channels[r].type))]
        on_scalp = [row for row in kept if electrode(labels[row])]
        # A cap with its own numbering has a few names, such as C1, that only look like sites.
        return on_scalp if 2 * len(on_scalp) >= len(kept) else kept
    pattern, most = (_EDA, 1) if kind == "eda" else (_PUPIL, 2)
    found = [r for r in rows if pattern.search(labels[r])] or [
        r for r in rows if pattern.search(channels[r].type)
    ]
    if kind == "pupil":
        found = [row for row in found if not _NOT_DIAMETER.search(labels[row])]
    elif len(found) > 1:
        found = [row for row in found if "conductance" in labels[row].lower()] or found
    if not found and len(labels) <= most:
        plain = kind == "eda" or all(re.fullmatch(r"(?i)left|right|l|r|ch\d", label) for label in labels)
        found = list(rows) if plain else []
    if len(found) > most:
        raise LapselabError(
            f"Several channels could be {kind}: {', '.join(labels[row] for row in found)}. "
            f"Choose with sensors.{kind}.channels=[...]."
        )
    return found


def _name(kind: Kind, label: str, count: int) -> str:
    """The names that the synthetic devices use, so that a model trained on those finds its channels."""
    if kind == "pupil":
        return next((eye for eye, pattern in _EYES.items() if re.search(pattern, label.lower())), label)
    return (electrode(label) or label) if kind == "eeg" else "GSR" if count == 1 else label


def _looks_like_volts(values: Array) -> bool:
    whole = values[np.isfinite(values).all(axis=1)]
    return len(whole) > 1 and 0 < np.median(whole.std(axis=0)) < LARGEST_SD_IN_VOLTS
