"""Where a BrainFlow board keeps a signal, and how it counts its samples."""

from collections.abc import Sequence
from dataclasses import dataclass

import numpy as np

from lapselab.core.channels import rows_of, standard_name
from lapselab.core.errors import LapselabError, unknown_name
from lapselab.core.flow import Array, Kind, Stream
from lapselab.sensors.brainflow_session import library


@dataclass(frozen=True, slots=True)
class Counter:
    """A packet counter that rises by `step` for every `samples` samples, and starts again at `wrap`."""

    wrap: int
    step: int = 1
    samples: int = 1

    def advances(self, values: Array, before: float) -> Array:
        """How many sampling periods lie between each sample and the one before it."""
        packets = np.diff(values, prepend=before) % self.wrap // self.step
        advances: Array = 1 + np.fmax(packets - 1, 0) * self.samples
        return advances


# Boards count in their own ways, and a wrong guess would invent losses. The others rely on their stamps.
COUNTERS = {
    "synthetic": Counter(256),
    "cyton": Counter(256),
    "cyton_daisy": Counter(256, step=2),
    **dict.fromkeys(("muse_2", "muse_s", "muse_2016"), Counter(65_536, samples=12)),
}


@dataclass(frozen=True, slots=True)
class Layout:
    stream: Stream
    preset: int
    rows: list[int]
    stamp_row: int
    counter_row: int
    counter: Counter | None


def find_board(board: int | str) -> tuple[str, int]:
    """The short name and the id of a board given as 2, 'cyton_daisy' or 'CYTON_DAISY_BOARD'."""
    ids = {_short(known.name): int(known) for known in library().BoardIds}
    del ids["no"], ids["streaming"]  # A relay would hide what its data come from.
    for name, board_id in ids.items():
        if _short(str(board)) in (name, str(board_id)):
            return name, board_id
    raise unknown_name("BrainFlow board", board, ids)


def _short(name: str) -> str:
    return name.lower().replace("_board", "").replace("playback_file", "playback")


def find_layout(
    board: int | str, kind: Kind, labels: Sequence[str] | None, channels: Sequence[str] | None
) -> Layout | None:
    """None if the board has no such signal."""
    name, board_id = find_board(board)
    shim = library().BoardShim
    for preset in sorted(shim.get_board_presets(board_id)):
        description = shim.get_board_descr(board_id, preset)
        if rows := description.get(f"{kind}_channels"):
            break
    else:
        return None
    names = _names(kind, len(rows), description.get("eeg_names", ""), labels)
    chosen = rows_of(channels, names) if channels else range(len(rows))
    return Layout(
        Stream(kind, tuple(names[row] for row in chosen), float(description["sampling_rate"])),
        preset,
        [rows[row] for row in chosen],
        description["timestamp_channel"],
        description.get("package_num_channel", 0),
        COUNTERS.get(name),
    )


def _names(kind: Kind, count: int, eeg_names: str, labels: Sequence[str] | None) -> list[str]:
    if labels:
        names = [standard_name(label) for label in labels]
        if len(names) != count or len(set(names)) != count:
            raise LapselabError(f"sensors.{kind}.labels needs {count} different names, in the board's order.")
        return names
    if kind == "eda":
        return ["GSR", *(f"GSR{number}" for number in range(2, count + 1))]
    if eeg_names and len(declared := eeg_names.split(",")) == count:
        return [standard_name(label) for label in declared]
    return [f"EEG{number}" for number in range(1, count + 1)]
