"""Stressors. Their strains add up, and each can follow a schedule. Their sizes are assumed."""

import math
from abc import ABC, abstractmethod
from bisect import bisect_right
from itertools import pairwise
from typing import Annotated

from pydantic import Field

from lapselab.core.errors import LapselabError
from lapselab.core.protocols import Strain
from lapselab.core.settings import NonNegative, Positive, settings

Level = Annotated[float, Field(ge=0, le=10)]
Hour = Annotated[float, Field(ge=0, le=24)]


@settings
class Scheduled(ABC):
    """`level` scales the stressor. Each (time_s, level) pair of `schedule` replaces it from then on."""

    level: Level = 1.0
    schedule: tuple[tuple[NonNegative, Level], ...] = ()

    def __post_init__(self) -> None:
        if any(earlier[0] >= later[0] for earlier, later in pairwise(self.schedule)):
            raise LapselabError("The times of a schedule must rise.")

    @abstractmethod
    def full_strain(self, time_s: float, monotony: float) -> Strain:
        """The strain at level 1."""

    def strain(self, time_s: float, monotony: float) -> Strain:
        passed = bisect_right(self.schedule, (time_s, math.inf))
        level = self.schedule[passed - 1][1] if passed else self.level
        full = self.full_strain(time_s, monotony)
        return full if level == 1 else Strain(*[level * part for part in full])


@settings
class TimePressure(Scheduled):
    def full_strain(self, time_s: float, monotony: float) -> Strain:
        return Strain(workload=0.8, stress=1.2, haste=0.8)


@settings
class TaskDemand(Scheduled):
    """A second task to keep in mind."""

    def full_strain(self, time_s: float, monotony: float) -> Strain:
        return Strain(workload=2.0)


@settings
class Anxiety(Scheduled):
    def full_strain(self, time_s: float, monotony: float) -> Strain:
        return Strain(stress=2.0, distractions_per_min=2.0)


@settings
class Noise(Scheduled):
    def full_strain(self, time_s: float, monotony: float) -> Strain:
        return Strain(stress=0.8, distractions_per_min=5.0)


@settings
class Interruptions(Scheduled):
    per_min: Annotated[float, Field(ge=0, le=60)] = 1.0

    def full_strain(self, time_s: float, monotony: float) -> Strain:
        return Strain(workload=0.3, stress=0.5, interruptions_per_min=self.per_min)


@settings
class TimeOnTask(Scheduled):
    """Drowsiness that builds up in monotonous work and then levels off."""

    rise_s: Positive = 400.0

    def full_strain(self, time_s: float, monotony: float) -> Strain:
        return Strain(drowsiness=-3.0 * monotony * math.expm1(-time_s / self.rise_s))


@settings
class SleepLoss(Scheduled):
    """Sleep loss and time of day, against a rested person at 10:00, three hours after 8 h of sleep."""

    slept_h: Hour = 8.0
    awake_h: Annotated[float, Field(ge=0, le=120)] = 27.0
    clock_h: Hour = 10.0

    def full_strain(self, time_s: float, monotony: float) -> Strain:
        elapsed_h = time_s / 3600
        excess = sleepiness(self.slept_h, self.awake_h + elapsed_h, self.clock_h + elapsed_h) - _RESTED_KSS
        return Strain(drowsiness=0.55 * excess)


def sleepiness(slept_h: float, awake_h: float, clock_h: float) -> float:
    """The Karolinska Sleepiness Scale by the three-process model, with the constants of Ingre et al. 2014.

    The last sleep follows an ordinary 16 h day. Its rate of recovery, from 7.96 to 14 in 8 h, is assumed.
    """
    floor, ceiling, at_bedtime = 2.4, 14.3, 7.96
    on_waking = ceiling - (ceiling - at_bedtime) * ((ceiling - 14) / (ceiling - at_bedtime)) ** (slept_h / 8)
    homeostat = floor + (on_waking - floor) * math.exp(-0.0353 * awake_h)
    circadian = 2.5 * math.cos(2 * math.pi * (clock_h - 16.8) / 24)
    ultradian = -0.5 + 0.5 * math.cos(2 * math.pi * (clock_h - 16.8 - 3) / 12)
    inertia = -5.72 * math.exp(-1.51 * awake_h)
    return float(10.6 - 0.6 * (homeostat + circadian + ultradian + inertia))


_RESTED_KSS = sleepiness(8, 3, 10)
