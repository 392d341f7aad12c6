"""The Stroop test under three timers (Hu et al. 2015)."""

import itertools
import math
from typing import Annotated, ClassVar

from pydantic import Field
from simpy.events import ProcessGenerator

from lapselab.core.flow import Stimulus, Target
from lapselab.core.seeds import Seeds
from lapselab.core.settings import Count, NonNegative, Positive, settings
from lapselab.sim.stage import Stage
from lapselab.sim.tasks.task import Task

COLOURS = ("red", "green", "blue")
DEMANDS = {"congruent": 0.45, "incongruent": 0.65}
FEEDBACK_S = 0.5


@settings
class Stroop(Task):
    """A resting baseline, then congruent and incongruent questions for each timer, with rests between.

    The answer is the colour of the ink. A time-out is an error.
    """

    timers_s: Annotated[tuple[Positive | None, ...], Field(min_length=1)] = (None, 3.0, 1.5)
    n_questions: Count = 20
    rest_s: NonNegative = 120.0
    target: ClassVar[Target] = "stress"

    @property
    def usual_baseline_s(self) -> float:
        return min(180.0, (self.duration_s or math.inf) / 2)

    def script(self, stage: Stage) -> ProcessGenerator:
        indices = itertools.count()
        for number, timer_s in enumerate(self.timers_s):
            stage.begin("rest" if number else "baseline", level=0)
            yield from stage.wait(self.rest_s if number else stage.baseline_s)
            for condition, demand in DEMANDS.items():
                stage.begin(f"timer_{timer_s:g}s" if timer_s else "no_timer", demand=demand, level=1)
                for index in itertools.islice(indices, self.n_questions):
                    yield from stage.trial(_question(stage.seeds, index, condition, timer_s or math.inf))
                    yield from stage.wait(FEEDBACK_S)


def _question(seeds: Seeds, index: int, condition: str, deadline_s: float) -> Stimulus:
    ink, word, other = (COLOURS[i] for i in seeds.stream("question", index).permutation(3))
    if condition == "congruent":
        return Stimulus(index, "colour", ink, (word, other), condition, deadline_s=deadline_s)
    # The likely mistake is to read the word.
    return Stimulus(index, "colour", ink, (word,), condition, conflict=1.0, deadline_s=deadline_s)
