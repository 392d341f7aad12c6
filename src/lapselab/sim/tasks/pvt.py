"""The psychomotor vigilance test. It uses public names alone, so it can be copied as a start for a task."""

import itertools
from typing import Annotated, ClassVar

from pydantic import Field
from simpy.events import ProcessGenerator

import lapselab as ll

GAP_S = (2.0, 10.0)
FALSE_START_S = 0.1
DEADLINE_S = 30.0
# Written by tools/fit_defaults.py.
SKILL = ll.Skill(
    "pvt",
    motor_s=0.213,
    decision_s=0.135,
    motor_sd=0.0705,
    decision_sd=0.043,
    rate_spread=0.813,
    drowsy_slowing=0.353,
)
DEMAND = 0.387


@ll.settings
class Pvt(ll.TrialTask):
    """The psychomotor vigilance test (PVT): ten minutes of pressing a key as soon as a counter starts.

    It follows a resting baseline. The counter starts 2 to 10 s after the last response. A response that is
    slower than `lapse_s` is a lapse, one within 0.1 s is wrong, and after 30 s the trial is a time-out.

    Parameters
    ----------
    duration_s : float
        The length of the whole session in seconds, baseline included.
    automation_reliability : float
        It has no effect, since the test offers no automation.
    lapse_s : float
        The limit for a lapse, in seconds.
    skill : Skill
        How quickly simulated people respond. The default is fitted to Xiang et al.'s (OpenNeuro ds004902).
    demand : float
        How hard the work is for them, from 0 to 1. It is fitted with the skill.
    """

    duration_s: Annotated[float, Field(gt=0, le=24 * 3600)] = 660.0
    lapse_s: Annotated[float, Field(gt=FALSE_START_S, lt=DEADLINE_S)] = 0.5
    skill: ll.Skill = SKILL
    demand: Annotated[float, Field(gt=0, le=1)] = DEMAND
    target: ClassVar = "drowsiness"
    state: ClassVar = "drowsiness"
    brief: ClassVar = ll.Brief(
        (ll.Action(0.0, "tone"), ll.Action(0.0, "visual"), ll.Action(0.0, "break", duration_s=30.0)),
        subtasks=(),
    )
    error_name: ClassVar = "lapses"

    @property
    def usual_baseline_s(self) -> float:
        return min(60.0, self.duration_s / 2)

    @property
    def presentation(self) -> ll.Presentation:
        return ll.Presentation(
            "Stop the counter",
            (
                "After a quiet baseline, a red counter starts every few seconds.",
                "Press Space as soon as you see it, but not before. Its last value is your reaction time.",
            ),
            {"space": "stop"},
            feedback="time",
            feedback_s=1.0,
        )

    def script(self, stage: ll.Stage) -> ProcessGenerator:
        stage.begin("baseline", level=0)
        yield from stage.wait(stage.baseline_s)
        stage.begin("test", demand=self.demand, monotony=1.0, level=1)
        counter = (ll.Shape("counter", "red"),)
        for index in itertools.count():
            yield from stage.wait(stage.seeds.stream("gap", index).uniform(*GAP_S))
            stimulus = ll.Stimulus(index, self.skill, "stop", deadline_s=DEADLINE_S, shown=counter)
            yield from stage.trial(stimulus, self.lapse_s, earliest_s=FALSE_START_S)
