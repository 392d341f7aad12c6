"""A group's result. Live and simulated experiments both come here."""

from collections.abc import Mapping, Sequence
from dataclasses import dataclass, field
from typing import Any

import numpy as np
import pandas as pd

from lapselab.core.errors import LapselabError
from lapselab.experiments.action_effects import action_effect
from lapselab.experiments.designs.crossover import contrasts
from lapselab.experiments.metrics import joined
from lapselab.experiments.stats import Interval, t_interval
from lapselab.experiments.study.findings import ARM_METRICS
from lapselab.experiments.study.tables import PEOPLE_COLUMNS


@dataclass(frozen=True)
class FinishedArm:
    """`measures` are columns of people.csv, and `tables` are the trials, actions and decisions."""

    measures: Mapping[str, float]
    tables: Mapping[str, pd.DataFrame]


@dataclass(frozen=True)
class Visit:
    """One person's arms in the `order` planned, of which some are `finished`. `remark` is for the report."""

    person: Any
    order: Sequence[str]
    finished: Mapping[str, FinishedArm] = field(default_factory=dict)
    remark: str = ""

    @property
    def lacks(self) -> list[str]:
        """The arms that were not finished, or had no trial after the baseline."""
        return [
            arm for arm in self.order if arm not in self.finished or not self.finished[arm].measures["trials"]
        ]


def rates_of(visits: Sequence[Visit], arms: Sequence[str]) -> pd.DataFrame:
    """The error rates of complete visits, a row for each."""
    rows = {
        one.person: [one.finished[arm].measures["error_rate"] for arm in arms]
        for one in visits
        if not one.lacks
    }
    return pd.DataFrame.from_dict(rows, orient="index", columns=list(arms), dtype=float)


class Analysis:
    """Arms are compared over the people who finished all of them. The first arm is the one under test."""

    def __init__(self, visits: Sequence[Visit], arms: Sequence[str], next_trials: int) -> None:
        self.visits, self.arms, self.next_trials = visits, list(arms), next_trials
        self.complete = [one for one in visits if not one.lacks]
        if not self.complete:
            lacking = "; ".join(f"{one.person} lacks {', '.join(one.lacks)}" for one in visits[:5])
            raise LapselabError(f"Nobody has finished every arm with trials after the baseline: {lacking}.")
        rows = [
            {**own.measures, "operator": one.person, "arm": arm, "order": one.order.index(arm) + 1}
            for one in visits
            for arm in arms
            if (own := one.finished.get(arm))
        ]
        self.people = pd.DataFrame(rows, columns=[*PEOPLE_COLUMNS, "estimates_available", "order"])
        self.people["complete"] = self.people.operator.isin([one.person for one in self.complete]).astype(int)
        self.rates = rates_of(visits, arms)
        self.error_rates = {arm: t_interval(self.rates[arm]).as_share() for arm in arms}
        self.means = self.people[self.people.complete == 1].groupby("arm")[list(ARM_METRICS)].mean()
        found = contrasts(
            self.rates.to_numpy(), np.array([[one.order.index(arm) for arm in arms] for one in self.complete])
        )
        self.prevented = {
            arm: Interval(*one.tolist()) for arm, one in zip(arms[1:], found.arms.T, strict=True)
        }
        self.order_effects = (
            [] if found.places is None else [Interval(*one.tolist()) for one in found.places.T]
        )
        # Randomisation holds within each session, so those of incomplete visits count too.
        self.effects = {
            arm: effect
            for arm in arms
            if (
                effect := action_effect(
                    [self._randomised(one, arm) for one in visits if arm in one.finished], next_trials
                )
            )
        }

    @staticmethod
    def _randomised(visit: Visit, arm: str) -> tuple[pd.DataFrame, pd.DataFrame]:
        tables = visit.finished[arm].tables
        return tables["trials"], tables["decisions"]

    def metrics(self) -> dict[str, float]:
        first = self.arms[0]
        metrics: dict[str, float] = {
            "n_operators": len(self.complete),
            "n_incomplete": len(self.visits) - len(self.complete),
            **self.error_rates[first].metrics("error_rate"),
        }
        for arm in self.arms:
            metrics |= self.error_rates[arm].metrics(f"{arm}.error_rate")
            metrics |= {f"{arm}.{name}": value for name, value in self.means.loc[arm].items()}
        for arm, interval in self.prevented.items():
            metrics |= interval.metrics(f"prevented_vs_{arm}")
        for place, interval in enumerate(self.order_effects, 2):
            metrics |= interval.metrics(f"order_effect_{place}")
        for arm, effect in self.effects.items():
            metrics |= effect.metrics(f"{arm}.") | (effect.metrics() if arm == first else {})
        return metrics

    def tables(self) -> dict[str, pd.DataFrame]:
        tables = {"people": self.people}
        for name in ("trials", "actions", *["decisions"] * bool(self.effects)):
            tables[name] = joined(
                {
                    (one.person, arm): own.tables[name]
                    for one in self.visits
                    for arm, own in one.finished.items()
                }
            )
        return tables
