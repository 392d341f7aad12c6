"""Two clocks, aligned by what their files hold."""

import numpy as np
import pytest
from hypothesis import given, strategies as st

import lapselab as ll
from lapselab.core.channels import Channel
from lapselab.core.flow import Stream
from lapselab.recordings.alignment import Timeline, align
from lapselab.recordings.contents import Contents, Hints, Mark, Origin, Track, held
from lapselab.recordings.standardise import interpret

NOON_S = 1.7e9


def timeline(name, times_s, names="sync", length_s=1000.0, **more):
    names = [names] * len(times_s) if isinstance(names, str) else names
    return Timeline(name, 0.0, length_s, list(map(Mark, map(float, times_s), names)), **more)


def log(onsets_s):
    return Timeline("log", onsets_s[0], onsets_s[-1] + 1, [Mark(one, "") for one in onsets_s], of_trials=True)


def jittered(seed, count=200):
    return 10 + np.random.default_rng(seed).uniform(2, 7, count).cumsum()


@given(st.integers(0, 99), st.floats(-300, 300), st.floats(-5e-3, 5e-3), st.sampled_from(["S 11", "TTL"]))
def test_markers_give_offset_and_drift_though_some_are_lost_or_extra(seed, offset_s, drift, name):
    rng, times_s = np.random.default_rng(seed), jittered(seed)
    own_s = (times_s[rng.random(200) > 0.05] - offset_s) / (1 + drift)
    own_s = np.append(own_s + rng.normal(0, 0.004, len(own_s)), rng.uniform(0, 900, 5))
    reference = timeline("eeg", times_s[rng.random(200) > 0.05], "11")
    found = align(reference, timeline("eda", own_s, name), None, "")
    for time_s in (300, 600):
        assert found(time_s) == pytest.approx(offset_s + (1 + drift) * time_s, abs=0.005)
    assert 0.004 < found.uncertainty_s <= 0.04


@given(st.integers(0, 999), st.integers(3, 150))
@pytest.mark.slow
def test_unrelated_markers_align_nothing(seed, count):
    reference, other = (
        timeline("eeg", jittered(seed), "a"),
        timeline("eda", jittered(seed + 1000, count), "b"),
    )
    assert align(reference, other, None, "").method == "assuming one clock"
    assert align(reference, log(jittered(seed + 1000, count)), None, "").offset_s == 0


def test_a_marker_at_each_end_gives_the_drift_and_a_lone_one_a_doubt():
    reference = timeline("eeg", [20, 920.45], ["start", "stop"])
    found = align(reference, timeline("eda", [5, 905], ["Start", "Stop"]), None, "")
    assert (found(5), found.drift_ppm, found.doubt) == (pytest.approx(20), pytest.approx(500), "")
    found = align(reference, timeline("eda", [5], "start"), None, "")
    assert found.offset_s == 15
    assert "one marker" in found.doubt


def test_evenly_spaced_markers_need_a_complete_set_or_dates():
    ticks_s = np.arange(30.0, 900, 30)
    reference = timeline("eeg", ticks_s, origin=Origin(NOON_S, 1.0))
    assert align(reference, timeline("eda", ticks_s - 12.5), None, "").offset_s == pytest.approx(12.5)
    late = timeline("eda", ticks_s[3:-2] - 100.25)
    with pytest.raises(ll.LapselabError, match=r"cannot be aligned.*several offsets"):
        align(reference, late, None, "")
    dated = late._replace(origin=Origin(NOON_S + 101))
    assert align(reference, dated, None, "").offset_s == pytest.approx(100.25)


def test_the_same_markers_at_other_intervals_are_refused():
    with pytest.raises(ll.LapselabError, match="not at the same intervals"):
        align(timeline("eeg", jittered(0)), timeline("eda", jittered(1)), None, "")


def test_onsets_are_aligned_to_stimuli_and_never_to_responses():
    onsets_s = jittered(0)
    responses_s = onsets_s + np.random.default_rng(0).normal(0.45, 0.08, len(onsets_s))
    assert align(timeline("eeg", responses_s), log(onsets_s), None, "").offset_s == 0
    both = timeline("eeg", [*onsets_s, *responses_s], ["go"] * 200 + ["key"] * 200)
    found = align(both, log(onsets_s + 5000), None, "")
    assert found.offset_s == pytest.approx(-5000)
    assert "events go" in found.doubt
    with_feedback = timeline("eeg", [*onsets_s, *(onsets_s + 1)])
    assert align(with_feedback, log(onsets_s), None, "").offset_s == pytest.approx(0, abs=1e-9)
    with pytest.raises(ll.LapselabError, match=r"data\.stimuli"):
        align(with_feedback, log(onsets_s + 5000), None, "")


def test_onsets_are_not_moved_onto_what_may_follow_the_stimuli():
    onsets_s = jittered(0)
    late = timeline("eeg", onsets_s + 1.5, "99")
    partly = timeline(
        "eeg", [*onsets_s[np.arange(200) % 4 > 0], *(onsets_s + 1.5)], ["11"] * 150 + ["99"] * 200
    )
    for reference, shift_s in ((late, 0), (partly, 5000)):
        with pytest.raises(ll.LapselabError, match="may be responses or feedback"):
            align(reference, log(onsets_s + shift_s), None, "")
    assert align(late, log(onsets_s), None, "", markers_named=True).offset_s == pytest.approx(1.5)
    assert align(timeline("eeg", onsets_s + 1.5, "feedback"), log(onsets_s), None, "").offset_s == 0


def test_an_offset_is_checked_against_the_markers():
    reference, late = timeline("eeg", jittered(0)), log(jittered(0) + 2)
    assert not align(reference, late, -2.0, "").doubt
    assert "fits the markers of eeg at -2.000 s" in align(reference, late, 0.0, "").doubt
    with pytest.raises(ll.LapselabError, match="Leave out the offset"):
        align(reference, late, 0.0, "", markers_named=True)


def test_dates_align_to_their_resolution_and_a_time_zone_is_named():
    reference = timeline("eeg", [], origin=Origin(NOON_S, 1.0))
    found = align(reference, timeline("eda", [], origin=Origin(NOON_S - 42.5)), None, "")
    assert (found.offset_s, found.uncertainty_s, found.doubt) == (-42.5, 1.0, "")
    with pytest.raises(ll.LapselabError, match=r"2 h apart.*the offset is -42\.500 s"):
        align(reference, timeline("eda", [], origin=Origin(NOON_S - 7242.5)), None, "")


def test_clocks_with_nothing_in_common_are_refused_until_an_offset_is_given():
    reference, other = timeline("eeg", []), timeline("eda", [], zero_stamp_s=NOON_S, origin=Origin(NOON_S))
    with pytest.raises(ll.LapselabError, match="cannot be aligned: the files share no markers"):
        align(reference, other, None, "")
    assert align(reference, other, 3.0, "").offset_s == 3
    with pytest.raises(ll.LapselabError, match="offset of 3000 s, eda runs from 3,000"):
        align(reference, other, 3000.0, "")


def two_clocks(marks=(), origin=None, **hints):
    rng = np.random.default_rng(0)
    tracks = [
        Track(
            name,
            [Channel(label, "", unit)],
            100 * rate,
            held(5 + rng.random((1, 100 * rate))),
            rate,
            "",
            stamps,
        )
        for name, label, unit, rate, first_s in (
            ("Amp", "Oz", "uV", 100, 500),
            ("Wrist", "GSR", "uS", 4, NOON_S),
        )
        for stamps in [first_s + np.arange(100 * rate) / rate]
    ]
    return interpret("file", Contents("XDF", tracks, marks, origin=origin), Hints(**hints))


def test_a_second_clock_in_one_file_is_aligned_as_a_second_file_is():
    marks = [Mark(zero_s + at_s, "tap") for zero_s in (507, NOON_S) for at_s in (11, 30, 77)]
    for recording, start_s, words in (
        (two_clocks(), 0, "start together"),
        (two_clocks(offset=2.5), 2.5, "given offset"),
        (two_clocks(marks), 7, "3 of its 3 markers"),
        (two_clocks(origin=Origin(NOON_S - 504, 2.0)), 4, "dates"),
    ):
        assert recording.signal("eda").start_s == pytest.approx(start_s, abs=1e-3)
        assert "two clocks" in recording.warnings[0]
        assert words in recording.warnings[0]
    assert two_clocks(marks).events[-1].time_s == pytest.approx(84)


@pytest.mark.parametrize("scale", [1.0, 1.004, 0.999])
def test_a_retimed_signal_keeps_each_sample_within_half_a_sample_of_its_time(scale):
    track = Track("a", [Channel("GSR", "", "uS")], 8000, held(1 + np.arange(8000.0)[None] / 4000), 4)
    blocks = list(interpret("a", Contents("", [track]), Hints()).retimed(-10, scale).blocks())
    times_s = np.concatenate([one.start_s + np.arange(one.samples.shape[1]) / 4 for one in blocks])
    true_s = -10 + scale * 1000 * (np.hstack([one.samples for one in blocks])[0] - 1)
    assert blocks[0].stream == Stream("eda", ("GSR",), 4)
    assert 0 <= times_s[0] < 0.25
    assert len(times_s) >= 7959
    assert abs(times_s - true_s).max() < 0.125


def test_recorded_files_with_two_clocks(real_data):
    recording = ll.read_recording(real_data.parent / "cases" / "r6_two_clocks.xdf")
    eeg, eda = recording.signal("eeg"), recording.signal("eda")
    assert (eeg.rate_hz, eeg.n_samples, eda.rate_hz, eda.n_samples, len(recording.events)) == (
        250,
        2500,
        4,
        40,
        3,
    )
    assert (eeg.read(0, 2500)[0].mean(), eda.read(0, 40).mean()) == pytest.approx((1, 5), abs=0.05)
    other = ll.read_recording(real_data.parent / "cases" / "s10_other_stream_on_unix_clock.xdf")
    assert [(one.rate_hz, one.n_samples) for one in other.signals] == [(25, 250)] * 2
    for one in (recording, other):
        assert one.duration_s == pytest.approx(10)
        assert any("two clocks" in warning for warning in one.warnings)
