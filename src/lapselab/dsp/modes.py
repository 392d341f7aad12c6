"""The least squares complex exponential method, as Hu et al. 2015 and Meyer et al. 2015 apply it to EEG."""

import numpy as np
from scipy import fft
from scipy.linalg import lapack

from lapselab.core.flow import Array

LEAST_PIVOT = 1e-14


def autocorrelation(samples: Array, n_lags: int) -> Array:
    """Each channel's biased autocovariance at lags 0 to n_lags - 1. It stands in for an impulse response."""
    count = samples.shape[1]
    size = fft.next_fast_len(count + n_lags, real=True)
    spectrum = fft.rfft(samples - samples.sum(axis=1, keepdims=True) / count, size)
    lags: Array = fft.irfft(spectrum.real**2 + spectrum.imag**2, size)[:, :n_lags] / count
    return lags


def fit(responses: Array, order: int) -> Array:
    """The m = order coefficients a, shared by all channels n, that best give, for i = 0 .. m - 1,

        a_0 h_n(i) + ... + a_(m-1) h_n(i + m - 1) = -h_n(i + m).

    This is the papers' equation 5 with the minus sign of their equation 4. It ends at lag 2m - 1.
    """
    equations = _stretches(responses[:, : 2 * order], order + 1).reshape(-1, order + 1)
    known, wanted = np.asarray_chkfinite(equations)[:, :-1], -equations[:, -1]
    # Pivoted QR, which copes with too high an order. At this size `lstsq` takes five times as long.
    solution: Array = lapack.dgelsy(known, wanted, np.zeros(order, np.intc), LEAST_PIVOT, 4 * order + 1)[1]
    return solution[:order]


def _stretches(responses: Array, length: int) -> Array:
    """Every run of that length, shaped (channels, runs, length)."""
    return responses.take(np.arange(responses.shape[1] - length + 1)[:, None] + np.arange(length), axis=1)


def one_step_residuals(responses: Array, coefficients: Array) -> Array:
    """Each value from lag m on, less its prediction from the m values before it."""
    stretches = _stretches(responses, len(coefficients) + 1)
    residuals: Array = stretches[:, :, :-1] @ coefficients + stretches[:, :, -1]
    return residuals


def one_step_error(responses: Array, coefficients: Array) -> Array:
    """Per channel, the RMS error of predicting each value from those before it, over the values' RMS.

    The papers give a percentage per value, which is undefined where the autocorrelation crosses zero.
    """
    errors, actual = one_step_residuals(responses, coefficients), responses[:, len(coefficients) :]
    relative: Array = np.sqrt(np.vecdot(errors, errors) / np.vecdot(actual, actual))
    return relative


def modes(coefficients: Array, rate_hz: float) -> tuple[Array, Array]:
    """The damped frequencies in Hz, rising, and the damping ratios of the oscillating modes."""
    companion = np.eye(len(coefficients), k=-1)
    companion[0] = -coefficients[::-1]
    # `np.roots`, but quicker.
    real, imaginary, *_ = lapack.dgeev(companion, compute_vl=False, compute_vr=False)
    poles = np.log((real + 1j * imaginary)[imaginary > 0]) * rate_hz
    poles = poles[poles.imag.argsort()]
    return poles.imag / (2 * np.pi), -poles.real / np.abs(poles)
