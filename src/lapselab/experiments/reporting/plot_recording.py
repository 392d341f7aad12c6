"""A picture of a whole recording."""

from collections.abc import Collection, Sequence

import numpy as np
from matplotlib.axes import Axes
from matplotlib.figure import Figure

from lapselab.core.errors import LapselabError
from lapselab.core.text import printable
from lapselab.core.units import Uncalibrated, arbitrary_unit
from lapselab.dsp.faults import NAMES
from lapselab.experiments.reporting.envelope import Envelope, Envelopes
from lapselab.experiments.reporting.plot_session import Timeline, draw_estimates
from lapselab.experiments.reporting.style import BLUE, GREY, ORANGE, panels, plain
from lapselab.recordings.recording import Recording, Signal

MOST_CHANNELS = 24
MOST_SIGNALS = 6
MOST_MARKS = 2000
SYMBOLS = {"eeg": "µV", "eda": "µS", "pupil": "mm"}


def draw_overview(recording: Recording) -> Figure:
    timed = [one for one in recording.signals if one.timing and one.n_samples]
    signals = ([one for one in timed if one.kind != "other"] or timed)[:MOST_SIGNALS]
    if not signals:
        raise LapselabError(f"{recording.name} has no samples to draw.")
    heights_in = [max(1.6, 0.28 * min(len(one.channels), MOST_CHANNELS)) for one in signals]
    figure, axes = panels(len(signals), 1, 0.9 + sum(heights_in), sharex=True, height_ratios=heights_in)
    for one, signal in zip(axes, signals, strict=True):
        unit = arbitrary_unit(signal.unit) or SYMBOLS.get(signal.kind, signal.unit)
        title = NAMES.get(signal.kind, signal.name)
        _draw(one, _envelope(signal), signal.kind, title, signal.channels, unit, signal.bad)
        assert signal.timing
        for gap in sorted(signal.timing.gaps, key=lambda gap: -gap.length_s)[:MOST_MARKS]:
            one.axvspan(gap.start_s, gap.start_s + gap.length_s, color=GREY, alpha=0.25, linewidth=0.5)
        times_s = [event.time_s for event in recording.events[:MOST_MARKS]]
        one.vlines(times_s, 0.97, 1, color=ORANGE, linewidth=1, transform=one.get_xaxis_transform())
    axes[-1].set(xlabel="Time, s. Orange ticks are events, and grey stretches are gaps.")
    axes[-1].set_xlim(0, max(one.end_s for one in signals))
    figure.suptitle(plain(printable(recording.name)))
    return figure


def draw_signals(envelopes: Envelopes, timeline: Timeline, baseline_s: float, end_s: float) -> Figure:
    """A replay's signals, over the estimate that was made of them."""
    streams = envelopes.streams
    heights_in = [*(max(1.4, 0.28 * len(envelopes.by_kind[one.kind].lows)) for one in streams), 1.2]
    figure, axes = panels(len(heights_in), 1, 0.9 + sum(heights_in), sharex=True, height_ratios=heights_in)
    for one, stream in zip(axes, streams, strict=False):
        unit = "arbitrary units" if isinstance(stream, Uncalibrated) else SYMBOLS[stream.kind]
        _draw(one, envelopes.by_kind[stream.kind], stream.kind, NAMES[stream.kind], stream.channels, unit)
    draw_estimates(axes[-1], timeline, unit_s=1.0)
    for one in axes:
        one.axvspan(0, baseline_s, color=GREY, alpha=0.12, linewidth=0)
    axes[-1].set(xlabel="Time, s", xlim=(0, end_s))
    return figure


def _draw(
    axes: Axes,
    envelope: Envelope,
    kind: str,
    title: str,
    channels: Sequence[str],
    unit: str,
    bad: Collection[str] = (),
) -> None:
    times_s, lows, highs = envelope.times_s, envelope.lows, envelope.highs
    names = channels[: len(lows)]
    title += f", the first {len(names)} of {len(channels)} channels" * (len(names) < len(channels))
    if kind in ("eda", "pupil"):
        for low, high, name, colour in zip(lows, highs, names, (BLUE, GREY), strict=False):
            axes.fill_between(times_s, low, high, color=colour, linewidth=0.8, label=name)
        axes.set_ylabel(unit)
        if len(names) > 1:
            axes.legend(frameon=False, ncols=2, loc="lower right", bbox_to_anchor=(1, 1), borderpad=0)
    else:
        ends = np.hstack([lows, highs])
        known = [own if len(own := row[np.isfinite(row)]) else [0.0] for row in ends]
        ranges = np.array([np.quantile(own, (0.02, 0.25, 0.75, 0.98)) for own in known])
        # Between the quartiles, so that blinks do not push a trace off its label.
        lows, highs = np.array([lows, highs]) - ranges[:, 1:3].mean(axis=1)[:, None]
        apart = float(f"{1.2 * np.median(np.ptp(ranges, axis=1)) or 1.0:.2g}")
        for row, (low, high) in enumerate(zip(lows / apart, highs / apart, strict=True)):
            colour = GREY if names[row] in bad else BLUE
            axes.fill_between(
                times_s, low.clip(-1, 1) - row, high.clip(-1, 1) - row, color=colour, linewidth=0.5
            )
        axes.set_yticks(-np.arange(len(names)), [plain(printable(name)) for name in names], fontsize=8)
        title += f", {apart:g} {unit} apart"
    axes.set_title(plain(printable(title)), loc="left", fontsize=10)


def _envelope(signal: Signal) -> Envelope:
    assert signal.timing
    timing = signal.timing
    envelope = Envelope(
        min(len(signal.channels), MOST_CHANNELS), signal.rate_hz, signal.start_s, signal.end_s
    )
    for first, samples in signal.chunks():
        numbers = first + np.arange(samples.shape[1])
        pieces = timing.firsts.searchsorted(numbers, "right") - 1
        envelope.add(timing.starts_s[pieces] + (numbers - timing.firsts[pieces]) / signal.rate_hz, samples)
    return envelope
