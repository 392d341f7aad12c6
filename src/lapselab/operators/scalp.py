"""Where electrodes are, and how sources spread to them. The head is a sphere of radius one."""

from collections.abc import Mapping, Sequence
from functools import cache

import numpy as np

from lapselab.core.errors import LapselabError
from lapselab.core.flow import Array

EYES = np.array([[-0.33, 0.94, -0.05], [0.33, 0.94, -0.05]])
BLINK_SHARES = {"Fp1": 1.0, "Fz": 0.44, "Cz": 0.20, "POz": 0.09}
"""Measured on the recordings of Schalk et al. 2004."""


@cache
def _sites() -> Mapping[str, Array]:
    from mne.channels import make_standard_montage

    sites = make_standard_montage("spherical_1005").get_positions()["ch_pos"]
    return {name: place / np.linalg.norm(place) for name, place in sites.items()}


def has_site(channel: str) -> bool:
    return channel in _sites()


def positions(channels: Sequence[str]) -> Array:
    """Rows of (right, forward, up)."""
    unknown = [name for name in channels if name not in _sites()]
    if unknown:
        raise LapselabError(f"These are not electrodes of the 10-10 system: {', '.join(unknown)}.")
    return np.array([_sites()[name] for name in channels])


def distances(places: Array, others: Array) -> Array:
    apart: Array = np.linalg.norm(places[:, None] - others[None], axis=2)
    return apart


def narrowed(places: Array, across: float) -> Array:
    """With distances from left to right times `across`. The two sides are more alike than front and back."""
    return np.asarray(places * [across, 1.0, 1.0])


def patch(places: Array, centre: Array, reach: float) -> Array:
    """A smooth patch that is one at its centre."""
    return np.exp(-((distances(places, centre[None])[:, 0] / reach) ** 2))


def ocular(places: Array) -> Array:
    """The share of a blink's height at Fp1 that reaches each place."""
    known = distances(positions(list(BLINK_SHARES)), EYES).min(axis=1)
    shares: Array = np.exp(
        np.interp(distances(places, EYES).min(axis=1), known, np.log([*BLINK_SHARES.values()]))
    )
    return shares


def diffuse(places: Array, reach: float, exponent: float) -> Array:
    """Mixes one source per place so that each has unit variance and correlation falls with distance.

    Any number of small sources all over the cortex would give the same statistics, at more cost.
    """
    values, vectors = np.linalg.eigh(np.exp(-((distances(places, places) / reach) ** exponent)))
    mixing: Array = vectors * np.sqrt(values.clip(0)) @ vectors.T
    return mixing
