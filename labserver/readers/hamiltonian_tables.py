"""Tables with a column for each Pauli string, and a row for each Hamiltonian."""

import math
import re
from typing import Any, NamedTuple, TypeAlias

from labserver.readers.columns import Column, without, without_remarks, without_unit
from labserver.readers.numbers import as_number, checked_number, number
from labserver.readers.pauli_text import as_label, is_label
from labserver.readers.reading import Reading
from labserver.readers.tables import Layout
from labserver.readers.text import listed, quoted

Pairs: TypeAlias = list[tuple[str, Any]]
"""Labels and their coefficients, which may still be text."""

_CONSTANT = re.compile(r"[acgh]_?0$|[eh]_|e$|id$|.*(nuc|energy|core|shift|const)", re.IGNORECASE)
_RESULT = re.compile(r"(e|energy)?[_ ]?(exact|fci|ground([_ ]state)?)([_ ]energy)?", re.IGNORECASE)
_DISTANCE = re.compile(r"[rd](?![a-z])|.*(dist|bond|length)", re.IGNORECASE)


class Entry(NamedTuple):
    """One Hamiltonian of a table."""

    pairs: Pairs
    row: dict[str, float]
    """The column that tells the Hamiltonians apart, and its value for this one; or nothing."""


def _is_header(cells: list[str]) -> bool:
    """Whether these cells are Pauli headings, and not the first line of a sum such as "Z0 + Z1"."""
    if any(cell.startswith(("+", "-", "*")) or as_number(cell) is not None for cell in cells):
        return False
    names = [without_unit(cell) for cell in cells if cell]
    alike = sum(name.isupper() or bool(as_label(name)) for name in names)  # ZO is a slip for Z0.
    return any(map(as_label, names)) and 2 * alike >= len(names)


LAYOUT = Layout(lambda row: not row.is_prose, _is_header)


def entries(columns: list[Column], reading: Reading) -> list[Entry]:
    """The table's Hamiltonians.

    Each column must be a term, a remark, an index or the rows' label.
    """
    asked = reading.option("row")
    names = {str(name).lower() for name in (asked if isinstance(asked, dict) else [asked])}
    key = next((c for c in columns if names & {c.name.lower(), c.heading.lower()}), None)
    terms = _terms(without(columns, [key]))
    others = without(columns, [key, *terms.values()])
    results = [column for column in others if _RESULT.fullmatch(column.name)]
    reading.remarks += (f"column {column}: a result, and no term" for column in results)
    others = without_remarks(without(others, results), reading)
    key = key or _unnamed_key(others, columns, terms, asked)
    for column in others:
        if column is not key and not column.is_index:
            raise column.refusal(
                "is not a Pauli string such as Z0Z1 or ZZ. If it is a constant term, head it I; "
                "if it tells the rows apart, name it in the option row"
            )
    if len(units := {column.unit for column in terms.values()} - {"", "-"}) > 1:
        raise ValueError(f"the coefficients are in several units: {listed(sorted(units))}")
    name = (key and key.heading) or (str(*list(asked)[:1]) if type(asked) is dict else "row")
    return [
        Entry(
            [(label, column.cells[index].read(checked_number)) for label, column in terms.items()],
            {name: key.cells[index].read(number).real} if key else {},
        )
        for index in range(len(columns[0].cells))
    ]


def _terms(columns: list[Column]) -> dict[str, Column]:
    """The columns of coefficients. A heading such as x is a term only in the others' style."""
    written = [column.name for column in columns if is_label(column.name.upper())]
    has_capitals = any(not name.islower() for name in written)
    has_long_labels = any(len(name) > 1 for name in written)
    terms = {}
    for column in columns:
        name, label = column.name, as_label(column.name)
        if name.lower() == "id" or name == "i":  # The identity, or the number of the row.
            is_term = not column.is_whole
        elif name.upper() in ("X", "Y", "Z"):
            is_first = column is columns[0]
            is_term = not (has_long_labels or (name.islower() and (has_capitals or is_first)))
        else:
            is_term = not (has_capitals and name.islower() and is_label(name.upper()))
        if label and is_term:
            if label in terms:
                raise ValueError(f"the column {label} appears twice")
            terms[label] = column
    return terms


def _unnamed_key(
    others: list[Column], columns: list[Column], terms: dict[str, Column], asked: Any
) -> Column | None:
    """The column that tells the rows apart, if it is plainly a parameter and no constant term."""
    candidates = [column for column in others if not column.is_index] or others * (
        asked is not None
    )
    if not candidates:
        return None
    column = candidates[0]
    if isinstance(asked, dict):
        if column.heading:
            raise ValueError(
                f"it has no column {listed(map(quoted, asked))}; it has {listed(columns)}"
            )
        return column
    is_first = all(other.is_index or other.is_remark for other in columns[: columns.index(column)])
    has_constant = any(not re.search("[XYZ]", label) for label in terms)
    is_plain = (has_constant or len(column.cells) > 1) and not _CONSTANT.match(column.name)
    is_key = _DISTANCE.match(column.name) or (is_first and (is_plain or asked is not None))
    return column if is_key else None


def choose_rows(table: list[Entry], wanted: Any, every_row: bool) -> list[Entry]:
    """The rows that `wanted` picks: {column: value}, or a value.

    A column's name alone picks none.
    """
    if isinstance(wanted, dict) and len(wanted) == 1:
        (wanted,) = wanted.values()
    elif isinstance(wanted, str) and as_number(wanted) is None:
        wanted = None
    if wanted is None and (every_row or len(table) == 1):
        return table
    if not table[0].row:
        raise ValueError("to choose one of its rows, give the table a column such as a bond length")
    (name,) = table[0].row
    values = [entry.row[name] for entry in table]
    if wanted is None or isinstance(wanted, dict):
        raise ValueError(
            f"it holds {len(values)} Hamiltonians, for {name} from {min(values):g} to "
            f"{max(values):g}; choose one with row: {{{name}: {values[0]:g}}}, or sweep over them"
        )
    value = number(wanted).real
    matches = [entry for entry in table if math.isclose(entry.row[name], value)]
    if len(matches) > 1:
        raise ValueError(f"{len(matches)} rows have {name} = {value:g}")
    if not matches:
        nearest = min(values, key=lambda other: abs(other - value))
        raise ValueError(f"no row has {name} = {value:g}; the nearest has {nearest:g}")
    return matches
