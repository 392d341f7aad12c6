"""A report for people, and its forms: a page, a notebook's cell and plain text."""

from __future__ import annotations

import base64
import re
import textwrap
from collections.abc import Mapping, Sequence
from dataclasses import dataclass
from importlib.metadata import version
from pathlib import Path
from typing import TYPE_CHECKING, Any

from lapselab.core.text import printable, without_passwords

if TYPE_CHECKING:
    from matplotlib.figure import Figure

Table = Sequence[Mapping[str, str]]
"""Rows of text, keyed by their column's heading."""
TEXT_WIDTH = 100


@dataclass(frozen=True)
class Section:
    title: str
    text: str
    figure: Figure | None = None
    table: Table = ()
    in_terminal: bool = False

    @property
    def file_name(self) -> str:
        return re.sub(r"[^a-z0-9]+", "_", self.title.lower()).strip("_")


@dataclass(frozen=True)
class Report:
    """A result in words, tables and figures, as report.html and the terminal show it.

    Parameters
    ----------
    title : str
        The page's heading.
    answer : str
        The result in a sentence or two.
    basis : str
        What the answer rests on: simulated or real people, their number and the split.
    summary : sequence of dict
        The short table: rows of text, keyed by their column's heading.
    sections : sequence
        The rest of the page. Each has a `title`, a `text`, a Matplotlib `figure` or None, and a `table`.
    """

    title: str
    answer: str
    basis: str
    summary: Table
    sections: Sequence[Section]

    def write(self, folder: Path, settings: Mapping[str, Any]) -> None:
        """report.html, which is whole by itself, and its pictures in plots/ as PNG and SVG."""
        import yaml

        pictures = {}
        (folder / "plots").mkdir()
        for section in self.sections:
            if section.figure is not None:
                _save(section.figure, path := folder / "plots" / f"{section.file_name}.png")
                pictures[section.title] = base64.b64encode(path.read_bytes()).decode()
        listed = yaml.safe_dump(dict(settings), sort_keys=False, default_flow_style=None, allow_unicode=True)
        page = self._render(
            "report.html", pictures=pictures, settings=without_passwords(listed), version=version("lapselab")
        )
        (folder / "report.html").write_text(page, encoding="utf-8")

    def as_html(self) -> str:
        """The answer, the summary and the basis, with no styles that would reach the rest of a notebook."""
        return self._render("summary.html")

    def as_text(self) -> str:
        import pandas as pd

        answer, basis = (textwrap.fill(text, TEXT_WIDTH) for text in (self.answer, self.basis))
        table = pd.DataFrame(self.summary).to_string(index=False) if self.summary else ""
        return printable("\n\n".join(filter(None, [answer, table, basis])))

    def _render(self, template: str, **values: object) -> str:
        import jinja2

        templates = jinja2.Environment(loader=jinja2.PackageLoader(__package__), autoescape=True)
        return templates.get_template(template).render(report=self, **values)


def _save(figure: Figure, png: Path) -> None:
    from matplotlib import rc_context

    figure.savefig(png, dpi=130)
    engine = figure.get_layout_engine()
    figure.set_layout_engine("none")  # The layout is done, and is half of the work.
    # Text stays editable, and the same figure gives the same bytes.
    with rc_context({"svg.fonttype": "none", "svg.hashsalt": "lapselab"}):
        figure.savefig(png.with_suffix(".svg"), metadata={"Date": None})
    figure.set_layout_engine(engine)
