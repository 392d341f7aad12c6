"""How well the estimates of one replayed session told its errors."""

import math
from dataclasses import replace

import pandas as pd

from lapselab.experiments.data.labelling import Labeller
from lapselab.experiments.evaluation.scoring import auc
from lapselab.experiments.reporting.result import Result
from lapselab.experiments.reporting.wording import what_it_does


def with_error_scores(result: Result, labeller: Labeller, name: str, trained_on_it: bool) -> Result:
    """Each trial gets the risk that `evaluate` would score it by, and the answer gets their AUC."""
    estimator, cases = labeller.estimator, labeller.cases_for("error", math.inf)
    risks = pd.Series(
        [math.nan if one.estimate.unavailable else one.estimate.risk for one in cases], dtype=float
    )
    errors = pd.Series([bool(one.label) for one in cases], dtype=bool)
    score = auc(errors, risks) if errors.nunique() == 2 and risks.count() else math.nan
    detects = estimator.locked_to == "response"
    claim = f"{name} {what_it_does('error', estimator.delay_s if detects else None)}"
    text = f"{claim} with an AUC of {score:.2f} in this session, where chance is 0.50."
    if math.isnan(score):
        text = f"It takes estimates, errors and right trials after the baseline to tell whether {claim}."
    elif trained_on_it:
        text = f"Not a fair score, since the model was trained on this session: {text}"
    trials = result.tables["trials"]
    by_onset = dict(zip((round(one.time_s, 4) for one in cases), risks, strict=True))
    return replace(
        result,
        report=replace(result.report, answer=f"{result.report.answer} {text}"),
        metrics={**result.metrics, "auc": score},
        tables={**result.tables, "trials": trials.assign(risk=trials.onset_s.map(by_onset))},
        tags={**result.tags, "target": "error", "timing": "detection" if detects else "prediction"},
    )
