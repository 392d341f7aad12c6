"""A command's flags, and its help, which offers only what that command takes."""

import argparse
import pkgutil
import re
import textwrap
from collections.abc import Iterator, Sequence
from contextlib import suppress
from importlib.metadata import version
from importlib.util import find_spec
from pathlib import Path
from typing import NoReturn

import yaml

from lapselab.core.errors import LapselabError
from lapselab.estimators.trained import Trained
from lapselab.experiments.composition.composer import Composer, unresolved
from lapselab.experiments.composition.files import read_config
from lapselab.experiments.data.simulated import Simulated
from lapselab.experiments.presets import CONF, options_of
from lapselab.sensors.synthetic import SyntheticDevice
from lapselab.sim.tasks.monitor import Monitor

WIDTH = 100
INFO = ("all", "config", "defaults", "defaults-tree", "plugins", "searchpath")
WITHOUT_TRAINING = ("live", "replay")
"""These commands take an estimator that learns only as a `model`."""


class _Parser(argparse.ArgumentParser):
    def error(self, message: str) -> NoReturn:
        raise LapselabError(f"{message}. See {self.prog} --help.")


def parser_of(command: str) -> argparse.ArgumentParser:
    """Hydra's flags, under Hydra's names."""
    parser = _Parser(f"lapselab {command}", usage="%(prog)s [FLAG ...] [NAME=VALUE ...]", add_help=False)
    add, hidden = parser.add_argument, argparse.SUPPRESS
    add("overrides", nargs="*", help=hidden)
    add("-h", "--help", "--hydra-help", action="store_true", help="show this, after any other settings")
    sweeps = "sweep over values that are separated by commas"
    add("-m", "--multirun", action="store_true", help=hidden if command == "live" else sweeps)
    add("-cd", "--config-dir", metavar="DIR", help="a folder of your own presets, experiments and classes")
    add("-cp", "--config-path", dest="config_dir", help=hidden)
    add("-cn", "--config-name", metavar="FILE", help="your own configuration, or a result's repeat.yaml")
    add("-c", "--cfg", choices=("job", "hydra", "all"), help="show the configuration, and run nothing")
    add("--resolve", action="store_true", help="with --cfg, fill in the interpolations")
    add("-p", "--package", metavar="GROUP", help="with --cfg, show only this part")
    add(
        "-i",
        "--info",
        nargs="?",
        const="all",
        choices=INFO,
        metavar="TOPIC",
        help="show how Hydra composed it",
    )
    add("-r", "--run", action="store_true", help=hidden)
    add("--version", action="version", version=f"lapselab {version('lapselab')}", help=hidden)
    return parser


def help_text(composer: Composer, overrides: Sequence[str]) -> str:
    composed = composer.compose(overrides)
    groups = [key for key in composed.hydra.runtime.choices if not re.search("@|^hydra/|^experiment$", key)]
    groups += ["stressors"] * ("operator" in groups)
    choices = [f"{group}: {', '.join(offered(composer, group))}" for group in sorted(groups)]
    if composer.command != "live":
        launchers = ["basic", "joblib"]
        launchers += ["submitit_local", "submitit_slurm"] * bool(find_spec("submitit"))
        choices.append(f"hydra/launcher (with -m): {', '.join(launchers)}")
    parts = {
        "Experiments, as experiment=NAME": list(_experiments(composer)),
        "Groups, as GROUP=OPTION": choices,
    }
    blocks = [parser_of(composer.command).format_help().rstrip()]
    for title, lines in parts.items():
        wrapped = (
            textwrap.fill(one, WIDTH, initial_indent="  ", subsequent_indent="      ") for one in lines
        )
        blocks += ["\n".join([f"{title}:", *wrapped])] * bool(lines)
    listed = yaml.safe_dump(unresolved(composed), sort_keys=False, default_flow_style=None)
    return "\n\n".join([*blocks, f"Settings:\n{textwrap.indent(_explained(listed, composer.command), '  ')}"])


def offered(composer: Composer, group: str) -> list[str]:
    """A group's options, without those of ours that the command would refuse. A user's are all offered."""
    options = options_of(group, composer.config_dir)
    return [
        name for name, path in options.items() if CONF not in path.parents or _takes(composer.command, path)
    ]


def _takes(command: str, preset: Path) -> bool:
    group = preset.relative_to(CONF).parts[0]
    contents = (read_config(path).content for path in _with_its_bases(preset))
    target = next(filter(None, (one.get(group, one).get("_target_") for one in contents)), None)
    if group == "sensors":
        simulated = target == f"{SyntheticDevice.__module__}.SyntheticDevice"
        return command == "live" or simulated or preset.stem in ("none", "synthetic")
    if group not in ("task", "data", "estimator") or not target:
        return True
    cls = pkgutil.resolve_name(target)
    if group == "estimator":
        learns = issubclass(cls, Trained)
        return learns if command == "train" else not (learns and command in WITHOUT_TRAINING)
    return command in WITHOUT_TRAINING or not (cls is Monitor or (cls is Simulated and command == "fit"))


def _with_its_bases(preset: Path) -> Iterator[Path]:
    """The file, and then those that its defaults name."""
    yield preset
    for name in read_config(preset).bases:
        path = name.partition("@")[0]
        yield from _with_its_bases(
            (CONF if path.startswith("/") else preset.parent) / f"{path.lstrip('/')}.yaml"
        )


def _experiments(composer: Composer) -> Iterator[str]:
    for name, path in options_of("experiment", composer.config_dir).items():
        with suppress(LapselabError):  # A broken file is named when it is chosen.
            if (file := read_config(path)).command in (None, composer.command):
                yield f"{name}: {file.question}" if file.question else name


def _explained(settings: str, command: str) -> str:
    """With the comments that the presets have on the settings outside the groups."""
    texts = "".join(path.read_text("utf-8") for path in [*_with_its_bases(CONF / f"{command}.yaml")][::-1])
    comments = dict(re.findall(r"^(\w+): .*?(  # .*)$", texts, re.MULTILINE))
    return re.sub(r"(?m)^(\w+): .+$", lambda line: line[0] + comments.get(line[1], ""), settings).rstrip()
