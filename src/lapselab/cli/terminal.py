"""Printing text that may come from a user's file."""

from collections.abc import Iterable, Mapping, Sequence

from lapselab.core.text import printable


def show_tables(parts: Iterable[tuple[str, Sequence[Mapping[str, str]], str]]) -> None:
    """Each table between the text before it and the text after it."""
    from rich import box
    from rich.console import Console
    from rich.table import Column, Table
    from rich.text import Text

    console = Console(highlight=False, markup=False, emoji=False)
    if not console.is_terminal:
        console.width = 110
    for before, rows, after in parts:
        columns = [Column(Text(name), overflow="fold") for name in (rows[0] if rows else ())]
        table = Table(*columns, box=box.SIMPLE_HEAD, pad_edge=False)
        for row in rows:
            table.add_row(*(Text(printable(cell)) for cell in row.values()))
        console.print(printable(before), table, printable(after), sep="\n")
