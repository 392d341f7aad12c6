"""Numbers of a scenario's operator and devices, under the dotted names of their settings."""

from collections.abc import Mapping, Sequence
from dataclasses import replace
from typing import Any, TypeVar

from lapselab.core.errors import LapselabError
from lapselab.core.settings import construct
from lapselab.experiments.description import arguments_of
from lapselab.operators.models import Continuous, Switching
from lapselab.sensors.synthetic import SyntheticDevice
from lapselab.sim.session import Scenario

Values = Mapping[str, float]
"""As in {"operator.parameters.alpha_hz": 9.5, "sensors.eeg.gain_db": -3.0}."""
PARAMETERS, SKILLS = "operator.parameters.", "operator.skills."
Part = TypeVar("Part")


def with_values(scenario: Scenario, values: Values) -> Scenario:
    """Values for a kind of device that the scenario lacks are passed over."""
    return replace(
        scenario,
        operator=changed_part(scenario.operator, "operator.", values),
        devices=[changed_part(one, f"sensors.{one.stream.kind}.", values) for one in scenario.devices],
    )


def changed_part(part: Part, prefix: str, values: Values) -> Part:
    own = {name: value for name, value in values.items() if name.startswith(prefix)}
    if not own:
        return part
    if not isinstance(part, Continuous | Switching | SyntheticDevice):
        raise LapselabError(f"{next(iter(own))} is a setting of our own parts, not of {type(part).__name__}.")
    arguments = arguments_of(part)
    for name, value in own.items():
        arguments = with_entry(arguments, keys_of(name)[prefix.count(".") :], value)
    return construct(type(part), arguments, prefix)


def value_of(scenario: Scenario, name: str) -> float | None:
    """None for a parameter or a skill that the operator leaves as it is, and for a device that is absent."""
    devices = {one.stream.kind: one for one in scenario.devices}
    value = entry_of({"operator": scenario.operator, "sensors": devices}, keys_of(name))
    return None if value is None else float(value)


def entry_of(node: Any, keys: Sequence[str]) -> Any:
    for key in keys:
        node = node.get(key) if isinstance(node, Mapping) else getattr(node, key, None)
    return node


def with_entry(node: Mapping[str, Any], keys: Sequence[str], value: object) -> dict[str, Any]:
    """A copy of nested settings, with one more."""
    first, *rest = keys
    return {**node, first: with_entry(node.get(first) or {}, rest, value) if rest else value}


def keys_of(name: str) -> list[str]:
    if name.startswith(SKILLS):  # A skill's name may hold a dot.
        return ["operator", "skills", *name.removeprefix(SKILLS).rsplit(".", 1)]
    return name.split(".")


def short_name(name: str) -> str:
    """For a report: alpha_hz for operator.parameters.alpha_hz."""
    return name.removeprefix(PARAMETERS).removeprefix("operator.")
