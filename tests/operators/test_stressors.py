"""Each stressor against the same people without it."""

import functools
import math

import numpy as np
import pytest
from bodies import EDA, EEG, PUPIL, device, power_db, session

import lapselab as ll
from lapselab.core.protocols import TRUTH
from lapselab.operators.stressors import sleepiness

NIGHT = ll.SleepLoss(awake_h=14, clock_h=4)
EFFECTS = [
    (ll.TimePressure(), "stroop", {"rt_s": -1, "errors": 1, "skin_us": 1, "pupil_mm": 1}),
    (ll.TaskDemand(), "stroop", {"rt_s": 1, "workload": 1, "skin_us": 1, "alpha_db": -1}),
    (ll.Anxiety(), "stroop", {"errors": 1, "stress": 1, "skin_us": 1, "muscle_db": 1}),
    (ll.Noise(), "stroop", {"errors": 1, "rt_s": 1, "distracted": 1, "skin_us": 1}),
    (ll.Interruptions(per_min=4), "stroop", {"rt_s": 1, "distracted": 1, "skin_us": 1}),
    (ll.SleepLoss(), "driving", {"rt_s": 1, "asleep": 1, "alpha_db": 1, "theta_db": 1, "pupil_mm": -1}),
    (NIGHT, "driving", {"rt_s": 1, "drowsiness": 1, "alpha_db": 1, "theta_db": 1, "pupil_mm": -1}),
    (ll.TimeOnTask(rise_s=60), "driving", {"rt_s": 1, "asleep": 1, "alpha_db": 1, "pupil_mm": -1}),
]


@functools.cache
def summary(model, task_name, stressor):
    task = (
        ll.Driving(duration_s=200) if task_name == "driving" else ll.Stroop(timers_s=[None], n_questions=60)
    )
    rows = []
    for person in range(8):
        devices = [device(EEG), device(EDA), device(PUPIL)]
        log, heard = session(task, person, model(), devices, [stressor] if stressor else [], baseline_s=12)
        # The same stretch in every arm, however long the session took.
        eeg, eda, pupil, truth = (
            heard.samples(s.kind)[:, : round(120 * s.rate_hz)] for s in (EEG, EDA, PUPIL, TRUTH)
        )
        rows.append(
            {
                "rt_s": np.mean([trial.rt_s for trial in log.trials]),
                "errors": np.mean([trial.error for trial in log.trials]),
                "alpha_db": power_db(eeg, "O1", (8, 13)),
                "theta_db": power_db(eeg, "O1", (4, 8)),
                "muscle_db": power_db(eeg, "Fp1", (30, 60)),
                "skin_us": eda.mean(),
                "pupil_mm": np.nanmean(pupil),
                **dict(zip(TRUTH.channels, truth.mean(axis=1), strict=True)),
            }
        )
    return {name: np.mean([row[name] for row in rows]) for name in rows[0]}


@pytest.mark.parametrize("model", [ll.Continuous, ll.Switching])
@pytest.mark.parametrize(
    ("stressor", "task", "expected"), EFFECTS, ids=[type(one[0]).__name__ for one in EFFECTS]
)
def test_a_stressor_moves_behaviour_and_signals_the_expected_way(model, stressor, task, expected):
    without, under = summary(model, task, None), summary(model, task, stressor)
    assert {name: np.sign(under[name] - without[name]) for name in expected} == expected


def test_a_schedule_holds_each_level_from_its_time_on():
    stressor = ll.Anxiety(level=0, schedule=[(10, 1), (20, 0.5)])
    assert [stressor.strain(time_s, 0).stress for time_s in (0, 9.9, 10, 19, 20, 99)] == [0, 0, 2, 2, 1, 1]
    with pytest.raises(ValueError, match="must rise"):
        ll.Anxiety(schedule=[(20, 1), (10, 0)])


def test_stressors_add_up():
    def truth(stressors):
        return session(ll.Rest(duration_s=30), devices=[device(EDA)], stressors=stressors)[1].samples("truth")

    np.testing.assert_allclose(truth([ll.Noise(), ll.Noise(level=2)]), truth([ll.Noise(level=3)]))


def test_the_three_process_model_by_hand():
    # At the circadian peak, 10 h after a full night: the 12 h rhythm is at its mean, and inertia is gone.
    alertness = 2.4 + 11.6 * math.exp(-0.353) + 2.5 - 0.5
    assert sleepiness(8, 10, 16.8) == pytest.approx(10.6 - 0.6 * alertness, abs=1e-4)
    assert sleepiness(8, 0, 7) > sleepiness(8, 2, 9) + 2
    assert sleepiness(4, 3, 10) > sleepiness(8, 3, 10)
    assert sleepiness(8, 22, 5) > sleepiness(8, 34, 17) > sleepiness(8, 10, 17)
