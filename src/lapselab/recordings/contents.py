"""What a file says, in its own names, units and clock. Every reader gives this."""

import re
from collections.abc import Callable, Sequence
from dataclasses import dataclass, field
from functools import partial
from pathlib import Path
from typing import Annotated, Literal, NamedTuple

from pydantic import BeforeValidator, Field

from lapselab.core.channels import Channel
from lapselab.core.errors import LapselabError
from lapselab.core.flow import Array
from lapselab.core.settings import settings

MOST_CHANNELS = 4096
HIGHEST_RATE_HZ = 100_000
LONGEST_S = 30 * 24 * 3600
LARGEST_LOADED_BYTES = 4_000_000_000
"""For a file that has to be held in memory. EDF, BDF, BrainVision and FIF are read as they are played."""

Samples = Callable[[Sequence[int], int, int], Array]
"""Takes rows, a first sample and a stop. Gives float64 shaped (rows, samples), with NaN for what was lost."""
SKIP = "BAD_ACQ_SKIP"
SHORTEST_BLOCK_S = 5.0
"""An event that lasts less is a stimulus, and is not taken for a class unasked."""
UNIX_S = (6e8, 4.2e9)
"""From 1989 to 2103. No device counts so far from its own start."""


class UnfitHint(LapselabError):
    """A hint names what the file lacks. In a study it may be meant for another of the files."""

    def __init__(self, message: str, hint: str = "") -> None:
        super().__init__(message)
        self.hint = hint


def _as_names(value: object) -> object:
    """On the command line, one name needs no brackets, and a name such as 7 arrives as a number."""
    values = value if isinstance(value, list | tuple) else [value]
    return tuple(str(one) if isinstance(one, int | float) else one for one in values)


Names = Annotated[tuple[str, ...], BeforeValidator(_as_names)]
Name = Annotated[str, BeforeValidator(lambda value: str(value) if isinstance(value, int) else value)]


@settings
class Hints:
    """What a user knows about a recording that its file does not say, or says wrongly.

    On the command line each is `data.NAME`. Where a tuple of names is wanted, one name will do.

    Parameters
    ----------
    rate_hz : float or None
        The sampling rate of a file that has none. With time stamps, it holds if it is within 10% of theirs.
    unit : tuple of str
        Units such as `mV`, `kOhm` or `au`, or a gain such as `25mV/uS`. Each replaces the file's unit for
        the kind of signal that it fits.
    labels : tuple of str
        A name for each channel of the stream that has this many channels.
    eeg, eda, pupil : tuple of str
        The channels of each kind, where they are not recognised.
    streams : tuple of str
        The streams to read, in a file with several. By default all are read.
    triggers : bool
        Whether to take events from a trigger channel even if the file has annotations, which often repeat
        them.
    time_column : str or None
        A table's time column: its name, its number from 1, or `none`. The exports of iMotions, Shimmer and
        Tobii need one.
    time_unit : {"s", "ms", "us", "ns"} or None
        The unit of that column.
    decimal : {"point", "comma"} or None
        A table's decimal mark.
    encoding : str or None
        A text file's encoding, such as `cp1250`. It is needed for legacy code pages other than cp1252.
    offset : float or None
        In a file with two clocks, the seconds from its first sample to the first one on the second clock.
    """

    rate_hz: Annotated[float, Field(gt=0, le=HIGHEST_RATE_HZ)] | None = None
    unit: Names = ()
    labels: Names = ()
    eeg: Names = ()
    eda: Names = ()
    pupil: Names = ()
    streams: Names = ()
    triggers: bool = False
    time_column: Name | None = None
    time_unit: Literal["s", "ms", "us", "ns"] | None = None
    decimal: Literal["point", "comma"] | None = None
    encoding: Name | None = None
    offset: float | None = None


class Mark(NamedTuple):
    """An event or an annotation in a recording.

    Parameters
    ----------
    time_s : float
        Its onset in seconds, on the clock of the recording's signals.
    name : str
        Its text or its trigger code.
    duration_s : float
        Its length in seconds, or 0 for an instant.
    """

    time_s: float
    name: str
    duration_s: float = 0.0


def is_bad(mark: Mark) -> bool:
    """Whether it marks a stretch as not to be used, by the convention of MNE and BrainVision."""
    return mark.duration_s > 0 and re.match(r"(?i)(comment/)?bad($|[\W_])", mark.name) is not None


class Code(Mark):
    """A mark that comes from a trigger channel, not from the file's annotations."""

    __slots__ = ()


@dataclass(frozen=True, eq=False)
class Track:
    """Channels that were sampled together. `type` is the file's word for them all, such as EEG or Gaze.

    Time comes from `stamps_s`, one for each sample and as untidy as the file has them. Without those it comes
    from `rate_hz` and `runs`: the first sample and the time of each unbroken stretch.
    `numbers` is the device's sample counter, unwrapped. Before each sample in `joins`, time passed that the
    file's own clock leaves out.
    """

    name: str
    channels: Sequence[Channel]
    n_samples: int
    samples: Samples
    rate_hz: float | None = None
    type: str = ""
    stamps_s: Array | None = None
    numbers: Array | None = None
    runs: Sequence[tuple[int, float]] = ((0, 0.0),)
    joins: Sequence[int] = ()
    bad: Sequence[str] = ()


class Origin(NamedTuple):
    """The date and time at which a clock read zero, and how finely the file states that, in seconds.

    `unix_s` counts from 1970. A local time with no zone is counted as if it were UTC.
    """

    unix_s: float
    resolution_s: float = 0.0

    @staticmethod
    def of(stamp_s: float, clock: "Origin | None") -> "Origin | None":
        """The date of a stamp, which is a Unix time or else counts from the zero of `clock`."""
        if UNIX_S[0] < stamp_s < UNIX_S[1]:
            return Origin(stamp_s, clock.resolution_s if clock and not clock.unix_s else 0.0)
        return clock and Origin(clock.unix_s + stamp_s, clock.resolution_s)


@dataclass(frozen=True)
class Contents:
    """Tracks and marks share one clock, in seconds. `warnings` are whole sentences.

    `origin` is None if the file has no true date, and need not be given if its stamps are Unix times.
    """

    format: str
    tracks: Sequence[Track]
    marks: Sequence[Mark] = ()
    warnings: Sequence[str] = field(default_factory=tuple)
    origin: Origin | None = None


def held(values: Array) -> Samples:
    """For samples that are in memory, shaped (channels, samples)."""
    return partial(_part, values)


def _part(values: Array, rows: Sequence[int], first: int, stop: int) -> Array:
    return values[list(rows), first:stop].astype(float)


def check_limits(path: Path | str, n_channels: int = 1, rate_hz: float = 1.0, loaded_bytes: int = 0) -> None:
    if n_channels > MOST_CHANNELS:
        raise LapselabError(f"{path} claims {n_channels:,} channels. The limit is {MOST_CHANNELS:,}.")
    if not 0 < rate_hz <= HIGHEST_RATE_HZ:
        raise LapselabError(
            f"{path} claims a rate of {rate_hz:g} Hz. It must be above 0 and at most {HIGHEST_RATE_HZ:,}."
        )
    if loaded_bytes > LARGEST_LOADED_BYTES:
        raise LapselabError(
            f"{path} has {loaded_bytes / 1e9:.1f} GB. The limit for its format is "
            f"{LARGEST_LOADED_BYTES / 1e9:g} GB."
        )
