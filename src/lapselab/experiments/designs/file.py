"""A design file: shared settings, the arms, and perhaps a calibration."""

import re
from collections.abc import Iterable, Mapping, Sequence
from dataclasses import dataclass
from pathlib import Path
from typing import NamedTuple

import yaml

from lapselab.core.errors import LapselabError
from lapselab.core.text import listed
from lapselab.experiments.composition.composer import quoted
from lapselab.experiments.overrides import holds_several, key_of, root_of
from lapselab.recordings.formats.delimited.decoding import Text

CALIBRATION = "calibration"
MOST_ARMS, LARGEST_BYTES = 8, 100_000
OF_THE_ROOM = ("sensors", "markers", "host", "port", "outlets", "autostart", "upload_signals")
"""Settings of a live visit that all its sessions share, and that may change from one day to the next."""
OF_THE_COMMAND = (
    "out",
    "overwrite",
    "design",
    "participant",
    "hydra",
    "next_trials",
    "n_operators",
    "n_power_operators",
    "jobs",
    "backend",
    "ray_address",
    "mlflow_experiment",
)
_OF_THE_VISIT = (*OF_THE_ROOM, "seed", "simulated_answers")
_KEYS = ("settings", "arms", CALIBRATION)
_LISTS = (
    'Write a list of settings, as in [policy=timer, "stressors=[noise,anxiety]"], with quotes around brackets'
)


class Setting(NamedTuple):
    """As on the command line, with its line in the design, or 0 if it is not from there."""

    text: str
    line: int = 0

    @property
    def key(self) -> str:
        return key_of(self.text)

    @property
    def root(self) -> str:
        return root_of(self.text)


@dataclass(frozen=True)
class DesignFile:
    """`sessions` has the arms in order, after any calibration. `lines` says where each begins."""

    path: Path
    settings: Sequence[Setting]
    sessions: Mapping[str, Sequence[Setting]]
    lines: Mapping[str, int]

    def settings_of(self, name: str, given: Sequence[str] = ()) -> list[Setting]:
        """The shared settings, changed by those `given` to the command, and then by the session's own."""
        return merged(merged(self.settings, map(Setting, given)), self.sessions[name])

    def refusal(self, line: int, problem: object) -> LapselabError:
        return LapselabError(f"{self.path}, line {line}: {problem}")


def merged(earlier: Iterable[Setting], later: Iterable[Setting]) -> list[Setting]:
    """Another choice of a group, such as another task or other sensors, also drops that group's settings."""
    kept, later = list(earlier), list(later)
    for new in later:
        replaces = new.key == "sensors" or any(one.key == new.key for one in kept)
        other_choice = replaces and all(one.text != new.text for one in kept)
        below = (new.key.replace("/", ".") + ".", new.key + "/")
        kept = [
            one for one in kept if one.key != new.key and not (other_choice and one.key.startswith(below))
        ]
    return kept + later


def read_design(path: Path) -> DesignFile:
    if not path.is_file():
        raise LapselabError(f"The design {path} does not exist.")
    if (text := Text(path)).size_bytes > LARGEST_BYTES:
        raise LapselabError(f"{path} is too large for a design, which only lists settings.")
    design = DesignFile(path, (), {}, {})
    try:
        root = yaml.compose("".join(text.blocks(LARGEST_BYTES)), yaml.SafeLoader)
    except (yaml.YAMLError, RecursionError) as error:
        mark, problem = getattr(error, "problem_mark", None), getattr(error, "problem", "it is not YAML")
        raise design.refusal(mark.line + 1 if mark else 1, f"{problem}. {_LISTS}.") from None
    parts = _entries(design, root, "A design has settings, arms and perhaps a calibration")
    for name in (name for name in parts if name not in _KEYS):
        raise design.refusal(_line(parts[name][0]), f"'{name}' is none of {', '.join(_KEYS)}.")
    arms = (
        _entries(design, parts["arms"][1], "arms gives each a name and its settings")
        if "arms" in parts
        else {}
    )
    if not 1 <= len(arms) <= MOST_ARMS:
        line = _line(parts["arms"][0]) if "arms" in parts else 1
        raise design.refusal(
            line, f"A design needs 1 to {MOST_ARMS} arms, as in arms: {{sham: [policy=timer]}}."
        )
    for name, (key, _) in arms.items():
        if not re.fullmatch(r"\w[\w -]{0,39}", name) or name.casefold() == CALIBRATION:
            raise design.refusal(
                _line(key), "An arm's name has up to 40 letters and digits, and is not calibration."
            )
    nodes = ({CALIBRATION: parts[CALIBRATION]} if CALIBRATION in parts else {}) | arms
    sessions = {name: _settings(design, node, _OF_THE_VISIT) for name, (_, node) in nodes.items()}
    for setting in (one for one in sessions.get(CALIBRATION, ()) if one.root in ("policy", "randomise")):
        raise design.refusal(setting.line, "A calibration has no policy: it shows the person without help.")
    shared = _settings(design, parts["settings"][1], ()) if "settings" in parts else []
    return DesignFile(path, shared, sessions, {name: _line(key) for name, (key, _) in nodes.items()})


def _line(node: yaml.Node | None) -> int:
    return int(node.start_mark.line) + 1 if node else 1


def _entries(
    design: DesignFile, node: yaml.Node | None, wanted: str
) -> dict[str, tuple[yaml.Node, yaml.Node]]:
    """YAML itself would let the second of two equal names replace the first."""
    if not isinstance(node, yaml.MappingNode):
        raise design.refusal(_line(node), f"{wanted}, each as NAME: [...].")
    entries: dict[str, tuple[yaml.Node, yaml.Node]] = {}
    for key, value in node.value:
        if not isinstance(key, yaml.ScalarNode) or key.value.casefold() in map(str.casefold, entries):
            raise design.refusal(
                _line(key), f"The name is not new, or is no plain word. So far: {listed(list(entries))}."
            )
        entries[key.value] = key, value
    return entries


def _settings(design: DesignFile, node: yaml.Node, shared_only: Sequence[str]) -> list[Setting]:
    if not isinstance(node, yaml.SequenceNode):
        raise design.refusal(_line(node), f"{_LISTS}. For a plain control, write [policy=none].")
    found: list[Setting] = []
    for item in node.value:
        if not isinstance(item, yaml.ScalarNode) or not re.match(r"[+~]*[\w./@]+=", item.value):
            raise design.refusal(_line(item), f"A setting is NAME=VALUE. {_LISTS}.")
        if holds_several(item.value):
            raise design.refusal(_line(item), "This holds several settings. Put a comma between them.")
        setting = Setting(quoted(item.value), _line(item))
        if setting.root == "experiment":
            raise design.refusal(setting.line, "A design lists its own settings, and takes no experiment.")
        if setting.root in OF_THE_COMMAND:
            raise design.refusal(setting.line, f"{setting.key} belongs on the command line.")
        if setting.root in shared_only:
            raise design.refusal(
                setting.line, f"{setting.key} holds for the whole visit. Put it under settings."
            )
        if any(one.key == setting.key for one in found):
            raise design.refusal(setting.line, f"{setting.key} is set twice.")
        found.append(setting)
    return found
