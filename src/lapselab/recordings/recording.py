"""A recording in our names and units. Its times are seconds from its first sample."""

import heapq
import math
from collections.abc import Callable, Iterator, Sequence
from dataclasses import dataclass, replace
from typing import TYPE_CHECKING, Literal

import numpy as np

from lapselab.core.channels import rows_of
from lapselab.core.errors import LapselabError
from lapselab.core.flow import Array, Block, Kind, Stream
from lapselab.core.units import Uncalibrated, arbitrary_unit
from lapselab.recordings.contents import Mark, Origin, check_limits, is_bad
from lapselab.recordings.timing import Timing

if TYPE_CHECKING:
    from mne.io import RawArray

KINDS: tuple[Literal["eeg", "eda", "pupil"], ...] = ("eeg", "eda", "pupil")
CHUNK_VALUES = 500_000
JOIN_S = 1.0
"""This much is withheld after a join, which makes it a gap and leaves the file's own clock alone."""


@dataclass(frozen=True, eq=False)
class Signal:
    """The channels of one kind in a `Recording` that were sampled together. Samples stay in the file.

    Parameters
    ----------
    name : str
        The file's name for these channels.
    kind : {"eeg", "eda", "pupil", "other"}
        "eda" is skin conductance. "other" keeps the file's channel names and units.
    channels : tuple of str
        The channels' names, in the order of the rows that `read` gives.
    unit : str
        µV for EEG, µS for skin conductance and mm, pixels or arbitrary units for the pupil.
    n_samples : int
        The number of samples in each channel.
    read : callable
        `read(first, stop)` gives those samples, shaped (channels, stop - first).
    timing : Timing or None
        The rate and the unbroken stretches, or None where no rate is known. See `rate_hz` and `start_s`.
    joins : sequence of int
        The samples before which the recording was cut and joined, so that an unknown time passed.
    bad : tuple of str
        The channels that the file marks as bad. No estimator gets them.
    """

    name: str
    kind: Literal["eeg", "eda", "pupil", "other"]
    channels: tuple[str, ...]
    unit: str
    n_samples: int
    read: Callable[[int, int], Array]
    timing: Timing | None
    joins: Sequence[int] = ()
    bad: tuple[str, ...] = ()

    @property
    def rate_hz(self) -> float:
        """The sampling rate in Hz, or 0 if it is not known."""
        return self.timing.rate_hz if self.timing else 0.0

    @property
    def start_s(self) -> float:
        """The time of the first sample, in seconds on the recording's clock. It is 0 without a rate."""
        return float(self.timing.starts_s[0]) if self.timing else 0.0

    @property
    def end_s(self) -> float:
        """The time one sampling interval after the last sample, in seconds. It is 0 without a rate."""
        return float(self.timing.ends_s[-1]) if self.timing else 0.0

    @property
    def good(self) -> tuple[str, ...]:
        """The names of the channels that are not marked bad."""
        return tuple(one for one in self.channels if one not in self.bad)

    @property
    def stream(self) -> Stream:
        """The Stream that an estimator is given, without the bad channels. The kind "other" has none."""
        if self.kind == "other":
            raise LapselabError(f"{self.name} is not EEG, skin conductance or pupil size.")
        return (Uncalibrated if arbitrary_unit(self.unit) else Stream)(self.kind, self.good, self.rate_hz)

    def retimed(self, offset_s: float, scale: float = 1.0) -> "Signal":
        """The same samples on a clock that reads `offset_s + scale * t`."""
        return replace(self, timing=self.timing and self.timing.retimed(offset_s, scale))

    def chunks(self) -> Iterator[tuple[int, Array]]:
        """All samples, a few megabytes at a time, each piece with the index of its first sample."""
        length = max(1, CHUNK_VALUES // len(self.channels))
        for first in range(0, self.n_samples, length):
            yield first, self.read(first, min(first + length, self.n_samples))

    def blocks(self, stream: Stream | None = None) -> Iterator[Block]:
        """The samples as Blocks, in time order and read as they are asked for.

        By default they hold the good channels. `stream` may name others, in any order. The second after a
        join is NaN.
        """
        stream = stream or self.stream
        assert self.timing
        rows, firsts = rows_of(stream.channels, self.channels), self.timing.firsts
        for first, samples in self.chunks():
            samples, stop = samples[rows], first + samples.shape[1]
            for join in self.joins:
                samples[:, max(0, join - first) : max(0, join + stream.count_before(JOIN_S) - first)] = np.nan
            for piece in range(firsts.searchsorted(first, "right") - 1, firsts.searchsorted(stop)):
                own = max(first, firsts[piece])
                start_s = float(self.timing.starts_s[piece] + (own - firsts[piece]) / self.rate_hz)
                yield Block(stream, start_s, samples[:, own - first : firsts[piece + 1] - first])


@dataclass(frozen=True, eq=False)
class Recording:
    """A recording in lapselab's names and units (µV, µS, mm), as `read_recording` and `from_mne` give it.

    Its times are seconds from its first sample. Samples are read only as they are asked for.

    Attributes
    ----------
    name, format : str
        Those of its file.
    signals : tuple of Signal
        Its channels, grouped by kind and rate.
    events : tuple of Mark
        Its annotations and triggers.
    warnings : tuple of str
        What looked wrong, or had to be assumed.
    first_stamp_s : float
        The time of the first sample on the file's own clock.
    origin : Origin or None
        The date of the first sample in seconds from 1970, and how finely the file states it.
    uncertainty_s : float
        How far its streams may be off one another, if they were on two clocks.
    """

    name: str
    format: str
    signals: tuple[Signal, ...]
    events: tuple[Mark, ...]
    warnings: tuple[str, ...]
    first_stamp_s: float = 0.0
    origin: Origin | None = None
    uncertainty_s: float = 0.0

    @property
    def duration_s(self) -> float:
        """The length in seconds, from time 0 to the end of the signal that ends last.

        Signals of the kind "other" count only if it has no EEG, skin conductance or pupil size.
        """
        usable = [one for one in self.signals if one.kind != "other"] or self.signals
        return max((one.end_s for one in usable), default=0.0)

    def signal(self, kind: Kind) -> Signal:
        """Its one signal of the kind "eeg", "eda" or "pupil". Raises LapselabError for none or several."""
        found = [one for one in self.signals if one.kind == kind]
        found = [one for one in found if not arbitrary_unit(one.unit)] or found
        if len(found) > 1:
            raise LapselabError(
                f"{self.name} has {kind} in several streams: {', '.join(one.name for one in found)}. "
                'Choose with "data.streams=[...]".'
            )
        if not found:
            raise LapselabError(
                f"{self.name} has no {kind} that could be recognised. See its channels with lapselab "
                f"inspect, and choose with data.{kind}=[...]."
            )
        return found[0]

    def streams(self, kinds: Sequence[Kind] = KINDS) -> tuple[Stream, ...]:
        """The streams of those kinds that it has. If it has none of them, the refusal says what to set."""
        present = [kind for kind in kinds if any(one.kind == kind and one.good for one in self.signals)]
        if kinds and not present:
            self.signal(kinds[0])
            raise LapselabError(f"Every {kinds[0]} channel of {self.name} is marked bad.")
        return tuple(self.signal(kind).stream for kind in present)

    def retimed(self, offset_s: float, scale: float = 1.0) -> "Recording":
        """The same recording on a clock that reads `offset_s + scale * t`."""
        signals = tuple(one.retimed(offset_s, scale) for one in self.signals)
        events = tuple(
            Mark(offset_s + scale * at_s, name, scale * for_s) for at_s, name, for_s in self.events
        )
        return replace(self, signals=signals, events=events)

    def blocks(self, streams: Sequence[Stream] | None = None, until_s: float = math.inf) -> Iterator[Block]:
        """The samples as Blocks, for `replay`: in order of their starts, and read as they are asked for.

        They begin at time 0. Those under an annotation such as `BAD_muscle` or `Bad Interval` are NaN.
        """
        bad_s = np.array([(one.time_s, one.time_s + one.duration_s) for one in self.events if is_bad(one)])
        each = [self.signal(one.kind).blocks(one) for one in (self.streams() if streams is None else streams)]
        for block in heapq.merge(*each, key=lambda block: block.start_s):
            if block.start_s >= until_s:
                break
            count = block.stream.count_before
            for start_s, end_s in (bad_s - block.start_s).tolist():
                block.samples[:, count(start_s) : count(end_s)] = np.nan
            if (first := count(-block.start_s)) < (stop := count(min(until_s, block.end_s) - block.start_s)):
                yield block.part(first, stop)

    def to_mne(self, kind: Kind = "eeg") -> "RawArray":
        """One kind as an MNE Raw in SI units, with the events as annotations. A Raw has a single rate.

        EEG has a standard montage. Lost samples and gaps are NaN, and gaps are annotated BAD_ACQ_SKIP.
        """
        from lapselab.recordings.to_mne import raw_of

        signal = self.signal(kind)
        check_limits(self.name, loaded_bytes=round(8 * len(signal.channels) * signal.end_s * signal.rate_hz))
        blocks = signal.blocks(replace(signal.stream, channels=signal.channels))
        return raw_of(blocks, signal.start_s, self.events, signal.bad)
