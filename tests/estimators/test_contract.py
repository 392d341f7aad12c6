"""What every estimator of EEG promises."""

from itertools import pairwise

import numpy as np
import pytest
from support import eeg, estimates_of

from lapselab import AlphaPower, Block, LapselabError, Stream

SIGNAL = eeg([10] * 30 + [25] * 10 + [5] * 10, seed=9)


@pytest.fixture(params=["alpha_power", "band_power"])
def estimator(request, trained):
    return {"alpha_power": AlphaPower(), "band_power": trained}[request.param]


def risks(estimator, *blocks):
    return np.array([one.risk for one in estimates_of(estimator, blocks)])


def with_samples(samples, channels=SIGNAL.stream.channels):
    return Block(Stream("eeg", channels, SIGNAL.stream.rate_hz), 0.0, samples)


def test_risks_begin_when_the_baseline_ends(estimator):
    estimates = estimates_of(estimator, [SIGNAL])
    assert all(one.unavailable and np.isnan(one.risk) for one in estimates[:20])
    assert [one.time_s for one in estimates if not one.unavailable and 0 <= one.risk <= 1] == [*range(21, 51)]


def test_the_future_does_not_change_the_past(estimator):
    samples = SIGNAL.samples.copy()
    samples[:, 35 * 128 :] *= 0.1
    before, after = risks(estimator, SIGNAL), risks(estimator, with_samples(samples))
    np.testing.assert_array_equal(before[:35], after[:35])
    assert before[35] != after[35]


def test_chunking_does_not_matter(estimator):
    cuts = np.unique([0, *np.random.default_rng(0).integers(1, 6400, 200), 6400])
    parts = [SIGNAL.part(*ends) for ends in pairwise(cuts)]
    np.testing.assert_array_equal(risks(estimator, *parts), risks(estimator, SIGNAL))


def test_gain_offset_channel_order_and_other_channels_do_not_matter(estimator):
    samples = np.vstack([np.zeros((1, 6400)), 7 * SIGNAL.samples[::-1] + 4000])
    other = with_samples(samples, ("Fz", "O2", "O1"))
    np.testing.assert_allclose(risks(estimator, other), risks(estimator, SIGNAL), rtol=1e-6)


@pytest.mark.parametrize(
    ("reason", "spoil"),
    [("flat", lambda x: 0 * x), ("saturated", lambda x: x.clip(-9, 9)), ("lost", lambda x: np.nan * x)],
)
def test_bad_input_gives_a_reason_and_no_number_until_it_passes(estimator, reason, spoil):
    samples = SIGNAL.samples.copy()
    samples[1, 30 * 128 : 40 * 128] = spoil(samples[1, 30 * 128 : 40 * 128])
    estimates = estimates_of(estimator, [with_samples(samples)])
    assert all(one.unavailable == f"{reason}: O2" and np.isnan(one.risk) for one in estimates[33:40])
    assert [one.risk for one in estimates[43:]] == list(risks(estimator, SIGNAL)[43:])


def test_a_silent_sensor_gives_no_number(estimator):
    estimates = estimates_of(estimator, [SIGNAL.part(0, 30 * 128), SIGNAL.part(40 * 128, 6400)])
    assert {one.unavailable for one in estimates[31:40]} == {"no recent eeg data"}


def test_a_dead_baseline_is_never_relied_on(estimator):
    samples = SIGNAL.samples.copy()
    samples[:, : 20 * 128] = 0
    assert "baseline had too little" in estimates_of(estimator, [with_samples(samples)])[-1].unavailable


@pytest.mark.parametrize(
    ("stream", "cause"),
    [
        (Stream("eda", ("skin",), 4.0), "needs eeg"),
        (Stream("eeg", ("Fz",), 128.0), "O1"),
        (Stream("eeg", ("O1", "O2"), 20.0), "sampling rate"),
    ],
)
def test_streams_that_will_not_do_are_refused_at_the_start(estimator, stream, cause):
    with pytest.raises(LapselabError, match=cause):
        estimator.start([stream])
