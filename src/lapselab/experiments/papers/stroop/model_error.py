"""The LSCE error of one question, and Meyer's stretching of questions to one length."""

from collections.abc import Sequence
from typing import Literal

import numpy as np

from lapselab.core.flow import Array
from lapselab.dsp import modes

Length = Literal["own", "longest", "median"]
LENGTHS: dict[Length, str] = {
    "own": "Not stretched",
    "longest": "Stretched to the longest",
    "median": "Brought to the median",
}
DEFINITIONS = {
    "fitted": "RMS error over RMS value, fitted lags",
    "all_lags": "The same over all lags",
    "literal": "Mean of |error / value|, fitted lags",
}
MEASURES = (*DEFINITIONS, "spread")


def brought_to(length: Length, pieces: Sequence[Array], counts: Sequence[int]) -> list[Array]:
    """`counts` are the samples in each of the person's questions."""
    if length == "own":
        return list(pieces)
    count = max(counts) if length == "longest" else round(float(np.median(counts)))
    return [stretched(piece, count) for piece in pieces]


def stretched(samples: Array, count: int) -> Array:
    """By straight lines, as Meyer does. `dsp.resample` would keep the spectrum, and so be another method."""
    old = np.arange(samples.shape[1])
    new = np.linspace(0, old[-1], count)
    return np.array([np.interp(new, old, row) for row in samples])


def errors_percent(samples: Array, order: int) -> Array:
    """The MEASURES of one question. The spread is the SD of the single errors, each over its RMS value."""
    responses = modes.autocorrelation(samples, samples.shape[1])
    coefficients, fitted = modes.fit(responses, order), responses[:, : 2 * order]
    sizes, values = abs(modes.one_step_residuals(fitted, coefficients)), fitted[:, order:]
    measures = [
        modes.one_step_error(fitted, coefficients).mean(),
        modes.one_step_error(responses, coefficients).mean(),
        (sizes / abs(values)).mean(),
        (sizes / np.sqrt((values**2).mean(axis=1, keepdims=True))).std(),
    ]
    return np.array([100 * one for one in measures])
