"""The data sets that `train` and `evaluate` can use."""

from abc import ABC, abstractmethod
from collections.abc import Sequence
from dataclasses import dataclass
from pathlib import Path
from typing import Annotated, ClassVar

from pydantic import Field

from lapselab.core.errors import LapselabError
from lapselab.core.flow import Stream, Target
from lapselab.core.seeds import Seeds
from lapselab.core.settings import settings
from lapselab.experiments.parallel import progress_bar
from lapselab.experiments.playback import RecordedSession, Session, SimulatedSession
from lapselab.recordings import eegmat
from lapselab.sim.session import Scenario


@dataclass(frozen=True)
class Request:
    """What a command asks of a data set. Recorded sets ignore what concerns the simulation."""

    scenario: Scenario
    target: Target | None
    n_people: int
    seed: int
    cohort: str


class DataSet(ABC):
    real: ClassVar[bool] = True
    caveat: ClassVar[str] = ""
    usual_folds: ClassVar[int | None] = None

    @abstractmethod
    def target(self, request: Request) -> Target: ...

    @abstractmethod
    def baseline_s(self, request: Request) -> float: ...

    @abstractmethod
    def check(self, request: Request) -> tuple[Stream, ...]:
        """Quickly refuse what cannot work, and return the streams that sessions will have."""

    @abstractmethod
    def sessions(self, request: Request) -> Sequence[Session]: ...


@settings
class Eegmat(DataSet):
    """Without `path`, the set is downloaded from `url` into the user's cache."""

    path: str | None = None
    url: Annotated[str, Field(pattern="^https?://")] = eegmat.URL
    caveat: ClassVar[str] = (
        "Rest always comes first, in another file that was cleaned on its own, so part of any score may be "
        "order or cleaning, not workload. Data: Zyma et al. 2019, PhysioNet, ODC-By 1.0."
    )

    def target(self, request: Request) -> Target:
        if request.target not in (None, "workload"):
            raise LapselabError(f"eegmat has labels for workload only, not for {request.target}.")
        return "workload"

    def baseline_s(self, request: Request) -> float:
        return request.scenario.baseline_s or 60.0

    def check(self, request: Request) -> tuple[Stream, ...]:
        if self.path is not None:
            eegmat.find_files(Path(self.path).expanduser())
        return (Stream("eeg", eegmat.CHANNELS, eegmat.RATE_HZ),)

    def sessions(self, request: Request) -> Sequence[Session]:
        if self.path is None:
            with progress_bar("Downloading eegmat") as progress:
                folder = eegmat.download(progress, self.url)
        else:
            folder = Path(self.path).expanduser()
        return [
            RecordedSession(recording, self.baseline_s(request)) for recording in eegmat.read_folder(folder)
        ]


@settings
class Simulated(DataSet):
    """People doing the chosen task with no interventions, each on `n_days` days."""

    n_days: Annotated[int, Field(ge=1, le=100)] = 1
    real: ClassVar[bool] = False
    usual_folds: ClassVar[int | None] = 5
    caveat: ClassVar[str] = "This is a result about the operator model, not about people."

    def target(self, request: Request) -> Target:
        if request.target == "error" and not request.scenario.task.has_trials:
            raise LapselabError("target=error needs a task with responses: driving, stroop, matb or typing.")
        return request.target or request.scenario.task.target

    def baseline_s(self, request: Request) -> float:
        return request.scenario.baseline_end_s

    def check(self, request: Request) -> tuple[Stream, ...]:
        request.scenario.check()
        return tuple(request.scenario.streams)

    def sessions(self, request: Request) -> Sequence[Session]:
        return [
            SimulatedSession(
                request.scenario, Seeds(request.seed, person, day, request.cohort), self.target(request)
            )
            for person in range(request.n_people)
            for day in range(self.n_days)
        ]
