"""A folder of results: which files are ours, and how they are replaced without loss."""

import csv
import os
import shutil
from collections.abc import Callable, Iterable, Iterator
from contextlib import contextmanager
from pathlib import Path
from typing import TYPE_CHECKING, Any, TextIO

from lapselab.core.errors import LapselabError
from lapselab.core.flow import Estimate, Item
from lapselab.core.folders import UNFINISHED, draft_in, exchange
from lapselab.core.protocols import Listener

if TYPE_CHECKING:
    from pandas import DataFrame

LIVE_PREFIX = "live_"
ROWS_AT_A_TIME = 50_000
MANIFEST = ".receipt.json"
TABLES = (
    *("trials", "actions", "decisions", "estimates", "windows", "people", "statistics", "findings"),
    *("fitted_parameters", "worlds", "assumptions", "auc_curve", "physiology"),
)
SUMMARY, SUMMARY_RESULTS = "summary.csv", "summary.json"
"""A sweep has no results.json, so a script that gathers those below its folder finds only the jobs'."""
MADE_BY = {"model": "train", "population": "fit", SUMMARY: "sweep", SUMMARY_RESULTS: "sweep"}
"""What later jobs load, or a user's own script may have made, and so only another of its kind replaces."""
PRODUCTS = (
    "results.json",
    "report.html",
    "repeat.yaml",
    "plots",
    "sessions",
    *MADE_BY,
    *(f"{name}.csv" for name in TABLES),
)


def held_in(out: Path) -> list[str]:
    """The results that a folder holds. Raises LapselabError if it can take no others, even by force."""
    if any(path.exists() and not path.is_dir() for path in (out, *out.parents)):
        raise LapselabError(f"out must be a folder, and {out} is a file or lies below one.")
    if any(any((out / name).rglob(f"{LIVE_PREFIX}*.xdf")) for name in PRODUCTS if (out / name).is_dir()):
        raise LapselabError(
            f"{out} holds the recording of a live trial, which is never replaced. Choose another out."
        )
    return [name for name in PRODUCTS if (out / name).exists()]


def check_spared(inputs: Iterable[Path], out: Path) -> None:
    for path in inputs:
        if any(path.resolve().is_relative_to((out / name).resolve()) for name in PRODUCTS):
            raise LapselabError(f"Results in {out} would replace {path.name}. Choose another out.")


@contextmanager
def staged(out: Path, check_free: Callable[[], None]) -> Iterator[Path]:
    """A scratch folder whose files move into `out` at the end, so a failed job leaves old results whole.

    All old files go before a new one comes. So after a kill at any point, old and new are never mixed,
    results.json is there only with all the rest, and a manifest speaks for whatever is beside it.
    """
    names = (*PRODUCTS, MANIFEST)
    out.mkdir(parents=True, exist_ok=True)
    with draft_in(out) as draft:
        yield draft
        check_free()
        made = [name for name in names if (draft / name).exists()]
        old = [
            name for name in names if os.path.lexists(out / name) and (name in made or name not in MADE_BY)
        ]
        exchange(out, old, draft, made[::-1])


def remove_unfinished(out: Path) -> None:
    for folder in out.glob(f"{UNFINISHED}*"):
        shutil.rmtree(folder, ignore_errors=True)


def write_table(table: "DataFrame", path: Path) -> None:
    """In pieces, since guarding the cells makes a Python object of each."""
    with path.open("w", encoding="utf-8", newline="") as file:
        for first in range(0, max(len(table), 1), ROWS_AT_A_TIME):
            piece = table.iloc[first : first + ROWS_AT_A_TIME]
            safe = piece.assign(**piece.select_dtypes(exclude="number").map(_cell))
            safe.to_csv(file, index=False, header=not first, float_format="%.10g", lineterminator="\n")


def estimate_writer(file: TextIO) -> Listener:
    """Writes each estimate as it is made, so that none has to be kept."""
    writer = csv.writer(file, lineterminator="\n")
    writer.writerow(("time_s", "risk", "threshold", "alarming", "unavailable"))

    def write_row(item: Item) -> None:
        if isinstance(item, Estimate):
            known = (f"{item.risk:.10g}", f"{item.threshold:.10g}", int(item.alarming), "")
            writer.writerow(
                (
                    f"{item.time_s:.10g}",
                    *(("", "", "", _cell(item.unavailable)) if item.unavailable else known),
                )
            )

    return write_row


def _cell(value: Any) -> Any:
    """Keep text from becoming a formula in a spreadsheet."""
    return (
        f"'{value}" if isinstance(value, str) and value.lstrip().startswith(("=", "+", "-", "@")) else value
    )
