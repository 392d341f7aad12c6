"""What the participant's page shows and plays. It is never told a signal or an estimate."""

import math
from collections import deque
from typing import Any

from lapselab.core.flow import (
    HELD,
    PAUSE,
    RESUMED,
    TIMED,
    WARNINGS,
    Action,
    Event,
    Item,
    Phase,
    Stimulus,
    Trial,
)
from lapselab.live.keyboard import Prompt
from lapselab.live.layouts import Layout
from lapselab.live.status import Status
from lapselab.sim.participant import Written

FRESH_S = 3.0
"""A page that was cut off does not play the sounds that it missed, once they are this old."""


class Screen:
    def __init__(self, layout: Layout) -> None:
        self._layout = layout
        self.status = Status("checking", 0.0, 0.0, None)
        self.held_since_s: float | None = None
        self._phase, self._held_s = Phase(0.0, ""), 0.0
        self._last: Trial | None = None
        self._until_s: dict[str, float] = {}
        self._automated: set[str] = set()
        self._cues: deque[tuple[int, float, str]] = deque(maxlen=8)

    def __call__(self, item: Item) -> None:
        if isinstance(item, Trial):
            self._last = item
        elif isinstance(item, Action):
            self._deliver(item)
        elif isinstance(item, Phase) and item.name not in (PAUSE, self._phase.name):
            self._begin(item)
        elif isinstance(item, Event) and item.name == HELD and self.held_since_s is None:
            self.held_since_s = item.time_s
        elif isinstance(item, Event) and item.name == RESUMED and self.held_since_s is not None:
            self._held_s, self.held_since_s = self._held_s + item.time_s - self.held_since_s, None

    def show(self, status: Status, now_s: float) -> None:
        self.status = status
        if status.step == "finished":
            self._begin(Phase(now_s, ""))

    def state(self, prompt: Prompt | None, now_s: float) -> dict[str, Any]:
        aids = [name for name, until_s in self._until_s.items() if until_s > now_s]
        view, left_s = self._view(prompt is not None, now_s)
        return {
            "view": view,
            "left_s": None if left_s is None else max(0, math.ceil(left_s)),
            "block": self._phase.name,
            "caption": self._layout.captions.get(self._phase.name, ""),
            "eyes_closed": self._phase.eyes_closed,
            "aids": aids + ["automate"] * bool(self._automated),
            "cues": [(number, name) for number, time_s, name in self._cues if now_s - time_s < FRESH_S],
            "prompt": prompt
            and _drawn(prompt.stimulus) | {"showing": prompt.showing, "picked": prompt.picked},
            "last": self._last and _drawn(self._last.stimulus) | {"outcome": self._last.outcome},
        }

    def _view(self, asking: bool, now_s: float) -> tuple[str, float | None]:
        """Its name, and the time that is left of it. A break waits for the trial under way."""
        if self.status.step in ("checking", "finished"):
            return self.status.step, None
        if self.held_since_s is not None:
            return "paused", None
        if not asking and (left_s := self._until_s.get("break", 0.0) - now_s) > 0:
            return "break", left_s
        if self._layout.scene == "plain":
            return "rest", None
        if self._phase.demand:
            return "task", None
        length_s = self._layout.rests_s.get(self._phase.name, self.status.baseline_s)
        return "rest", self._phase.time_s + length_s + self._held_s - now_s

    def _begin(self, phase: Phase) -> None:
        if phase.eyes_closed != self._phase.eyes_closed:
            self._cue(phase.time_s, "close_eyes" if phase.eyes_closed else "open_eyes")
        elif phase.eyes_closed and phase.demand:
            self._cue(phase.time_s, "begin")
        self._phase, self._held_s, self._last = phase, 0.0, None

    def _deliver(self, action: Action) -> None:
        if action.name in WARNINGS:
            self._cue(action.time_s, action.name)
        elif action.name in TIMED:
            self._until_s[action.name] = max(self._until_s.get(action.name, 0.0), action.end_s)
        elif action.name == "automate":
            self._automated.add(action.subject)
        elif action.name == "hand_back":
            self._automated.discard(action.subject)

    def _cue(self, time_s: float, name: str) -> None:
        self._cues.append((self._cues[-1][0] + 1 if self._cues else 1, time_s, name))


def _drawn(stimulus: Stimulus) -> dict[str, Any]:
    text, position = (stimulus.text, stimulus.position) if isinstance(stimulus, Written) else ("", 0)
    return {
        "index": stimulus.index,
        "answer": stimulus.answer,
        "text": text,
        "position": position,
        "deadline_s": stimulus.deadline_s if math.isfinite(stimulus.deadline_s) else None,
        "confirm": stimulus.confirm,
    }
