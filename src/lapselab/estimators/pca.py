"""Principal values and vectors of the EEG (Hu et al. 2015, Meyer et al. 2015)."""

from collections.abc import Sequence
from typing import Literal

import numpy as np

from lapselab.core.flow import Array, Stream
from lapselab.core.settings import Count, settings
from lapselab.dsp.window import Window
from lapselab.estimators.features.base import Features, Rate, ResampledFeatures
from lapselab.estimators.trained import Trained

Variant = Literal["hu2015", "meyer2015"]


def principal_components(samples: Array, variant: Variant) -> tuple[Array, Array]:
    """Singular values, falling, and vectors as rows: of the data (Hu) or of their covariance (Meyer)."""
    if variant == "meyer2015":
        count = samples.shape[1]
        samples = (samples - samples.sum(axis=1, keepdims=True) / count) / (count - 1) ** 0.5
    values, vectors = np.linalg.eigh(samples @ samples.T)
    values = values[::-1].clip(0)
    return np.sqrt(values) if variant == "hu2015" else values, vectors.T[::-1]


class _Components(ResampledFeatures):
    """A measurement is a matrix: the log values in its first row, and the leading vectors below."""

    def __init__(self, window: Window, rate_hz: float, variant: Variant, n_vectors: int) -> None:
        super().__init__(window, rate_hz)
        self._variant: Variant = variant
        self._n_vectors = n_vectors

    def describe(self, samples: Array) -> Array:
        values, vectors = principal_components(samples, self._variant)
        return np.vstack([np.log(values + 1e-6 * values[0]), vectors[: self._n_vectors]])

    def summarise(self, baseline_rows: Array) -> Array:
        """A vector's sign is arbitrary, so the baseline keeps its mean outer product."""
        vectors = baseline_rows[:, 1:]
        outer = np.einsum("wvi,wvj->vij", vectors, vectors) / len(vectors)
        return np.concatenate([np.diag(baseline_rows[:, 0].mean(axis=0))[None], outer])

    def relate(self, measured: Array, baseline: Array) -> Array:
        vectors, outer = measured[1:], baseline[1:]
        loadings = vectors**2 - np.einsum("vii->vi", outer)
        alignment = np.einsum("vi,vij,vj->v", vectors, outer, vectors) - (outer**2).sum(axis=(1, 2))
        return np.concatenate([measured[0] - np.diag(baseline[0]), loadings.ravel(), alignment])


@settings
class Pca(Trained):
    """Logistic regression on the principal components of each window of EEG.

    The window X is shaped (channels, samples). Hu et al. 2015 take the singular value decomposition of the
    data, and Meyer et al. 2015 that of their covariance:

        hu2015:  X = U S Vᵀ,        meyer2015:  cov(X) = U S Uᵀ.

    The features are log S, the squared loadings of the leading columns of U, and the squared cosine between
    each such column and its counterparts in the baseline, all less their means during the baseline.

    Parameters
    ----------
    variant : {"meyer2015", "hu2015"}
        Which matrix is decomposed. "hu2015" does not remove the channels' means, so remove any offset of
        the amplifier first.
    n_vectors : int
        The number of leading vectors that give features.
    rate_hz : float
        The rate that every window is resampled to, in Hz.
    window_s, channels, locked_to, delay_s
        As in `Trained`.
    """

    variant: Variant = "meyer2015"
    n_vectors: Count = 3
    rate_hz: Rate = 128.0

    def features(self, streams: Sequence[Stream]) -> Features:
        return _Components(self.window(streams), self.rate_hz, self.variant, self.n_vectors)
