"""The base of every estimator that learns: features, then a calibrated classifier."""

from abc import abstractmethod
from collections.abc import Sequence
from typing import Annotated

import numpy as np
from pydantic import Field

from lapselab.core.errors import LapselabError, Unavailable
from lapselab.core.flow import Action, Block, Estimate, Event, Examples, Kind, Stream
from lapselab.core.protocols import Estimator
from lapselab.core.seeds import Seeds
from lapselab.core.settings import settings
from lapselab.dsp.window import Window
from lapselab.estimators.classifiers import LOGISTICS, Classifier, Weights
from lapselab.estimators.features import Features, stream_of
from lapselab.estimators.selection import fit_best, probabilities

UNTRAINED = "not trained"


@settings
class Trained(Estimator):
    """Until it is fitted, its estimates are unavailable but carry their features.

    Training therefore runs the ordinary loop, collects those rows and hands them to `fit`. There is no
    offline path that could differ from the live one. `channels` picks EEG channels; the default is all.
    """

    window_s: Annotated[float, Field(ge=1, le=600)] = 4.0
    channels: Annotated[tuple[str, ...], Field(min_length=1)] | None = None

    def __post_init__(self) -> None:
        self.weights: Weights = {}
        self.trained_streams: tuple[Stream, ...] = ()

    @abstractmethod
    def features(self, streams: Sequence[Stream]) -> Features:
        """A fresh source of rows for one session."""

    def classifiers(self) -> Sequence[Classifier]:
        """The candidates. One is chosen inside the training data."""
        return LOGISTICS

    def window(self, streams: Sequence[Stream], kind: Kind = "eeg") -> Window:
        """A window on the channels that the model was trained on, or will be."""
        return Window(
            stream_of(kind, streams), self._channels(self.trained_streams or streams, kind), self.window_s
        )

    def fit(self, examples: Sequence[Examples], seed: int = 0) -> None:
        """Learn from these sessions alone, forgetting any earlier fit."""
        examples = [session for session in examples if len(session.labels)]
        if not examples:
            raise LapselabError("No window could be used for training: the estimator was never available.")
        first = examples[0]
        for session in examples:
            for stream in session.streams:
                if self._channels(session.streams, stream.kind) != self._channels(first.streams, stream.kind):
                    raise LapselabError(
                        f"{session.person} and {first.person} have different {stream.kind} channels. "
                        "Name those they share with estimator.channels."
                    )
        self.weights = self.learn(examples, Seeds(seed, cohort="fit").stream("weights"))
        self.trained_streams = first.streams

    def learn(self, examples: Sequence[Examples], generator: np.random.Generator) -> Weights:
        return fit_best(self.classifiers(), examples, generator)

    def start(self, streams: Sequence[Stream]) -> None:
        self._features = self.features(streams)
        self._classifiers = self.classifiers()

    def observe(self, item: Block | Event | Action) -> None:
        self._features.observe(item)

    def estimate(self, time_s: float) -> Estimate:
        try:
            row = self._features.at(time_s)
        except Unavailable as reason:
            return Estimate(time_s, unavailable=str(reason))
        if not self.weights:
            return Estimate(time_s, unavailable=UNTRAINED, features=row)
        chances, priors = probabilities(self._classifiers, self.weights, row), self.weights["priors"]
        # Deciding against the base rate, not against one half, is what maximises balanced accuracy.
        return Estimate(
            time_s,
            risk=float(chances[-1]),
            threshold=float(priors[-1]),
            probabilities=tuple(chances.tolist()),
            level=int(np.argmax(chances / priors)),
        )

    def _channels(self, streams: Sequence[Stream], kind: Kind) -> Sequence[str]:
        chosen = self.channels if kind == "eeg" else None
        return chosen or sorted(stream_of(kind, streams).channels)
