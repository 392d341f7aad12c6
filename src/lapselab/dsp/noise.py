"""Endless seeded noise that is the same however it is read."""

from collections.abc import Callable, Iterator, Sequence
from itertools import chain
from typing import Any, Generic, TypeVar

import numpy as np
from numpy.typing import NDArray
from scipy import fft, signal, special

from lapselab.core.flow import Array
from lapselab.dsp.kernels import Singles, look_up

Spectrum = Callable[[Array], Array]
"""Power density, in units² per Hz, at the given frequencies."""

Precision = TypeVar("Precision", np.float32, np.float64)

FRAME_S = 16.0
OVERLAP = 0.25
"""The share of a frame over which it fades into the next."""
_QUANTILES = special.ndtri((np.arange(2**16) + 0.5) / 2**16).astype(np.float32)
"""Equally likely values of a standard normal variable. They reach 4.3, and their variance is 0.99998."""


class ChunkReader(Generic[Precision]):
    """Hands out the columns of an endless series of chunks, in pieces of any size."""

    def __init__(self, chunks: Iterator[NDArray[Precision]]) -> None:
        self._chunks: Iterator[NDArray[Precision]] = chunks
        self._held: NDArray[Precision] = next(chunks)

    def take(self, count: int) -> NDArray[Precision]:
        """A contiguous array, as the kernels need."""
        parts: list[NDArray[Any]] = []
        while count > self._held.shape[1]:
            parts.append(self._held)
            count -= self._held.shape[1]
            self._held = next(self._chunks)
        last = self._held[:, :count]
        self._held = self._held[:, count:]
        taken: NDArray[Precision] = np.concatenate([*parts, last], axis=1) if parts else last.copy()
        return taken


def coloured(
    spectra: Sequence[Spectrum], rate_hz: float, generators: Sequence[np.random.Generator]
) -> Iterator[Singles]:
    """Stationary Gaussian noise, one row per spectrum, in single precision.

    Frames with random Fourier coefficients fade into each other by a sine and a cosine, whose squares sum
    to one. Each row has its own generator, so it does not depend on which others there are.
    """
    half = fft.next_fast_len(round(FRAME_S * rate_hz / 2), real=True)
    frequencies_hz, fade = np.arange(1.0, half) * rate_hz / (2 * half), round(OVERLAP * 2 * half)
    sds = (np.sqrt(spectrum(frequencies_hz) * rate_hz * half / 2) for spectrum in spectra)
    scales = [np.trim_zeros(own, "b").astype(np.float32).repeat(2) for own in sds]
    angles = np.pi / 2 * (np.arange(fade, dtype=np.float32) + 0.5) / fade
    rise, fall = np.sin(angles), np.cos(angles)
    coefficients = np.zeros((len(spectra), half + 1), np.complex64)
    parts = [row[2:] for row in coefficients.view(np.float32)]
    tail = None
    while True:
        for generator, scale, row in zip(generators, scales, parts, strict=True):
            _draw_normal(generator, scale, row)
        frame = fft.irfft(coefficients)
        if tail is not None:
            head = frame[:, :fade]
            head *= rise
            head += tail
        tail = fall * frame[:, -fade:]
        yield frame[:, :-fade]


def _draw_normal(generator: np.random.Generator, sds: Singles, out: Singles) -> None:
    """Normal numbers from 16 random bits each, which is several times quicker than NumPy's own.

    Bits are drawn for all of `out`, so that a spectrum that ends elsewhere keeps common random numbers.
    """
    bits = generator.bit_generator.random_raw(-(-len(out) // 4))
    look_up(_QUANTILES, bits.view(np.uint16), sds, out)


def sensor_noise(rows: int, rms: float, generator: np.random.Generator) -> Iterator[Singles]:
    """White Gaussian noise at a signal's rate, in single precision."""
    sds = np.full(rows * 4096, rms, np.float32)
    while True:
        _draw_normal(generator, sds, chunk := np.empty_like(sds))
        yield chunk.reshape(rows, -1)


def ornstein_uhlenbeck(
    taus_s: Sequence[float], rate_hz: float, generator: np.random.Generator
) -> Iterator[Array]:
    """Stationary Ornstein-Uhlenbeck processes of unit variance, one row per time constant."""
    decays = np.exp(-1 / (np.asarray(taus_s) * rate_hz))
    last = generator.standard_normal(len(decays))
    while True:
        chunk = generator.standard_normal((len(decays), 1024))
        for row, decay in enumerate(decays):
            chunk[row], _ = signal.lfilter(
                [np.sqrt(1 - decay**2)], [1, -decay], chunk[row], zi=[decay * last[row]]
            )
        last = chunk[:, -1].copy()
        yield chunk


def white(rows: int, generator: np.random.Generator) -> Iterator[Array]:
    while True:
        yield generator.standard_normal((rows, 2048))


def uniform(rows: int, generator: np.random.Generator) -> Iterator[Array]:
    while True:
        yield generator.random((rows, 1024))


def columns(chunks: Iterator[Array]) -> Iterator[tuple[float, ...]]:
    """One column at a time, as plain floats, for scalar code."""
    return chain.from_iterable(zip(*chunk.tolist(), strict=True) for chunk in chunks)
