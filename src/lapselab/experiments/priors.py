"""What is plausible for each number of the operator, before any data."""

import math
from collections.abc import Collection, Sequence
from dataclasses import dataclass
from typing import Literal

from scipy.special import expit, logit

from lapselab.core.flow import Kind, Skill
from lapselab.experiments.named_values import PARAMETERS, short_name
from lapselab.operators.traits import Parameter

GROUPS_OF_SIGNALS: dict[Kind, tuple[str, ...]] = {
    "eeg": ("EEG sources", "EEG bursts", "EEG and the state", "Evoked potentials", "Blinks"),
    "eda": ("Skin conductance",),
    "pupil": ("Pupil", "Blinks"),
}
_OF_WARNINGS = (
    *("tone_relief_s", "tone_distraction_s", "habituation_per_tone", "habituation_s"),
    *("trust_", "felt_", "roused_", "brief_", "relief_"),
)
OF_ACTIONS = {
    "tone": ("tone_wakes", "tone_rouses", *_OF_WARNINGS),
    "visual": ("visual_wakes", "visual_rouses", *_OF_WARNINGS),
    "break": ("break_", "roused_", "relief_fade_s"),
    "confirm": ("confirmation_", "habituation_per_confirmation", "habituation_s"),
    "automate": ("disengage", "reengage_"),
}
"""How the names begin of the parameters that say what each action does."""


@dataclass(frozen=True)
class Prior:
    """A setting's usual `value`, and a normal distribution about it on its `scale`.

    The range from `low` to `high` is four SDs wide. A standard score of 0 is the usual value. A setting that
    is an SD between people names those that it is the `spread_of`, and whether it is that `of_logs`.
    """

    name: str
    value: float
    low: float
    high: float
    scale: Literal["linear", "log", "logit"] = "log"
    source: str = "assumed"
    meaning: str = ""
    spread_of: tuple[str, ...] = ()
    of_logs: bool = False

    @staticmethod
    def of(parameter: Parameter) -> "Prior":
        is_level = parameter.low <= 0 or "µV²" in parameter.unit
        return Prior(
            PARAMETERS + parameter.name,
            parameter.value,
            parameter.low,
            parameter.high,
            "logit" if parameter.unit in ("share", "0 to 1") else "linear" if is_level else "log",
            parameter.source,
            f"{parameter.meaning} ({parameter.unit})",
        )

    @property
    def short_name(self) -> str:
        return short_name(self.name)

    @property
    def can_move(self) -> bool:
        """Not from an end of its scale, where a user may have put it to switch something off."""
        return self.scale == "linear" or 0 < self.value < (1 if self.scale == "logit" else math.inf)

    @property
    def sd(self) -> float:
        return (self._on_scale(self.high) - self._on_scale(self.low)) / 4

    def at(self, score: float) -> float:
        return self._from_scale(self._on_scale(self.value) + self.sd * score)

    def score_of(self, value: float) -> float:
        return (self._on_scale(value) - self._on_scale(self.value)) / self.sd

    def within(self, share: float) -> float:
        """The value that is this share of the way through the range, on the scale."""
        return self._from_scale(self._on_scale(self.low) + 4 * self.sd * share)

    def _on_scale(self, value: float) -> float:
        return (
            value
            if self.scale == "linear"
            else math.log(value)
            if self.scale == "log"
            else float(logit(value))
        )

    def _from_scale(self, value: float) -> float:
        return (
            value
            if self.scale == "linear"
            else math.exp(value)
            if self.scale == "log"
            else float(expit(value))
        )


def is_of_skills(parameter: Parameter, skills: Sequence[str | Skill]) -> bool:
    return parameter.group == "Skills" and parameter.name.partition("_")[0] in skills


def is_of_actions(parameter: Parameter, actions: Collection[str]) -> bool:
    return parameter.name.startswith(tuple(start for name in actions for start in OF_ACTIONS.get(name, ())))
