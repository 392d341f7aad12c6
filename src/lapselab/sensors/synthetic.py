"""Synthetic devices: what an amplifier, a converter and a bad day do to the body's signal."""

from collections.abc import Iterator
from typing import Annotated, Literal

import numpy as np
from pydantic import Field
from scipy import signal

from lapselab.core.channels import standard_name
from lapselab.core.errors import LapselabError
from lapselab.core.flow import Array, Block, Stream
from lapselab.core.protocols import Body, Pickup
from lapselab.core.seeds import Seeds
from lapselab.core.settings import Count, NonNegative, Positive, Share, settings
from lapselab.dsp.kernels import amplified, filter_in_place, quantise_in_place
from lapselab.dsp.noise import ChunkReader, coloured, sensor_noise

Decibels = Annotated[float, Field(ge=-60, le=60)]
Spread = Annotated[float, Field(ge=0, le=20)]


@settings
class Faults:
    """The faults of a `SyntheticDevice`, for testing what copes with a bad signal. All are off by default.

    Amplitudes are in the signal's unit: µV, µS or mm. Times are seconds from the start of the session.

    Parameters
    ----------
    hum : float
        The typical amplitude of mains hum, which differs between channels.
    mains_hz : float
        The frequency of the mains.
    loose_channel : str or None
        A channel with a poor contact, which adds slow noise and hum.
    loose_from_s : float
        When that channel comes loose.
    loose_rms : float
        The approximate RMS of what it adds.
    lost_packets : float
        The probability that a packet is lost, and its samples are NaN.
    packet_samples : int
        The number of samples in a packet.
    delay_s : float
        How late the samples arrive. Their time stamps stay right.
    drift_ppm : float
        How much faster the device's clock runs than the session's, in parts per million.
    dead_from_s : float or None
        When the device stops sending. With None it never does.
    dead_for_s : float or None
        How long it then sends nothing. With None it does not come back.
    """

    hum: NonNegative = 0.0
    mains_hz: Positive = 50.0
    loose_channel: str | None = None
    loose_from_s: NonNegative = 0.0
    loose_rms: NonNegative = 150.0
    lost_packets: Share = 0.0
    packet_samples: Count = 8
    delay_s: NonNegative = 0.0
    drift_ppm: Annotated[float, Field(ge=-1e5, le=1e5)] = 0.0
    dead_from_s: NonNegative | None = None
    dead_for_s: Positive | None = None


@settings
class SyntheticDevice:
    """A simulated EEG amplifier, skin conductance sensor or eye tracker.

    It takes the body's signal through a gain, added noise, causal Butterworth filters, quantisation, clipping
    and losses, in that order. `noise_rms`, `step` and `limit` are in the signal's unit.

    Parameters
    ----------
    kind : {"eeg", "eda", "pupil"}
        The signal: EEG in µV, skin conductance in µS, or pupil diameter in mm.
    channels : tuple of str
        The channel names. For EEG they are electrodes of the 10-10 system.
    rate_hz : float
        Samples per second.
    gain_db : float
        The gain of all channels, in dB.
    gain_sd_db : float
        The SD of that gain between sessions, in dB.
    channel_sd_db : float
        The SD of each channel's own gain, in dB, drawn anew for each session.
    channel_gains_db : dict of str to float
        Further gains by channel name, in dB, which are the same in every session.
    artifact_gain : float
        For EEG, a factor on blinks and, by its fourth root, on muscle and eye movements. Below 1 it stands
        for cleaning.
    reference_gain : float
        For EEG, a factor on the activity at the reference site, which all channels share.
    highpass_hz : float or None
        The cutoff of a first-order high-pass filter.
    lowpass_hz : float or None
        The cutoff of a low-pass filter. It is left out at or above half of `rate_hz`.
    lowpass_order : int
        That filter's order.
    notch_hz : float or None
        The centre of a band-stop filter that reaches 8% to either side. It too is left out at or above half
        of `rate_hz`.
    noise_rms : float
        The RMS of the device's own white noise.
    step : float
        The converter's resolution. 0 is no quantisation.
    limit : float or None
        The size at which samples are clipped, in either direction.
    dropout : float
        The probability that a quarter of a second is lost, and its samples are NaN.
    faults : Faults
        What else goes wrong.
    """

    kind: Literal["eeg", "eda", "pupil"]
    channels: Annotated[tuple[str, ...], Field(min_length=1, max_length=128)]
    rate_hz: Annotated[float, Field(ge=1, le=5000)]
    gain_db: Decibels = 0.0
    gain_sd_db: Spread = 0.0
    channel_sd_db: Spread = 0.0
    channel_gains_db: dict[str, Decibels] = Field(default_factory=dict)
    artifact_gain: NonNegative = 1.0
    reference_gain: NonNegative = 1.0
    highpass_hz: Positive | None = None
    lowpass_hz: Positive | None = None
    lowpass_order: Annotated[int, Field(ge=1, le=12)] = 4
    notch_hz: Positive | None = None
    noise_rms: NonNegative = 0.0
    step: NonNegative = 0.0
    limit: Positive | None = None
    dropout: Share = 0.0
    faults: Faults = Field(default_factory=Faults)

    def __post_init__(self) -> None:
        if self.kind == "eeg":
            self.channels = tuple(standard_name(name) for name in self.channels)
            self.channel_gains_db = {standard_name(name): db for name, db in self.channel_gains_db.items()}
        if len(set(self.channels)) < len(self.channels):
            raise LapselabError(f"A channel is named twice in {', '.join(self.channels)}.")
        loose = self.faults.loose_channel
        if loose is not None and loose not in self.channels:
            raise LapselabError(f"The loose channel {loose} is not one of {', '.join(self.channels)}.")
        if self.highpass_hz and self.highpass_hz >= min(self.rate_hz / 2, self.lowpass_hz or np.inf):
            raise LapselabError("highpass_hz must be below lowpass_hz and below half of rate_hz.")

    @property
    def stream(self) -> Stream:
        """The kind, channels and rate that it will deliver."""
        return Stream(self.kind, self.channels, self.rate_hz)

    def open(self, body: Body, seeds: Seeds) -> "SyntheticSensor":
        """Attach the device to a body for one session, with gains and noise drawn from `seeds`."""
        return SyntheticSensor(self, body, seeds)

    def sections(self) -> Array:
        """The device's filters as second-order sections, shaped (n_sections, 6), as SciPy takes them.

        Those at or above the Nyquist frequency are left out.
        """
        parts = [np.empty((0, 6))]
        if self.highpass_hz:
            parts.append(signal.butter(1, self.highpass_hz, "highpass", fs=self.rate_hz, output="sos"))
        if self.lowpass_hz and self.lowpass_hz < self.rate_hz / 2:
            parts.append(signal.butter(self.lowpass_order, self.lowpass_hz, fs=self.rate_hz, output="sos"))
        if self.notch_hz and self.notch_hz < self.rate_hz / 2:
            band_hz = [0.92 * self.notch_hz, min(1.08 * self.notch_hz, 0.499 * self.rate_hz)]
            parts.append(signal.butter(2, band_hz, "bandstop", fs=self.rate_hz, output="sos"))
        return np.concatenate(parts)


class SyntheticSensor:
    """Stamps samples by its own clock, which with drift is not the session's."""

    def __init__(self, device: SyntheticDevice, body: Body, seeds: Seeds) -> None:
        self.stream = device.stream
        self._device, self._faults = device, device.faults
        self._true_rate_hz = device.rate_hz * (1 + device.faults.drift_ppm * 1e-6)
        sampled = Stream(device.kind, device.channels, self._true_rate_hz)
        self._tap = body.tap(Pickup(sampled, device.artifact_gain, device.reference_gain))
        self._count = 0

        rows, name = len(device.channels), f"{device.kind} sensor"
        draws = seeds.stream(f"{name} gain").standard_normal(1 + 2 * rows)[:, None]
        gain_db = device.gain_db + device.gain_sd_db * draws[0] + device.channel_sd_db * draws[1 : 1 + rows]
        gain_db += [[device.channel_gains_db.get(channel, 0.0)] for channel in device.channels]
        self._gains = 10 ** (gain_db[:, 0] / 20)
        self._hum = self._faults.hum * np.exp(0.3 * draws[1 + rows :])
        self._sections = device.sections()
        self._state = np.zeros((len(self._sections), rows, 2))
        self._noise = ChunkReader(sensor_noise(rows, device.noise_rms, seeds.stream(f"{name} noise")))
        self._lost = ChunkReader(
            self._losses(seeds.stream(f"{name} packets"), seeds.stream(f"{name} dropout"))
        )
        self._sway = ChunkReader(coloured([_sway_spectrum], device.rate_hz, [seeds.stream(f"{name} loose")]))

    def read(self, until_s: float) -> list[Block]:
        samples = self._tap(until_s - self._faults.delay_s)
        rows, count = samples.shape
        if rows != len(self._gains):
            raise LapselabError(f"The operator gave {rows} channels for a device with {len(self._gains)}.")
        if not count:
            return []
        first, self._count = self._count, self._count + count
        block = Block(self.stream, first / self.stream.rate_hz, self._convert(samples, first))
        return self._alive(block, first)

    def _convert(self, samples: Array, first: int) -> Array:
        device, faults, count = self._device, self._faults, samples.shape[1]
        samples = amplified(np.array(samples, float, order="C"), self._gains, self._noise.take(count))
        if faults.hum or faults.loose_channel:
            times_s = (first + np.arange(count)) / self._true_rate_hz
            mains = np.sin(2 * np.pi * faults.mains_hz * times_s)
            samples += self._hum * mains
            if faults.loose_channel:
                # A poor contact sways, and picks up the mains.
                trouble = faults.loose_rms * (self._sway.take(count)[0] + 0.5 * mains)
                samples[device.channels.index(faults.loose_channel)] += trouble * (
                    times_s >= faults.loose_from_s
                )
        filter_in_place(samples, self._sections, self._state)
        quantise_in_place(samples, device.step, device.limit or np.inf)
        if faults.lost_packets or device.dropout:
            samples[:, self._lost.take(count)[0] > 0] = np.nan
        return samples

    def _losses(self, packets: np.random.Generator, dropouts: np.random.Generator) -> Iterator[Array]:
        """One where a sample is lost: whole packets, and dropouts of a quarter of a second."""

        def spells(generator: np.random.Generator, share: float, length: int) -> Iterator[Array]:
            while True:
                yield np.repeat(generator.random((1, 64)) < share, length, axis=1).astype(float)

        readers = (
            ChunkReader(spells(packets, self._faults.lost_packets, self._faults.packet_samples)),
            ChunkReader(spells(dropouts, self._device.dropout, max(1, round(self.stream.rate_hz / 4)))),
        )
        while True:
            yield readers[0].take(4096) + readers[1].take(4096)

    def _alive(self, block: Block, first: int) -> list[Block]:
        faults, count = self._faults, block.samples.shape[1]
        if faults.dead_from_s is None:
            return [block]
        dies = self.stream.count_before(faults.dead_from_s) - first
        returns = count
        if faults.dead_for_s:
            returns = self.stream.count_before(faults.dead_from_s + faults.dead_for_s) - first
        stretches = (0, min(dies, count)), (max(returns, 0), count)
        return [block.part(start, stop) for start, stop in stretches if start < stop]


def _sway_spectrum(frequencies_hz: Array) -> Array:
    """A Lorentzian of about unit variance."""
    return 2 / np.pi / (1 + frequencies_hz**2)
