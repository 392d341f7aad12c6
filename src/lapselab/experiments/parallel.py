"""Independent pieces of work on several cores, with a progress bar."""

from collections.abc import Callable, Iterator, Sequence
from contextlib import contextmanager
from typing import TypeVar

import joblib
from rich.console import Console
from rich.progress import MofNCompleteColumn, Progress
from threadpoolctl import threadpool_limits

In = TypeVar("In")
Out = TypeVar("Out")


@contextmanager
def progress_bar(description: str) -> Iterator[Callable[[int, int], None]]:
    """Yields a function of the steps done and the steps in all. The bar shows only on a terminal."""
    console = Console(stderr=True)
    columns = *Progress.get_default_columns(), MofNCompleteColumn()
    with Progress(*columns, console=console, transient=True, disable=not console.is_terminal) as progress:
        bar = progress.add_task(description, total=None)
        yield lambda done, total: progress.update(bar, completed=done, total=total)


def map_in_order(
    work: Callable[[In], Out], items: Sequence[In], jobs: int | None, description: str
) -> list[Out]:
    """`jobs=None` uses every core. Each piece gets one thread, so results do not depend on `jobs`."""
    workers = max(1, min(jobs or joblib.cpu_count(), len(items)))
    results: list[Out] = []
    with progress_bar(description) as progress, threadpool_limits(1):
        progress(0, len(items))
        with joblib.parallel_config("loky", inner_max_num_threads=1):
            for result in joblib.Parallel(workers, return_as="generator")(map(joblib.delayed(work), items)):
                results.append(result)
                progress(len(results), len(items))
    return results
