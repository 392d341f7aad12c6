import numpy as np
import pytest
from scipy import signal

from lapselab.core.errors import LapselabError
from lapselab.dsp.spectra import band_power

BANDS_HZ = [(1, 4), (8, 13), (30, 45)]


@pytest.mark.parametrize("rate_hz", [128, 160, 500])
@pytest.mark.parametrize(("length_s", "segment_s"), [(1, 1), (4, 1), (4, 2)])
@pytest.mark.parametrize("bands_hz", [BANDS_HZ, BANDS_HZ[:2]])
def test_band_power_equals_scipy_welch(rate_hz, length_s, segment_s, bands_hz):
    samples = 4000 + np.random.default_rng(0).standard_normal((3, rate_hz * length_s)).cumsum(axis=1)
    untouched = samples.copy()
    hz, density = signal.welch(samples, rate_hz, nperseg=segment_s * rate_hz)
    hz = hz.round(6)
    expected = np.array([density[:, (hz >= low) & (hz < high)].mean(axis=1) for low, high in bands_hz]).T
    np.testing.assert_allclose(band_power(samples, rate_hz, bands_hz, segment_s), expected, rtol=1e-8)
    np.testing.assert_array_equal(samples, untouched)


def test_samples_that_fill_no_segment_are_dropped_from_the_old_end():
    samples = np.random.default_rng(0).standard_normal((1, 276))
    np.testing.assert_allclose(band_power(samples, 128, BANDS_HZ), band_power(samples[:, 20:], 128, BANDS_HZ))


def test_integer_samples_and_bands_as_lists_are_taken():
    counts = np.random.default_rng(0).integers(-99, 99, (2, 256))
    np.testing.assert_allclose(band_power(counts, 128, [[8, 13]]), band_power(1.0 * counts, 128, [(8, 13)]))


@pytest.mark.parametrize(("count", "band", "cause"), [(100, (8, 13), "shorter"), (256, (8.2, 8.8), "no bin")])
def test_what_cannot_be_measured_is_refused(count, band, cause):
    with pytest.raises(LapselabError, match=cause):
        band_power(np.ones((1, count)), 128, [band])
