"""The network of Wang et al. 2012 on band features, or a compact convolutional one on raw windows."""

from collections.abc import Sequence
from typing import Literal

import numpy as np

from lapselab.core.flow import Array, Stream
from lapselab.core.settings import settings
from lapselab.estimators.band_power import BandPower
from lapselab.estimators.classifiers import Classifier
from lapselab.estimators.features import Features, ResampledFeatures
from lapselab.estimators.networks import Convolutional, Perceptron

RAW_RATE_HZ = 96.0


class _RawWindows(ResampledFeatures):
    """Differenced, which flattens the 1/f slope, and divided by each channel's size in the baseline."""

    def describe(self, samples: Array) -> Array:
        return np.diff(samples)

    def summarise(self, baseline_rows: Array) -> Array:
        size: Array = np.median(baseline_rows.std(axis=2, keepdims=True), axis=0)
        return size

    def relate(self, measured: Array, baseline: Array) -> Array:
        return (measured / baseline).ravel()


@settings
class NeuralNet(BandPower):
    network: Literal["perceptron", "convolutional"] = "perceptron"

    def features(self, streams: Sequence[Stream]) -> Features:
        if self.network == "perceptron":
            return super().features(streams)
        return _RawWindows(self.window(streams), RAW_RATE_HZ)

    def classifiers(self) -> Sequence[Classifier]:
        if self.network == "perceptron":
            return (Perceptron(),)
        return (Convolutional(len(self.window(self.trained_streams).channels)),)
