"""A run's settings, and the checked objects that they describe."""

import pkgutil
from collections.abc import Callable, Mapping, Sequence
from dataclasses import KW_ONLY, dataclass, replace
from pathlib import Path
from typing import Annotated, Any, TypeVar

from pydantic import Field

from lapselab.core.brief import Brief
from lapselab.core.errors import LapselabError
from lapselab.core.flow import Target
from lapselab.core.protocols import Device, Estimator, LiveDevice, OperatorModel, Policy, Stressor
from lapselab.core.settings import Positive, construct, settings
from lapselab.core.text import pasteable
from lapselab.estimators.persistence import load_model
from lapselab.experiments import repetition
from lapselab.experiments.checks import check_forecasts, check_simulable, check_target
from lapselab.experiments.description import arguments_of, name_of, plain, scenario_settings, settings_of
from lapselab.experiments.named_values import PARAMETERS, entry_of, keys_of, with_entry
from lapselab.experiments.population import MODELS, Population, load_population
from lapselab.experiments.provenance import is_model
from lapselab.recordings.recording import KINDS
from lapselab.sim.session import Scenario
from lapselab.sim.tasks.task import Task

T = TypeVar("T")
MODEL_URIS = ("runs:/", "models:/")
People = Annotated[int, Field(ge=1, le=100_000)]
Seed = Annotated[int, Field(ge=0)]


@settings
class Options:
    """What every experiment on people takes."""

    seed: Seed = 0
    jobs: Annotated[int, Field(ge=1, le=1024)] | None = None
    baseline_s: Positive | None = None
    target: Target | None = None


@settings
class PeopleOptions(Options):
    """For an experiment that makes its own simulated people."""

    n_operators: People = 20


def model_folder(name: str) -> Path:
    """A model's own folder, from that or from the `out` that holds it."""
    if name.startswith(MODEL_URIS):
        raise LapselabError(f"Only the command line fetches {name} from MLflow. Name a model's folder.")
    folder = Path(name).expanduser()
    return folder / "model" if (folder / "model").is_dir() else folder


@dataclass(frozen=True)
class Config:
    """The `settings` of a run, nested as in the presets, and the `names` of the presets chosen, by group.

    `repeated_by` is the content of repeat.yaml, where that is not just the settings.
    """

    settings: Mapping[str, Any]
    names: Mapping[str, str]
    _: KW_ONLY
    repeated_by: Mapping[str, Any] | None = None
    find_model: Callable[[str], Path] = model_folder

    @staticmethod
    def describing(options: object, scenario: Scenario | None, **parts: object) -> "Config":
        """For objects that were made in Python. Each part is named after its class."""
        described, names = plain(arguments_of(options)), {key: name_of(one) for key, one in parts.items()}
        if scenario:
            described |= scenario_settings(scenario)
            names |= {"task": name_of(scenario.task), "operator": name_of(scenario.operator)}
        config = Config(described | {key: settings_of(one) for key, one in parts.items()}, names)
        estimator = parts.get("estimator")
        return (
            config.asking_for("model") if isinstance(estimator, Estimator) and is_model(estimator) else config
        )

    @property
    def repetition(self) -> Mapping[str, Any]:
        return self.repeated_by or repetition.of_settings(self.settings, self.names)

    def asking_for(self, key: str) -> "Config":
        """For a setting that was an object in Python. A repetition must be given it, and never guesses."""
        return replace(self, repeated_by={**self.repetition, key: repetition.ASKED_FOR})

    def population(self) -> Population | None:
        folder = self.settings.get("population")
        return None if folder is None else load_population(str(folder))

    def populated(self, given: Sequence[str]) -> "Config":
        """With the numbers of its `population`, except for the settings that were `given` by name.

        A paper keeps its own devices, and a real sensor is never joined by a simulated one.
        """
        if not (population := self.population()):
            return self
        own, names = dict(self.settings), dict(self.names)
        if "operator" not in given:
            names["operator"] = population.origin.operator
            own = with_entry(
                own, ["operator", "_target_"], settings_of(MODELS[names["operator"]]())["_target_"]
            )
        if "skills" not in own["operator"]:
            raise LapselabError("A population needs operator=continuous or operator=switching.")
        own_skill = any(one.startswith("task.skill") for one in given)
        for name, value in population.values.items():
            if (
                name.startswith(PARAMETERS if own_skill else "operator.")
                and entry_of(own, keys_of(name)) is None
            ):
                own = with_entry(own, keys_of(name), value)
        present = [one for one in (own.get("sensors") or {}).values() if one]
        if "sensors" not in own or "paper" in own or any("gain_sd_db" not in one for one in present):
            return replace(self, settings=own, names=names)
        for device in (
            one
            for one in population.devices
            if not {f"sensors/{one.kind}", f"sensors.{one.kind}"} & set(given)
        ):
            own = with_entry(own, ["sensors", device.kind], settings_of(device))
            names[f"sensors/{device.kind}"] = "population"
            for keys in (keys_of(one) for one in given if one.startswith(f"sensors.{device.kind}.")):
                own = with_entry(own, keys, entry_of(self.settings, keys))
        return replace(self, settings=own, names=names)

    def section(self, key: str, cls: type[T]) -> T:
        if not isinstance(self.settings[key], Mapping):
            raise LapselabError(f"This command has no choice of {key}. Set {key}.path.")
        return construct(cls, self.settings[key], key + ".")

    def part(self, key: str, *expected: type) -> Any:
        """Make the object that a group describes. It is a class of ours or of the user's."""
        node: Any = self.settings
        for name in key.split("."):
            node = node[name]
        if not isinstance(node, Mapping) or "_target_" not in node:
            cure = f"{key.replace('.', '/')}=NAME"
            if key.startswith("stressors."):
                cure = pasteable(f"stressors=[{key.partition('.')[2]}]")
            raise LapselabError(f"{key} has no _target_ class. Choose a preset with {cure}.")
        try:
            cls = pkgutil.resolve_name(node["_target_"])
        except (ImportError, AttributeError, SyntaxError, TypeError, ValueError) as error:
            raise LapselabError(f"{key}: cannot import {node['_target_']}: {error}") from None
        made = construct(cls, {name: value for name, value in node.items() if name != "_target_"}, key + ".")
        if expected == (Device,) and isinstance(made, LiveDevice):
            raise LapselabError(f"{key} is a real sensor, and only lapselab live reads those.")
        if not isinstance(made, expected):
            raise LapselabError(f"{key}: {node['_target_']} does not implement {expected[0].__name__}.")
        return made

    def scenario(self, baseline_s: float | None) -> Scenario:
        task = self.part("task", Task)
        operator = self.part("operator", OperatorModel)
        devices, proactive = self.devices(Device), self.settings.get("proactive")
        return check_simulable(Scenario(task, operator, devices, self.stressors(), baseline_s, proactive))

    def devices(self, *expected: type) -> list[Any]:
        chosen = [kind for kind in KINDS if self.settings["sensors"].get(kind)]
        return [self.part(f"sensors.{kind}", *expected) for kind in chosen]

    def stressors(self) -> list[Stressor]:
        return [self.part(f"stressors.{name}", Stressor) for name in self.settings.get("stressors") or ()]

    def estimator(self) -> Estimator:
        """The saved `model` if there is one, or else the group's."""
        if self.settings.get("model") is None:
            estimator: Estimator = self.part("estimator", Estimator)
            return estimator
        estimator = load_model(self.find_model(str(self.settings["model"])))
        check_target(estimator, self.settings["target"])
        return estimator

    def policy(self, brief: Brief, estimator: Estimator) -> Policy:
        policy: Policy = self.part("policy", Policy)
        policy.adapt(brief)
        check_forecasts(policy, estimator)
        return policy
