"""A sweep's jobs, as their results.json gives them."""

import math
from collections.abc import Mapping, Sequence
from dataclasses import dataclass
from typing import Any

import pandas as pd

from lapselab.experiments.stats import UNDEFINED, Interval, t_interval

Value = int | float | str


@dataclass(frozen=True)
class JobOutcome:
    """`name` is its folder's, and `values` are its swept settings. One that failed has no `results`."""

    name: str
    values: Mapping[str, Value]
    results: Mapping[str, Any] | None
    failure: str = ""

    @property
    def metrics(self) -> Mapping[str, float]:
        return self._part("metrics")

    @property
    def physiology(self) -> Mapping[str, Mapping[str, float]]:
        """By measure and operator."""
        return self._part("physiology")

    @property
    def warning(self) -> str:
        return str(self._part("entry").get("warning", ""))

    def interval(self, metric: str) -> Interval:
        return Interval(*(self.metrics.get(metric + end, math.nan) for end in ("", "_low", "_high")))

    def people(self, measure: str) -> "pd.Series[float]":
        """Each person's score, or their physiology. It is empty for what is known only of them all."""
        return pd.Series(
            {**self._part("entry").get("scores", {}), **self.physiology}.get(measure), dtype=float
        )

    def change_from(self, other: "JobOutcome", measure: str) -> Interval:
        """Paired by person, which needs the same names in both."""
        own, theirs = self.people(measure), other.people(measure)
        return t_interval(own - theirs) if set(own.index) == set(theirs.index) else UNDEFINED

    def _part(self, key: str) -> Mapping[str, Any]:
        return dict((self.results or {}).get(key, {}))


def short_names(keys: Sequence[str]) -> dict[str, str]:
    """Each setting without its group, unless two would then be the same."""
    short = {key: key.partition(".")[2] or key for key in keys}
    return {key: own if list(short.values()).count(own) == 1 else key for key, own in short.items()}


def summary_table(jobs: Sequence[JobOutcome]) -> pd.DataFrame:
    """summary.csv: the swept settings, the metrics, and then the job's folder and why it failed."""
    values = pd.DataFrame([one.values for one in jobs], dtype=object)
    # A metric may have a setting's name, as n_operators does, and then its value too.
    metrics = pd.DataFrame([one.metrics for one in jobs]).drop(columns=values.columns, errors="ignore")
    return values.join(metrics).assign(job=[one.name for one in jobs], failure=[one.failure for one in jobs])
