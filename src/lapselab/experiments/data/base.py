"""What a data set gives to `train`, `evaluate` and `to_epochs`."""

from abc import ABC, abstractmethod
from collections.abc import Callable, Mapping, Sequence
from dataclasses import dataclass
from pathlib import Path
from typing import Any

from lapselab.core.flow import Kind, Stream, Target
from lapselab.core.protocols import Estimator
from lapselab.experiments.data.sessions import Session
from lapselab.sim.session import Scenario


@dataclass(frozen=True)
class Request:
    """What is asked of a data set. `seed`, `cohort` and `task_name` concern simulated people only.

    `window_s` is the length of the estimator's window. Data that are only to be `described` need neither
    labels nor errors.
    """

    kinds: Sequence[Kind]
    target: Target | None = None
    baseline_s: float | None = None
    seed: int = 0
    cohort: str = "test"
    task_name: str = ""
    window_s: float = Estimator.window_s
    described: bool = False


@dataclass(frozen=True)
class Summary:
    """What a report says of a data set. `people` is real, simulated or partly simulated.

    `alignments` has a row for each file that was aligned to another. Trial logs may lack onsets or reaction
    times. `level_names` name classes that the user did not label, in reports only.
    """

    name: str
    target: Target
    baseline_s: float
    people: str = "real"
    caveat: str = ""
    warnings: Sequence[str] = ()
    class_names: Sequence[str] = ()
    alignments: Sequence[Mapping[str, Any]] = ()
    has_onsets: bool = True
    has_reaction_times: bool = True
    level_names: Sequence[str] = ()

    def names_of_classes(self, count: int) -> list[str]:
        """From low to high: the data's own words, or else words for the levels of the target."""
        if self.target == "error":
            return ["correct", "error"]
        if len(own := self.class_names or self.level_names) == count:
            return list(own)
        levels = {2: ["low", "high"], 3: ["low", "medium", "high"]}.get(count, range(count))
        return [f"{self.target} {level}" if count > 3 else f"{level} {self.target}" for level in levels]

    def head_count(self, count: int) -> str:
        return f"{count} {self.people} {'person' if count == 1 else 'people'}"


@dataclass(frozen=True)
class OpenData:
    """A data set that has been checked against a request. `sessions` may have to download it first."""

    summary: Summary
    streams: tuple[Stream, ...]
    sessions: Callable[[], Sequence[Session]]
    files: Sequence[Path] = ()
    scenario: Scenario | None = None
    usual_folds: int | None = None


class DataSet(ABC):
    """Labelled sessions of several people: the base of `Eegmat`, `Recordings` and `Simulated`."""

    @abstractmethod
    def open(self, request: Request) -> OpenData:
        """Refuse what cannot work, before any long work, and say what the sessions will hold."""
