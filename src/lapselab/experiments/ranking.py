"""What a run stores so that it can be ranked against others."""

from collections.abc import Collection, Mapping
from dataclasses import dataclass, field
from typing import Any

HEADLINE = {
    "balanced_accuracy": "Balanced accuracy",
    "auc": "AUC",
    "pr_auc": "PR AUC",
    "brier": "Brier score",
}
LOWER_IS_BETTER = ("brier", "error_rate", "held_out_gap_after_sd")
OF_A_STUDY = ("error_rate", "prevented_vs_best_control", "mean_rt_s", "actions_per_h")
SHOWN = {
    "run": (*OF_A_STUDY, "action_effect"),
    "analyse": (*OF_A_STUDY, "action_effect"),
    "evaluate": ("balanced_accuracy", "auc", "added_auc", "brier"),
    "sensitivity": ("share_beats_control",),
    "fit": ("held_out_gap_after_sd", "largest_gap_sd", "n_changed"),
    "replay": ("auc", "actions_per_h", "estimates_available"),
    "live": ("error_rate", "actions_per_h", "estimates_available"),
}
"""By command, the metrics that say most, with the headline first."""
MOST_SHOWN = 4


def shown_metrics(command: str, metrics: Collection[str]) -> list[str]:
    """Those to show of the ones that there are. For a result without any of the usual, they are its first."""
    own = [name for name in metrics if not name.endswith(("_low", "_high"))]
    return [name for name in SHOWN.get(command, ()) if name in own] or own[:MOST_SHOWN]


@dataclass(frozen=True)
class Entry:
    """Only entries of one `group` met the same data in the same way.

    `scores` maps each metric, the headline one first, to each person's value. `variant` holds the
    settings that may differ between entries of one name.
    """

    group: str
    title: str
    name: str
    variant: Mapping[str, Any]
    scores: Mapping[str, Mapping[str, float | None]]
    chance: Mapping[str, float] = field(default_factory=dict)
    warning: str = ""
    caveat: str = ""
