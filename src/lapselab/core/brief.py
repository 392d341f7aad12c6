"""What a task tells a policy: the actions that it offers, and their usual sizes."""

from collections.abc import Mapping
from dataclasses import dataclass, field, replace

from lapselab.core.errors import LapselabError, unknown_name
from lapselab.core.flow import ACTIONS, TIMED, WARNINGS, Action

ANY_ACTION = (
    *(Action(0.0, name) for name in WARNINGS),
    *(Action(0.0, name, duration_s=30.0) for name in TIMED),
    Action(0.0, "automate", "task", 60.0),
)
PRICES = {"tone": 0.5, "visual": 0.4, "break": 1.5, "more_time": 0.2, "confirm": 0.2, "automate": 1.0}


@dataclass(frozen=True)
class Brief:
    """`offered` holds each action with its usual subject and length. The first is the task's usual remedy.

    `prices` says how many errors an action must prevent to be worth its trouble, when errors on later
    trials count `later_weight` each. That is low where a warning can still save a trial under way.
    The defaults are for a recording, where nobody receives the actions.
    """

    offered: tuple[Action, ...] = ANY_ACTION
    subtasks: tuple[str, ...] = ("task",)
    pause_s: float = 10.0
    budget_per_h: float = 60.0
    later_weight: float = 1.0
    prices: Mapping[str, float] = field(default_factory=lambda: PRICES)

    def action(
        self, name: str | None = None, subject: str | None = None, duration_s: float | None = None
    ) -> Action:
        """The usual form of an action, with any changes. Raises LapselabError if the task has none."""
        usual = self._usual(name or self.offered[0].name)
        action = replace(usual, subject=subject or usual.subject, duration_s=duration_s or usual.duration_s)
        self.check(action)
        return action

    def check(self, action: Action) -> None:
        name = action.name
        usual = self._usual("automate" if name == "hand_back" else name)
        if usual.subject and action.subject not in self.subtasks:
            raise unknown_name("subtask", action.subject, self.subtasks)
        if action.subject and not usual.subject:
            raise LapselabError(f"The action {name} takes no subtask.")
        lasts = 0 < action.duration_s < float("inf")
        if name in TIMED and not lasts:
            raise LapselabError(f"The action {name} needs a duration_s above 0.")
        if action.duration_s and not (lasts and name in (*TIMED, "automate")):
            raise LapselabError(f"The action {name} cannot last {action.duration_s:g} s.")

    def _usual(self, name: str) -> Action:
        if name not in ACTIONS:
            raise unknown_name("action", name, ACTIONS)
        for action in self.offered:
            if action.name == name:
                return action
        offered = ", ".join(action.name for action in self.offered)
        raise LapselabError(f"This task has no action {name}. It offers: {offered}.")
