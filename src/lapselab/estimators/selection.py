"""Chooses among classifiers and calibrates the winner, using held-out parts of the training data alone."""

from collections.abc import Sequence

import numpy as np
from scipy import optimize, special

from lapselab.core.errors import LapselabError
from lapselab.core.flow import Array, Examples, Labels
from lapselab.estimators.classifiers import Classifier, Rows, Weights

INNER_FOLDS = 3
MOST_ROWS_PER_CLASS = 3000
LARGEST_Z = 5.0


def fit_best(
    candidates: Sequence[Classifier], examples: Sequence[Examples], generator: np.random.Generator
) -> Weights:
    """Fit the candidate whose calibrated, class-balanced log loss is lowest on held-out people."""
    labels = np.concatenate([session.labels for session in examples])
    counts = np.bincount(labels, minlength=2)
    if counts.min() < INNER_FOLDS:
        raise LapselabError(
            f"Training needs at least {INNER_FOLDS} windows of every class, and the counts by class are "
            f"{counts.tolist()}. Use more or longer sessions, or a target that varies in this task."
        )
    features = np.concatenate([session.features for session in examples])
    spread = features.std(axis=0)
    weights = {"centre": features.mean(axis=0), "scale": np.where(spread > 1e-9, spread, 1.0)}
    rows = Rows(standardised(weights, features), labels, _groups(examples, labels))[_thinned(labels)]
    trials = [_calibrate(_held_out_scores(one, rows, generator), rows) for one in candidates]
    best = int(np.argmin([loss for loss, _ in trials]))
    return {
        **candidates[best].fit(rows, generator),
        **weights,
        "candidate": np.array([float(best)]),
        "calibration": trials[best][1],
        "priors": counts / counts.sum(),
    }


def probabilities(candidates: Sequence[Classifier], weights: Weights, features: Array) -> Array:
    """Calibrated probabilities of the classes for one row, at the training data's base rates."""
    scores = candidates[int(weights["candidate"][0])].scores(weights, standardised(weights, features)[None])
    logits = _calibrated(scores[0], weights["calibration"])
    odds: Array = np.exp(logits - logits.max()) * weights["priors"]
    return odds / float(odds.sum())


def standardised(weights: Weights, features: Array) -> Array:
    """Clipped, so that one wild channel cannot make an estimate certain."""
    return np.clip((features - weights["centre"]) / weights["scale"], -LARGEST_Z, LARGEST_Z)


def _groups(examples: Sequence[Examples], labels: Labels) -> Labels:
    """People, if every inner fold then trains on every class; otherwise unbroken stretches of each class."""
    people = np.repeat(
        [session.person for session in examples], [len(session.labels) for session in examples]
    )
    groups = np.unique(people, return_inverse=True)[1]
    classes = [labels == label for label in range(labels.max() + 1)]
    if all(len(np.unique(groups[members] % INNER_FOLDS)) > 1 for members in classes):
        return groups
    for members in classes:
        groups[members] = np.arange(members.sum()) * INNER_FOLDS // members.sum()
    return groups


def _thinned(labels: Labels) -> Labels:
    """Neighbouring windows say nearly the same, so a class with very many keeps every n-th."""
    members = [np.flatnonzero(labels == label) for label in range(labels.max() + 1)]
    return np.sort(np.concatenate([rows[:: 1 + (len(rows) - 1) // MOST_ROWS_PER_CLASS] for rows in members]))


def _held_out_scores(classifier: Classifier, rows: Rows, generator: np.random.Generator) -> Array:
    scores = np.zeros((len(rows.labels), rows.labels.max() + 1))
    folds = rows.groups % INNER_FOLDS
    for fold in np.unique(folds):
        held = folds == fold
        if np.bincount(rows.labels[~held], minlength=scores.shape[1]).all():
            scores[held] = classifier.scores(classifier.fit(rows[~held], generator), rows.features[held])
    return scores


def _calibrated(scores: Array, calibration: Array) -> Array:
    logits: Array = calibration[0] * scores + calibration[1:]
    return logits


def _calibrate(scores: Array, rows: Rows) -> tuple[float, Array]:
    """Platt scaling: one positive slope, and an offset per class. Returns the loss too."""
    wanted = np.eye(scores.shape[1])[rows.labels]
    balance = rows.balance[:, None] / len(scores)

    def loss(calibration: Array) -> tuple[float, Array]:
        logs = special.log_softmax(_calibrated(scores, calibration), axis=1)
        excess = balance * (np.exp(logs) - wanted)
        return -(balance * wanted * logs).sum(), np.append((excess * scores).sum(), excess.sum(axis=0))

    start = np.append(1.0, np.zeros(scores.shape[1]))
    bounds = [(1e-3, 30.0)] + [(None, None)] * scores.shape[1]
    best = optimize.minimize(loss, start, jac=True, bounds=bounds)
    return float(best.fun), best.x
