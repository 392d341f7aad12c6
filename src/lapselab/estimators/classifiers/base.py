"""Classifiers as pairs of functions: one makes plain arrays of weights, the other scores with them."""

from collections.abc import Sequence
from dataclasses import dataclass
from typing import Any, Generic, Protocol, TypeVar

import numpy as np

from lapselab.core.flow import Array, Labels, Mask

Weights = dict[str, Array]
TRAINING_LOSS, VALIDATION_LOSS = "training_loss", "validation_loss"
"""Under these names, a fit that takes steps may keep its loss at each among its weights."""


@dataclass(frozen=True)
class Rows:
    """Training rows. `groups` numbers the people, or stretches of one person's time."""

    features: Array
    labels: Labels
    groups: Labels

    def __getitem__(self, chosen: Mask | Labels) -> "Rows":
        return Rows(self.features[chosen], self.labels[chosen], self.groups[chosen])

    @property
    def n_classes(self) -> int:
        return int(self.labels.max()) + 1

    @property
    def balance(self) -> Array:
        """Row weights with a mean of one that make the classes count alike."""
        counts = np.bincount(self.labels)
        weights: Array = len(self.labels) / (np.count_nonzero(counts) * counts[self.labels])
        return weights


class Classifier(Protocol):
    """A classifier without state: whatever it learns is in the weights that `fit` returns."""

    def fit(self, rows: Rows, generator: np.random.Generator) -> Weights:
        """Named arrays, learned from standardised rows. Draw random numbers from `generator` alone."""

    def scores(self, weights: Weights, features: Array) -> Array:
        """A score for each class, shaped (rows, classes), as if the classes were equally common."""


C = TypeVar("C", bound=Classifier)


def under(folder: str, weights: Weights) -> Weights:
    """The weights of a part, named so that they can be stored with others."""
    return {f"{folder}/{name}": array for name, array in weights.items()}


def below(folder: str, weights: Weights) -> Weights:
    """The inverse of `under`: the weights of one part, by their own names."""
    start = f"{folder}/"
    return {name.removeprefix(start): array for name, array in weights.items() if name.startswith(start)}


def loss_curves(weights: Weights) -> dict[str, Array]:
    """The losses of a fit's steps. Of several parts, the first has the plain name and the others a number."""
    curves: dict[str, Array] = {}
    for kind in (TRAINING_LOSS, VALIDATION_LOSS):
        own = [array for name, array in weights.items() if name.rpartition("/")[2] == kind]
        curves |= {f"{kind}.{number + 1}" if number else kind: one for number, one in enumerate(own)}
    return curves


@dataclass(frozen=True)
class Ensemble(Generic[C]):
    """The mean of its members' scores, which varies less between training sets than any one of them."""

    members: Sequence[C]

    def fit(self, rows: Rows, generator: np.random.Generator) -> Weights:
        fits = [under(str(number), member.fit(rows, generator)) for number, member in enumerate(self.members)]
        return {name: array for weights in fits for name, array in weights.items()}

    def with_weights(self, weights: Weights) -> list[tuple[C, Weights]]:
        return [(member, below(str(number), weights)) for number, member in enumerate(self.members)]

    def scores(self, weights: Weights, features: Array) -> Array:
        return averaged([one.scores(own, features) for one, own in self.with_weights(weights)])


def averaged(arrays: Sequence[Array]) -> Array:
    """Several times quicker than `np.mean` on a few small arrays."""
    return sum(arrays[1:], arrays[0]) / len(arrays)


def tempered(log_likelihoods: Array, n_features: int) -> Array:
    """Centred and compressed by arcsinh. Dependent features treated as independent give huge scores."""
    centred = log_likelihoods - log_likelihoods.sum(axis=-1, keepdims=True) / log_likelihoods.shape[-1]
    scores: Array = np.arcsinh(centred / n_features**0.5)
    return scores


def logistic_regression(alpha: float, **options: object) -> Any:
    """scikit-learn's, with the L2 penalty `alpha`. Before version 1.10 it is given as its inverse, C."""
    from sklearn.linear_model import LogisticRegression

    model = LogisticRegression(max_iter=1000, **options)
    return model.set_params(alpha=alpha) if hasattr(model, "alpha") else model.set_params(C=1 / alpha)


@dataclass(frozen=True)
class Logistic:
    """Logistic regression that minimises the mean loss plus `penalty` / 2 times the squared weights."""

    penalty: float

    def fit(self, rows: Rows, generator: np.random.Generator) -> Weights:
        model = logistic_regression(self.penalty * len(rows.labels), tol=1e-3)
        model.fit(rows.features, rows.labels, sample_weight=rows.balance)
        slopes, offsets = model.coef_, model.intercept_
        if len(slopes) == 1:
            slopes, offsets = np.vstack([-slopes, slopes]) / 2, np.hstack([-offsets, offsets]) / 2
        return {"slopes": slopes.T, "offsets": offsets}

    def scores(self, weights: Weights, features: Array) -> Array:
        return features @ weights["slopes"] + weights["offsets"]


LOGISTICS = tuple(Logistic(penalty) for penalty in (3.0, 0.3, 0.03))
