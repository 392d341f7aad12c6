"""Simulated people as a data set."""

from dataclasses import field, replace
from functools import partial
from typing import Annotated

from pydantic import Field, GetPydanticSchema
from pydantic_core.core_schema import any_schema

from lapselab.core.errors import LapselabError
from lapselab.core.flow import Target
from lapselab.core.seeds import Seeds
from lapselab.core.settings import settings
from lapselab.experiments.checks import check_simulable
from lapselab.experiments.config import People, Seed
from lapselab.experiments.data.base import DataSet, OpenData, Request, Summary
from lapselab.experiments.data.sessions import SimulatedSession
from lapselab.experiments.description import name_of
from lapselab.sim.session import Scenario

CAVEAT = "This is a result about the operator model, not about people."
USUAL_FOLDS = 5
AS_GIVEN = GetPydanticSchema(lambda *_: any_schema())


@settings
class Simulated(DataSet):
    """A data set of simulated people who do a task with no interventions.

    `train` draws other people than `evaluate` and `to_epochs` do, and a study others again, so a model is
    never tested on its own training people.

    Parameters
    ----------
    scenario : Scenario
        The task, operator model, devices and stressors. The command line fills it in from its own settings.
    n_operators : int
        How many people.
    n_days : int
        Sessions of each person, on different days.
    seed : int or None
        Names the people. None takes the seed of the function that is given the data.

    Notes
    -----
    The label for `workload` is the block's level, if the task has levels. For another state it is whether the
    hidden level averaged over 0.5 in the last 4 s. For `error` it is each trial's outcome.
    """

    scenario: Annotated[Scenario | None, AS_GIVEN] = field(default=None, kw_only=False)
    n_operators: People = 20
    n_days: Annotated[int, Field(ge=1, le=100)] = 1
    seed: Seed | None = None

    def __post_init__(self) -> None:
        if self.scenario is not None:
            check_simulable(self.scenario)

    def open(self, request: Request) -> OpenData:
        scenario = check_simulable(self.scenario)
        scenario = replace(scenario, baseline_s=request.baseline_s or scenario.baseline_s)
        target = simulated_target(scenario, request.target)
        scenario.check()
        name = f"simulated {request.task_name or name_of(scenario.task)}"
        return OpenData(
            Summary(name, target, scenario.baseline_end_s, "simulated", CAVEAT),
            tuple(scenario.streams),
            partial(self._sessions, scenario, target, request),
            scenario=scenario,
            usual_folds=USUAL_FOLDS,
        )

    def _sessions(self, scenario: Scenario, target: Target, request: Request) -> list[SimulatedSession]:
        seed = request.seed if self.seed is None else self.seed
        return [
            SimulatedSession(scenario, Seeds(seed, person, day, request.cohort), target)
            for person in range(self.n_operators)
            for day in range(self.n_days)
        ]


def simulated_target(scenario: Scenario, wanted: Target | None) -> Target:
    if wanted == "error" and not scenario.task.has_trials:
        raise LapselabError("target=error needs a task with responses, such as driving or stroop.")
    return wanted or scenario.task.target
