"""One session as a picture: hidden state, estimate, actions and reaction times."""

from collections.abc import Mapping

import numpy as np
from matplotlib.axes import Axes
from matplotlib.figure import Figure
from matplotlib.ticker import NullFormatter, StrMethodFormatter

from lapselab.core.flow import Block, Estimate, Item
from lapselab.core.protocols import TRUTH
from lapselab.experiments.plotting import AMBER, BLUE, GREEN, GREY, ORANGE, PINK, SKY, panels, plain
from lapselab.sim.controls import episodes
from lapselab.sim.session import Log

MOST_POINTS = 8000
ACTION_COLOURS = {
    "tone": ORANGE,
    "visual": AMBER,
    "break": "black",
    "more_time": SKY,
    "confirm": PINK,
    "automate": GREEN,
}


class _Thinned:
    """Keeps every n-th row, and doubles n when full, so that memory does not grow with the session."""

    def __init__(self) -> None:
        self.rows: list[list[float]] = []
        self._seen, self._stride = 0, 1

    def add(self, row: list[float]) -> None:
        if self._seen % self._stride == 0:
            self.rows.append(row)
        self._seen += 1
        if len(self.rows) == MOST_POINTS:
            self.rows, self._stride = self.rows[::2], 2 * self._stride


class Timeline:
    def __init__(self) -> None:
        self.truth, self.estimates = _Thinned(), _Thinned()

    def __call__(self, item: Item) -> None:
        if isinstance(item, Estimate):
            threshold = item.threshold if item.unavailable is None else np.nan
            self.estimates.add([item.time_s, item.risk, threshold, *(item.interval or (np.nan, np.nan))])
        elif isinstance(item, Block) and item.stream.kind == "truth":
            self.truth.add([item.end_s, *item.samples[:, -1]])


def draw_timeline(
    timelines: Mapping[str, Timeline],
    logs: Mapping[str, Log],
    state: str,
    baseline_s: float,
    errors: str,
    band: bool = True,
) -> Figure:
    """The last arm is the policy's; an earlier one is drawn in grey behind it.

    `band` says that the estimates' intervals, if they have any, are of `state`.
    """
    figure, axes = panels(4, 1, 7.5, sharex=True, height_ratios=[3, 3, 0.7, 3])
    hidden, estimate, actions, times = axes
    *_, policy = timelines
    for arm, timeline in timelines.items():
        colour = BLUE if arm == policy else GREY
        if timeline.truth.rows:
            truth = np.array(timeline.truth.rows).T
            level = truth[1 + TRUTH.channels.index(state)]
            hidden.plot(truth[0] / 60, level, color=colour, linewidth=0.8, label=plain(arm))
        for error, marker in ((False, "."), (True, "x")):
            trials = [trial for trial in logs[arm].trials if trial.error == error]
            rts_s = [
                trial.stimulus.deadline_s if trial.outcome == "timeout" else trial.rt_s for trial in trials
            ]
            label = plain(f"{errors} under {arm} ({len(trials)})") if error else None
            times.plot(
                [trial.onset_s / 60 for trial in trials],
                rts_s,
                marker,
                color=colour,
                markersize=5,
                label=label,
            )
    if timelines[policy].estimates.rows:
        times_s, risks, thresholds, lows, highs = np.array(timelines[policy].estimates.rows).T
        if band and not np.isnan(lows).all():
            label = "the estimator's 90% interval"
            hidden.fill_between(times_s / 60, lows, highs, color=SKY, alpha=0.35, linewidth=0, label=label)
        estimate.plot(times_s / 60, risks, color=BLUE, linewidth=0.6, label="estimate")
        estimate.plot(times_s / 60, thresholds, "--", color=ORANGE, label="alarm threshold")
    _draw_actions(actions, logs[policy])

    hidden.set(ylabel=f"Hidden state:\n{state}", ylim=(0, 1.02))
    estimate.set(ylabel="Estimated risk", ylim=(0, 1.02))
    actions.set(ylabel="Actions", yticks=[], ylim=(0, 1))
    times.set(ylabel="Reaction time, s", xlabel="Minutes", xlim=(0, logs[policy].end_s / 60))
    if logs[policy].trials:
        times.set_yscale("log", base=2)
        times.yaxis.set(major_formatter=StrMethodFormatter("{x:g}"), minor_formatter=NullFormatter())
    for one in axes:
        if one.get_legend_handles_labels()[0]:
            one.legend(frameon=False, ncols=6, loc="lower right", bbox_to_anchor=(1, 0.97), borderaxespad=0.1)
        one.axvspan(0, baseline_s / 60, color=GREY, alpha=0.12, linewidth=0)
    return figure


def _draw_actions(axes: Axes, log: Log) -> None:
    given = episodes(log)
    for name in dict.fromkeys(action.name for action in given):
        own = [action for action in given if action.name == name]
        colour, label = ACTION_COLOURS.get(name, GREY), f"{name} ({len(own)})"
        if any(action.duration_s for action in own):
            # The edge keeps a span of a second visible in an hour.
            spans = [(action.time_s / 60, action.duration_s / 60) for action in own]
            axes.broken_barh(spans, (0, 1), color=colour, alpha=0.6, linewidth=0.5, label=label)
        else:
            axes.vlines(
                [action.time_s / 60 for action in own], 0, 1, color=colour, linewidth=0.8, label=label
            )
