"""How well band power tells drowsy trials from alert ones, by the usual rule for Cao et al. 2019's set.

A trial is alert if its reaction time and the mean of the last 90 s are both under 1.5 times the drive's 5th
percentile, and drowsy if both are over 2.5 times. Up to 60 people drive for an hour with `lab_cap`, and those
with ten trials of each kind count. Each is scored by a logistic regression that was trained on ten others, on
the power in four bands and 19 channels in the 3 s before a departure.
"""

import math
from collections.abc import Sequence
from dataclasses import replace
from typing import NamedTuple

import numpy as np

from lapselab.core.flow import Array, Mask
from lapselab.core.seeds import Seeds
from lapselab.dsp.spectra import band_power
from lapselab.estimators.classifiers.base import logistic_regression
from lapselab.experiments.realism import measures
from lapselab.experiments.realism.datasets import Rig
from lapselab.operators.stressors import TimeOnTask
from lapselab.sim.session import Scenario, recorded, simulate
from lapselab.sim.tasks.driving import Driving

ALERT_RATIO = 1.5
RECENT_S = 90.0
BEFORE_S = 3.0
RATE_HZ = 128.0
"""Enough for these bands, and half the work."""
FEWEST_TRIALS = 10
MOST_DRIVERS = 60
"""An hour of EEG for each is slow to make."""
N_TRAINING = 10
"""Fixed, since the score would otherwise rise with `n_operators`."""


class Drive(NamedTuple):
    """The alert and the drowsy trials of one drive. `powers_db` is shaped (trials, channels × bands)."""

    powers_db: Array
    drowsy: Mask


def alert_and_drowsy(onsets_s: Array, rts_s: Array) -> tuple[Mask, Mask]:
    """A trial's own RT and the mean of the last 90 s must agree. Trials in between are neither."""
    ago_s = onsets_s[:, None] - onsets_s
    recent = (ago_s >= 0) & (ago_s <= RECENT_S)
    ratios = np.array([rts_s, recent @ rts_s / recent.sum(axis=1)]) / np.percentile(rts_s, 5)
    return ratios.max(axis=0) < ALERT_RATIO, ratios.min(axis=0) > measures.SLOW_RATIO


def simulated_drive(rig: Rig, seeds: Seeds) -> Drive | None:
    """None for a driver who is too seldom alert, or too seldom drowsy."""
    scenario = Scenario(Driving(), rig.operator, stressors=[TimeOnTask()])
    # Signals do not change behaviour, so the EEG is made only for the drivers who count.
    onsets_s, rts_s = np.array([(one.onset_s, one.rt_s) for one in simulate(scenario, seeds).trials]).T
    alert, drowsy = alert_and_drowsy(onsets_s, rts_s)
    if min(alert.sum(), drowsy.sum()) < FEWEST_TRIALS:
        return None
    device = replace(rig.devices["drowsy"], rate_hz=RATE_HZ)
    eeg = recorded(replace(scenario, devices=[device]), seeds)["eeg"]
    windows = measures.epochs(eeg.samples, RATE_HZ, onsets_s[alert | drowsy], (-BEFORE_S, 0.0)).swapaxes(0, 1)
    powers = [band_power(window, RATE_HZ, [*measures.BANDS_HZ.values()]).ravel() for window in windows]
    whole = np.isfinite(powers).all(axis=1)  # A device may lose samples.
    return Drive(10 * np.log10(powers)[whole], drowsy[alert | drowsy][whole])


def held_out_aucs(drives: Sequence[Drive | None]) -> list[float]:
    """Each driver's AUC under a linear model of the next ten, without calibration. NaN for one left out."""
    from sklearn.pipeline import make_pipeline
    from sklearn.preprocessing import StandardScaler

    model = make_pipeline(StandardScaler(), logistic_regression(20.0, class_weight="balanced"))
    aucs = [math.nan] * len(drives)
    for number, own in enumerate(drives):
        others = [one for one in (*drives[number + 1 :], *drives[:number]) if one][:N_TRAINING]
        if own and others:
            model.fit(*map(np.concatenate, zip(*others, strict=True)))
            aucs[number] = measures.auc(model.decision_function(own.powers_db), own.drowsy)
    return aucs
