"""The NeuroSky MindWave, on a serial port."""

import math
import re
import time
from collections.abc import Sequence

import numpy as np

from lapselab.core.errors import LapselabError
from lapselab.core.flow import Block, Kind, Stream
from lapselab.core.protocols import LiveSensor
from lapselab.core.settings import Positive, settings
from lapselab.recordings.formats.thinkgear import (
    OFF_SKIN,
    RATE_HZ,
    RAW_PACKET_BYTES,
    UV_PER_COUNT,
    ThinkGearParser,
)
from lapselab.sensors.serial_link import Port, connect_serial
from lapselab.sensors.stamps import Stamper

CONNECT, DISCONNECT, CONNECT_TO_ANY = b"\xc0", b"\xc1", b"\xc2"
DISCONNECT_S, SEARCH_S = 1.0, 10.0
_DONGLE_IS_FREE = re.compile(rb"\xaa\xaa[\x02-\x04][\xd2-\xd4]")  # Disconnected, denied or standing by.


@settings
class MindWave:
    """A NeuroSky MindWave headset on a serial port: one dry EEG electrode at Fp1, in µV at 512 Hz.

    Samples are NaN while the headset reports that it is off the skin. It needs the extra `serial`.

    Parameters
    ----------
    port : str
        The serial port, such as `COM5` or `/dev/rfcomm0`, which `connect` needs. `lapselab devices` lists
        them.
    timeout_s : float
        How many seconds to wait for the first samples. A dongle gets 10 more, for its search.
    optional : bool
        Whether `connect` returns None, and does not raise, if the device is not there.
    dongle : bool
        Whether the port is the headset's own USB dongle, and not Bluetooth.
    headset_id : str or None
        The four hexadecimal digits of the headset that the dongle is to connect to. None takes any.

    Notes
    -----
    A count is the maker's nominal 0.2197 µV. The port runs at 57,600 baud, or 115,200 for the dongle, which
    first drops any headset that it has.

    The headset sends no stamps or counter, only a status packet after every 512 samples. A damaged packet is
    NaN in its place, and a loss longer than the jitter of arrival is a gap. A shorter loss becomes NaN at the
    next status, so up to a second of samples is stamped early by its length. A port that is unplugged, or
    silent for 3 s, is reopened until the device returns.
    """

    port: str | None = None
    timeout_s: Positive = 5.0
    optional: bool = False
    dongle: bool = False
    headset_id: str | int | None = None

    def __post_init__(self) -> None:
        if self.headset_id is None:
            return
        if not self.dongle:
            raise LapselabError("sensors.eeg.headset_id needs sensors.eeg.dongle=true.")
        if not re.fullmatch(r"[0-9a-fA-F]{4}", str(self.headset_id)):
            raise LapselabError(
                f"sensors.eeg.headset_id must be four hexadecimal digits, not {self.headset_id}. Quote one "
                "that looks like a number: \"sensors.eeg.headset_id='12E4'\"."
            )

    @property
    def kind(self) -> Kind:
        return "eeg"

    def connect(self) -> LiveSensor | None:
        """Open the port and wait for samples. A connection that is lost later is reopened."""
        driver = DongleDriver(self.headset_id) if self.dongle else MindWaveDriver()
        return connect_serial(driver, self.port, self.timeout_s + SEARCH_S * self.dongle, self.optional)


class MindWaveDriver:
    """The headset has no stamps or counter, so losses are found in three ways.

    Unreadable bytes become NaN where they were. Arrival times open the longer gaps. What is still missing
    from the 512 samples between two status packets becomes NaN at the second of them.
    """

    name = "MindWave"
    baud = 57_600
    advice = "Check that it is switched on and paired. Its USB dongle needs sensors.eeg.dongle=true."
    stream = Stream("eeg", ("Fp1",), float(RATE_HZ))
    notes: Sequence[str] = (f"Its scale is the maker's nominal {UV_PER_COUNT} µV a count.",)

    def __init__(self) -> None:
        self._off_skin = False
        self._forget()

    def _forget(self) -> None:
        self._parser, self._stamper = ThinkGearParser(), Stamper(self.stream)
        self._received: int | None = None  # Since the last status packet, as is the next.
        self._marked = 0
        self._held = 0  # Samples that are not in a block yet.
        self._end_s: float | None = None

    def begin(self, port: Port) -> None:
        self._forget()

    def end(self, port: Port) -> None:
        """The headset takes no command to stop."""

    def decode(self, chunk: bytes, arrived_s: float) -> list[Block]:
        values: list[float] = []
        for packet in self._parser.feed(chunk):
            # Bytes before the first sample are only the tail of a packet.
            if values or self._end_s is not None:
                unreadable = round(packet.skipped_bytes / RAW_PACKET_BYTES)
                values += [math.nan] * unreadable
                self._marked += unreadable
            if packet.poor_signal is not None:
                values += [math.nan] * self._missing(arrived_s, len(values))
                self._off_skin = packet.poor_signal >= OFF_SKIN
                self._received = self._marked = 0
            values += [math.nan if self._off_skin else count * UV_PER_COUNT for count in packet.raw]
            if self._received is not None:
                self._received += len(packet.raw)
        blocks = self._stamper.blocks(np.array([values]), np.full(len(values), arrived_s))
        self._held += len(values) - sum(block.samples.shape[1] for block in blocks)
        if blocks:
            self._end_s = blocks[-1].end_s
        return blocks

    def _missing(self, arrived_s: float, waiting: int) -> int:
        if self._received is None or (missing := -self._received % RATE_HZ - self._marked) <= 0:
            return 0
        if self._end_s is None:
            return missing
        # No more than the clock has room for: the arrival times may have opened this gap already.
        room = round((arrived_s - self._end_s) * RATE_HZ) + 1 - self._held - waiting
        return max(1, min(missing, room))


class DongleDriver(MindWaveDriver):
    """The USB dongle passes a headset's packets on, once it is told to connect."""

    baud = 115_200
    advice = "Check that the headset is switched on, and that any sensors.eeg.headset_id is its own."

    def __init__(self, headset_id: str | int | None) -> None:
        super().__init__()
        self._connect = CONNECT_TO_ANY if headset_id is None else CONNECT + bytes.fromhex(str(headset_id))

    def begin(self, port: Port) -> None:
        super().begin(port)
        port.write(DISCONNECT)  # It may still be sending another headset's samples.
        deadline_s, received = time.perf_counter() + DISCONNECT_S, b""
        while not _DONGLE_IS_FREE.search(received) and time.perf_counter() < deadline_s:
            received = received[-3:] + port.read(max(1, port.in_waiting))
        port.write(self._connect)

    def end(self, port: Port) -> None:
        port.write(DISCONNECT)
