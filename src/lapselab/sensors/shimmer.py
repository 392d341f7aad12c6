"""The Shimmer3 or Shimmer3R GSR+ with the LogAndStream firmware, on a serial port."""

import re
import struct
import time
from collections.abc import Sequence
from typing import Annotated, Literal

import numpy as np
from pydantic import Field

from lapselab.core.errors import LapselabError
from lapselab.core.flow import Block, Kind, Stream
from lapselab.core.protocols import LiveSensor
from lapselab.core.settings import Positive, settings
from lapselab.sensors.logandstream import CLOCK_HZ, ShimmerParser, conductance_us
from lapselab.sensors.serial_link import Port, connect_serial
from lapselab.sensors.stamps import Stamper

INQUIRE, SET_RATE, START, STOP, SET_RANGE = b"\x01", b"\x05", b"\x07", b"\x20", b"\x21"
GET_MODEL, STOP_LOGGING_TOO = b"\x3f", b"\x97"
GSR_ALONE = b"\x08\x04\x00\x00"
ACK, INQUIRY_REPLY, MODEL_REPLY, GSR_CHANNEL = b"\xff", b"\xff\x02", b"\xff\x25", b"\x1c"
SHIMMER3R = b"\x0a"
AUTOMATIC_RANGE = 4
_STOPPED = re.compile(rb"[\xff\xfe](\xff?\x8a\x71.[\x00\x01]?)*\Z", re.DOTALL)
_REFUSED = re.compile(rb"(?<!\x8a\x71)\xfe\Z")


@settings
class Shimmer:
    """A Shimmer3 or Shimmer3R GSR+ with the LogAndStream firmware, on a serial port: skin conductance in µS.

    It needs the extra `serial`.

    Parameters
    ----------
    port : str
        The serial port, such as `COM5` or `/dev/rfcomm0`, which `connect` needs. `lapselab devices` lists
        them.
    rate_hz : float
        Samples per second, from 4 to 1024. It is rounded to a rate that the unit's clock can make.
    range : {"auto", 0, 1, 2, 3}
        The feedback resistor, from 0 for the highest conductance to 3. With `auto` the unit chooses.
    timeout_s : float
        How many seconds to wait for the unit to take its settings, and again for the first samples.
    optional : bool
        Whether `connect` returns None, and does not raise, if the device is not there.
    stop_logging : bool
        Whether to end a recording to the unit's own card. While one runs, the unit takes no settings.

    Notes
    -----
    The four resistors have 40.2, 287, 1000 and 3300 kΩ. A Shimmer3R's counts are converted as a Shimmer3's,
    since the maker's drivers take 12 bits over 3 V for both. Connecting stops a unit that is still streaming
    and sets it to GSR alone, and closing leaves those settings on it.

    Packets have no sync word or checksum, so one counts only when the next is stamped one period later. That
    delays each sample by a period and drops the last before a loss. A changed bit in a value cannot be seen.
    A port that is unplugged, or silent for 3 s, is reopened until the device returns.
    """

    port: str | None = None
    rate_hz: Annotated[float, Field(ge=4, le=1024)] = 51.2
    range: Literal["auto", 0, 1, 2, 3] = "auto"
    timeout_s: Positive = 5.0
    optional: bool = False
    stop_logging: bool = False

    @property
    def kind(self) -> Kind:
        return "eda"

    def connect(self) -> LiveSensor | None:
        """Set the unit up and wait for samples. A connection that is lost later is reopened."""
        gsr_range = AUTOMATIC_RANGE if self.range == "auto" else self.range
        driver = ShimmerDriver(self.rate_hz, gsr_range, self.timeout_s, self.stop_logging)
        return connect_serial(driver, self.port, self.timeout_s, self.optional)


class ShimmerDriver:
    """The unit's stamps number the samples, and their arrival puts them on our clock."""

    name = "Shimmer"
    baud = 115_200
    advice = "Check that it is switched on and paired."

    def __init__(self, rate_hz: float, gsr_range: int, timeout_s: float, stop_logging: bool = False) -> None:
        self._first_command = STOP_LOGGING_TOO if stop_logging else STOP
        self._divider, self._range, self._timeout_s = round(CLOCK_HZ / rate_hz), gsr_range, timeout_s
        self.stream = Stream("eda", ("GSR",), CLOCK_HZ / self._divider)
        self.notes: Sequence[str] = ()
        if abs(self.stream.rate_hz - rate_hz) > 1e-6:
            self.notes = (f"Its clock cannot make {rate_hz:g} Hz, so it runs at {self.stream.rate_hz:g} Hz.",)
        self._parser, self._stamper = ShimmerParser(self._divider), Stamper(self.stream)

    def begin(self, port: Port) -> None:
        self._parser, self._stamper = ShimmerParser(self._divider), Stamper(self.stream)
        deadline_s = time.perf_counter() + self._timeout_s
        _stop(port, self._first_command, deadline_s)
        _ask(port, GET_MODEL, MODEL_REPLY, deadline_s)
        configuration_bytes = 7 if _read(port, 1, deadline_s) == SHIMMER3R else 4
        inquiry = struct.Struct(f"<H{configuration_bytes}xBx")
        rate = SET_RATE + struct.pack("<H", self._divider)
        for command in (rate, GSR_ALONE, SET_RANGE + bytes([self._range])):
            _ask(port, command, ACK, deadline_s)
        _ask(port, INQUIRE, INQUIRY_REPLY, deadline_s)
        divider, n_channels = inquiry.unpack(_read(port, inquiry.size, deadline_s))
        channels = _read(port, n_channels, deadline_s)
        if (divider, channels) != (self._divider, GSR_CHANNEL):
            raise LapselabError(
                f"The Shimmer did not take its settings: it reports the divider {divider} and the channels "
                f"[{channels.hex(' ')}], not {self._divider} and [1c]. It must be a GSR+ with LogAndStream."
            )
        _ask(port, START, ACK, deadline_s)

    def end(self, port: Port) -> None:
        _stop(port, STOP, time.perf_counter() + 1.0)  # Closing at once could discard the command.

    def decode(self, chunk: bytes, arrived_s: float) -> list[Block]:
        readings = self._parser.feed(chunk)
        samples = np.array([[conductance_us(reading.word) for reading in readings]])
        numbers = np.array([reading.number for reading in readings], dtype=float)
        # The parser keeps each sample until the next has come.
        stamps_s = np.full(len(readings), arrived_s - 1 / self.stream.rate_hz)
        return self._stamper.blocks(samples, stamps_s, numbers)


def _stop(port: Port, command: bytes, deadline_s: float) -> None:
    """The unit may be streaming, and data can hold FF. Only one that silence follows is the answer."""
    port.write(command)
    tail = b""
    while (chunk := port.read(max(1, port.in_waiting))) or not _STOPPED.search(tail):
        tail = (tail + chunk)[-32:]
        if time.perf_counter() > deadline_s:
            raise TimeoutError


def _ask(port: Port, command: bytes, answer: bytes, deadline_s: float) -> None:
    port.write(command)
    received = b""
    while not received.endswith(answer):
        received = received[-2:] + _read(port, 1, deadline_s)
        if _REFUSED.search(received):
            raise LapselabError(
                "The Shimmer refuses its settings, as it does while it logs to its card. Stop the logging on "
                "the unit, or with sensors.eda.stop_logging=true."
            )


def _read(port: Port, size: int, deadline_s: float) -> bytes:
    data = b""
    while len(data) < size:
        if time.perf_counter() > deadline_s:
            raise TimeoutError
        data += port.read(size - len(data))
    return data
