"""Tables with a row for each Pauli string; and which kind of table a text is."""

import re
from itertools import groupby, pairwise

from labserver.quantum.pauli import PauliSum
from labserver.readers.columns import Column, transposed, without, without_remarks, without_unit
from labserver.readers.hamiltonian_tables import LAYOUT, Entry, Pairs, entries
from labserver.readers.numbers import as_number, checked_number
from labserver.readers.pauli_text import PauliReader, Summand, as_label, is_label, summed, total
from labserver.readers.reading import Reading
from labserver.readers.rows import Row, read_rows
from labserver.readers.sums import choose_sum, is_title, one_sum
from labserver.readers.tables import Layout, known_headings, read_table
from labserver.readers.text import quoted

_COEFFICIENT = re.compile(r"coef\w*|c|weights?|values?", re.IGNORECASE)
_OPERATOR = re.compile(r"[-+*/@^=⊗()]+")


def table_hamiltonians(text: str, reading: Reading) -> list[Entry] | None:
    """The Hamiltonians of a table that has Pauli strings across or down; None for other text."""
    rows = read_rows(text)
    # Only spaces leave it open whether a sign starts a cell or a term.
    if rows and rows[0].delimiter == " ":
        _check_one_reading(text, rows, reading)
    return _table(rows, reading, fewest=2)


def _check_one_reading(text: str, rows: list[Row], reading: Reading) -> None:
    """Refuse a text such as "ZZ -0.5", which is one Hamiltonian as a table and another as a sum."""
    try:
        if not (table := _table(rows, Reading(reading.options), fewest=1)):
            return
        as_sum = _pauli_sum([(one_sum(text, Reading(reading.options)), 1)])
        as_table = _pauli_sum(table[0].pairs)
    except ValueError:
        return
    if as_sum != as_table:
        raise ValueError(
            f"as a table this is {quoted(str(as_table))}, but as a sum it is {quoted(str(as_sum))}"
            "; write it as one of these, or put commas between a table's cells"
        )


def _pauli_sum(pairs: Pairs) -> PauliSum:
    terms = summed(pairs, "first_left")
    return PauliSum({string: coefficient.real for string, coefficient in terms.items()})


def _table(rows: list[Row], reading: Reading, fewest: int) -> list[Entry] | None:
    """The table, where one that only spaces or lines divide must have the `fewest` terms."""
    first = next(filter(_is_coefficients, rows), None)
    if first and reading.options.get("header") is not False:
        around = (row for row in rows if row.line < first.line or row.is_comment)
        if any(known_headings(row, first, LAYOUT) for row in around):
            return entries(read_table(rows, LAYOUT, reading), reading)
    rows = [_with_labels_joined(row) for row in _with_lines_paired(rows, fewest)]
    if not _is_list(rows, fewest):
        return None
    return _listed(read_table(rows, Layout(_is_term, _is_header), reading), reading)


def _is_coefficients(row: Row) -> bool:
    is_numeric = row.number_count > 1 and not (row.is_comment or row.is_prose)
    return is_numeric and not any(map(as_label, row.cells))


def _with_lines_paired(rows: list[Row], fewest: int) -> list[Row]:
    """Join each label to its coefficient, where the two stand on alternate lines."""
    lines = [row for row in rows if not (row.is_comment or is_title(row.text or "-"))]
    kinds = (
        "n" if as_number(r.text) is not None else "l" if is_label(r.text) else "?" for r in lines
    )
    if not re.fullmatch(f"(ln){{{fewest},}}|(nl){{{fewest},}}", "".join(kinds)):
        return rows
    pairs = zip(lines[::2], lines[1::2], strict=True)
    paired = [a._replace(delimiter="\n").with_cells([a.text, b.text]) for a, b in pairs]
    used = {row.line for row in lines}
    others = (row for row in rows if row.is_comment or row.line not in used)
    return sorted([*paired, *others], key=lambda row: row.line)


def _with_labels_joined(row: Row) -> Row:
    """Join the factors of a label such as X0 Y1, which a split at spaces has separated."""
    if row.delimiter != " " or row.is_comment:
        return row
    runs = groupby(row.cells, key=lambda cell: is_label(cell.upper()))
    return row.with_cells([c for is_run, run in runs for c in ([" ".join(run)] if is_run else run)])


def _is_list(rows: list[Row], fewest: int) -> bool:
    """Whether the rows are a table of terms. Lines like "0.5 Z0" are a sum."""
    terms = [
        row
        for row in rows
        if row.number_count
        and sum(as_label(cell) is not None for cell in row.cells) == 1
        and not (row.is_comment or any(map(_OPERATOR.fullmatch, row.cells)))
    ]
    if terms and terms[0].delimiter == " ":
        return sum(row.numbers[0] is None or row.number_count > 1 for row in terms) >= fewest
    return bool(terms)


def _is_header(cells: list[str]) -> bool:
    """Whether a row names the coefficients, or gives a parameter for each column of them."""
    if len(cells) < 2 or any(map(as_label, cells)):
        return False
    numeric = [as_number(cell) is not None for cell in cells]
    if any(numeric):
        return all(numeric[1:]) and (len(cells) > 2 or numeric[0] or not cells[0])
    return len(cells) < 5 and any(_COEFFICIENT.fullmatch(without_unit(cell)) for cell in cells)


def _is_term(row: Row) -> bool:
    if row.number_count:
        return not (_is_header(row.cells) or is_title(" ".join(filter(None, row.cells))))
    return not row.is_prose or any(map(is_label, row.cells))


def _listed(columns: list[Column], reading: Reading) -> list[Entry]:
    side = max(columns, key=lambda column: sum(bool(as_label(text)) for text in column.texts))
    labels = [cell.read(_label) for cell in side.cells]
    if as_number(side.heading) is not None:
        raise ValueError(f"a number, {side.heading}, heads the labels; start its line with #")
    others = without(columns, [side])
    if len(others) > 1:
        indices = [c for c in others if c.is_index and (side.heading or c is columns[0])]
        others = without_remarks(without(others, indices), reading)
    if not others:
        raise ValueError("found no column of coefficients")
    if all(as_number(column.heading) is not None for column in others) and (
        len(others) > 1 or reading.option("row") is not None
    ):
        return entries(transposed(Column("", side.cells), others), reading)
    values, *extra = sorted(others, key=lambda column: not _COEFFICIENT.fullmatch(column.name))
    if extra:
        raise extra[0].refusal(f"stands beside the labels and the coefficients in {values}")
    reader, lines = PauliReader("first_left"), [cell.line for cell in side.cells]
    spacing = min((below - above for above, below in pairwise(lines)), default=1)
    summands = [
        Summand(total(reader.read(label)), line, line + spacing - 1, "none")
        for label, line in zip(labels, lines, strict=True)
    ]
    first, last = choose_sum(summands, reading)
    cells = zip(labels, values.cells, strict=True)
    return [
        Entry([(name, c.read(checked_number)) for name, c in cells if first <= c.line <= last], {})
    ]


def _label(text: str) -> str:
    if (label := as_label(text)) is None:
        raise ValueError(f"expected a label such as Z0Z1 or ZZ, got {quoted(text)}")
    return label
