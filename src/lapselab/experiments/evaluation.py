"""`lapselab evaluate`: scores on people whom the estimator has not seen."""

import math
from collections.abc import Sequence
from functools import partial
from pathlib import Path

import pandas as pd

from lapselab.core.errors import LapselabError
from lapselab.core.flow import Examples
from lapselab.core.settings import settings
from lapselab.experiments.config import Common, Config
from lapselab.experiments.data import UNLABELLED, Playback, Session
from lapselab.experiments.data_job import DataJob
from lapselab.experiments.parallel import map_in_order
from lapselab.experiments.results import Results
from lapselab.experiments.training import collect_examples, fitted, needs_training


@settings
class EvaluationOptions(Common):
    model: str | None


class Evaluation(DataJob):
    def __init__(self, config: Config) -> None:
        self.options = config.options(EvaluationOptions)
        super().__init__(config, self.options, "test")

    def execute(self, folder: Path) -> Results:
        from lapselab.experiments.evaluation_report import report

        sessions = self.data.sessions(self.request)
        people = list(dict.fromkeys(session.person for session in sessions))
        examples = []
        if needs_training(self.estimator):
            if len(people) < 2:
                raise LapselabError("Leaving one person out needs at least two people.")
            examples = collect_examples(self.estimator, sessions, self.options.jobs)
        folds = [[session for session in sessions if session.person == person] for person in people]
        scored = map_in_order(partial(self._test, examples), folds, self.options.jobs, "Testing people")
        return report(self, pd.concat(scored, ignore_index=True))

    def _test(self, examples: Sequence[Examples], sessions: Sequence[Session]) -> pd.DataFrame:
        model = self.estimator
        if examples:
            model = fitted(
                model, [one for one in examples if one.person != sessions[0].person], self.options.seed
            )
        return pd.concat([separate_windows(session.play(model), model.window_s) for session in sessions])


def separate_windows(playback: Playback, window_s: float) -> pd.DataFrame:
    """The labelled estimates whose windows do not overlap."""
    rows, last_s = [], -math.inf
    for estimate, label in zip(playback.estimates, playback.labels, strict=True):
        if label != UNLABELLED and estimate.time_s - last_s >= window_s - 1e-6:
            last_s = estimate.time_s
            decision = int(estimate.alarming) if estimate.level is None else estimate.level
            row = playback.person, estimate.time_s, label, estimate.risk, estimate.threshold
            rows.append((*row, math.nan if estimate.unavailable else decision, estimate.unavailable or ""))
    return pd.DataFrame(
        rows, columns=["person", "time_s", "label", "risk", "threshold", "decision", "unavailable"]
    )
