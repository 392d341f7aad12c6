"""What a session's signals and hidden state come to in each block of the task."""

from collections import defaultdict
from collections.abc import Callable, Iterator, Mapping, Sequence
from typing import NamedTuple

import numpy as np
import pandas as pd

from lapselab.core.flow import Array, Block, Item, Kind, Phase
from lapselab.core.protocols import TRUTH
from lapselab.core.seeds import Seeds
from lapselab.dsp.window import MOST_LOST
from lapselab.experiments.realism import measures
from lapselab.experiments.study.arms import YOKED, Arms

TITLES = {
    "skin_level_us": "Skin level, µS",
    "skin_responses_per_min": "Skin responses per minute",
    "pupil_mm": "Pupil size, mm",
    **{f"{band}_power_db": f"{band.capitalize()} power, dB" for band in measures.BANDS_HZ},
    **{state: f"Hidden {state}, 0 to 1" for state in ("stress", "workload", "drowsiness")},
    **{flag: f"Share of the time {flag}" for flag in ("distracted", "asleep")},
}
STRETCH_S = 600.0
"""Samples are measured and dropped after this long, so that memory does not grow with the session."""


class Series(NamedTuple):
    """A measure over a stretch of signal. Its mean is what counts, and NaN is left out."""

    measure: str
    times_s: Array
    values: Array


class Physiology:
    """`by_block` is physiology.csv. `at_work` has a row for each operator and arm, over the scored blocks."""

    def __init__(self, operators: Sequence[pd.DataFrame]) -> None:
        sums = pd.concat(operators, ignore_index=True)
        self.by_block = _means(sums, ["operator", "arm", "block", "measure"]).rename("value").reset_index()
        self.measures = [name for name in TITLES if name in set(sums.measure)]
        means = _means(sums[sums.at_work], ["operator", "arm", "measure"])
        self.at_work: pd.DataFrame = means.unstack().reindex(columns=self.measures)

    def of_arm(self, arm: str) -> dict[str, dict[str, float]]:
        """By measure and operator, at work."""
        own = self.at_work[self.at_work.index.get_level_values("arm") == arm].droplevel("arm")
        return {name: {str(operator): value for operator, value in own[name].items()} for name in own}


def _means(sums: pd.DataFrame, keys: Sequence[str]) -> "pd.Series[float]":
    totals = sums.groupby(keys, sort=False)[["total", "n_values"]].sum()
    return totals.total / totals.n_values


def measure_operator(arms: Arms, operator: int) -> pd.DataFrame:
    """Each arm is simulated again with all sensors, so that no other result of the study depends on this."""
    seeds, scenario, given, tables = Seeds(arms.seed, operator), arms.scenario, None, []
    kinds = [*(stream.kind for stream in scenario.streams), "truth"]
    for arm in arms.names:
        meter = _Meter(scenario.baseline_end_s)
        log = arms.run(seeds, arm, given if arm in YOKED else None, [meter], kinds)
        given, sums = given or log, meter.sums()
        worked = {one.block for one in log.trials if one.onset_s >= scenario.baseline_end_s}
        at_work = sums.scored & sums.block.isin(worked or sums.block)
        tables.append(sums.assign(operator=operator, arm=arm, at_work=at_work))
    return pd.concat(tables)


class _Meter:
    """A listener that sums each measure by block, before and after the end of the baseline."""

    def __init__(self, baseline_s: float) -> None:
        self._baseline_s, self._phases = baseline_s, [Phase(-np.inf, "")]
        self._waiting: dict[Kind, list[Block]] = defaultdict(list)
        self._rows: list[tuple[str, bool, str, float, int]] = []

    def __call__(self, item: Item) -> None:
        if isinstance(item, Phase):
            self._phases.append(item)
        elif isinstance(item, Block):
            own = self._waiting[item.stream.kind]
            if own and (item.start_s > own[-1].end_s + 1e-6 or item.start_s >= own[0].start_s + STRETCH_S):
                self._measure(own)
            own.append(item)

    def sums(self) -> pd.DataFrame:
        for blocks in filter(None, self._waiting.values()):
            self._measure(blocks)
        return pd.DataFrame(self._rows, columns=["block", "scored", "measure", "total", "n_values"])

    def _measure(self, blocks: list[Block]) -> None:
        stretch = Block(blocks[0].stream, blocks[0].start_s, np.hstack([one.samples for one in blocks]))
        blocks.clear()
        for measure, times_s, values in MEASURES[stretch.stream.kind](stretch):
            phases = np.searchsorted([one.time_s for one in self._phases], times_s, "right") - 1
            known, scored = np.isfinite(values), times_s >= self._baseline_s
            for phase in np.unique(phases[known]):
                for is_scored in (False, True):
                    if len(own := values[known & (phases == phase) & (scored == is_scored)]):
                        self._rows.append((self._phases[phase].name, is_scored, measure, own.sum(), len(own)))


def _band_powers(eeg: Block) -> Iterator[Series]:
    """In each window, the mean over the channels of 10 log10 of the density in µV²/Hz."""
    rate_hz = eeg.stream.rate_hz
    if eeg.end_s - eeg.start_s <= measures.WINDOW_S:
        return
    windows = measures.windows_of(eeg)
    times_s = eeg.start_s + (np.arange(len(windows)) + 0.5) * windows.shape[2] / rate_hz
    spectrum = measures.spectrum(_bridged(windows), rate_hz)
    too_few = np.isnan(windows).mean(axis=(1, 2)) > MOST_LOST
    for band, band_hz in measures.BANDS_HZ.items():
        if band_hz[1] <= rate_hz / 2:
            with np.errstate(divide="ignore"):  # A flat channel has no power, and its window is left out.
                powers_db = measures.band_db(*spectrum, band_hz).mean(axis=1)
            yield Series(f"{band}_power_db", times_s, np.where(too_few, np.nan, powers_db))


def _skin(skin: Block) -> Iterator[Series]:
    times_s, rate_hz = skin.times_s, skin.stream.rate_hz
    yield Series("skin_level_us", times_s, skin.samples[0])
    if len(times_s) > max(10, measures.WINDOW_S * rate_hz) and np.isfinite(skin.samples[0]).any():
        per_min = np.zeros(len(times_s))
        per_min[list(measures.skin_responses(Block(skin.stream, 0.0, _bridged(skin.samples))))] = 60 * rate_hz
        yield Series("skin_responses_per_min", times_s, per_min)


def _pupil(pupil: Block) -> Iterator[Series]:
    sizes_mm = np.where(pupil.samples > 0, pupil.samples, np.nan)
    yield from (Series("pupil_mm", pupil.times_s, eye) for eye in sizes_mm)


def _hidden_state(truth: Block) -> Iterator[Series]:
    pairs = zip(TRUTH.channels, truth.samples, strict=True)
    yield from (Series(name, truth.times_s, levels) for name, levels in pairs if name in TITLES)


def _bridged(samples: Array) -> Array:
    """With straight lines over the lost samples, along the last axis."""
    if not np.isnan(samples).any():
        return samples
    rows = pd.DataFrame(samples.reshape(-1, samples.shape[-1]).T).interpolate(limit_direction="both")
    return np.asarray(rows.to_numpy().T.reshape(samples.shape))


MEASURES: Mapping[str, Callable[[Block], Iterator[Series]]] = {
    "eeg": _band_powers,
    "eda": _skin,
    "pupil": _pupil,
    "truth": _hidden_state,
}
