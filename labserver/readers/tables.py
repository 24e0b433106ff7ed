"""Text in rows and columns, whatever separates the cells and marks the decimals."""

import csv
import re
from collections.abc import Iterator
from contextlib import contextmanager
from itertools import islice
from typing import NamedTuple

from labserver.readers.numbers import as_number
from labserver.readers.text import plain, quoted, without_comments

MAX_CHARACTERS = 4 * 2**20
_DELIMITERS = ("\t", ";", ",", "|", " ")
_SAMPLE_LINES, _SAMPLE_CHARACTERS = 100, 1000
_DECLARED = re.compile(r'\A"?sep=(.)"?$', re.MULTILINE)
GROUPED = re.compile(r"[+-]?[1-9]\d{0,2}[.,]\d{3}")
"""A number whose mark may be grouping thousands."""
_SPACED_IMAGINARY = re.compile(r"(?<=[\d.]) ++([+-]) ++(?=[\d.]++(?:[eE][+-]?\d++)?[ij]\b)")
_DAMAGED_NUMBER = re.compile(r"[-+.(\ufffd\s]*+(?:\d|#|(?:nan|inf|n/?a|null|none)$)", re.IGNORECASE)


class Row(NamedTuple):
    line: int
    cells: list[str]
    """Trimmed, and with decimal commas turned into points."""
    numbers: list[complex | None]
    """For each cell, its value if it has one."""

    @property
    def is_numeric(self) -> bool:
        return None not in self.numbers

    @property
    def is_prose(self) -> bool:
        """A title or a header, as against a row of data with a fault in it."""
        words = self.numbers.count(None)
        return 2 * words > len(self.cells) and not _DAMAGED_NUMBER.match(self.cells[0])

    def only(self, columns: list[int]) -> "Row":
        cells = [self.cells[column] if column < len(self.cells) else "" for column in columns]
        return _row(self.line, cells)

    def value(self, column: int) -> complex:
        cell = self.cells[column] if column < len(self.cells) else ""
        if not cell or (value := self.numbers[column]) is None:
            got = quoted(cell) if cell else "an empty cell"
            raise ValueError(f"line {self.line}, column {column + 1}: expected a number, got {got}")
        return value

    def values(self, start: int = 0) -> list[complex]:
        """The cells from `start` on, which must all be numbers."""
        return [self.value(column) for column in range(start, len(self.cells))]


class Table(NamedTuple):
    rows: list[Row]
    """Without blank rows and comments, empty columns on the left or empty cells on the right."""
    delimiter: str


@contextmanager
def at_line(row: Row) -> Iterator[None]:
    try:
        yield
    except ValueError as error:
        raise ValueError(f"line {row.line}: {error}") from error


def check_length(text: str) -> None:
    if len(text) > MAX_CHARACTERS:
        raise ValueError(f"more than {MAX_CHARACTERS:,} characters; save an array as .npy")


def read_table(text: str) -> Table:
    check_length(text)
    text = _SPACED_IMAGINARY.sub(r"\1", without_comments(plain(text)))
    declared = _DECLARED.match(text)
    numbered = enumerate(_DECLARED.sub("", text).split("\n"), start=1)
    lines = {number: line for number, line in numbered if line.strip()}
    sample = [line[:_SAMPLE_CHARACTERS] for line in islice(lines.values(), _SAMPLE_LINES)]
    delimiter = declared[1] if declared and declared[1] in _DELIMITERS else _delimiter(sample)
    rows = {number: cells for number, line in lines.items() if (cells := _split(line, delimiter))}
    margin = min(
        (next(i for i, cell in enumerate(row) if cell) for row in rows.values()), default=0
    )
    _check_decimal_mark(rows, delimiter)
    return Table([_row(line, cells[margin:]) for line, cells in rows.items()], delimiter)


def _split(line: str, delimiter: str) -> list[str]:
    if delimiter == " ":
        line = " ".join(line.split())
    try:
        cells = next(csv.reader([line], delimiter=delimiter, skipinitialspace=True))
    except csv.Error:
        cells = [line]
    cells = [cell.strip() for cell in cells]
    while cells and not cells[-1]:
        cells.pop()
    return cells


def _value(cell: str) -> complex | None:
    return as_number(cell.replace(",", "."))


def _row(line: int, cells: list[str]) -> Row:
    numbers = [_value(cell) for cell in cells]
    pairs = zip(cells, numbers, strict=True)
    return Row(line, [c if n is None else c.replace(",", ".") for c, n in pairs], numbers)


def _delimiter(lines: list[str]) -> str:
    """The one that frees the most digits into cells that are numbers."""

    def digits_freed(delimiter: str) -> int:
        rows = (_split(line, delimiter) for line in lines if delimiter in line.strip(" "))
        numbers = (cell for row in rows for cell in row if _value(cell) is not None)
        return sum(character.isdigit() for cell in numbers for character in cell)

    scores = {delimiter: digits_freed(delimiter) for delimiter in _DELIMITERS}
    return max(scores, key=scores.__getitem__) if any(scores.values()) else " "


def _check_decimal_mark(rows: dict[int, list[str]], delimiter: str) -> None:
    """Refuse a table in which a comma or a point might be grouping thousands."""

    def marked(mark: str) -> list[tuple[int, str]]:
        cells = ((line, cell) for line, row in rows.items() for cell in row if mark in cell)
        return [(line, cell) for line, cell in cells if _value(cell) is not None]

    commas = marked(",")
    if commas and (points := marked(".")):
        raise ValueError(
            f"line {commas[0][0]} has {quoted(commas[0][1])} and line {points[0][0]} has "
            f"{quoted(points[0][1])}; use one decimal mark, and no thousands separator"
        )
    if commas and delimiter != ";" and all(GROUPED.fullmatch(cell) for _, cell in commas):
        raise ValueError(
            f"line {commas[0][0]}: the comma in {quoted(commas[0][1])} may mark decimals or "
            "thousands; use a decimal point, and no thousands separator"
        )
