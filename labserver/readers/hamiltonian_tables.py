"""Tables with a column for each Pauli string, and a row for each Hamiltonian."""

import math
from collections import Counter
from typing import Any

from labserver.readers.numbers import number
from labserver.readers.pauli_text import is_label
from labserver.readers.tables import Row, read_table
from labserver.readers.text import quoted

_IDENTITY = ("identity", "constant", "const", "offset")


def hamiltonian_rows(text: str, wanted: Any = None) -> list[dict[str, Any]] | None:
    """Each row as {operator, row}; None if the text is not such a table.

    `row` holds the one column that is no Pauli string: the first, or the one that `wanted` names.
    """
    rows = read_table(text).rows
    start = next((i for i, row in enumerate(rows) if row.is_numeric or _is_header(row)), None)
    if start is None or not _is_header(rows[start]):
        return None
    header, body = rows[start], [row for row in rows[start + 1 :] if not _is_remark(row)]
    if not body or any(_label(cell) for cell in body[0].cells):
        return None
    key, labels = _columns(header, body, wanted)
    hamiltonians = []
    for row in body:
        if len(row.cells) > len(header.cells):
            raise ValueError(f"line {row.line} has more cells than the header")
        for column in labels:
            row.value(column)
        hamiltonian: dict[str, Any] = {"operator": [[v, row.cells[k]] for k, v in labels.items()]}
        if key is not None:
            hamiltonian["row"] = {header.cells[key]: row.value(key).real}
        hamiltonians.append(hamiltonian)
    return hamiltonians


def _columns(header: Row, body: list[Row], wanted: Any) -> tuple[int | None, dict[int, str]]:
    """The column that names the rows, and the label of each column of coefficients."""
    numeric = {i for row in body for i, value in enumerate(row.numbers) if value is not None}
    names = {i: cell for i, cell in enumerate(header.cells) if i in numeric or _label(cell)}
    if names.get(0) == "":  # pandas writes its index there.
        del names[0]
    asked = [str(name).lower() for name in wanted] if isinstance(wanted, dict) else []
    first = min(names)
    key = next((i for i, name in names.items() if name.lower() in asked), None)
    if key is None and (_label(names[first]) is None or names[first] in ("i", "x", "y", "z")):
        key = first
    labels = {i: _column(header, name) for i, name in names.items() if i != key}
    for label, count in Counter(labels.values()).items():
        if count > 1:
            raise ValueError(f"line {header.line}: the column {label} appears twice")
    return key, labels


def _is_remark(row: Row) -> bool:
    """Such as a row of units, or a footnote."""
    return row.is_prose and all(value is None for value in row.numbers)


def choose_row(hamiltonians: list[dict[str, Any]], wanted: Any) -> dict[str, Any]:
    """`wanted` is {column: value}, the value alone, or None where there is only one row."""
    if wanted is None and len(hamiltonians) == 1:
        return hamiltonians[0]
    if "row" not in hamiltonians[0]:
        raise ValueError(
            "to choose one of its rows, give the table a first column such as a bond length"
        )
    (name,) = hamiltonians[0]["row"]
    values = [hamiltonian["row"][name] for hamiltonian in hamiltonians]
    if isinstance(wanted, dict) and [str(key).lower() for key in wanted] == [name.lower()]:
        (wanted,) = wanted.values()
    if wanted is None or isinstance(wanted, dict):
        raise ValueError(
            f"it holds {len(values)} Hamiltonians, for {name} from {min(values):g} to "
            f"{max(values):g}; choose one with row: {{{name}: {values[0]:g}}}, or sweep over them"
        )
    value = number(wanted).real
    matches = [h for h, v in zip(hamiltonians, values, strict=True) if math.isclose(v, value)]
    if len(matches) > 1:
        raise ValueError(f"{len(matches)} rows have {name} = {value:g}")
    if not matches:
        nearest = min(values, key=lambda other: abs(other - value))
        raise ValueError(f"no row has {name} = {value:g}; the nearest has {nearest:g}")
    return matches[0]


def _label(cell: str) -> str | None:
    if cell.lower() in _IDENTITY:
        return "I"
    return next((text for text in (cell, cell.upper()) if is_label(text)), None)


def _is_header(row: Row) -> bool:
    """Not the first line of a sum, such as "Z0" or "Z0 + Z1"."""
    if len(row.cells) < 2 or any(cell.startswith(("+", "-", "*")) for cell in row.cells):
        return False
    labels = sum(_label(cell) is not None for cell in row.cells)
    return all(value is None for value in row.numbers) and 2 * labels >= len(row.cells)


def _column(header: Row, cell: str) -> str:
    """A column that was skipped for a slip in its name would silently change the energy."""
    if (label := _label(cell)) is None:
        raise ValueError(
            f"line {header.line}: the column {quoted(cell)} is not a Pauli string such as Z0Z1 or "
            "ZZ; rename it, delete it, or make it the first if it tells the rows apart"
        )
    return label
