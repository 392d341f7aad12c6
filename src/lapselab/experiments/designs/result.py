"""An experiment's result."""

from collections.abc import Mapping, Sequence
from dataclasses import asdict, dataclass
from typing import Any

import pandas as pd

from lapselab.core.digest import digest
from lapselab.experiments.config import Config
from lapselab.experiments.designs.analysis import Analysis
from lapselab.experiments.designs.power import Power
from lapselab.experiments.designs.report import report
from lapselab.experiments.ranking import Entry
from lapselab.experiments.reporting.result import Result


@dataclass(frozen=True, kw_only=True, eq=False, repr=False)
class ExperimentResult(Result):
    """The outcome of `analyse` and `run_design`. It has `metrics`, `plot` and `save` as every `Result` has.

    Metrics are named as in a `StudyResult`. There are also `order_effect_N`, and `action_effect` where
    actions were randomised. A rehearsal has `power_vs_ARM`.

    Notes
    -----
    **Order.** Each person's difference between two arms is adjusted for their order by least squares, so it
    is right even if more people had one order. With no more people than arms, or too few orders, order is
    left out and the report says so. `order_effect_2` is the change from the first place to the second. The
    table `people` has each arm's place, from 1, as `order`.

    **Randomised actions.** `action_effect` is the error rate on the `next_trials` trials that begin after a
    delivered action, less that after a withheld one, by weighted and centred least squares (Boruvka et al.
    2018). `action_risk_ratio` is the same as a ratio (Qian et al. 2021), and is not defined if either kind is
    followed by no error. Both adjust for the errors of the ten trials before, and average over the decisions,
    so people who get more count more. A trial that is under way is left out, so a rescue earns nothing. Later
    actions within those trials are part of the effect. Intervals are a jackknife over people. With fewer than
    five they are over ten stretches of the decisions, and hold for those people alone.

    **Power.** 4,000 experiments of each size are drawn from the `n_power_operators` simulated people.
    `power_vs_ARM` is the share whose interval shows fewer errors in the first arm. Its own interval is for
    the size of that pool.
    """

    @property
    def people(self) -> pd.DataFrame:
        """One row per person and finished arm, as in a study, with its `order` from 1 and `complete`."""
        return self.tables["people"]

    @property
    def trials(self) -> pd.DataFrame:
        """One row per trial of a finished arm, as in a study."""
        return self.tables["trials"]

    @property
    def actions(self) -> pd.DataFrame:
        """One row per delivered action, as in a study."""
        return self.tables["actions"]


def experiment_result(
    found: Analysis,
    command: str,
    name: str,
    who: str,
    caveat: str,
    config: Config,
    details: Mapping[str, Any],
    powers: Sequence[Power] = (),
) -> ExperimentResult:
    """Each arm is an entry, so that `compare` ranks the arms of one experiment and never those of two."""
    group = digest(command, name, details, found.rates.round(9).to_csv())
    first, *others = (
        Entry(
            group=group,
            title=f"the arms of {name}, in {len(found.complete)} {who}",
            name=arm,
            variant={},
            scores={"error_rate": {str(person): rate for person, rate in found.rates[arm].items()}},
            caveat=f"Unlike the experiment's own report, this test leaves out the order. {caveat}".strip(),
        )
        for arm in found.arms
    )
    metrics = found.metrics()
    for one in (one for one in powers if one.n_participants == len(found.visits)):
        metrics |= one.power.metrics(f"power_vs_{one.arm}")
    curve = [
        {"against": one.arm, "n_participants": one.n_participants, **one.power.metrics("power")}
        for one in powers
    ]
    return ExperimentResult(
        command=command,
        config=config,
        report=report(found, f"lapselab {command}: {name}", who, caveat, powers),
        metrics=metrics,
        tables=found.tables(),
        entry=first,
        details={
            **details,
            "incomplete": {str(one.person): one.lacks for one in found.visits if one.lacks},
            **({"power": curve} if curve else {}),
            "other_entries": list(map(asdict, others)),
        },
    )
