"""Nested lists, and numbers in text, -> arrays; and arrays -> what a job holds."""

import re
from typing import Any, NamedTuple

import numpy as np

from labserver.quantum.algebra import Complex
from labserver.readers.documents import MAX_VALUES
from labserver.readers.literals import parse_bracketed
from labserver.readers.numbers import number
from labserver.readers.tables import Row, read_table
from labserver.readers.text import plain, quoted, without_comments

_EXPECTED = 'expected a list of numbers, or {"re": [...], "im": [...]}'
_BRACKETED = re.compile(r"\s*+(?:\w++\s*+=\s*+)?(?=\[|(?:np\.|numpy\.)?array\()")
_MOST_LISTED = 6


def encode_array(array: Complex) -> dict[str, list[Any]]:
    return {"re": array.real.tolist(), "im": array.imag.tolist()}


def compact(array: Complex) -> list[Any] | dict[str, list[Any]]:
    """As plain lists if it is real."""
    return encode_array(array) if array.imag.any() else list(array.real.tolist())


def to_array(value: Any) -> Complex:
    """Nested lists, {"re": ..., "im": ...}, or a list of those -> finite numbers."""
    if isinstance(value, list) and any(isinstance(item, dict) for item in value):
        return _numbers([to_array(item) for item in value])
    if not isinstance(value, dict):
        return _numbers(value)
    if value.keys() != {"re", "im"}:
        raise ValueError(_EXPECTED)
    re_, im = _numbers(value["re"]), _numbers(value["im"])
    if re_.shape != im.shape:
        raise ValueError(f"re has shape {re_.shape}, but im has shape {im.shape}")
    return np.asarray(re_ + 1j * im)


def _numbers(value: Any) -> Complex:
    try:
        array = np.asarray(value)
    except ValueError:
        raise ValueError("expected rows of equal length") from None
    if array.ndim == 0 or array.size == 0 or array.dtype.kind not in "iufcUO":
        raise ValueError(_EXPECTED)
    if array.size > MAX_VALUES:
        raise ValueError(f"more than {MAX_VALUES:,} numbers")
    if array.dtype.kind in "UO":
        array = np.reshape([number(item) for item in array.ravel().tolist()], array.shape)
    with np.errstate(all="ignore"):
        array = array.astype(complex)
    if not np.isfinite(array).all():
        raise ValueError("expected finite numbers, got NaN or infinity")
    return array


class _Block(NamedTuple):
    """Rows of numbers with no title between them."""

    title: str
    rows: list[Row]

    def __str__(self) -> str:
        size = f"{len(self.rows)} x {len(self.rows[0].cells)}"
        return f"{size} from line {self.rows[0].line}" + f", {quoted(self.title)}" * bool(
            self.title
        )


def text_array(text: str, block: Any = None) -> Complex:
    """`block` counts from 1, and chooses among tables that have titles between them."""
    bare = without_comments(plain(text))
    if block is None and (start := _BRACKETED.match(bare)):
        return to_array(parse_bracketed(bare[start.end() :]))
    rows = _choose(_blocks(read_table(text).rows), block).rows
    values = [row.values() for row in _without_index(rows)]
    for row in rows:
        if len(row.cells) != len(rows[0].cells):
            raise ValueError(
                f"line {row.line} has {len(row.cells)} numbers, "
                f"but line {rows[0].line} has {len(rows[0].cells)}"
            )
    return to_array(values)


def _blocks(rows: list[Row]) -> list[_Block]:
    blocks = [_Block("", [])]
    for row in rows:
        if row.is_prose:
            blocks.append(_Block(" ".join(row.cells), []))
        else:
            blocks[-1].rows.append(row)
    return [block for block in blocks if block.rows]


def _choose(blocks: list[_Block], block: Any) -> _Block:
    if not blocks:
        raise ValueError("found no numbers")
    if block is None and len(blocks) == 1:
        return blocks[0]
    if type(block) is int and 1 <= block <= len(blocks):
        return blocks[block - 1]
    choices = "; ".join(f"block: {n} ({b})" for n, b in enumerate(blocks[:_MOST_LISTED], start=1))
    raise ValueError(f"say which table of numbers is meant: beside file, add one of {choices}")


def _without_index(rows: list[Row]) -> list[Row]:
    """pandas numbers the columns and the rows of an array, unless it is told not to."""
    top = rows[0].cells
    if len(rows) > 1 and top == ["", *map(str, range(len(top) - 1))]:
        return [row.only(list(range(1, len(row.cells)))) for row in rows[1:]]
    if len(rows) > 1 and len(top) > 2 and top == list(map(str, range(len(top)))):
        raise ValueError(
            f"line {rows[0].line} may be data or the columns' numbers; "
            "delete it, or write it as 0.0, 1.0, ..."
        )
    return rows
