"""The life of one job: check it, track it, do it, and write what came of it."""

import pkgutil
import sys
from pathlib import Path
from typing import Protocol

from lapselab.core.errors import LapselabError
from lapselab.experiments import outputs
from lapselab.experiments.config import Config
from lapselab.experiments.results import Results
from lapselab.experiments.tracking import tracked

JOBS = {
    "run": "study:Study",
    "evaluate": "evaluation.command:Evaluation",
    "compare": "compare:Comparison",
    "train": "train:Training",
    "replay": "replay:ReplayJob",
    "reproduce": "papers.command:Reproduction",
    "realism": "realism.command:Realism",
}


class Job(Protocol):
    """Its constructor takes a Config, is quick, and refuses bad input."""

    def execute(self, folder: Path) -> Results:
        """Sessions and models go straight into `folder`."""


def check(config: Config) -> None:
    """Refuse a job that cannot work, before any job of its sweep has started. The refusal is tracked."""
    outputs.check_free(config.out, config.settings["overwrite"] is True)
    if not config.sweep:  # A single job checks itself as it starts.
        return
    try:
        _prepare(config)
    except LapselabError:
        with tracked(config):
            raise


def execute(config: Config) -> None:
    if config.command == "live":
        from lapselab.experiments import live_trial

        live_trial.execute(config)
        return
    try:
        with tracked(config) as run:
            job = _prepare(config)
            with outputs.staged(config.out, config.settings["overwrite"] is True) as folder:
                results = job.execute(folder)
                outputs.write(results, config, folder)
            outputs.show(results, config.out)
            if run:
                run.log(results, config.out)
    except (LapselabError, OSError) as error:
        if not config.sweep:
            raise
        # Hydra goes on with the other jobs, and reports only the first failure.
        print(f"lapselab: the job for {config.out} failed: {error}", file=sys.stderr)
        raise LapselabError("Not every job of the sweep finished. The reasons are above.") from None


def _prepare(config: Config) -> Job:
    job: Job = pkgutil.resolve_name(f"lapselab.experiments.{JOBS[config.command]}")(config)
    return job
