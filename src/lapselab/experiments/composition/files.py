"""A user's own configuration: an experiment file, a file for --config-name, or a repeat.yaml."""

import re
from collections.abc import Mapping
from dataclasses import dataclass
from pathlib import Path
from typing import Any

from omegaconf import OmegaConf
from omegaconf.errors import OmegaConfBaseException
from yaml import YAMLError

from lapselab.core.errors import LapselabError
from lapselab.experiments import repetition
from lapselab.experiments.description import flattened
from lapselab.recordings.formats.delimited.decoding import Text
from lapselab.recordings.recording import KINDS

LARGEST_BYTES = 1_000_000
ABOUT_THE_FILE = ("format_version", "command", "choices", "config_dir")


@dataclass(frozen=True)
class ConfigFile:
    """`content` is for Hydra. `command` and `question` come from a comment `# lapselab COMMAND: QUESTION`.

    A repeat.yaml names its `command` and any `config_dir` itself. With `choices`, it holds every setting.
    """

    path: Path
    content: Mapping[str, Any]
    command: str | None
    question: str
    choices: Mapping[str, str] | None
    config_dir: str | None

    @property
    def keys_set(self) -> list[str]:
        """The groups that it chooses and the settings that it gives, as on the command line."""
        groups = [key for one in self.content.get("defaults", ()) if isinstance(one, dict) for key in one]
        if self.choices is not None:
            groups += ["operator", *(f"sensors/{kind}" for kind in KINDS)]
        settings = {key: value for key, value in self.content.items() if key not in ("defaults", "hydra")}
        return [key.removeprefix("override ").lstrip("/") for key in groups] + list(dict(flattened(settings)))

    @property
    def bases(self) -> list[str]:
        """The other files that its defaults name, besides its choices among the presets."""
        return [one for one in self.content.get("defaults", ()) if isinstance(one, str) and one != "_self_"]

    def check_command(self, command: str) -> None:
        if self.command not in (None, command):
            raise LapselabError(f"{self.path.name} is for lapselab {self.command}, not {command}.")


def find_config(name: str, config_dir: str | None) -> ConfigFile:
    """As in Hydra, the name may lack its .yaml. It may also be a path, or a folder of results."""
    places = [Path(root, Path(name).expanduser()) for root in (config_dir, ".") if root]
    for path in (one for place in places for one in (place, Path(f"{place}.yaml"), place / repetition.FILE)):
        if path.is_file():
            return read_config(path)
    raise LapselabError(f"There is no file {name}, here or in a folder that --config-dir names.")


def read_config(path: Path) -> ConfigFile:
    if (file := Text(path)).size_bytes > LARGEST_BYTES:
        raise LapselabError(f"{path} is too large for a configuration.")
    # Text that was copied from a page may have no-break spaces.
    if not (text := "".join(file.blocks(LARGEST_BYTES)).replace("\xa0", " ")).strip():
        raise LapselabError(f"{path} is empty.")
    try:
        content: Any = OmegaConf.to_container(OmegaConf.create(text))
    except (YAMLError, OmegaConfBaseException, AssertionError, RecursionError) as error:
        mark, problem = getattr(error, "problem_mark", None), getattr(error, "problem", "it is not YAML")
        raise LapselabError(f"{path}, line {mark.line + 1 if mark else 1}: {problem}.") from None
    if not isinstance(content, dict) or not isinstance(content.get("defaults", []), list):
        raise LapselabError(f"{path} must give settings as NAME: VALUE, and any defaults as a list.")
    version, command, choices, config_dir = (content.pop(key, None) for key in ABOUT_THE_FILE)
    if version not in (None, *range(1, repetition.FORMAT_VERSION + 1)):
        raise LapselabError(f"{path} has format version {version}. Upgrade lapselab.")
    said = re.search(r"^# lapselab (\w+): (.*)", text, re.MULTILINE)
    return ConfigFile(
        path, content, command or (said and said[1]), said[2] if said else "", choices, config_dir
    )
