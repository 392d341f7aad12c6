"""Samples in a file of their own, which a header beside it describes: BrainVision's and EEGLAB's."""

from collections.abc import Sequence
from dataclasses import dataclass
from pathlib import Path

import numpy as np

from lapselab.core.flow import Array
from lapselab.recordings.formats.damage import read_bytes

_BYTES_AT_ONCE = 2**22


@dataclass(frozen=True)
class Matrix:
    """Sample after sample, or with `n_per_channel`, channel after channel. Each channel has a gain."""

    path: Path
    dtype: str
    gains: tuple[float, ...]
    n_samples: int
    n_per_channel: int | None = None

    def __call__(self, rows: Sequence[int], first: int, stop: int) -> Array:
        stop, width = min(stop, self.n_samples), len(self.gains)
        values = np.empty((len(rows), max(stop - first, 0)))
        n_at_once = max(_BYTES_AT_ONCE // (4 * width), 1)
        with np.errstate(all="ignore"):  # Damaged bytes can spell a signalling NaN.
            for at in range(first, stop, n_at_once):
                count = min(n_at_once, stop - at)
                part = values[:, at - first : at - first + count]
                if self.n_per_channel is None:
                    part[:] = self._read(at * width, count * width).reshape(count, width).T[list(rows)]
                else:
                    for out, row in zip(part, rows, strict=True):
                        out[:] = self._read(row * self.n_per_channel + at, count)
            values *= np.array(self.gains)[list(rows), None]
        values[np.isinf(values)] = np.nan
        return values

    def _read(self, first: int, count: int) -> Array:
        size = np.dtype(self.dtype).itemsize
        return np.frombuffer(read_bytes(self.path, first * size, count * size), self.dtype)


def beside(path: Path, name: str) -> Path | None:
    """The file of this name in the same folder, in any letter case. A folder in the name is ignored."""
    name = name.replace("\\", "/").rpartition("/")[2]
    found = sorted(
        one for one in path.parent.iterdir() if one.name.casefold() == name.casefold() and one.is_file()
    )
    return next((one for one in found if one.name == name), found[0] if found else None)


def companion(header: Path, named: str, suffix: str) -> tuple[Path | None, list[str]]:
    """The file that a header names, and warnings. People rename files and leave the header as it is."""
    told, namesake = beside(header, named), beside(header, header.stem + suffix)
    if namesake is None or namesake in (told, header):
        return told, []
    if not named:
        return namesake, []
    if told is None:
        return namesake, [f"{header.name} names {named}, which is missing. {namesake.name} was used instead."]
    if (owner := beside(header, told.stem + header.suffix)) and owner != header:
        return namesake, [
            f"{header.name} names {named}, which belongs to {owner.name}. {namesake.name} was used instead."
        ]
    return told, [f"{header.name} names {named}, which was used, although there is also {namesake.name}."]
