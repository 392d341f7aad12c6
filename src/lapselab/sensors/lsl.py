"""Any EEG, skin conductance or pupil stream on Lab Streaming Layer."""

import re
import time
from collections.abc import Sequence
from dataclasses import field
from typing import Annotated, Literal

import numpy as np
from pydantic import Field

from lapselab.core.errors import LapselabError
from lapselab.core.flow import UNITS, Array, Block, Stream
from lapselab.core.settings import NonNegative, Positive, Share, settings
from lapselab.core.units import conversion
from lapselab.recordings.channels import Layout, NoSignal, lay_out
from lapselab.sensors.grid import Grid
from lapselab.sensors.lsl_link import LOOK_S, Chunk, Finder, Link, Offer, Text, only, printable
from lapselab.sensors.stamps import Stamper, measure_rate, settle_rate

TYPES = {"eeg": ("eeg",), "eda": ("eda", "gsr"), "pupil": ("pupil", "gaze")}
OPTIONAL_WAIT_S = 1.0
MEASURE_S = 0.8
CONFIRM_S = 2.5
FASTEST_GRID_HZ = 60.0
FALSE_STAMPS = 0.15
PUPIL_CAPTURE, PUPILLOMETRY_ONLY = "pupil_capture", "pupil_capture_pupillometry_only"
_BLUEMUSE = re.compile(r"(Muse|SMXT).* \(.+\) EEG")

Names = Annotated[tuple[Text, ...], Field(min_length=1)]


@settings
class LslDevice:
    """An EEG, skin conductance or pupil stream on Lab Streaming Layer (LSL).

    The stream is found by `name`, `type` and `source_id`. With none of them, it is the one whose type is
    usual for `kind`: EEG; EDA or GSR; Pupil or Gaze. It needs the extra `lsl`.

    Parameters
    ----------
    kind : {"eeg", "eda", "pupil"}
        The signal to take from the stream. It is converted to µV, µS or mm.
    name, type, source_id : str or None
        What the stream must declare. None accepts any. The name `Muse` also finds BlueMuse's EEG.
    labels : tuple of str, or None
        Names for all of the stream's channels, in its order, in place of its own.
    channels : tuple of str, or None
        The channels to use. None takes those that look like `kind`.
    unit : str or None
        The unit of the values, such as `mV` or `kOhm`, in place of the declared one.
    rate_hz : float or None
        The sampling rate, in place of the declared one. A regular stream's rate is still checked against its
        samples.
    counter : dict of str to float
        Weights by channel name, whose weighted sum is the sample's number. It shows which samples were lost.
    least_confidence : float
        For a pupil stream with a channel `confidence`: below this, from 0 to 1, a sample is NaN.
    optional : bool
        Whether `connect` returns None, and does not raise, if the device is not there.
    wait_s : float
        How many seconds to wait for the stream to appear. An optional device waits 1 s at most.

    Notes
    -----
    **Channels.** EEG is all but counters, clocks, ECG, EOG, EMG, auxiliary and marker channels, or only the
    10-10 sites if they are at least half of those. Beside fewer sites, or labels that say EEG, other channels
    count only as a numbered series of three or more. Unlabelled channels are `Ch1`, `Ch2` and so on. A unit
    may be a power of ten, since mne-lsl sends `0` for volts. With none, ours is assumed, but volts for EEG
    whose SD is under 0.001.

    **Clock.** Stamps get LSL's time correction. If they are still over 2 s off at the start, as Unix time is,
    or run at a false pace, the samples' arrival sets the clock. Senders are asked to send each sample at
    once. Samples go on an even grid that follows the stamps, up to a drift of 5%.

    **Rate.** It is measured for 0.8 s, or 2.5 s if it seems wrong. The declared rate is kept if they agree
    within 3% plus the measurement's error. A later change of rate is not followed. Irregular pupil and skin
    streams are averaged onto a grid at their mean rate, at most 60 Hz, and steps of up to 50 ms or three
    points are interpolated.

    **Losses** stay gaps. A counter shows every one. Stamps show those longer than their jitter: one sample if
    they are exact, about 0.1 s at first if not. Late samples wait 0.25 s, to tell a loss from a hold-up. A
    sender that stops is taken up again when a stream with the same name, type, rate, labels and units
    appears. That needs the same `source_id`, or the same host if no such stream ran beside it at the start.
    """

    kind: Literal["eeg", "eda", "pupil"]
    name: Text | None = None
    type: Text | None = None
    source_id: Text | None = None
    labels: Names | None = None
    channels: Names | None = None
    unit: Text | None = None
    rate_hz: Annotated[Positive, Field(le=100_000)] | None = None
    counter: dict[str, float] = field(default_factory=dict)
    least_confidence: Share = 0.6
    optional: bool = False
    wait_s: NonNegative = 10.0

    def __post_init__(self) -> None:
        if self.unit is not None and conversion(self.kind, self.unit) is None:
            raise LapselabError(f"The unit '{self.unit}' cannot be converted to {UNITS[self.kind]}.")

    def connect(self) -> "LslSensor | None":
        """Find the stream and measure its rate. Raises LapselabError if several streams fit."""
        finder, key = Finder(), f"sensors.{self.kind}"
        wait_s = min(self.wait_s, OPTIONAL_WAIT_S) if self.optional else self.wait_s
        deadline_s = time.perf_counter() + wait_s
        time.sleep(LOOK_S)
        while not (offer := only(self.fitting(finder.offers()), key)) and time.perf_counter() < deadline_s:
            time.sleep(0.05)
        if offer is None:
            if self.optional:
                return None
            raise LapselabError(self._not_found(finder.offers()))
        others = [one for one in finder.offers() if one != offer]
        link = Link(finder, offer, lambda: _successors(offer, others, finder.offers()), same_channels=True)
        try:
            try:
                sensor = self._sensor(link, offer, deadline_s)
            except LapselabError as error:
                raise type(error)(f"LSL stream '{printable(offer.name)}': {error}") from None
            if link.offer == offer:
                only(self.fitting(finder.offers()), key)  # A second one may have been slower to answer.
        except BaseException as error:
            link.close()
            if self.optional and isinstance(error, NoSignal):
                return None
            raise
        return sensor

    def fitting(self, offers: Sequence[Offer]) -> list[Offer]:
        """Return those of the visible streams that match these settings."""
        found = [
            offer
            for offer in offers
            if not offer.is_text
            and self.name in (None, offer.name, usual_name(offer))
            and self.source_id in (None, offer.source_id)
            and (self.type is None or self.type.lower() in (offer.type.lower(), usual_type(offer)))
        ]
        # Pupil Capture sends the same eyes twice.
        relays = {offer.host for offer in found if offer.name == PUPIL_CAPTURE}
        found = [offer for offer in found if offer.name != PUPILLOMETRY_ONLY or offer.host not in relays]
        usual = [offer for offer in found if usual_type(offer) in TYPES[self.kind]]
        return usual if usual or (self.name, self.type, self.source_id) == (None, None, None) else found

    def _not_found(self, offers: Sequence[Offer]) -> str:
        asked = {"name": self.name, "type": self.type, "source_id": self.source_id}
        sought = " and ".join(f"{key} '{value}'" for key, value in asked.items() if value is not None)
        sought = sought or f"type {' or '.join(TYPES[self.kind]).upper().replace(' OR ', ' or ')}"
        advice = "No stream is visible: start the sender, and check the network and the firewall."
        if offers:
            advice = f"Visible: {'; '.join(map(str, offers))}. Choose with sensors.{self.kind}.name=..."
        return f"No LSL signal with {sought} appeared in {self.wait_s:g} s. {advice}"

    def _sensor(self, link: Link, offer: Offer, deadline_s: float) -> "LslSensor":
        channels = link.channels
        if self.labels:
            if len(self.labels) != len(channels):
                raise LapselabError(
                    f"It has {len(channels)} channels, but sensors.{self.kind}.labels has {len(self.labels)}."
                )
            channels = tuple(one._replace(label=new) for one, new in zip(channels, self.labels, strict=True))
        chunks = _listen(link, [], MEASURE_S, deadline_s)
        values = _joined(chunks)[0] if chunks else np.empty((0, len(channels)))
        layout = lay_out(
            self.kind, channels, values, self.channels, self.unit, self.least_confidence, self.counter
        )
        irregular = offer.rate_hz <= 0 and self.kind != "eeg"
        declared_hz = self.rate_hz or offer.rate_hz
        rate_hz, note, by_arrival = _rate(declared_hz, chunks, layout)
        if irregular:
            rate_hz, note, by_arrival = self.rate_hz or _grid_rate(chunks), None, False
        elif note:
            # A rate that is to last for the session deserves a longer look.
            rate_hz, note, by_arrival = _rate(declared_hz, _listen(link, chunks, CONFIRM_S, 0.0), layout)
        if rate_hz <= 0:
            raise LapselabError(f"It declares no rate and sends too little. Set sensors.{self.kind}.rate_hz.")
        notes = [*layout.notes, note]
        if not chunks:
            notes.append("It sent nothing while connecting, so its rate is not checked.")
        if by_arrival or link.clock.shift_s is not None:
            notes.append("Its stamps do not follow LSL's clock, so the samples' arrival sets the time.")
        stream = Stream(self.kind, layout.names, rate_hz)
        source = f"LSL stream '{printable(offer.name)}'"
        spacer = Grid(stream) if irregular else Stamper(stream)
        sensor = LslSensor(link, layout, spacer, source, [f"{source}: {n}" for n in notes if n], by_arrival)
        sensor.blocks(chunks)  # They teach it the sender's jitter.
        return sensor


class LslSensor:
    def __init__(
        self,
        link: Link,
        layout: Layout,
        spacer: Stamper | Grid,
        source: str,
        notes: list[str],
        by_arrival: bool,
    ) -> None:
        self.stream, self.source, self.notes = spacer.stream, source, notes
        self._link, self._layout, self._spacer, self._by_arrival = link, layout, spacer, by_arrival

    def poll(self) -> list[Block]:
        return self.blocks(self._link.take())

    def blocks(self, chunks: Sequence[Chunk]) -> list[Block]:
        if not chunks:
            return []
        values, stamps_s, arrivals_s = _joined(chunks)
        return self._spacer.blocks(
            self._layout.samples(values),
            arrivals_s if self._by_arrival else stamps_s,
            self._layout.numbers(values),
        )

    def close(self) -> None:
        self._link.close()


def usual_name(offer: Offer) -> str:
    """BlueMuse puts the headset's own name and address in its stream's."""
    return "Muse" if _BLUEMUSE.fullmatch(offer.name) else offer.name


def usual_type(offer: Offer) -> str:
    """In lower case. Older versions of Tobii's app have a type of their own."""
    return "gaze" if (offer.name, offer.type) == ("Tobii", "Eyetracker") else offer.type.lower()


def _successors(first: Offer, others: Sequence[Offer], offers: Sequence[Offer]) -> list[Offer]:
    """The same sender again. A stream that ran beside it at the start may be another person's."""

    def shape(offer: Offer) -> tuple[object, ...]:
        return offer.name, offer.type, offer.n_channels, offer.rate_hz, offer.is_text

    alike = [offer for offer in offers if shape(offer) == shape(first) and offer not in others]
    # Some senders make up a new source_id whenever they start.
    unique = all(shape(other) != shape(first) for other in others)
    return [
        offer
        for offer in alike
        if (first.source_id and offer.source_id == first.source_id) or (unique and offer.host == first.host)
    ]


def _listen(link: Link, chunks: list[Chunk], length_s: float, deadline_s: float) -> list[Chunk]:
    """Add to `chunks` until `length_s` after the first. That one is awaited until the deadline."""
    deadline_s = max(deadline_s, time.perf_counter() + CONFIRM_S)
    while True:
        chunks += link.take()
        if time.perf_counter() >= (chunks[0].arrival_s + length_s if chunks else deadline_s):
            return chunks
        time.sleep(0.02)


def _joined(chunks: Sequence[Chunk]) -> tuple[Array, Array, Array]:
    """Values, and each sample's stamp and time of arrival."""
    return (
        np.concatenate([chunk.values for chunk in chunks], dtype=float),
        np.concatenate([chunk.stamps_s for chunk in chunks]),
        np.repeat([chunk.arrival_s for chunk in chunks], [len(chunk.stamps_s) for chunk in chunks]),
    )


def _rate(declared_hz: float, chunks: Sequence[Chunk], layout: Layout) -> tuple[float, str | None, bool]:
    """The rate, a note if it is not the declared one, and whether to trust arrivals over stamps."""
    if not chunks:
        return declared_hz, None, False
    values, stamps_s, arrivals_s = _joined(chunks)
    numbers = layout.numbers(values)
    stamped, arrived = measure_rate(stamps_s, numbers), measure_rate(arrivals_s, numbers)
    if (
        stamped[0]
        and arrived[0]
        and abs(stamped[0] / arrived[0] - 1) > FALSE_STAMPS + arrived[1] + stamped[1]
    ):
        rate_hz, note = settle_rate(declared_hz, *arrived)
        return rate_hz, note or "Its stamps run at the wrong pace.", True
    rate_hz, note = settle_rate(declared_hz, *stamped)
    # Chunks that LSL has spaced by too low a rate overlap, and most of their stamps are far too early.
    return rate_hz, note, rate_hz > declared_hz and bool(np.count_nonzero(np.diff(stamps_s) < 0) >= 3)


def _grid_rate(chunks: Sequence[Chunk]) -> float:
    stamps_s = _joined(chunks)[1] if chunks else np.zeros(1)
    span_s = float(np.ptp(stamps_s))
    return float(np.clip(round((len(stamps_s) - 1) / span_s), 1, FASTEST_GRID_HZ)) if span_s else 0.0
