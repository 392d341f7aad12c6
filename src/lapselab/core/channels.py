"""Channel names: one spelling, and selection by name."""

import re
from collections.abc import Sequence
from typing import NamedTuple

from lapselab.core.errors import LapselabError

_ELECTRODE = re.compile(
    r"(?:(?:EEG|RAW)[ _.:-]*)?(N|FP|AF|F|FT|FC|T|C|TP|CP|P|PO|O|I)(Z|10|[1-9])"
    r"(?: ?[-_:] ?(?:REF\d?|C?LE|LER|AR|AVG?|CAR|[AM][12]|A1A2|M1M2))?\.*"
)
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


def rows_of(wanted: Sequence[str], present: Sequence[str]) -> list[int]:
    """Where each wanted channel is among those present, however either spells it."""
    rows = {electrode(name) or name: row for row, name in enumerate(present)}
    missing = [name for name in wanted if (electrode(name) or name) not in rows]
    if missing:
        raise LapselabError(f"Missing channels: {', '.join(missing)}. The signal has {', '.join(present)}.")
    return [rows[electrode(name) or name] for name in wanted]
