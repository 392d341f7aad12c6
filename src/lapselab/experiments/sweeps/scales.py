"""How a sweep's report names and prints each metric."""

import math
from collections.abc import Sequence
from typing import NamedTuple

from lapselab.experiments.ranking import HEADLINE
from lapselab.experiments.stats import Interval
from lapselab.experiments.study.physiology import TITLES as OF_PHYSIOLOGY
from lapselab.experiments.study.sentences import CONTROLS
from lapselab.experiments.sweeps.jobs import JobOutcome

TITLES = {
    **HEADLINE,
    "added_auc": "AUC that physiology adds",
    "mean_rt_s": "Mean reaction time, s",
    "actions_per_h": "Actions per hour",
    "estimates_available": "Share of estimates available",
    "share_beats_control": "Share of worlds won",
}


class Scale(NamedTuple):
    """A value is multiplied by `factor` and printed by `spec`. `unit` follows it, and `step` a change."""

    title: str
    factor: float = 1.0
    spec: str = ".3g"
    unit: str = ""
    step: str = ""

    @property
    def noun(self) -> str:
        """The title without its unit, for the middle of a sentence."""
        words = self.title.partition(",")[0]
        return words if words[:2].isupper() or words.startswith("Brier") else words[0].lower() + words[1:]

    def text(self, value: Interval, sign: str = "") -> str:
        if value.low == value.high:  # Everybody has the same, as with no actions at all.
            value = value._replace(low=math.nan)
        return "" if math.isnan(value.mean) else value.text(sign + self.spec, self.factor)

    def mean(self, value: Interval) -> str:
        return format(self.factor * value.mean, self.spec) + self.unit


def scale_of(metric: str, jobs: Sequence[JobOutcome]) -> Scale:
    if metric == "error_rate":
        words = {one.results.get("errors", "errors") for one in jobs if one.results}
        return Scale(
            f"{(words.pop() if len(words) == 1 else 'errors').capitalize()}, %", 100, ".1f", "%", " points"
        )
    if metric.startswith("prevented_vs_"):
        arm = metric.removeprefix("prevented_vs_")
        control = "the best control" if arm == "best_control" else CONTROLS.get(arm, arm)
        return Scale(f"Gain over {control}, points", 100, ".1f", " points", " points")
    if metric in OF_PHYSIOLOGY:
        return Scale(OF_PHYSIOLOGY[metric], spec=".2f")
    spec = ".0f" if metric == "actions_per_h" else ".3f"
    return Scale(TITLES[metric], spec=spec) if metric in TITLES else Scale(metric, spec=".6g")
