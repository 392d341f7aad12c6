"""A sweep: it skips the jobs that are finished, keeps a job's failure from the others, and sums them up.

A job is skipped if its files match out/N/.receipt.json, its run finished in the same `mlflow_experiment`, and
these are unchanged:

- The settings, apart from `out`, `overwrite`, `jobs`, `backend` and `ray_address`.
- The content of `model`, and of the recordings behind `data.path` with their sidecars.
- lapselab's code, and the versions of Python and the numerical libraries. For a user's class, also every
  Python file beside it and any file that its settings name, but not other files or libraries that it uses.

Incomplete results are made again. Any others are refused unless `overwrite=true`, which still skips finished
jobs. So are those of a job that ended after its code or data were edited in mid-sweep. Presets are read once,
before the first job. The tag `sweep` stays with `out`, and a run whose results were replaced loses it.
Resuming marks runs left RUNNING as KILLED.

Jobs run in a second process, so that a crash ends only one. Jobs of `run` with the same training settings
train once, and the controls `none` and `always` are simulated once per operator. The numbers equal those of
separate runs exactly. That shared work lies under out/.sweep until the end, and a resumed sweep deletes it
unread.

If `out` itself holds other results, the summary goes into out/summary. Another command may replace a
summary's report without `overwrite`, since running the sweep again makes it anew.
"""

import shutil
import sys
import tempfile
import traceback
from collections.abc import Callable, Iterator, Sequence
from concurrent.futures.process import BrokenProcessPool
from contextlib import ExitStack, contextmanager, suppress
from dataclasses import dataclass, replace
from functools import partial
from pathlib import Path

from filelock import FileLock, Timeout

from lapselab.cli import isolation, jobs, manifest, outputs, tracking
from lapselab.cli.config import JobConfig
from lapselab.cli.request import Request
from lapselab.core.errors import LapselabError
from lapselab.core.text import pasteable, printable, warn
from lapselab.experiments.config import Config
from lapselab.experiments.reporting.files import PRODUCTS, remove_unfinished, staged
from lapselab.experiments.reporting.result import Result
from lapselab.experiments.sweeps.jobs import JobOutcome
from lapselab.experiments.sweeps.summary import summarise

STATE = ".sweep"
SCRATCH = "scratch-"
LAUNCHES = 3
DIED = "Its process died, from a crash, a kill or a lack of memory."
KILLED = "Its process was killed."


@dataclass(frozen=True)
class Batch:
    """What a launcher carries to each job: the checked jobs that are not finished."""

    configs: Sequence[JobConfig]
    scratch: Path

    def do(self, config: JobConfig) -> None:
        """It raises nothing, since a launcher would stop at that. The outcome is left in the scratch."""
        if self.outcome(config) is not None:
            return
        try:
            failure = isolation.call(
                partial(_attempt, replace(config, scratch=self.scratch), self.scratch.parent)
            )
        except BrokenProcessPool:
            failure = DIED
        if failure:
            print(printable(f"lapselab: the job for {config.out} failed: {failure}"), file=sys.stderr)
        with suppress(OSError):  # A job on a cluster can outlive the command.
            (draft := self.scratch / f"{config.out.name}.draft").write_text(
                printable(failure), encoding="utf-8"
            )
            draft.replace(draft.with_suffix(".outcome"))

    def outcome(self, config: JobConfig) -> str | None:
        """Why the job failed: empty if it did not, and None if it has not ended."""
        path = self.scratch / f"{config.out.name}.outcome"
        return path.read_text(encoding="utf-8") if path.exists() else None


Launcher = Callable[[Batch], None]


def run(request: Request, stamp: str, launch: Launcher) -> None:
    """Every combination of the swept values."""
    configs = request.jobs()
    with Sweep(configs[0].out.parent, stamp, launch) as sweep:
        outcomes = sweep.run(configs)
        if any(one.results for one in outcomes):
            sweep.conclude(summarise(outcomes, summary_config(request, configs)))
        sweep.check(outcomes)


def summary_config(request: Request, configs: Sequence[JobConfig]) -> Config:
    """With the settings and presets that all the jobs share."""
    first = configs[0]
    settings = {
        key: own
        for key, own in first.settings.items()
        if all(one.settings.get(key) == own for one in configs)
    }
    names = {
        key: own for key, own in first.names.items() if all(one.names.get(key) == own for one in configs)
    }
    return Config({"overrides": list(request.overrides), **settings}, names, repeated_by=request.repetition)


class Sweep(ExitStack):
    """The jobs below one `root`. `stamp` is the tag of a new sweep. One that is run again keeps its own."""

    def __init__(self, root: Path, stamp: str, launch: Launcher) -> None:
        super().__init__()
        self._root, self._launch, self._state = root, launch, root.resolve() / STATE
        self._resumed = (self._state / "tag").is_file()
        self._tag = (self._state / "tag").read_text(encoding="utf-8") if self._resumed else stamp
        self._scratch: Path | None = None

    def run(self, configs: Sequence[JobConfig], n_planned: int | None = None) -> list[JobOutcome]:
        """Check all of these, and then do those that are not finished. `n_planned` counts later ones too."""
        configs = [jobs.checked(replace(config, sweep=self._tag)) for config in configs]
        is_first = self._scratch is None
        if self._scratch is None:
            self._scratch = self.enter_context(_claimed(self._state, self._tag))
            self.callback(isolation.close)
        for config in configs if self._resumed else ():
            _tidy_unless_busy(config, self._state, "KILLED", KILLED)
        batch = Batch([config for config in configs if not _is_finished(config)], self._scratch)
        if is_first:
            done = f"{len(configs) - len(batch.configs)} of {len(configs)} jobs are finished."
            print(f"Sweep {self._tag}: {f'it takes {n_planned} jobs.' if n_planned else done}", flush=True)
            if not self._resumed and self._tag in str(self._root):
                print(f"To resume it, run the same command with {self._out}", flush=True)
        if batch.configs and outputs.is_summary(place := self._summary_folder()):
            outputs.remove_summary(place)  # It would be out of date, even if all of these jobs fail.
        # When one of the joblib launcher's own workers dies, it drops every job. So it is started again.
        for _ in range(LAUNCHES if batch.configs else 0):
            with suppress(BrokenProcessPool):
                self._launch(batch)
                break
        failures = {}
        for config in (one for one in batch.configs if batch.outcome(one) != ""):
            failures[config.out] = batch.outcome(config) or DIED
            _tidy_unless_busy(config, self._state, "FAILED", failures[config.out])
        return [_outcome(config, failures.get(config.out, "")) for config in configs]

    def conclude(self, summary: Result) -> None:
        """Write and show it."""
        if (out := self._summary_folder()) != self._root:
            warn([f"{self._root} holds other results, so the sweep's summary goes into {out}."])
        with staged(out, lambda: None) as folder:
            # By this list, a later sweep tells its own pictures from any that the user has put beside them.
            plots = [one.file_name for one in summary.report.sections if one.figure]
            replace(summary, details={**summary.details, "plots": plots}).write(folder)
        print()
        outputs.show(summary.report, out)

    def check(self, outcomes: Sequence[JobOutcome]) -> None:
        """Raise LapselabError if any job failed."""
        if failures := [f"{self._root / one.name}: {one.failure}" for one in outcomes if one.failure]:
            advice = f"The same command with {self._out} tries those again."
            raise LapselabError(
                "\n".join([f"{len(failures)} of the sweep's jobs failed. {advice}", *failures])
            )

    def _summary_folder(self) -> Path:
        """Other results in the sweep's own folder are never replaced."""
        out = self._root
        while not outputs.is_summary(out) and any((out / name).exists() for name in PRODUCTS):
            out /= "summary"
        return out

    @property
    def _out(self) -> str:
        return pasteable(f"out={self._root.as_posix()}")


def _outcome(config: JobConfig, failure: str) -> JobOutcome:
    """What a failed job's folder still holds is from an earlier one."""
    return JobOutcome(
        config.out.name,
        config.swept,
        None if failure else outputs.read_results(config.out / "results.json"),
        failure,
    )


@contextmanager
def _claimed(state: Path, tag: str) -> Iterator[Path]:
    """Yields a new scratch folder. That of a killed launch is removed unread."""
    state.mkdir(parents=True, exist_ok=True)
    try:
        held = FileLock(state / "lock").acquire(blocking=False)
    except Timeout:
        raise LapselabError(f"A sweep is running in {state.parent}. Wait, or choose another out.") from None
    with held:
        (state / "draft").write_text(tag, encoding="utf-8")
        (state / "draft").replace(state / "tag")
        for old in state.glob(f"{SCRATCH}*"):
            shutil.rmtree(old, ignore_errors=True)
        with tempfile.TemporaryDirectory(prefix=SCRATCH, dir=state, ignore_cleanup_errors=True) as scratch:
            yield Path(scratch)


def _attempt(config: JobConfig, state: Path) -> str:
    """Why the job failed, if it did. A job of a killed launch may still be at work, and may finish it."""
    try:
        with _lock(config, state):
            _tidy(config, "KILLED", KILLED)
            if not _is_finished(config):
                jobs.execute(config)
    except KeyboardInterrupt:
        raise
    except BrokenProcessPool:
        return DIED
    except (LapselabError, OSError) as error:
        return str(error) or type(error).__name__
    except BaseException as error:  # A user's class may raise anything, or call sys.exit.
        traceback.print_exc()
        return f"{type(error).__name__}: {error}".splitlines()[0]
    return ""


def _is_finished(config: JobConfig) -> bool:
    stored = manifest.read(config.out)
    return (
        stored is not None
        and stored.fingerprint == config.fingerprint
        and stored.run_id in tracking.runs_of(config, "FINISHED")
        and stored.is_whole(config.out)
    )


def _lock(config: JobConfig, state: Path) -> FileLock:
    return FileLock(state / f"{config.out.name}.lock")


def _tidy(config: JobConfig, status: str, reason: str) -> None:
    """Only for the holder of the job's lock, who knows that nobody is at work on it."""
    remove_unfinished(config.out)
    tracking.end_abandoned(config, status, reason)


def _tidy_unless_busy(config: JobConfig, state: Path, status: str, reason: str) -> None:
    with suppress(Timeout), _lock(config, state).acquire(blocking=False):
        _tidy(config, status, reason)
