"""What the fit of one kind of data came to."""

from collections.abc import Sequence
from dataclasses import dataclass

import numpy as np
import pandas as pd

from lapselab.core.flow import Mask
from lapselab.experiments.fit.linearised import FARTHEST, Linearised
from lapselab.experiments.fit.moments import Moments, Point
from lapselab.experiments.priors import Prior
from lapselab.experiments.realism.statistics import compared

MISSED_SDS, MISSED_ERRORS = 0.8, 3.0
"""A statistic is out of reach if the fit misses it by that many SDs, and by that many standard errors."""
MOST_MISSED = 0.1
IMPLAUSIBLE = 3.5
"""In SDs of the prior."""


@dataclass(frozen=True)
class Part:
    """`real` has all sessions, and `held_out` marks those that `interim` was fitted without.

    `before` and `interim` are simulated people's statistics. `final` has new ones, after the whole fit.
    """

    name: str
    priors: Sequence[Prior]
    real: pd.DataFrame
    held_out: Mask
    before: pd.DataFrame
    interim: pd.DataFrame
    final: Point
    posterior: Linearised

    @property
    def missed(self) -> list[str]:
        moments, count = Moments(self.real, self.final.people), len(self.real.columns)
        limits = np.maximum(MISSED_SDS, MISSED_ERRORS * moments.standard_errors)
        far = np.abs(moments.residuals(self.final.people)[:count]) > limits
        return list(self.real.columns[far | self.final.people.isna().all().to_numpy()])

    @property
    def implausible(self) -> list[str]:
        pairs = zip(self.priors, self.final.scores, strict=True)
        return [prior.short_name for prior, score in pairs if abs(score) >= IMPLAUSIBLE]

    @property
    def reached(self) -> bool:
        return len(self.missed) <= MOST_MISSED * len(self.real.columns) and not self.implausible

    def statistics(self) -> pd.DataFrame:
        """Gaps are simulated less real means, in SDs of all the real people."""
        table = compared(self.name, self.real, self.final.people)
        held_out, sds = self.real[self.held_out].mean(), self.real.std()
        return table.assign(
            gap_before_sd=(self.before.mean() - self.real.mean()) / sds,
            held_out_mean=held_out,
            held_out_gap_before_sd=(self.before.mean() - held_out) / sds,
            held_out_gap_after_sd=(self.interim.mean() - held_out) / sds,
            held_out_gap_real_sd=(self.real[~self.held_out].mean() - held_out) / sds,
        )

    def parameters(self) -> pd.DataFrame:
        """An interval is the posterior's, stretched to hold the value. A fit that failed has none."""
        rows = []
        for number, prior in enumerate(self.priors):
            score, informed = float(self.final.scores[number]), number in self.posterior.informed
            ends = self.posterior.means[number] + 1.96 * self.posterior.sds[number] * np.array([-1, 1])
            ends = np.array([min(ends[0], score), max(ends[1], score)]).clip(-2 * FARTHEST, 2 * FARTHEST)
            known = self.reached and informed
            low, high = (float(f"{prior.at(end):.4g}") if known else np.nan for end in ends.tolist())
            rows.append(
                {
                    "setting": prior.name,
                    "data": self.name,
                    "status": "changed" if score else "informed" if informed else "not informed",
                    "usual": prior.value,
                    "value": float(f"{prior.at(score):.4g}") if score else prior.value,
                    "low": low,
                    "high": high,
                    "source": prior.source,
                    "meaning": prior.meaning,
                }
            )
        return pd.DataFrame(rows)


def root_mean_square(gaps: "pd.Series[float]") -> float:
    return float((gaps**2).mean() ** 0.5)
