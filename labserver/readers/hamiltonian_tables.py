"""Tables with a column for each Pauli string, and a row for each Hamiltonian."""

import math
from typing import Any

from labserver.readers.numbers import number
from labserver.readers.pauli_text import is_label
from labserver.readers.tables import Row, read_table
from labserver.readers.text import quoted

_IDENTITY = ("identity", "constant", "const", "offset")


def hamiltonian_rows(text: str) -> list[dict[str, Any]] | None:
    """Each row as {operator, row}, where `row` holds the first column if that is no Pauli string.

    None if the text is not such a table.
    """
    rows = read_table(text).rows
    start = next((i for i, row in enumerate(rows) if row.is_numeric or _is_header(row)), None)
    if start is None or not _is_header(rows[start]):
        return None
    header, *body = rows[start:]
    if not any(row.is_numeric for row in body):
        return None
    while body[-1].is_prose:
        body.pop()
    unnamed = int(header.cells[0] == "")  # pandas writes its index there
    first = header.cells[unnamed]
    swept = unnamed + (_label(first) is None or first in ("i", "x", "y", "z"))
    labels = [_column(header, cell) for cell in header.cells[swept:]]
    if len(set(labels)) < len(labels):
        twice = next(label for label in labels if labels.count(label) > 1)
        raise ValueError(f"line {header.line}: the column {twice} appears twice")
    hamiltonians = []
    for row in body:
        values = row.values()
        if len(values) != len(header.cells):
            raise ValueError(
                f"line {row.line} has {len(values)} cells, but the header has {len(header.cells)}"
            )
        hamiltonian: dict[str, Any] = {
            "operator": [list(pair) for pair in zip(labels, row.cells[swept:], strict=True)]
        }
        if swept > unnamed:
            hamiltonian["row"] = {first: values[unnamed].real}
        hamiltonians.append(hamiltonian)
    return hamiltonians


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
    labels = sum(_label(cell) is not None for cell in row.cells)
    return all(value is None for value in row.numbers) and 2 * labels >= len(row.cells)


def _column(header: Row, cell: str) -> str:
    """A column that was skipped for a slip in its name would silently change the energy."""
    if (label := _label(cell)) is None:
        raise ValueError(
            f"line {header.line}: the column {quoted(cell)} is not a Pauli string such as Z0Z1 or "
            "ZZ; rename it or delete it. Only the first column may be something else"
        )
    return label
