"""Where the YAML presets are."""

import pkgutil
from pathlib import Path

import yaml

from lapselab.sim.tasks.task import Task

CONF = Path(__file__).parents[1] / "conf"
OWN_FOLDER = "LAPSELAB_CONFIG_DIR"
"""The variable that carries --config-dir to a job's process, where Hydra may not be running."""


def options_of(group: str, config_dir: str | None = None) -> dict[str, Path]:
    """A group's files by their names. As in Hydra, ours hide a user's of the same name."""
    folders = [Path(root, group) for root in (config_dir, CONF) if root]
    return dict(sorted({path.stem: path for one in folders for path in one.glob("*.yaml")}.items()))


def task_named(name: str) -> type[Task] | None:
    """The class behind one of our own presets."""
    file = options_of("task").get(name)
    return pkgutil.resolve_name(yaml.safe_load(file.read_bytes())["task"]["_target_"]) if file else None
