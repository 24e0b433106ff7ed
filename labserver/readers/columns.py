"""The columns of a table, and the tests on them that do not depend on the kind of data."""

import re
from collections.abc import Callable, Iterable
from dataclasses import dataclass
from typing import NamedTuple, TypeVar

from labserver.readers.numbers import as_number
from labserver.readers.reading import QUALIFIER, Reading
from labserver.readers.rows import is_word
from labserver.readers.text import listed, quoted

_UNIT = re.compile(r"(?<=\S)\s*+[(\[]([^\d()\[\]]++)[)\]]$")
_INDEX = re.compile(r"|index|idx|no\.?|run|row|unnamed: 0(\.\d)?", re.IGNORECASE)
_PART = re.compile(r"(?<![a-z])(?:(re|real)|im|imag|imaginary)(?![a-z])", re.IGNORECASE)

_Value = TypeVar("_Value")


class Cell(NamedTuple):
    text: str
    line: int
    column: int

    def read(self, parse: Callable[[str], _Value]) -> _Value:
        """Parse the cell's text. An error gives its place."""
        try:
            return parse(self.text)
        except ValueError as error:
            raise ValueError(f"line {self.line}, column {self.column}: {error}") from error


@dataclass(frozen=True, eq=False)
class Column:
    heading: str
    """Empty if the column has no heading."""
    cells: list[Cell]
    below_heading: str = ""
    """The column's cell in a row of units."""

    @property
    def name(self) -> str:
        return without_unit(self.heading)

    @property
    def unit(self) -> str:
        return found[1] if (found := _UNIT.search(self.heading)) else self.below_heading

    @property
    def texts(self) -> list[str]:
        return [cell.text for cell in self.cells]

    @property
    def is_whole(self) -> bool:
        return all(re.fullmatch(r"\d++(\.0*+)?", text) for text in self.texts)

    @property
    def is_index(self) -> bool:
        """Whether the column only numbers the rows, as pandas does unless it is told not to."""
        is_distinct = len(set(self.texts)) == len(self.cells)
        return bool(_INDEX.fullmatch(self.heading)) and self.is_whole and is_distinct

    @property
    def is_remark(self) -> bool:
        """Whether the column holds only words, which do not say how to read the numbers."""
        if not any(self.texts):  # An empty theta3 has lost its numbers; empty notes are no loss.
            return not re.search(r"\d", self.heading)
        words = (is_word(text) and re.match(r"[^\W\d]|\|", text) for text in self.texts if text)
        has_units = self.name.lower().startswith("unit") and len(set(self.texts)) > 1
        return all(words) and not (has_units or QUALIFIER.search(self.heading))

    def mostly(self, holds: Callable[[str], object]) -> bool:
        """Whether half the cells pass a test. The rest are then faults in the column."""
        return 2 * sum(bool(holds(text)) for text in self.texts) >= len(self.cells)

    def __str__(self) -> str:
        """The column as the options `skip` and `columns` name it."""
        return quoted(self.heading) if self.heading else str(self.cells[0].column)

    def refusal(self, why: str) -> ValueError:
        return ValueError(f"the column {self} {why}. To leave it out, beside file add skip: {self}")


def counts_rows(texts: list[str]) -> bool:
    """Whether these are 0, 1, 2, ... in any order, as pandas' index is after a sort."""
    return len(texts) > 1 and set(texts) == set(map(str, range(len(texts))))


def without(columns: list[Column], unwanted: Iterable[Column | None]) -> list[Column]:
    left_out = set(unwanted)
    return [column for column in columns if column not in left_out]


def without_unit(heading: str) -> str:
    return _UNIT.sub("", heading)


def without_remarks(columns: list[Column], reading: Reading) -> list[Column]:
    for column in columns:
        if column.is_remark:
            reading.leave(f"column {column}", listed(dict.fromkeys(column.texts), 3))
    return [column for column in columns if not column.is_remark]


def transposed(side: Column, columns: list[Column]) -> list[Column]:
    """The same table with its rows as columns, headed by the cells of `side`."""
    headings = [Cell(c.heading, c.cells[0].line - 1, c.cells[0].column) for c in columns]
    rows = zip(side.texts, *(column.cells for column in columns), strict=True)
    return [Column(side.heading, headings), *(Column(name, cells) for name, *cells in rows)]


def with_complex_joined(columns: list[Column]) -> list[Column]:
    """Columns such as `re` and `im`, or `c0_real` and `c0_imag`, become one complex column."""
    parts = [(_PART.sub("", c.heading).strip(" _.()"), _PART.search(c.heading), c) for c in columns]
    imaginary = {stem: column for stem, part, column in parts if part and not part[1]}
    real = [stem for stem, part, _ in parts if part and part[1]]
    if sorted(real) != sorted(stem for stem, part, _ in parts if part and not part[1]):
        return columns
    if len(real) > len(imaginary):
        raise ValueError("cannot tell which real column goes with which imaginary one")
    return [
        Column(stem or "value", list(map(_complex, c.cells, imaginary[stem].cells))) if part else c
        for stem, part, c in parts
        if not part or part[1]
    ]


def _complex(real: Cell, imaginary: Cell) -> Cell:
    first, second = as_number(real.text), as_number(imaginary.text)
    if first is None or second is None:
        return real if first is None else imaginary
    return real._replace(text=str(first + 1j * second))
