"""A command's settings, from its presets and a user's files and overrides."""

import os
import re
import sys
from collections import defaultdict
from collections.abc import Callable, Iterator, Sequence
from contextlib import contextmanager
from dataclasses import dataclass, replace
from functools import cached_property
from pathlib import Path
from typing import Any, cast

import hydra
from hydra.core.config_store import ConfigStore
from hydra.core.global_hydra import GlobalHydra
from hydra.errors import HydraException
from omegaconf import DictConfig, OmegaConf

from lapselab.core.errors import LapselabError
from lapselab.experiments import repetition
from lapselab.experiments.composition.files import ConfigFile, read_config
from lapselab.experiments.composition.mistakes import plain_errors, unknown_setting
from lapselab.experiments.config import Config, model_folder
from lapselab.experiments.overrides import in_quotes, key_of
from lapselab.experiments.presets import CONF, options_of

HYDRA_VERSION = "1.3"
TEXT_KEYS = (
    *("out", "model", "design", "participant", "population", "mlflow_experiment", "register"),
    *("data.path", "data.person", "policy.path", "task.path"),
)
STORED = "lapselab_read_"
"""How the names begin under which Hydra is given the files that were read here."""
NO_LOGS = [{"override hydra/job_logging": "none"}, {"override hydra/hydra_logging": "none"}]


@dataclass(frozen=True)
class Composer:
    """One command's presets, with those in `config_dir`. A `file` takes the place of the command's own."""

    command: str
    config_dir: str | None = None
    file: ConfigFile | None = None
    find_model: Callable[[str], Path] = model_folder

    def config(self, overrides: Sequence[str]) -> Config:
        return self.resolved(self.compose(overrides))

    def compose(self, overrides: Sequence[str]) -> DictConfig:
        """The command's settings, with Hydra's own under `hydra`."""
        for override in overrides:
            if removed := re.fullmatch(r"~(?!stressors\b)(\w+)(=.*)?", override):
                raise LapselabError(f"{removed[1]} cannot be removed; give it a value instead.")
        own = [f"hydra.searchpath=[{in_quotes(f'file://{self.config_dir}')}]"] * bool(self.config_dir)
        with plain_errors(self.config_dir):
            name, given = self.for_hydra(overrides)
            try:
                with _own_hydra():
                    return hydra.compose(name, [*own, *given], return_hydra_config=True)
            except HydraException as error:
                unknown = re.match(r"Could not override '([^']+)'", str(error))
                others = [one for one in overrides if not unknown or key_of(one) != unknown[1]]
                if not unknown or len(others) == len(overrides):
                    raise
        if self.file and self.file.choices is not None and options_of(unknown[1], self.config_dir):
            raise LapselabError(
                f"{self.file.path.name} has its own {unknown[1]}. Change values, not presets."
            )
        raise unknown_setting(unknown[1], unresolved(self.compose(others)), self.config_dir)

    def resolved(self, composed: DictConfig) -> Config:
        with plain_errors():
            own = _without_hydra(composed)
            OmegaConf.set_cache(own, self._resolver_cache)
            settings = cast(dict[str, Any], OmegaConf.to_container(own, resolve=True, throw_on_missing=True))
            self._resolver_cache.update(OmegaConf.get_cache(own))
        names, files = _choices_of(composed), list(filter(None, [self.file]))
        if self.file and self.file.choices is not None:
            names = {**self._fallback.names, **self.file.choices}
        elif experiment := self.experiment_file(names.get("experiment")):
            files.append(experiment)
        given = [*map(key_of, composed.hydra.overrides.task), *(key for one in files for key in one.keys_set)]
        return Config(settings, names, find_model=self.find_model).populated(given)

    def for_hydra(self, overrides: Sequence[str]) -> tuple[str, list[str]]:
        """The name of the primary config and the overrides, after giving Hydra any files that they name."""
        given = [self._experiment(one) if key_of(one) == "experiment" else one for one in overrides]
        if not self.file:
            return self.command, given
        self.file.check_command(self.command)
        content = dict(self.file.content)
        if self.file.choices is not None:
            content = {**self._fallback.settings, **content, "defaults": ["output", "_self_", *NO_LOGS]}
        elif not self.file.bases:
            content["defaults"] = [self.command, *content.get("defaults", ())]
        if "_self_" not in content["defaults"]:
            content["defaults"] = [*content["defaults"], "_self_"]
        ConfigStore.instance().store(STORED, content)
        return STORED, given

    def experiment_file(self, name: object) -> ConfigFile | None:
        path = options_of("experiment", self.config_dir).get(str(name).removeprefix(STORED))
        return read_config(path) if path else None

    @cached_property
    def _resolver_cache(self) -> dict[str, Any]:
        """All jobs of a sweep get the same ${now:...}."""
        return defaultdict(dict)

    @cached_property
    def _fallback(self) -> Config:
        """What a repeat.yaml may lack: settings that are newer, and a scenario that played no part."""
        assert self.file
        usual = replace(self, file=None).compose([])
        settings, has_parts = unresolved(usual), "operator" in self.file.content
        kept = {
            key: value
            for key, value in settings.items()
            if key != "out" and not (has_parts and isinstance(value, dict) and key != "tuning")
        }
        return Config(kept, {} if has_parts else _choices_of(usual))

    def _experiment(self, override: str) -> str:
        """Hydra's habit is +experiment. It reads only UTF-8, and only without a byte order mark."""
        name = override.partition("=")[2]
        if not (file := self.experiment_file(name)):
            return override.lstrip("+")
        file.check_command(self.command)
        text = file.path.read_bytes().decode(errors="replace")
        if re.match(r"(\s*#.*\n)*\s*#\s*@package", text) and not re.search("[\ufffd\xa0]", text):
            return f"experiment={name}"
        ConfigStore.instance().store(STORED + name, dict(file.content), "experiment", "_global_")
        return f"experiment={STORED}{name}"


@contextmanager
def _own_hydra() -> Iterator[None]:
    """Hydra has one instance in a process, which may be the caller's own."""
    theirs, their_version = GlobalHydra.instance().hydra, hydra.version.getbase()
    GlobalHydra.instance().clear()
    try:
        with hydra.initialize_config_dir(str(CONF), "lapselab", HYDRA_VERSION):
            yield
    finally:
        GlobalHydra.instance().hydra = theirs
        hydra.version.VersionBase.instance().version_base = their_version


def unresolved(composed: DictConfig) -> dict[str, Any]:
    """The command's own settings, with their interpolations as they were written."""
    return cast(dict[str, Any], OmegaConf.to_container(_without_hydra(composed)))


def _without_hydra(composed: DictConfig) -> DictConfig:
    return OmegaConf.masked_copy(composed, [str(key) for key in composed if key != "hydra"])


def _choices_of(composed: DictConfig) -> dict[str, str]:
    names = {key: one for key, one in composed.hydra.runtime.choices.items() if not key.startswith("hydra/")}
    experiment = names.pop("experiment", None)
    return names | ({"experiment": str(experiment).removeprefix(STORED)} if experiment else {})


def quoted(override: str, swept: bool = False) -> str:
    """Let a path or a code hold spaces, brackets and accents, which mean other things in Hydra's grammar."""
    key, _, value = override.partition("=")
    if key == "data.unit":
        return re.sub("[µμ]", "u", override).replace("Ω", "Ohm")
    if key.startswith("data.columns."):  # Its keys are the user's to choose.
        return f"++{override}"
    if key not in TEXT_KEYS or value in ("", "null"):
        return override
    if key == "participant":
        value = re.sub(r"(?<!\\)\$\{", r"\\${", value)  # A code is never an interpolation.
    if re.fullmatch(r"(['\"]).*\1", value):
        return f"{key}={value}"
    paths = re.split(", *", value) if swept and key not in repetition.NEUTRAL else [value]
    return f"{key}=" + ",".join(map(in_quotes, paths))


def make_importable(folder: str | os.PathLike[str]) -> str:
    """A user's classes sit beside their YAML files. Returns the folder's absolute path."""
    if not Path(folder).is_dir():
        raise LapselabError(f"The folder {folder} does not exist.")
    if (own := str(Path(folder).resolve())) not in sys.path:
        sys.path.append(own)
    return own
