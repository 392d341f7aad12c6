"""The table of parameters, and one person's draw from it."""

import csv
import math
from collections.abc import Mapping
from dataclasses import dataclass, fields, replace
from functools import cache
from importlib import resources

from lapselab.core.errors import LapselabError, unknown_name
from lapselab.core.flow import Skill
from lapselab.core.seeds import Seeds

Traits = Mapping[str, float]
DAY_SHARE = 0.2
"""The share of each trait's variance that changes from day to day (assumed)."""
FARTHEST_SDS = 2.5
"""Traits stop here. Real samples are screened, and the far tail of a log-normal is nobody."""
LOG_POWER_PER_DB = math.log(10) / 10
STACKED = (
    (0.95, {"blinks_per_min": 1.0, "blink_uv": 2.0, "blink_width_s": 1.0, "blink_falloff": -1.5}),
    (1.5, dict.fromkeys(("gaze_db", "gaze_load_db"), LOG_POWER_PER_DB)),
    (1.5, dict.fromkeys(("muscle_db", "forehead_db", "muscle_open_db", "muscle_load_db"), LOG_POWER_PER_DB)),
    (1.5, {"reference_db": LOG_POWER_PER_DB, "reference_exponent": math.log(10)}),
)
"""The traits that make up one artifact's power, each with its weight in the logarithm of that power.

They are blinks at Fz, eye movements and muscle at full workload, and the reference electrode's activity at
1 Hz. Each sum stops at that many SDs. The device's gain comes on top, and the tail ends near the real one.
"""


@dataclass(frozen=True)
class Parameter:
    """On the `log` scale, `value` is the median and `sd` is the SD of the logarithm.

    `low` and `high` bound the values that are plausible for another population.
    """

    name: str
    value: float
    sd: float
    scale: str
    low: float = math.nan
    high: float = math.nan
    unit: str = ""
    source: str = ""
    meaning: str = ""
    group: str = ""


@cache
def default_parameters() -> Mapping[str, Parameter]:
    with resources.files(__package__).joinpath("parameters.csv").open(encoding="utf-8") as file:
        _, *rows = csv.reader(file)
    return {
        name: Parameter(name, float(value), float(sd), scale, float(low), float(high), *rest)
        for name, value, sd, low, high, scale, *rest in rows
    }


def with_changes(changes: Mapping[str, float]) -> Mapping[str, Parameter]:
    """The table with other numbers. The key `NAME` sets a value, and `NAME_sd` its spread."""
    table = dict(default_parameters())
    for key, number in changes.items():
        name = key if key in table else key.removesuffix("_sd")
        if name not in table:
            raise unknown_name("operator parameter", key, table)
        old = table[name]
        table[name] = replace(old, value=number) if key == name else replace(old, sd=number)
        must_be_positive = key == name and old.unit in ("s", "Hz", "head radii")
        if (must_be_positive and number <= 0) or (number < 0 and (key != name or old.scale == "log")):
            raise LapselabError(f"The operator parameter {key} cannot be {number:g}.")
    return table


def draw_traits(table: Mapping[str, Parameter], seeds: Seeds) -> Traits:
    """Each trait has a stream of its own, so changing one leaves the others' draws alone."""
    deviations = dict.fromkeys(table, 0.0)
    for name, parameter in table.items():
        if parameter.sd:
            lasting, daily = seeds.lasting(name).standard_normal(), seeds.stream(name).standard_normal()
            z = math.sqrt(1 - DAY_SHARE) * lasting + math.sqrt(DAY_SHARE) * daily
            deviations[name] = parameter.sd * min(max(z, -FARTHEST_SDS), FARTHEST_SDS)
    for farthest_sds, weights in (one for one in STACKED if one[1].keys() <= table.keys()):
        total = sum(weight * deviations[name] for name, weight in weights.items())
        most = farthest_sds * math.hypot(*(weight * table[name].sd for name, weight in weights.items()))
        if total > most:
            deviations |= {name: deviations[name] * most / total for name in weights}
    return {
        name: one.value * math.exp(deviations[name]) if one.scale == "log" else one.value + deviations[name]
        for name, one in table.items()
    }


def changed_skill(skill: Skill, changes: Mapping[str, float]) -> Skill:
    names = [one.name for one in fields(Skill)[1:]]
    for name in (name for name in changes if name not in names):
        raise unknown_name("setting of a skill", name, names)
    return replace(skill, **changes)  # type: ignore[arg-type]


def with_skill(traits: Traits, skill: Skill, seeds: Seeds) -> Traits:
    """A person's traits while they use a skill that a task has stated."""
    own = {
        "motor_s": (skill.motor_s, skill.motor_sd, "log"),
        "decision_s": (skill.decision_s, skill.decision_sd, "log"),
        "margin": (skill.margin, skill.margin_sd, "normal"),
        "slips": (skill.slips, skill.slips_sd, "log"),
        "novice_ratio": (skill.novice_ratio, skill.novice_sd, "log"),
    }
    table = {f"{skill}_{name}": Parameter(name, *row) for name, row in own.items()}
    scaled = ("rate_spread", "conflict_slowing", "conflict_pull", "drowsy_slowing", "haste_lowering")
    return {
        **traits,
        **draw_traits(table, seeds),
        "capture": skill.capture,
        "capture_slowing": skill.capture_slowing,
        **{name: traits[name] * getattr(skill, name) for name in scaled},
    }
