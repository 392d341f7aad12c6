"""How well `lapselab.fit` works: on populations with known changes, and on half of a public set's people.

    python tools/check_fit.py planted|drawn driving|rest FIRST_SEED COUNT
    python tools/check_fit.py half driving|flanker|eyes DIR 0|1

A simulated study has 20 people. Three of every four `planted` ones come from a population with two changed
settings, and the fourth from the usual one. In a `drawn` one, every setting that a fit may change is drawn
from its prior: only then should 95% of the intervals hold the truth, and no more.

DIR is laid out as for `lapselab realism`, and a half is every second person.
"""

import sys
import tempfile
from functools import partial
from pathlib import Path

import joblib
import numpy as np
import pandas as pd

import lapselab as ll
from lapselab.experiments.fit.candidates import candidates
from lapselab.experiments.fit.findings import root_mean_square
from lapselab.experiments.named_values import with_values
from lapselab.experiments.realism.study.matching import Matching

N_OTHERS = 200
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


def planted(name, seed):
    rng = np.random.default_rng(seed)
    chosen = rng.choice(list(CHANGES[name]), 2 * bool(seed % 4), replace=False)
    return {f"operator.parameters.{one}": CHANGES[name][one][rng.integers(2)] for one in chosen}


def drawn(name, seed):
    rng, scenario = np.random.default_rng(seed), ll.load_scenario(*TASKS[name])
    matching = Matching(ll.Simulated(scenario), scenario)
    priors = [prior for one in matching.comparisons(1) for prior in candidates(one, matching.scenario)]
    return {prior.name: prior.at(rng.standard_normal()) for prior in priors}


def fitted_to(truth, name, seed):
    """The fit's settings, and a row of its typical gaps to the whole population that its people came from."""
    usual = ll.load_scenario(*TASKS[name])
    theirs = with_values(usual, truth)
    result = ll.fit(ll.Simulated(theirs, seed=seed), usual, n_operators=100, seed=seed, jobs=1)
    others = Matching(ll.Simulated(theirs, n_operators=N_OTHERS), usual, seed=1000 + seed).comparisons(1)
    others = pd.concat({one.name: one.real.agg(["mean", "std"]).T for one in others})
    statistics, table = result.statistics.set_index(["set", "statistic"]), result.parameters
    means = {
        "before": statistics.real_mean + statistics.gap_before_sd * statistics.real_sd,
        "after": statistics.simulated_mean,
        "the study's own people": statistics.real_mean,
    }
    gaps = {when: root_mean_square((own - others["mean"]) / others["std"]) for when, own in means.items()}
    settings = table.assign(
        true=table.setting.map(truth).fillna(table.usual), differs=table.setting.isin(truth), seed=seed
    )
    return settings, {"seed": seed, "differ": len(truth), "changed": result.metrics["n_changed"], **gaps}


def check_recovery(truth_of, name, first_seed, count):
    seeds = range(int(first_seed), int(first_seed) + int(count))
    calls = (joblib.delayed(fitted_to)(truth_of(name, seed), name, seed) for seed in seeds)
    tables, rows = zip(*joblib.Parallel(-1)(calls), strict=True)
    table = pd.concat(tables)
    table["covered"] = table.true.between(table.low, table.high).where(table.low.notna())
    table["clear"] = table.low.notna() & ~table.usual.between(table.low, table.high)
    print("Typical gaps to the true population, in its SDs:", pd.DataFrame(rows).round(2), sep="\n")
    print(f"Intervals that hold the truth: {table.covered.sum()} of {table.covered.count()}")
    if truth_of is planted:
        own, others = table[table.differs], table[~table.differs]
        print(own[["seed", "setting", "status", "usual", "true", "value", "low", "high"]].to_string())
        shares = (own.value - own.usual) / (own.true - own.usual)
        print(f"Of {len(own)} planted changes, {own.clear.sum()} are clear.")
        print(f"{own.covered.sum()} of their {own.covered.count()} intervals hold the truth.")
        print(f"{(shares > 0.5).sum()} moved over half of the way, and the median one {shares.median():.0%}.")
        print(f"Settings that clearly changed and were not planted: {others.clear.sum()}")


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


CHECKS = {"half": check_half} | {one.__name__: partial(check_recovery, one) for one in (planted, drawn)}

if __name__ == "__main__":
    if len(sys.argv) != 5 or sys.argv[1] not in CHECKS:
        sys.exit(__doc__)
    CHECKS[sys.argv[1]](*sys.argv[2:])
