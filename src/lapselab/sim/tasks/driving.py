"""Event-related lane keeping (Wang et al. 2014), by hand and under partial automation."""

import itertools
import math
import statistics
from dataclasses import replace
from typing import Annotated, ClassVar

from pydantic import Field
from simpy.events import ProcessGenerator

from lapselab.core.brief import Brief
from lapselab.core.errors import LapselabError
from lapselab.core.flow import Action, HiddenState, Stimulus, Target
from lapselab.core.settings import settings
from lapselab.sim.stage import Stage
from lapselab.sim.tasks.presentation import Presentation
from lapselab.sim.tasks.task import TONE, VISUAL, Duration, TrialTask

GAP_S = (8.0, 12.0)


@settings
class Driving(TrialTask):
    """The event-related lane-keeping task of Wang et al. 2014.

    The car drifts left or right, 8 to 12 s after the last correction, until the driver steers. A lapse is a
    reaction time over `lapse_ratio` times the alert one, which is the mean in the baseline. No policy acts
    during the baseline, so every arm judges a driver by the same limit.

    Parameters
    ----------
    duration_s : float
        The length of the whole session in seconds, baseline included.
    automation_reliability : float
        The probability that automation deals with a trial of a subtask that it has taken over. The other
        trials are left to the person.
    lapse_ratio : float
        The limit for a lapse, as a multiple of the alert reaction time. It must be above 1.
    """

    duration_s: Duration = 3600.0
    lapse_ratio: Annotated[float, Field(gt=1)] = 3.0
    target: ClassVar[Target] = "drowsiness"
    state: ClassVar[HiddenState] = "drowsiness"
    brief: ClassVar[Brief] = Brief(
        (
            TONE,
            VISUAL,
            Action(0.0, "break", duration_s=30.0),
            Action(0.0, "more_time", duration_s=60.0),
            Action(0.0, "automate", "steering", 60.0),
        ),
        subtasks=("steering",),
        later_weight=0.15,
        prices={"tone": 0.15, "visual": 0.125, "break": 0.5, "more_time": 0.1, "automate": 0.5},
    )
    automated_trial_s: ClassVar[float] = 0.7
    error_name: ClassVar[str] = "lapses"
    shortest_baseline_s: ClassVar[float] = GAP_S[1]

    @property
    def usual_baseline_s(self) -> float:
        """The baseline's length in seconds: a fifth of the drive, within the paper's 1 to 5 minutes."""
        return min(300.0, max(60.0, self.duration_s // 5))

    @property
    def presentation(self) -> Presentation:
        return Presentation(
            "Keep the car in its lane",
            (
                "Now and then the car drifts to one side. Steer back as soon as you notice.",
                "If it drifts left, press the right arrow. If it drifts right, press the left arrow.",
            ),
            # A choice names the drift that the key corrects.
            {"arrowleft": "right", "arrowright": "left"},
            scene="road",
        )

    def script(self, stage: Stage) -> ProcessGenerator:
        alert_rts_s: list[float] = []
        lapse_s = math.inf
        stage.begin(block := "baseline", demand=0.15, monotony=1.0)
        for index in itertools.count():
            rng = stage.seeds.stream("departure", index)
            yield from self._until_departure(stage, rng.random())
            if block == "baseline" and stage.env.now >= stage.baseline_s:
                stage.begin(block := "drive", demand=0.15, monotony=1.0)
            side = "left" if rng.random() < 0.5 else "right"
            departure = Stimulus(index, "steer", side, condition=side, subtask="steering")
            trial = yield from stage.trial(departure, lapse_s)
            # A later response could have been hastened by an action.
            if (stage.env.now <= stage.baseline_s or not alert_rts_s) and not math.isnan(trial.rt_s):
                alert_rts_s.append(trial.rt_s)
                lapse_s = self.lapse_ratio * statistics.fmean(alert_rts_s)

    def _until_departure(self, stage: Stage, share: float) -> ProcessGenerator:
        yield from stage.wait(_between(GAP_S, share))


@settings
class Supervision(Driving):
    """Partly automated driving, in which the driver must take over only now and then.

    The baseline is driven by hand, as in `Driving`, and sets the limit for a lapse. After it the automation
    keeps the lane, but fails `shortest_gap_s` to `longest_gap_s` after the last takeover. Responses are then
    too rare to follow the driver's state. The task is proactive: no action comes during a takeover.

    Parameters
    ----------
    duration_s, automation_reliability, lapse_ratio
        As in `Driving`. The task offers no further automation.
    shortest_gap_s, longest_gap_s : float
        The bounds of the time from a response to the next takeover, in seconds. It is uniform between them.
    """

    shortest_gap_s: Duration = 40.0
    longest_gap_s: Duration = 80.0
    brief: ClassVar[Brief] = Brief(
        (TONE, VISUAL, Action(0.0, "break", duration_s=30.0)),
        subtasks=(),
        prices={"tone": 0.07, "visual": 0.06, "break": 0.3},
        proactive=True,
    )

    def __post_init__(self) -> None:
        if self.longest_gap_s < self.shortest_gap_s:
            raise LapselabError("task.longest_gap_s must be at least task.shortest_gap_s.")

    @property
    def presentation(self) -> Presentation:
        instructions = (
            "At first the car often drifts to one side. Later it keeps its lane by itself, but now and then "
            "that fails. Keep watching, and steer back as soon as you notice a drift.",
            super().presentation.instructions[-1],
        )
        return replace(super().presentation, heading="Watch over the car", instructions=instructions)

    def _until_departure(self, stage: Stage, share: float) -> ProcessGenerator:
        by_hand = stage.env.now + _between(GAP_S, share) < stage.baseline_s
        yield from stage.wait(
            _between(GAP_S if by_hand else (self.shortest_gap_s, self.longest_gap_s), share)
        )


def _between(bounds: tuple[float, float], share: float) -> float:
    return bounds[0] + (bounds[1] - bounds[0]) * share
