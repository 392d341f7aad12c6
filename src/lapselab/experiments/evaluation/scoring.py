"""An evaluation's scores. A window without an estimate counts as a guess, or giving up would pay."""

import math
from collections.abc import Sequence

import numpy as np
import pandas as pd
from sklearn.metrics import average_precision_score, roc_auc_score

from lapselab.core.errors import LapselabError
from lapselab.core.flow import Array
from lapselab.experiments.evaluation.decisions import chances_of, confusion, known_share, roc_curves
from lapselab.experiments.evaluation.methods import Methods
from lapselab.experiments.evaluation.windows import Alarms, Scored
from lapselab.experiments.ranking import HEADLINE
from lapselab.experiments.stats import bootstrap_interval

SMOOTHED = {"smoothed_balanced_accuracy": "Balanced accuracy", "smoothed_auc": "AUC of the highest class"}
ALARMS = {
    "errors_caught": "Share of errors under an alarm",
    "trials_alarmed": "Share of all trials under an alarm",
    "false_alarms_per_h": "False alarms per hour",
    "lead_time_s": "Median lead before the stimulus, s",
}


class Scores:
    """Each person's scores, and their means over people with 95% intervals."""

    def __init__(self, scored: Sequence[Scored], methods: Methods) -> None:
        windows = self.windows = windows_table(scored)
        base_rates, rows = np.bincount(windows.label) / len(windows), []
        for person, own in windows.groupby("person"):
            rows.append({"person": person, **person_scores(own, base_rates)})
            if methods.for_errors:
                rows[-1] |= alarm_scores(own, [one.alarms for one in scored if one.person == person])
        names = _names(methods)
        self.people = pd.DataFrame(rows).reindex(columns=["person", "n_windows", "available", *names])
        self.n_people = int(self.people.balanced_accuracy.count())
        if not self.n_people:
            raise LapselabError(
                "Nobody has windows of every class after the baseline, so there is nothing to score."
            )
        complete = [own for _, own in windows.groupby("person") if own.label.nunique() == len(base_rates)]
        self.class_names = methods.data.names_of_classes(len(base_rates))
        self.roc_curves = roc_curves(complete, len(base_rates) - 1)
        self.confusion = confusion(complete, self.class_names)
        intervals = self.intervals = {name: bootstrap_interval(self.people[name]) for name in names}
        intervals |= {
            name: intervals[name].as_share() for name in names if not name.endswith(("_per_h", "_s"))
        }
        self.chance = {"balanced_accuracy": 1 / len(base_rates), "auc": 0.5}
        self.chance |= {name: intervals.pop(f"{name}_chance").mean for name in ("pr_auc", "brier")}
        self.available = float(windows.risk.notna().mean())
        self.update_ms = np.percentile([1000 * one for own in scored for one in own.compute_s], [50, 99])

    def metrics(self) -> dict[str, float]:
        return {
            **{
                key: value for name, one in self.intervals.items() for key, value in one.metrics(name).items()
            },
            **{f"{name}_chance": value for name, value in self.chance.items()},
            "n_people": self.n_people,
            "n_windows": len(self.windows),
            "estimates_available": self.available,
            "update_ms_median": self.update_ms[0],
            "update_ms_p99": self.update_ms[1],
        }


def _names(methods: Methods) -> list[str]:
    """Smoothing and alarms reach beyond a window, so under a block split they would meet training data."""
    extra = list(SMOOTHED)
    if methods.for_errors:
        extra = [name for name in ALARMS if not (methods.detects and name == "lead_time_s")]
        extra = [name for name in extra if methods.data.has_onsets or not name.endswith(("_per_h", "_s"))]
    return [*HEADLINE, "pr_auc_chance", "brier_chance", *(extra if methods.options.split != "block" else ())]


def windows_table(scored: Sequence[Scored]) -> pd.DataFrame:
    windows = pd.DataFrame([row for session in scored for row in session.rows])
    if windows.empty or windows.groupby("person").label.nunique().max() < 2:
        raise LapselabError(
            "Nobody has windows of two classes after the baseline, so there is nothing to score."
        )
    if windows.risk.isna().all():
        raise LapselabError(f"The estimator gave no estimate in any window: {windows.unavailable.mode()[0]}.")
    top = windows.label.max()
    if (n_told := sum(name.startswith("p_") for name in windows) + 1) > 1 and n_told != top + 1:
        raise LapselabError(f"The model tells {n_told} classes apart, and these data have {top + 1}.")
    for column in ("decision", "smoothed_decision"):
        windows[column] = windows[column].replace(-1, top)
    return windows.sort_values(["person", "day", "time_s"], kind="stable", ignore_index=True)


def person_scores(own: pd.DataFrame, base_rates: Array) -> dict[str, float]:
    """With more than two classes, the AUC is the mean of each against the rest, and PR AUC and Brier
    score are those of the highest. Someone who lacks a class has no score that needs it."""
    top, present = len(base_rates) - 1, np.unique(own.label)
    complete, is_top = len(present) == len(base_rates), own.label == top
    risks = own.risk.fillna(base_rates[top])
    scores = {
        "brier": ((risks - is_top) ** 2).mean(),
        "brier_chance": ((base_rates[top] - is_top) ** 2).mean(),
    }
    if complete:
        scores |= {
            "balanced_accuracy": _balanced_accuracy(own.label, own.decision),
            "auc": np.mean([auc(own.label == label, one) for label, one in chances_of(own, top).items()]),
            "pr_auc": average_precision_score(is_top, _placed_at_random(own.risk)),
            "pr_auc_chance": is_top.mean(),
            "smoothed_balanced_accuracy": _balanced_accuracy(own.label, own.smoothed_decision),
            "smoothed_auc": auc(is_top, own.smoothed_risk),
        }
    return {"n_windows": len(own), "available": own.risk.notna().mean(), **scores}


def alarm_scores(own: pd.DataFrame, alarms: Sequence[Alarms]) -> dict[str, float]:
    hours, leads_s = sum(one.hours for one in alarms), [lead for one in alarms for lead in one.leads_s]
    return {
        "errors_caught": (own.decision[own.label == 1] == 1).mean(),
        "trials_alarmed": (own.decision == 1).mean(),
        "false_alarms_per_h": sum(one.n_false for one in alarms) / hours if hours else math.nan,
        "lead_time_s": float(np.median(leads_s)) if leads_s else math.nan,
    }


def auc(positive: pd.Series, risks: pd.Series) -> float:
    """A pair with a missing estimate is a tie, so that when an estimator is silent earns it nothing."""
    known, share = risks.notna(), known_share(positive, risks)
    return float(0.5 + share * (roc_auc_score(positive[known], risks[known]) - 0.5)) if share else 0.5


def _placed_at_random(risks: pd.Series) -> Array:
    known = risks.dropna() if risks.count() else [0.0]
    return np.where(risks.isna(), np.random.default_rng(0).choice(known, len(risks)), risks)


def _balanced_accuracy(labels: pd.Series, decisions: pd.Series) -> float:
    credit = (decisions == labels).astype(float).where(decisions.notna(), 1 / labels.nunique())
    return float(credit.groupby(labels).mean().mean())
