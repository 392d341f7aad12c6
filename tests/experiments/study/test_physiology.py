import numpy as np
import pandas as pd
import pytest

import lapselab as ll

STROOP = ("task=stroop", "task.timers_s=[null]", "task.n_questions=10", "baseline_s=24")
STROOP += ("sensors/eeg=dry_occipital",)


def study_of(*settings, policy=ll.NoPolicy(), **options):  # noqa: B008
    scenario = ll.load_scenario(*STROOP, *settings)
    return ll.run_study(scenario, ll.AlphaPower(), policy, n_operators=1, curve=[], jobs=1, **options)


def test_a_blocks_measures_are_those_of_its_signals_in_mne():
    study = study_of(physiology=True)
    table, session = study.physiology.set_index(["block", "measure"]).value, study.session(0)
    assert list(study.physiology) == ["operator", "arm", "block", "measure", "value"]
    assert set(study.physiology.block) == {"baseline", "no_timer"}
    skin_us, eeg = session.to_mne("eda").get_data(tmax=24).mean() * 1e6, session.to_mne().crop(0, 24, False)
    assert table["baseline", "skin_level_us"] == pytest.approx(skin_us, rel=1e-3)
    truth = session.truth
    assert table["no_timer", "stress"] == pytest.approx(truth.stress[truth.time_s >= 24].mean())
    windows = eeg.get_data(units="uV").reshape(4, 6, -1)
    from mne.time_frequency import psd_array_welch

    density, _ = psd_array_welch(windows, 256, 8, 12.9, 512, 256, window="hann", verbose="error")
    assert table["baseline", "alpha_power_db"] == pytest.approx(
        10 * np.log10(density.mean(axis=2)).mean(), abs=0.2
    )


def test_it_changes_no_other_result_and_covers_every_arm():
    options = {"policy": ll.Reactive(), "controls": ["none", "random", "timer", "always"]}
    plain, measured = (
        study_of("stressors=[time_pressure]", physiology=one, **options) for one in (False, True)
    )
    assert measured.metrics == plain.metrics
    pd.testing.assert_frame_equal(measured.people, plain.people)
    assert list(measured.physiology.arm.unique()) == ["reactive", *options["controls"]]
    with pytest.raises(ll.LapselabError, match="physiology=True"):
        _ = plain.physiology


def test_lost_samples_and_a_dead_sensor_leave_the_rest_measured():
    faults = "sensors.eeg.faults.lost_packets=0.01", "sensors.eda.faults.dead_from_s=24"
    sound, faulty = (
        study_of(*own, physiology=True).physiology.set_index(["block", "measure"]).value
        for own in ((), faults)
    )
    assert faulty["no_timer", "alpha_power_db"] == pytest.approx(sound["no_timer", "alpha_power_db"], abs=0.5)
    assert ("baseline", "skin_level_us") in faulty and ("no_timer", "skin_level_us") not in faulty
