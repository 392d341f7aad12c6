"""Independent pieces of work on several cores or on Ray, with a progress bar."""

import os
import re
from collections.abc import Callable, Iterator, Sequence
from contextlib import contextmanager
from contextvars import ContextVar
from functools import partial
from pathlib import Path
from typing import TYPE_CHECKING, TypeVar

import joblib
from rich.console import Console
from rich.progress import MofNCompleteColumn, Progress
from threadpoolctl import threadpool_limits

from lapselab.core.errors import LapselabError
from lapselab.core.text import warn

if TYPE_CHECKING:
    from lapselab.experiments.parallel.ray_backend import Pieces

In = TypeVar("In")
Out = TypeVar("Out")
_ray: ContextVar["Pieces | None"] = ContextVar("ray", default=None)
_nested = ContextVar("nested", default=False)


def check_ray_address(address: str | None) -> None:
    found = re.fullmatch(r"[^\s/]+:([0-9]{1,5})", str(address))
    if address is not None and not (found and 0 < int(found[1]) < 2**16):
        raise LapselabError("ray_address must be HOST:PORT, as given to ray start --address.")


@contextmanager
def on_ray(ray_address: str | None = None, jobs: int | None = None) -> Iterator[None]:
    """A context in which studies, evaluations and trainings run on Ray, as with `backend=ray`.

    Parameters
    ----------
    ray_address : str or None
        A cluster's HOST:PORT. None starts Ray on this machine, for the length of the context.
    jobs : int or None
        The cores for a Ray on this machine; None takes all.

    Notes
    -----
    **On a cluster,** run on a node. Another machine can join with `ray start --address=head:6379
    --num-cpus=0`, and `ray://` addresses are refused. Ray's token comes from RAY_AUTH_TOKEN or
    ~/.ray/auth_token. Each node needs the same lapselab, to the line, and the same mne, numba, numpy, pandas,
    pyriemann, pyro-ppl, scikit-learn, scipy, simpy and torch. A worker with others stops the job. The piece
    of a dead worker is run again, up to three times.

    `jobs` is the most pieces at a time, each on one CPU. None fills the cluster, but means 1 under a parallel
    Hydra launcher. No disk is shared: sessions come back to your machine, which writes the results and fits
    the model of a study. The `.py` files of --config-dir are sent and no others, so read any data file in
    your class's constructor, and install what you import on every node.

    **The private instance** listens on loopback only, behind a fresh token, with no dashboard. It runs in a
    scratch home folder, with usage reports and Ray's questions to cloud metadata addresses off. That rests on
    Ray's internals, so the extra holds Ray to one version. It stops with the job, also on Ctrl-C or SIGTERM.
    After SIGKILL its last processes take a minute to go, and a folder `lapselab-*` stays among the temporary
    files.
    """
    from lapselab.experiments.parallel.ray_connection import connected

    check_ray_address(ray_address)
    with connected(ray_address, jobs):
        from lapselab.experiments.parallel.ray_backend import Pieces

        token = _ray.set(Pieces())
        try:
            yield
        finally:
            _ray.reset(token)


@contextmanager
def as_one_piece() -> Iterator[None]:
    """For a piece of work that has pieces of its own. They run in its process, with no progress bar."""
    token = _nested.set(True)
    try:
        yield
    finally:
        _nested.reset(token)


@contextmanager
def progress_bar(description: str) -> Iterator[Callable[[int, int], None]]:
    """Yields a function of the steps done and the steps in all. The bar shows only on a terminal."""
    console = Console(stderr=True)
    columns = *Progress.get_default_columns(), MofNCompleteColumn()
    with Progress(*columns, console=console, transient=True, disable=not console.is_terminal) as progress:
        bar = progress.add_task(description, total=None)
        yield lambda done, total: progress.update(bar, completed=done, total=total)


def map_in_order(
    work: Callable[[In], Out],
    items: Sequence[In],
    jobs: int | None,
    description: str,
    writes_to: Path | None = None,
) -> list[Out]:
    """`jobs=None` uses every core. Each piece gets one thread, so results do not depend on `jobs`.

    A piece may run on another machine, so it touches no files, except to make new ones in `writes_to`.
    """
    if _nested.get():
        return [work(item) for item in items]
    if (ray := _ray.get()) and ray.can_send(work, items):
        finished = ray.finished(work, items, jobs, writes_to)
    else:
        if ray:
            warn([f"{description} reads recordings, so it runs on this machine, without Ray."])
        finished = _on_this_machine(work, items, jobs)
    results: dict[int, Out] = {}
    with progress_bar(description) as progress, threadpool_limits(1):
        progress(0, len(items))
        for number, result in finished:
            results[number] = result
            progress(len(results), len(items))
    return [results[number] for number in range(len(items))]


def _on_this_machine(
    work: Callable[[In], Out], items: Sequence[In], jobs: int | None
) -> Iterator[tuple[int, Out]]:
    workers = max(1, min(jobs or joblib.cpu_count(), len(items)))
    piece = joblib.delayed(partial(_in_folder, Path.cwd(), work) if workers > 1 else work)
    with joblib.parallel_config("loky", inner_max_num_threads=1):
        yield from enumerate(joblib.Parallel(workers, return_as="generator")(map(piece, items)))


def _in_folder(folder: Path, work: Callable[[In], Out], item: In) -> Out:
    """Workers are reused, and would look for a relative path where the caller was when they started."""
    os.chdir(folder)
    return work(item)
