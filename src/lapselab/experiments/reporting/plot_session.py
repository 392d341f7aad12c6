"""One session as a picture: hidden state, estimate, actions and reaction times."""

from collections.abc import Mapping, Sequence

import numpy as np
from matplotlib.axes import Axes
from matplotlib.figure import Figure
from matplotlib.ticker import NullFormatter, StrMethodFormatter

from lapselab.core.flow import Block, Estimate, Item
from lapselab.core.protocols import TRUTH
from lapselab.experiments.reporting.style import AMBER, BLUE, GREEN, GREY, ORANGE, PINK, SKY, panels, plain
from lapselab.sim.controls import episodes
from lapselab.sim.session import Log

MOST_POINTS = 8000
MOST_LINES = 20
"""With more marks than this, each is only a tick, or they would bury the trace."""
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
            self.truth.add([item.end_s, *item.samples[:, -1].tolist()])


def draw_timeline(
    timelines: Mapping[str, Timeline],
    logs: Mapping[str, Log],
    state: str | None,
    baseline_s: float,
    errors: str,
    band: bool = True,
    marks_s: Sequence[float] = (),
) -> Figure:
    """The last arm is the policy's; an earlier one is drawn in grey behind it.

    `band` says that the estimates' intervals, if they have any, are of `state`. Without a state, as for a
    real person, its panel is left out, and so is that of reaction times if there are none.
    """
    *_, policy = timelines
    heights = {"hidden": 3.0, "estimate": 3.0, "actions": 0.7, "times": 3.0}
    if state is None:
        del heights["hidden"]
        if not logs[policy].trials:
            del heights["times"]
    ratios = list(heights.values())
    figure, axes = panels(len(ratios), 1, 1.2 + 0.65 * sum(ratios), sharex=True, height_ratios=ratios)
    panel = dict(zip(heights, axes, strict=True))
    if state:
        _draw_state(panel["hidden"], timelines, state, band)
    draw_estimates(panel["estimate"], timelines[policy])
    _draw_actions(panel["actions"], logs[policy])
    if "times" in panel:
        _draw_trials(panel["times"], {arm: logs[arm] for arm in timelines}, errors)
    axes[-1].set(xlabel="Minutes", xlim=(0, logs[policy].end_s / 60))
    for one in axes:
        if one.get_legend_handles_labels()[0]:
            one.legend(frameon=False, ncols=6, loc="lower right", bbox_to_anchor=(1, 0.97), borderaxespad=0.1)
        one.axvspan(0, baseline_s / 60, color=GREY, alpha=0.12, linewidth=0)
        for mark_s in marks_s:
            one.axvline(
                mark_s / 60, 0.96 * (len(marks_s) > MOST_LINES), color="black", linestyle=":", linewidth=0.8
            )
    return figure


def _draw_state(axes: Axes, timelines: Mapping[str, Timeline], state: str, band: bool) -> None:
    policy = list(timelines)[-1]
    for arm, timeline in timelines.items():
        if timeline.truth.rows:
            truth, colour = np.array(timeline.truth.rows).T, BLUE if arm == policy else GREY
            level = truth[1 + TRUTH.channels.index(state)]
            axes.plot(truth[0] / 60, level, color=colour, linewidth=0.8, label=plain(arm))
    if band and timelines[policy].estimates.rows:
        times_s, _, _, lows, highs = np.array(timelines[policy].estimates.rows).T
        if not np.isnan(lows).all():
            label = "the estimator's 90% interval"
            axes.fill_between(times_s / 60, lows, highs, color=SKY, alpha=0.35, linewidth=0, label=label)
    axes.set(ylabel=f"Hidden state:\n{state}", ylim=(0, 1.02))


def draw_estimates(axes: Axes, timeline: Timeline, unit_s: float = 60.0) -> None:
    if timeline.estimates.rows:
        times_s, risks, thresholds, _, _ = np.array(timeline.estimates.rows).T
        axes.plot(times_s / unit_s, risks, color=BLUE, linewidth=0.6, label="estimate")
        axes.plot(times_s / unit_s, thresholds, "--", color=ORANGE, label="alarm threshold")
    axes.set(ylabel="Estimated risk", ylim=(0, 1.02))


def _draw_trials(axes: Axes, logs: Mapping[str, Log], errors: str) -> None:
    *_, policy = logs
    drawn_s = []
    for arm, log in logs.items():
        for error, marker in ((False, "."), (True, "x")):
            trials = [trial for trial in log.trials if trial.error == error]
            rts_s = [
                trial.stimulus.deadline_s if trial.outcome == "timeout" else trial.rt_s for trial in trials
            ]
            drawn_s += [rt_s for rt_s in rts_s if rt_s > 0]
            label = plain(f"{errors} under {arm} ({len(trials)})") if error else None
            onsets_min, colour = [trial.onset_s / 60 for trial in trials], BLUE if arm == policy else GREY
            axes.plot(onsets_min, rts_s, marker, color=colour, markersize=5, label=label)
    axes.set(ylabel="Reaction time, s")
    if drawn_s and max(drawn_s) > 4 * min(drawn_s):  # A narrower range would get hardly a tick.
        axes.set_yscale("log", base=2)
        axes.yaxis.set(major_formatter=StrMethodFormatter("{x:g}"), minor_formatter=NullFormatter())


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
    axes.set(ylabel="Actions", yticks=[], ylim=(0, 1))
