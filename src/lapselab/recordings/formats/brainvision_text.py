"""BrainVision's header and marker files."""

import math
import re
from dataclasses import dataclass
from pathlib import Path

from lapselab.core.channels import Channel
from lapselab.core.errors import LapselabError
from lapselab.recordings.contents import Mark, check_limits
from lapselab.recordings.formats.breaks import SKIP
from lapselab.recordings.formats.damage import text_of

_LARGEST_BYTES = 200_000_000
_MARKER = re.compile(r"([^,]*),([^,]*),\s*(\d{1,15})\s*,\s*(\d{0,15})\s*(?:,.*)?")


@dataclass(frozen=True)
class Header:
    """`settings` has its names in lower case."""

    path: Path
    settings: dict[str, str]

    def word(self, name: str, choices: tuple[str, ...], default: str = "") -> str:
        if (word := self.settings.get(name.lower(), default).upper()) not in choices:
            raise self.refusal(name, f"one of {', '.join(choices)}")
        return word

    def number(self, name: str, default: str = "") -> float:
        if not (number := _number(self.settings.get(name.lower(), default))) >= 0:
            raise self.refusal(name, "a number")
        return number

    def refusal(self, name: str, wanted: str) -> LapselabError:
        found = f"is {self.settings[name.lower()][:40]!r}" if name.lower() in self.settings else "is missing"
        return LapselabError(
            f"{self.path} is damaged, cut off or of a kind that is not read: {name} {found}, and must be "
            f"{wanted}."
        )

    def channels(self) -> tuple[list[Channel], list[float]]:
        """With the gain of each. The format defines an empty unit as microvolts."""
        count = int(self.number("NumberOfChannels"))
        check_limits(self.path, count)
        if count < 1 or f"ch{count + 1}" in self.settings:
            raise self.refusal("NumberOfChannels", "the number of channels that it lists")
        channels, gains = [], []
        for name in (f"Ch{number + 1}" for number in range(count)):
            label, _, gain, unit, *_ = (
                part.strip() for part in f"{self.settings.get(name.lower(), '')},,,".split(",")
            )
            gains.append(_number(gain or "1"))
            if name.lower() not in self.settings or not abs(gains[-1]) > 0 or unit.isdigit():
                raise self.refusal(name, "a name, a reference, a resolution and a unit")
            channels.append(Channel(label.replace(r"\1", ","), "", unit or "µV"))
        return channels, gains


def read_header(path: Path) -> Header:
    settings: dict[str, str] = {}
    entries, torn = _entries(path)
    for section, name, value in entries:
        if section in ("common infos", "binary infos", "ascii infos", "channel infos"):
            settings.setdefault(name, value)
    # Half a channel's line would still pass, with another resolution or unit.
    if torn and entries[-1][0] == "channel infos":
        last, first = entries[-1][2].split(",")[2:], settings.get("ch1", "").split(",")[2:]
        if not (last[1:] and last[1].endswith(("V", "S", "C"))) and (
            last != first or entries[-1][1] == "ch1"
        ):
            raise LapselabError(f"{path} is cut off inside its list of channels.")
    return Header(path, settings)


def read_markers(path: Path, rate_hz: float) -> tuple[list[Mark], list[str]]:
    """Named as in MNE, such as Stimulus/S  1. A marker that is one sample long is a moment."""
    entries = [value for section, _, value in _entries(path)[0] if section == "marker infos"]
    marks = []
    for match in filter(None, map(_MARKER.fullmatch, entries)):
        name = "/".join(filter(None, (match[1].strip(), match[2].strip()))).replace(r"\1", ",")
        size = int(match[4] or 0)
        lasts = size > 1 or name.endswith(SKIP)
        marks.append(Mark(max(int(match[3]) - 1, 0) / rate_hz, name, size / rate_hz if lasts else 0.0))
    if len(marks) < len(entries) or not (entries or b"[marker infos]" in path.read_bytes().lower()):
        return marks, [
            f"{path.name} is damaged or cut off. Only {len(marks):,} of its markers could be read."
        ]
    return marks, []


def _entries(path: Path) -> tuple[list[tuple[str, str, str]], bool]:
    """The section, name and value of each, and whether the last has no line end."""
    if path.stat().st_size > _LARGEST_BYTES:
        raise LapselabError(f"{path} is larger than the limit of {_LARGEST_BYTES // 10**6} MB for its kind.")
    entries, section, torn = [], "", False
    for content in path.read_bytes().splitlines(keepends=True):
        line = text_of(content).strip()
        if line.startswith("[") and line.endswith("]"):
            section = line[1:-1].lower()
        elif "=" in line and not line.startswith(";"):
            name, _, value = line.partition("=")
            entries.append((section, name.strip().lower(), value.strip()))
            torn = not content.endswith((b"\n", b"\r"))
    return entries, torn


def _number(text: str) -> float:
    try:
        number = float(text.replace(",", "."))
    except ValueError:
        return math.nan
    return number if abs(number) < 1e30 else math.nan
