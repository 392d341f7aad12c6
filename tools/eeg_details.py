"""Finer statistics of one person's EEG than a report lists, so that a fit has the whole scalp to match."""

from itertools import pairwise

import numpy as np
from scipy import stats

from lapselab.dsp.spectra import segment_spectra
from lapselab.experiments.realism import measures
from lapselab.experiments.realism.study.signal_measures import BANDS_HZ
from lapselab.experiments.realism.two_sample_test import MOST_WINDOWS_PER_BLOCK

EDGES_HZ = (0.5, 1, 2, 4, 6, 8, 10, 13, 16, 20, 24, 30, 38, 45)
PAIRS = ("Fz F3", "Fz Cz", "Fz P3", "Fz O1", "Fz Fp1", "C3 C4", "O1 O2", "O1 P3")
NEIGHBOURS = ("Fp1 F3", "F3 Fz", "F4 Fz", "Fz Cz", "C3 Cz", "C4 Cz", "C3 P3", "C4 P4", "P3 O1", "P4 O2")
NEIGHBOURS += ("P3 POz", "P4 POz", "Oz POz", "P3 Pz", "P4 Pz", "F7 T7", "F8 T8", "T7 P7", "T8 P8")
"""Their differences vary little between people, so a classifier notices a small fault in one."""
SITES = ("Fp1", "F3", "Fz", "Cz", "P3", "O1")
N_WINDOWS = MOST_WINDOWS_PER_BLOCK
"""The classifier's minute. Only the slow drift is measured beyond it."""


def details(first, second):
    before, after = of_block(first), of_block(second)
    changes = {name: after[name] - value for name, value in before.items() if name.startswith("power")}
    parts = {"first": before, "second": after, "change": changes}
    return {f"{part}: {name}": value for part, own in parts.items() for name, value in own.items()}


def of_block(block):
    channels, rate_hz, windows = block.stream.channels, block.stream.rate_hz, measures.windows_of(block)
    frequencies_hz, density = measures.spectrum(windows, rate_hz)
    powers_db = np.stack(
        [measures.band_db(frequencies_hz, density, one) for one in BANDS_HZ.values()], axis=2
    )
    early_db, later_db = powers_db[:N_WINDOWS], powers_db[N_WINDOWS + 1 :]
    overall_db = early_db.mean(axis=1)
    relief_db = early_db - overall_db[:, None]
    pattern_db = relief_db.mean(axis=0) - relief_db.mean(axis=(0, 2))[:, None]
    found = {"√ blinks": measures.blinks(block)["blinks per minute"] ** 0.5}
    for column, band in enumerate(BANDS_HZ):
        found |= {f"{band} at {name}": one for name, one in zip(channels, pattern_db[:, column], strict=True)}
        found |= {
            f"power of {band} at {site}": powers_db[:, channels.index(site), column].mean() for site in SITES
        }
        found[f"ln SD of {band}"] = np.log(overall_db[:, column].std())
        found[f"ln SD of {band}'s relief"] = np.log(relief_db[:, :, column].std(axis=0)).mean()
        if len(later_db):
            found[f"drift of {band}"] = abs(
                later_db[:, :, column].mean(axis=0) - early_db[:, :, column].mean(axis=0)
            ).mean()
    found |= {
        f"level at {name}": one for name, one in zip(channels, relief_db.mean(axis=(0, 2)), strict=True)
    }

    for a, b in (pair.split() for pair in NEIGHBOURS if set(channels).issuperset(pair.split())):
        steps_db = (relief_db[:, channels.index(a)] - relief_db[:, channels.index(b)]).mean(axis=0)
        found |= {
            f"step of {band} at {a} {b}": one
            for band, one in zip(BANDS_HZ, steps_db - steps_db.mean(), strict=True)
        }

    narrow = pairwise(EDGES_HZ)
    shape_db = np.array([measures.band_db(frequencies_hz, density[:N_WINDOWS], one).mean() for one in narrow])
    found |= {f"shape at {hz} Hz": one for hz, one in zip(EDGES_HZ, shape_db - shape_db.mean(), strict=False)}
    for site in SITES:
        kurtosis = stats.kurtosis(windows[:N_WINDOWS, channels.index(site)], axis=1)
        found[f"kurtosis of windows at {site}"] = np.arcsinh(kurtosis).mean()
    found["kurtosis of windows, Fz less Fp1"] = (
        found["kurtosis of windows at Fz"] - found["kurtosis of windows at Fp1"]
    )

    spectra = segment_spectra(np.hstack(windows[:N_WINDOWS]), rate_hz, 1.0)
    for pair in PAIRS:
        for band, (low_hz, high_hz) in BANDS_HZ.items():
            a, b = (spectra[channels.index(name), :, int(low_hz) : int(high_hz)] for name in pair.split())
            correlation = np.vdot(a, b).real / np.linalg.norm(a) / np.linalg.norm(b)
            found[f"correlation of {band} at {pair}"] = np.arctanh(correlation)
    return found
