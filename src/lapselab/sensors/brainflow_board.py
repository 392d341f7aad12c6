"""EEG and skin conductance from the boards that BrainFlow drives."""

import threading
import time
from collections import deque
from collections.abc import Iterable
from dataclasses import replace
from itertools import groupby
from pathlib import Path
from typing import Annotated, Any, Literal, NamedTuple

import numpy as np
from pydantic import Field

from lapselab.core.errors import LapselabError
from lapselab.core.flow import Array, Block
from lapselab.core.protocols import LiveSensor
from lapselab.core.settings import Positive, settings
from lapselab.sensors.brainflow_layout import Layout, find_board, find_layout
from lapselab.sensors.brainflow_session import join, library
from lapselab.sensors.lsl_link import Text
from lapselab.sensors.stamps import Stamper, measure_rate, settle_rate

MEASURE_S = 1.0
MOST_TABLES = 20_000
_FILE_OF_PRESET = ("file", "file_aux", "file_anc")
_ADDRESSES = ("serial_port", "mac_address", "serial_number", "ip_address", "ip_port")


@settings
class BrainFlowBoard:
    """A board that BrainFlow drives, as a source of EEG in µV or skin conductance in µS.

    It needs the extra `brainflow`.

    Parameters
    ----------
    kind : {"eeg", "eda"}
        The signal to take from the board.
    board : int or str
        BrainFlow's ID or name for the board. `synthetic` makes a signal up, and `playback` replays `file`.
    serial_port, mac_address, serial_number, ip_address : str or None
        The board's address, in whichever form BrainFlow needs for it.
    ip_port : int or None
        The port of a board on the network.
    file : str or None
        For `playback`, a table that BrainFlow wrote.
    master_board : int or str or None
        For `playback`, the board that recorded that file.
    labels : tuple of str, or None
        Names for all of the board's channels of this kind, in its order, in place of BrainFlow's.
    channels : tuple of str, or None
        The channels to use. None takes all of this kind.
    timeout_s : float
        How many seconds to wait for the first samples.
    optional : bool
        Whether `connect` returns None, and does not raise, if the board does not stream or lacks this kind of
        signal.
    discovery_s : int or None
        BrainFlow's `timeout`: how many seconds it looks for the board. None leaves the board's default.
    other_info : str or None
        BrainFlow's parameter of that name, whose meaning depends on the board.
    config_board : tuple of str, or None
        Commands for the board, such as a gain or a preset. They are sent in order before each start.

    Notes
    -----
    The streaming board is not supported, and the answers to `config_board` are not read. The rate is measured
    for a second on connecting. Losses are found from the packet counter on the Cyton, Cyton Daisy, Muse 2,
    Muse S and Muse 2016, but not their WiFi or BLED variants. Other boards rely on their stamps, which hide a
    loss shorter than their jitter. A board that is silent for 3 s is restarted. BrainFlow reads no board
    while another connects, so a second board's samples then come late.
    """

    kind: Literal["eeg", "eda"] = "eeg"
    board: int | str = "synthetic"
    serial_port: str | None = None
    mac_address: str | None = None
    serial_number: str | None = None
    ip_address: str | None = None
    ip_port: Annotated[int, Field(ge=1, le=65_535)] | None = None
    file: str | None = None
    master_board: int | str | None = None
    labels: tuple[str, ...] | None = None
    channels: tuple[str, ...] | None = None
    timeout_s: Positive = 10.0
    optional: bool = False
    discovery_s: Annotated[int, Field(ge=1, le=600)] | None = None
    other_info: Text | None = None
    config_board: tuple[Text, ...] | None = None

    def connect(self) -> LiveSensor | None:
        """Start the board's stream and measure its rate. Sensors on one board share its connection."""
        name, board_id = find_board(self.board)
        maker, maker_id = self._maker(name)
        layout = find_layout(maker, self.kind, self.labels, self.channels)
        if layout is None:
            return self._absent(f"The BrainFlow board {maker} has no {self.kind.upper()}.")
        params = library().BrainFlowInputParams()
        params.timeout = self.discovery_s or params.timeout
        for setting in (*_ADDRESSES, "other_info"):
            setattr(params, setting, getattr(self, setting) or getattr(params, setting))
        if self.file:
            params.master_board = maker_id
            setattr(params, _FILE_OF_PRESET[layout.preset], str(Path(self.file).resolve()))
        source, notes = self._describe(name, maker, layout)
        try:
            return BoardSensor(
                board_id, params, self.config_board or (), layout, self.timeout_s, source, notes
            )
        except (library().BrainFlowError, TimeoutError) as error:
            advice = (
                f"Check that sensors.{self.kind}.file is BrainFlow's own table from a {maker} board."
                if self.file
                else f"Check that it is on and free, and its address: sensors.{self.kind}.serial_port, "
                "mac_address or ip_address. `lapselab devices` lists the serial ports."
            )
            return self._absent(f"The BrainFlow board {name} does not stream ({error}). {advice}")

    def _absent(self, reason: str) -> LiveSensor | None:
        if not self.optional:
            raise LapselabError(reason)
        return None

    def _maker(self, name: str) -> tuple[str, int]:
        """The board that makes the samples, once the settings are known to agree."""
        key = f"sensors.{self.kind}"
        if name == "playback":
            if not self.file or self.master_board is None or find_board(self.master_board)[0] == name:
                raise LapselabError(f"Playback needs {key}.file and {key}.master_board, which recorded it.")
            if not Path(self.file).is_file():
                raise LapselabError(f"{key}.file: there is no file {self.file}.")
            return find_board(self.master_board)
        if self.file or self.master_board is not None:
            raise LapselabError(f"{key}.file and {key}.master_board need {key}.board=playback.")
        if name == "synthetic" and (given := [setting for setting in _ADDRESSES if getattr(self, setting)]):
            raise LapselabError(f"{key}.{given[0]} is set, but the board is synthetic. Set {key}.board too.")
        return find_board(name)

    def _describe(self, name: str, maker: str, layout: Layout) -> tuple[str, list[str]]:
        address = self.serial_port or self.mac_address or self.serial_number or self.ip_address
        source, notes = f"BrainFlow {name}" + (f" on {address}" if address else ""), []
        if self.file:
            source = f"BrainFlow playback of {Path(self.file).name}, from a {maker} board"
            notes.append("This is the playback of a file, not the person who is here now.")
        if maker == "synthetic":
            source += " (not a person)"
            notes.append("This signal is synthetic: BrainFlow makes it up, and it comes from no person.")
        elif self.kind == "eeg" and not self.labels:
            notes.append("Channel names are BrainFlow's. If the sites differ, set sensors.eeg.labels.")
        elif self.kind == "eda":
            notes.append("BrainFlow's values are taken to be microsiemens.")
        if maker == "shimmer3":
            notes.append("BrainFlow's formula reads 3-8% higher than that of sensors=shimmer.")
        if layout.counter is None:
            notes.append("Its counter is not known, so losses shorter than the stamps' jitter go unseen.")
        return source, notes


class _Arrival(NamedTuple):
    samples: Array
    stamps_s: Array
    numbers: Array | None
    connection: int


def _merged(arrivals: Iterable[_Arrival]) -> tuple[Array, Array, Array | None]:
    samples, stamps_s, numbers, _ = zip(*arrivals, strict=True)
    return np.hstack(samples), np.hstack(stamps_s), None if numbers[0] is None else np.hstack(numbers)


class BoardSensor:
    """A LiveSensor. It is made only once the board has streamed for long enough to show its rate."""

    def __init__(
        self,
        board_id: int,
        params: Any,
        commands: tuple[str, ...],
        layout: Layout,
        timeout_s: float,
        source: str,
        notes: list[str],
    ) -> None:
        self.source, self.notes, self._layout = source, notes, layout
        self.rehearses = board_id in (find_board("synthetic")[1], find_board("playback")[1])
        self._arrivals: deque[_Arrival] = deque(maxlen=MOST_TABLES)
        self._counted: tuple[float, float] | None = None  # The last counter value, and its sample's number.
        self._measurable = threading.Event()
        self._first_s: float | None = None
        self._session = join(board_id, params, commands, layout.preset, self._take)
        try:
            self.stream = replace(layout.stream, rate_hz=self._settle_rate(timeout_s))
        except BaseException:
            self.close()
            raise
        self._stamper, self._connection = Stamper(self.stream), 0

    def poll(self) -> list[Block]:
        blocks: list[Block] = []
        arrivals = [self._arrivals.popleft() for _ in range(len(self._arrivals))]
        for connection, together in groupby(arrivals, lambda arrival: arrival.connection):
            if connection != self._connection:  # The counter has started anew.
                self._stamper, self._connection = Stamper(self.stream), connection
            blocks += self._stamper.blocks(*_merged(together))
        return blocks

    def close(self) -> None:
        self._session.leave(self._take)

    def _take(self, table: Array, connection: int) -> None:
        now_s = time.perf_counter()
        stamps_s = table[self._layout.stamp_row] - time.time() + now_s
        # Some boards stamp by a clock of their own, and ours can be set between the stamp and now.
        if not now_s - 2.0 < stamps_s[-1] <= now_s + 0.05 or not np.isfinite(stamps_s).all():
            stamps_s = now_s + np.nan_to_num(stamps_s - stamps_s[-1], posinf=0, neginf=0)
        self._arrivals.append(_Arrival(table[self._layout.rows], stamps_s, self._numbers(table), connection))
        self._first_s = now_s if self._first_s is None else self._first_s
        if now_s - self._first_s >= MEASURE_S:
            self._measurable.set()

    def _numbers(self, table: Array) -> Array | None:
        if self._layout.counter is None:
            return None
        values = table[self._layout.counter_row]
        before, number = self._counted or (values[0], -1.0)
        numbers: Array = number + np.cumsum(self._layout.counter.advances(values, before))
        self._counted = (values[-1], numbers[-1])
        return numbers

    def _settle_rate(self, timeout_s: float) -> float:
        self._measurable.wait(timeout_s)
        if not (arrivals := self._arrivals.copy()):
            raise TimeoutError(f"no samples in {timeout_s:g} s")
        measured_hz, error = measure_rate(*_merged(arrivals)[1:])
        rate_hz, note = settle_rate(self._layout.stream.rate_hz, measured_hz, error)
        if note:
            self.notes.append(note)
        return rate_hz
