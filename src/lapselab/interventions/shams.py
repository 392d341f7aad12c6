"""Shams: policies that act by the clock, whatever the person does."""

import math
from collections.abc import Sequence
from dataclasses import replace
from pathlib import Path
from typing import Annotated, ClassVar

from pydantic import Field

from lapselab.core.brief import Brief
from lapselab.core.errors import LapselabError
from lapselab.core.flow import ACTIONS, Action, Estimate, Event
from lapselab.core.protocols import TICK, Policy
from lapselab.core.seeds import Seeds
from lapselab.core.settings import settings
from lapselab.interventions.remedy import OneRemedy
from lapselab.recordings.formats.delimited.table import read_table


@settings
class Timer(OneRemedy):
    """A sham that acts at even intervals, and needs no sensor.

    It counts from the end of the baseline, and stands still while a live session is paused.

    Parameters
    ----------
    every_s : float
        The seconds from one action to the next, at least 1.
    action, subtask, duration_s
        As in `Reactive`.
    """

    every_s: Annotated[float, Field(ge=1)] = 60.0
    reads_estimates: ClassVar[bool] = False
    reads_clock: ClassVar[bool] = True

    def start(self, seeds: Seeds) -> None:
        self._elapsed_s = self._n_given = 0

    def react(self, item: Estimate | Event) -> Sequence[Action]:
        if not _is_tick(item):
            return ()
        self._elapsed_s += 1
        if self._elapsed_s < (self._n_given + 1) * self.every_s - 1e-9:
            return ()
        self._n_given += 1
        return (self.remedy_at(item.time_s),)


@settings
class Yoked(Policy):
    """A sham that gives the actions of an earlier session at their times, and needs no sensor.

    Each comes at the first full second from its time. A pause of a live session puts the rest off, and
    so does a baseline that outlasts the first.

    Parameters
    ----------
    path : str or Path
        The `actions.csv` of one session, or the folder that holds it.
    """

    path: str | Path
    reads_estimates: ClassVar[bool] = False
    reads_clock: ClassVar[bool] = True

    def __post_init__(self) -> None:
        path = Path(self.path).expanduser()
        self._actions = _read_actions(path / "actions.csv" if path.is_dir() else path)
        self.remedy = next((replace(one, time_s=0.0) for one in self._actions), None)

    def adapt(self, brief: Brief) -> None:
        for action in self._actions:
            brief.check(action)

    def start(self, seeds: Seeds) -> None:
        self._now_s, self._n_given = math.nan, 0

    def react(self, item: Estimate | Event) -> Sequence[Action]:
        if not _is_tick(item):
            return ()
        if math.isnan(self._now_s):
            self._now_s = min([item.time_s, *(math.ceil(one.time_s) for one in self._actions[:1])]) - 1
        self._now_s += 1
        due = [one for one in self._actions[self._n_given :] if one.time_s <= self._now_s + 1e-9]
        self._n_given += len(due)
        return due


def _is_tick(item: Estimate | Event) -> bool:
    return isinstance(item, Event) and item.name == TICK


def _read_actions(path: Path) -> list[Action]:
    if not path.is_file():
        raise LapselabError(
            f"policy.path: {path} does not exist. Name the actions.csv of an earlier session."
        )
    try:
        table = read_table(path, ["time_s", "action"], ["subject", "duration_s", "operator", "arm"])
    except LapselabError as error:
        if "no rows" in str(error):  # That session had no action, so neither has its sham.
            return []
        raise
    count = len(table.lines)
    if len({*zip(*(table.cells.get(name, [""] * count) for name in ("operator", "arm")), strict=True)}) > 1:
        raise LapselabError(f"{path} holds the actions of several sessions. Keep the rows of one.")
    durations_s = (
        table.numbers("duration_s", empty=0.0).tolist() if "duration_s" in table.cells else [0.0] * count
    )
    names, subjects = table.words("action").tolist(), table.cells.get("subject", [""] * count)
    actions = list(map(Action, table.numbers("time_s").tolist(), names, subjects, durations_s))
    for row in (row for row, one in enumerate(actions) if one.name not in ACTIONS):
        raise table.refusal(row, "action", f"is none of {', '.join(ACTIONS)}")
    return sorted(actions, key=lambda action: action.time_s)
