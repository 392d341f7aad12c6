"""The least squares complex exponential method, as Hu et al. 2015 and Meyer et al. 2015 apply it to EEG."""

import numpy as np
from numpy.lib.stride_tricks import sliding_window_view
from scipy import fft

from lapselab.core.flow import Array


def autocorrelation(samples: Array, n_lags: int) -> Array:
    """Each channel's biased autocovariance at lags 0 to n_lags - 1. It stands in for an impulse response."""
    count = samples.shape[1]
    size = fft.next_fast_len(count + n_lags, real=True)
    spectrum = fft.rfft(samples - samples.mean(axis=1, keepdims=True), size)
    lags: Array = fft.irfft(spectrum.real**2 + spectrum.imag**2, size)[:, :n_lags] / count
    return lags


def fit(responses: Array, order: int) -> Array:
    """The m = order coefficients a, shared by all channels n, that best give, for i = 0 .. m - 1,

        a_0 h_n(i) + ... + a_(m-1) h_n(i + m - 1) = -h_n(i + m).

    This is the papers' equation 5 with the minus sign of their equation 4. It ends at lag 2m - 1.
    """
    equations = sliding_window_view(responses[:, : 2 * order], order + 1, axis=1).reshape(-1, order + 1)
    return np.linalg.lstsq(equations[:, :-1], -equations[:, -1])[0].astype(float)


def one_step_residuals(responses: Array, coefficients: Array) -> Array:
    """Each value from lag m on, less its prediction from the m values before it."""
    stretches = sliding_window_view(responses, len(coefficients) + 1, axis=1)
    residuals: Array = stretches[:, :, :-1] @ coefficients + stretches[:, :, -1]
    return residuals


def one_step_error(responses: Array, coefficients: Array) -> Array:
    """Per channel, the RMS error of predicting each value from those before it, over the values' RMS.

    The papers give a percentage per value, which is undefined where the autocorrelation crosses zero.
    """
    errors, actual = one_step_residuals(responses, coefficients), responses[:, len(coefficients) :]
    relative: Array = np.sqrt((errors**2).sum(axis=1) / (actual**2).sum(axis=1))
    return relative


def modes(coefficients: Array, rate_hz: float) -> tuple[Array, Array]:
    """The damped frequencies in Hz, rising, and the damping ratios of the oscillating modes."""
    roots = np.roots(np.append(1.0, coefficients[::-1]))
    poles = np.log(roots[roots.imag > 0]) * rate_hz
    poles = poles[np.argsort(poles.imag)]
    return poles.imag / (2 * np.pi), -poles.real / np.abs(poles)
