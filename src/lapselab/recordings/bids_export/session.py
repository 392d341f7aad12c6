"""A session file as BIDS wants it: evenly spaced samples, and one table of events on their clock."""

from collections.abc import Iterator, Mapping, Sequence
from dataclasses import dataclass
from datetime import datetime
from pathlib import Path
from typing import Any

import numpy as np

from lapselab.core.errors import LapselabError
from lapselab.core.flow import Action, Block, Event, Phase, Trial
from lapselab.recordings.contents import SKIP, check_limits
from lapselab.recordings.formats.breaks import is_break
from lapselab.recordings.recording import KINDS
from lapselab.recordings.session.reader import read_actions, read_session

Row = dict[str, Any]
_PARTS_OF_TRIALS = ("stimulus", "response", "lapse", "automated")
_ABOUT_THE_SESSION = ("check", "end")
_LEAST_GAP_SAMPLES = 0.75
_MOST_DRIFT_S = 0.1


@dataclass(frozen=True)
class Session:
    """Time counts from the first sample of the first of `signals`, which is the EEG if there is any."""

    about: Mapping[str, str]
    signals: Sequence[Block]
    events: Sequence[Row]
    notes: Sequence[str]
    warnings: Sequence[str]

    @property
    def live(self) -> bool:
        return "participant" in self.about

    @property
    def person(self) -> str:
        """Another seed gives other operators."""
        if self.live:
            return self.about["participant"]
        seed = self.about.get("seed", "0")
        return f"sim {self.about.get('operator', '0').zfill(3)}" + f" seed {seed}" * (seed != "0")

    @property
    def simulated(self) -> str:
        return self.about.get("simulated", "") if self.live else "everything"

    @property
    def started(self) -> datetime | None:
        try:
            return datetime.fromisoformat(self.about.get("started", ""))
        except ValueError:
            return None


class _Clock:
    """From the session's time to that of one signal's samples. A device's rate is never quite its nominal."""

    def __init__(self, blocks: Sequence[Block]) -> None:
        rate_hz = blocks[0].stream.rate_hz
        starts_s, counts = np.array([(one.start_s, one.samples.shape[1]) for one in blocks]).T
        lost = np.diff(starts_s) * rate_hz - counts[:-1]
        steps = counts[:-1] + np.where(lost >= _LEAST_GAP_SAMPLES, np.rint(lost), 0)
        self.firsts = np.cumsum([0, *steps]).astype(int)
        self._starts_s, self._shifts_s = np.maximum.accumulate(starts_s), self.firsts / rate_hz - starts_s

    def __call__(self, time_s: float) -> float:
        return time_s + float(np.interp(time_s, self._starts_s, self._shifts_s))


def load_session(path: Path) -> Session:
    tape = read_session(path)
    blocks: dict[str, list[Block]] = {stream.kind: [] for stream in tape.streams}
    items: list[Event | Phase | Trial] = []
    for arrival in tape.arrivals:
        if not isinstance(arrival.item, Block):
            items.append(arrival.item)
        elif arrival.item.samples.size:
            blocks[arrival.item.stream.kind].append(arrival.item)
    recorded = [blocks[kind] for kind in KINDS if blocks.get(kind)]
    if not recorded:
        raise LapselabError(f"{path} holds no EEG, skin conductance or pupil samples to export.")
    clock, warnings = _Clock(recorded[0]), list(tape.warnings)
    signals = [_evenly(path, one, clock, warnings) for one in recorded]
    rows = [
        *_blocks(items, tape.end.time_s),
        *_trials(items),
        *_others(items),
        *map(_action, read_actions(path)),
    ]
    events = [_timed(row, clock, signals[0].end_s) for row in rows] + list(_gaps(signals[0]))
    notes = [_text(one) for one in items if isinstance(one, Event) and one.name in _ABOUT_THE_SESSION]
    return Session(tape.about, signals, sorted(events, key=lambda row: row["onset"]), notes, warnings)


def _evenly(path: Path, blocks: Sequence[Block], clock: _Clock, warnings: list[str]) -> Block:
    """Every sample is kept as it is, and what was lost between them is NaN."""
    stream, firsts, start_s = blocks[0].stream, _Clock(blocks).firsts, clock(blocks[0].start_s)
    count = firsts[-1] + blocks[-1].samples.shape[1]
    check_limits(path, loaded_bytes=4 * len(stream.channels) * int(count))
    values = np.full((len(stream.channels), count), np.nan)
    for first, block in zip(firsts, blocks, strict=True):
        values[:, first : first + block.samples.shape[1]] = block.samples
    values[np.isinf(values)] = np.nan
    if (drift_s := abs(start_s + firsts[-1] / stream.rate_hz - clock(blocks[-1].start_s))) > _MOST_DRIFT_S:
        warnings.append(
            f"BIDS has one fixed rate for a signal, so by the end of {path.name} its {stream.kind} is "
            f"{drift_s:.2f} s off the events."
        )
    return Block(stream, start_s, values)


def _row(onset_s: float, duration_s: float, name: str, kind: str, **more: object) -> Row:
    # A block must not pass for a break in the recording.
    name = f"{kind} {name}".strip() if name in ("", "n/a") or (is_break(name) and kind != "gap") else name
    return {"onset": onset_s, "duration": duration_s, "trial_type": name, "event_kind": kind, **more}


def _timed(row: Row, clock: _Clock, end_s: float) -> Row:
    """What outlasts the samples is cut to them, as MNE would do with a warning."""
    first_s, last_s = clock(row["onset"]), clock(row["onset"] + row["duration"])
    if last_s > 0 and first_s < end_s:
        first_s, last_s = max(first_s, 0.0) if row["event_kind"] == "block" else first_s, min(last_s, end_s)
    return row | {"onset": first_s, "duration": max(last_s - first_s, 0.0)}


def _blocks(items: Sequence[object], end_s: float) -> Iterator[Row]:
    phases = [one for one in items if isinstance(one, Phase)]
    for phase, until_s in zip(phases, [*(one.time_s for one in phases[1:]), end_s], strict=False):
        yield _row(phase.time_s, until_s - phase.time_s, phase.name, "block", level=phase.level)


def _trials(items: Sequence[object]) -> Iterator[Row]:
    for one in items:
        if isinstance(one, Trial):
            yield _row(
                one.onset_s,
                0.0,
                "trial",
                "trial",
                response_time=one.rt_s,
                outcome=one.outcome,
                error=int(one.error),
                condition=one.stimulus.condition,
                subtask=one.stimulus.subtask,
                block=one.block,
            )


def _others(items: Sequence[object]) -> Iterator[Row]:
    """Without trials of our own, stimuli and responses come from another program, and are all there is."""
    left_out = _ABOUT_THE_SESSION + _PARTS_OF_TRIALS * any(isinstance(one, Trial) for one in items)
    for one in items:
        if isinstance(one, Event) and one.name not in left_out:
            name, rt_s, error = (
                one.details.get("text", one.name),
                one.details.get("rt_s"),
                one.details.get("error"),
            )
            yield _row(
                one.time_s,
                0.0,
                str(name),
                "event",
                response_time=rt_s,
                error=error if error is None else int(error),
                details=_text(one),
            )


def _text(event: Event) -> str:
    return " ".join([event.name, *(f"{key}: {value}" for key, value in event.details.items())])


def _action(action: Action) -> Row:
    return _row(action.time_s, action.duration_s, f"action/{action.name}", "action", subtask=action.subject)


def _gaps(signal: Block) -> Iterator[Row]:
    if signal.stream.kind == "eeg":
        lost = np.isnan(signal.samples).all(axis=0)
        edges_s = np.flatnonzero(np.diff(lost, prepend=False, append=False)) / signal.stream.rate_hz
        for first_s, stop_s in edges_s.reshape(-1, 2).tolist():
            yield _row(first_s, stop_s - first_s, SKIP, "gap")
