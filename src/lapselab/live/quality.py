"""What is wrong with the last few seconds of a signal, in words for the experimenter.

Each channel is checked over its last 4 s, or 8 s for skin conductance and the pupil. The faults are:

- Lost samples: over 10%, or over 50% for the pupil.
- Flat or railed: EEG that is constant for 0.25 to 0.5 s, or has over 5% of its samples held at its extremes.
  Skin conductance and the pupil are flat if they are constant for the whole 8 s.
- Mains hum: over 25 µV RMS at 50 or 60 Hz, and over half the amplitude of 4-30 Hz.
- Implausible units: an EEG RMS at 4-30 Hz outside 0.5 to 150 µV, skin conductance outside 0.05 to 100 µS, or
  a pupil outside 1 to 10 mm.
- Unlike the model's training: another rate, or a median channel over 6 dB outside the training people's
  range.
"""

import math
from collections import deque
from collections.abc import Mapping
from typing import Any

import numpy as np

from lapselab.core.channels import standard_name
from lapselab.core.flow import Array, Block, Stream
from lapselab.dsp.faults import NAMES, WINDOWS_S, fault_of
from lapselab.dsp.levels import SHORTEST_S, levels_db

SILENT_S = 2.0
UNLIKE_DB = 6.0


class Quality:
    """Blocks and `now_s` must be on one clock. It says nothing until it has SHORTEST_S of signal."""

    def __init__(self, stream: Stream) -> None:
        self.stream = stream
        self._length = math.ceil(WINDOWS_S[stream.kind] * stream.rate_hz)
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
        rows = zip(self.stream.channels, self._samples(), strict=True)
        return {channel: fault for channel, row in rows if (fault := fault_of(self.stream, row))}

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
        by_site = {standard_name(channel): ranges for channel, ranges in trained.items()}
        beyond: dict[str, list[float]] = {}
        for channel, levels in levels_db(self.stream, self._samples()).items():
            # Only EEG channels have names that devices agree on.
            peers = (
                [by_site.get(standard_name(channel), {})] if self.stream.kind == "eeg" else by_site.values()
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
