"""Digests of all that a result depends on: settings, code, model and data."""

import json
import os
import platform
from collections.abc import Iterable, Iterator, Mapping, Sequence
from functools import cache
from importlib.util import find_spec
from pathlib import Path
from typing import Any

from lapselab.cli.config import JobConfig
from lapselab.cli.store import store_file
from lapselab.core.digest import digest, sha256_of
from lapselab.experiments.description import flattened
from lapselab.experiments.population import DRAWS, population_folder
from lapselab.experiments.repetition import NEUTRAL
from lapselab.experiments.versions import versions

# What a reader may open beside the file that it was given.
COMPANIONS = (".vhdr", ".vmrk", ".ahdr", ".amrk", ".eeg", ".dat", ".fdt", ".json", ".tsv", ".gz", "tags.csv")


def of_job(config: JobConfig, recordings: Sequence[Path] = ()) -> dict[str, str]:
    """`recordings` are those that `data.path` leads to, such as the files in a study table."""
    settings, named = config.settings, dict(flattened(config.settings))
    model = list(_below(config.find_model(str(named["model"])), config)) if named.get("model") else []
    data = [Path(str(named["data.path"])).expanduser()] if named.get("data.path") else []
    # Its values are among the settings, but not its draws.
    population = [population_folder(str(named["population"])) / DRAWS] if named.get("population") else []
    classes = [json.loads(path.read_bytes()).get("class") for path in model if path.name == "model.json"]
    return {
        "settings": digest(config.command, config.names, _text(settings)),
        "code": _code(settings, classes),
        "model": _content(model),
        "data": _content([*_recorded([*data, *recordings], config), *_task_table(settings), *population]),
    }


def of_recordings(paths: Sequence[Path], config: JobConfig) -> str:
    return _content(_recorded(paths, config))


def of_part(settings: Mapping[str, Any], ignored: Sequence[str]) -> str:
    """For simulated work. A setting counts unless it is named, so a new one cannot be forgotten."""
    kept = {key: value for key, value in settings.items() if key not in ignored}
    return digest(_text(kept), _code(kept), _content(_task_table(kept)))


def _task_table(settings: Mapping[str, Any]) -> list[Path]:
    """Without its pictures, which no simulated person sees."""
    path = dict(flattened(settings)).get("task.path")
    return [Path(str(path)).expanduser()] if path else []


def _text(settings: Mapping[str, Any]) -> str:
    """Not sorted: the order of stressors can change a sum's rounding."""
    return repr({key: value for key, value in settings.items() if key not in NEUTRAL})


def _code(settings: Mapping[str, Any], classes: Sequence[object] = ()) -> str:
    named = dict(flattened(settings))
    targets = {key.removesuffix("_target_"): name for key, name in named.items() if key.endswith("_target_")}
    modules = {_top(name) for name in (*targets.values(), *classes)} - {"lapselab"}
    # A user's class may read a file that one of its settings names.
    own = tuple(prefix for prefix, name in targets.items() if _top(name) != "lapselab")
    texts = _strings([value for key, value in named.items() if key.startswith(own)])
    files = [Path(text) for text in map(os.path.expanduser, texts) if os.path.isfile(text)]  # noqa: PTH113
    return digest(_our_code(), _content([*files, *(path for name in modules for path in _sources(name))]))


def _strings(node: object) -> Iterator[str]:
    if isinstance(node, str):
        yield node
    elif isinstance(node, list | dict):
        for one in node.values() if isinstance(node, dict) else node:
            yield from _strings(one)


def _top(target: object) -> str:
    return str(target).replace(":", ".").partition(".")[0]


@cache
def _our_code() -> str:
    return digest(versions(), platform.python_version())


def _sources(module: str) -> Iterator[Path]:
    """With the code beside it, which it may import, unless it is an installed package."""
    spec = find_spec(module) if module.isidentifier() else None
    if spec is None:
        return
    places = spec.submodule_search_locations or [spec.origin or ""] * spec.has_location
    for place in map(Path, places):
        yield from place.rglob("*.py") if place.is_dir() else [place]
        if place.parent.name not in ("site-packages", "dist-packages"):
            yield from place.parent.glob("*.py")
            for folder in {path.parent for path in place.parent.glob("[!.]*/*.py")}:
                yield from folder.rglob("*.py")


def _recorded(paths: Sequence[Path], config: JobConfig) -> Iterator[Path]:
    for path in paths:
        yield from _below(path, config)
    # A link, as in a DataLad set, has its sidecars beside it and not beside its target.
    folders = {
        one.resolve() for path in paths if path.is_file() for one in (path.parent, path.resolve().parent)
    }
    for above in [list(folder.parents)[:3] for folder in folders]:
        # BIDS files inherit from the folders above them, up to the root.
        for height, folder in enumerate(above, 1):
            if (folder / "dataset_description.json").is_file():
                folders.update(above[:height])
    for folder in folders:
        yield from (path for path in folder.iterdir() if path.name.lower().endswith(COMPANIONS))


def _below(path: Path, config: JobConfig) -> Iterator[Path]:
    """Without what the sweep itself writes, which may lie among the data."""
    path, written = path.resolve(), [config.out.resolve().parent]
    if store := store_file():
        written += [store.parent / "mlruns", *store.parent.glob(f"{store.name}*")]
    if path.is_file():
        yield path
    for folder, folders, files in os.walk(path, followlinks=True):
        for names in (folders, files):
            names[:] = [name for name in names if name[0] != "." and Path(folder, name) not in written]
        yield from (Path(folder, name) for name in files)


def _content(paths: Iterable[Path]) -> str:
    states = {path: path.stat() for path in sorted(set(paths)) if path.is_file()}
    return digest(
        [
            (path.name, _hash(path, one.st_size, one.st_ctime_ns, one.st_mtime_ns))
            for path, one in states.items()
        ]
    )


@cache
def _hash(path: Path, *state: int) -> str:
    """The jobs of a sweep mostly have the same files, which are read once while their `state` lasts."""
    return sha256_of(path)
