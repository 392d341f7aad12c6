"""Finding an LSL stream and staying connected to it. All waiting is done in a thread."""

import math
import threading
import time
from collections import deque
from collections.abc import Callable, Sequence
from contextlib import suppress
from dataclasses import dataclass, field
from typing import Annotated, Any, NamedTuple

import numpy as np
from numpy.typing import NDArray
from pydantic import Field

from lapselab.core.channels import Channel
from lapselab.core.errors import LapselabError, import_extra
from lapselab.core.flow import Array

OWN_SOURCE = "lapselab:"
LOOK_S = 0.7  # liblsl asks its known peers only after half a second.
OPEN_S = 2.0
SILENT_S = 2.0
BUFFER_S = 30
OFF_CLOCK_S = 2.0
CLOCK_DRIFT = 2e-4
MOST_CHUNKS = 100_000
_TEXT_FORMAT = 3

Text = Annotated[str, Field(coerce_numbers_to_str=True)]


def printable(text: str) -> str:
    """A name on one line, with ? for each character that is not printable. A sender chooses its own names.

    The result may be stored as a channel's name. `core.text.printable` is for whole messages: it keeps line
    ends, and hides passwords.
    """
    return "".join(one if one.isprintable() else "?" for one in text)


def lsl_ahead_s(pylsl: Any) -> float:
    """LSL's clock minus `time.perf_counter`. The quickest of three readings was not interrupted."""
    readings = [(time.perf_counter(), pylsl.local_clock(), time.perf_counter()) for _ in range(3)]
    before_s, lsl_s, after_s = min(readings, key=lambda reading: reading[2] - reading[0])
    return float(lsl_s - (before_s + after_s) / 2)


@dataclass(frozen=True)
class Offer:
    """A stream that is on the network."""

    name: str
    type: str
    host: str
    source_id: str
    uid: str
    n_channels: int
    rate_hz: float
    is_text: bool
    info: Any = field(compare=False, repr=False)

    def __str__(self) -> str:
        return printable(f"'{self.name}' (type '{self.type}', source_id '{self.source_id}', on {self.host})")


class Chunk(NamedTuple):
    """`values` is (samples, channels); text is bytes. Times are on the clock of `time.perf_counter`."""

    values: NDArray[Any]
    stamps_s: Array
    arrival_s: float


class Finder:
    """Watches the network for other programs' streams."""

    def __init__(self) -> None:
        self.pylsl = import_extra("pylsl", "lsl")
        try:
            self._resolver = self.pylsl.ContinuousResolver(forget_after=4.0)
        except RuntimeError as error:
            raise LapselabError(f"LSL cannot look for streams: {error}") from None

    def offers(self) -> list[Offer]:
        offers = [
            Offer(
                *(info.name(), info.type(), info.hostname(), info.source_id(), info.uid()),
                *(info.channel_count(), info.nominal_srate(), info.channel_format() == _TEXT_FORMAT, info),
            )
            for info in self._resolver.results()
            if not info.source_id().startswith(OWN_SOURCE)
        ]
        return sorted(offers, key=lambda offer: (offer.name, offer.type, offer.uid))


def only(offers: Sequence[Offer], key: str) -> Offer | None:
    """`key` is the group of settings that chooses among several."""
    if len(offers) > 1:
        distinctive = [n for n in ("name", "type", "source_id") if len({getattr(o, n) for o in offers}) > 1]
        advice = (
            f"Choose one with {key}.{distinctive[0]}=..." if distinctive else "Stop or rename all but one."
        )
        raise LapselabError(f"Several LSL streams fit {key}: {'; '.join(map(str, offers))}. {advice}")
    return offers[0] if offers else None


class SenderClock:
    """Moves stamps to our clock. Some senders stamp with a clock other than LSL's, such as Unix time."""

    def __init__(self) -> None:
        self.shift_s: float | None = None
        self._last: tuple[float, float] | None = None

    def placed(self, stamps_s: Array, arrival_s: float) -> Array:
        shift_s = self.shift_s or 0.0
        stamps_s = np.where(np.isfinite(stamps_s), stamps_s, arrival_s - shift_s)
        newest_s = float(stamps_s[-1])
        delay_s = arrival_s - newest_s
        last_s, last_arrival_s = self._last or (-math.inf, arrival_s)
        # Once a stream runs, old stamps may be a backlog.
        oldest_s = 2 * BUFFER_S if self._last else OFF_CLOCK_S
        if not -OFF_CLOCK_S < delay_s - shift_s < oldest_s or newest_s < last_s - OFF_CLOCK_S:
            self.shift_s = delay_s if abs(delay_s) > OFF_CLOCK_S else None
        elif self.shift_s is not None:
            self.shift_s = min(delay_s, shift_s + CLOCK_DRIFT * (arrival_s - last_arrival_s))
        self._last = (newest_s, arrival_s)
        # A chunk may straddle a jump of the clock.
        stamps_s = np.where(np.abs(stamps_s - newest_s) > 2 * BUFFER_S, newest_s, stamps_s)
        return stamps_s + (self.shift_s or 0.0)


class Link:
    """Reads `offer`, and whenever it has none, the first of `successors` that opens.

    liblsl's own recovery needs a source_id, and would join a sender whose channels have changed.
    With `same_channels`, such a sender is refused.
    """

    def __init__(
        self, finder: Finder, offer: Offer | None, successors: Callable[[], list[Offer]], same_channels: bool
    ) -> None:
        self.offer = offer
        self.channels: tuple[Channel, ...] = ()
        self.clock = SenderClock()
        self._finder, self._successors, self._same_channels = finder, successors, same_channels
        self._chunks: deque[Chunk] = deque(maxlen=MOST_CHUNKS)
        self._closed = threading.Event()
        try:
            self._inlet = self._open(offer) if offer else None
        except RuntimeError:
            raise LapselabError(
                f"The LSL stream {offer} was found but does not open. Has it stopped, or is a firewall in "
                "the way?"
            ) from None
        self._thread = threading.Thread(target=self._run, name="lsl", daemon=True)
        self._thread.start()

    def take(self) -> list[Chunk]:
        return [self._chunks.popleft() for _ in range(len(self._chunks))]

    def close(self) -> None:
        self._closed.set()
        self._thread.join(2 * OPEN_S + 1)

    def _open(self, offer: Offer) -> Any:
        # Otherwise the sender sets the size of a chunk, and Tobii's holds 1,200 samples back.
        inlet = self._finder.pylsl.StreamInlet(
            offer.info, max_buflen=BUFFER_S, max_chunklen=1, recover=False, as_numpy=True
        )
        channels = _described(inlet.info(OPEN_S), offer.n_channels)
        if self._same_channels and self.channels and channels != self.channels:
            return None
        inlet.open_stream(OPEN_S)
        self.offer, self.channels, self.clock = offer, channels, SenderClock()
        return inlet

    def _run(self) -> None:
        refused: set[str] = set()
        while not self._closed.is_set():
            if self._inlet:
                with suppress(RuntimeError):  # All of pylsl's errors.
                    self._read(self._inlet)
                self._inlet = None
            # A dead sender stays listed for a while, so the one that was just lost is tried last.
            for offer in sorted(self._successors(), key=lambda offer: offer == self.offer):
                if not (self._inlet or offer.uid in refused or self._closed.is_set()):
                    with suppress(RuntimeError):
                        self._inlet = self._open(offer)
                        if not self._inlet:
                            refused.add(offer.uid)
            if not self._inlet:
                self._closed.wait(0.1)
        self._inlet = None
        del self._finder, self._successors  # That ends the search of the network.

    def _read(self, inlet: Any) -> None:
        pylsl = self._finder.pylsl
        held: list[Chunk] = []
        opened_s = last_data_s = asked_s = time.perf_counter()
        correction_s: float | None = None
        offset_s = -lsl_ahead_s(pylsl)
        try:
            while not self._closed.is_set():
                chunk = _drained(inlet)
                now_s = time.perf_counter()
                if chunk:
                    held.append(chunk)
                    last_data_s = now_s
                if correction_s is None or now_s - asked_s > 1:
                    with suppress(pylsl.util.TimeoutError):
                        correction_s = inlet.time_correction(0.0)
                    offset_s, asked_s = (correction_s or 0.0) - lsl_ahead_s(pylsl), now_s
                    if now_s - last_data_s > SILENT_S and self._is_replaced():
                        return
                if correction_s is not None or now_s - opened_s > OPEN_S:
                    self._release(held, offset_s)
        finally:
            self._release(held, offset_s)

    def _release(self, held: list[Chunk], offset_s: float) -> None:
        for values, stamps_s, arrival_s in held:
            self._chunks.append(Chunk(values, self.clock.placed(stamps_s + offset_s, arrival_s), arrival_s))
        held.clear()

    def _is_replaced(self) -> bool:
        """A sender that loses power or its network closes no connection."""
        return self.offer not in self._finder.offers() and bool(self._successors())


def _drained(inlet: Any) -> Chunk | None:
    """Wait briefly for one sample, then take all that are there."""
    parts = [inlet.pull_chunk(0.05, 1)]
    with suppress(RuntimeError):  # Keep a sender's last samples. The next pull raises again.
        while len(parts[-1][1]):
            parts.append(inlet.pull_chunk(0.0, 256))
    values, stamps_s = (np.concatenate(column) for column in zip(*parts, strict=True))
    return Chunk(values, stamps_s, time.perf_counter()) if len(stamps_s) else None


def _described(info: Any, count: int) -> tuple[Channel, ...]:
    channels: list[Channel] = []
    node = info.desc().child("channels").child("channel")
    while not node.empty():
        label = node.child_value("label") or node.child_value("name")
        texts = (label, node.child_value("type"), node.child_value("unit"))
        channels.append(Channel(*(printable(text.strip()) for text in texts)))
        node = node.next_sibling("channel")
    return tuple(channels) if len(channels) == count else (Channel(),) * count
