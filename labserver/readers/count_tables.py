"""Tomography counts and readout calibrations, from CSV and other tables."""

from itertools import takewhile

from labserver.quantum.measurement import Setting, outcome_labels, setting_label
from labserver.readers.counts import (
    OUTCOME,
    Counts,
    parse_count,
    parse_counts,
    parse_outcome,
    parse_setting,
)
from labserver.readers.tables import GROUPED, Row, at_line, read_table

_MOST_TITLES = 20
_LONG_FORM = {
    "setting": ("setting", "settings", "basis", "pauli"),
    "outcome": ("outcome", "outcomes", "bits", "bitstring", "state", "result"),
    "count": ("count", "counts", "n"),
}
"""The headings of a table that has a row for each outcome."""


def table_counts(text: str) -> Counts:
    """Rows of setting, outcome and count; or a row for each setting, a column for each outcome."""
    rows = _in_order(_rows(text))
    start = next((index for index, row in enumerate(rows) if _is_counts(row)), None)
    if start is None:
        raise ValueError("found no row with a setting, such as ZZ or X90,I, and its counts")
    above, body = rows[:start], rows[start:]
    while body[-1].is_prose and not any(map(_is_setting, body[-1].cells)):
        body.pop()
    header = above.pop() if above and _is_header(above[-1], body[0]) else None
    for row in above:
        if len(row.cells) == len(body[0].cells) and row.numbers[-1] is not None:
            body.insert(0, row)  # No title, so its fault must be reported.
    return parse_counts(_gather(header, body))


def _rows(text: str) -> list[Row]:
    """With an outcome that a spreadsheet has formatted, such as 10.0 or 1.1E+01, as bits again."""

    def restored(cell: str, value: complex | None) -> str:
        bits = "" if value is None or value.imag else f"{value.real:.17g}"
        is_formatted = not cell.isdigit() and not GROUPED.fullmatch(cell)
        return bits if is_formatted and OUTCOME.fullmatch(bits) else cell

    rows = read_table(text).rows
    return [row._replace(cells=list(map(restored, row.cells, row.numbers))) for row in rows]


def _in_order(rows: list[Row]) -> list[Row]:
    """If a header names the setting, the outcome and the count: just those, in that order."""
    for index, header in enumerate(rows[:_MOST_TITLES]):
        roles = [_role(cell) for cell in header.cells]
        if all(roles.count(role) == 1 for role in _LONG_FORM):
            columns = [roles.index(role) for role in _LONG_FORM]
            return [
                row.only(columns) for row in rows[index:] if len(row.cells) > 1 or not row.is_prose
            ]
    return rows


def _gather(header: Row | None, body: list[Row]) -> Counts:
    counts: Counts = {}
    for row in body:
        with at_line(row):
            setting, cells = _split(header, row)
            found = counts.setdefault(setting_label(setting), {})
            for written, count in cells:
                outcome = parse_outcome(written, len(setting), restore_zeros=True)
                if outcome in found:
                    raise ValueError(f"{setting_label(setting)} has the outcome {outcome} twice")
                found[outcome] = parse_count(count)
    return counts


def _split(header: Row | None, row: Row) -> tuple[Setting, list[tuple[str, str]]]:
    """A row's setting, and its (outcome, count) pairs."""
    names = list(takewhile(_is_setting, row.cells)) or row.cells[:1]
    setting, cells = parse_setting(names), row.cells[len(names) :]
    columns = header.cells[len(names) :] if header else []
    if columns and all(map(OUTCOME.fullmatch, columns)):
        if len(cells) > len(columns):
            raise ValueError(f"expected {len(columns)} counts, got {len(cells)}")
        return setting, [pair for pair in zip(columns, cells, strict=False) if pair[1]]
    # One qubit's Z,1,0 could be either form, and in either order.
    if len(cells) == 2 and (len(setting) > 1 or [_role(c) for c in columns[1:]] == ["count"]):
        return setting, [(cells[0], cells[1])]
    if len(cells) == 2 ** len(setting) > 2 and not columns:
        return setting, list(zip(outcome_labels(len(setting)), cells, strict=True))
    raise ValueError(
        "cannot tell what the columns are; head them setting,outcome,count "
        f"or setting,{','.join(outcome_labels(len(setting)))}"
    )


def _role(heading: str) -> str | None:
    return next((role for role, names in _LONG_FORM.items() if heading.lower() in names), None)


def _is_setting(cell: str) -> bool:
    try:
        return bool(parse_setting(cell))
    except ValueError:
        return False


def _is_counts(row: Row) -> bool:
    has_data = any(value is not None for value in row.numbers) or any(
        map(OUTCOME.fullmatch, row.cells)
    )
    return has_data and _is_setting(row.cells[0])


def _is_header(row: Row, first: Row) -> bool:
    if len(row.cells) < len(first.cells):
        return False
    return row.numbers[-1] is None or all(map(OUTCOME.fullmatch, row.cells[-2:]))


def labelled_readout(text: str) -> list[list[float]] | None:
    """A table headed by outcomes, with or without a column of prepared states; None if unheaded."""
    rows = _rows(text)
    for index, header in enumerate(rows[:_MOST_TITLES]):
        columns = [cell for cell in header.cells if OUTCOME.fullmatch(cell)]
        qubits = len(columns).bit_length() - 1
        if qubits > 0 and all(map(OUTCOME.fullmatch, header.cells[1:])):
            body = [row for row in rows[index + 1 :] if not row.is_prose]
            if len(body) == len(columns) == 2**qubits:
                return _readout(columns, body, qubits)
    return None


def _readout(columns: list[str], body: list[Row], qubits: int) -> list[list[float]]:
    outcomes = [parse_outcome(cell, qubits, restore_zeros=True) for cell in columns]
    matrix = {}
    for unlabelled, row in zip(outcomes, body, strict=True):
        labelled = len(row.cells) > len(outcomes)
        values = row.values(start=labelled)
        with at_line(row):
            if len(values) != len(outcomes):
                raise ValueError(f"expected {len(outcomes)} numbers, got {len(values)}")
            prepared = (
                parse_outcome(row.cells[0], qubits, restore_zeros=True) if labelled else unlabelled
            )
        matrix[prepared] = dict(zip(outcomes, values, strict=True))
    labels = outcome_labels(qubits)
    if sorted(matrix) != labels or sorted(outcomes) != labels:
        raise ValueError(f"expected one row and one column for each of {', '.join(labels)}")
    return [[matrix[prepared][outcome].real for outcome in labels] for prepared in labels]
