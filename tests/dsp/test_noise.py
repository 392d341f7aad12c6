import numpy as np
import pytest
from hypothesis import given, strategies as st
from numpy.random import default_rng
from scipy import signal, stats

from lapselab.dsp.noise import (
    FRAME_S,
    OVERLAP,
    ChunkReader,
    coloured,
    columns,
    ornstein_uhlenbeck,
    sensor_noise,
    uniform,
    white,
)

SPECTRA = [lambda hz: 20 / (1 + hz) ** 1.5, lambda hz: 0.1 + 5 * np.exp(-((hz - 10) ** 2) / 18)]
SOURCES = [
    lambda: coloured(SPECTRA, 64.0, [default_rng(0), default_rng(1)]),
    lambda: ornstein_uhlenbeck([1.0, 9.0], 4.0, default_rng(0)),
    lambda: white(2, default_rng(0)),
    lambda: sensor_noise(2, 3.0, default_rng(0)),
    lambda: uniform(2, default_rng(0)),
]


@pytest.mark.parametrize("rate_hz", [51.2, 256.0])
def test_coloured_noise_has_the_stated_density_and_independent_rows(rate_hz):
    samples = ChunkReader(coloured(SPECTRA, rate_hz, [default_rng(0), default_rng(1)])).take(
        round(4000 * rate_hz)
    )
    hz, density = signal.welch(samples, rate_hz, nperseg=round(4 * rate_hz))
    inside = (hz >= 1) & (hz <= 24)
    ratio = density[:, inside] / [spectrum(hz[inside]) for spectrum in SPECTRA]
    np.testing.assert_allclose(ratio, 1, atol=0.12)
    np.testing.assert_allclose(ratio.mean(axis=1), 1, atol=0.02)
    assert abs(np.corrcoef(samples)[0, 1]) < 0.02


def test_the_variance_of_coloured_noise_does_not_follow_its_frames():
    samples = ChunkReader(coloured([np.ones_like], 64.0, [default_rng(0)])).take(
        400 * round(FRAME_S * (1 - OVERLAP) * 64)
    )
    np.testing.assert_allclose(samples.reshape(400, 32, -1).var(axis=(0, 2)), 32, rtol=0.06)


def test_noise_does_not_jump_where_its_frames_meet():
    hop = round(FRAME_S * (1 - OVERLAP) * 64)
    samples = ChunkReader(coloured([lambda hz: np.exp(-(hz**2))], 64.0, [default_rng(0)])).take(400 * hop + 1)
    variances = np.diff(samples).reshape(400, hop).var(axis=0)
    np.testing.assert_allclose(variances, variances.mean(), rtol=0.35)


@pytest.mark.parametrize(
    "source",
    [lambda rng: sensor_noise(1, 32**0.5, rng), lambda rng: coloured([np.ones_like], 64.0, [rng])],
)
def test_white_noise_is_gaussian_and_uncorrelated(source):
    (samples,) = ChunkReader(source(default_rng(0))).take(400_000).astype(float) / 32**0.5
    assert stats.kstest(samples, "norm").statistic < 0.004
    assert stats.kurtosis(samples) == pytest.approx(0, abs=0.04)
    for lag in range(1, 6):
        assert abs(samples[lag:] @ samples[:-lag]) / len(samples) < 0.01


def test_an_ornstein_uhlenbeck_process_has_unit_variance_and_the_stated_time_constants():
    samples = ChunkReader(ornstein_uhlenbeck([1.0, 10.0], 4.0, default_rng(0))).take(400_000)
    np.testing.assert_allclose(samples.var(axis=1), 1, atol=0.05)
    for row, lag in zip(samples, (4, 40), strict=True):
        assert np.corrcoef(row[lag:], row[:-lag])[0, 1] == pytest.approx(np.exp(-1), abs=0.03)


def test_an_ornstein_uhlenbeck_process_is_stationary_from_the_start_and_never_jumps():
    samples = ChunkReader(ornstein_uhlenbeck([1000.0] * 500, 4.0, default_rng(0))).take(2100)
    assert samples[:, 0].var() == pytest.approx(1, abs=0.2)
    assert np.abs(np.diff(samples)).max() < 0.2


@given(st.sampled_from(SOURCES), st.lists(st.integers(0, 3000), min_size=1, max_size=8))
def test_noise_is_the_same_however_it_is_read(source, counts):
    reader = ChunkReader(source())
    np.testing.assert_array_equal(
        np.hstack([reader.take(n) for n in counts]), ChunkReader(source()).take(sum(counts))
    )


def test_columns_come_in_time_order():
    assert list(columns(iter([np.array([[1, 2], [3, 4]]), np.array([[5], [6]])]))) == [(1, 3), (2, 4), (5, 6)]


def test_a_spectrum_that_ends_elsewhere_keeps_its_random_numbers():
    narrow, wide = (
        ChunkReader(coloured([lambda hz, end=end: 1.0 * (hz < end)], 64.0, [default_rng(0)])).take(20_000)[0]
        for end in (10.0, 11.0)
    )
    assert np.corrcoef(narrow, wide)[0, 1] == pytest.approx((10 / 11) ** 0.5, abs=0.01)
