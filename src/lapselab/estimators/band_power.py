"""Log power in frequency bands, per channel, with a regularised linear classifier."""

from collections.abc import Sequence
from typing import Annotated

import numpy as np
from pydantic import Field

from lapselab.core.flow import Array, Stream
from lapselab.core.settings import settings
from lapselab.dsp.spectra import Band, band_power
from lapselab.dsp.window import Window
from lapselab.estimators.features import Features, WindowFeatures, check_bands
from lapselab.estimators.trained import Trained

BANDS_HZ = ((1.0, 4.0), (4.0, 8.0), (8.0, 13.0), (13.0, 30.0), (30.0, 45.0))
Bands = Annotated[tuple[Band, ...], Field(min_length=1)]


class LogPowers(WindowFeatures):
    def __init__(self, window: Window, bands_hz: Sequence[Band]) -> None:
        super().__init__(window)
        check_bands(bands_hz, window.stream)
        self.bands_hz = bands_hz

    def measure(self, samples: Array) -> Array:
        return 10 * np.log10(band_power(samples, self.window.stream.rate_hz, self.bands_hz) + 1e-12)


@settings
class BandPower(Trained):
    """Power densities do not depend on the sampling rate, so a model carries over to other rates."""

    bands_hz: Bands = BANDS_HZ

    def features(self, streams: Sequence[Stream]) -> Features:
        return LogPowers(self.window(streams), self.bands_hz)
