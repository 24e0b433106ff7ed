"""A data file -> the value of the job field that names it."""

import re
from collections.abc import Callable
from typing import Any, get_args

import numpy as np

from labserver.quantum.algebra import Complex
from labserver.readers.angles import radians_per_unit
from labserver.readers.arrays import compact, to_array
from labserver.readers.choices import chosen_variables
from labserver.readers.columns import Cell
from labserver.readers.count_tables import table_counts
from labserver.readers.counts import has_shots, parse_count, parse_counts, readout_rows
from labserver.readers.data_file import DataFile
from labserver.readers.hamiltonian_tables import choose_rows
from labserver.readers.hamiltonians import has_labels, labelled_terms, parse_hamiltonian
from labserver.readers.long_tables import counts_by_setting
from labserver.readers.numbers import number
from labserver.readers.pauli_text import QubitOrder
from labserver.readers.rows import GROUPED, read_rows
from labserver.readers.settings import outcome_digits
from labserver.readers.signals import read_column, read_signal
from labserver.readers.term_lists import table_hamiltonians
from labserver.readers.text import listed, quoted, without_comments
from labserver.readers.units import field_factors

_PAULI = re.compile(r"\b[IXYZ]++\b|[IXYZ][_(\d\u2080-\u2089]|\[\s*+\]|\d\^")
_CONSTANT = re.compile(
    r"(?!#|column ).*((nuc|repuls).*\d|(offset|\bconst|\bshift|\bcore).*\d\.\d++)( \w++)?$", re.I
)
"""A title that gives an energy which is often left out of a list of terms."""


def _flat(array: Complex) -> Complex:
    """A single row or column as a vector, since text and MATLAB cannot write one otherwise."""
    return array.ravel() if array.ndim == 2 and 1 in array.shape else array


def _array(file: DataFile) -> Any:
    return compact(_flat(_converted(file.array(), field_factors(file))))


def _converted(array: Complex, factors: list[float]) -> Complex:
    """The array times its factors, rounded so that 4e-6 s is exactly 4000 ns."""
    if set(factors) == {1}:
        return array
    return to_array(np.vectorize(lambda value: complex(f"{value:.15g}"))(array * factors))


def _angle_lists(file: DataFile) -> list[Any]:
    array = file.array("rows")
    array = np.atleast_2d(_flat(array * radians_per_unit(file.columns, file.key, file.reading)))
    if array.ndim != 2 or array.imag.any():
        raise ValueError(f"expected rows of real angles, got {array.dtype} of shape {array.shape}")
    return list(array.real.tolist())


def _angles(file: DataFile) -> Any:
    first, *more = _angle_lists(file)
    if more:
        raise ValueError(f"expected one list of angles, got {len(more) + 1} rows")
    return first


def _as_written(file: DataFile) -> list[Any] | None:
    """The list that a JSON or YAML file holds, whose items the job's own field will check."""
    if not (isinstance(file.content, list) and (file.is_document or file.key)):
        return None
    file.reading.found.append(f"a list of {len(file.content):,} items")
    return file.content


def _states(file: DataFile) -> list[Any]:
    return _as_written(file) or [
        compact(_flat(state)) for state in np.atleast_2d(_flat(file.array("kets")))
    ]


def _features(file: DataFile) -> list[Any]:
    array = file.array("rows")
    if array.ndim > 2 or array.imag.any():
        raise ValueError(f"expected a table of real numbers, got the shape {array.shape}")
    return list(array.real.reshape(len(array), -1).tolist())


def _matrices(file: DataFile) -> list[Any]:
    array = file.array()
    if array.ndim == 2 and len(array) % array.shape[1] == 0:
        array = array.reshape(-1, array.shape[1], array.shape[1])
    if array.ndim != 3:
        raise ValueError(f"expected matrices, one below the other, got shape {array.shape}")
    return [compact(matrix) for matrix in array]


def _counts(file: DataFile) -> Any:
    if file.variables is not None:
        counts, *more = chosen_variables(file.variables, "counts", file.reading)
        if more:
            raise ValueError("expected one variable of counts, beside setting and outcome")
        tally = parse_counts(counts_by_setting(counts, file.variables, file.reading), file.reading)
    elif (content := file.content) is None:
        tally = table_counts(read_rows(file.text), file.reading)
    else:
        if file.arrays is not None:
            content = {name: array.tolist() for name, array in content.items()}
        tally = parse_counts(content, file.reading)
    order = file.reading.order("bit_order")
    if order and tally.stated.setdefault("bit_order", order) != order:
        raise ValueError(f"bit_order is given as {order}, but the counts say otherwise")
    outcomes = sorted({outcome for row in tally.counts.values() for outcome in row})
    file.reading.found += [
        f"{len(tally.counts)} settings: {'; '.join(tally.counts):.200}",
        f"outcomes: {listed(outcomes)}",
        f"{sum(sum(row.values()) for row in tally.counts.values()):,} shots"
        if has_shots(tally.counts)
        else "probabilities",
        *(f"{name}: {value}" for name, value in tally.stated.items() if name.endswith("order")),
    ]
    return tally.document()


def _readout(file: DataFile) -> Any:
    content = file.content if isinstance(file.content, dict) else {}
    if not (states := [key for key in content if outcome_digits(str(key))]):
        matrix = file.array()
        _check_grouping([cell for column in file.columns for cell in column.cells])
        return compact(matrix)
    file.reading.found.append(f"prepared states: {listed(states)}")
    return compact(to_array(readout_rows(file.reading.entries(content, states))))


def _check_grouping(cells: list[Cell]) -> None:
    """Refuse a cell such as 1.742 among counts, where it more likely means 1742."""
    pointed = [cell for cell in cells if not cell.text.isdigit()]
    is_counts = any(abs(number(cell.text)) > 1 for cell in cells)
    if is_counts and pointed and all(GROUPED.fullmatch(cell.text) for cell in pointed):
        pointed[0].read(parse_count)


def _hamiltonians(file: DataFile, *, every_row: bool = False) -> list[Any]:
    """The file's Hamiltonian; or with `every_row`, each one that a table holds."""
    reading, hamiltonians = file.reading, []
    entries = table_hamiltonians(file.text, reading) if file.content is None else None
    chosen = choose_rows(entries, reading.option("row"), every_row) if entries else []
    operators = [(entry.pairs, entry.row) for entry in chosen] or [(_operator(file), {})]
    for remark in () if file.key else reading.remarks:
        if _CONSTANT.match(remark):
            raise ValueError(
                f"{quoted(remark)} may be a constant term; add it as I, or start it with #"
            )
    order = reading.order("qubit_order")
    for operator, row in operators:
        if has_labels(operator):  # Parsed here too, where an error can still name the file.
            terms = parse_hamiltonian(operator, order or "first_left")
            place = "".join(f" at {name} = {value:g}" for name, value in row.items())
            reading.found.append(f"{len(terms.terms)} terms{place}: {terms}")
            operator = operator if isinstance(operator, str) else list(map(list, operator))
        beside = {key: value for key, value in (("row", row), ("qubit_order", order)) if value}
        hamiltonians.append({"operator": operator, **beside} if beside else operator)
    return hamiltonians


def _operator(file: DataFile) -> Any:
    content = file.content
    if content is None and _PAULI.search(without_comments(file.text)):
        return labelled_terms(file.text, file.reading)
    if isinstance(content, dict) and str(content.get("qubit_order")) in get_args(QubitOrder):
        file.reading.leave("qubit_order", content.pop("qubit_order"))
    if file.arrays is None and has_labels(content):
        return labelled_terms(content, file.reading)
    return compact(file.array())


def _values(file: DataFile) -> list[Any]:
    written = _as_written(file)
    array = None if written else file.array("rows")
    factors = field_factors(file)
    if written and set(factors) == {1}:
        return written
    array = _converted(to_array(written) if array is None else array, factors)
    return [compact(i) if i.ndim else i.real.item() for i in _flat(array)]


def _layers(file: DataFile) -> list[Any]:
    if not isinstance(file.content, list):
        raise ValueError("expected JSON with a list for each layer; or name a file for each layer")
    file.reading.found.append(f"{len(file.content)} layers")
    return file.content


def _column(file: DataFile) -> Any:
    return compact(read_column(file))


def _text(file: DataFile) -> str:
    file.reading.found.append(f"{len(file.text.splitlines()):,} lines of text")
    return file.text


_READERS: dict[str, tuple[Callable[[DataFile], Any], ...]] = {
    "hamiltonian": (lambda file: _hamiltonians(file)[0],),
    "counts": (_counts,),
    "readout": (_readout,),
    "parameters": (_angles,),
    "initial_parameters": (_angle_lists, _angles),
    "initial_unitaries": (_layers, _matrices),
    "unitaries": (_layers, _matrices),
    "inputs": (_states,),
    "outputs": (_states,),
    "features": (_features,),
    "kraus": (_matrices,),
    "qasm": (_text,),
    "x": (_column,),
    "y": (read_signal,),
    "y_error": (_column,),
    "references": (_column,),
}
"""The reader for each field and depth. Any other field is read as one array."""


def read_value(file: DataFile, depth: int) -> Any:
    """The value of `file.name` at depth 0, an item of it at 1, and so on.

    At depth -1 it is a list of such values, for a sweep's grid.
    """
    if depth < 0:
        return _hamiltonians(file, every_row=True) if file.name == "hamiltonian" else _values(file)
    readers = _READERS.get(file.name, ())
    return readers[depth](file) if depth < len(readers) else _array(file)
