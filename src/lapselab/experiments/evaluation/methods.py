"""How an evaluation is run."""

from collections.abc import Mapping, Sequence
from dataclasses import dataclass
from typing import Annotated, Any

from pydantic import Field

from lapselab.core.settings import NonNegative, Positive, settings
from lapselab.experiments.config import Options
from lapselab.experiments.data.base import Summary
from lapselab.experiments.evaluation.splits import Split, Subset
from lapselab.experiments.reporting.wording import what_it_does


@settings
class EvaluationOptions(Options):
    split: Split
    folds: Annotated[int, Field(ge=2)] | None
    gap_s: NonNegative
    smoothing_s: Positive
    shuffle_labels: bool
    subset: Subset = "all"


@dataclass(frozen=True)
class Methods:
    """What an evaluation's report needs besides its scores.

    `model_data` names what a ready model was trained on, and `seen` lists the tested people among those.
    `detection_delay_s` is set if errors are detected after the response, not predicted before the stimulus.
    `fingerprints` and `simulation` identify the data.
    """

    data: Summary
    options: EvaluationOptions
    n_folds: int
    estimator: str
    variant: Mapping[str, Any]
    window_s: float
    detection_delay_s: float | None
    trains: bool
    model_data: str | None
    seen: Sequence[str]
    reads_responses: bool
    fingerprints: Sequence[tuple[str, ...]]
    simulation: object

    @property
    def for_errors(self) -> bool:
        return self.data.target == "error"

    @property
    def detects(self) -> bool:
        return self.detection_delay_s is not None

    @property
    def ability(self) -> str:
        return what_it_does(self.data.target, self.detection_delay_s)
