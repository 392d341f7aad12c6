"""Two small networks. They are trained in torch, and run in NumPy, which is quicker for one row."""

from __future__ import annotations

from collections.abc import Callable, Iterator, Mapping
from contextlib import contextmanager
from dataclasses import dataclass
from importlib.util import find_spec
from typing import TYPE_CHECKING

import numpy as np
from numpy.lib.stride_tricks import sliding_window_view

from lapselab.core.errors import LapselabError
from lapselab.core.flow import Array
from lapselab.estimators.classifiers.base import TRAINING_LOSS, VALIDATION_LOSS, Rows, Weights

if TYPE_CHECKING:
    from torch import Tensor

MOST_EPOCHS = 60
PATIENCE_EPOCHS = 5
BATCH_ROWS = 128
STOPPING_PARTS = 4


def check_installed(*packages: str) -> None:
    """Training needs torch, and for one estimator Pyro. A trained model needs neither."""
    if missing := [name for name in packages if not find_spec(name)]:
        raise LapselabError(
            f"Training this estimator needs {' and '.join(missing)}, which this Python lacks. Intel Macs "
            "have no torch. Elsewhere, the README tells how to install it without CUDA, or use: "
            "python -m pip install torch pyro-ppl"
        )


@contextmanager
def seeded_torch(generator: np.random.Generator) -> Iterator[None]:
    """One thread and a private seed, so that a fit is the same in any process and leaves torch as it was."""
    check_installed("torch")
    import torch

    threads = torch.get_num_threads()
    torch.set_num_threads(1)
    try:
        with torch.random.fork_rng(devices=[]):
            torch.default_generator.manual_seed(int(generator.integers(2**62)))
            yield
    finally:
        torch.set_num_threads(threads)


@dataclass(frozen=True)
class Perceptron:
    """One hidden layer as wide as the input (Wang et al. 2012)."""

    def fit(self, rows: Rows, generator: np.random.Generator) -> Weights:
        width = rows.features.shape[1]
        start = {"hidden": generator.normal(0, width**-0.5, (width, width)), "hidden_bias": np.zeros(width)}
        with seeded_torch(generator):
            return _train(self.forward, start | _output_layer(width, rows), rows, generator, 1e-3)

    @staticmethod
    def forward(weights: Mapping[str, Tensor], features: Tensor) -> Tensor:
        hidden = (features @ weights["hidden"] + weights["hidden_bias"]).relu()
        return hidden @ weights["output"] + weights["output_bias"]

    def scores(self, weights: Weights, features: Array) -> Array:
        hidden = np.maximum(0, features @ weights["hidden"] + weights["hidden_bias"])
        return hidden @ weights["output"] + weights["output_bias"]


@dataclass(frozen=True)
class Convolutional:
    """Spatial filters, a temporal filter for each, log power, and a linear layer, on flattened windows."""

    n_channels: int
    n_filters: int = 24
    n_taps: int = 25

    def fit(self, rows: Rows, generator: np.random.Generator) -> Weights:
        # Each filter starts as a wavelet, so that the bank covers the spectrum from the first step.
        cycles = np.geomspace(0.025, 0.4, self.n_filters)[:, None] * np.arange(self.n_taps)
        wavelets = np.cos(2 * np.pi * cycles) * np.hanning(self.n_taps)
        start = {
            "spatial": generator.normal(0, self.n_channels**-0.5, (self.n_filters, self.n_channels)),
            "temporal": wavelets / np.linalg.norm(wavelets, axis=1, keepdims=True),
        }
        with seeded_torch(generator):
            return _train(self.forward, start | _output_layer(self.n_filters, rows), rows, generator, 1e-2)

    def forward(self, weights: Mapping[str, Tensor], features: Tensor) -> Tensor:
        from torch.nn.functional import conv1d

        mixed = weights["spatial"] @ features.reshape(len(features), self.n_channels, -1)
        filtered = conv1d(mixed, weights["temporal"][:, None], groups=self.n_filters)
        return ((filtered**2).mean(dim=2) + 1e-4).log() @ weights["output"] + weights["output_bias"]

    def scores(self, weights: Weights, features: Array) -> Array:
        mixed = weights["spatial"] @ features.reshape(len(features), self.n_channels, -1)
        filtered = np.einsum(
            "rftk,fk->rft", sliding_window_view(mixed, self.n_taps, axis=2), weights["temporal"]
        )
        scores: Array = np.log((filtered**2).mean(axis=2) + 1e-4) @ weights["output"] + weights["output_bias"]
        return scores


def _output_layer(width: int, rows: Rows) -> Weights:
    return {"output": np.zeros((width, rows.n_classes)), "output_bias": np.zeros(rows.n_classes)}


def _train(
    forward: Callable[[Mapping[str, Tensor], Tensor], Tensor],
    start: Weights,
    rows: Rows,
    generator: np.random.Generator,
    learning_rate: float,
) -> Weights:
    """Holds out a quarter of the people, and keeps the epoch that was best on them."""
    import torch
    from torch.nn.functional import cross_entropy

    groups = generator.permutation(np.unique(rows.groups))
    held = np.isin(rows.groups, groups[::STOPPING_PARTS])
    if len(np.unique(rows.labels[~held])) < rows.n_classes:  # Too few people to spare any.
        held = generator.random(len(held)) < 1 / STOPPING_PARTS
    weights = {
        name: torch.tensor(array, dtype=torch.float32, requires_grad=True) for name, array in start.items()
    }
    features, labels = torch.tensor(rows.features, dtype=torch.float32), torch.tensor(rows.labels)
    balance = torch.tensor(rows.balance, dtype=torch.float32)

    def loss(chosen: np.typing.NDArray[np.intp]) -> Tensor:
        return (
            balance[chosen]
            * cross_entropy(forward(weights, features[chosen]), labels[chosen], reduction="none")
        ).mean()

    optimiser = torch.optim.AdamW(weights.values(), learning_rate, weight_decay=0.1)
    best, best_loss, best_epoch = start, np.inf, 0
    training_losses, held_losses = [], []
    for epoch in range(MOST_EPOCHS):
        order = generator.permutation(np.flatnonzero(~held))
        training_losses.append(0.0)
        for batch in np.array_split(order, max(4, len(order) // BATCH_ROWS)):
            optimiser.zero_grad()
            (own := loss(batch)).backward()  # type: ignore[no-untyped-call]
            optimiser.step()
            training_losses[-1] += own.item() * len(batch) / len(order)
        with torch.no_grad():
            held_loss = float(loss(np.flatnonzero(held)))
        held_losses.append(held_loss)
        if held_loss < best_loss:
            best = {name: tensor.detach().double().numpy() for name, tensor in weights.items()}
            best_loss, best_epoch = held_loss, epoch
        elif epoch - best_epoch >= PATIENCE_EPOCHS:
            break
    return best | {TRAINING_LOSS: np.array(training_losses), VALIDATION_LOSS: np.array(held_losses)}
