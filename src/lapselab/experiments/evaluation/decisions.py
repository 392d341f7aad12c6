"""The ROC curves and the confusion matrix behind an evaluation's AUC and balanced accuracy."""

from collections.abc import Sequence

import numpy as np
import pandas as pd
from sklearn.metrics import roc_curve

from lapselab.core.flow import Array

FALSE_POSITIVE_RATES = np.linspace(0, 1, 401)
NO_ESTIMATE = "no estimate"


def chances_of(windows: pd.DataFrame, top: int) -> dict[int, pd.Series]:
    """What ranks the windows for each class that has an AUC. Of two classes, only the higher has its own."""
    if top == 1:
        return {top: windows.risk}
    others = [1 - windows.risk] + [0 * windows.risk] * (top - 1)
    return {label: windows.get(f"p_{label}", others[label]) for label in range(top)} | {top: windows.risk}


def known_share(positive: pd.Series, risks: pd.Series) -> float:
    """The share of the pairs of a positive and a negative window in which both have an estimate."""
    known = positive[risks.notna()]
    return float(known.sum() * (~known).sum() / (positive.sum() * (~positive).sum()))


def roc_curves(people: Sequence[pd.DataFrame], top: int) -> dict[int, Array]:
    """By class, each person's true positive rates at FALSE_POSITIVE_RATES, from their windows."""
    curves = [
        {label: _roc(own.label == label, risks) for label, risks in chances_of(own, top).items()}
        for own in people
    ]
    return {label: np.array([one[label] for one in curves]) for label in curves[0]}


def _roc(positive: pd.Series, risks: pd.Series) -> Array:
    """Missing estimates draw it toward the diagonal, as they draw the AUC toward a half."""
    if not (share := known_share(positive, risks)):
        return FALSE_POSITIVE_RATES
    false_rates, true_rates, _ = roc_curve(positive[risks.notna()], risks.dropna())
    known = np.interp(FALSE_POSITIVE_RATES, false_rates, true_rates)
    return np.asarray(share * known + (1 - share) * FALSE_POSITIVE_RATES)


def confusion(people: Sequence[pd.DataFrame], names: Sequence[str]) -> pd.DataFrame:
    """The share of each true class (rows) that went to each decision (columns), as a mean over people."""
    columns = [*range(len(names)), -1]
    shares = [
        pd.crosstab(own.label, own.decision.fillna(-1), normalize="index").reindex(columns=columns).fillna(0)
        for own in people
    ]
    table = pd.DataFrame(np.mean(shares, axis=0), list(names), [*names, NO_ESTIMATE])
    return table if table.iloc[:, -1].any() else table.iloc[:, :-1]
