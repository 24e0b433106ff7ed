"""Rows -> the columns of one table, each under its heading.

The reader of each kind of data says what its headers and its rows of data look like. Titles,
headers, rows of units and the options that choose among them are dealt with here, once.
"""

import math
import re
from collections.abc import Callable, Iterator
from typing import NamedTuple

from labserver.readers.columns import (
    Cell,
    Column,
    counts_rows,
    with_complex_joined,
    without,
    without_unit,
)
from labserver.readers.reading import Reading
from labserver.readers.rows import Row
from labserver.readers.text import listed, quoted

_WORD = re.compile(r"[^\s,;]++(?: [(\[][^\d()\[\]]++[)\]])?")
"""A heading between any separators, with its unit."""


class Layout(NamedTuple):
    is_data: Callable[[Row], bool]
    """Recognises a row of data, even a faulty one, which must not be taken for a title."""
    is_header: Callable[[list[str]], bool]
    starts_with_header: Callable[[list[Row]], bool] = lambda body: False
    """Recognises a header of numbers, which only the rows below it can tell from data."""


class _Block(NamedTuple):
    """Rows of data with no title between them, and the lines above them."""

    head: list[Row]
    body: list[Row]

    def __str__(self) -> str:
        size = f"{len(self.body)} x {len(self.body[0].cells)} from line {self.body[0].line}"
        return f"{size}, {quoted(self.head[-1].text)}" if self.head else size


def read_table(rows: list[Row], layout: Layout, reading: Reading) -> list[Column]:
    """The columns that the options leave. There is at least one, and all are equally long."""
    *blocks, foot = _blocks(rows, layout, reading)
    if not blocks:
        raise ValueError("found no rows of numbers")
    head, body = reading.block(blocks, "say which table of numbers is meant")
    around = [*reversed(head), *(foot.head if len(blocks) == 1 else ())]
    has_header = reading.option("header", True, False)
    header, headings = _header(around, body, layout) if has_header is None else (None, [])
    if has_header is None and not _has_all(headings, names := reading.names("columns")):
        # The nearest line that fits the columns may be a row of units, below their headings.
        named = (row for row in head if _has_all(row.cells, names))
        header, headings = next(((row, row.cells) for row in named), (header, headings))
    if len(body) > 1 and (layout.starts_with_header(body) if has_header is None else has_header):
        header, headings, body = body[0], body[0].cells, body[1:]
    for row in around:
        if row is not header and _is_stray(row, body, layout):
            raise ValueError(f"line {row.line} is no title and no row of data: {_advice(row)}")
    data_lines = {row.line for block in blocks for row in block.body}
    remarks = (row for row in rows if row.is_comment or row.line not in data_lines)
    reading.remarks += ("# " * row.is_comment + row.text for row in remarks if row is not header)
    if header and headings == header.cells:  # The last heading may be an empty cell.
        headings = headings + [""] * (min(header.span, len(body[0].cells)) - len(headings))
    below = [row for row in head if header and row.line > header.line and not row.is_comment]
    columns = with_complex_joined(_chosen(_columns(headings, below, body), reading))
    if header:
        reading.found.append(f"header on line {header.line}: {listed(filter(None, headings))}")
    return columns


def _has_all(headings: list[str], names: list[str]) -> bool:
    """Whether these headings have each column that is not named by its number."""
    known = {*headings, *map(without_unit, headings)}
    return all(name.isdigit() or name in known for name in names)


def _advice(row: Row) -> str:
    return f"{quoted(row.text)}. If it is a remark, start it with #"


def _blocks(rows: list[Row], layout: Layout, reading: Reading) -> list[_Block]:
    """Split the rows into tables. The last block has no body: it holds the lines below them all."""
    blocks = [_Block([], [])]
    for row in rows:
        head, body = blocks[-1]
        if body and row.numbers[0] is None and reading.skips(row.cells[0]):
            reading.found.append(f"line {row.line} left out")
        elif not row.is_comment and layout.is_data(row):
            body.append(row)
        elif not body:
            head.append(row)
        elif not row.is_comment or (
            known_headings(row, body[0], layout) and all(row.text != each.text for each in head)
        ):
            blocks.append(_Block([row], []))
    return [*blocks, _Block([], [])] if blocks[-1].body else blocks


def _header(around: list[Row], body: list[Row], layout: Layout) -> tuple[Row | None, list[str]]:
    """The nearest line with headings that the layout knows; else one that only fits the columns."""
    around = sorted(around, key=lambda row: row.is_comment)
    for row in around:
        if headings := known_headings(row, body[0], layout):
            return row, headings
    for row in around:
        if row.line < body[0].line and row.text[-1] not in ":=":
            for cells in _splits(row):
                if _fits(cells, body, is_bare=not (row.is_comment or row.number_count)):
                    return row, cells
    return None, []


def _fits(cells: list[str], body: list[Row], *, is_bare: bool) -> bool:
    """Whether unknown words could be the headings.

    `is_bare` means a line with no number and no #.
    """
    width = len(body[0].cells)
    is_unlike = width > 2 or not any(row.cells[-1].isdigit() for row in body)  # Not a Pauli matrix.
    has_index = is_unlike and counts_rows([row.cells[0] for row in body])
    if is_bare and (len(cells) == width or (has_index and len(cells) == width - 1)):
        return True
    # Headings such as gg, ge, eg and ee are all alike, as the words of a title are not.
    shapes = {tuple(map(str.isalpha, cell)) for cell in cells[1 - width :]}
    return len(cells) in (width - 1, width) and len(shapes) == 1 and width > 3


def known_headings(row: Row, first: Row, layout: Layout) -> list[str]:
    """The headings on a line, if they are the layout's and could stand over the row `first`."""
    fewest, most = max(2, first.number_count - 1), first.span if row.is_comment else math.inf
    splits = [c for c in _splits(row) if fewest <= len(c) <= most and layout.is_header(c)]
    # A printed DataFrame has only spaces above its index, and may have one inside a heading.
    expected = len(first.cells) - (row.indent >= first.indent + len(first.cells[0]))
    return min(splits, key=lambda cells: abs(len(cells) - expected), default=[])


def _splits(row: Row) -> Iterator[list[str]]:
    """The ways to split a line into headings: by any separator, and after words like `columns:`."""
    bare = re.sub(r"^[\w ]++[:=] *+", "", row.text)
    if row.is_comment or row.delimiter == " " or len(row.cells) == 1 or bare != row.text:
        yield from (_WORD.findall(bare), re.split(r"\s*+[,;\t]\s*+| {2,}", bare))
    yield row.cells


def _is_stray(row: Row, body: list[Row], layout: Layout) -> bool:
    is_in_columns = row.delimiter != " " and len(row.cells) == len(body[0].cells)
    has_numbers = row.number_count > 0 and not row.is_comment
    is_header = len(row.cells) <= body[0].span and layout.is_header(row.cells)
    return has_numbers and (is_in_columns or is_header)


def _columns(headings: list[str], below: list[Row], body: list[Row]) -> list[Column]:
    widest = max(body, key=lambda row: len(row.cells))
    width = max(len(widest.cells), len(headings))
    for row in body:
        if {"...", ".."} & set(row.cells):
            raise ValueError(f"line {row.line} was shortened with '...', so numbers are missing")
        if row.span < width:
            other = f"line {widest.line}" if len(widest.cells) == width else "the header"
            raise ValueError(
                f"{other} has {width} cells, but line {row.line} has {row.span}: {_advice(row)}"
            )
    # pandas and R put nothing above the rows' names, or put their name on a line of its own.
    headings = [""] * (width - len(headings)) + headings
    units = dict(enumerate(below[-1].cells)) if below else {}
    if len(units) == 1:
        headings[0] = headings[0] or units[0]
        units = {}
    columns = []
    for index, heading in enumerate(headings):
        cells = [Cell("".join(row.cells[index : index + 1]), row.line, index + 1) for row in body]
        columns.append(Column(heading, cells, units.get(index, "")))
    is_headed = any(headings)
    return [c for c in columns if c.heading or any(c.texts) or not is_headed]


def _chosen(columns: list[Column], reading: Reading) -> list[Column]:
    """The columns that the options keep.

    An option names a column by heading, or by number from 1.
    """
    by_name = {str(column.cells[0].column): column for column in columns}
    by_name |= {name: c for c in columns for name in (c.name, c.heading) if name}
    for name in set(picked := reading.names("columns")) - by_name.keys():
        raise ValueError(f"it has no column {quoted(name)}; it has {listed(columns)}")
    skipped = [column for name, column in by_name.items() if reading.skips(name)]
    if not (kept := without([by_name[name] for name in picked] or columns, skipped)):
        raise ValueError("every column is skipped")
    if left := without(columns, kept):
        reading.found.append(f"columns left out: {listed(left)}")
    return kept
