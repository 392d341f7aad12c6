"""Five kinds of data, each read from real recordings or made by simulation, in one shape.

The real ones lie in these subfolders of `data.path`:

- `eyes`: `S001R01.edf` and `S001R02.edf` and so on, or `NAME_open.csv` and `NAME_closed.csv` in µV at 160 Hz,
  with Fp1, O1, Oz, O2 and the nine B-Alert channels (Schalk et al. 2004).
- `eegmat`: `Subject00_1.edf` and `Subject00_2.edf` and so on (Zyma et al. 2019).
- `driving`: CSV with `driver`, `drive`, `onset_s` and `rt_s`. Reaction times under 0.1 s are dropped (Cao et
  al. 2019).
- `stroop`: CSV with `ID`, `congruency`, `RT` in ms, and `accuracy` as 0 or 1 (von Bastian et al. 2016).
- `flanker`: CSV with `person`, `trial`, `rt_ms`, `response` (`correct`, `incorrect` or `miss`), and `ern_uv`
  and `pe_uv`, which may be empty. Those are the means at FCz 0 to 100 ms and at Pz 200 to 400 ms after the
  response (Balzus et al. 2022). Without it, that table's means and SDs stand in.

A table may have up to 500 MB. EEG with a channel that goes flat is refused.
"""

import math
from collections.abc import Callable, Iterable, Mapping, Sequence
from dataclasses import dataclass, replace
from pathlib import Path
from typing import Any

import numpy as np

from lapselab.core.errors import LapselabError
from lapselab.core.flow import Array, Block, Kind, Stream, Trial
from lapselab.core.protocols import Device, OperatorModel
from lapselab.core.seeds import Seeds
from lapselab.core.text import warn
from lapselab.experiments.realism import measures
from lapselab.operators.stressors import TimeOnTask
from lapselab.recordings.contents import Hints
from lapselab.recordings.datasets import eegmat
from lapselab.recordings.formats.delimited.table import Table, read_table
from lapselab.recordings.read import read_recording, read_with
from lapselab.sensors.synthetic import SyntheticDevice
from lapselab.sim.session import Log, Scenario, recorded, simulate
from lapselab.sim.tasks.driving import Driving
from lapselab.sim.tasks.flanker import Flanker
from lapselab.sim.tasks.resting import Arithmetic, Rest
from lapselab.sim.tasks.stroop import Stroop

Person = tuple[Any, ...]
"""One person's data: the arguments of the set's `measure`."""

EYES_CHANNELS = ("Fp1", *measures.BALERT, *measures.OCCIPITAL)
EYES_RATE_HZ = 160.0
SHORTEST_RT_S = 0.1
SHORTEST_EEG_S = 20.0
FEWEST_DRIVING_TRIALS = 30
POTENTIALS_S = {"FCz": (0.0, 0.1), "Pz": (0.2, 0.4)}
"""After the response: the spans of the error-related negativity and of the error positivity."""
POTENTIALS_BASELINE_S = (-0.5, -0.3)
"""Assumed: the real table does not state its baseline."""


@dataclass(frozen=True)
class Rig:
    operator: OperatorModel
    devices: Mapping[str, SyntheticDevice]


@dataclass(frozen=True)
class DataKind:
    title: str
    credit: str
    read: Callable[[Path], list[Person]]
    make: Callable[[Rig, Seeds], Person]
    measure: Callable[..., measures.Measures]


def _halves(scenario: Scenario, seeds: Seeds, split_s: float) -> Person:
    eeg = recorded(scenario, seeds)["eeg"]
    split = eeg.stream.count_before(split_s)
    return eeg.part(0, split), eeg.part(split, eeg.samples.shape[1])


def _make_eyes(rig: Rig, seeds: Seeds) -> Person:
    device: Device = replace(rig.devices["eyes"], channels=EYES_CHANNELS)
    return _halves(Scenario(Rest(), rig.operator, [device]), seeds, 60)


def _make_load(rig: Rig, seeds: Seeds) -> Person:
    return _halves(Scenario(Arithmetic(), rig.operator, [rig.devices["eegmat"]]), seeds, 180)


def _make_driving(rig: Rig, seeds: Seeds) -> Person:
    trials = simulate(Scenario(Driving(), rig.operator, stressors=[TimeOnTask()]), seeds).trials
    return np.array([one.onset_s for one in trials]), np.array([one.rt_s for one in trials])


def _make_stroop(rig: Rig, seeds: Seeds) -> Person:
    # As many questions as in the real set, since the spread between people includes sampling error.
    trials = simulate(
        Scenario(Stroop(timers_s=(None,), n_questions=48), rig.operator, baseline_s=30), seeds
    ).trials
    return tuple(
        np.array([(not one.stimulus.conflict, one.rt_s, one.error) for one in trials], dtype=float).T
    )


def recorded_trials(scenario: Scenario, seeds: Seeds) -> tuple[dict[Kind, Block], list[Trial]]:
    log = Log()
    return recorded(scenario, seeds, [log]), log.trials


def _make_flanker(rig: Rig, seeds: Seeds) -> Person:
    device = replace(rig.devices["flanker"], channels=tuple(POTENTIALS_S))
    signals, trials = recorded_trials(Scenario(Flanker(), rig.operator, [device], [TimeOnTask()]), seeds)
    onsets_s, rts_s, wrong = np.array([(one.onset_s, one.rt_s, one.outcome == "wrong") for one in trials]).T

    def mean_uv(row: int, span_s: tuple[float, float]) -> Array:
        cut = measures.epochs(signals["eeg"].samples[row], device.rate_hz, onsets_s + rts_s, span_s)
        return np.asarray(cut.mean(axis=1))

    spans_s = enumerate(POTENTIALS_S.values())
    return (
        wrong,
        rts_s,
        *(mean_uv(row, span_s) - mean_uv(row, POTENTIALS_BASELINE_S) for row, span_s in spans_s),
    )


def _read_eyes(folder: Path) -> list[Person]:
    """PhysioNet's S001R01.edf and S001R02.edf, or tables NAME_open.csv and NAME_closed.csv."""
    people = []
    for opened, closed in (("R01.edf", "R02.edf"), ("_open.csv", "_closed.csv")):
        for path in sorted(folder.rglob(f"[!.]*{opened}")):
            partner = path.with_name(path.name.removesuffix(opened) + closed)
            if not partner.exists():
                raise LapselabError(f"{path} has no partner with eyes closed: {partner.name} is missing.")
            people.append((_read_eyes_file(path), _read_eyes_file(partner)))
    return people


def _read_eyes_file(path: Path) -> Block:
    if path.suffix == ".edf":
        block = _joined(read_recording(path).signal("eeg").blocks())
        rate_hz, samples = block.stream.rate_hz, measures.pick(block, EYES_CHANNELS)
    else:
        table = _table(path, EYES_CHANNELS)
        rate_hz, samples = EYES_RATE_HZ, np.array([table.numbers(name) for name in EYES_CHANNELS])
    # PhysioNet's files end in zeros.
    samples = samples[:, : len(np.trim_zeros(np.abs(samples).max(axis=0), "b"))]
    return _checked_eeg(Block(Stream("eeg", EYES_CHANNELS, rate_hz), 0.0, samples), path)


def _checked_eeg(eeg: Block, path: Path) -> Block:
    if eeg.end_s < SHORTEST_EEG_S:
        raise LapselabError(f"{path} is shorter than {SHORTEST_EEG_S:g} s.")
    moving = (np.ptp(measures.windows_of(eeg), axis=2) > 0).all(axis=0)
    if not moving.all():
        raise LapselabError(f"{path}: {eeg.stream.channels[moving.argmin()]} is flat or missing in places.")
    return eeg


def _read_load(folder: Path) -> list[Person]:
    return [
        tuple(
            _checked_eeg(_joined(read_with(part.path, Hints()).blocks(files.streams, part.end_s)), part.path)
            for part in files.parts
        )
        for files in eegmat.read_folder(folder)
    ]


def _table(path: Path, columns: Sequence[str]) -> Table:
    table = read_table(path, columns)
    warn(table.warnings)
    return table


def _joined(blocks: Iterable[Block]) -> Block:
    first, *rest = blocks
    return Block(first.stream, 0.0, np.hstack([block.samples for block in (first, *rest)]))


def _read_driving(folder: Path) -> list[Person]:
    people: list[Person] = []
    for path in _tables(folder):
        table = _table(path, ["driver", "drive", "onset_s", "rt_s"])
        drives = table.words("driver") + np.str_("/") + table.words("drive")
        onsets_s, rts_s = table.numbers("onset_s"), table.numbers("rt_s")
        for drive in np.unique(drives):
            rows = np.flatnonzero((drives == drive) & (rts_s >= SHORTEST_RT_S))
            if len(rows) < FEWEST_DRIVING_TRIALS:
                raise LapselabError(f"{path}: drive {drive} has fewer than {FEWEST_DRIVING_TRIALS} trials.")
            rows = rows[np.argsort(onsets_s[rows], kind="stable")]
            people.append((onsets_s[rows], rts_s[rows]))
    return people


def _read_stroop(folder: Path) -> list[Person]:
    people: list[Person] = []
    for path in _tables(folder):
        table = _table(path, ["ID", "congruency", "RT", "accuracy"])
        who, kinds, rts_ms = table.words("ID"), table.words("congruency"), table.numbers("RT")
        for row in np.flatnonzero(~np.isin(kinds, ["congruent", "incongruent", "neutral"])).tolist():
            raise table.refusal(row, "congruency", "is not congruent, incongruent or neutral")
        for row in np.flatnonzero(rts_ms < 10).tolist():
            raise table.refusal(row, "RT", "is too short to be in milliseconds")
        accuracy = table.numbers("accuracy")
        for row in np.flatnonzero(~np.isin(accuracy, [0, 1])).tolist():
            raise table.refusal(row, "accuracy", "is not 0 or 1")
        columns = np.array([kinds == "congruent", rts_ms / 1000, 1 - accuracy])
        people += [tuple(columns[:, (who == person) & (kinds != "neutral")]) for person in np.unique(who)]
    return people


def _read_flanker(folder: Path) -> list[Person]:
    people: list[Person] = []
    for path in _tables(folder):
        table = _table(path, ["person", "trial", "rt_ms", "response", "ern_uv", "pe_uv"])
        who, responses = table.words("person"), table.words("response")
        for row in np.flatnonzero(~np.isin(responses, ["correct", "incorrect", "miss"])).tolist():
            raise table.refusal(row, "response", "is not correct, incorrect or miss")
        rts_ms, ern_uv, pe_uv = (table.numbers(name, math.nan) for name in ("rt_ms", "ern_uv", "pe_uv"))
        for row in np.flatnonzero((responses != "miss") & ~(rts_ms >= 10)).tolist():
            raise table.refusal(row, "rt_ms", "is missing, or too short to be in milliseconds")
        rts_s = np.where(responses == "miss", math.nan, rts_ms / 1000)
        order = np.argsort(table.numbers("trial"), kind="stable")
        columns = np.array([responses == "incorrect", rts_s, ern_uv, pe_uv])[:, order]
        people += [tuple(columns[:, who[order] == person]) for person in np.unique(who)]
    return people


def _tables(folder: Path) -> Sequence[Path]:
    return sorted(folder.glob("[!.]*.csv"))


KINDS = {
    "eyes": DataKind("EEG at rest", "Schalk et al. 2004", _read_eyes, _make_eyes, measures.eyes),
    "eegmat": DataKind("EEG under load", "Zyma et al. 2019", _read_load, _make_load, measures.load),
    "driving": DataKind("Driving", "Cao et al. 2019", _read_driving, _make_driving, measures.driving),
    "stroop": DataKind("Stroop", "von Bastian et al. 2016", _read_stroop, _make_stroop, measures.stroop),
    "flanker": DataKind(
        "Errors in a flanker task", "Balzus et al. 2022", _read_flanker, _make_flanker, measures.flanker
    ),
}
