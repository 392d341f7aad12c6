"""The data sets that `train` and `evaluate` can use."""

from abc import ABC, abstractmethod
from collections.abc import Sequence
from dataclasses import dataclass
from pathlib import Path
from typing import Annotated, ClassVar

from pydantic import Field

from lapselab.core.errors import LapselabError
from lapselab.core.flow import Kind, Stream, Target
from lapselab.core.seeds import Seeds
from lapselab.core.settings import settings
from lapselab.experiments.sessions import Session, SimulatedSession
from lapselab.sim.session import Scenario


@dataclass(frozen=True)
class Request:
    """What a command asks of a data set. Recorded sets ignore what concerns the simulation."""

    scenario: Scenario
    target: Target | None
    n_people: int
    seed: int
    cohort: str
    task_name: str
    kinds: Sequence[Kind]


class DataSet(ABC):
    """`check` sets what the reports say of it. `people` is real, simulated or partly simulated."""

    usual_folds: ClassVar[int | None] = None
    name: str
    target: Target
    baseline_s: float
    people = "real"
    caveat = ""
    warnings: Sequence[str] = ()
    class_names: Sequence[str] = ()
    files: Sequence[Path] = ()

    @abstractmethod
    def check(self, request: Request) -> tuple[Stream, ...]:
        """Refuse what cannot work, before any long work, and return the streams that sessions will have."""

    @abstractmethod
    def sessions(self, request: Request) -> Sequence[Session]: ...


@settings
class Simulated(DataSet):
    """People doing the chosen task with no interventions, each on `n_days` days."""

    n_days: Annotated[int, Field(ge=1, le=100)] = 1
    usual_folds: ClassVar[int | None] = 5
    people = "simulated"
    caveat = "This is a result about the operator model, not about people."

    def check(self, request: Request) -> tuple[Stream, ...]:
        scenario = request.scenario
        self.target, self.baseline_s = simulated_target(scenario, request.target), scenario.baseline_end_s
        scenario.check()
        self.name = f"simulated {request.task_name}"
        return tuple(scenario.streams)

    def sessions(self, request: Request) -> Sequence[Session]:
        return [
            SimulatedSession(request.scenario, Seeds(request.seed, person, day, request.cohort), self.target)
            for person in range(request.n_people)
            for day in range(self.n_days)
        ]


def simulated_target(scenario: Scenario, wanted: Target | None) -> Target:
    if wanted == "error" and not scenario.task.has_trials:
        raise LapselabError("target=error needs a task with responses: driving, stroop, matb or typing.")
    return wanted or scenario.task.target
