"""Statistics of one person's signals, for any channels and any states."""

import math
from collections.abc import Callable, Mapping, Sequence

import numpy as np
from scipy.signal import detrend

from lapselab.core.flow import Array, Block
from lapselab.core.units import Uncalibrated
from lapselab.experiments.realism import measures
from lapselab.experiments.realism.measures import Measures
from lapselab.operators import scalp

BANDS_HZ = {**measures.BANDS_HZ, "gamma": (30.0, 45.0)}
FEWEST_BLINKS_PER_MIN = 4
"""Fewer, as with closed eyes, are too likely to be something else for their shape to count."""
BY_THE_EYES, FRONT = 0.85, 0.25
"""How far forward an electrode lies, on a head of radius 1."""
Parts = tuple[Measures, Measures]
"""What is given as it is in every state, and what in later states is given as its change from the first."""


def of_states(kind: str, names: Sequence[str], blocks: Sequence[Block | None]) -> Measures:
    found, first = Measures(), Measures()
    for number, (name, block) in enumerate(zip(names, blocks, strict=True)):
        if block is None:
            continue
        absolute, levels = MEASURES[kind](block)
        if not number:
            first = levels
            absolute |= _topography(block) if kind == "eeg" else {}
            # Arbitrary units say nothing of the size, but their logarithm's changes are the pupil's.
            absolute |= {} if isinstance(block.stream, Uncalibrated) else levels
        found |= {f"{name}: {key}": value for key, value in absolute.items()}
        if number and first:
            found |= {f"{name} − {names[0]}: {key}": value - first[key] for key, value in levels.items()}
    return found


def nearest(channels: Sequence[str], site: str, count: int = 1) -> tuple[str, ...]:
    distances = scalp.distances(scalp.positions(channels), scalp.positions([site]))[:, 0]
    return tuple(channels[row] for row in np.argsort(distances.round(6), kind="stable")[:count])


def _eeg(block: Block) -> Parts:
    channels = block.stream.channels
    forward = scalp.positions(channels)[:, 1]
    regions = {
        "forehead": forward >= BY_THE_EYES,
        "front": (forward < BY_THE_EYES) & (forward > FRONT),
        "back": forward < -FRONT,
    }
    regions = {name: rows for name, rows in regions.items() if rows.any()} or {"centre": np.isfinite(forward)}
    on_scalp = tuple(one for one, own in zip(channels, forward, strict=True) if own < BY_THE_EYES) or channels
    absolute = measures.resting_eeg(block, on_scalp, nearest(on_scalp, "Pz", 3), *nearest(on_scalp, "Fz"))
    # A mean of these would be its few largest people's.
    kurtosis = next(name for name in absolute if name.startswith("kurtosis"))
    absolute[f"ln {kurtosis}"] = math.log(absolute.pop(kurtosis) + 3)
    absolute["ln RMS"] = math.log(absolute.pop("RMS, µV"))
    if "forehead" in regions:
        blinks = measures.blinks(block, *nearest(channels, "Fp1"))
        per_min = blinks.pop("blinks per minute")
        absolute |= {"√ blinks per minute": math.sqrt(per_min)} | (
            blinks if per_min >= FEWEST_BLINKS_PER_MIN else {}
        )
    powers_db, levels = _window_powers_db(block), Measures()
    for band, own_db in powers_db.items():
        levels |= {f"{name} {band}, dB": own_db[:, rows].mean() for name, rows in regions.items()}
    for band in ("delta", "beta"):
        absolute[f"SD of {band}, dB"] = float(powers_db[band].std(axis=0).mean())
    return absolute, levels


def _topography(block: Block) -> Measures:
    """Each channel's level over all bands, less the mean channel's."""
    levels_db = np.mean(list(_window_powers_db(block).values()), axis=(0, 1))
    pairs = zip(block.stream.channels, (levels_db - levels_db.mean()).tolist(), strict=True)
    return {f"{name} − all channels, dB": level_db for name, level_db in pairs if len(levels_db) > 2}


def _window_powers_db(block: Block) -> dict[str, Array]:
    """By band, shaped (windows, channels)."""
    rate_hz = block.stream.rate_hz
    spectrum = measures.spectrum(measures.windows_of(block), rate_hz)
    return {name: measures.band_db(*spectrum, one) for name, one in BANDS_HZ.items() if one[1] < rate_hz / 2}


def _skin(block: Block) -> Parts:
    heights_us, minutes = list(measures.skin_responses(block).values()), block.end_s / 60
    logs = np.log(block.samples[0].clip(1e-3))
    absolute = {
        "SD of ln level about its trend": detrend(logs).std(),
        "ln height of a response": measures.mean_or_nan(np.log(heights_us)),
    }
    return absolute, {"ln level": logs.mean(), "√ responses per minute": math.sqrt(len(heights_us) / minutes)}


def _pupil(block: Block) -> Parts:
    logs, count = np.log(block.samples.mean(axis=0).clip(1e-6)), max(1, round(block.stream.rate_hz))
    seconds = np.median(logs[: len(logs) // count * count].reshape(-1, count), axis=1)
    absolute = {"SD of ln size": seconds.std(), "SD of its change in a second": np.diff(seconds).std()}
    return absolute, {"ln size": seconds.mean()}


MEASURES: Mapping[str, Callable[[Block], Parts]] = {"eeg": _eeg, "eda": _skin, "pupil": _pupil}
