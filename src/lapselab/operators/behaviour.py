"""Choices and reaction times from a race of two ballistic accumulators with log-normal rates.

Each starts at a random point and rises in a straight line; the first to reach the threshold decides.
A lower threshold is quicker, and lets the starting points decide more often: speed against accuracy.
"""

import math
from functools import lru_cache

import numpy as np

from lapselab.core.errors import LapselabError, unknown_name
from lapselab.core.flow import Array, Response, Stimulus
from lapselab.core.seeds import Seeds
from lapselab.operators.mind import State
from lapselab.operators.traits import Traits

LEAST_HEADROOM = 0.05
CAUTION_PERIODS = np.geomspace(4, 500, 24)
"""In trials. Equal power in each octave is 1/f noise, whose long memory real reaction times have too."""


def urgency(traits: Traits, stimulus: Stimulus) -> float:
    """From 0 with no deadline to 1 when the deadline is twice the usual reaction time."""
    motor_s, decision_s = _times_s(traits, stimulus)
    return min(1.0, 2 * (motor_s + decision_s) / stimulus.deadline_s) ** 2


def caution(seeds: Seeds, index: int) -> float:
    """The slow fluctuation of the threshold, with unit variance. No signal shows it.

    It depends on the trial's number alone, so every arm of a study has the same.
    """
    waves = np.cos(2 * np.pi * index / CAUTION_PERIODS + _caution_phases(seeds))
    return float(waves.sum()) * math.sqrt(2 / len(waves))


@lru_cache(maxsize=8)
def _caution_phases(seeds: Seeds) -> Array:
    return seeds.stream("caution").uniform(0, 2 * np.pi, len(CAUTION_PERIODS))


def decide(
    traits: Traits,
    seeds: Seeds,
    stimulus: Stimulus,
    state: State,
    haste: float,
    after_error: bool,
    other_load: float = 0.0,
    disengagement: float = 0.0,
    pressure: float = 0.0,
) -> Response:
    """`pressure` is the part of `haste` that comes from being told to hurry, and not from a deadline."""
    rng = seeds.stream(f"decision {stimulus.skill}", stimulus.index)
    right_noise, wrong_noise = rng.standard_normal(2).tolist()
    right_start, wrong_start, slip, which = rng.random(4).tolist()
    unpractised = math.exp(-max(stimulus.index, 0) / traits["practice_trials"])
    slowing = math.pow(traits.get(f"{stimulus.skill}_novice_ratio", 1.0), unpractised)
    motor_s, decision_s = (slowing * one_s for one_s in _times_s(traits, stimulus))

    threshold = 1 - traits["haste_lowering"] * min(haste, 1.0) + traits["post_error_caution"] * after_error
    if stimulus.wrong_answers:  # Only a choice has accuracy to trade for speed.
        threshold += traits["caution_wander"] * caution(seeds, stimulus.index)
        threshold -= traits["pressure_lowering"] * min(pressure, 1.0)
        motor_s *= math.exp(-traits["pressure_quickening"] * min(pressure, 1.0))
    threshold = max(threshold, traits["start_range"] + LEAST_HEADROOM)
    spread = traits["rate_spread"] * (
        1 + traits["drowsy_spread"] * state.drowsiness + traits["stress_spread"] * state.stress
    )
    log_rate = -traits["drowsy_slowing"] * state.drowsiness

    def finish_s(start: float, own_log_rate: float) -> float:
        return decision_s * (threshold - traits["start_range"] * start) / math.exp(log_rate + own_log_rate)

    hindrance = (
        traits["conflict_slowing"] * stimulus.conflict
        + traits["divided_slowing"] * other_load
        + traits["distracted_slowing"] * state.distracted
        + traits["disengaged_slowing"] * disengagement
        + traits["overload_slowing"] * max(0.0, state.workload - traits["overload_from"])
    )
    right_s = finish_s(right_start, spread * right_noise - hindrance)
    if not stimulus.wrong_answers:
        return Response(stimulus.answer, motor_s + right_s)
    if f"{stimulus.skill}_margin" not in traits:
        raise LapselabError(f"The skill '{stimulus.skill}' has no wrong answers. Give a lapselab.Skill.")
    wrong_log_rate = traits["conflict_pull"] * stimulus.conflict - traits[f"{stimulus.skill}_margin"]
    wrong_s = finish_s(wrong_start, spread * wrong_noise + wrong_log_rate)
    # A slip is the right decision carried out wrongly, so it takes no longer.
    slipped = slip < traits[f"{stimulus.skill}_slips"] * (
        1 + traits["slips_when_distracted"] * max(state.distracted, disengagement)
    )
    wrong = stimulus.wrong_answers[int(which * len(stimulus.wrong_answers))]
    early_s = right_s * math.exp(-traits["conflict_slowing"] * stimulus.conflict)
    if early_s < traits.get("capture", 0.0) * stimulus.conflict * decision_s:
        return Response(wrong, motor_s + min(wrong_s, traits["capture_slowing"] * early_s))
    return Response(
        wrong if slipped or wrong_s < right_s else stimulus.answer, motor_s + min(right_s, wrong_s)
    )


def confirm(traits: Traits, seeds: Seeds, stimulus: Stimulus, first: Response, novelty: float) -> Response:
    """A second look takes time, and may catch a wrong answer. Putting that right takes as long again."""
    caught = first.choice != stimulus.answer and (
        seeds.stream("second look", stimulus.index).random() < novelty * traits["confirmation_catches"]
    )
    return Response(
        stimulus.answer if caught else first.choice, first.rt_s + (1 + caught) * traits["confirmation_s"]
    )


def _times_s(traits: Traits, stimulus: Stimulus) -> tuple[float, float]:
    if f"{stimulus.skill}_motor_s" not in traits:
        skills = [name.removesuffix("_motor_s") for name in traits if name.endswith("_motor_s")]
        raise LapselabError(f"{unknown_name('skill', stimulus.skill, skills)} Or give a lapselab.Skill.")
    return (
        stimulus.effort * traits[f"{stimulus.skill}_motor_s"],
        stimulus.effort * traits[f"{stimulus.skill}_decision_s"],
    )
