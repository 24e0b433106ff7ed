"""Tables and numbers in the terminal. Users' text is never read as markup."""

import os
from collections.abc import Iterable, Sequence

from rich.cells import cell_len
from rich.console import Console
from rich.table import Column, Table
from rich.text import Text

from labserver.jobs.reports.summary import Listing, Summary, cell

_UNLIMITED_WIDTH = 1000
_GAP, _READABLE_WIDTH = 2, 20


def table(headings: Sequence[str], rows: Iterable[Sequence[object]]) -> None:
    columns = (Column(Text(heading), overflow="fold") for heading in headings)
    grid = Table(*columns, box=None, pad_edge=False, show_header=any(headings))
    for row in rows:
        grid.add_row(*(Text(cell(value)) for value in row))
    _console().print(grid)


def narrow_table(
    headings: Sequence[str], rows: Sequence[Sequence[object]], cut: str, spare: Sequence[str]
) -> None:
    """Print one line a row. To fit, the `spare` columns are dropped in turn, then `cut` is cut."""
    columns = {name: [cell(row[i]) for row in rows] for i, name in enumerate(headings)}
    columns = {name: cells for name, cells in columns.items() if any(cells)}
    widths = {name: max(map(cell_len, [name, *cells])) for name, cells in columns.items()}
    console = _console()

    def room() -> int:
        return console.width - sum(widths[name] + _GAP for name in columns if name != cut)

    for name in spare:
        if room() < min(widths[cut], _READABLE_WIDTH):
            columns.pop(name, None)
    widths[cut] = max(len(cut), min(widths[cut], room()))
    shown = (Column(name, no_wrap=True, width=widths[name]) for name in columns)
    grid = Table(*shown, box=None, pad_edge=False)
    for row in zip(*columns.values(), strict=True):
        grid.add_row(*map(Text, row))
    console.print(grid)


def show(summary: Summary) -> None:
    for index, block in enumerate(summary):
        if isinstance(block, Listing):
            if index:
                print()
            table(*block)
        else:
            print(cell(block))


def _console() -> Console:
    """The console. Output to a pipe is not wrapped, unless COLUMNS gives it a width."""
    console = Console()
    if not (console.is_terminal or os.environ.get("COLUMNS")):
        console.width = _UNLIMITED_WIDTH
    return console
