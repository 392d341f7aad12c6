"""A session's two main numbers. Workers send them in place of a log that no table needs."""

import math
import statistics
from collections.abc import Sequence
from typing import NamedTuple

from lapselab.core.flow import Trial
from lapselab.sim.controls import episodes
from lapselab.sim.session import Log


class Tally(NamedTuple):
    error_rate: float
    actions_per_h: float


def tally(log: Log, baseline_s: float) -> Tally:
    return Tally(
        mean([trial.error for trial in scored_trials(log, baseline_s)]),
        3600 * len(episodes(log)) / scored_s(log, baseline_s),
    )


def scored_trials(log: Log, baseline_s: float) -> list[Trial]:
    return [trial for trial in log.trials if trial.onset_s >= baseline_s]


def scored_s(log: Log, baseline_s: float) -> float:
    return max(log.end_s - baseline_s, 1.0)


def mean(values: Sequence[float]) -> float:
    return statistics.fmean(values) if values else math.nan
