"""A fitted population, and the folder in which it is stored."""

import csv
import os
from collections.abc import Mapping, Sequence
from dataclasses import dataclass, field, replace
from pathlib import Path
from typing import Any, Literal

import yaml

from lapselab.core.errors import LapselabError
from lapselab.core.settings import construct, settings
from lapselab.experiments.description import arguments_of
from lapselab.experiments.named_values import PARAMETERS, SKILLS, Values, changed_part, value_of, with_values
from lapselab.operators.models import Continuous, Switching
from lapselab.recordings.formats.delimited.decoding import Text
from lapselab.recordings.formats.delimited.table import read_table
from lapselab.sensors.synthetic import SyntheticDevice
from lapselab.sim.session import Scenario, check_scenario
from lapselab.sim.version import SIMULATOR_VERSION

FORMAT_VERSION = 1
FOLDER, DESCRIPTION, DRAWS = "population", "population.yaml", "draws.csv"
LARGEST_BYTES = 200_000
FEWEST_DRAWS = 3
MODELS = {"continuous": Continuous, "switching": Switching}


@settings
class Fitted:
    """A setting's value, with its 95% interval if a fit gave it one."""

    value: float
    low: float | None = None
    high: float | None = None


@settings
class Origin:
    """What a population was fitted to. Without `reached`, the model could not match those data."""

    task: str
    operator: Literal["continuous", "switching"]
    n_people: int
    people: str = "real"
    reached: bool = True
    simulator_version: int = SIMULATOR_VERSION


@dataclass(frozen=True, eq=False)
class Population:
    """Simulated people and devices that `fit` has matched to a study's.

    Use it as `population=DIR` in a command or in `load_scenario`, or with `apply`.

    Attributes
    ----------
    origin
        The `task`, the `operator` model and the number `n_people` that it was fitted to, and whether the
        model `reached` their data.
    changed : dict
        By the name of each setting that differs from its default: its `value`, `low` and `high`.
    devices : sequence of SyntheticDevice
        The study's sensors, with the fitted values.
    draws : sequence of dict
        Values of the informed settings, drawn from the fit's posterior.
    """

    origin: Origin
    changed: Mapping[str, Fitted]
    devices: Sequence[SyntheticDevice] = ()
    draws: Sequence[Values] = field(default=(), repr=False)

    @property
    def values(self) -> dict[str, float]:
        """The changed settings, without their intervals."""
        return {name: one.value for name, one in self.changed.items()}

    @property
    def description(self) -> str:
        """For a report."""
        origin = self.origin
        text = f"The population was fitted to {origin.n_people} {origin.people} people in {origin.task}"
        if origin.simulator_version != SIMULATOR_VERSION:
            text += f", with simulator version {origin.simulator_version}"
        return text + ", whose data the model could not reach" * (not origin.reached) + "."

    def apply(self, scenario: Scenario) -> Scenario:
        """Return the scenario with these people, and with these devices in place of their like.

        Numbers that its operator sets itself are kept. `Continuous`, which is the default, gives way to the
        model that was fitted.
        """
        devices = {one.stream.kind: one for one in (*check_scenario(scenario).devices, *self.devices)}
        operator = scenario.operator
        if type(operator) is Continuous:
            operator = MODELS[self.origin.operator](**arguments_of(operator))
        scenario = replace(scenario, operator=operator, devices=list(devices.values()))
        return with_values(
            scenario, {name: one for name, one in self.values.items() if value_of(scenario, name) is None}
        )

    def save(self, folder: str | os.PathLike[str]) -> None:
        """Write it into a new folder."""
        (folder := Path(folder).expanduser()).mkdir(parents=True)
        content = {
            "format_version": FORMAT_VERSION,
            "origin": _stated(self.origin, everything=True),
            "changed": {name: _stated(one) for name, one in self.changed.items()},
            "devices": [
                {
                    key: value
                    for key, value in _stated(one).items()
                    if f"sensors.{one.kind}.{key}" not in self.changed
                }
                for one in self.devices
            ],
        }
        text = yaml.safe_dump(
            content, sort_keys=False, default_flow_style=None, allow_unicode=True, width=110
        )
        (folder / DESCRIPTION).write_text(text, encoding="utf-8")
        if self.draws:
            with (folder / DRAWS).open("w", encoding="utf-8", newline="") as file:
                writer = csv.DictWriter(file, ["draw", *self.draws[0]], lineterminator="\n")
                writer.writeheader()
                writer.writerows({"draw": number, **one} for number, one in enumerate(self.draws))


def load_population(folder: str | os.PathLike[str]) -> Population:
    """Read a population that `fit` stored. `folder` is its own, or the `out` that holds it."""
    folder = population_folder(folder)
    if not (path := folder / DESCRIPTION).is_file():
        raise LapselabError(f"{folder} holds no population. Make one with lapselab fit.")
    if (text := Text(path)).size_bytes > LARGEST_BYTES:
        raise LapselabError(f"{path} is too large to describe a population.")
    try:
        content = yaml.safe_load("".join(text.blocks(LARGEST_BYTES)))
        if not isinstance(content, dict) or not str(content.get("format_version")).isdecimal():
            raise LapselabError("It needs a line such as format_version: 1.")
        if int(content["format_version"]) > FORMAT_VERSION:
            raise LapselabError("It is from a newer lapselab. Upgrade to read it.")
        return _checked(content, _read_draws(folder / DRAWS))
    except LapselabError as error:
        raise LapselabError(f"{path}: {error}") from None
    except (yaml.YAMLError, RecursionError, KeyError, TypeError, AttributeError) as error:
        cause = f"it lacks {error}" if isinstance(error, KeyError) else " ".join(str(error).split())
        raise LapselabError(f"{path} is damaged: {cause}.") from None


def draws_for(scenario: Scenario, population: Population | None, count: int) -> list[Values]:
    """The first draws, without the settings that the scenario has since been given other values of."""
    if not count:
        return []
    if not population:
        raise LapselabError("n_population_draws needs a population.")
    if not FEWEST_DRAWS <= count <= len(population.draws):
        raise LapselabError(
            f"n_population_draws must be at least {FEWEST_DRAWS}, and this population has "
            f"{len(population.draws)} draws."
        )
    own = population.apply(Scenario(scenario.task, MODELS[population.origin.operator]()))
    kept = [name for name in population.draws[0] if value_of(scenario, name) == value_of(own, name)]
    return [{name: draw[name] for name in kept} for draw in population.draws[:count]]


def population_folder(given: str | os.PathLike[str]) -> Path:
    path = Path(given).expanduser()
    return path.parent if path.name == DESCRIPTION else path / FOLDER if (path / FOLDER).is_dir() else path


def _checked(content: Mapping[str, Any], draws: Sequence[Values]) -> Population:
    origin = construct(Origin, content["origin"], "origin.")
    changed = {
        name: construct(Fitted, one if isinstance(one, Mapping) else {"value": one}, f"{name}.")
        for name, one in (content["changed"] or {}).items()
    }
    devices = [construct(SyntheticDevice, one, "devices.") for one in content.get("devices") or ()]
    prefixes = (PARAMETERS, SKILLS, *(f"sensors.{one.kind}." for one in devices))
    for name in (*changed, *(draws[0] if draws else ())):
        if not name.startswith(prefixes):
            raise LapselabError(f"{name} is no parameter or skill of the operator, nor one of its devices'.")
    population = Population(origin, changed, draws=draws)
    changed_part(MODELS[origin.operator](), "operator.", population.values)
    devices = [changed_part(one, f"sensors.{one.kind}.", population.values) for one in devices]
    return replace(population, devices=devices)


def _read_draws(path: Path) -> list[Values]:
    if not path.exists():
        return []
    names = [name for name in read_table(path, ["draw"]).header if "." in name]
    table = read_table(path, ["draw", *names])
    columns = {name: table.numbers(name).tolist() for name in names}
    return [dict(zip(columns, row, strict=True)) for row in zip(*columns.values(), strict=True)]


def _stated(part: Any, everything: bool = False) -> dict[str, Any]:
    """The settings that differ from their defaults, as YAML can hold them. Faults are a study's to add."""
    usual = {
        name: one.get_default(call_default_factory=True) for name, one in part.__pydantic_fields__.items()
    }
    own = {name: getattr(part, name) for name in usual if name != "faults"}
    return {
        name: list(value) if isinstance(value, tuple) else value
        for name, value in own.items()
        if everything or value != usual[name]
    }
