"""Tomography counts from a table: a row for each setting, for each outcome, or for each pair."""

import re

from labserver.quantum.measurement import outcome_labels
from labserver.readers.columns import Cell, Column, transposed, without, without_remarks
from labserver.readers.counts import Record, Tally, collect
from labserver.readers.numbers import checked_number
from labserver.readers.reading import Reading
from labserver.readers.rows import Row, is_word
from labserver.readers.settings import is_setting, outcome_digits, parse_setting
from labserver.readers.tables import Layout, read_table
from labserver.readers.text import listed

_ROLES = {
    "setting": "settings?|basis|bases|pauli",
    "outcome": "outcomes?|bits|bitstring|state|result",
    "count": "counts?|n|probability|prob|p|frequency",
    "shots": "(n_?|num_|total[ _])?shots|total|sum",
}
"""The headings that a column of each kind may have."""


def table_counts(rows: list[Row], reading: Reading) -> Tally:
    numeric = [row for row in rows if row.number_count and not row.is_comment]
    has_settings_down = any(is_setting(cell) for row in numeric for cell in row.cells[:20])
    if not has_settings_down and any(_heads_settings(row.cells) for row in rows):
        side, *rest = read_table(rows, Layout(lambda r: not r.is_prose, _heads_settings), reading)
        columns = transposed(side, rest) if rest else [side]
    else:
        columns = read_table(rows, Layout(_is_data, _is_header), reading)
    naming, order = _setting_columns(columns, reading)
    settings = [
        " ".join(name for cell in cells for name in cell.read(parse_setting))
        for cells in zip(*(column.cells for column in naming), strict=True)
    ]
    # A column of whole numbers with no heading is an index only to the left of the settings.
    place = naming[0].cells[0].column
    indices = [c for c in columns if c.is_index and (c.heading or c.cells[0].column < place)]
    others = without(columns, [*naming, *indices])
    counts = collect(_records(settings, others, reading), reading)
    return Tally(counts, {"setting_order": order} if order else {})


def _role(heading: str) -> str | None:
    """The role that a heading gives its column. "cell" means the counts of one outcome."""
    if outcome_digits(heading) or heading.startswith("0x"):
        return "cell"
    return next((r for r, names in _ROLES.items() if re.fullmatch(names, heading.lower())), None)


def _heads_settings(cells: list[str]) -> bool:
    return len(cells) > 2 and all(map(is_setting, cells[1:]))


def _is_header(cells: list[str]) -> bool:
    roles = [_role(cell) for cell in cells if cell]
    outcomes = {digits for cell in cells if (digits := outcome_digits(cell))}
    if 2 * roles.count(None) >= len(roles) and "setting" not in roles:
        return False
    if "setting" in roles or {"outcome", "count"} <= set(roles):
        return len(roles) - roles.count(None) > 1
    is_binary = 2 * sum(not digits.strip("01") for digits in outcomes) > len(outcomes) > 1
    is_decimal = len(outcomes) > 1 and outcomes == set(map(str, range(len(outcomes))))
    return (is_binary or is_decimal) and not any(map(is_setting, cells))


def _is_data(row: Row) -> bool:
    if row.delimiter == " ":  # A title may well have an X or an I in it.
        has_counts = any(cell == "-" or not is_word(cell) for cell in row.cells)
        has_setting = has_counts and is_setting(row.cells[0])
    else:
        has_setting = len(row.cells) > 1 and any(map(is_setting, row.cells))
    known = sum(is_setting(cell) or not is_word(cell) for cell in row.cells)
    is_numeric = row.number_count > 0 and 2 * known > len(row.cells) > 2
    return (has_setting or is_numeric) and not _is_header(row.cells)


def _setting_columns(columns: list[Column], reading: Reading) -> tuple[list[Column], str | None]:
    """The columns that name the setting, and what they show of `setting_order`."""
    headed = [column for column in columns if _role(column.name) == "setting"]
    naming = [
        c for c in columns if c in headed or (not (headed and c.name) and c.mostly(is_setting))
    ]
    if not naming:
        raise ValueError("found no column of settings, such as ZZ or X90,I")
    if len(naming) == 1:
        return naming, "auto" if naming[0].texts[0].startswith(("(", "[")) else None
    numbers = [int(digits[:9]) for column in naming for digits in re.findall(r"\d+", column.name)]
    if reading.names("columns"):
        return naming, None
    if sorted(numbers) == list(range(len(naming))):
        return [naming[numbers.index(qubit)] for qubit in sorted(numbers)], "first_left"
    if numbers != sorted(numbers):
        raise ValueError(
            f"the columns {listed(naming)} may be meant as they stand or in the order of their "
            "numbers; beside file, list all columns in their order, as columns: [...]"
        )
    return naming, "auto"


def _records(settings: list[str], columns: list[Column], reading: Reading) -> list[Record]:
    qubits = len(settings[0].split())
    words = [c for c in columns if not (_role(c.name) or c.mostly(outcome_digits))]
    columns = without(columns, without(words, without_remarks(words, reading)))
    if len(columns) == 2**qubits > 2 and not any(column.heading for column in columns):
        rows = zip(*(column.cells for column in columns), strict=True)
        return [Record(s, list(map(_count, row))) for s, row in zip(settings, rows, strict=True)]
    wide = [column for column in columns if _role(column.name) == "cell"]
    roles = _roles(without(columns, wide), bool(wide), qubits)
    shots = roles["shots"].texts if "shots" in roles else [None] * len(settings)
    if not wide:
        return _gathered(settings, roles["outcome"], roles["count"], shots)
    if len({column.name for column in wide}) < len(wide):
        raise ValueError(f"an outcome heads two of the columns {listed(wide)}")
    return [
        Record(setting, {column.name: _count(column.cells[i]) for column in wide}, shots[i])
        for i, setting in enumerate(settings)
    ]


def _roles(columns: list[Column], is_wide: bool, qubits: int) -> dict[str, Column]:
    """The columns by role. Only outcomes and counts can be recognised without a heading."""
    names = [_role(column.name) for column in columns]
    if not is_wide:
        if "count" not in names:
            names = ["count" if name == "shots" else name for name in names]
        missing = [role for role in ("outcome", "count") if role not in names]
        # One qubit's Z,1,0 could be an outcome and its count, or two counts.
        if missing and (len(missing) != names.count(None) or (qubits, len(missing)) == (1, 2)):
            raise ValueError(
                f"cannot tell what the columns {listed(columns)} are; head them "
                f"setting,outcome,count or setting,{','.join(outcome_labels(qubits))}"
            )
        names = [name or (missing.pop(0) if missing else None) for name in names]
    roles: dict[str, Column] = {}
    for name, column in zip(names, columns, strict=True):
        if not name or name in roles or (is_wide and name != "shots"):
            raise column.refusal("is none of the setting, the outcome, its count and the shots")
        roles[name] = column
    return roles


def _count(cell: Cell) -> str:
    """A cell's count. pandas leaves the cell empty for an outcome that never occurred."""
    return cell.read(checked_number) if cell.text else "0"


def _gathered(
    settings: list[str], outcomes: Column, counts: Column, shots: list[str] | list[None]
) -> list[Record]:
    records: dict[str, Record] = {}
    rows = zip(settings, outcomes.cells, counts.cells, shots, strict=True)
    for setting, outcome, count, total in rows:
        record = records.setdefault(setting, Record(setting, {}, total))
        if outcome.text in record.counts:
            raise ValueError(f"line {outcome.line}: {setting} has the outcome {outcome.text} twice")
        if total != record.shots:
            raise ValueError(f"line {outcome.line}: {setting} has {record.shots} shots further up")
        record.counts[outcome.text] = count.read(checked_number)
    return list(records.values())
