"""repeat.yaml: the configuration from which one command makes a result again."""

import re
from collections.abc import Mapping, Sequence
from pathlib import Path
from typing import Any

import yaml

from lapselab.core.text import without_passwords
from lapselab.experiments.overrides import root_of, without_interpolation

FILE = "repeat.yaml"
FORMAT_VERSION = 1
NEUTRAL = ("out", "overwrite", "jobs", "backend", "ray_address", "mlflow_experiment")
"""Where and how a job is run. No result depends on these."""
ASKED_FOR = "???"
"""Hydra's mark of a value that the command must give, here for an object that no file holds."""


def of_settings(settings: Mapping[str, Any], names: Mapping[str, str]) -> dict[str, Any]:
    """Every value as it was, so that later edits of presets and experiment files change nothing."""
    return {"choices": dict(names)} | {
        key: _literal(value) for key, value in settings.items() if key not in NEUTRAL
    }


def of_overrides(overrides: Sequence[str], swept: bool = False) -> dict[str, Any]:
    """The command's own words, for a sweep or a design, which choose among the presets more than once."""
    pairs = [one.partition("=")[::2] for one in overrides]
    params = {key: _literal(value) for key, value in pairs if root_of(key) not in (*NEUTRAL, "hydra")}
    return {"hydra": {"mode": "MULTIRUN" if swept else "RUN", "sweeper": {"params": params}}}


def write(folder: Path, command: str, content: Mapping[str, Any]) -> None:
    whole = {"format_version": FORMAT_VERSION, "command": command, **content}
    heading = f"# In the same working folder: lapselab {whole['command']} --config-name THIS_FILE\n"
    text = yaml.dump(whole, Dumper=_Dumper, sort_keys=False, allow_unicode=True, width=10_000)
    (folder / FILE).write_text(heading + without_passwords(text), encoding="utf-8")


class _Dumper(yaml.SafeDumper):  # type: ignore[misc]
    """It also quotes text such as 1e3, which Hydra's reader would take for a number."""


_Dumper.add_implicit_resolver("tag:yaml.org,2002:float", re.compile(r"[-+]?[\d._]+[eE][-+]?\d+$"), None)


def _literal(value: Any) -> Any:
    if isinstance(value, Mapping):
        return {key: _literal(one) for key, one in value.items()}
    if isinstance(value, list):
        return [_literal(one) for one in value]
    return without_interpolation(value) if isinstance(value, str) else value
