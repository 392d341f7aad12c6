"""The session file: XDF 1.0, written as the session happens."""

import json
import math
import struct
from collections.abc import Mapping, Sequence
from dataclasses import dataclass
from pathlib import Path
from types import TracebackType
from typing import Any, Self
from xml.etree import ElementTree

import numpy as np

from lapselab.core.flow import UNITS, Action, Array, Block, Estimate, Event, Item, Phase, Stream

FORMAT_VERSION = 1
_FILE_HEADER, _STREAM_HEADER, _SAMPLES, _CLOCK_OFFSET, _STREAM_FOOTER = 1, 2, 3, 4, 6
_TYPES = {"eeg": "EEG", "eda": "EDA", "pupil": "Pupil", "truth": "Truth"}
_ESTIMATE_CHANNELS = ("risk", "threshold")


@dataclass
class _Track:
    number: int
    count: int = 0
    first_s: float = 0.0
    last_s: float = 0.0


class SessionWriter:
    """A listener that appends everything it hears to a new file. It never replaces one."""

    def __init__(self, path: Path, streams: Sequence[Stream], about: Mapping[str, object]) -> None:
        self._file = path.open("xb")
        self._tracks: dict[str, _Track] = {}
        self._reason: str | None = None
        self._file.write(b"XDF:")
        self._chunk(
            _FILE_HEADER, _xml({"version": "1.0", "lapselab_format_version": FORMAT_VERSION, **about})
        )
        for stream in streams:
            self._open(stream.kind, _TYPES[stream.kind], stream.channels, UNITS[stream.kind], stream.rate_hz)
        self._open("estimates", "Estimates", _ESTIMATE_CHANNELS)
        self._open("events", "Markers", ["event"], text=True)
        self._open("actions", "Markers", ["action"], text=True)

    def __call__(self, item: Item) -> None:
        match item:
            case Block():
                stamps_s = item.start_s + np.arange(item.samples.shape[1]) / item.stream.rate_hz
                self._numbers(item.stream.kind, stamps_s, item.samples)
            case Estimate():
                self._numbers("estimates", np.array([item.time_s]), np.array([[item.risk], [item.threshold]]))
                if item.unavailable and item.unavailable != self._reason:
                    self._event(item.time_s, "unavailable", {"reason": item.unavailable})
                self._reason = item.unavailable
            case Event():
                self._event(item.time_s, item.name, item.details)
            case Phase():
                self._event(item.time_s, "block", {"block": item.name, "level": item.level})
            case Action():
                self._text("actions", item.time_s, item.name)
                if item.subject or item.duration_s:
                    about = {"action": item.name, "subject": item.subject, "duration_s": item.duration_s}
                    self._event(item.time_s, "action", about)

    def __enter__(self) -> Self:
        return self

    def __exit__(self, kind: object, error: object, traceback: TracebackType | None) -> None:
        with self._file:
            for track in self._tracks.values():
                footer = {
                    "first_timestamp": track.first_s,
                    "last_timestamp": track.last_s,
                    "sample_count": track.count,
                }
                self._chunk(_STREAM_FOOTER, struct.pack("<I", track.number) + _xml(footer))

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
            "desc": {"channels": {"channel": [{"label": c, "unit": unit, "type": kind} for c in channels]}},
        }
        self._chunk(_STREAM_HEADER, struct.pack("<I", track.number) + _xml(header))
        # All streams share one clock. Saying so keeps readers from warning that offsets are missing.
        self._chunk(_CLOCK_OFFSET, struct.pack("<Idd", track.number, 0.0, 0.0))

    def _numbers(self, name: str, stamps_s: Array, samples: Array) -> None:
        rows = np.empty(len(stamps_s), [("size", "u1"), ("stamp", "<f8"), ("values", "<f4", (len(samples),))])
        rows["size"], rows["stamp"], rows["values"] = 8, stamps_s, samples.T
        self._samples(name, stamps_s.tolist(), rows.tobytes())

    def _event(self, time_s: float, name: str, details: Mapping[str, Any]) -> None:
        plain = {k: v.item() if isinstance(v, np.generic) else v for k, v in details.items()}
        finite = {k: None if isinstance(v, float) and not math.isfinite(v) else v for k, v in plain.items()}
        self._text("events", time_s, json.dumps({"name": name, **finite}))

    def _text(self, name: str, time_s: float, text: str) -> None:
        encoded = text.encode()
        self._samples(name, [time_s], struct.pack("<BdBI", 8, time_s, 4, len(encoded)) + encoded)

    def _samples(self, name: str, stamps_s: Sequence[float], body: bytes) -> None:
        if not stamps_s:
            return
        track = self._tracks[name]
        if not track.count:
            track.first_s = stamps_s[0]
        track.count, track.last_s = track.count + len(stamps_s), stamps_s[-1]
        self._chunk(_SAMPLES, struct.pack("<IBI", track.number, 4, len(stamps_s)) + body)

    def _chunk(self, tag: int, content: bytes) -> None:
        self._file.write(struct.pack("<BIH", 4, len(content) + 2, tag) + content)


def _xml(content: Mapping[str, object]) -> bytes:
    root = ElementTree.Element("info")
    _fill(root, content)
    return b'<?xml version="1.0"?>' + ElementTree.tostring(root, encoding="unicode").encode()


def _fill(parent: ElementTree.Element, content: object) -> None:
    if not isinstance(content, Mapping):
        parent.text = str(content)
        return
    for tag, value in content.items():
        for one in value if isinstance(value, list) else [value]:
            _fill(ElementTree.SubElement(parent, tag), one)
