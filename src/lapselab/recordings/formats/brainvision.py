"""BrainVision. MNE's reader goes by the extension, and mixes up the channels of some cut-off files."""

import re
from pathlib import Path

import numpy as np

from lapselab.core.errors import LapselabError
from lapselab.recordings.contents import Contents, Hints, Mark, Samples, Track, check_limits, held
from lapselab.recordings.formats.brainvision_text import Header, read_header, read_markers
from lapselab.recordings.formats.breaks import with_breaks
from lapselab.recordings.formats.damage import check_length, cut_off, refusing, within
from lapselab.recordings.formats.matrix import Matrix, beside, companion

_FIRST_LINE = re.compile(rb"(?:\xef\xbb\xbf)?\s*Brain ?Vision[\w -]* (Header|Marker) File", re.IGNORECASE)
_DTYPES = {"INT_16": "i2", "UINT_16": "u2", "INT_32": "i4", "IEEE_FLOAT_32": "f4"}
_DATA_SUFFIXES = (".eeg", ".dat", ".seg")


def fits(path: Path, head: bytes) -> bool:
    return bool(_FIRST_LINE.match(head)) or (
        path.suffix.lower() in _DATA_SUFFIXES and _header_of(path) is not None
    )


def read(path: Path, hints: Hints) -> Contents:
    path = path.absolute()
    if (found := path if _role(path) == "header" else _header_of(path)) is None:
        raise LapselabError(
            f"{path} is part of a BrainVision recording, but there is no header (.vhdr) beside it."
        )
    header = read_header(found)
    _check_continuous(header)
    channels, gains = header.channels()
    rate_hz = _rate_hz(header)
    data, doubts = _data_file(header) if _role(path) else (path, [])
    binary = header.word("DataFormat", ("BINARY", "ASCII"), "BINARY") == "BINARY"
    samples, n_samples, warnings = (_binary if binary else _text)(header, data, gains, rate_hz)
    marks, more_doubts = _marks(header, rate_hz)
    marks, late = within(marks, n_samples / rate_hz, data)
    track = Track(found.stem, channels, n_samples, samples, rate_hz)
    return with_breaks(Contents("BrainVision", [track], marks, [*doubts, *warnings, *more_doubts, *late]))


def _role(path: Path) -> str:
    with path.open("rb") as file:
        match = _FIRST_LINE.match(file.read(200))
    return match[1].decode().lower() if match else ""


def _header_of(path: Path) -> Path | None:
    """Its namesake, or else the header that names it."""
    if (namesake := beside(path, f"{path.stem}.vhdr")) and _role(namesake) == "header":
        return namesake
    for other in sorted(path.parent.glob("*.[vV][hH][dD][rR]")):
        settings = read_header(other).settings if other.is_file() else {}
        if path.name in (settings.get("datafile"), settings.get("markerfile")):
            return other
    return None


def _check_continuous(header: Header) -> None:
    header.word("DataType", ("TIMEDOMAIN",), "TIMEDOMAIN")
    cut_up = header.settings.get("segmentationtype", "").upper() not in ("", "NOTSEGMENTED")
    if cut_up or header.settings.get("averaged", "").upper() == "YES":
        raise LapselabError(f"{header.path} holds epochs or an average. Give the continuous recording.")


def _rate_hz(header: Header) -> float:
    if not (interval_us := header.number("SamplingInterval")):
        raise header.refusal("SamplingInterval", "above zero")
    check_limits(header.path, rate_hz=(rate_hz := 1e6 / interval_us))
    # The interval of a rate such as 300 Hz is written with only so many digits.
    return float(round(rate_hz)) if abs(rate_hz - round(rate_hz)) < 1e-7 * rate_hz else rate_hz


def _data_file(header: Header) -> tuple[Path, list[str]]:
    named = header.settings.get("datafile", "").replace("$b", header.path.stem)
    data, doubts = companion(header.path, named, Path(named).suffix or ".eeg")
    if data is None:
        raise LapselabError(
            f"The samples of {header.path} are missing: {named or 'its .eeg file'} must lie beside it."
        )
    return data, doubts


def _marks(header: Header, rate_hz: float) -> tuple[list[Mark], list[str]]:
    named = header.settings.get("markerfile", "").replace("$b", header.path.stem)
    path, doubts = companion(header.path, named, ".vmrk")
    if path is None:
        return [], [
            f"The marker file {named} is missing, so there are no events, and pauses cannot be seen."
        ] * bool(named)
    marks, warnings = read_markers(path, rate_hz)
    return marks, doubts + warnings


def _by_channel(header: Header) -> bool:
    return header.word("DataOrientation", ("MULTIPLEXED", "VECTORIZED"), "MULTIPLEXED") == "VECTORIZED"


def _binary(header: Header, data: Path, gains: list[float], rate_hz: float) -> tuple[Samples, int, list[str]]:
    order = ">" if header.word("UseBigEndianOrder", ("YES", "NO"), "NO") == "YES" else "<"
    dtype = order + _DTYPES[header.word("BinaryFormat", tuple(_DTYPES))]
    for name in ("DataOffset", "TrailerSize", "SegmentHeaderSize"):
        header.word(name, ("0",), "0")
    if header.path.suffix.lower() == ".ahdr":
        gains = [*gains, 1.0]  # This variant stores one channel more than it lists.
    size, each = data.stat().st_size, np.dtype(dtype).itemsize
    n_claimed, (n_held, spare) = int(header.number("DataPoints", "0")), divmod(size, each * len(gains))
    n_per_channel = (n_claimed or n_held) if _by_channel(header) else None
    if n_per_channel is not None:
        # One channel follows the other, so only what the last still has is whole.
        n_held = size // each - (len(gains) - 1) * n_per_channel
        if (spare and not n_claimed) or n_held > n_per_channel:
            raise LapselabError(
                f"The size of {data} does not fit its header, so its channels cannot be told apart."
            )
    warnings = check_length(data, n_claimed, n_held, 1 / rate_hz, "samples")
    if spare and not warnings:
        warnings.append(cut_off(data, n_held / rate_hz))
    if 0 < n_claimed < n_held:
        warnings.append(
            f"{data.name} holds more than the {n_claimed:,} samples that its header says. All were used."
        )
    return Matrix(data, dtype, tuple(gains), n_held, n_per_channel), n_held, warnings


def _text(header: Header, data: Path, gains: list[float], rate_hz: float) -> tuple[Samples, int, list[str]]:
    check_limits(data, loaded_bytes=4 * data.stat().st_size)
    lines = data.read_bytes().splitlines(keepends=True)[int(header.number("SkipLines", "0")) :]
    torn = bool(lines) and not _by_channel(header) and not lines[-1].endswith((b"\n", b"\r"))
    comma = b"." if header.word("DecimalSymbol", (".", ","), ".") == "," else b" "
    skipped = int(header.number("SkipColumns", "0"))
    with refusing(data, "BrainVision samples"):
        rows = [
            np.array(line.replace(b",", comma).split()[skipped:], float)
            for line in lines[: len(lines) - torn]
            if line.strip()
        ]
        values = np.array(rows) if _by_channel(header) else np.array(rows).T
        if values.ndim != 2 or len(values) != len(gains):
            raise ValueError(f"it does not have {len(gains)} channels")
    n_held = values.shape[1]
    warnings = check_length(data, int(header.number("DataPoints", "0")), n_held, 1 / rate_hz, "samples")
    return (
        held(values * np.array(gains)[:, None]),
        n_held,
        warnings or [cut_off(data, n_held / rate_hz)] * torn,
    )
