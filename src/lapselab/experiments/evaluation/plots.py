"""An evaluation's plots."""

import math
from collections.abc import Mapping, Sequence

import numpy as np
import pandas as pd
from matplotlib.figure import Figure

from lapselab.core.flow import Array
from lapselab.experiments.evaluation.decisions import FALSE_POSITIVE_RATES
from lapselab.experiments.ranking import HEADLINE
from lapselab.experiments.reporting.style import BLUE, GREY, draw_cells, panels, plain, small_multiples
from lapselab.experiments.stats import Interval

MOST_PEOPLE_NAMED = 40


def draw_people(
    people: pd.DataFrame, intervals: Mapping[str, Interval], chance: Mapping[str, float]
) -> Figure:
    people = people.sort_values("balanced_accuracy", na_position="first")
    figure, axes = panels(1, 4, 1.2 + 0.18 * min(len(people), MOST_PEOPLE_NAMED), sharey=True)
    for one, (name, title) in zip(axes, HEADLINE.items(), strict=True):
        if not math.isnan(intervals[name].low):
            one.axvspan(intervals[name].low, intervals[name].high, color=BLUE, alpha=0.15, linewidth=0)
        one.plot(people[name], range(len(people)), "o", color=BLUE, markersize=4)
        one.axvline(chance[name], color="black", linewidth=0.8)
        one.set(xlabel=title, xlim=(-0.02, 1.02))
    named = people.person if len(people) <= MOST_PEOPLE_NAMED else []
    axes[0].set_yticks(range(len(named)), map(plain, named), fontsize=8)
    return figure


def draw_added_value(people: pd.DataFrame, gain: Interval) -> Figure:
    figure, (pairs, gains) = panels(1, 2, 3.6)
    pairs.plot([0, 1], [0, 1], color=GREY, linewidth=0.8)
    pairs.plot(people.behaviour_auc, people.combined_auc, "o", color=BLUE, markersize=4, clip_on=False)
    pairs.set(xlabel="AUC from responses alone", ylabel="AUC with physiology too", xlim=(0, 1), ylim=(0, 1))
    if not math.isnan(gain.low):
        gains.axhspan(gain.low, gain.high, color=BLUE, alpha=0.15, linewidth=0)
    gains.axhline(0, color="black", linewidth=0.8)
    gains.plot(np.sort(people.added_auc), "o", color=BLUE, markersize=4)
    gains.set(xlabel="People in order, and the mean's 95% interval", ylabel="AUC added", xticks=[])
    return figure


def draw_roc(curves: Mapping[int, Array], names: Sequence[str]) -> Figure:
    """`curves` are each person's, by class."""
    figure, axes = small_multiples(len(curves), 3.8 if len(curves) < 3 else 3.0, columns=3)
    for one, (label, people) in zip(axes, curves.items(), strict=True):
        rates, people = np.append(0, FALSE_POSITIVE_RATES), np.pad(people, ((0, 0), (1, 0)))
        one.plot(rates, people[:MOST_PEOPLE_NAMED].T, color=GREY, linewidth=0.6, alpha=0.5, clip_on=False)
        one.plot([0, 1], [0, 1], color="black", linewidth=0.8)
        one.plot(rates, people.mean(axis=0), color=BLUE, linewidth=2.5, clip_on=False)
        other = names[0] if len(names) == 2 else "the others"
        one.set_title(plain(f"{names[label]} against {other}"), fontsize=10)
        one.set(xlabel="False positive rate", ylabel="True positive rate", xlim=(0, 1), ylim=(0, 1), aspect=1)
    return figure


def draw_confusion(shares: pd.DataFrame) -> Figure:
    figure, (axes,) = panels(1, 1, 1.6 + min(0.8 * len(shares), 6))
    draw_cells(axes, shares, shares.map("{:.0%}".format).to_numpy())
    axes.set_xticks(range(shares.shape[1]), map(plain, shares.columns))
    axes.set_yticks(range(len(shares)), map(plain, shares.index))
    axes.set(xlabel="Decision", ylabel="True class", aspect=0.6)
    return figure


def draw_calibration(windows: pd.DataFrame, names: Sequence[str]) -> Figure:
    top = len(names) - 1
    figure, (curve, spread) = panels(1, 2, 3.6)
    groups = windows.assign(outcome=windows.label == top).groupby(
        windows.risk.rank(method="min") * 10 // (len(windows) + 1)
    )
    curve.plot([0, 1], [0, 1], color=GREY, linewidth=0.8)
    curve.plot(groups.risk.mean(), groups.outcome.mean(), "o-", color=BLUE)
    curve.set(xlabel="Estimated risk", ylabel=plain(f"Share that is {names[top]}"), xlim=(0, 1), ylim=(0, 1))
    for name, own, colour in (
        (names[0] if top == 1 else "other classes", windows.label != top, GREY),
        (names[top], windows.label == top, BLUE),
    ):
        spread.hist(
            windows.risk[own], np.linspace(0, 1, 26).tolist(), color=colour, alpha=0.6, label=plain(name)
        )
    spread.set(xlabel="Estimated risk", ylabel="Count", xlim=(0, 1))
    spread.legend(frameon=False)
    return figure
