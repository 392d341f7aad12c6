"""The life of one job: check it, track it, do it, and write what came of it."""

import pkgutil
from collections.abc import Collection, Sequence
from contextlib import AbstractContextManager, nullcontext
from dataclasses import replace
from functools import partial
from pathlib import Path
from typing import Protocol, runtime_checkable

from lapselab.cli import fingerprint, manifest, outputs, process
from lapselab.cli.config import JobConfig
from lapselab.cli.tracking import retire_replaced, tracked
from lapselab.core.errors import LapselabError
from lapselab.experiments.parallel import pool
from lapselab.experiments.reporting.files import check_spared, staged
from lapselab.experiments.reporting.result import Result

JOBS = {
    "run": "run:job_of",
    "evaluate": "evaluate:EvaluateJob",
    "analyse": "analyse:AnalyseJob",
    "compare": "compare:CompareJob",
    "train": "train:TrainJob",
    "fit": "fit:FitJob",
    "sensitivity": "sensitivity:SensitivityJob",
    "replay": "replay:ReplayJob",
    "reproduce": "reproduce:ReproduceJob",
    "realism": "realism:job_of",
}


class Job(Protocol):
    """Its constructor takes a JobConfig, is quick, and refuses bad input."""

    def execute(self, folder: Path) -> Result:
        """Sessions and models go straight into `folder`."""


@runtime_checkable
class ReadsRecordings(Protocol):
    """A job that names the files which it reads. They count in its fingerprint, and are never replaced."""

    recordings: Sequence[Path]


@runtime_checkable
class LeavesSettingsUnused(Protocol):
    """A job that names the groups and settings which play no part in it, so that they are not tracked."""

    unused: Collection[str]


def checked(config: JobConfig) -> JobConfig:
    """Refuse a job of a sweep that cannot work, before any has started, or add its fingerprint."""
    job = None
    try:
        job = prepare(config)
    except LapselabError:
        with tracked(config):
            raise
    except (Exception, SystemExit):
        pass  # A fault in a user's class. It comes again in its own job, and stops no other.
    config = replace(config, fingerprint=_fingerprint(config, job))
    outputs.check_free(config)
    return config


def execute(config: JobConfig) -> None:
    with tracked(config) as run:
        job = prepare(config)
        if run:
            run.describe(job.unused if isinstance(job, LeavesSettingsUnused) else ())
        process.begin_work()
        with _backend(config), staged(config.out, partial(outputs.check_free, config)) as folder:
            result = _with_population_named(job.execute(folder), config)
            result.write(folder)
            if run and config.sweep:
                # What was edited since the launch may or may not have been used, so it must match nothing.
                unchanged = config.fingerprint.items() & _fingerprint(config, job).items()
                manifest.write(folder, dict(sorted(unchanged)), run.id)
        outputs.show(result.report, config.out, briefly=bool(config.sweep))
        if run:
            run.log(result, _recordings(job))
            if config.sweep:
                retire_replaced(config)


def prepare(config: JobConfig) -> Job:
    job: Job = pkgutil.resolve_name(f"lapselab.cli.commands.{JOBS[config.command]}")(config)
    check_spared(_recordings(job), config.out)
    return job


def _with_population_named(result: Result, config: JobConfig) -> Result:
    population = config.population() if "simulator_version" in result.details else None
    if not population or population.description in result.report.basis:
        return result
    return replace(
        result, report=replace(result.report, basis=f"{result.report.basis} {population.description}")
    )


def _backend(config: JobConfig) -> AbstractContextManager[None]:
    if config.settings.get("backend") == "ray":
        return pool.on_ray(config.settings["ray_address"], config.settings["jobs"])
    return nullcontext()


def _fingerprint(config: JobConfig, job: Job | None) -> dict[str, str]:
    return fingerprint.of_job(config, _recordings(job))


def _recordings(job: Job | None) -> Sequence[Path]:
    return job.recordings if isinstance(job, ReadsRecordings) else ()
