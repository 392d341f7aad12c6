"""What is wrong with the last few seconds of a signal, in words for the experimenter."""

import math
from collections import deque
from collections.abc import Mapping
from typing import Any

import numpy as np

from lapselab.core.channels import electrode
from lapselab.core.flow import Array, Block, Stream
from lapselab.dsp.levels import SHORTEST_S, band_rms, levels_db
from lapselab.dsp.window import FLAT_S, MOST_LOST, MOST_RAILED

EEG_WINDOW_S, SLOW_WINDOW_S = 4.0, 8.0
SILENT_S = 2.0
MOST_LOST_PUPIL = 0.5
MOST_HUM_UV = 25.0
UNLIKE_DB = 6.0
NAMES = {"eeg": "EEG", "eda": "skin conductance", "pupil": "pupil signal"}


class Quality:
    """Blocks and `now_s` must be on one clock. It says nothing until it has SHORTEST_S of signal."""

    def __init__(self, stream: Stream) -> None:
        self.stream = stream
        self._window_s = EEG_WINDOW_S if stream.kind == "eeg" else SLOW_WINDOW_S
        self._length = math.ceil(self._window_s * stream.rate_hz)
        self._parts: deque[Array] = deque()
        self._count = 0
        self._end_s: float | None = None

    def push(self, block: Block) -> None:
        lost = 0 if self._end_s is None else round((block.start_s - self._end_s) * self.stream.rate_hz)
        if lost > 0:
            self._keep(np.full((len(self.stream.channels), min(lost, self._length)), np.nan))
        self._keep(block.samples[:, -self._length :])
        self._end_s = block.end_s

    def faults(self, now_s: float) -> dict[str, str]:
        """The worst fault of each channel that has one."""
        if self._end_s is not None and now_s - self._end_s > SILENT_S:
            return dict.fromkeys(self.stream.channels, "no samples")
        if self._count < SHORTEST_S * self.stream.rate_hz:
            return {}
        found = zip(self.stream.channels, map(self._fault, self._samples()), strict=True)
        return {channel: fault for channel, fault in found if fault}

    def unlike(self, profile: Mapping[str, Any]) -> list[str]:
        """How the signal differs from a model's training signals. `profile` is its `about["signals"]`."""
        trained = profile.get(self.stream.kind)
        if not trained:
            return []
        name, rate_hz, sentences = NAMES[self.stream.kind], self.stream.rate_hz, []
        if not any(math.isclose(rate_hz, one, rel_tol=0.02) for one in trained["rates_hz"]):
            rates = " and ".join(f"{one:g}" for one in trained["rates_hz"])
            sentences.append(f"The {name} comes at {rate_hz:g} Hz, and the model was trained at {rates} Hz.")
        for measure, beyond_db in self._beyond_db(trained["levels_db"]).items():
            if abs(beyond_db) > UNLIKE_DB:
                what = measure if self.stream.kind != "eeg" else f"{measure} amplitude"
                side = "above the highest" if beyond_db > 0 else "below the lowest"
                sentences.append(
                    f"The {name}'s {what} is {10 ** (abs(beyond_db) / 20):,.1f} times {side} that the model "
                    "was trained on."
                )
        return sentences

    def _beyond_db(self, trained: Mapping[str, Mapping[str, list[float]]]) -> dict[str, float]:
        """How far each level lies outside its range, in the median channel."""
        by_site = {electrode(channel) or channel: ranges for channel, ranges in trained.items()}
        beyond: dict[str, list[float]] = {}
        for channel, levels in levels_db(self.stream, self._samples()).items():
            # Only EEG channels have names that devices agree on.
            peers = (
                [by_site.get(electrode(channel) or channel, {})]
                if self.stream.kind == "eeg"
                else by_site.values()
            )
            for measure, level_db in levels.items():
                if ends_db := [end for ranges in peers for end in ranges.get(measure, ())]:
                    beyond.setdefault(measure, []).append(
                        level_db - np.clip(level_db, min(ends_db), max(ends_db))
                    )
        return {measure: float(np.median(values)) for measure, values in beyond.items()}

    def _keep(self, samples: Array) -> None:
        if samples.size:
            self._parts.append(samples)
            self._count += samples.shape[1]
            while self._count - self._parts[0].shape[1] >= self._length:
                self._count -= self._parts.popleft().shape[1]

    def _samples(self) -> Array:
        return np.hstack([np.empty((len(self.stream.channels), 0)), *self._parts])[:, -self._length :]

    def _fault(self, row: Array) -> str | None:
        kind, kept = self.stream.kind, row[np.isfinite(row)]
        lost = 1 - len(kept) / len(row)
        if lost > (MOST_LOST_PUPIL if kind == "pupil" else MOST_LOST):
            return f"{lost:.0%} of samples lost"
        if kind == "eeg":
            return _eeg_fault(kept, self.stream.rate_hz)
        odd = (_skin_fault if kind == "eda" else _pupil_fault)(float(np.median(kept)))
        # A slow signal in coarse steps may well stand still for a few seconds.
        return odd or ("flat" if len(row) == self._length and not np.ptp(kept) else None)


def _eeg_fault(samples: Array, rate_hz: float) -> str | None:
    """Nothing here depends on the offset, which is thousands of microvolts in amplifiers that pass DC."""
    run = max(2, round(FLAT_S * rate_hz))
    runs = samples[len(samples) % run :].reshape(-1, run)
    still = np.ptp(runs, axis=1) == 0
    at_rail = (samples == samples.max()) | (samples == samples.min())
    if still.mean() > 0.5:
        return "flat"
    if (at_rail[1:] & (samples[1:] == samples[:-1])).mean() > MOST_RAILED:
        return "railed"
    if still.any():
        return "flat"
    if rate_hz < 16:
        return None
    mains = [hz for hz in (50, 60) if hz + 2 <= rate_hz / 2]
    size_uv, *hums_uv = band_rms(samples, rate_hz, [(4.0, 30.0), *((hz - 1.5, hz + 1.5) for hz in mains)])
    if size_uv < 0.5:
        return f"too small for µV ({size_uv:.2g}): {'volts' if size_uv < 5e-4 else 'millivolts'}?"
    if size_uv > 150:
        return f"too large for µV ({size_uv:.0f}): raw counts, or a loose electrode?"
    # Broad noise, as from muscles, puts a third of its size into a band of that width.
    if mains and max(hums_uv) > max(MOST_HUM_UV, size_uv / 2):
        return f"{mains[int(np.argmax(hums_uv))]} Hz mains hum of {max(hums_uv):.0f} µV"
    return None


def _skin_fault(level_us: float) -> str | None:
    if 0 < level_us < 1e-4:
        return f"too small for µS ({level_us:.2g}): siemens?"
    if level_us < 0.05:
        return f"too small for µS ({level_us:.2g}): off the skin?"
    return f"too large for µS ({level_us:.0f}): resistance, or raw counts?" if level_us > 100 else None


def _pupil_fault(size_mm: float) -> str | None:
    if size_mm <= 0:
        return "no pupil found"
    if size_mm < 1:
        return f"too small for mm ({size_mm:.2g}): metres?"
    return f"too large for mm ({size_mm:.0f}): pixels?" if size_mm > 10 else None
