"""A sensitivity analysis's result."""

from collections.abc import Sequence
from dataclasses import dataclass

import pandas as pd

from lapselab.experiments.config import Config
from lapselab.experiments.reporting.result import Result
from lapselab.experiments.sensitivity.auc_curve import CurvePoint
from lapselab.experiments.sensitivity.findings import Findings
from lapselab.experiments.sensitivity.report import N_NAMED, Methods, report
from lapselab.sim.version import SIMULATOR_VERSION


@dataclass(frozen=True, kw_only=True, eq=False, repr=False)
class SensitivityResult(Result):
    """The outcome of `sensitivity`. It has `metrics`, `plot` and `save` as every `Result` has.

    `share_beats_CONTROL` is the share of worlds in which the policy had fewer errors than that control, and
    `share_beats_control` the same for the hardest one.

    Notes
    -----
    The shares have Wilson's intervals, and a world whose study failed counts against the policy.
    `share_clearly_beats_CONTROL` and `share_clearly_loses_to_CONTROL` count the worlds whose own interval is
    clear of zero, so they depend much on `n_operators`. `chance_share` is the share of the variance between
    worlds that comes from having few operators.

    In the table `assumptions`, `first_order_index` is the share of that variance which an assumption explains
    by itself, by SALib's RBD-FAST (Tarantola et al. 2006). Its `p_value` is from permutations, and allows for
    the number of assumptions.

    In the table `auc_curve`, the AUC is each person's, without actions, for seconds in which the state
    averaged over 0.5 in the last 4 s. At a low AUC the blurred state is over the threshold so often that the
    policy spends its budget as it earns it, much as a timer does.
    """

    @property
    def worlds(self) -> pd.DataFrame:
        """One row per world: its seed, its operator model, the study's result, and each varied setting."""
        return self.tables["worlds"]

    @property
    def assumptions(self) -> pd.DataFrame:
        """One row per assumption, the most influential first, with its range, its index and its p-value."""
        return self.tables["assumptions"]

    @property
    def auc_curve(self) -> pd.DataFrame:
        """One row per blurred state and per marked estimator, with its AUC and the gains. It may be empty."""
        return self.tables.get("auc_curve", pd.DataFrame())


def sensitivity_result(
    found: Findings, curve: Sequence[CurvePoint], methods: Methods, config: Config
) -> SensitivityResult:
    metrics = {
        "n_worlds": len(found.worlds),
        "n_failed_worlds": sum(bool(one.failure) for one in found.outcomes),
        "n_assumptions": len(found.assumptions),
        **found.against[found.control].wins.metrics("share_beats_control"),
        "chance_share": found.against[found.control].chance_share,
    }
    for name, against in found.against.items():
        metrics |= against.metrics(name)
    rows = [
        {
            "source": one.source,
            **one.auc.metrics("auc"),
            "error_rate": one.error_rate,
            "actions_per_h": one.actions_per_h,
            **one.prevented_vs_none.metrics("prevented_vs_none"),
            **one.prevented_vs_timer.metrics("prevented_vs_timer"),
        }
        for one in curve
    ]
    return SensitivityResult(
        command="sensitivity",
        config=config,
        report=report(found, curve, methods),
        metrics=metrics,
        details={
            "simulator_version": SIMULATOR_VERSION,
            "control": found.control,
            "top_assumptions": found.assumptions.assumption[:N_NAMED].tolist(),
        },
        tables={"worlds": found.table(), "assumptions": found.assumptions}
        | ({"auc_curve": pd.DataFrame(rows)} if rows else {}),
    )
