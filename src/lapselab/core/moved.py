"""The module paths of earlier releases, which users' scripts, YAML files and saved models may name."""

import sys
from collections.abc import Callable, Sequence
from importlib import import_module
from importlib.abc import Loader, MetaPathFinder
from importlib.machinery import ModuleSpec
from types import ModuleType
from typing import Any

# Each old module, and the modules that hold its names now. All are below `lapselab`.
MOVED = {
    "estimators.autonomic": ("estimators.features.autonomic",),
    "estimators.classifiers": ("estimators.classifiers.base",),
    "estimators.features": ("estimators.features.base",),
    "estimators.mixture": ("estimators.classifiers.mixture",),
    "estimators.networks": ("estimators.classifiers.networks",),
    "estimators.selection": ("estimators.classifiers.selection",),
    "estimators.store": ("estimators.persistence",),
    "experiments.cli": ("cli.main",),
    "experiments.data": ("experiments.data.base", "experiments.data.simulated"),
    "experiments.intervals": ("experiments.stats",),
    "experiments.parallel": ("experiments.parallel.pool",),
    "experiments.recorded_data": ("experiments.data.recorded",),
    "experiments.sessions": ("experiments.data.sessions",),
    "recordings.bids_export": ("recordings.bids_export.dataset",),
    "recordings.cohort": ("recordings.datasets.cohort",),
    "recordings.eegmat": ("recordings.datasets.eegmat",),
    "recordings.formats.channel_types": ("recordings.formats.mne_raw",),
    "recordings.interpretation": ("recordings.standardise",),
    "recordings.labels": ("recordings.datasets.labels",),
    "recordings.listing": ("recordings.datasets.index",),
    "recordings.reading": ("recordings.read",),
    "recordings.session_file": ("recordings.session.reader",),
    "recordings.table": ("recordings.formats.delimited.table",),
    "recordings.tape": ("recordings.replay_source",),
    "recordings.thinkgear": ("recordings.formats.thinkgear",),
    "recordings.xdf": ("recordings.session.writer",),
    "sim.aids": ("sim.assistance",),
    "sim.checks": ("sim.estimator_checks",),
    "sim.tape_player": ("sim.replay",),
}


def forwarding(module: str) -> Callable[[str], Any]:
    """A module's `__getattr__` that looks a name up where it has moved to."""

    def look_up(name: str) -> Any:
        if not name.startswith("_"):
            for place in MOVED[module.removeprefix("lapselab.")]:
                if name in vars(found := import_module(f"lapselab.{place}")):
                    return getattr(found, name)
        raise AttributeError(f"module {module!r} has no attribute {name!r}")

    return look_up


class _Finder(MetaPathFinder, Loader):
    def find_spec(
        self, fullname: str, path: Sequence[str] | None, target: ModuleType | None = None
    ) -> ModuleSpec | None:
        package, _, below = fullname.partition(".")
        return ModuleSpec(fullname, self) if package == "lapselab" and below in MOVED else None

    def exec_module(self, module: ModuleType) -> None:
        vars(module)["__getattr__"] = forwarding(module.__name__)


def install() -> None:
    """Make the old paths importable. A path that is now a package calls `forwarding` itself."""
    sys.meta_path.append(_Finder())
