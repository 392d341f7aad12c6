"""The Multi-Attribute Task Battery at three levels (Wang et al. 2012), reduced to calls for attention."""

import math
from typing import Literal, NamedTuple

from simpy.events import ProcessGenerator

from lapselab.core.errors import unknown_name
from lapselab.core.flow import Action, Stimulus
from lapselab.core.settings import Count, Positive, Share, settings
from lapselab.sim.stage import Stage
from lapselab.sim.tasks.task import Task


class Subtask(NamedTuple):
    effort: float
    deadline_s: float
    mean_gaps_s: tuple[float, float, float]


# The paper gives no event rates. These are assumed: they fill about 20, 55 and 80% of a person's time.
SUBTASKS = {
    "monitoring": Subtask(1.0, 6.0, (30.0, 11.0, 7.0)),
    "tracking": Subtask(0.8, 4.0, (8.0, 3.8, 2.6)),
    "communications": Subtask(3.0, 15.0, (80.0, 24.0, 16.0)),
    "resources": Subtask(2.0, 12.0, (50.0, 17.0, 11.0)),
}
LEVELS = {"low": 0.35, "medium": 0.55, "high": 0.75}


@settings
class Matb(Task):
    """A resting baseline, then rounds of one block per level, in random order.

    The four subtasks call at their own times and queue for one person. The actions `automate` and
    `hand_back` move a subtask. Automation deals with a share of its calls and leaves the rest.
    """

    n_rounds: Count = 1
    block_s: Positive = 300.0
    automated: tuple[Literal["monitoring", "tracking", "communications", "resources"], ...] = ()
    automation_reliability: Share = 0.9

    @property
    def usual_baseline_s(self) -> float:
        return min(60.0, (self.duration_s or math.inf) / 2)

    def script(self, stage: Stage) -> ProcessGenerator:
        return _Shift(self, stage).script()


class _Shift:
    def __init__(self, task: Matb, stage: Stage) -> None:
        self._task, self._stage = task, stage
        self._automated: set[str] = set(task.automated)
        self._level: int | None = None
        stage.on_action = self._on_action

    def script(self) -> ProcessGenerator:
        stage, task = self._stage, self._task
        stage.begin("baseline")
        yield from stage.wait(stage.baseline_s)
        order = stage.seeds.stream("levels")
        first_index = 0
        for block in range(3 * task.n_rounds):
            if block % 3 == 0:
                levels = order.permutation(3).tolist()
            self._level = levels[block % 3]
            self._begin()
            calls = self._calls(block, levels[block % 3])
            running = [stage.spawn(self._call(first_index + i, *call)) for i, call in enumerate(calls)]
            first_index += len(calls)
            yield stage.spawn(stage.wait(task.block_s))
            if stage.time_is_up:
                break
        yield stage.env.all_of(running)

    def _calls(self, block: int, level: int) -> list[tuple[float, str]]:
        """Drawn beforehand, so that every arm faces the same calls."""
        calls = []
        for name, subtask in SUBTASKS.items():
            luck, delay_s = self._stage.seeds.stream(f"calls {name}", block), 0.0
            while (delay_s := delay_s + luck.gamma(3, subtask.mean_gaps_s[level] / 3)) < self._task.block_s:
                calls.append((delay_s, name))
        return sorted(calls)

    def _call(self, index: int, delay_s: float, name: str) -> ProcessGenerator:
        stage, subtask = self._stage, SUBTASKS[name]
        yield from stage.wait(delay_s)
        stimulus = Stimulus(index, "matb", "right", ("wrong",), name, 0.0, subtask.effort, subtask.deadline_s)
        if (
            name in self._automated
            and stage.seeds.stream("automation", index).random() < self._task.automation_reliability
        ):
            stage.automated(stimulus)
        else:
            yield from stage.trial(stimulus)

    def _on_action(self, action: Action) -> None:
        if action.name not in ("automate", "hand_back"):
            return
        if action.subject not in SUBTASKS:
            raise unknown_name("subtask", action.subject, SUBTASKS)
        (self._automated.add if action.name == "automate" else self._automated.discard)(action.subject)
        self._begin()

    def _begin(self) -> None:
        """Demand is the level's, less the share of the work that automation takes."""
        if self._level is None:
            return
        work = {name: one.effort / one.mean_gaps_s[self._level] for name, one in SUBTASKS.items()}
        taken = self._task.automation_reliability * sum(work[name] for name in sorted(self._automated))
        name, demand = list(LEVELS.items())[self._level]
        self._stage.begin(name, demand * (1 - taken / sum(work.values())), monotony=0.3, level=self._level)
