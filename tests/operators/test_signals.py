import warnings
from dataclasses import replace

import numpy as np
import pytest
from bodies import EDA, EEG, PUPIL, device, power_db, session, sit
from hypothesis import given, settings, strategies as st
from scipy import signal

import lapselab as ll
from lapselab.core.flow import Phase, Stimulus, Trial
from lapselab.core.protocols import TRUTH, Pickup
from lapselab.operators.traits import default_parameters, draw_traits
from lapselab.sim.session import recorded

SEED = 0
MODELS = [ll.Continuous, ll.Switching]
STREAMS = (EEG, EDA, PUPIL, TRUTH)
QUESTION = Stimulus(0, "colour", "red", ("blue",))


def through_an_eventful_minute(model, reads_s):
    operator = model().create(ll.Seeds(3), [ll.SleepLoss(), ll.Noise()])
    taps = [operator.tap(Pickup(stream)) for stream in STREAMS]
    events = [
        (0.0, Phase(0.0, "first", demand=0.3)),
        (7.0, QUESTION),
        (7.71, Trial(QUESTION, "first", 7.0, 0.71, "wrong")),
        (20.25, ll.Action(20.25, "tone")),
        (31.0, Phase(31.0, "second", demand=0.9, eyes_closed=True)),
    ]
    parts = [[] for _ in taps]
    for time_s, item in sorted([*events, *((t, None) for t in [*reads_s, 60.0])], key=lambda pair: pair[0]):
        if item is not None:
            operator.notice(item, time_s)
        for own, tap in zip(parts, taps, strict=True) if item is None else ():
            own.append(tap(time_s))
    return [np.hstack(own) for own in parts]


@pytest.mark.parametrize("model", MODELS)
@settings(max_examples=10)
@given(
    st.lists(st.floats(0.01, 60) | st.sampled_from([7.0, 20.25, 31.0, 8.0, 16.0]), min_size=1, max_size=30)
)
def test_signals_are_the_same_however_they_are_read(model, reads_s):
    whole, chunked = through_an_eventful_minute(model, []), through_an_eventful_minute(model, reads_s)
    for stream, expected, got in zip(STREAMS, whole, chunked, strict=True):
        assert got.shape == (len(stream.channels), 60 * stream.rate_hz)
        np.testing.assert_allclose(got, expected, rtol=0, atol=1e-9)


def test_recording_signals_does_not_change_behaviour():
    task = ll.Stroop(rest_s=5)
    alone, _ = session(task, baseline_s=10)
    watched, _ = session(task, devices=[device(EEG), device(EDA), device(PUPIL)], baseline_s=10)
    np.testing.assert_array_equal([one.rt_s for one in alone.trials], [one.rt_s for one in watched.trials])


@pytest.mark.parametrize("model", MODELS)
@pytest.mark.parametrize("signal_gain", [0.0, 1.0])
def test_at_zero_gain_nothing_of_state_task_or_errors_shows(model, signal_gain):
    def signals(task, stressors):
        devices = [device(EEG), device(EDA), device(PUPIL)]
        _, heard = session(task, 2, model(signal_gain=signal_gain), devices, stressors, baseline_s=12)
        return [heard.samples(stream.kind)[:, : round(100 * stream.rate_hz)] for stream in STREAMS]

    calm = signals(ll.Driving(duration_s=100), [])
    strained = signals(ll.Stroop(duration_s=100, timers_s=[0.7], n_questions=99), [ll.SleepLoss(level=3)])
    same = [np.allclose(a, b, equal_nan=True) for a, b in zip(calm, strained, strict=True)]
    assert same == [signal_gain == 0] * 3 + [False]


def test_the_background_falls_with_the_exponent_it_was_given():
    silent = dict.fromkeys(
        [
            "alpha_db",
            "slow_alpha_db",
            "theta_db",
            "beta_db",
            "coupled_db",
            "muscle_db",
            "gaze_db",
            "reference_db",
        ],
        -99,
    )
    # The lids twitch even when closed, which would steepen the spectrum at Fp1.
    silent["blinks_per_min"] = 0
    model = ll.Continuous(
        parameters=silent
        | {"background_exponent": 1.7, "background_exponent_sd": 0, "background_source_tilt": 0}
    )
    frequencies_hz, density = signal.welch(sit(200, model=model, eyes_closed=True)["eeg"], EEG.rate_hz)
    slopes = np.polyfit(np.log(frequencies_hz[12:100]), np.log(density[:, 12:100].T), 1)[0]
    np.testing.assert_allclose(slopes, -1.7, atol=0.1)


def test_alpha_peaks_at_the_persons_frequency_and_grows_with_closed_eyes():
    model = ll.Continuous(parameters={"alpha_hz": 9.0, "alpha_hz_sd": 0, "alpha_db": 22, "alpha_db_sd": 0})
    closed, opened = sit(120, model=model, eyes_closed=True)["eeg"], sit(120, model=model)["eeg"]
    frequencies_hz, density = signal.welch(closed[-1], EEG.rate_hz)
    assert frequencies_hz[10 + density[10:].argmax()] == pytest.approx(9.0, abs=0.5)
    assert power_db(closed, "O1", (8, 11)) > power_db(opened, "O1", (8, 11)) + 2


def test_blinks_coincide_in_eeg_pupil_and_truth():
    body = sit(300, [EEG, PUPIL], model=ll.Continuous(parameters={"microsleeps_per_min": 0}))
    onsets_s = np.flatnonzero(body["blink"]) / TRUTH.rate_hz
    lost = np.isnan(body["pupil"][0])
    losses_s = np.flatnonzero(lost[1:] & ~lost[:-1]) / PUPIL.rate_hz
    assert len(losses_s) == pytest.approx(len(onsets_s), abs=1) and len(onsets_s) > 15
    assert np.abs(losses_s[:, None] - onsets_s - 0.125).min(axis=1).max() < 0.17
    during = (
        np.interp(np.arange(body["eeg"].shape[1]) / EEG.rate_hz, np.arange(len(lost)) / PUPIL.rate_hz, lost)
        > 0.5
    )
    rise_uv = body["eeg"][:, during].mean(axis=1) - body["eeg"][:, ~during].mean(axis=1)
    assert rise_uv[0] > 100
    np.testing.assert_allclose(rise_uv[1:3] / rise_uv[0], [0.44, 0.20], atol=0.06)


def evoked_by(item, stream, seconds, **parameters):
    """The same person with and without one event: everything else cancels."""
    signals = []
    for happens in (True, False):
        operator = ll.Continuous(parameters=parameters).create(ll.Seeds(1), [])
        tap = operator.tap(Pickup(stream))
        tap(5.0)
        if happens:
            operator.notice(item, 5.0)
        signals.append(tap(5.0 + seconds))
    return signals[0] - signals[1]


def test_an_error_leaves_the_real_potentials_on_the_cap_that_was_fitted_to_them():
    error, stream = Trial(QUESTION, "", 4.0, 1.0, "wrong"), ll.Stream("eeg", ("FCz", "Pz"), 1000.0)
    alike = dict.fromkeys(["evoked_gain_sd", "error_negativity_uv_sd", "error_positivity_uv_sd"], 0)
    cap = ll.load_scenario("task=flanker", "sensors/eeg=erp_cap").devices[0]
    fcz_uv, pz_uv = 10 ** (cap.gain_db / 20) * evoked_by(error, stream, 0.7, eeg_nonresponders=0, **alike)
    # A little over the real means of -8.8 and 9.2 µV, since some people show almost none.
    assert -10.5 < fcz_uv[:100].mean() < -8.8 and fcz_uv.argmin() < 100
    assert 9.2 < pz_uv[200:400].mean() < 11 and 200 < pz_uv.argmax() < 400


def frontal_sd_uv(scenario, seeds):
    return (
        recorded(replace(scenario, devices=scenario.devices[:1]), seeds)["eeg"].samples[:3].std(axis=1).max()
    )


@pytest.mark.slow
def test_the_largest_frontal_eeg_is_like_the_largest_real_one():
    """Filtered alike, the largest SD of F3, Fz and F4 in 15 real people is 24 to 127 µV; five exceed 70."""
    assert frontal_sd_uv(ll.load_scenario("task=stroop"), ll.Seeds(0, 0)) < 127
    settings = "task.timers_s=[1.5]", "baseline_s=40", "sensors.eeg.channels=[F3,Fz,F4]"
    scenario = ll.load_scenario("task=stroop", *settings)
    sds_uv = np.array([frontal_sd_uv(scenario, ll.Seeds(SEED, person)) for person in range(150)])
    assert np.mean(sds_uv > 127) < 0.03
    assert np.mean(sds_uv > 70) > 0.08, "EEG that is cleaner than real EEG would flatter every estimator."


def test_the_traits_of_an_artifact_do_not_stack_without_limit():
    names = "blinks_per_min", "blink_uv", "blink_width_s", "blink_falloff"
    table = {name: default_parameters()[name] for name in names}
    people = np.array([[*draw_traits(table, ll.Seeds(SEED, n)).values()] for n in range(2000)])
    sizes = np.sqrt(people[:, 0] * people[:, 2]) * people[:, 1] * 0.44 ** people[:, 3]  # At Fz.
    # Without the limit the largest would be about nine times the median.
    assert 1.8 < sizes.max() / np.median(sizes) < 2.1


def test_a_stimulus_dilates_the_pupil_with_a_peak_at_930_ms():
    wave_mm = evoked_by(QUESTION, PUPIL, 3, blinks_per_min=0, pupil_evoked_mm_sd=0)[0]
    assert wave_mm.argmax() / PUPIL.rate_hz == pytest.approx(0.93, abs=0.04)
    assert wave_mm.max() == pytest.approx(0.28, abs=0.02)


def test_the_pupil_shrinks_again_in_overload():
    model = ll.Continuous(
        parameters={"workload_per_demand": 7, "workload_per_demand_sd": 0, "pupil_load_mm_sd": 0}
    )
    idle, busy, swamped = (np.nanmean(sit(200, [PUPIL], model=model, demand=d)["pupil"]) for d in (0, 0.5, 1))
    assert idle < busy > swamped


def test_distraction_loosens_the_coupling_of_front_and_back():
    def coupling(per_min, person):
        # The coupled sources stand above the others, and show the state in everyone.
        clear = {"coupled_db": 20, "alpha_distracted_db": 0, "eeg_nonresponders": 0}
        model = ll.Continuous(parameters={"distractions_per_min": per_min, **clear})
        eeg = sit(120, model=model, person=person, eyes_closed=True)["eeg"]
        return np.corrcoef(signal.sosfilt(signal.butter(4, (4, 8), "band", fs=128, output="sos"), eeg))[1, 3]

    assert np.mean([coupling(0, person) - coupling(200, person) for person in range(16)]) > 0.03


def test_neurokit_finds_the_skin_responses_that_were_put_in():
    import neurokit2

    model = ll.Continuous(
        parameters={"skin_nonresponders": 0, "skin_responses_per_min": 3, "skin_responses_per_min_sd": 0}
    )
    shimmer = ll.SyntheticDevice(kind="eda", channels=["GSR"], rate_hz=50, noise_rms=0.002, step=0.002)
    put_in = found = recalled = genuine = 0
    for person in range(4):
        _, heard = session(ll.Rest(duration_s=400), person, model, [shimmer])
        heights_us = heard.samples("truth")[TRUTH.channels.index("skin_response_us")]
        with warnings.catch_warnings(action="ignore"):
            _, info = neurokit2.eda_process(heard.samples("eda")[0], sampling_rate=50)
        peaks_s = np.array(info["SCR_Peaks"])[np.array(info["SCR_Amplitude"]) >= 0.05] / 50
        # A response peaks 1.2 s after its onset.
        near = np.abs(peaks_s[:, None] - np.flatnonzero(heights_us) / TRUTH.rate_hz - 1.3) < 1.5
        large = heights_us[heights_us > 0] >= 0.1
        put_in, recalled = put_in + large.sum(), recalled + near.any(axis=0)[large].sum()
        found, genuine = found + len(peaks_s), genuine + near.any(axis=1).sum()
    print(f"{recalled} of {put_in} found; {genuine} of {found} genuine")
    assert put_in > 50 and recalled / put_in > 0.85 and genuine / found > 0.9


def test_any_electrode_of_the_ten_ten_system_works_and_others_are_named():
    import mne

    names = tuple(mne.channels.make_standard_montage("spherical_1010").ch_names)
    eeg = sit(10, [ll.Stream("eeg", names, 100.0)], eyes_closed=True)["eeg"]
    assert np.linalg.matrix_rank(eeg) == len(names) > 60
    with pytest.raises(ll.LapselabError, match="Xy7"):
        sit(1, [ll.Stream("eeg", ("Cz", "Xy7"), 100.0)])
