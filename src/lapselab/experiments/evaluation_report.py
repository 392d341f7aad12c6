"""An evaluation's scores, figures and answer."""

from __future__ import annotations

from typing import TYPE_CHECKING

import pandas as pd
from sklearn.metrics import roc_auc_score

from lapselab.core.errors import LapselabError
from lapselab.experiments.intervals import bootstrap_interval
from lapselab.experiments.plotting import BLUE, panels, plain
from lapselab.experiments.results import Results, Section

if TYPE_CHECKING:
    from lapselab.experiments.evaluation import Evaluation

SCORES = {"balanced_accuracy": "Balanced accuracy", "auc": "AUC"}


def report(job: Evaluation, windows: pd.DataFrame) -> Results:
    rows = [
        {"person": person, **_scores(own)}
        for person, own in windows.groupby("person")
        if own.label.nunique() > 1
    ]
    if not rows:
        raise LapselabError(
            "Nobody has windows of two classes after the baseline, so there is nothing to score."
        )
    people = pd.DataFrame(rows)
    intervals = {name: bootstrap_interval(people[name]) for name in SCORES}
    figure, axes = panels(1, 2, 1.5 + 0.2 * len(people), sharey=True)
    for one, (name, title) in zip(axes, SCORES.items(), strict=True):
        one.plot(people[name], people.person.map(plain), "o", color=BLUE)
        one.axvline(0.5, color="black", linewidth=0.8)
        one.set(xlabel=title, xlim=(0, 1.02))
    return Results(
        title=f"lapselab evaluate: {job.estimator_name} on {job.names['data']}",
        answer=f"{job.estimator_name} reads {job.target} with a balanced accuracy of "
        f"{intervals['balanced_accuracy'].text('.2f')}, where chance is 0.5.",
        basis=f"{len(people)} {'real' if job.data.real else 'simulated'} people, one left out at a time. "
        f"Their first {job.data.baseline_s(job.request):g} s are calibration and are not scored. "
        f"{job.data.caveat}",
        summary=[
            {"Score": SCORES[name], "Mean (95% interval)": one.text(".3f")} for name, one in intervals.items()
        ],
        sections=[Section("Each person", "The line is chance.", figure)],
        metrics={key: value for name, one in intervals.items() for key, value in one.metrics(name).items()},
        tables={"windows": windows, "people": people},
    )


def _scores(windows: pd.DataFrame) -> dict[str, float]:
    """A window without an estimate counts as a guess. Dropping it would reward giving up on hard ones."""
    credit = (windows.decision == windows.label).astype(float).where(windows.decision.notna(), 0.5)
    return {
        "balanced_accuracy": credit.groupby(windows.label).mean().mean(),
        "auc": roc_auc_score(windows.label, (windows.risk - windows.threshold).fillna(0)),
    }
