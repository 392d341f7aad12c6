"""What a run stores so that it can be ranked against others, and the paired tests that rank them."""

import hashlib
import json
from collections.abc import Mapping, Sequence
from dataclasses import dataclass, field
from typing import Any

import numpy as np

from lapselab.core.flow import Array

HEADLINE = {
    "balanced_accuracy": "Balanced accuracy",
    "auc": "AUC",
    "pr_auc": "PR AUC",
    "brier": "Brier score",
}
LOWER_IS_BETTER = ("brier", "error_rate")
PERMUTATIONS = 2**16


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


def digest(*parts: object) -> str:
    return hashlib.sha256(json.dumps(parts, sort_keys=True).encode()).hexdigest()[:16]


def paired_p(differences: Array) -> float:
    """Two-sided sign-flip test of the mean difference over people: exact up to 16, sampled beyond."""
    from scipy import stats

    differences = differences[~np.isnan(differences)]
    if len(differences) < 2:
        return 1.0
    test = stats.permutation_test(
        (differences,), np.mean, permutation_type="samples", n_resamples=PERMUTATIONS, batch=4096, rng=0
    )
    return float(test.pvalue)


def holm(p_values: Sequence[float]) -> list[float]:
    """Holm's adjustment, which holds the chance of any false finding among all of them."""
    order = np.argsort(p_values)
    adjusted = np.empty(len(order))
    adjusted[order] = np.maximum.accumulate(np.asarray(p_values)[order] * np.arange(len(order), 0, -1))
    return list(adjusted.clip(max=1).tolist())
