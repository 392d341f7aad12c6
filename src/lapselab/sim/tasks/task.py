"""What every task provides."""

from abc import ABC, abstractmethod
from typing import Annotated, ClassVar

from pydantic import Field
from simpy.events import ProcessGenerator

from lapselab.core.brief import Brief
from lapselab.core.flow import Action, HiddenState, Target
from lapselab.core.settings import Share, settings
from lapselab.sim.stage import Stage

LONGEST_S = 7 * 24 * 3600
Duration = Annotated[float, Field(gt=0, le=LONGEST_S)]
TONE, VISUAL = Action(0.0, "tone"), Action(0.0, "visual")


@settings
class Task(ABC):
    """`duration_s` is the whole session, baseline included. Without it, the protocol runs to its end.

    `state` is the part of the hidden state that its errors depend on most.
    """

    duration_s: Duration | None = None
    target: ClassVar[Target] = "workload"
    state: ClassVar[HiddenState] = "workload"
    brief: ClassVar[Brief] = Brief((TONE, VISUAL), subtasks=())
    error_name: ClassVar[str] = "errors"
    has_trials: ClassVar[bool] = False
    shortest_baseline_s: ClassVar[float] = 8.0
    automated_trial_s: ClassVar[float] = 0.0

    @property
    def usual_baseline_s(self) -> float:
        return 60.0

    @property
    def automation(self) -> tuple[tuple[str, ...], float]:
        """The subtasks that are automated from the start, and the share of calls that automation takes."""
        return (), 0.0

    @abstractmethod
    def script(self, stage: Stage) -> ProcessGenerator: ...


@settings
class TrialTask(Task):
    """Automation deals with a share of its subtask's calls, and leaves the rest to the person."""

    automation_reliability: Share = 0.9
    has_trials: ClassVar[bool] = True

    @property
    def automation(self) -> tuple[tuple[str, ...], float]:
        return (), self.automation_reliability
