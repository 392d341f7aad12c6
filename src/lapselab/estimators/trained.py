"""The base of every estimator that learns: features, then a calibrated classifier."""

from abc import abstractmethod
from collections import Counter
from collections.abc import Collection, Mapping, Sequence
from dataclasses import asdict
from pathlib import Path
from typing import Annotated, Any, Self

import numpy as np
from pydantic import Field

from lapselab.core.errors import LapselabError, Unavailable
from lapselab.core.flow import Action, Array, Block, Estimate, Event, Examples, Kind, Stream
from lapselab.core.protocols import Estimator, Lock
from lapselab.core.seeds import Seeds
from lapselab.core.settings import settings
from lapselab.dsp.window import Window
from lapselab.estimators.classifiers import selection
from lapselab.estimators.classifiers.base import LOGISTICS, Classifier, Rows, Weights
from lapselab.estimators.features.base import Features, stream_of

UNTRAINED = "not trained"


@settings
class Trained(Estimator):
    """The base class of estimators that learn: features of a window, then a calibrated classifier.

    A subclass writes `features`. Training chooses among `classifiers` on three inner folds of the training
    people, and calibrates the winner's score s_k for class k on the same folds, by Platt scaling:

        logit_k = a s_k + b_k,   a > 0,        P(k | window) ∝ base_rate_k exp(logit_k).

    An estimate's `risk` is the probability of the highest class, its `threshold` is that class's base rate,
    and its `level` is the class with the largest logit, which is the choice that maximises balanced accuracy.

    Until it is fitted, its estimates are unavailable but carry their features. Training runs the ordinary
    loop, collects those rows and hands them to `fit`, so no offline path can differ from the live one.

    Parameters
    ----------
    window_s : float
        The length of signal that one estimate rests on, in s.
    channels : sequence of str or None
        The EEG channels, by name and in this order. None takes all, sorted by name.
    locked_to : {"stimulus", "response"} or None
        The event of each trial at which a window ends. None gives an estimate every second.
    delay_s : float
        How long after the response a window ends, in s. It needs `locked_to="response"`.

    Attributes
    ----------
    weights : dict of str to ndarray
        What was learned. It is empty until `fit`.
    trained_streams : tuple of Stream
        The channels and sampling rates of the training data.
    training_record : mapping
        What `lapselab.train` notes about the training data. It is saved with the model.

    Notes
    -----
    With one person, the inner folds are stretches of time. A class with more than 3,000 windows is thinned
    evenly. A model names any channel that it lacks, and ignores extra ones. Spectral features do not depend
    on the sampling rate, and the others resample each window from its own samples alone.

    An estimate is unavailable, with the reason, during the baseline and in these cases:

    - The last sample is over 1 s old, or the baseline had fewer than three usable windows.
    - An EEG channel has lost over 10% of the window (less is bridged), is flat for a quarter to half a
      second, or sits at its extremes for over 5%.
    - Skin conductance is half lost, flat, or under 0.01 µS.
    - Each eye is seen for under a quarter of the window, or the pupil size is flat.
    """

    window_s: Annotated[float, Field(ge=1, le=600)] = 4.0
    channels: Annotated[tuple[str, ...], Field(min_length=1)] | None = None
    locked_to: Lock | None = None
    delay_s: Annotated[float, Field(ge=0, le=10)] = 0.0

    def __post_init__(self) -> None:
        if self.delay_s and self.locked_to != "response":
            raise LapselabError("delay_s needs locked_to=response.")
        self.weights: Weights = {}
        self.trained_streams: tuple[Stream, ...] = ()
        self.training_record: Mapping[str, Any] = {}

    @property
    def needs_training(self) -> bool:
        """Whether it has yet to be fitted."""
        return not self.weights

    @abstractmethod
    def features(self, streams: Sequence[Stream]) -> Features:
        """A new `Features` object for one session. Raise LapselabError if `streams` will not do."""

    def classifiers(self) -> Sequence[Classifier]:
        """The candidates, of which training chooses one. The default is three logistic regressions."""
        return LOGISTICS

    def learn_from(self, examples: Sequence[Examples], generator: np.random.Generator) -> Weights:
        """All weights, from whole sessions. Override it to use the order of the rows in time.

        The weights include "priors", the classes' base rates. Draw random numbers from `generator` alone.
        """
        rows, priors = selection.training_rows(examples)
        return self.learn(rows, generator) | {"priors": priors}

    def learn(self, rows: Rows, generator: np.random.Generator) -> Weights:
        """The weights that `logits` needs, from the pooled rows of all sessions.

        `rows` has `features` shaped (rows, ...), and `labels` and `groups` (the people) shaped (rows,).
        """
        return selection.fit_best(self.classifiers(), rows, generator)[0]

    def logits(self, row: Array) -> Array:
        """Calibrated logits for one row, shaped (classes,), as if the classes were equally common."""
        return selection.logits(self._classifiers, self.weights, row)

    def details(self, row: Array) -> Mapping[str, float]:
        """Further named numbers for the estimate of one row. There are none by default."""
        return {}

    def window(self, streams: Sequence[Stream], kind: Kind = "eeg") -> Window:
        """A `Window` of `window_s` on the channels of `kind` that the model is, or will be, trained on."""
        return Window(
            stream_of(kind, streams), self._channels(self.trained_streams or streams, kind), self.window_s
        )

    def fit(self, examples: Sequence[Examples], seed: int = 0) -> None:
        """Learn from these sessions alone, forgetting any earlier fit.

        Parameters
        ----------
        examples : sequence of Examples
            For each session, the features that the untrained estimator gave, and their classes.
        seed : int
            The seed of all random numbers in the fit.
        """
        reasons = Counter(session.unavailable for session in examples if session.unavailable)
        examples = [one for one in examples if (one.labels >= (0 if one.levels is None else -1)).any()]
        if not examples:
            why = reasons.most_common(1)[0][0] if reasons else "the sessions hold no labelled row"
            raise LapselabError(
                f"No window could be used for training: the estimator was never available ({why})."
            )
        streams: dict[Kind, Stream] = {}
        for session in examples:
            for stream in session.streams:
                first = streams.setdefault(stream.kind, stream)
                if stream.kind in self.kinds and self._channels([stream], stream.kind) != self._channels(
                    [first], stream.kind
                ):
                    raise LapselabError(
                        f"{session.person} and the sessions before have different {stream.kind} channels. "
                        "Name those they share with estimator.channels."
                    )
            if session.features.shape[1:] != examples[0].features.shape[1:]:
                raise LapselabError(f"{session.person} and the sessions before have different signals.")
        earlier = self.trained_streams
        self.trained_streams = tuple(stream for kind, stream in streams.items() if kind in self.kinds)
        try:
            weights = self.learn_from(examples, Seeds(seed, cohort="fit").stream("weights"))
        except BaseException:
            self.trained_streams = earlier  # Or the earlier weights would read the new channels.
            raise
        # In the layout that they have after loading, since a sum's rounding depends on it.
        self.weights = {name: np.ascontiguousarray(array) for name, array in weights.items()}
        self.training_record = {}

    def start(self, streams: Sequence[Stream]) -> None:
        """Begin a session on `streams`. Raises LapselabError if a channel or the rate will not do."""
        self._features = self.features(streams)
        self._classifiers = self.classifiers() if self.weights else ()

    def observe(self, item: Block | Event | Action) -> None:
        """Take in samples, an event or an action."""
        self._features.observe(item)

    def estimate(self, time_s: float) -> Estimate:
        """The estimate from the data before `time_s`, in s from the session's start."""
        try:
            row = self._features.at(time_s)
            if not self.weights:
                return Estimate(time_s, unavailable=UNTRAINED, features=row)
            logits, priors = self.logits(row), self.weights["priors"]
        except Unavailable as reason:
            return Estimate(time_s, unavailable=str(reason))
        probabilities = selection.at_base_rates(logits, priors)
        # Deciding against the base rate, not against one half, is what maximises balanced accuracy.
        return Estimate(
            time_s,
            risk=float(probabilities[-1]),
            threshold=float(priors[-1]),
            probabilities=tuple(probabilities.tolist()),
            level=int(logits.argmax()),
            details=self.details(row),
        )

    def plain_settings(self) -> dict[str, Any]:
        """The settings as values that JSON can hold, for a model's model.json."""
        return asdict(self)

    def extra_files(self) -> dict[str, bytes]:
        """Whatever was learned that is not in `weights`, as files to save beside them, by name."""
        return {}

    @classmethod
    def from_saved(cls, values: Mapping[str, Any], folder: Path, trusted: Collection[str]) -> Self:
        """The estimator from its saved settings and the extra files in `folder`, still without its weights.

        `trusted` holds the dotted names of the classes and functions that the user allows those files.
        """
        return cls(**values)

    def _channels(self, streams: Sequence[Stream], kind: Kind) -> Sequence[str]:
        chosen = self.channels if kind == "eeg" else None
        return chosen or sorted(stream_of(kind, streams).channels)
