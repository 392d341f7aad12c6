"""Variables from a MATLAB file, checked first: MNE reads through SciPy, which a damaged one can crash."""

import struct
import zlib
from collections.abc import Sequence
from pathlib import Path
from typing import Any

from lapselab.recordings.contents import LARGEST_LOADED_BYTES, check_limits

_HEADER_BYTES = 128
_ARRAY, _COMPRESSED = 14, 15
_PLAIN_TYPES = (1, 2, 3, 4, 5, 6, 7, 9, 12, 13, 16, 17, 18)
_CELL, _STRUCT, _LAST_NUMERIC = 1, 2, 15


def is_matlab(head: bytes) -> bool:
    return head.startswith((b"MATLAB 5.0 MAT-file", b"MATLAB 7.3 MAT-file"))


def read_variables(path: Path, names: Sequence[str]) -> dict[str, Any]:
    """A damaged file raises whatever its reader does."""
    from pymatreader import read_mat

    check_limits(path, loaded_bytes=path.stat().st_size)
    with path.open("rb") as file:
        head = file.read(_HEADER_BYTES)
        if head[124:] in (b"\0\1IM", b"\1\0MI"):
            _check(path, memoryview(file.read()), "<" if head.endswith(b"IM") else ">", padded=False)
        elif head[124:] not in (b"\0\2IM", b"\2\0MI"):
            raise ValueError("its header names no version")
    variables: dict[str, Any] = read_mat(path, variable_names=list(names))
    return variables


def _check(path: Path, content: memoryview, order: str, padded: bool = True) -> list[tuple[int, memoryview]]:
    """The type and body of each element. SciPy trusts both, and a wrong one can crash the interpreter."""
    at, elements = 0, []
    while at < len(content):
        kind, size = struct.unpack_from(f"{order}II", content, at)
        start, after = at + 8, at + 8 + size + -size % 8 * padded
        if kind >> 16:
            kind, size, start, after = kind & 0xFFFF, kind >> 16, at + 4, at + 8
        if start + size > min(len(content), after) or kind not in (*_PLAIN_TYPES, _ARRAY, _COMPRESSED):
            raise ValueError("a part of it is not whole")
        body = content[start : start + size]
        if kind == _COMPRESSED:
            body = memoryview(zlib.decompressobj().decompress(body, LARGEST_LOADED_BYTES + 1))
            check_limits(path, loaded_bytes=len(body))
            _check(path, body, order)
        elif kind == _ARRAY and size:
            _check_array(_check(path, body, order), order)
        elements.append((kind, body))
        at = after
    return elements


def _check_array(parts: list[tuple[int, memoryview]], order: str) -> None:
    """An array has flags, a shape, a name, and then as much as those promise."""
    (flags,) = struct.unpack_from(f"{order}I", parts[0][1])
    kind, is_complex, rest = flags & 0xFF, bool(flags & 0x800), parts[3:]
    if kind > _LAST_NUMERIC:
        return
    count = 1
    for length in (shape := struct.unpack(f"{order}{len(parts[1][1]) // 4}I", parts[1][1])):
        count *= length
    if kind == _CELL:
        whole = len(rest) == count
    elif kind == _STRUCT:
        n_fields = len(rest[1][1]) // max(struct.unpack(f"{order}I", rest[0][1])[0], 1)
        whole = len(rest) == 2 + count * n_fields and (n_fields > 0 or count < 2**16)
    elif kind == 3:  # An object, with its class's name before the fields of a struct.
        whole = len(rest) >= 3 and count <= len(rest)
    else:
        sparse = kind == 5
        whole = len(rest) == 1 + 2 * sparse + is_complex and all(one in _PLAIN_TYPES for one, _ in rest)
        whole = whole and (sparse or count <= max(len(rest[0][1]), 1))
    if not whole or len(shape) < 2:
        raise ValueError("an array does not hold what it claims")
