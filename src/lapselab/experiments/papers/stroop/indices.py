"""Engagement, workload, skin conductance and pupil size, second by second and block by block.

B-Alert's engagement and workload are proprietary, so two open ratios of band power stand in for them.
"""

from collections.abc import Mapping

import numpy as np

from lapselab.core.channels import rows_of
from lapselab.core.flow import Array, Block, Kind
from lapselab.dsp.spectra import band_power

BANDS_HZ = ((4.0, 8.0), (8.0, 13.0), (13.0, 30.0))
FRONTAL, PARIETAL = ("F3", "Fz", "F4"), ("P3", "POz", "P4")
LABELS = {
    "engagement_db": "Engagement stand-in, dB",
    "workload_db": "Workload stand-in, dB",
    "skin_us": "Skin conductance, µS",
}
DEFINITION = (
    "B-Alert's indices are proprietary, so open stand-ins are measured from each second of the EEG, never "
    "from the hidden state: engagement is beta (13-30 Hz) over alpha (8-13) plus theta (4-8) on all "
    "channels, and workload is frontal theta over parietal alpha. They are not on B-Alert's scale."
)


def each_second(signals: Mapping[Kind, Block]) -> dict[str, Array]:
    count = int(min(block.end_s for block in signals.values()))
    eeg = signals["eeg"].stream
    densities = np.array([band_power(one, eeg.rate_hz, BANDS_HZ) for one in _seconds(signals["eeg"], count)])
    theta, alpha, beta = (densities * np.ptp(BANDS_HZ, axis=1)).transpose(2, 1, 0)
    front, back = rows_of(FRONTAL, eeg.channels), rows_of(PARIETAL, eeg.channels)
    course = {
        "engagement_db": 10 * np.log10(beta.sum(axis=0) / (alpha + theta).sum(axis=0)),
        "workload_db": 10 * np.log10(theta[front].sum(axis=0) / alpha[back].sum(axis=0)),
        "skin_us": _means(signals["eda"], count),
    }
    return course | ({"pupil_mm": _means(signals["pupil"], count)} if "pupil" in signals else {})


def in_blocks(seconds: Array, edges_s: Array) -> list[Array]:
    """A second belongs to the block that holds its middle."""
    return np.split(seconds, np.rint(edges_s[1:-1]).astype(int))


def _seconds(block: Block, count: int) -> list[Array]:
    before = block.stream.count_before
    length = round(block.stream.rate_hz)
    return [block.samples[:, max(0, before(end_s) - length) :][:, :length] for end_s in range(1, count + 1)]


def _means(block: Block, count: int) -> Array:
    seen = (one[np.isfinite(one)] for one in _seconds(block, count))
    return np.array([one.mean() if one.size else np.nan for one in seen])
