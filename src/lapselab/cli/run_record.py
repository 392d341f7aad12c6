"""What MLflow is told about a job: its name, the settings that applied, and its data set.

A run's name starts with what was swept. Its parameters are the settings that applied, and its data set has a
digest of the recordings' content or of what defines the simulated people. Its curves are `training_loss` and
`validation_loss` by step, numbered for further members of an ensemble, and from `live` and `replay` the
`risk` by second, thinned to 8,000 points. Its tags are:

- `sweep`, shared by the jobs of one sweep, and `job`, the job's folder.
- `group`, shared by runs that met the same data in the same way. Only these are ranked together.
- `tuning`, on a tuning's trials. They have no `group`.
- `failure`, with the reason. A live trial that breaks off still logs its report.
- `command`, `version` and `format_version`, which is 2.
"""

from collections.abc import Collection, Sequence
from pathlib import Path
from typing import Any, NamedTuple

from lapselab.cli import fingerprint
from lapselab.cli.config import JobConfig
from lapselab.core.digest import digest
from lapselab.experiments.description import flattened
from lapselab.experiments.overrides import root_of
from lapselab.experiments.sweeps.jobs import short_names
from lapselab.sim.version import SIMULATOR_VERSION

SIMULATION = ("task", "operator", "stressors", "sensors", "population", "proactive", "n_operators")
ONLY_WITH = {
    "next_trials": "randomise",
    "n_power_operators": "design",
    "n_population_draws": "population",
}
CONTEXTS = {"train": "training", "fit": "training", "evaluate": "evaluation"}


class DataRecord(NamedTuple):
    """Runs on the same data have the same `digest`. `source` is a path, or empty for simulated people."""

    name: str
    digest: str
    source: str
    context: str


def run_name(config: JobConfig) -> str:
    """MLflow's table cuts names short, so what tells runs apart comes first."""
    names = dict(config.names) | ({"estimator": "model"} if config.settings.get("model") else {})
    source = "task" if names.get("data", "simulated") == "simulated" else "data"
    groups = sorted(names.keys() & {"paper", "design"}) or ["policy", "estimator", source]
    seed = config.settings.get("seed")  # A replay may take its file's.
    usual = {group: names.get(group) for group in groups} | {"seed": seed is not None and f"seed={seed}"}
    short = short_names(list(config.swept))
    swept = [str(one) if key in groups else f"{short[key]}={one}" for key, one in config.swept.items()]
    role = [] if config.sweep is None or config.out.name.isdigit() else [config.out.name]
    return " ".join(
        [*role, *swept, *(one for key, one in usual.items() if one and key not in short), config.command]
    )


def applied_settings(config: JobConfig, unused: Collection[str]) -> dict[str, Any]:
    """By their dotted names, and the presets' too. The `unused` groups and settings are left out."""
    given = config.settings
    idle = {*unused, *(key for key, needed in ONLY_WITH.items() if not given.get(needed, True))}
    idle |= {"estimator"} if given.get("model") else set()
    idle -= {"next_trials"} if given.get("design") else set()  # Any of its arms may randomise.
    return {
        key: value
        for key, value in (dict(flattened(given)) | dict(config.names)).items()
        if value is not None and root_of(key) not in idle
    }


def data_record(config: JobConfig, recordings: Sequence[Path]) -> DataRecord:
    """`recordings` are the files that the job reads, where it knows them."""
    given, names, context = config.settings, config.names, CONTEXTS.get(config.command, config.command)
    if config.command == "live":
        files = fingerprint.of_recordings([config.out / "sessions"], config)
        return DataRecord(f"participant {given['participant']}", files, str(config.out.resolve()), context)
    if "data" in given and names.get("data") != "simulated":
        path = Path(str(given["data"]["path"])).expanduser().resolve() if given["data"].get("path") else None
        name = path.name if path and names.get("data", "recordings") == "recordings" else names["data"]
        files = fingerprint.of_recordings([path, *recordings], config) if path else digest(given["data"])
        return DataRecord(name, files, str(path or given["data"].get("url", name)), context)
    # Training, evaluation and studies each draw other people.
    people = {key: given.get(key) for key in (*SIMULATION, "data", "design", "paper", "seed", "baseline_s")}
    name = f"simulated {names.get('paper') or names.get('design') or names.get('task')}"
    return DataRecord(name, digest(SIMULATOR_VERSION, config.command, people), "", context)
