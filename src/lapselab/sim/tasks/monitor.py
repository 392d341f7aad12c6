"""No task of ours: only the signals, and perhaps another program's markers."""

import math
from typing import ClassVar

from simpy.events import ProcessGenerator

from lapselab.core.brief import Brief
from lapselab.core.flow import HiddenState, Target
from lapselab.core.settings import settings
from lapselab.sim.stage import Stage
from lapselab.sim.tasks.task import LONGEST_S, Task


@settings
class Monitor(Task):
    """A task without stimuli, for watching the signals while the person works in another program.

    It has a baseline and then one block, and offers every action. In a live session, `LslMarkers` can supply
    the other program's trials. It does not wait for the participant's page, where actions are seen and
    heard only once Space has been pressed.

    Parameters
    ----------
    duration_s : float or None
        The length of the whole session in seconds, baseline included. With None, it goes on until it is
        stopped, or for a week at most.
    """

    target: ClassVar[Target] = "drowsiness"
    state: ClassVar[HiddenState] = "drowsiness"
    brief: ClassVar[Brief] = Brief()

    @property
    def usual_baseline_s(self) -> float:
        return max(self.shortest_baseline_s, min(60.0, (self.duration_s or math.inf) / 2))

    def script(self, stage: Stage) -> ProcessGenerator:
        stage.begin("baseline", monotony=1.0)
        yield from stage.wait(stage.baseline_s)
        stage.begin("monitoring", monotony=1.0)
        yield from stage.wait(LONGEST_S)
