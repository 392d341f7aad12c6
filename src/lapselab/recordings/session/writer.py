"""The session file: XDF 1.0, written as the session happens.

Each item is one chunk, so the file's order is the order in which the loop published them.
"""

import json
import re
import struct
from collections.abc import Callable, Mapping, Sequence
from dataclasses import asdict, dataclass
from pathlib import Path
from types import TracebackType
from typing import Self
from xml.etree import ElementTree

import numpy as np

from lapselab.core.brief import Brief
from lapselab.core.flow import UNITS, Action, Array, Block, Estimate, Event, Item, Phase, Stream, Trial
from lapselab.core.units import ARBITRARY, Uncalibrated
from lapselab.recordings.formats.xdf_constants import (
    BOUNDARY,
    BOUNDARY_MARK,
    CLOCK_OFFSET,
    FILE_HEADER,
    MAGIC,
    OWN_TAG,
    SAMPLES,
    STREAM_FOOTER,
    STREAM_HEADER,
)
from lapselab.recordings.session import markers
from lapselab.recordings.session.journal import Journal

FORMAT_VERSION = 1
TYPES = {"eeg": "EEG", "eda": "EDA", "pupil": "Pupil", "truth": "Truth"}
SECTOR_BYTES = 512
STRETCH_BYTES = 4096
"""From one Boundary chunk to the next. Damage costs a reader the stretches that it touches."""
_NOT_XML = re.compile("[^\t\n\x20-\ud7ff\ue000-\ufffd\U00010000-\U0010ffff]")


@dataclass
class _Track:
    number: int
    count: int = 0
    first_s: float = 0.0
    last_s: float = 0.0


class SessionWriter:
    """A listener that writes a session to an XDF file as it happens.

    Use it as a context manager, and put it among the loop's listeners. It stores signals, estimates, events,
    blocks, trials and actions, with samples in single precision.

    Parameters
    ----------
    path : Path
        The file to create. Raises FileExistsError if there is one already.
    streams : sequence of Stream
        Every signal that it will receive, at most one of each kind.
    about : mapping
        Entries for the file's header. The keys become XML tags.
    now_s : callable or None
        For a live session, a function that gives the loop's own time in seconds, such as
        `LiveSession.loop_s`. With any other clock a replay cannot be exact. A live writer syncs to the disk
        twice a second, and sets `failure` in place of raising when a write fails. Its file has the further
        stream `heard`, which says when each block and marker arrived and, with a last row of zeros, when the
        session ended.

    Notes
    -----
    The header has `lapselab_format_version` 1, and each sample has its own stamp. The streams are:

    - `eeg`, `eda`, `pupil`, of the types `EEG`, `EDA` and `Pupil`: µV, µS and mm. NaN is a lost sample.
    - `truth`, at 4 Hz: `workload`, `stress`, `drowsiness`, `distracted`, `asleep`, `blink` and
      `skin_response_us`.
    - `estimates`: `risk`, which is NaN when unavailable, and `threshold`.
    - `actions`: markers with the action's name.
    - `events`: markers in JSON, whose `name` is `block`, `stimulus`, `response`, `lapse`, `automated`,
      `backspace`, `trial`, `action`, `decision`, `baseline_end` or `unavailable`, or any other that the task
      announces. A live session adds `check`, `mark`, `marker`, `withdrawn`, `stray_keys`, `paused`,
      `resumed`, `lost`, `found` and `end`. An event that could pass for one of the file's own markers is
      nested in one named `event`. A number that is not finite is null, and is named under `_not_finite`.

    A Boundary chunk comes about every 4 kB, so damage costs only the stretches that it touches. After a crash
    pyxdf may misread the one torn sample at the end, which lapselab's own reader drops.
    """

    def __init__(
        self,
        path: Path,
        streams: Sequence[Stream],
        about: Mapping[str, object],
        now_s: Callable[[], float] | None = None,
    ) -> None:
        self._file = Journal(path) if now_s else path.open("xb")
        self._now_s = now_s
        self._tracks: dict[str, _Track] = {}
        self._reason: str | None = None
        self._unwritten, self._size = bytearray(MAGIC), 0
        self._chunk(FILE_HEADER, _xml({"version": "1.0", OWN_TAG: FORMAT_VERSION, **about}))
        for stream in streams:
            unit = ARBITRARY if isinstance(stream, Uncalibrated) else UNITS[stream.kind]
            self._open(stream.kind, TYPES[stream.kind], stream.channels, unit, stream.rate_hz)
        self._open("estimates", "Estimates", ["risk", "threshold"])
        self._open("events", "Markers", ["event"], text=True)
        self._open("actions", "Markers", ["action"], text=True)
        if now_s:
            self._open("heard", "Timing", ["stream_id", "n_samples"])
        self._boundary()
        self._write()

    @property
    def failure(self) -> str | None:
        """A sentence that says why nothing more is being recorded, or None while all is well."""
        return self._file.failure if isinstance(self._file, Journal) else None

    def __call__(self, item: Item) -> None:
        """Append one item to the file."""
        match item:
            case Block() if count := item.samples.shape[1]:
                self._log_arrival(self._tracks[item.stream.kind].number, count)
                self._numbers(item.stream.kind, item.times_s, item.samples)
            case Estimate():
                self._numbers("estimates", np.array([item.time_s]), np.array([[item.risk], [item.threshold]]))
                if item.unavailable and item.unavailable != self._reason:
                    self._marker(item.time_s, item)
                self._reason = item.unavailable
            case Event() | Phase():
                self._marker(item.time_s, item)
            case Trial():
                self._marker(item.onset_s, item)
            case Action():
                self._text("actions", item.time_s, item.name)
                if item.subject or item.duration_s:
                    self._marker(item.time_s, item)
        if self._size + len(self._unwritten) >= self._next_boundary:
            self._boundary()
        self._write()

    def __enter__(self) -> Self:
        return self

    def __exit__(self, kind: object, error: object, traceback: TracebackType | None) -> None:
        try:
            self._boundary()
            self._log_arrival(0, 0)
            for track in self._tracks.values():
                footer = {
                    "first_timestamp": track.first_s,
                    "last_timestamp": track.last_s,
                    "sample_count": track.count,
                }
                self._chunk(STREAM_FOOTER, struct.pack("<I", track.number) + _xml(footer))
            self._write()
        finally:
            self._file.close()

    def _open(
        self,
        name: str,
        kind: str,
        channels: Sequence[str],
        unit: str = "",
        rate_hz: float = 0.0,
        text: bool = False,
    ) -> None:
        track = self._tracks[name] = _Track(len(self._tracks) + 1)
        header = {
            "name": name,
            "type": kind,
            "channel_count": len(channels),
            "nominal_srate": rate_hz,
            "channel_format": "string" if text else "float32",
            "desc": {
                "channels": {"channel": [{"label": c, "unit": unit, "type": kind} for c in channels]},
                # Without this, pyxdf by default spreads the stamps evenly over gaps of up to 500 samples.
                # It ignores case. MATLAB's load_xdf does not, and "true" starts its quadratic fit for video.
                "synchronization": {"can_drop_samples": "True"},
            },
        }
        self._chunk(STREAM_HEADER, struct.pack("<I", track.number) + _xml(header))
        # All streams share one clock. Saying so keeps readers from warning that offsets are missing.
        self._chunk(CLOCK_OFFSET, struct.pack("<Idd", track.number, 0.0, 0.0))

    def _boundary(self) -> None:
        self._chunk(BOUNDARY, BOUNDARY_MARK)
        self._next_boundary = self._size + len(self._unwritten) + STRETCH_BYTES

    def _log_arrival(self, number: int, count: int) -> None:
        if self._now_s:
            now_s = self._now_s()
            self._samples("heard", [now_s], struct.pack("<Bdff", 8, now_s, number, count))

    def _numbers(self, name: str, stamps_s: Array, samples: Array) -> None:
        rows = np.empty(len(stamps_s), [("size", "u1"), ("stamp", "<f8"), ("values", "<f4", (len(samples),))])
        rows["size"], rows["stamp"], rows["values"] = 8, stamps_s, samples.T
        self._samples(name, stamps_s.tolist(), rows.tobytes())

    def _marker(self, time_s: float, item: Event | Phase | Trial | Action | Estimate) -> None:
        self._log_arrival(self._tracks["events"].number, 1)
        self._text("events", time_s, markers.encode(item))

    def _text(self, name: str, time_s: float, text: str) -> None:
        encoded = text.encode(errors="replace")
        self._samples(name, [time_s], struct.pack("<BdBI", 8, time_s, 4, len(encoded)) + encoded)

    def _samples(self, name: str, stamps_s: Sequence[float], body: bytes) -> None:
        track = self._tracks[name]
        if not track.count:
            track.first_s = stamps_s[0]
        track.count, track.last_s = track.count + len(stamps_s), stamps_s[-1]
        self._chunk(SAMPLES, struct.pack("<IBI", track.number, 4, len(stamps_s)) + body)

    def _chunk(self, tag: int, content: bytes) -> None:
        # A kill or a power cut tears a write at a sector's edge, and pyxdf raises if that is just before a
        # chunk's tag or inside it. The longer form of the length moves the tag past the edge.
        # It also raises if a zeroed sector starts at a chunk's second byte, so the next chunk is moved too.
        room = -(self._size + len(self._unwritten)) % SECTOR_BYTES
        at_edge = room in (5, 6) or ((room - 7 - len(content)) % SECTOR_BYTES == 1 and room not in (9, 10))
        layout, width = ("<BQH", 8) if at_edge else ("<BIH", 4)
        self._unwritten += struct.pack(layout, width, len(content) + 2, tag) + content

    def _write(self) -> None:
        content, self._unwritten = bytes(self._unwritten), bytearray()
        self._size += len(content)
        self._file.write(content)


def _xml(content: Mapping[str, object]) -> bytes:
    root = ElementTree.Element("info")
    _fill(root, content)
    return b'<?xml version="1.0"?>' + ElementTree.tostring(root, encoding="unicode").encode()


def _fill(parent: ElementTree.Element, content: object) -> None:
    if isinstance(content, Brief):
        parent.text = json.dumps(asdict(content))
    elif isinstance(content, Mapping):
        for tag, value in content.items():
            for one in value if isinstance(value, list) else [value]:
                _fill(ElementTree.SubElement(parent, tag), one)
    else:
        parent.text = _NOT_XML.sub(lambda found: ascii(found[0])[1:-1], str(content))
