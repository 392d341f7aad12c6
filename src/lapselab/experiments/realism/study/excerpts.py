"""The first minutes of one signal in each state of a session."""

from collections.abc import Callable, Sequence
from contextlib import suppress

import numpy as np

from lapselab.core.flow import Array, Block, Item, Kind, Mask, Stream, Trial
from lapselab.core.protocols import Listener
from lapselab.experiments.data.history import History
from lapselab.experiments.realism.study.states import States
from lapselab.recordings.datasets.labels import Span

SHORTEST_S, LOOK_EVERY_S = 20.0, 30.0
SETTLING_S = 5.0
"""A skin sensor may start from zero."""


class _Enough(Exception):
    """It ends a session of which nothing more is needed."""


def first_spans(play: Callable[[Listener], object], states: States, lengths_s: Sequence[float]) -> list[Span]:
    """The states of a session, which is played only until each has had twice its length, for lost samples."""
    history, next_look_s = History(), LOOK_EVERY_S

    def watch(item: Item) -> None:
        nonlocal next_look_s
        history(item)
        if isinstance(item, Trial) and item.onset_s > next_look_s:
            next_look_s, had_s = item.onset_s + LOOK_EVERY_S, np.zeros(len(lengths_s))
            for span in states.spans(history):
                had_s[span.label] += max(0.0, min(span.end_s, item.onset_s) - span.start_s)
            if (had_s >= 2 * np.array(lengths_s)).all():
                raise _Enough

    with suppress(_Enough):
        play(watch)
    return states.spans(history)


def excerpts(
    play: Callable[[Listener], object], kind: Kind, spans: Sequence[Span], lengths_s: Sequence[float]
) -> list[Block | None]:
    """For each state, up to its length of sound samples, joined. None where there are too few."""
    pieces: list[list[Array]] = [[] for _ in lengths_s]
    times_s: list[list[Array]] = [[] for _ in lengths_s]
    left_s, streams = list(lengths_s), list[Stream]()

    def keep(item: Item) -> None:
        if not isinstance(item, Block) or item.stream.kind != kind:
            return
        wanted = [one for one in spans if one.end_s > item.start_s and left_s[one.label] > 1e-6]
        if not wanted:
            raise _Enough
        streams[:], rate_hz = [item.stream], item.stream.rate_hz
        for span in (one for one in wanted if one.start_s < item.end_s):
            at_s = item.times_s
            inside = (at_s >= span.start_s) & (at_s < span.end_s) & np.isfinite(item.samples).all(axis=0)
            if kind == "eda":
                inside &= (item.samples > 0).all(axis=0) & (at_s >= SETTLING_S)
            columns = np.flatnonzero(inside)[: max(0, round(left_s[span.label] * rate_hz))]
            pieces[span.label].append(item.samples[:, columns])
            times_s[span.label].append(at_s[columns])
            left_s[span.label] -= len(columns) / rate_hz

    with suppress(_Enough):
        play(keep)
    return [
        _joined(streams[0], np.hstack(own), np.concatenate(at_s)) if own else None
        for own, at_s in zip(pieces, times_s, strict=True)
    ]


def _joined(stream: Stream, samples: Array, times_s: Array) -> Block | None:
    if stream.kind == "eeg":
        moving = _moving(samples, round(stream.rate_hz / 2))
        samples, times_s = samples[:, moving], times_s[moving]
    if len(times_s) < SHORTEST_S * stream.rate_hz:
        return None
    if stream.kind != "pupil":  # Its many gaps are blinks, over which it does not jump.
        jumps = np.diff(samples, prepend=samples[:, :1]) * (
            np.diff(times_s, prepend=times_s[0]) > 1.5 / stream.rate_hz
        )
        shifts = jumps.cumsum(axis=1)
        samples = samples - shifts + shifts.mean(axis=1, keepdims=True)
    return Block(stream, 0.0, samples)


def _moving(samples: Array, length: int) -> Mask:
    """False through each stretch of this length in which a channel is flat."""
    if not samples.size:
        return np.zeros(0, bool)
    starts = np.arange(0, samples.shape[1], length)
    ranges = np.maximum.reduceat(samples, starts, axis=1) - np.minimum.reduceat(samples, starts, axis=1)
    return np.repeat((ranges > 0).all(axis=0), length)[: samples.shape[1]]
