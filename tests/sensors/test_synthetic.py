import numpy as np
import pytest
from bodies import EEG, device
from hypothesis import given, settings, strategies as st
from scipy import signal

import lapselab as ll


class SineBody:
    """A 10 Hz sine of 50 µV on every channel."""

    def tap(self, pickup):
        stream, sent = pickup.stream, 0

        def read(until_s):
            nonlocal sent
            times_s = np.arange(sent, stream.count_before(until_s)) / stream.rate_hz
            sent += len(times_s)
            return np.tile(50 * np.sin(2 * np.pi * 10 * times_s), (len(stream.channels), 1))

        return read


def blocks(reads_s=(20,), **settings):
    sensor = device(EEG, **settings).open(SineBody(), ll.Seeds())
    return [block for time_s in reads_s for block in sensor.read(time_s)]


def samples(reads_s=(20,), **settings):
    return np.hstack([block.samples for block in blocks(reads_s, **settings)])


def peak_hz(row):
    frequencies_hz, density = signal.periodogram(row, EEG.rate_hz)
    return frequencies_hz[density.argmax()]


@settings(max_examples=15)
@given(st.lists(st.floats(0, 20), max_size=20).map(sorted))
def test_every_fault_is_the_same_however_it_is_read(reads_s):
    faults = {"hum": 5, "loose_channel": "Cz", "loose_from_s": 3, "lost_packets": 0.1, "delay_s": 0.3}
    faults |= {"drift_ppm": 500, "dead_from_s": 8.1, "dead_for_s": 2}
    everything = {
        "noise_rms": 2,
        "step": 0.1,
        "highpass_hz": 1,
        "notch_hz": 50,
        "dropout": 0.05,
        "faults": faults,
    }
    np.testing.assert_array_equal(samples([*reads_s, 20], **everything), samples(**everything))


def test_gain_noise_steps_and_limit():
    np.testing.assert_allclose(samples(gain_db=20), 10 * samples())
    assert (samples(noise_rms=3) - samples()).std() == pytest.approx(3, rel=0.03)
    assert set(np.unique(samples(step=20, limit=40))) == {-40, -20, 0, 20, 40}


@pytest.mark.parametrize("name", ["lowpass_hz", "highpass_hz"])
def test_a_filter_halves_the_power_at_its_corner(name):
    assert samples(**{name: 10})[:, 256:].var() == pytest.approx(50**2 / 4, rel=0.01)


def test_hum_is_at_the_mains_frequency_and_the_notch_removes_it():
    hum = {"hum": 200, "mains_hz": 50}
    assert peak_hz(samples(faults=hum)[0]) == 50
    assert peak_hz(samples(faults=hum, notch_hz=50)[0]) == 10


def test_a_loose_electrode_spoils_one_channel_from_its_time_on():
    trouble = samples(faults={"loose_channel": "Cz", "loose_from_s": 10}) - samples()
    assert trouble[2, 1280:].std() > 100
    assert not trouble[:, :1280].any() and not trouble[[0, 1, 3, 4]].any()


def test_lost_packets_are_whole_and_leave_their_place():
    lost = np.isnan(samples([200], faults={"lost_packets": 0.1})).reshape(5, -1, 8)
    assert lost.mean() == pytest.approx(0.1, abs=0.02)
    assert (lost.all(axis=(0, 2)) == lost.any(axis=(0, 2))).all()


def test_delayed_samples_arrive_late_with_their_own_stamps():
    (block,) = blocks([10], faults={"delay_s": 1.5})
    assert (block.start_s, block.end_s) == (0, 8.5)


def test_a_fast_clock_stamps_ahead_and_lowers_frequencies():
    (block,) = blocks([100], faults={"drift_ppm": 20_000})
    assert block.end_s == pytest.approx(102)
    assert peak_hz(block.samples[0]) == pytest.approx(10 / 1.02, abs=0.01)


def test_a_dead_stream_leaves_a_gap_and_an_unavailable_estimate():
    dying = blocks(faults={"dead_from_s": 12, "dead_for_s": 3}, noise_rms=1)
    assert [(block.start_s, block.end_s) for block in dying] == [(0, 12), (15, 20)]
    heard = []
    ll.replay(dying, ll.AlphaPower(), baseline_s=8, listeners=[heard.append])
    missing_s = [
        one.time_s for one in heard if isinstance(one, ll.Estimate) and one.unavailable and one.time_s > 8
    ]
    assert missing_s == [14, 15, 16, 17, 18]


@pytest.mark.parametrize("name", ["T3", "FP1"])
def test_a_channels_gain_holds_under_any_spelling_of_its_name(name):
    cap = device(ll.Stream("eeg", (name, "Cz"), 128.0), channel_gains_db={name: 20.0})
    (block,) = cap.open(SineBody(), ll.Seeds()).read(1.0)
    np.testing.assert_allclose(block.samples[0], 10 * block.samples[1])
