"""A job's settings, as the command line gives them."""

from collections.abc import Mapping, Sequence
from dataclasses import dataclass, field, replace
from pathlib import Path
from typing import Annotated, Literal, TypeVar

from pydantic import Field

from lapselab.cli.designs import design_of
from lapselab.core.errors import LapselabError
from lapselab.core.protocols import Estimator
from lapselab.core.settings import construct, settings
from lapselab.experiments.config import Config, PeopleOptions
from lapselab.experiments.designs.design import Design
from lapselab.experiments.designs.file import OF_THE_COMMAND
from lapselab.experiments.parallel.pool import check_ray_address
from lapselab.experiments.sweeps.jobs import Value

T = TypeVar("T")
GROUPS = ("task", "operator", "stressors", "sensors", "estimator", "policy", "data", "markers", "paper")


Name = Annotated[str, Field(min_length=1, max_length=250, coerce_numbers_to_str=True)]


@settings
class Output:
    out: str
    overwrite: bool
    mlflow_experiment: Name


@settings
class Common(Output, PeopleOptions):
    """The settings that every command on people has, outside the groups."""

    backend: Literal["processes", "ray"]
    ray_address: str | None
    proactive: bool | None
    population: str | None

    def __post_init__(self) -> None:
        if self.ray_address is not None and self.backend != "ray":
            raise ValueError("ray_address needs backend=ray.")
        check_ray_address(self.ray_address)


@dataclass(frozen=True)
class JobConfig(Config):
    """One job. `sweep` is the tag that it shares with its siblings.

    In a sweep, `swept` has its values of the settings that vary, `fingerprint` stands for all that the
    results depend on, and `scratch` holds shared work. A tuning's trials are marked, and never ranked.
    `overrides` and `config_dir` are as on the command line, for the arms of a design.
    """

    command: str
    out: Path
    sweep: str | None = None
    is_trial: bool = False
    swept: Mapping[str, Value] = field(default_factory=dict)
    fingerprint: Mapping[str, str] = field(default_factory=dict)
    scratch: Path | None = None
    overrides: Sequence[str] = ()
    config_dir: str | None = None

    @property
    def mlflow_experiment(self) -> str:
        return str(self.settings["mlflow_experiment"])

    def options(self, cls: type[T]) -> T:
        return construct(cls, {key: value for key, value in self.settings.items() if key not in GROUPS})

    def as_applied(self) -> "JobConfig":
        """For the record. In a rehearsal the arms have their own parts, and a study's settings play none."""
        if not (self.command == "run" and self.settings["design"]):
            return self
        own = {key: value for key, value in self.settings.items() if key in (*OF_THE_COMMAND, "seed")}
        return replace(self, settings=own, names={"design": Path(own["design"]).stem})

    def design(self) -> Design:
        return design_of(self.command, self.settings["design"], self.overrides, self.config_dir)

    def check_ready(self, estimator: Estimator) -> Estimator:
        """For a command that has nobody to train on."""
        if estimator.needs_training:
            raise LapselabError(
                f"{self.names['estimator']} must be trained first. Make a model with lapselab train, and add "
                "model=DIR."
            )
        return estimator
