"""Channel names: one spelling, and selection by name."""

import re
from collections.abc import Sequence
from typing import NamedTuple

from lapselab.core.errors import LapselabError

_ELECTRODE = re.compile(
    r"(?:(?:EEG|RAW)[ _.:-]*)?(N|FP|AF|F|FT|FC|T|C|TP|CP|P|PO|O|I)(Z|10|[1-9])"
    r"(?: ?[-_:] ?(?:REF\d?|C?LE|LER|AR|AVG?|CAR|[AM][12]|A1A2|M1M2))?\.*"
)
_REFERENCED = re.compile(r"(.+?) ?[-:] ?([^-: ]+)")
_OLD_NAMES = {"T3": "T7", "T4": "T8", "T5": "P7", "T6": "P8"}


class Channel(NamedTuple):
    """As a device or a file describes it. Any part may be empty."""

    label: str = ""
    type: str = ""
    unit: str = ""


def electrode(label: str) -> str | None:
    """The 10-10 name in a label such as 'EEG FP1-Ref' or 'T3', or None if it names no scalp site."""
    match = _ELECTRODE.fullmatch(label.strip().upper())
    if match is None:
        return None
    name = match[1].replace("FP", "Fp") + match[2].lower()
    return _OLD_NAMES.get(name, name)


def standard_name(label: str) -> str:
    """The 10-10 name if the label names a scalp site, and otherwise the label as it is."""
    return electrode(label) or label


def without_shared_reference(labels: Sequence[str]) -> list[str]:
    """O1-CPz is O1 if all sites are against CPz. A bipolar montage, or a lone pair, keeps its names."""
    pairs = [_pair(label) for label in labels]
    references = [reference for site, reference in pairs if electrode(site)]
    if len(references) < 2 or len(set(references)) > 1:
        return list(labels)
    return [
        site if reference == references[0] != _spelling(site) else label
        for label, (site, reference) in zip(labels, pairs, strict=True)
    ]


def rows_of(wanted: Sequence[str], present: Sequence[str]) -> list[int]:
    """Where each wanted channel is among those present, however either spells it.

    Either may leave out a shared reference. But where CPz is a channel, O1 does not stand for O1-CPz.
    """
    spellings = (without_shared_reference(present), present)
    rows = {standard_name(name): row for names in spellings for row, name in enumerate(names)}
    references = {_pair(name)[1] for name in wanted if not electrode(name)}
    if len(references) == 1 and references.isdisjoint(map(_spelling, present)):
        sites = {electrode(name): row for row, name in enumerate(present) if electrode(name)}
        rows = {name: sites[site] for name in wanted if (site := electrode(_pair(name)[0])) in sites} | rows
    missing = [name for name in wanted if standard_name(name) not in rows]
    if missing:
        raise LapselabError(f"Missing channels: {', '.join(missing)}. The signal has {', '.join(present)}.")
    return [rows[standard_name(name)] for name in wanted]


def _pair(label: str) -> tuple[str, str]:
    """A label's site and its reference, which is empty if it names none."""
    match = _REFERENCED.fullmatch(label.strip())
    return (match[1], _spelling(match[2])) if match and not electrode(label) else (label, "")


def _spelling(label: str) -> str:
    return electrode(label) or label.casefold()
