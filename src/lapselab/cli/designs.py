"""A design file on the command line: its shared settings count as if they had been typed first."""

from collections.abc import Sequence
from pathlib import Path

from lapselab.cli.registry import find_model
from lapselab.core.errors import LapselabError
from lapselab.experiments.composition.composer import Composer
from lapselab.experiments.designs.design import Design, composed
from lapselab.experiments.designs.file import (
    OF_THE_COMMAND,
    OF_THE_ROOM,
    DesignFile,
    Setting,
    merged,
    read_design,
)
from lapselab.experiments.overrides import root_of

_OF_A_STUDY = (
    "controls",
    "curve",
    "curve_setting",
    "n_training_operators",
    "n_population_draws",
    "physiology",
    "save_sessions",
)


def with_design(
    command: str, path: str, overrides: Sequence[str], config_dir: str | None, swept: bool
) -> list[str]:
    """The command's settings. A faulty design is refused here, where its lines are known."""
    if swept and "," in path:
        raise LapselabError("A sweep takes one design. Sweep its settings, or run each design by itself.")
    file = read_design(Path(path).expanduser())
    for setting in (one for one in map(Setting, overrides) if one.root in _OF_A_STUDY):
        raise LapselabError(f"{setting.key} is for a study. In a design, the other arms are the controls.")
    _composed(command, file, [] if swept else overrides, config_dir)
    shared = [
        one
        for one in file.settings
        if command == "live" or one.root not in (*OF_THE_ROOM, "simulated_answers")
    ]
    return [one.text for one in merged(shared, map(Setting, overrides))]


def design_of(command: str, path: str, overrides: Sequence[str], config_dir: str | None) -> Design:
    return _composed(command, read_design(Path(path).expanduser()), overrides, config_dir)


def _composed(command: str, file: DesignFile, overrides: Sequence[str], config_dir: str | None) -> Design:
    given = [one for one in overrides if root_of(one) not in OF_THE_COMMAND]
    return composed(
        file, given, Composer("live", config_dir, find_model=find_model), simulated=command == "run"
    )
