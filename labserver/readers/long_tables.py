"""Tables with a row for each number, as labserver exports them -> matrices and counts."""

import csv
import io
import re
from collections import defaultdict
from dataclasses import replace
from typing import Any

import numpy as np
from numpy.typing import NDArray

from labserver.readers.choices import called, in_row
from labserver.readers.reading import Reading
from labserver.readers.rows import check_length
from labserver.readers.text import decode, plain
from labserver.readers.variables import RECORD, Variable

_OWN_COLUMNS = {"job", "job_name", "source"}
_HEADER_BYTES = 2**20
_ITEM = re.compile(r"(\w*parameters|gradient|test_\w+)_\d+")
_SEVERAL = "it has several {}; beside file, choose one with row, as in row: {{run: 0}}"


def exported_variables(data: bytes) -> list[Variable] | None:
    """The columns of a CSV file that labserver exported. None for any other file."""
    first = decode(data[:_HEADER_BYTES], strict=False).partition("\n")[0].replace('"', "")
    # A spreadsheet that saves the file again may choose another delimiter, and decimal commas.
    marks = (mark for mark in ",;\t" if set(map(str.strip, first.split(mark))) >= _OWN_COLUMNS)
    if not (mark := next(marks, None)):
        return None
    check_length(text := decode(data, strict=False))
    try:
        lines = csv.reader(io.StringIO(text), delimiter=mark, skipinitialspace=True)
        header, *rows = filter(any, (list(map(str.strip, line)) for line in lines))
        columns = zip(header, zip(*rows, strict=True), strict=True)
        arrays = {name: _array(cells, mark) for name, cells in columns}
    except (csv.Error, ValueError):
        return None  # It was edited, and the reader of any table will say what is wrong.
    if len(arrays) < len(header):
        return None
    lists = defaultdict(list)
    for name, values in arrays.items():
        if item := _ITEM.fullmatch(name):
            lists[item[1]].append(values)
    return [
        *(Variable(name, values, axes=RECORD) for name, values in arrays.items()),
        *(Variable(n, np.transpose(items), axes=(*RECORD, "item")) for n, items in lists.items()),
    ]


def as_matrix(variable: Variable, variables: list[Variable], reading: Reading) -> Variable:
    """A column as the matrix that the columns `row` and `column` lay out, if it has those."""
    names = {each.name for each in variables if each.group == variable.group}
    if variable.axes != RECORD or not {"row", "column"} <= names:
        return variable
    rows, columns = (_beside(variable, name, variables, reading) for name in ("row", "column"))
    order, size = np.lexsort((columns, rows)), len(set(rows.tolist()))
    if not np.array_equal([rows[order], columns[order]], np.indices((size, size)).reshape(2, -1)):
        raise ValueError(_SEVERAL.format("matrices, or a part of one"))
    return replace(variable, values=variable.values[order].reshape(size, size), axes=())


def counts_by_setting(
    counts: Variable, variables: list[Variable], reading: Reading
) -> dict[str, dict[str, Any]]:
    if counts.values.dtype.kind not in "iuf":
        raise ValueError(f"{counts} does not hold counts")
    labels = (_beside(counts, name, variables, reading) for name in ("setting", "outcome"))
    found: dict[str, dict[str, Any]] = defaultdict(dict)
    for setting, outcome, count in zip(*labels, counts.values.ravel().tolist(), strict=True):
        if str(outcome) in found.get(str(setting), ()):
            raise ValueError(_SEVERAL.format("counts of one setting and outcome"))
        if not np.isnan(count):  # A dataset has a place for the settings of every layer.
            found[str(setting)][str(outcome)] = count
    return dict(found)


def _beside(
    variable: Variable, name: str, variables: list[Variable], reading: Reading
) -> NDArray[Any]:
    """For each number of a variable, the value of one of its coordinates."""
    siblings = [each for each in variables if each.group == variable.group]
    guide = in_row(called(name, siblings), variables, reading)
    if not set(guide.axes) <= set(variable.axes) or guide.values.ndim != len(guide.axes):
        raise ValueError(f"{variable} does not run over {guide}")
    shape = [-1 if axis in guide.axes else 1 for axis in variable.axes]
    return np.broadcast_to(guide.values.reshape(shape), variable.values.shape).ravel()


def _array(cells: tuple[str, ...], delimiter: str) -> NDArray[Any]:
    pointed = cells if delimiter == "," else (cell.replace(",", ".") for cell in cells)
    try:
        return np.array([float(plain(cell) or "nan") for cell in pointed])
    except ValueError:
        return np.array(cells)
