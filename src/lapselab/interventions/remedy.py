"""The base of policies that have one action to give."""

from dataclasses import replace

from lapselab.core.brief import Brief
from lapselab.core.flow import Action
from lapselab.core.protocols import Policy
from lapselab.core.settings import Positive, settings


@settings
class OneRemedy(Policy):
    """Whatever is None is the task's usual."""

    action: str | None = None
    subtask: str | None = None
    duration_s: Positive | None = None

    def __post_init__(self) -> None:
        self.brief = Brief()

    def adapt(self, brief: Brief) -> None:
        self.brief, self.remedy = brief, brief.action(self.action, self.subtask, self.duration_s)

    def remedy_at(self, time_s: float) -> Action:
        return replace(
            self.remedy or self.brief.action(self.action, self.subtask, self.duration_s), time_s=time_s
        )
