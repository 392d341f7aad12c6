"""How well `lapselab.fit` works: on populations with known changes, and on half of a public set's people.

    python tools/check_fit.py planted driving|rest FIRST_SEED COUNT
    python tools/check_fit.py half driving|flanker|eyes DIR 0|1

A planted study has 20 people. Three of every four come from a population with two changed settings, and the
fourth from the usual one. DIR is laid out as for `lapselab realism`, and a half is every second person.
"""

import math
import sys
import tempfile
from pathlib import Path

import joblib
import numpy as np
import pandas as pd

import lapselab as ll
from lapselab.experiments.realism.study.matching import Matching

TASKS = {"driving": ("task=driving", "task.duration_s=1200", "sensors/eeg=none"), "rest": ("task=rest",)}
# A lower and a higher value than the usual one.
CHANGES = {
    "driving": {
        "steer_motor_s": (0.3, 0.75),
        "steer_motor_s_sd": (0.14, 0.6),
        "steer_decision_s": (0.17, 0.6),
        "drowsiness_rest": (-3.5, -1.0),
        "microsleeps_per_min": (2.0, 16.0),
        "drowsy_slowing": (1.3, 3.3),
        "rate_spread": (0.24, 0.62),
    },
    "rest": {
        "alpha_hz": (9.0, 11.8),
        "alpha_db": (16.0, 27.0),
        "alpha_open_db": (-17.0, -7.0),
        "background_exponent": (1.3, 2.2),
        "theta_db": (6.5, 16.0),
        "skin_level_us": (2.5, 15.0),
        "pupil_mm": (2.7, 4.6),
    },
}


def fitted_to_planted(name, seed):
    rng, task = np.random.default_rng(seed), TASKS[name]
    chosen = rng.choice(list(CHANGES[name]), 2 * bool(seed % 4), replace=False)
    planted = {f"operator.parameters.{one}": CHANGES[name][one][rng.integers(2)] for one in chosen}
    people = ll.load_scenario(*task, *(f"+{one}={value}" for one, value in planted.items()))
    result = ll.fit(
        ll.Simulated(people, seed=seed), ll.load_scenario(*task), n_operators=100, seed=seed, jobs=1
    )
    table, statistics = result.parameters, result.statistics
    changed = statistics[statistics.set.isin(table.data[table.status == "changed"])]
    moved_sd = math.sqrt(((changed.gap_sd - changed.gap_before_sd) ** 2).sum() / len(statistics))
    return table.assign(
        true=table.setting.map(planted).fillna(table.usual),
        is_planted=table.setting.isin(planted),
        seed=seed,
        is_usual=not planted,
        moved_sd=moved_sd,
    )


def check_planted(name, first_seed, count):
    seeds = range(int(first_seed), int(first_seed) + int(count))
    table = pd.concat(joblib.Parallel(-1)(joblib.delayed(fitted_to_planted)(name, one) for one in seeds))
    table["covered"] = table.true.between(table.low, table.high).where(table.low.notna())
    table["clear"] = table.low.notna() & ~table.usual.between(table.low, table.high)
    planted, others = table[table.is_planted], table[~table.is_planted]
    print(planted[["seed", "setting", "status", "usual", "true", "value", "low", "high"]].to_string())
    for whose, own in (("All intervals", table), ("Those of planted changes", planted)):
        print(f"{whose} that hold the truth: {own.covered.sum()} of {own.covered.count()}")
    shares = (planted.value - planted.usual) / (planted.true - planted.usual)
    print(f"Of {len(planted)} planted changes, {planted.clear.sum()} are clear.")
    print(f"{(shares > 0.5).sum()} moved over half of the way, and the median one {shares.median():.0%}.")
    print(f"Settings that clearly changed and were not planted: {others.clear.sum()}")
    usual = table[table.is_usual].assign(changed=lambda own: own.status == "changed").groupby("seed")
    print("From the usual population:", usual.agg({"changed": "sum", "moved_sd": "first"}), sep="\n")


def half_of(name, folder, half, scratch):
    if name == "eyes":
        files = sorted((folder / name).glob("S*_*.csv"), key=lambda path: "closed" in path.stem)
        table = pd.DataFrame([(path, *path.stem.split("_")) for path in files])
        table.columns = ["file", "person", "label"]
    else:
        table = pd.read_csv(folder / name / "trials.csv").rename(columns={"driver": "person", "drive": "day"})
    table[table.person.isin(sorted(set(table.person))[half::2])].to_csv(scratch / f"{half}.csv", index=False)
    hints = {"rate_hz": 160, "unit": "uV", "classes": ["open", "closed"]} if name == "eyes" else {}
    return ll.Recordings(scratch / f"{half}.csv", **hints)


def check_half(name, folder, half):
    scenario = ll.load_scenario("task=rest" if name == "eyes" else f"task={name}")
    with tempfile.TemporaryDirectory() as scratch:
        own, other = (
            half_of(name, Path(folder).resolve(), one, Path(scratch)) for one in (int(half), 1 - int(half))
        )
        result = ll.fit(own, scenario)
        (others,) = (one.real for one in Matching(other, scenario).comparisons(None))
    table = result.statistics.set_index("statistic")
    simulated, real = ((table[one] - others.mean()).abs() for one in ("simulated_mean", "real_mean"))
    table["worse_sd"] = (simulated - real) / others.std()  # In the other half's own SDs.
    print(result, table[["gap_before_sd", "gap_sd", "worse_sd"]].round(2).to_string(), sep="\n")
    print(f"Within 0.4: {(table.gap_sd.abs() <= 0.4).sum()} of {len(table)}.")
    print(
        f"Other half: {(table.worse_sd > 0.3).sum()} over 0.3 worse, by {table.worse_sd.max():.2f} at most."
    )


if __name__ == "__main__":
    if len(sys.argv) != 5 or sys.argv[1] not in ("planted", "half"):
        sys.exit(__doc__)
    (check_planted if sys.argv[1] == "planted" else check_half)(*sys.argv[2:])
