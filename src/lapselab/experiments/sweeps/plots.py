"""A sweep's plots: lines over a number, a forest plot over names, and a grid over two settings."""

from collections.abc import Callable, Mapping, Sequence

import numpy as np
from matplotlib.axes import Axes
from matplotlib.figure import Figure

from lapselab.experiments.reporting.style import (
    AMBER,
    BLUE,
    GREEN,
    GREY,
    ORANGE,
    PINK,
    SKY,
    draw_cells,
    draw_intervals,
    draw_points,
    panels,
    plain,
    small_multiples,
    with_legend,
)
from lapselab.experiments.stats import Interval
from lapselab.experiments.sweeps.grid import Grid
from lapselab.experiments.sweeps.jobs import JobOutcome, short_names
from lapselab.experiments.sweeps.scales import Scale

COLOURS = (BLUE, ORANGE, GREEN, PINK, AMBER, SKY, GREY, "black")
MOST_ROWS, MOST_TICKS = 80, 8
LOG_BEYOND = 20
"""Positive values that span this factor get a logarithmic axis."""
Panels = Mapping[str, Callable[[JobOutcome], Interval]]
"""By each panel's title, what it shows of a job."""


def draw_results(grid: Grid, shown: Panels, columns: int, changes: bool = False) -> Figure:
    """With `changes`, a line marks zero."""
    if grid.axis and len(grid.series) <= len(COLOURS):
        figure, axes = small_multiples(len(shown), 3.6 if len(shown) <= columns else 2.5, columns)
        for one, (title, value_of) in zip(axes, shown.items(), strict=True):
            _draw_lines(one, grid, grid.axis, value_of)
            one.set_title(plain(title), fontsize=10)
            if changes:
                one.axhline(0, color="black", linewidth=0.6, zorder=0)
        return with_legend(figure, 4)
    jobs = [job for own in grid.series.values() for job in own][:MOST_ROWS]
    figure, axes = small_multiples(len(shown), 0.6 + 0.3 * len(jobs), columns, sharey=True)
    for one, (title, value_of) in zip(axes, shown.items(), strict=True):
        labels = [grid.label(job) + " (failed)" * bool(job.failure) for job in jobs]
        draw_intervals(one, labels, list(map(value_of, jobs)))
        one.set_title(plain(title), fontsize=10)
        if changes:
            one.axvline(0, color="black", linewidth=0.6, zorder=0)
    return figure


def _draw_lines(axes: Axes, grid: Grid, key: str, value_of: Callable[[JobOutcome], Interval]) -> None:
    levels = np.array(grid.levels[key], float)
    is_log = len(levels) > 2 and 0 < LOG_BEYOND * levels[0] <= levels[-1]
    for number, (label, jobs) in enumerate(grid.series.items()):
        # The series stand a little apart, or their intervals would hide each other.
        places, shift = (
            np.array([one.values[key] for one in jobs], float),
            number - (len(grid.series) - 1) / 2,
        )
        span = np.ptp(np.log(levels) if is_log else levels)
        places = places * np.exp(0.02 * shift * span) if is_log else places + 0.02 * shift * span
        intervals = list(map(value_of, jobs))
        draw_points(axes, places, intervals, COLOURS[number], plain(label))
        axes.plot(places, [one.mean for one in intervals], color=COLOURS[number], linewidth=1.2)
    axes.set(xlabel=plain(grid.names[key]), xscale="log" if is_log else "linear")
    if len(levels) <= MOST_TICKS:
        axes.set_xticks(levels, [f"{one:g}" for one in levels])
        axes.minorticks_off()


def draw_grid(grid: Grid, metric: str, scale: Scale) -> Figure:
    """The setting with more values runs down the page."""
    across, down = sorted(grid.levels, key=lambda key: len(grid.levels[key]))
    jobs = [[grid.at({down: row, across: one}) for one in grid.levels[across]] for row in grid.levels[down]]
    means = np.array([[one.interval(metric).mean for one in row] for row in jobs])
    texts = [
        ["failed" if one.failure else scale.text(one.interval(metric)).replace(" (", "\n(") for one in row]
        for row in jobs
    ]
    figure, (axes,) = panels(1, 1, 1.1 + 0.6 * len(jobs))
    low, high = np.nanmin(means), np.nanmax(means)
    draw_cells(axes, (means - low) / (high - low or 1), texts)
    for key, axis in ((across, axes.xaxis), (down, axes.yaxis)):
        axis.set_ticks(range(len(grid.levels[key])), [plain(str(one)) for one in grid.levels[key]])
        axis.set_label_text(plain(grid.names[key]))
    axes.set_title(plain(scale.title), fontsize=10)
    return figure


def draw_trials(trials: Sequence[JobOutcome], best: JobOutcome, metric: str, scale: Scale) -> Figure:
    """A tuning's scores against the trial's number, and against each of its settings."""
    names = {"": "Trial", **short_names(list(best.values))}
    figure, axes = small_multiples(len(names), 3.2, 3, sharey=True)
    for one, (key, name) in zip(axes, names.items(), strict=True):
        as_names = any(isinstance(job.values.get(key), str) for job in trials)
        for jobs, colour, label in ((trials, GREY, "trials"), ([best], ORANGE, "the winner")):
            places = [job.values[key] if key else int(job.name) for job in jobs]
            scores = [scale.factor * job.interval(metric).mean for job in jobs]
            one.plot(
                [plain(str(at)) for at in places] if as_names else places,
                scores,
                "o",
                color=colour,
                label=label,
            )
        one.set_xlabel(plain(name))
    axes[0].set_ylabel(plain(scale.title))
    axes[0].xaxis.get_major_locator().set_params(integer=True)  # type: ignore[call-arg]
    return with_legend(figure)
