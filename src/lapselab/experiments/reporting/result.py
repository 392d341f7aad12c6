"""What an experiment hands back: numbers for programs, and a report for people."""

from __future__ import annotations

import copy
import json
import math
import os
from collections.abc import Iterator, Mapping
from contextlib import contextmanager
from dataclasses import asdict, dataclass, field
from importlib.metadata import version
from pathlib import Path
from typing import TYPE_CHECKING, Any

from lapselab.core.errors import LapselabError, unknown_name
from lapselab.core.text import without_passwords
from lapselab.experiments import repetition
from lapselab.experiments.config import Config
from lapselab.experiments.ranking import Entry
from lapselab.experiments.reporting import files
from lapselab.experiments.reporting.page import Report

if TYPE_CHECKING:
    from matplotlib.figure import Figure
    from pandas import DataFrame

FORMAT_VERSION = 1


@dataclass(frozen=True, kw_only=True, eq=False, repr=False)
class Result:
    """The outcome of an experiment. Printed, or in a notebook, it shows its answer and what that rests on.

    Attributes
    ----------
    metrics : dict of str to float
        As in results.json. `NAME_low` and `NAME_high` bound a 95% interval. A metric that is not defined,
        such as the interval of one person, is left out.
    tables : dict of str to DataFrame
        The tables that `save` writes as CSV files.
    report : Report
        The answer, the short table, the basis and the sections of report.html.
    command, config
        The command that gives such a result, and the settings and names that it was made with.
    details, entry, tags, curves
        Further content of results.json, what `lapselab compare` ranks, and MLflow's tags and curves.
    """

    command: str
    config: Config
    report: Report
    metrics: Mapping[str, float]
    tables: Mapping[str, DataFrame] = field(default_factory=dict)
    details: Mapping[str, Any] = field(default_factory=dict)
    entry: Entry | None = None
    tags: Mapping[str, str] = field(default_factory=dict)
    curves: Mapping[str, Mapping[int, float]] = field(default_factory=dict)

    def __post_init__(self) -> None:
        defined = {name: float(value) for name, value in self.metrics.items() if math.isfinite(value)}
        object.__setattr__(self, "metrics", defined)

    def __repr__(self) -> str:
        return self.report.as_text()

    def _repr_html_(self) -> str:
        return self.report.as_html()

    def plot(self, title: str | None = None) -> Figure:
        """A new Matplotlib figure: the report's first, or that of the section with this title.

        It is known to pyplot, so a notebook or `plt.show()` shows it.
        """
        from matplotlib import pyplot

        figures = {one.title: one.figure for one in self.report.sections if one.figure}
        if not figures:
            raise LapselabError("This result has no plot.")
        if title is not None and title not in figures:
            raise unknown_name("plot", title, figures)
        figure = copy.deepcopy(figures[title or next(iter(figures))])
        return pyplot.figure(FigureClass=lambda *_, **__: figure)  # type: ignore[arg-type]

    def save(self, out: str | os.PathLike[str], *, overwrite: bool = False) -> None:
        """Write the files that the command would: results.json, report.html, plots and the tables.

        Results that are already in the folder `out` are replaced only with `overwrite`.
        """
        with self._saving(out, overwrite):
            pass

    def write(self, folder: Path) -> None:
        """Write into an existing folder, with no check of what it holds. `save` is the safe way."""
        for name, table in self.tables.items():
            files.write_table(table, folder / f"{name}.csv")
        content = {
            "format_version": FORMAT_VERSION,
            "lapselab_version": version("lapselab"),
            "command": self.command,
            "answer": self.report.answer,
            "basis": self.report.basis,
            "metrics": self.metrics,
            **self.details,
            **({"entry": asdict(self.entry)} if self.entry else {}),
            "choices": self.config.names,
            "settings": self.config.settings,
        }
        without_nan = json.loads(json.dumps(content), parse_constant=lambda _: None)
        text = without_passwords(json.dumps(without_nan, indent=2))
        name = files.SUMMARY_RESULTS if self.command == "sweep" else "results.json"
        (folder / name).write_text(text + "\n", encoding="utf-8")
        if self.command != "session":  # No command simulates one person.
            repetition.write(folder, self.command, self.config.repetition)
        self.report.write(folder, self.config.settings)

    @contextmanager
    def _saving(self, out: str | os.PathLike[str], overwrite: bool) -> Iterator[Path]:
        """Yields the scratch folder, for files that are to be saved with the rest."""
        folder = Path(out).expanduser()

        def check_free() -> None:
            held = [
                one for one in files.held_in(folder) if files.MADE_BY.get(one, self.command) == self.command
            ]
            if held and not overwrite:
                raise LapselabError(
                    f"{folder} already holds results ({held[0]}). Choose another out, or pass overwrite=True."
                )

        check_free()
        with files.staged(folder, check_free) as scratch:
            yield scratch
            self.write(scratch)
