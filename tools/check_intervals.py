"""How often an experiment's intervals are right: python tools/check_intervals.py [SEED] [EXPERIMENTS]

Both arms are the same, so any difference is false. Their actions are randomised, and the effect in all
experiments together stands for the true one.
"""

import sys
import tempfile
from pathlib import Path

import numpy as np

from lapselab.experiments.action_effects import action_effect
from lapselab.experiments.composition.composer import Composer
from lapselab.experiments.designs.analysis import Analysis
from lapselab.experiments.designs.design import composed
from lapselab.experiments.designs.file import read_design
from lapselab.experiments.designs.rehearsal import Rehearsal, RehearsalOptions
from lapselab.experiments.parallel.pool import map_in_order

N_PEOPLE = 12
DESIGN = """\
settings: [task=driving, task.duration_s=1200, policy=timer, policy.every_s=60, randomise=0.5]
arms: {one: [], other: []}
"""


def main(seed: int = 0, n_experiments: int = 100) -> None:
    with tempfile.TemporaryDirectory() as folder:
        (path := Path(folder, "design.yaml")).write_text(DESIGN)
        design = composed(read_design(path), [f"seed={seed}"], Composer("live"), simulated=True)
    count = N_PEOPLE * n_experiments
    rehearsal = Rehearsal(design, RehearsalOptions(n_operators=count), design.first.config)
    visits = map_in_order(rehearsal.visit, range(count), None, "Simulating participants")
    found = [Analysis(visits[at : at + N_PEOPLE], list(design.arms), 3) for at in range(0, count, N_PEOPLE)]
    differences = [one.prevented["other"] for one in found]
    print(f"Identical arms differ in {np.mean([one.low > 0 or one.high < 0 for one in differences]):.1%}")
    tables = [own.tables for one in visits for own in one.finished.values()]
    truth = action_effect([(one["trials"], one["decisions"]) for one in tables], 3)
    for name in ("difference", "risk_ratio"):
        true = getattr(truth, name).mean
        intervals = [getattr(effect, name) for one in found for effect in one.effects.values()]
        given = [one for one in intervals if not np.isnan(one.low)]
        covered = np.mean([one.low <= true <= one.high for one in given])
        print(f"{name} {true:.4f}: held by {covered:.1%} of {len(given)} intervals, of {len(intervals)} arms")


if __name__ == "__main__":
    main(*map(int, sys.argv[1:]))
