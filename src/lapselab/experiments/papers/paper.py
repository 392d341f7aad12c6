"""What every reproduction is given, and what it gives back."""

from abc import ABC, abstractmethod
from collections.abc import Mapping, Sequence
from dataclasses import dataclass, field
from typing import TYPE_CHECKING, ClassVar

from lapselab.core.seeds import Seeds
from lapselab.experiments.config import Common, Config
from lapselab.experiments.papers.findings import Finding
from lapselab.experiments.results import Section
from lapselab.sim.session import Scenario

if TYPE_CHECKING:
    from pandas import DataFrame


@dataclass(frozen=True)
class Setup:
    """`config.part` makes any other part that the paper's file describes."""

    config: Config
    options: Common
    scenario: Scenario

    def people(self, day: int = 0) -> list[Seeds]:
        return [Seeds(self.options.seed, person, day, "paper") for person in range(self.options.n_operators)]


@dataclass(frozen=True)
class Outcome:
    """`lesson` is a sentence on what the run shows beyond the paper. `method` says how it was run."""

    findings: Sequence[Finding]
    lesson: str
    method: str
    sections: Sequence[Section]
    metrics: Mapping[str, float] = field(default_factory=dict)
    tables: Mapping[str, "DataFrame"] = field(default_factory=dict)


class Paper(ABC):
    citation: ClassVar[str]

    @abstractmethod
    def check(self, setup: Setup) -> None:
        """Quickly refuse settings with which the paper's analysis cannot work."""

    @abstractmethod
    def run(self, setup: Setup) -> Outcome: ...
