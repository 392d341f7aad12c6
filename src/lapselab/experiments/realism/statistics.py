"""How far the simulated people are from the real ones."""

from collections.abc import Mapping, Sequence

import pandas as pd

from lapselab.core.flow import Array
from lapselab.experiments.realism.measures import Measures, pooled_driving
from lapselab.experiments.realism.people import Digests
from lapselab.experiments.realism.published import DROWSY_AUC, PUBLISHED
from lapselab.experiments.realism.two_sample_test import two_sample_aucs
from lapselab.experiments.stats import Interval, bootstrap_interval


class Gaps:
    """`everything` has a row per statistic, and `judged` those with a real SD. `others` has no recordings.

    `aucs` are each classifier's in the two-sample test of EEG, and `best` the highest, by kind of data.
    `drowsy_auc` rests on the `n_drowsy` simulated drivers who were both alert and drowsy often enough.
    """

    def __init__(self, real: Digests, simulated: Digests, others: Sequence[Measures], seed: int) -> None:
        self.real, self.simulated, self.n_operators = real, simulated, len(others)
        made = pd.DataFrame(others)
        known = pd.DataFrame(PUBLISHED.values(), PUBLISHED).rename(columns={"sd": "std"}).loc[made.columns]
        parts = [compared(kind, _measures(real, kind), _measures(simulated, kind)) for kind in real]
        self.everything = pd.concat([*parts, _gaps("published", known, _moments(made))])
        self.judged = self.everything.dropna(subset="real_sd")
        self.aucs = {
            kind: two_sample_aucs(windows, _windows(simulated, kind), seed)
            for kind in real
            if (windows := _windows(real, kind))
        }
        self.best = {kind: max(own.values()) for kind, own in self.aucs.items()}
        drowsy_aucs = made[DROWSY_AUC].dropna().tolist()
        self.n_drowsy = len(drowsy_aucs)
        self.drowsy_auc = bootstrap_interval(drowsy_aucs).as_share() if self.n_drowsy > 1 else None
        self.pooled_drives = [
            pooled_driving([one.behaviour for one in people["driving"]])
            for people in (real, simulated)
            if "driving" in real
        ]

    def metrics(self) -> dict[str, float]:
        metrics = metrics_of(self.judged, self.best)
        if self.drowsy_auc:
            metrics |= self.drowsy_auc.metrics("drowsy_eeg.auc")
        return metrics


def metrics_of(judged: pd.DataFrame, best_aucs: Mapping[str, Interval]) -> dict[str, float]:
    metrics = {"statistics": len(judged), "statistics_within": judged.within.sum()}
    for kind, own in judged.groupby("set"):
        metrics[f"{kind}.largest_gap_sd"] = own.gap_sd.abs().max()
    for kind, interval in best_aucs.items():
        metrics |= interval.metrics(f"{kind}.telling_auc")
    return metrics


def _windows(people: Digests, kind: str) -> list[Array]:
    return [one.windows for one in people[kind] if one.windows is not None]


def _measures(people: Digests, kind: str) -> pd.DataFrame:
    return pd.DataFrame([one.measures for one in people[kind]])


def compared(kind: str, real: pd.DataFrame, simulated: pd.DataFrame) -> pd.DataFrame:
    """Each side has a row for each person, and a column for each statistic."""
    return _gaps(kind, _moments(real), _moments(simulated))


def _moments(people: pd.DataFrame) -> pd.DataFrame:
    return people.agg(["mean", "std"]).T


def _gaps(kind: str, real: pd.DataFrame, simulated: pd.DataFrame) -> pd.DataFrame:
    """Each side has a row for each statistic, with its mean and std between people."""
    gap_sd, ratio = (simulated["mean"] - real["mean"]) / real["std"], simulated["std"] / real["std"]
    return pd.DataFrame(
        {
            "set": kind,
            "statistic": real.index,
            "real_mean": real["mean"],
            "real_sd": real["std"],
            "simulated_mean": simulated["mean"],
            "simulated_sd": simulated["std"],
            "gap_sd": gap_sd,
            "spread_ratio": ratio,
            "within": (gap_sd.abs() <= 0.5) & ratio.between(0.5, 2),
        }
    )
