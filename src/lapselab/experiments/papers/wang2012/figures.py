"""The paper's Figures 3 and 4 from our data, and the contrast between the splits."""

from collections.abc import Sequence

import numpy as np
from matplotlib.axes import Axes
from matplotlib.figure import Figure

from lapselab.experiments.intervals import Interval
from lapselab.experiments.papers.wang2012.findings import BEST_STATES, LEVELS, TABLE_1
from lapselab.experiments.papers.wang2012.scoring import MODELS, Scores, accuracy_interval
from lapselab.experiments.papers.wang2012.splits import NAMES, Split
from lapselab.experiments.plotting import AMBER, BLUE, GREEN, GREY, ORANGE, PINK, panels

COLOURS: dict[Split, str] = {"leaky": ORANGE, "sham": AMBER, "stretches": PINK, "days": BLUE, "people": GREEN}


def table_1(scores: Scores) -> Figure:
    figure, axes = panels(1, len(MODELS), 3.4, sharey=True)
    places = np.arange(len(LEVELS))
    for one, model in zip(axes, MODELS, strict=True):
        ours = [accuracy_interval(level) for level in scores.by_level("leaky", model).T]
        _points(one, (places + 0.1).tolist(), ours, ORANGE, "Ours (leaky), 95% interval")
        one.plot(places - 0.1, TABLE_1[model], "D", color="black", label="Paper")
        one.set_xticks(places, LEVELS)
        one.set(title=model, xlim=(-0.5, 2.5))
        _chance(one, scores)
    axes[0].set_ylabel("Accuracy")
    figure.legend(*axes[0].get_legend_handles_labels(), loc="outside lower center", ncols=3, frameon=False)
    return figure


def by_split(scores: Scores) -> Figure:
    figure, (axes,) = panels(1, 1, 4.0)
    splits = [split for split in NAMES if scores.has(split)]
    for number, split in enumerate(splits):
        places = np.arange(len(MODELS)) + 0.12 * (number - (len(splits) - 1) / 2)
        _points(
            axes, places.tolist(), [scores.mean(split, one) for one in MODELS], COLOURS[split], NAMES[split]
        )
    axes.set_xticks(range(len(MODELS)), MODELS)
    axes.set_ylabel("Balanced accuracy, 95% interval")
    _chance(axes, scores)
    figure.legend(loc="outside lower center", ncols=3, frameon=False)
    return figure


def by_states(scores: Scores) -> Figure:
    splits = [split for split in NAMES if scores.has(split) and split != "sham"] or ["leaky"]
    figure, axes = panels(1, len(splits), 3.6, sharey=True)
    for one, split in zip(axes, splits, strict=True):
        test = [scores.mean(split, "test", count) for count in scores.states]
        _points(one, scores.states, test, BLUE, "Test, 95% interval")
        validation = [scores.mean(split, "validation", count).mean for count in scores.states]
        one.plot(scores.states, validation, color=ORANGE, label="Validation, inside the training data")
        one.axvline(BEST_STATES, color="black", linewidth=0.8, linestyle="--", label="The paper's best")
        one.set(title=NAMES[split], xlabel="Hidden states")
        _chance(one, scores)
    axes[0].set_ylabel("Balanced accuracy of HNB8")
    figure.legend(*axes[0].get_legend_handles_labels(), loc="outside lower center", ncols=4, frameon=False)
    return figure


def _points(
    axes: Axes, places: Sequence[float], intervals: Sequence[Interval], colour: str, label: str
) -> None:
    means, lows, highs = np.transpose(intervals)
    axes.vlines(places, lows, highs, color=colour)
    axes.plot(places, means, "o", color=colour, label=label, markersize=5)


def _chance(axes: Axes, scores: Scores) -> None:
    axes.axhline(1 / scores.n_levels, color=GREY, linestyle=":", label="Chance")
    axes.set_ylim(0, 1.03)
