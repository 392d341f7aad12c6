"""The recent past, for the experimenter's page. The loop only appends; the server's thread does the work."""

import math
import threading
from collections import deque
from collections.abc import Iterable, Sequence
from typing import Any, TypeVar

import numpy as np

from lapselab.core.flow import UNITS, Action, Array, Block, Estimate, Event, Item, Phase, Stream, Trial
from lapselab.core.protocols import DECISION
from lapselab.live.status import SensorStatus, Status

WINDOW_S = 10.0
BINS_HZ = 64.0
LONGEST_NOTE = 240
ROUTINE = ("stimulus", "response", "automated", "backspace", "stray_keys")
"""Events of every trial, which would crowd the rest out of the log."""

T = TypeVar("T")


class Dashboard:
    """Everything is numbered, so a page is sent what came after its last update, and a new page all of it."""

    def __init__(self) -> None:
        self._lock = threading.Lock()
        self._status = Status("checking", 0.0, 0.0, None)
        self._count = self._cleared = self._n_trials = self._n_errors = self._n_actions = 0
        self._phase = ""
        self._blocks: dict[Stream, deque[tuple[int, Block]]] = {}
        self._estimates: deque[tuple[int, dict[str, Any]]] = deque(maxlen=1200)
        self._notes: deque[tuple[int, dict[str, Any]]] = deque(maxlen=200)

    def __call__(self, item: Item) -> None:
        with self._lock:
            self._count += 1
            if isinstance(item, Block):
                self._keep(item)
            elif isinstance(item, Estimate):
                self._estimates.append((self._count, _estimate(item)))
            elif isinstance(item, Trial):
                self._n_trials, self._n_errors = self._n_trials + 1, self._n_errors + item.error
            elif isinstance(item, Action):
                self._n_actions += 1
                length = f"for {item.duration_s:g} s" if item.duration_s else ""
                self._note(item.time_s, "action", [item.name, item.subject, length])
            elif isinstance(item, Phase) and item.name != self._phase:
                self._phase = item.name
                self._note(item.time_s, "block", [item.name])
            elif isinstance(item, Event) and item.name == DECISION:
                fate = "delivered" if item.details.get("delivered") else "withheld"
                self._note(item.time_s, "event", ["decision:", str(item.details.get("action", "")), fate])
            elif isinstance(item, Event) and item.name not in ROUTINE:
                texts = [value for value in item.details.values() if isinstance(value, str)]
                self._note(item.time_s, "event", [item.name + ":" * any(texts), *texts])

    def show(self, status: Status) -> None:
        with self._lock:
            if self._status.step == "checking" != status.step:
                self._clear_signals()
            self._status = status

    def since(self, count: int) -> dict[str, Any]:
        """What is new after the update whose `count` is given."""
        with self._lock:
            status = self._status
            blocks = [_after(count, kept) for kept in self._blocks.values()]
            update = {
                "count": self._count,
                "cleared": self._cleared,
                "block": self._phase,
                "n_trials": self._n_trials,
                "n_errors": self._n_errors,
                "n_actions": self._n_actions,
                "estimates": _after(count, self._estimates),
                "notes": _after(count, self._notes),
            }
        return update | {
            "step": status.step,
            "elapsed_s": status.elapsed_s,
            "baseline_s": status.baseline_s,
            "duration_s": _number(status.duration_s),
            "problems": list(status.problems),
            "sensors": [_sensor(sensor) for sensor in status.sensors],
            "signals": [thinned(own) for own in blocks if own],
        }

    def _keep(self, block: Block) -> None:
        if block.stream.kind == "truth" or not block.samples.size:
            return
        if (kept := self._blocks.get(block.stream)) and block.end_s < kept[-1][1].start_s:
            self._clear_signals()  # The session has started, and its times with it.
        kept = self._blocks.setdefault(block.stream, deque(maxlen=2000))
        kept.append((self._count, block))
        while kept[0][1].end_s < block.end_s - WINDOW_S:
            kept.popleft()

    def _clear_signals(self) -> None:
        self._blocks.clear()
        self._cleared += 1

    def _note(self, time_s: float, kind: str, words: Iterable[str]) -> None:
        text = " ".join(filter(None, words))[:LONGEST_NOTE]
        self._notes.append((self._count, {"time_s": time_s, "kind": kind, "text": text}))


def thinned(blocks: Sequence[Block]) -> dict[str, Any]:
    """The lowest and highest sample in each bin of time, so spikes stay. A lost sample gives None."""
    stream = blocks[0].stream
    times_s = np.concatenate([one.times_s for one in blocks])
    recent = times_s >= times_s[-1] - WINDOW_S
    times_s, samples = times_s[recent], np.hstack([one.samples for one in blocks])[:, recent]
    firsts = np.flatnonzero(np.diff(np.floor(times_s * BINS_HZ), prepend=-np.inf))
    return {
        "kind": stream.kind,
        "channels": stream.channels,
        "step_s": max(1 / BINS_HZ, 1 / stream.rate_hz),
        "times_s": times_s[firsts].round(4).tolist(),
        "lows": _rows(np.minimum.reduceat(samples, firsts, axis=1)),
        "highs": _rows(np.maximum.reduceat(samples, firsts, axis=1)),
    }


def _after(count: int, numbered: Iterable[tuple[int, T]]) -> list[T]:
    return [value for number, value in numbered if number > count]


def _rows(values: Array) -> list[list[float | None]]:
    return [[_number(value) for value in row] for row in values.tolist()]


def _number(value: float | None) -> float | None:
    """JSON has no NaN."""
    return float(f"{value:.7g}") if value is not None and math.isfinite(value) else None


def _estimate(estimate: Estimate) -> dict[str, Any]:
    return {
        "time_s": estimate.time_s,
        "risk": None if estimate.unavailable else _number(estimate.risk),
        "threshold": _number(estimate.threshold),
        "unavailable": estimate.unavailable,
        "alarming": bool(estimate.alarming),
    }


def _sensor(sensor: SensorStatus) -> dict[str, Any]:
    return {
        "kind": sensor.stream.kind,
        "channels": sensor.stream.channels,
        "unit": UNITS[sensor.stream.kind],
        "rate_hz": _number(sensor.stream.rate_hz),
        "measured_rate_hz": _number(sensor.measured_rate_hz),
        "source": sensor.source,
        "lost": bool(sensor.lost),
        "faults": dict(sensor.faults),
    }
