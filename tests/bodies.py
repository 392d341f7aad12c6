"""Simulated people and their signals, for tests."""

import numpy as np
from support import Heard

import lapselab as ll
from lapselab.core.flow import Phase
from lapselab.core.protocols import TRUTH, Pickup
from lapselab.dsp.spectra import band_power

EEG = ll.Stream("eeg", ("Fp1", "Fz", "Cz", "Pz", "O1"), 128.0)
EDA = ll.Stream("eda", ("GSR",), 16.0)
PUPIL = ll.Stream("pupil", ("left", "right"), 30.0)


def device(stream, **settings):
    return ll.SyntheticDevice(kind=stream.kind, channels=stream.channels, rate_hz=stream.rate_hz, **settings)


def sit(seconds, streams=(EEG,), person=0, model=None, stressors=(), **phase):
    """A person's clean signals, and the truth by name, in one block of a protocol."""
    operator = (model or ll.Continuous()).create(ll.Seeds(1, person), stressors)
    taps = {stream.kind: operator.tap(Pickup(stream)) for stream in (*streams, TRUTH)}
    operator.notice(Phase(0.0, "block", **phase), 0.0)
    signals = {kind: tap(seconds) for kind, tap in taps.items()}
    return signals | dict(zip(TRUTH.channels, signals["truth"], strict=True))


def session(task, person=0, model=None, devices=(), stressors=(), **options):
    heard = Heard()
    scenario = ll.Scenario(
        task, model or ll.Continuous(), devices, stressors, options.pop("baseline_s", None)
    )
    kinds = [one.kind for one in devices] + ["truth"] * bool(devices)
    log = ll.simulate(scenario, ll.Seeds(1, person), listeners=[heard], record=kinds, **options)
    return log, heard


def power_db(eeg, channel, band_hz):
    row = EEG.channels.index(channel)
    return 10 * np.log10(band_power(eeg[row : row + 1], EEG.rate_hz, [band_hz]).item())
