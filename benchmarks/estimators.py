"""Every estimator on the four simulated tasks and on eegmat: the table of docs/validation.md.

    python benchmarks/estimators.py OUT_FOLDER [EEGMAT_FOLDER]

Finished evaluations in OUT_FOLDER are kept, so an interrupted run goes on where it stopped.
"""

import json
import sys
from pathlib import Path

import pandas as pd

import lapselab as ll

ESTIMATORS = {
    "alpha_power": ll.AlphaPower,
    "band_power": ll.BandPower,
    "lsce": ll.Lsce,
    "pca": ll.Pca,
    "naive_bayes": ll.NaiveBayes,
    "hierarchical_bayes": ll.HierarchicalBayes,
    "neural_net": ll.NeuralNet,
    "sensitivity_matrix": ll.SensitivityMatrix,
    "riemann": ll.Riemann,
    "behaviour": ll.Behaviour,
    "fusion": ll.Fusion,
}
SCENARIOS = {
    "driving": ["task.duration_s=1200"],
    "stroop": ["task.rest_s=60", "baseline_s=60"],
    "matb": ["task.block_s=100"],
    "typing": ["task.break_s=10"],
    "arithmetic": [],
}
DATA = [*SCENARIOS, "eegmat"]
WITHOUT_RESPONSES = ("arithmetic", "eegmat")


def metrics(out, estimator, data):
    if not (out / "results.json").exists():
        ll.evaluate(estimator, data, folds=3 if isinstance(data, ll.Simulated) else None).save(out)
    return json.loads((out / "results.json").read_text(encoding="utf-8"))["metrics"]


def tabulate(folder, eegmat):
    sets = {
        task: ll.Simulated(ll.load_scenario(f"task={task}", *settings), n_operators=18)
        for task, settings in SCENARIOS.items()
    }
    rows = [
        {"data": source, "estimator": name, **metrics(folder / source / name, make(), data)}
        for source, data in (sets | {"eegmat": ll.Eegmat(eegmat)}).items()
        for name, make in ESTIMATORS.items()
        if not (name == "behaviour" and source in WITHOUT_RESPONSES)
    ]
    scores = pd.DataFrame(rows).set_index(["estimator", "data"])
    cells = scores.apply(lambda row: f"{row.balanced_accuracy:.2f} / {row.auc:.2f}", axis=1).unstack()
    print("| Estimator |", " | ".join(DATA), "|\n|---" + "|---" * len(DATA) + "|")
    for name in ESTIMATORS:
        print(f"| `{name}` |", " | ".join(cells.loc[name, DATA].fillna("")), "|")
    print("| People scored |", " | ".join(f"{scores.n_people['band_power', data]:.0f}" for data in DATA), "|")
    # The fixed rule is left out: it is last nearly everywhere, which would flatter the agreement.
    learned = scores.balanced_accuracy.unstack().drop(["alpha_power", "behaviour"])
    agreement = learned.corr(method="spearman").eegmat
    print("| Rank correlation with eegmat |", " | ".join(f"{agreement[data]:.2f}" for data in DATA), "|")
    print("\nHalf widths of the 95% intervals of balanced accuracy, median over estimators:")
    print(
        ((scores.balanced_accuracy_high - scores.balanced_accuracy_low) / 2).groupby("data").median().round(3)
    )


if __name__ == "__main__":
    if len(sys.argv) < 2:
        sys.exit(__doc__)
    tabulate(Path(sys.argv[1]), sys.argv[2] if sys.argv[2:] else None)
