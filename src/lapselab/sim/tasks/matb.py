"""The Multi-Attribute Task Battery at three levels (Wang et al. 2012), reduced to calls for attention."""

import math
from typing import ClassVar, Literal, NamedTuple

from simpy.events import ProcessGenerator

from lapselab.core.brief import Brief
from lapselab.core.display import Shape, Text, Visual
from lapselab.core.flow import Action, Stimulus
from lapselab.core.seeds import Seeds
from lapselab.core.settings import Count, Positive, settings
from lapselab.sim.stage import Stage
from lapselab.sim.tasks.presentation import Presentation
from lapselab.sim.tasks.task import TONE, VISUAL, TrialTask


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


class Call(NamedTuple):
    key: str
    choice: str
    shown: tuple[Visual, ...]


def _label(text: str, x: float = 0.0) -> Text:
    return Text(text, x=x, y=-0.27, size=0.06)


def _low_tank(x: float) -> tuple[Visual, ...]:
    return Shape("square", "black", x=x, size=0.3), Text("LOW", "orange", x=x, size=0.09)


PANELS: dict[str, tuple[Visual, ...]] = {
    "monitoring": (
        *(Shape("ring", "grey", x=x, size=0.24) for x in (-0.3, 0.3)),
        _label("1", -0.3),
        _label("2", 0.3),
    ),
    "tracking": (Shape("frame", "grey", size=0.3), Shape("cross", "grey", size=0.08), _label("←   →")),
    "communications": (Text("You are NASA 504", "grey", y=0.2, size=0.06), _label("Y accept     N dismiss")),
    "resources": (
        *(Shape("square", "green", x=x, size=0.3) for x in (-0.3, 0.3)),
        _label("A", -0.3),
        _label("B", 0.3),
    ),
}
CALLS = {
    "monitoring": (
        Call("1", "light 1", (Shape("circle", "red", x=-0.3, size=0.24),)),
        Call("2", "light 2", (Shape("circle", "red", x=0.3, size=0.24),)),
    ),
    "tracking": (
        Call("arrowleft", "steer left", (Shape("circle", "yellow", x=0.4, size=0.09),)),
        Call("arrowright", "steer right", (Shape("circle", "yellow", x=-0.4, size=0.09),)),
    ),
    "communications": (
        Call("y", "accept", (Text("NASA 504, tune to 126.5", "yellow", size=0.09),)),
        Call("n", "dismiss", (Text("NASA 405, tune to 126.5", "yellow", size=0.09),)),
    ),
    "resources": (Call("a", "fill A", _low_tank(-0.3)), Call("b", "fill B", _low_tank(0.3))),
}
"""Each subtask calls for one of two answers."""


@settings
class Matb(TrialTask):
    """The Multi-Attribute Task Battery at three levels of workload, after Wang et al. 2012.

    A resting baseline is followed by rounds of one block for each level, in random order. The four subtasks
    are reduced to calls for attention, which come at random times, queue for one person, and have deadlines.
    The paper gives no rates for them, so these are assumed. The live page shows the same calls. It is not
    NASA's MATB-II: there is no continuous tracking, and the radio is text.

    Parameters
    ----------
    duration_s : float or None
        The length of the whole session in seconds, baseline included. With None, the protocol runs to its
        end.
    automation_reliability : float
        The probability that automation deals with a trial of a subtask that it has taken over. The other
        trials are left to the person.
    n_rounds : int
        The number of rounds, each of three blocks.
    block_s : float
        The length of a block, in seconds.
    automated : tuple of {"monitoring", "tracking", "communications", "resources"}
        The subtasks that are automated throughout. No policy can hand them back.
    """

    n_rounds: Count = 1
    block_s: Positive = 300.0
    automated: tuple[Literal["monitoring", "tracking", "communications", "resources"], ...] = ()
    brief: ClassVar[Brief] = Brief(
        (
            Action(0.0, "automate", "tracking", 30.0),
            Action(0.0, "more_time", duration_s=30.0),
            Action(0.0, "confirm", duration_s=30.0),
            TONE,
            VISUAL,
            Action(0.0, "break", duration_s=20.0),
        ),
        subtasks=tuple(SUBTASKS),
        pause_s=0.0,
    )

    @property
    def usual_baseline_s(self) -> float:
        return min(60.0, (self.duration_s or math.inf) / 2)

    @property
    def automation(self) -> tuple[tuple[str, ...], float]:
        return self.automated, self.automation_reliability

    @property
    def presentation(self) -> Presentation:
        return Presentation(
            "Look after four panels",
            (
                "After a quiet baseline, the panels call for you, often several at once. Answer each call "
                "before its bar runs out.",
                "Monitoring: press the number of the light that comes on. Tracking: steer the dot back to "
                "the centre. Communications: accept a call to NASA 504, and dismiss any other. Resources: "
                "fill the tank that is low.",
                "A panel with a blue frame is automated. Automation can miss a call, which is then yours.",
            ),
            {call.key: call.choice for calls in CALLS.values() for call in calls},
            feedback="outcome",
            feedback_s=0.8,
            panels=PANELS,
        )

    def script(self, stage: Stage) -> ProcessGenerator:
        stage.begin("baseline")
        yield from stage.wait(stage.baseline_s)
        order = stage.seeds.stream("levels")
        levels = [level for _ in range(self.n_rounds) for level in order.permutation(3).tolist()]
        first_index, running = 0, []
        for block, level in enumerate(levels):
            name, demand = list(LEVELS.items())[level]
            stage.begin(name, demand, monotony=0.3, level=level, shares=_shares(level))
            calls = self._calls(stage.seeds, block, level)
            sides = stage.seeds.stream("answers", block).integers(2, size=len(calls)).tolist()
            running += [
                stage.spawn(_call(stage, first_index + i, *call, sides[i])) for i, call in enumerate(calls)
            ]
            first_index += len(calls)
            yield stage.spawn(stage.wait(self.block_s))
            if stage.time_is_up:
                break
        yield stage.env.all_of(running)

    def _calls(self, seeds: Seeds, block: int, level: int) -> list[tuple[float, str]]:
        """Drawn beforehand, so that every arm faces the same calls."""
        calls = []
        for name, subtask in SUBTASKS.items():
            rng, delay_s = seeds.stream(f"calls {name}", block), 0.0
            while (delay_s := delay_s + rng.gamma(3, subtask.mean_gaps_s[level] / 3)) < self.block_s:
                calls.append((delay_s, name))
        return sorted(calls)


def _call(stage: Stage, index: int, delay_s: float, name: str, side: int) -> ProcessGenerator:
    effort, deadline_s, _ = SUBTASKS[name]
    yield from stage.wait(delay_s)
    call, wrong = CALLS[name][side], (CALLS[name][1 - side].choice,)
    yield from stage.trial(
        Stimulus(index, "matb", call.choice, wrong, name, 0.0, effort, deadline_s, name, shown=call.shown)
    )


def _shares(level: int) -> dict[str, float]:
    work = {name: one.effort / one.mean_gaps_s[level] for name, one in SUBTASKS.items()}
    return {name: part / sum(work.values()) for name, part in work.items()}
