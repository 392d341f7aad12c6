"""Any scikit-learn pipeline on raw windows of EEG, as an estimator."""

import copy
import math
from collections.abc import Collection, Mapping, Sequence
from dataclasses import fields, replace
from pathlib import Path
from typing import Annotated, Any, Self

import numpy as np
from pydantic import Field

from lapselab.core.errors import LapselabError, Unavailable
from lapselab.core.flow import Array, Estimate, Examples, Stream
from lapselab.core.protocols import Lock
from lapselab.core.settings import settings
from lapselab.estimators.classifiers import selection
from lapselab.estimators.classifiers.base import Rows, Weights
from lapselab.estimators.features.base import Features, Rate, stream_of
from lapselab.estimators.features.raw import ResampledWindows
from lapselab.estimators.pipelines.description import build_pipeline, one_line
from lapselab.estimators.pipelines.fitting import check_single_windows, class_scores, fit_pipeline
from lapselab.estimators.pipelines.storage import custom_types, dump_pipeline, load_pipeline
from lapselab.estimators.trained import Trained

PIPELINE_FILE = "pipeline.skops"
TANGENT_SPACE = {
    "covariances": {"_target_": "pyriemann.estimation.Covariances", "estimator": "oas"},
    "tangents": {"_target_": "pyriemann.tangentspace.TangentSpace"},
    "classifier": {"_target_": "sklearn.linear_model.LogisticRegression", "max_iter": 1000},
}


@settings
class _Settings(Trained):
    pipeline: Any
    rate_hz: Rate | None
    stride_s: Annotated[float, Field(ge=1, le=600)]


class Sklearn(_Settings):
    """An estimator made of a scikit-learn pipeline that classifies raw windows of EEG.

    The pipeline gets float64 arrays shaped (windows, channels, samples), in µV, and classes from 0 up. The
    windows are not filtered, nor taken relative to the person's baseline. The pipeline's score s_k for class
    k comes from `predict_proba`, or else `decision_function`, or else `predict`, and is calibrated by Platt
    scaling on held-out people inside the training data:

        P(k | window) ∝ base_rate_k exp(a s_k + b_k),   a > 0.

    With two classes the risk therefore orders windows as the pipeline does. The decision is taken against
    the base rate, as in `Trained`, so it can differ from the pipeline's own `predict`.

    Parameters
    ----------
    pipeline : scikit-learn classifier, list or dict
        It is cloned for each fit and never changed, and whatever it had learned is not used. Each
        `random_state` that is None gets a seed from `fit`. In place of an object, give its steps as a list
        or by name, each a dict with its class in `_target_` and its settings, which may nest. The default
        is OAS covariances, their tangent space and logistic regression (Barachant et al. 2012).
    rate_hz : float or None
        The sampling rate that the pipeline gets, in Hz. None takes that of the training data. Windows at
        another rate are resampled, and a rate below 70% of it is refused.
    stride_s : float
        The time between the windows that are kept for training, in s. Each takes 4 bytes per channel and
        sample, so raise it for long sessions. It does not apply to a trained model, nor with `locked_to`.
    channels : sequence of str or None
        The EEG channels, in the order of the array's second axis. None takes all, sorted by name.
    window_s, locked_to, delay_s
        As in `Trained`. A window has round(window_s * rate_hz) samples.

    Notes
    -----
    A clone is fitted four times: on three inner folds for the calibration, then on everything. A search whose
    `cv` is a group splitter, such as `GroupKFold`, gets the people as groups. An exception in training stops
    it, and a later window that the pipeline fails on is unavailable, each with the cause. A pipeline whose
    score for a window depends on the rest of the batch is refused. With the target `error` and no
    `locked_to`, a stride also drops trials. In YAML, `_args_` and `_partial_` work as in Hydra.

    A saved model holds the pipeline in skops's format, with no pickle. Loading allows the estimators of
    scikit-learn, pyRiemann and `mne.decoding`, the splitters, scorers, kernels and trees that they hold, and
    simple NumPy functions such as `var`. `load_model` takes more as `trusted`. That checks types, not their
    contents: a forged decision tree can still crash the process.
    """

    __signature__ = None  # Or `help` would show the one that pydantic gave the base class.

    # Written out, so that `pipeline` is positional and its errors are not wrapped by pydantic.
    def __init__(
        self,
        pipeline: Any = TANGENT_SPACE,
        *,
        rate_hz: float | None = None,
        stride_s: float = 1.0,
        channels: Sequence[str] | None = None,
        window_s: float = 4.0,
        locked_to: Lock | None = None,
        delay_s: float = 0.0,
    ) -> None:
        build_pipeline(pipeline)
        super().__init__(
            pipeline=pipeline if hasattr(pipeline, "fit") else copy.deepcopy(pipeline),
            rate_hz=rate_hz,
            stride_s=stride_s,
            channels=channels,  # type: ignore[arg-type]
            window_s=window_s,
            locked_to=locked_to,
            delay_s=delay_s,
        )

    @property
    def fitted_pipeline(self) -> Any:
        """The clone that was fitted on all of the training data."""
        self._check_trained()
        return self._fitted

    @property
    def input_stream(self) -> Stream:
        """The Stream that the fitted pipeline gets, with `channels` in the order of its array."""
        self._check_trained()
        return Stream("eeg", self.window(self.trained_streams).channels, self._rate_hz(self.trained_streams))

    def features(self, streams: Sequence[Stream]) -> Features:
        """The windows of one session, each shaped (channels, samples)."""
        return ResampledWindows(self.window(streams), self._rate_hz(self.trained_streams or streams))

    def start(self, streams: Sequence[Stream]) -> None:
        super().start(streams)
        self._kept_s = -math.inf

    def estimate(self, time_s: float) -> Estimate:
        """The estimate at `time_s`. Before training, it carries its window only every `stride_s`."""
        estimate = super().estimate(time_s)
        if estimate.features is not None and self.stride_s > 1 and self.locked_to is None:
            if time_s - self._kept_s < self.stride_s - 1e-6:
                return replace(estimate, features=None)
            self._kept_s = time_s
        return estimate

    def fit(self, examples: Sequence[Examples], seed: int = 0) -> None:
        """Fit the pipeline on these sessions alone. Sessions at different sampling rates need `rate_hz`."""
        used = [one for one in examples if len(one.labels)]
        if len({one.features.shape[-1] for one in used}) > 1:
            rates_hz = sorted({stream_of("eeg", one.streams).rate_hz for one in used})
            raise LapselabError(
                f"The sessions are sampled at {' and '.join(f'{one:g}' for one in rates_hz)} Hz. "
                f"Bring them to one rate with estimator.rate_hz={rates_hz[0]:g}."
            )
        super().fit(examples, seed)

    def learn(self, rows: Rows, generator: np.random.Generator) -> Weights:
        """Fit the pipeline once for each inner fold, to calibrate it, and then on all rows."""
        pipeline, seed = build_pipeline(self.pipeline), int(generator.integers(2**31))
        scores = np.zeros((len(rows.labels), rows.n_classes))
        for held in selection.inner_folds(rows):
            model = fit_pipeline(pipeline, rows[~held], seed)
            scores[held] = class_scores(model, rows.features[held], rows.n_classes)
        model = fit_pipeline(pipeline, rows, seed)
        check_single_windows(model, rows.features, rows.n_classes)
        # A decision function has no natural unit or zero, and the calibration's slope is bounded.
        centre, scale = scores.mean(axis=0), np.array([max(scores.std(axis=0).mean(), 1e-9)])
        calibration = selection.calibrate(((scores - centre) / scale)[None], rows)[1]
        self._fitted = model
        return {"centre": centre, "scale": scale, "calibration": calibration}

    def logits(self, row: Array) -> Array:
        """Calibrated logits for one window. If the pipeline fails on it, the estimate is unavailable."""
        try:
            scores = class_scores(self._fitted, row[None], len(self.weights["priors"]))
        except LapselabError as error:
            raise Unavailable(str(error)) from None
        standardised = (scores - self.weights["centre"]) / self.weights["scale"]
        return selection.calibrated(standardised, self.weights["calibration"])

    def plain_settings(self) -> dict[str, Any]:
        """The settings for model.json. The pipeline is one line of text, from which nothing is built."""
        values = {one.name: getattr(self, one.name) for one in fields(self)}
        return values | {"pipeline": one_line(build_pipeline(self.pipeline))}

    def extra_files(self) -> dict[str, bytes]:
        """The fitted pipeline, in skops's format."""
        return {PIPELINE_FILE: dump_pipeline(self.fitted_pipeline)}

    def custom_types(self) -> list[str]:
        """The classes and functions in the fitted pipeline that `load_model` must be told to trust."""
        return custom_types(dump_pipeline(self.fitted_pipeline))

    @classmethod
    def from_saved(cls, values: Mapping[str, Any], folder: Path, trusted: Collection[str]) -> Self:
        """The estimator from its saved settings, with the fitted pipeline from its own file alone."""
        from sklearn.base import clone

        fitted = load_pipeline((folder / PIPELINE_FILE).read_bytes(), trusted)
        # A list or a dict would be taken for a description, and its _target_ would be called.
        if isinstance(pipeline := clone(fitted), Sequence | Mapping):
            raise LapselabError(f"{PIPELINE_FILE} holds no fitted pipeline.")
        estimator = cls(**{**values, "pipeline": pipeline})
        estimator._fitted = fitted
        return estimator

    def _rate_hz(self, streams: Sequence[Stream]) -> float:
        return self.rate_hz or stream_of("eeg", streams).rate_hz

    def _check_trained(self) -> None:
        if self.needs_training:
            raise LapselabError(
                "The estimator has not been trained. Use the model that lapselab.train gives."
            )
