"""Text -> rows of cells, whatever separates the cells and marks the decimals."""

import csv
import re
from itertools import islice
from typing import NamedTuple

from labserver.readers.numbers import as_number, respelt
from labserver.readers.text import COMMENT, quoted, without_comments

MAX_CHARACTERS = 4 * 2**20
GROUPED = re.compile(r"[+-]?[1-9]\d{0,2}[.,]\d{3}")
"""A number whose mark may be grouping thousands."""
_SPACED_THOUSANDS = re.compile(r"(?:^|;)\d{1,3}(?: \d{3})++,\d++;|;\d{1,3}(?: \d{3})++,\d++$")
"""A cell such as 21 000,5 beside a semicolon, which a split at spaces would read as 21."""
_DELIMITERS = ("\t", ";", ",", "|", " ")
_SAMPLE_LINES, _SAMPLE_CHARACTERS = 100, 1000
_DECLARED = re.compile(r'\A"?sep=(.)"?$', re.MULTILINE)
_RULE = re.compile(r"^[-=:+| ]*?[-=]{3}[-=:+| ]*+$", re.MULTILINE)
"""The line under a header, in Markdown and the like."""
_SPACED_IMAGINARY = re.compile(r"(?<=[\d.]) ++([+-]) ++(?=[\d.]++(?:[eE][+-]?\d++)?[ij]\b)")
_DAMAGED_NUMBER = re.compile(r"[-+.(\ufffd\s]*+(?:\d|#|(?:nan|inf|n/?a|null|none)$)", re.IGNORECASE)
_WINDOW_FACTOR = re.compile(r"\s*+(\d\.\d++e[+-]\d++)\s++\*\s*+")
_WINDOW_COLUMNS = re.compile(r"\s*+Columns? (\d++)(?: (?:through|to|and) \d++)?:?\s*+")


class Row(NamedTuple):
    line: int
    text: str
    delimiter: str
    cells: list[str]
    """The cells, trimmed, with decimal commas as points, and without empty ones at the end."""
    numbers: list[complex | None]
    """For each cell, its value if it has one."""
    span: int
    """How many cells the line has, with the empty ones."""
    indent: int
    is_comment: bool = False

    @property
    def number_count(self) -> int:
        return len(self.cells) - self.numbers.count(None)

    @property
    def is_prose(self) -> bool:
        """Whether this is a title or a header, and not a row of data with a fault in it."""
        filled = list(filter(None, self.cells))
        return 2 * self.number_count < len(filled) and is_word(filled[0])

    def with_cells(self, cells: list[str]) -> "Row":
        numbers = [_value(cell) for cell in cells]
        pairs = zip(cells, numbers, strict=True)
        pointed = [cell if value is None else cell.replace(",", ".") for cell, value in pairs]
        while pointed and not pointed[-1]:
            pointed.pop()
        return self._replace(cells=pointed, numbers=numbers[: len(pointed)], span=len(cells))


def is_word(cell: str) -> bool:
    """Whether a cell is text, and not a number or a missing number such as NaN or #N/A."""
    return not _DAMAGED_NUMBER.match(cell)


def check_length(text: str) -> None:
    if len(text) > MAX_CHARACTERS:
        raise ValueError(f"more than {MAX_CHARACTERS:,} characters; save an array as .npy")


def read_rows(text: str) -> list[Row]:
    """Every line that holds anything. A comment is a row of its own, since it may be a header."""
    check_length(text)
    text = _SPACED_IMAGINARY.sub(r"\1", _RULE.sub("", respelt(text)))
    declared = _DECLARED.match(text)
    lines = _unwrapped(_DECLARED.sub("", text).split("\n"))
    data = [without_comments(line) for line in lines]
    sample = [line[:_SAMPLE_CHARACTERS] for line in islice(filter(str.strip, data), _SAMPLE_LINES)]
    for line in filter(_SPACED_THOUSANDS.search, sample):
        raise ValueError(f"{quoted(line)} has spaces within numbers; use no thousands separator")
    delimiter = declared[1] if declared and declared[1] in _DELIMITERS else _delimiter(sample)
    cells = [_split(line, delimiter) for line in data]
    _check_decimal_mark(cells, delimiter)
    margin = min((row.index(next(filter(None, row))) for row in cells if any(row)), default=0)
    rows = []
    for index, line in enumerate(lines):
        indent = len(line) - len(line.lstrip(" "))
        row = Row(index + 1, data[index].strip(f" {delimiter}"), delimiter, [], [], 0, indent)
        rows.append(row.with_cells(cells[index][margin:]))
        if comment := COMMENT.search(line):
            words = comment[0].lstrip("#%` \t")
            rows.append(
                row._replace(text=words, is_comment=True).with_cells(_split(words, delimiter))
            )
    return [row for row in rows if row.cells]


def _unwrapped(lines: list[str]) -> list[str]:
    """Undo MATLAB's display of a matrix: apply its common factor, and join its wrapped columns."""
    factor, first_piece, piece = 1.0, list[int](), None
    for index, line in enumerate(lines):
        if scaled := _WINDOW_FACTOR.fullmatch(line):
            factor, lines[index] = float(scaled[1]), ""
        elif columns := _WINDOW_COLUMNS.fullmatch(line):
            first_piece = [] if columns[1] == "1" else first_piece
            piece, lines[index] = first_piece[:] if columns[1] != "1" else None, ""
            if piece is not None and {len(lines[i].split()) + 1 for i in piece} != {
                int(columns[1])
            }:
                raise ValueError(f"line {index + 1}: the columns before these are not all there")
        elif "=" in line:  # The next variable begins.
            factor, first_piece, piece = 1.0, [], None
        elif line.strip():
            if factor != 1:
                values = ((cell, as_number(cell)) for cell in line.split())
                lines[index] = " ".join(c if v is None else str(v * factor) for c, v in values)
            if piece:
                target = piece.pop(0)
                lines[target], lines[index] = f"{lines[target]} {lines[index]}", ""
            else:
                first_piece.append(index)
    return lines


def _split(line: str, delimiter: str) -> list[str]:
    if delimiter == " ":
        line = " ".join(line.split())
    try:
        cells = next(csv.reader([line], delimiter=delimiter, skipinitialspace=True))
    except csv.Error:
        cells = [line]
    return [cell.strip() for cell in cells]


def _value(cell: str) -> complex | None:
    return as_number(cell.replace(",", "."))


def _delimiter(lines: list[str]) -> str:
    """The delimiter whose split puts the most digits into cells that are numbers."""

    def digits_freed(delimiter: str) -> int:
        rows = (_split(line, delimiter) for line in lines if delimiter in line.strip(" "))
        numbers = (cell for row in rows for cell in row if _value(cell) is not None)
        return sum(character.isdigit() for cell in numbers for character in cell)

    scores = {delimiter: digits_freed(delimiter) for delimiter in _DELIMITERS}
    return max(scores, key=scores.__getitem__) if any(scores.values()) else " "


def _check_decimal_mark(rows: list[list[str]], delimiter: str) -> None:
    """Refuse a table in which a comma or a point might be grouping thousands."""

    def marked(mark: str) -> list[tuple[int, str]]:
        cells = ((n, cell) for n, row in enumerate(rows, start=1) for cell in row if mark in cell)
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
