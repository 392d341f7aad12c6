"""One look for all plots. Figures are made without pyplot, so no window or global state is involved."""

import math
from collections.abc import Sequence
from typing import Any

import numpy as np
from matplotlib.axes import Axes
from matplotlib.figure import Figure
from numpy.typing import ArrayLike

from lapselab.experiments.stats import Interval

BLUE, ORANGE, GREY, GREEN, PINK = "#0072b2", "#d55e00", "#77828b", "#009e73", "#cc79a7"
SKY, AMBER = "#56b4e9", "#e69f00"


def panels(rows: int, columns: int, height_in: float, **options: Any) -> tuple[Figure, list[Axes]]:
    figure = Figure(figsize=(10, height_in), layout="constrained")
    axes = list(figure.subplots(rows, columns, squeeze=False, **options).flat)
    for one in axes:
        one.spines[["top", "right"]].set_visible(False)
    return figure, axes


def small_multiples(count: int, row_in: float, columns: int = 4, **options: Any) -> tuple[Figure, list[Axes]]:
    """That many panels, in as many rows of this height as they need."""
    columns = min(columns, count)
    rows = math.ceil(count / columns)
    figure, axes = panels(rows, columns, 0.7 + rows * row_in, **options)
    for spare, above in zip(axes[count:], axes[count - columns :], strict=False):
        spare.set_visible(False)
        above.tick_params(labelbottom=True)
    return figure, axes[:count]


def draw_cells(axes: Axes, colours: ArrayLike, texts: Sequence[Sequence[str]]) -> None:
    """A grid of labelled cells, each as dark as its colour from 0 to 1. NaN leaves one white."""
    shades = np.asarray(colours, float)
    axes.imshow(shades, cmap="Blues", vmin=-0.05, vmax=1.15, aspect="auto")
    size = min(10, 60 / shades.shape[1] ** 0.9)
    for (row, column), shade in np.ndenumerate(shades):
        colour = "white" if shade > 0.65 else "black"
        axes.text(column, row, texts[row][column], color=colour, ha="center", va="center", fontsize=size)
    axes.spines[:].set_visible(False)
    axes.tick_params(length=0)


def draw_intervals(axes: Axes, names: Sequence[str], intervals: Sequence[Interval]) -> None:
    """One row per name, from the top down."""
    for row, interval in enumerate(intervals):
        axes.plot([interval.low, interval.high], [row, row], color=BLUE, linewidth=3, solid_capstyle="butt")
        axes.plot(interval.mean, row, "o", color=BLUE, markersize=8)
    axes.set_yticks(range(len(names)), [plain(name) for name in names])
    axes.set_ylim(len(names) - 0.4, -0.6)


def plain(text: str) -> str:
    """Keep a user's name for something from being read as mathematics."""
    return text.replace("$", r"\$")


def draw_points(
    axes: Axes, places: ArrayLike, intervals: Sequence[Interval], colour: str, label: str
) -> None:
    means, lows, highs = np.transpose(intervals)
    axes.vlines(places, lows, highs, color=colour, linewidth=2)
    axes.plot(places, means, "o", color=colour, label=label)


def with_legend(figure: Figure, columns: int = 5) -> Figure:
    """The first panel's labels, below them all."""
    handles, labels = figure.axes[0].get_legend_handles_labels()
    if handles:
        figure.legend(handles, labels, loc="outside lower center", ncols=columns, frameon=False, fontsize=9)
    return figure
