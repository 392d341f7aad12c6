"""The arrow flanker task. It uses public names alone, so it can be copied as a start for a task."""

import itertools
import math
from typing import Annotated, ClassVar

from pydantic import Field
from simpy.events import ProcessGenerator

import lapselab as ll

ANGLES_DEG = {"left": 180.0, "right": 0.0}
KINDS = tuple(itertools.product(ANGLES_DEG, ("congruent", "incongruent")))
GAP_S = (1.5, 2.5)
# Written by tools/fit_defaults.py.
SKILL = ll.Skill(
    "flanker",
    motor_s=0.248,
    decision_s=0.179,
    margin=3.02,
    slips=0.00932,
    capture=0.36,
    capture_slowing=1.15,
    motor_sd=0.0892,
    decision_sd=0.143,
    rate_spread=0.225,
    conflict_slowing=0.904,
    haste_lowering=0.573,
    novice_ratio=1.08,
    novice_sd=0.07,
)


@ll.settings
class Flanker(ll.TrialTask):
    """The arrow flanker task, after Balzus et al. 2022: say where the middle one of five arrows points.

    A resting baseline is followed by 480 trials in blocks, with rests between. In half of a block's trials,
    in random order, the other arrows point the other way. A wrong key and a time-out are errors. The blocks,
    the rests and the gap of 1.5 to 2.5 s before each trial are assumed.

    Parameters
    ----------
    duration_s : float or None
        The length of the whole session in seconds, baseline included. With None, the protocol runs to its
        end.
    automation_reliability : float
        It has no effect, since the task offers no automation.
    n_blocks : int
        The number of blocks.
    n_trials : int
        The number of trials in each. A multiple of 4 balances sides and conditions.
    rest_s : float
        The rest between two blocks, in seconds.
    deadline_s : float
        The time limit for an answer, in seconds.
    skill : Skill
        How quickly and accurately simulated people respond. The default is fitted to that study's.
    """

    n_blocks: Annotated[int, Field(ge=1)] = 6
    n_trials: Annotated[int, Field(ge=1)] = 80
    rest_s: Annotated[float, Field(ge=0)] = 30.0
    deadline_s: Annotated[float, Field(gt=0)] = 0.8
    skill: ll.Skill = SKILL
    target: ClassVar = "error"
    state: ClassVar = "distracted"
    brief: ClassVar = ll.Brief(
        (
            ll.Action(0.0, "more_time", duration_s=10.0),
            ll.Action(0.0, "tone"),
            ll.Action(0.0, "visual"),
            ll.Action(0.0, "break", duration_s=20.0),
        ),
        subtasks=(),
        pause_s=0.0,
    )

    @property
    def usual_baseline_s(self) -> float:
        return min(60.0, (self.duration_s or math.inf) / 2)

    @property
    def presentation(self) -> ll.Presentation:
        return ll.Presentation(
            "Follow the middle arrow",
            (
                "After a quiet baseline, five arrows appear, one above the other. Press the arrow key that "
                "points the same way as the middle one, and ignore the others.",
                "Be as quick and as accurate as you can.",
            ),
            {"arrowleft": "left", "arrowright": "right"},
            captions={"baseline": "Sit still and look at the cross.", "rest": "Rest."},
            rests_s={"rest": self.rest_s},
            n_trials=self.n_blocks * self.n_trials,
        )

    def script(self, stage: ll.Stage) -> ProcessGenerator:
        for block in range(self.n_blocks):
            stage.begin("rest" if block else "baseline", level=0)
            yield from stage.wait(self.rest_s if block else stage.baseline_s)
            stage.begin(f"block_{block + 1}", demand=0.45, monotony=0.3, level=1)
            rng = stage.seeds.stream("block", block)
            order, gaps_s = rng.permutation(self.n_trials).tolist(), rng.uniform(*GAP_S, self.n_trials)
            for place, gap_s in enumerate(gaps_s.tolist()):
                yield from stage.wait(gap_s)
                yield from stage.trial(self._arrows(block * self.n_trials + place, *KINDS[order[place] % 4]))

    def _arrows(self, index: int, side: str, condition: str) -> ll.Stimulus:
        other = "left" if side == "right" else "right"
        flank = side if condition == "congruent" else other
        shown = tuple(
            ll.Shape("arrow", angle_deg=ANGLES_DEG[flank if row else side], y=0.055 * row, size=0.05)
            for row in range(-2, 3)
        )
        conflict = float(flank != side)
        return ll.Stimulus(
            index, self.skill, side, (other,), condition, conflict, deadline_s=self.deadline_s, shown=shown
        )
