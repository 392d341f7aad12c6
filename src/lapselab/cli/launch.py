"""Hands a command to Hydra, once every job of it has been checked."""

import argparse
import os
import secrets
import sys
import time
from collections.abc import Callable, Iterator, Sequence
from concurrent.futures.process import BrokenProcessPool
from contextlib import contextmanager
from dataclasses import replace
from functools import partial
from typing import Any
from unittest import mock

import hydra
from hydra.core.hydra_config import HydraConfig
from omegaconf import DictConfig

from lapselab.cli import jobs, outputs, store, sweep, tuning, usage
from lapselab.cli.config import JobConfig
from lapselab.cli.registry import find_model
from lapselab.cli.request import Request
from lapselab.core.errors import LapselabError
from lapselab.core.text import printable
from lapselab.experiments.composition.composer import HYDRA_VERSION, Composer, make_importable, quoted
from lapselab.experiments.composition.files import find_config
from lapselab.experiments.composition.mistakes import plain_errors
from lapselab.experiments.presets import CONF, OWN_FOLDER

JOB = "job_of_the_sweep"
"""The one setting that Hydra sweeps over. Each of its values names a job that is already composed."""


def launch(command: str, arguments: Sequence[str]) -> None:
    given = usage.parser_of(command).parse_intermixed_args(arguments)
    composer = _composer(command, given.config_dir, given.config_name)
    if given.help:
        print(usage.help_text(composer, list(map(quoted, given.overrides))))
        return
    # A launcher's processes inherit these, on a cluster too.
    os.environ["LAPSELAB_STAMP"] = stamp = f"{time.strftime('%Y-%m-%d_%H-%M-%S')}_{secrets.token_hex(2)}"
    store.fix_in_environment()
    request = Request.of(composer, given.overrides, given.multirun)
    if given.cfg or given.info:
        _show(request, given)
    elif request.swept:
        (tuning.run if request.tunes else sweep.run)(request, stamp, partial(_launch_jobs, composer))
    else:
        _run_one(composer, request.job(None, {}))


def _composer(command: str, config_dir: str | None, config_name: str | None) -> Composer:
    file = find_config(config_name, config_dir) if config_name else None
    if folder := config_dir or (file and file.config_dir):
        # A launcher's processes and Ray's workers must find a user's classes too.
        os.environ[OWN_FOLDER] = folder = make_importable(folder)
        os.environ["PYTHONPATH"] = os.pathsep.join(filter(None, [os.environ.get("PYTHONPATH"), folder]))
    return Composer(command, folder or None, file, find_model)


def _show(request: Request, given: argparse.Namespace) -> None:
    """A sweep is shown without its swept settings."""
    flags = [f"--cfg={given.cfg}"] if given.cfg else [f"--info={given.info}"]
    flags += ["--resolve"] * (given.resolve and bool(given.cfg)) + [f"--package={given.package}"] * bool(
        given.package
    )
    fixed = [one for one in request.overrides if one.partition("=")[0] not in request.sweeps]
    request.composer.compose(fixed)  # For its plain refusals.
    _start_hydra(request.composer, flags, fixed, lambda _: None)


def _run_one(composer: Composer, config: JobConfig) -> None:
    execute = jobs.execute
    if config.command == "live":
        from lapselab.cli.commands import live

        execute = live.execute
    if not (config.command == "live" and config.settings["design"]):  # All participants share that folder.
        outputs.check_free(config)  # The job checks the rest as it starts.

    def job(_: DictConfig) -> None:
        try:
            execute(config)
        except (LapselabError, OSError) as error:
            sys.exit(printable(f"lapselab: {error}"))  # Past Hydra, which would add a line of its own.

    _start_hydra(composer, [], config.overrides, job)


def _launch_jobs(composer: Composer, batch: sweep.Batch) -> None:
    def job(settings: DictConfig) -> None:
        config = batch.configs[settings[JOB]]
        if config.settings.get("jobs", 1) is None:
            config = replace(
                config, settings={**config.settings, "jobs": cores_of_a_job(HydraConfig.get().launcher)}
            )
        batch.do(config)

    first, each = batch.configs[0], f"+{JOB}=range({len(batch.configs)})"
    os.environ["LAPSELAB_SWEEP_DIR"] = str(first.out.parent)
    try:
        _start_hydra(
            composer,
            ["-m"],
            [*first.overrides, each, "hydra.mode=MULTIRUN", "hydra.sweeper.params=null"],
            job,
        )
    except (BrokenProcessPool, LapselabError):
        raise
    except (RuntimeError, ValueError) as error:  # The launcher's own, such as a job that SLURM ended.
        raise LapselabError(
            f"The launcher stopped: {str(error).strip().partition(chr(10))[0]}\n"
            "Jobs that were submitted carry on. Run the sweep again, with the same out, to finish the rest."
        ) from None
    finally:
        (first.out.parent / "multirun.yaml").unlink(missing_ok=True)  # It would show one job as the sweep.


def cores_of_a_job(launcher: Any) -> int | None:
    if launcher._target_.endswith(".BasicLauncher"):
        return None
    if launcher._target_.endswith(".SlurmLauncher") and "SLURM_CPUS_PER_TASK" in os.environ:
        return int(os.environ["SLURM_CPUS_PER_TASK"])
    return int(launcher.get("cpus_per_task") or 1)  # Otherwise the launcher already fills the cores.


def _start_hydra(
    composer: Composer, flags: Sequence[str], overrides: Sequence[str], job: Callable[[DictConfig], None]
) -> None:
    name, overrides = composer.for_hydra(overrides)
    folder = [f"--config-dir={composer.config_dir}"] * bool(composer.config_dir)
    # With this set, Hydra lets errors through instead of printing its own traceback.
    os.environ["HYDRA_FULL_ERROR"] = "1"
    sys.argv = [f"lapselab {composer.command}", *flags, *folder, *overrides]
    with plain_errors(composer.config_dir), _with_plain_help():
        hydra.main(version_base=HYDRA_VERSION, config_path=str(CONF), config_name=name)(job)()


@contextmanager
def _with_plain_help() -> Iterator[None]:
    """Hydra 1.3 gives argparse an object as one option's help, which Python 3.14 refuses."""
    add_argument = argparse.ArgumentParser.add_argument

    def with_text(parser: argparse.ArgumentParser, *names: str, **options: Any) -> argparse.Action:
        if not isinstance(options.get("help"), str | None):
            options["help"] = "Install or uninstall shell completion"
        return add_argument(parser, *names, **options)

    with mock.patch.object(argparse.ArgumentParser, "add_argument", with_text):
        yield
