"""Reads our own session files, simulated or live, in the order in which they were written."""

import json
import math
import re
from collections import defaultdict
from collections.abc import Iterator, Mapping, Sequence
from pathlib import Path
from typing import Any, NamedTuple
from xml.etree import ElementTree

import numpy as np

from lapselab.core.brief import Brief
from lapselab.core.errors import LapselabError
from lapselab.core.flow import Action, Array, Block, Estimate, Event, Item, Kind, Phase, Stream, Trial
from lapselab.core.seeds import Seeds
from lapselab.core.units import ARBITRARY, Uncalibrated
from lapselab.recordings.contents import LONGEST_S
from lapselab.recordings.formats.truncation import refusing
from lapselab.recordings.formats.xdf import Loaded, load
from lapselab.recordings.formats.xdf_constants import MAGIC, OWN_TAG
from lapselab.recordings.recording import KINDS
from lapselab.recordings.replay_source import Arrival, Moment, Tape, is_turn
from lapselab.recordings.session import markers, writer

LARGEST_HEADER_BYTES = 1_000_000


class _Chunk(NamedTuple):
    stream: str
    stamps_s: Array
    values: Any


def about_of(path: Path) -> dict[str, str]:
    """The header of one of our sessions, and nothing for any other file."""
    with path.open("rb") as file:
        head = file.read(LARGEST_HEADER_BYTES)
    found = re.search(rb"<info>.*?</info>", head, re.DOTALL) if head.startswith(MAGIC) else None
    if not found or OWN_TAG.encode() not in found[0]:
        return {}
    with refusing(path, "XDF"):
        return {node.tag: node.text or "" for node in ElementTree.fromstring(found[0]) if not len(node)}


def sessions_in(path: Path, warnings: list[str]) -> dict[Path, dict[str, str]]:
    """Our sessions and their headers: this file, or those anywhere below this folder."""
    files = sorted(path.rglob("*.[xX][dD][fF]")) if path.is_dir() else [path]
    abouts = {one: about_of(one) for one in files if one.is_file()}
    warnings += [f"{one} is no session file, and was left out." for one in files if not abouts.get(one)]
    return {one: about for one, about in abouts.items() if about}


def simulated_person(about: Mapping[str, str]) -> str | None:
    """The name that a model knows them by, if it was trained on them."""
    return _seeds(about).person if "operator" in about else None


def read_session(path: Path) -> Tape:
    """A file that is cut off or damaged gives its whole chunks, and a warning."""
    if not (about := about_of(path)):
        raise LapselabError(f"{path} is not a session file of lapselab.")
    with refusing(path, "XDF"):
        return _read(path, about)


def read_actions(path: Path) -> list[Action]:
    """The actions that were delivered, which a Tape leaves out."""
    with refusing(path, "XDF"):
        chunks = _load(path)[1]
        # The stream `actions` has them all, and `events` has the subjects and durations of some.
        details = defaultdict(list)
        for at_s, text in _texts(chunks, "events"):
            if (marker := json.loads(text))["name"] == "action":
                details[at_s, marker["action"]].append((marker["subject"], marker["duration_s"]))
    return [
        Action(*one, *(details[one].pop(0) if details[one] else ("", 0.0)))
        for one in _texts(chunks, "actions")
    ]


def _texts(chunks: Sequence[_Chunk], stream: str) -> list[tuple[float, str]]:
    """Each marker of a stream with its time. The writer gives every marker a chunk of its own."""
    return [(float(one.stamps_s[0]), one.values[0][0]) for one in chunks if one.stream == stream]


def _read(path: Path, about: Mapping[str, str]) -> Tape:
    if int(about[OWN_TAG]) > writer.FORMAT_VERSION:
        raise LapselabError(f"{path} has format version {about[OWN_TAG]}. Upgrade lapselab.")
    loaded, chunks = _load(path)
    headers = {one["info"]["name"][0]: one["info"] for one in loaded.streams}
    streams = {kind: _stream(kind, headers[kind]) for kind in KINDS if kind in headers}
    arrivals, end = _arrivals(chunks, {str(kind): one for kind, one in streams.items()}, "heard" in headers)
    if not all(0 <= moment.time_s <= LONGEST_S for moment in (end, *(one.moment for one in arrivals))):
        raise LapselabError(f"{path} is damaged: its times are not those of a session.")
    warnings = []
    if loaded.has_holes:
        warnings.append(
            f"{path.name} is damaged{' and cut off' * loaded.cut_off}. Some samples and events are missing "
            f"from its {end.time_s:.1f} s, and the rest was used."
        )
    elif loaded.cut_off:
        warnings.append(
            f"{path.name} is cut off or damaged. Its first {end.time_s:.1f} s are whole, and were used."
        )
    if any(
        one.stream == "heard" and one.stamps_s[0] > next_s
        for one, next_s in zip(chunks, _next_estimates_s(chunks), strict=True)
    ):
        warnings.append(
            f"The arrival times in {path.name} are not on the loop's clock, so no replay is exact."
        )
    # The truth goes by position, so after a hole it would label the wrong times.
    truth = [chunk.values for chunk in chunks if chunk.stream == "truth" and not loaded.has_holes]
    return Tape(
        tuple(streams.values()),
        arrivals,
        end,
        about,
        float(about["baseline_s"]) if "baseline_s" in about else None,
        _seeds(about),
        _brief(json.loads(about["brief"])) if "brief" in about else None,
        warnings,
        np.vstack(truth).T.astype(float) if truth else None,
    )


def _seeds(about: Mapping[str, str]) -> Seeds:
    return Seeds(
        int(about.get("seed", 0)),
        int(about.get("operator", 0)),
        int(about.get("day", 0)),
        about.get("cohort", Seeds().cohort),
    )


def _load(path: Path) -> tuple[Loaded, list[_Chunk]]:
    chunks = []

    def keep(values: Any, stamps_s: Array, header: Any, number: int) -> tuple[Any, Array, Any]:
        chunks.append(_Chunk(header["info"]["name"][0], stamps_s, values))
        return values[:0], stamps_s[:0], header

    return load(path, synchronize=False, on_chunk=keep), chunks


def _stream(kind: Kind, info: Any) -> Stream:
    channels = tuple(one["label"][0] or "" for one in info["desc"][0]["channels"][0]["channel"])
    rate_hz = float(info["nominal_srate"][0])
    if not 0 < rate_hz < math.inf or len(channels) != int(info["channel_count"][0]):
        raise ValueError(f"the header of the {kind} stream makes no sense")
    arbitrary = any(one.get("unit") == [ARBITRARY] for one in info["desc"][0]["channels"][0]["channel"])
    return (Uncalibrated if arbitrary else Stream)(kind, channels, rate_hz)


def _brief(content: Mapping[str, Any]) -> Brief:
    offered = tuple(Action(**action) for action in content["offered"])
    return Brief(**{**content, "offered": offered, "subtasks": tuple(content["subtasks"])})


def _arrivals(
    chunks: Sequence[_Chunk], streams: Mapping[str, Stream], live: bool
) -> tuple[list[Arrival], Moment]:
    """A live file says when each item came. A simulated block came between the estimates around it."""
    arrivals: list[Arrival] = []
    now = turn = estimated = Moment(0.0)
    for chunk, next_estimate_s in zip(chunks, _next_estimates_s(chunks), strict=True):
        time_s = float(chunk.stamps_s[0])
        if chunk.stream in streams:
            block = Block(streams[chunk.stream], time_s, np.ascontiguousarray(chunk.values.T, dtype=float))
            arrivals.append(
                Arrival(now, block, now.time_s) if live else Arrival(estimated, block, next_estimate_s)
            )
        elif chunk.stream == "heard":
            now = max(now, Moment(time_s))
        elif chunk.stream == "truth":
            # The only sign of how long a simulation went on after its last estimate or event.
            now = max(now, Moment(float(chunk.stamps_s[-1])))
        elif is_turn(item := _item(chunk)):
            now = turn = Moment(time_s, 1 + (turn.turn if turn.time_s == time_s else 0))
            estimated = now if isinstance(item, Estimate) else estimated
        elif isinstance(item, Event | Phase | Trial):
            now = now if live else max(now, Moment(time_s))
            arrivals.append(Arrival(now, item))
    return sorted(arrivals, key=lambda arrival: arrival.moment), now


def _item(chunk: _Chunk) -> Item | None:
    """Of the recorded estimates and actions, only their place in the order matters."""
    time_s = float(chunk.stamps_s[0])
    match chunk.stream:
        case "events":
            return markers.decode(time_s, chunk.values[0][0])
        case "actions":
            return Action(time_s, chunk.values[0][0])
        case "estimates":
            return Estimate(time_s)
    return None


def _next_estimates_s(chunks: Sequence[_Chunk]) -> Iterator[float]:
    times_s = [math.inf]
    for chunk in reversed(chunks):
        times_s.append(float(chunk.stamps_s[0]) if chunk.stream == "estimates" else times_s[-1])
    return reversed(times_s[1:])
