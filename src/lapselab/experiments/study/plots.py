"""A study's plots."""

from collections.abc import Mapping, Sequence

import numpy as np
import pandas as pd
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
    draw_intervals,
    draw_points,
    panels,
    plain,
    small_multiples,
    with_legend,
)
from lapselab.experiments.stats import Interval, t_interval
from lapselab.experiments.study.findings import Findings, Point
from lapselab.experiments.study.physiology import TITLES, Physiology

LOOKS = {
    "none": ("black", "s"),
    "random": (ORANGE, "D"),
    "timer": (AMBER, "X"),
    "no_physiology": (SKY, "*"),
    "always": (GREY, "v"),
    "oracle": (GREEN, "^"),
    "unsteered": (PINK, "P"),
}
POLICY_LOOK = (BLUE, "o")
FAR_OFF = 2.0
MOST_BLOCKS = 12


def draw_arms(rates: pd.DataFrame, prevented: Mapping[str, Interval], errors: str) -> Figure:
    figure, (left, right) = panels(1, 2, 3.6, width_ratios=[3, 2])
    arms = [*rates.columns[1:], rates.columns[0]]
    left.plot(100 * rates[arms].to_numpy().T, "o-", color=GREY, alpha=0.4, linewidth=0.8, markersize=3)
    left.plot(
        100 * rates[arms].mean().to_numpy(), "o-", color=BLUE, linewidth=2.5, markersize=8, label="mean"
    )
    left.set_xticks(range(len(arms)), [plain(arm).replace("_", "\n") for arm in arms])
    left.set(ylabel=f"{errors.capitalize()}, % of trials", xlim=(-0.3, len(arms) - 0.7), ylim=(0, None))
    left.legend(frameon=False)
    in_points = [interval.scaled(100) for interval in prevented.values()]
    draw_intervals(right, [f"against {arm}" for arm in prevented], in_points)
    right.axvline(0, color="black", linewidth=0.8)
    right.set(xlabel=f"{errors.capitalize()} prevented, points", visible=bool(prevented))
    return figure


def draw_curve(points: Sequence[Point], errors: str) -> Figure:
    """The axis is linear, so slopes can be compared, and is broken where `always` would squeeze the rest."""
    most_per_h = max(point.actions_per_h for point in points if point.arm != "always")
    far = [point for point in points if point.actions_per_h > FAR_OFF * most_per_h > 0]
    figure, axes = panels(1, 1 + len(far), 4.2, sharey=True, width_ratios=[8, 1][: 1 + len(far)])
    start = [point for point in points if point.arm == "none"]
    for arm in dict.fromkeys(point.arm for point in points):
        own = sorted((point for point in points if point.arm == arm), key=lambda point: point.actions_per_h)
        panel = axes[-1] if own[0] in far else axes[0]
        for point in own:
            _draw_point(panel, arm, point.actions_per_h, point.error_rate, point.multiple == 1)
        if len(own) > 1:
            line = [(point.actions_per_h, 100 * point.error_rate.mean) for point in (*start, *own)]
            panel.plot(*zip(*line, strict=True), color=LOOKS.get(arm, POLICY_LOOK)[0], linewidth=1.2)
    for point in far:
        axes[-1].set_xticks([point.actions_per_h], [f"{point.actions_per_h:.0f}"])
        axes[-1].spines["left"].set_visible(False)
        axes[-1].tick_params(left=False)
    axes[0].set(xlabel="Actions per hour", ylabel=f"{errors.capitalize()}, % of trials", ylim=(0, None))
    figure.legend(frameon=False, ncols=6, loc="outside upper right")
    return figure


def draw_sensors(found: Findings, arms: Sequence[str], errors: str) -> Figure:
    figure, (axes,) = panels(1, 1, 3.2)
    for arm in arms:
        share = 0.0 if arm == "none" else found.means[arm]["sensor_on_share"]
        _draw_point(axes, arm, 100 * share, found.error_rates[arm])
    axes.set(
        xlabel="Sensor on-time, %",
        ylabel=f"{errors.capitalize()}, % of trials",
        xlim=(-3, 103),
        ylim=(0, None),
    )
    figure.legend(frameon=False, ncols=3, loc="outside upper right")
    return figure


def draw_physiology(physiology: Physiology) -> Figure:
    table, measures = physiology.by_block, physiology.measures
    arms, blocks = list(table.arm.unique()), list(table.block.unique())[:MOST_BLOCKS]
    figure, axes = small_multiples(len(measures), 2.3, sharex=True)
    for one, measure in zip(axes, measures, strict=True):
        for number, arm in enumerate(arms):
            own = table[(table.measure == measure) & (table.arm == arm)]
            intervals = [t_interval(own.value[own.block == block]) for block in blocks]
            places = np.arange(len(blocks)) + 0.6 * ((number + 0.5) / len(arms) - 0.5)
            draw_points(one, places, intervals, LOOKS.get(arm, POLICY_LOOK)[0], plain(arm))
        one.set_title(TITLES[measure], fontsize=10)
        one.set_xticks(range(len(blocks)), map(plain, blocks), rotation=40, ha="right", fontsize=8)
    return with_legend(figure, 8)


def _draw_point(axes: Axes, arm: str, x: float, rate: Interval, main: bool = True) -> None:
    (colour, marker), (mean, low, high) = LOOKS.get(arm, POLICY_LOOK), rate.scaled(100)
    # Yoked arms act equally often, so their bars overlap and only the caps tell them apart.
    axes.plot([x, x], [low, high], "_-", color=colour, linewidth=0.8, markersize=10 if main else 5, alpha=0.6)
    label = plain(arm) if main else None
    axes.plot(
        x,
        mean,
        marker,
        color=colour,
        markersize=8 if main else 4,
        label=label,
        clip_on=False,
        zorder=3 if arm in LOOKS else 4,
    )
