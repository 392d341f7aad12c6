"""Delimited text as people and spreadsheets save it."""

import codecs
import csv
import io
import re
from collections.abc import Sequence
from dataclasses import dataclass
from pathlib import Path

import numpy as np

from lapselab.core.errors import LapselabError
from lapselab.core.flow import Array

LARGEST_BYTES = 500_000_000
LINES_BEFORE_HEADER = 50
_DELIMITERS = ",;\t|"


@dataclass(frozen=True)
class Table:
    """`cells` maps each wanted column to its text, and `lines` gives each row's line in the file."""

    path: Path
    cells: dict[str, list[str]]
    lines: list[int]

    def numbers(self, column: str) -> Array:
        """With a decimal point or a decimal comma. Commas that could separate thousands are refused."""
        cells = [cell.replace("−", "-") for cell in self.cells[column]]
        with_comma = [row for row, cell in enumerate(cells) if "," in cell]
        if with_comma and all(re.fullmatch(r"-?[1-9]\d{0,2},\d{3}", cells[row]) for row in with_comma):
            raise self.refusal(with_comma[0], column, "could hold a decimal comma or a thousands separator")
        values = np.full(len(cells), np.nan)
        for row, cell in enumerate(cells):
            if with_comma and "." in cell:
                raise self.refusal(row, column, "has a point, and the column also has commas")
            if re.fullmatch(r"[-+]?(\d+[.,]?\d*|[.,]\d+)([eE][-+]?\d{1,2})?", cell) is None:
                raise self.refusal(row, column, "is not a number")
            values[row] = float(cell.replace(",", "."))
        return values

    def words(self, column: str) -> np.typing.NDArray[np.str_]:
        if "" in self.cells[column]:
            raise self.refusal(self.cells[column].index(""), column, "is empty")
        return np.array([cell.casefold() for cell in self.cells[column]])

    def refusal(self, row: int, column: str, problem: str) -> LapselabError:
        return LapselabError(
            f"{self.path}, line {self.lines[row]}: {column} '{self.cells[column][row]}' {problem}."
        )


def read_table(path: Path, columns: Sequence[str]) -> Table:
    """Read these columns. The header is the first line that names them all, in any case and order."""
    lines = io.StringIO(_decode(path), newline=None).readlines()
    wanted = [_plain(column) for column in columns]
    for skipped, line in enumerate(lines[:LINES_BEFORE_HEADER]):
        for delimiter in _DELIMITERS:
            names = [_plain(name.replace('"', "").strip()) for name in line.split(delimiter)]
            if all(name in names for name in wanted):
                if twice := [name for name in wanted if names.count(name) > 1]:
                    raise LapselabError(f"{path} has two columns named {twice[0]}.")
                places = {column: names.index(name) for column, name in zip(columns, wanted, strict=True)}
                width = len(np.trim_zeros([bool(name) for name in names], "b"))
                return _rows(path, lines[skipped + 1 :], skipped + 1, delimiter, places, width)
    raise LapselabError(f"{path} has no header line with the columns {', '.join(columns)}.")


def _rows(
    path: Path, lines: list[str], skipped: int, delimiter: str, places: dict[str, int], width: int
) -> Table:
    table = Table(path, {column: [] for column in places}, [])
    reader = csv.reader(lines, delimiter=delimiter, skipinitialspace=True)
    try:
        for raw in reader:
            row = [cell.strip().rstrip("\x1a") for cell in raw]
            if not any(row):
                continue
            if len(row) <= max(places.values()) or any(row[width:]):
                raise csv.Error(f"{len(row)} cells under a header of {width}")
            table.lines.append(skipped + reader.line_num)
            for column, place in places.items():
                table.cells[column].append(row[place])
    except csv.Error as error:
        raise LapselabError(f"{path}, line {skipped + reader.line_num}: {error}.") from None
    if not table.lines:
        raise LapselabError(f"{path} has a header and no rows.")
    return table


def _decode(path: Path) -> str:
    if path.stat().st_size > LARGEST_BYTES:
        raise LapselabError(f"{path} is larger than the limit of {LARGEST_BYTES // 10**6} MB for a table.")
    content = path.read_bytes()
    if content.startswith((codecs.BOM_UTF16_LE, codecs.BOM_UTF16_BE)):
        return content.decode("utf-16", errors="replace")
    if b"\0" in content[:2]:
        return content.decode("utf-16-le" if content[0] else "utf-16-be", errors="replace")
    try:
        return content.decode("utf-8-sig")
    except UnicodeDecodeError:
        return content.decode("cp1252", errors="replace")


def _plain(name: str) -> str:
    return re.sub(r"[\s_-]+", "_", name.casefold())
