"""Figures for which there are published summaries but no recordings to compare with."""

import math
from dataclasses import replace
from typing import NamedTuple

import numpy as np
import pandas as pd
from scipy import stats

from lapselab.core.flow import Array, Block
from lapselab.core.seeds import Seeds
from lapselab.dsp.spectra import band_power
from lapselab.experiments.data.history import History
from lapselab.experiments.realism.datasets import Rig, recorded_trials
from lapselab.experiments.realism.measures import (
    BANDS_HZ,
    Measures,
    auc,
    epochs,
    skin_responses,
    smoothed_skin,
)
from lapselab.operators.stressors import TimeOnTask, TimePressure
from lapselab.sim.session import Scenario, recorded, simulate
from lapselab.sim.tasks.copy_typing import Typing
from lapselab.sim.tasks.flanker import Flanker
from lapselab.sim.tasks.stroop import Stroop

SKIN_RESPONSE_S = (1.0, 3.5)
"""After the key: the span in which the skin's rise counts as a response to it."""
BEFORE_S = (-0.5, 0.0)
DROWSY_AUC = "AUC of band power, drowsy against alert"


class Published(NamedTuple):
    mean: float
    sd: float
    source: str


PUBLISHED = {
    "skin responses per minute, rest": Published(1.6, 2.2, "Birjandtalab et al. 2016"),
    "skin responses per minute, task": Published(5.0, 4.3, "Birjandtalab et al. 2016"),
    "skin level, task over rest": Published(1.3, math.nan, "Birjandtalab et al. 2016"),
    "pupil at rest, mm": Published(3.5, 0.5, "literature"),
    "pupil, task − rest, mm": Published(0.15, math.nan, "literature: 0.1 to 0.2"),
    "pupil samples lost": Published(0.12, math.nan, "literature"),
    "median key interval, s": Published(0.2, 0.074, "Dhakal et al. 2018"),
    "backspaces per key": Published(0.058, 0.036, "Dhakal et al. 2018"),
    "skin response, error − correct, SDs": Published(0.37, 0.43, "Balzus et al., go/no-go"),
    "AUC of the skin after an error": Published(0.60, math.nan, "Balzus et al., go/no-go"),
    "AUC of alpha before a slow response": Published(0.52, math.nan, "Newman et al. 2016"),
    "AUC of the pupil before a slow response": Published(0.51, math.nan, "Newman et al. 2016"),
    "RT, hurried over unhurried": Published(0.77, 0.07, "Wagenmakers et al. 2008"),
    "errors, unhurried": Published(0.06, math.nan, "Wagenmakers et al. 2008"),
    "errors, hurried": Published(0.154, math.nan, "Wagenmakers et al. 2008"),
    DROWSY_AUC: Published(0.76, math.nan, "an unreviewed result on Cao et al. 2019's drivers"),
    # Measured on that study's table, which takes their place where the folder `flanker` has it.
    **{
        name: Published(mean, sd, "Balzus et al. 2022")
        for name, mean, sd in (
            ("error − correct at FCz, µV", -8.8, 5.6),
            ("SD between trials at FCz, µV", 9.4, 1.9),
            ("error − correct at Pz, µV", 9.2, 4.7),
            ("SD between trials at Pz, µV", 7.7, 1.6),
            ("AUC of the potentials after an error", 0.88, 0.093),
            ("AUC of the last trial's potentials", 0.51, 0.053),
            ("AUC of the last RT", 0.59, 0.08),
            ("RT before an error, change in ms", -20.0, 22.0),
            ("RT of an error, change in ms", -55.0, 35.0),
            ("RT after an error, change in ms", 13.0, 22.0),
        )
    },
}


def measure(rig: Rig, seeds: Seeds) -> Measures:
    """All that can be measured on one person, but for the potentials, which are a kind of data."""
    return at_rest_and_work(rig, seeds) | around_errors(rig, seeds) | under_time_pressure(rig, seeds)


def at_rest_and_work(rig: Rig, seeds: Seeds) -> Measures:
    """The task is the Stroop test, made three times as long so as to count enough responses."""
    history = History()
    devices = [rig.devices["eda"], rig.devices["pupil"]]
    signals = recorded(Scenario(Stroop(n_questions=60), rig.operator, devices), seeds, [history])
    skin, pupil = signals["eda"], signals["pupil"]

    def split(block: Block, values: Array) -> tuple[float, float]:
        times_s = np.arange(len(values)) / block.stream.rate_hz
        numbers = np.searchsorted([phase.time_s for phase in history.phases], times_s, "right") - 1
        working = np.array([phase.level for phase in history.phases])[numbers] == 1
        return float(np.nanmean(values[numbers == 0])), float(np.nanmean(values[working]))

    starts = np.zeros(skin.samples.shape[1])
    starts[list(skin_responses(skin))] = 60 * skin.stream.rate_hz
    per_min, level_us, size_mm = (
        split(skin, starts),
        split(skin, skin.samples[0]),
        split(pupil, pupil.samples[0]),
    )
    keys = simulate(Scenario(Typing(), rig.operator), seeds).trials
    slips = sum(key.error for key in keys)
    return {
        "skin responses per minute, rest": per_min[0],
        "skin responses per minute, task": per_min[1],
        "skin level, task over rest": level_us[1] / level_us[0],
        "pupil at rest, mm": size_mm[0],
        "pupil, task − rest, mm": size_mm[1] - size_mm[0],
        "pupil samples lost": float(np.isnan(pupil.samples).mean()),
        "median key interval, s": float(np.median([key.rt_s for key in keys])),
        "backspaces per key": slips / (len(keys) + 2 * slips),
    }


def around_errors(rig: Rig, seeds: Seeds) -> Measures:
    """The flanker task stands in for the papers' own. A slow response is one of the slowest tenth."""
    devices = [replace(rig.devices["flanker"], channels=("Pz",)), rig.devices["eda"], rig.devices["pupil"]]
    signals, trials = recorded_trials(Scenario(Flanker(), rig.operator, devices, [TimeOnTask()]), seeds)
    eeg, skin, pupil = signals["eeg"], signals["eda"], signals["pupil"]
    answered = [(one.onset_s, one.rt_s, one.error) for one in trials if one.outcome != "timeout"]
    onsets_s, rts_s, errors = np.reshape(answered, (-1, 3)).T
    wrong, slow = errors > 0, stats.rankdata(rts_s) > 0.9 * len(rts_s)

    rises_us = np.diff(epochs(smoothed_skin(skin), skin.stream.rate_hz, onsets_s + rts_s, SKIN_RESPONSE_S))
    responses_us = rises_us.clip(0).sum(axis=1)
    sizes = pd.Series(responses_us)
    before_uv = epochs(eeg.samples[0], eeg.stream.rate_hz, onsets_s, BEFORE_S)
    alpha = band_power(before_uv, eeg.stream.rate_hz, [BANDS_HZ["alpha"]], -BEFORE_S[0])[:, 0]
    pupil_mm = pd.DataFrame(epochs(pupil.samples[0], pupil.stream.rate_hz, onsets_s, BEFORE_S)).mean(axis=1)
    return {
        "skin response, error − correct, SDs": (sizes[wrong].mean() - sizes[~wrong].mean())
        / (sizes.std() or math.nan),
        "AUC of the skin after an error": auc(responses_us, wrong),
        "AUC of alpha before a slow response": auc(alpha, slow),
        "AUC of the pupil before a slow response": auc(-pupil_mm.to_numpy(), slow),
    }


def under_time_pressure(rig: Rig, seeds: Seeds) -> Measures:
    """Incongruent Stroop questions stand in for lexical decisions, as they draw about as many errors."""
    means = []
    for stressors in ([], [TimePressure()]):
        scenario = Scenario(Stroop(timers_s=(None,), n_questions=100), rig.operator, [], stressors, 30.0)
        trials = simulate(scenario, seeds).trials
        means.append(np.mean([(one.rt_s, one.error) for one in trials if one.stimulus.conflict], axis=0))
    (unhurried_s, unhurried_errors), (hurried_s, hurried_errors) = means
    return {
        "RT, hurried over unhurried": hurried_s / unhurried_s,
        "errors, unhurried": unhurried_errors,
        "errors, hurried": hurried_errors,
    }
