"""What every task provides."""

from abc import ABC, abstractmethod
from typing import Annotated, ClassVar

from pydantic import Field
from simpy.events import ProcessGenerator

from lapselab.core.flow import Target
from lapselab.core.settings import settings
from lapselab.sim.stage import Stage

LONGEST_S = 7 * 24 * 3600
Duration = Annotated[float, Field(gt=0, le=LONGEST_S)]


@settings
class Task(ABC):
    """`duration_s` is the whole session, baseline included. Without it, the protocol runs to its end."""

    duration_s: Duration | None = None
    target: ClassVar[Target] = "workload"
    error_name: ClassVar[str] = "errors"
    has_trials: ClassVar[bool] = True
    shortest_baseline_s: ClassVar[float] = 8.0

    @property
    def usual_baseline_s(self) -> float:
        return 60.0

    @abstractmethod
    def script(self, stage: Stage) -> ProcessGenerator: ...
