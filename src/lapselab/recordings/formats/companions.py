"""Recordings that are several files: BrainVision's and EEGLAB's."""

import contextlib
import tempfile
from collections.abc import Iterator
from pathlib import Path


@contextlib.contextmanager
def copy_named(name: str, content: bytes) -> Iterator[Path]:
    """For MNE, which tells a file's kind from its extension."""
    with tempfile.TemporaryDirectory() as folder:
        (copy := Path(folder, name)).write_bytes(content)
        yield copy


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
