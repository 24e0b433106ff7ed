"""A table of numbers -> an array, in the order that its header and its rows' names give."""

import re
from collections import defaultdict
from functools import partial
from typing import Literal, TypeAlias

import numpy as np

from labserver.quantum.algebra import Complex
from labserver.readers.arrays import to_array
from labserver.readers.columns import Column, counts_rows, without, without_remarks
from labserver.readers.numbers import as_number, number
from labserver.readers.reading import Reading
from labserver.readers.rows import Row, is_word
from labserver.readers.tables import Layout, read_table
from labserver.readers.text import listed, quoted

Shape: TypeAlias = Literal["square", "kets", "rows"]
"""What a table should hold: a vector or square matrices; a ket on each row; or any numbers."""


def table_array(rows: list[Row], reading: Reading, shape: Shape) -> tuple[Complex, list[Column]]:
    """The array, and the columns that it was read from."""
    layout = Layout(lambda row: not row.is_prose, _is_header, partial(_starts_with_header, shape))
    columns = read_table(rows, layout, reading)
    if reading.names("columns"):
        return _values(columns), columns
    row_names = _row_names(columns, shape)
    columns = without_remarks(without(columns, row_names), reading)
    unnumbered = [column for column in columns if not _numbers(column.name)]
    if unnumbered and 2 * len(unnumbered) < len(columns):
        raise unnumbered[0].refusal("is not numbered, as the others are")
    array, across = _values(columns), _order([column.name for column in columns], "columns")
    is_square = shape == "square" and array.shape[0] == array.shape[1]
    if row_names and (is_square or len(columns) == 1):
        array = array[_order(row_names[-1].texts, "rows")]
    elif is_square and across != sorted(across):
        # Rows without names follow the header only if that leaves the largest on the diagonal.
        if (np.abs(array).argmax(axis=1) != np.arange(len(array))).any():
            raise ValueError(
                f"the columns {listed(columns)} are out of order, and the rows may be in that "
                "order or in their own; name the rows in a first column"
            )
        array = array[across]
    return array[:, across], [columns[index] for index in across]


def _values(columns: list[Column]) -> Complex:
    return to_array([[cell.read(number) for cell in column.cells] for column in columns]).T


def _stem(name: str) -> str:
    """A name with its numbers blanked, so that theta0 and theta1 have the same stem."""
    return "0" if as_number(name) is not None else re.sub(r"\d++", "0", name)


def _numbers(name: str) -> tuple[float, ...]:
    value = as_number(name)
    return tuple(map(float, re.findall(r"\d++", name))) if value is None else (value.real,)


def _is_numbering(names: list[str]) -> bool:
    """Whether these count from 0, from 1 or in binary, in any order and under one stem."""
    numbers, count = sorted(map(_numbers, names)), len(names)
    series = range(count), range(1, count + 1), [int(f"{n:b}") for n in range(count)]
    return len(set(map(_stem, names))) == 1 and any(numbers == [(n,) for n in s] for s in series)


def _is_header(cells: list[str]) -> bool:
    if all(map(is_word, cells)):
        return 2 * sum(bool(_numbers(cell)) for cell in cells) > len(cells)
    return len(cells) > 2 and _is_numbering(cells[is_word(cells[0]) :])


def _starts_with_header(shape: Shape, body: list[Row]) -> bool:
    """Whether the first row numbers the columns, as pandas does unless they have names."""
    top, width = body[0].cells, len(body[0].cells)
    if is_word(top[0]) and not _numbers(top[0]):  # A corner, above the rows' names.
        return width > 1 and _is_numbering(top[1:])
    if not (all(map(str.isdigit, top)) and _is_numbering(top)):
        return False
    if width == len(body[1].cells) - 1:  # Nothing stands above the index.
        return shape != "square" or width in (1, len(body) - 1)
    if shape == "square" or width == 1:
        return width > 1 and len(body) % width == 1
    is_unlike = not any(cell.isdigit() for row in body[1:] for cell in row.cells)
    is_saved = body[0].delimiter != " "
    if "0" not in top:
        is_doubtful = is_unlike and is_saved
    elif shape == "kets" and width == 2:  # Both 1 0 and 0 1 are kets.
        is_doubtful = is_unlike and is_saved and top == ["0", "1"]
    else:
        is_doubtful = is_unlike or width > 2
    if is_doubtful:
        raise ValueError(
            f"line {body[0].line} may be data or the columns' numbers; "
            "beside file, add header: false or header: true"
        )
    return False


def _row_names(columns: list[Column], shape: Shape) -> list[Column]:
    """The columns that name or number the rows."""
    first, *rest = columns
    is_headed = any(column.heading for column in rest)
    if names := [column for column in columns if rest and _names_rows(column, columns, is_headed)]:
        return names
    if first.is_remark and len(rest) > 1 and len(set(map(_stem, first.texts))) > 1:
        raise first.refusal("names rows of several kinds, which may not all be data")
    if is_headed and not (first.heading or first.is_remark):
        raise first.refusal("has no heading. If the header is only a title, add header: false")
    is_square = shape != "rows" and len(columns) in (2, len(first.cells))
    if counts_rows(first.texts) and rest and not (is_square or rest[0].is_whole):
        raise first.refusal("may number the rows. If it is data, list it in the option columns")
    return []


def _names_rows(column: Column, columns: list[Column], is_headed: bool) -> bool:
    texts = column.texts
    if column.is_remark:
        return len(set(map(_stem, texts))) == 1 and bool(_numbers(texts[0]))
    if not is_headed:
        return "00" in (text[:2] for text in texts) and _is_numbering(texts)
    if column.is_index:
        return True
    is_spare = column is columns[0] and len(texts) not in (1, len(columns))
    return is_spare and not _numbers(column.name) and _is_numbering(texts)


def _order(names: list[str], what: str) -> list[int]:
    """The order in which to read the items: by number if they are numbered, else as written."""
    if all(re.fullmatch("[ge]+", name) for name in names):
        names = [name.translate(str.maketrans("ge", "01")) for name in names]
    families = defaultdict(list)
    for name in names:
        families[_stem(name)].append(_numbers(name))
    if all(f in (sorted(f), sorted(f, key=lambda n: n[::-1])) for f in families.values()):
        return list(range(len(names)))
    # Q1, Q3, Q2 is as likely to be the order of a network as a shuffle.
    if _is_numbering(names) and not re.match(r"q(ubit)?[\W_]?\d", names[0], re.IGNORECASE):
        return sorted(range(len(names)), key=lambda index: _numbers(names[index]))
    raise ValueError(
        f"the {what} {listed(map(quoted, names))} may be meant as they stand or in the order of "
        "their numbers; beside file, list the columns of data in their order, as columns: [...]"
    )
