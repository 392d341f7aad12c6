"""What the papers' figures share."""

from collections.abc import Sequence

import numpy as np
from matplotlib.axes import Axes
from matplotlib.figure import Figure
from numpy.typing import ArrayLike

from lapselab.experiments.intervals import Interval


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
