"""What every kind of a study's data gives to `fit` and `realism`."""

import copy
from abc import ABC, abstractmethod
from collections.abc import Sequence
from typing import Self

import numpy as np
import pandas as pd

from lapselab.core.seeds import Seeds
from lapselab.experiments.realism.measures import Measures
from lapselab.experiments.realism.people import Digest
from lapselab.sim.session import Scenario

FEWEST_PEOPLE = 6
LEAST_DEFINED = 0.7
"""A statistic counts if at least this share of the sessions has it."""


class Comparison(ABC):
    """One kind of data. `real` has a row for each session, by its person, and a column for each statistic."""

    name: str
    real: pd.DataFrame
    digests: Sequence[Digest] = ()

    @abstractmethod
    def simulated(self, scenario: Scenario, seeds: Seeds, session: int) -> Measures:
        """A simulated person's statistics, from as much data as the real session of that number has."""

    def anonymous(self) -> Self:
        """A copy that can simulate, for other machines. It knows only how long the real sessions were."""
        other = copy.copy(self)
        other.real, other.digests = self.real.iloc[:0], ()
        return other


def table_like(real: pd.DataFrame, rows: Sequence[Measures]) -> pd.DataFrame:
    """Simulated people, in the columns of the real ones."""
    return pd.DataFrame(rows, dtype=float).reindex(columns=real.columns)


def real_table(rows: Sequence[Measures], people: Sequence[str], name: str, notes: list[str]) -> pd.DataFrame:
    """Nothing is filled in: a statistic is taken over those who have it, or is left out."""
    table = pd.DataFrame(rows, list(people), dtype=float).replace([np.inf, -np.inf], np.nan)
    usable = (table.notna().mean() >= LEAST_DEFINED) & (table.std() > 1e-12)
    if not usable.all():
        notes.append(
            f"Left out of {name}, since too few people have them or they never vary: "
            f"{'; '.join(table.columns[~usable])}."
        )
    return table.loc[:, usable]
