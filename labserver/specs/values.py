"""Arrays, states and Hamiltonians, as they are written in a job and in a result.

Validation repairs what rounding has spoilt, and says so in the job's notes. The `decode_`
functions take validated values, and so are strict.
"""

from contextlib import suppress
from typing import Annotated, Any, TypeAlias, get_args

import numpy as np
from pydantic import AfterValidator, BeforeValidator, ValidationInfo, WithJsonSchema

from labserver.quantum.algebra import Complex, dagger, hermitian_function, qubit_count
from labserver.quantum.states import density, nearest_state, product_ket, reverse_qubits
from labserver.readers.arrays import compact, to_array
from labserver.readers.arrays import encode_array as encode_array
from labserver.readers.hamiltonians import has_labels, parse_hamiltonian
from labserver.readers.numbers import number
from labserver.readers.pauli_text import QubitOrder
from labserver.readers.text import plain, quoted
from labserver.specs import limits
from labserver.specs.notes import note

_EXACT = 1e-6
_ROUNDED = 5e-3
"""The largest defect that is repaired. Four digits leave about 1e-4, and three about 1e-3."""

Encoded: TypeAlias = list[Any] | dict[str, list[Any]]
"""Nested lists of real numbers, or {"re": [...], "im": [...]}."""


def decode_array(value: Any) -> Complex:
    array = to_array(value)
    if max(np.abs(array.real).max(), np.abs(array.imag).max()) > limits.MAGNITUDE:
        raise ValueError(f"expected finite numbers of at most {limits.MAGNITUDE:g}")
    return array


def decode_matrix(value: Any) -> Complex:
    matrix = decode_array(value)
    if matrix.ndim != 2:
        raise ValueError(f"expected a matrix, got shape {matrix.shape}")
    for size in matrix.shape:
        _check_width(qubit_count(size))
    return matrix


def decode_state(value: Any) -> Complex:
    """Letters, a ket or a density matrix -> a density matrix."""
    if isinstance(value, str):
        _check_width(value.count(",") + 1)
        return density(product_ket(value))
    array = decode_array(value)
    _state_defect(array, _EXACT)
    rho = density(array) if array.ndim == 1 else (array + dagger(array)) / 2
    return np.asarray(rho / np.trace(rho).real)


def decode_kraus(values: list[Any]) -> Complex:
    """(operators, d_out, d_in)"""
    operators = [decode_matrix(value) for value in values]
    if len({operator.shape for operator in operators}) > 1:
        raise ValueError("expected matrices of one shape")
    kraus = np.array(operators)
    if (defect := _kraus_defect(kraus)) > _EXACT:
        what = "U+ U" if len(kraus) == 1 else "the sum of K+ K"
        raise ValueError(f"{what} differs from the identity by {defect:.3g}")
    return kraus


def decode_hamiltonian(value: Any, qubits: int) -> Complex:
    if isinstance(value, str):
        terms = parse_hamiltonian(value)
        needed = terms.qubits
        if needed <= qubits:
            return terms.matrix(qubits)
    else:
        matrix = decode_matrix(value)
        _hermitian_defect(matrix, _EXACT)
        needed = qubit_count(len(matrix))
        if needed == qubits:
            return (matrix + dagger(matrix)) / 2
    raise ValueError(f"it acts on {needed} qubits, but the network's last layer has {qubits}")


def mend_operators(value: Any, field: str) -> Any:
    """Make a Kraus set, a unitary or nested lists of unitaries exact, if they nearly are.

    Anything else comes back as it is, for the field's own checks to refuse.
    """
    if not isinstance(value, list | dict):
        return value
    with suppress(ValueError):
        if field == "kraus":
            mended = _nearest_channel(decode_array(value), field, "channel")
            return [compact(operator) for operator in mended]
        return compact(_nearest_channel(decode_array(value)[None], field, "unitary")[0])
    nested = isinstance(value, list) and field != "kraus"
    return [mend_operators(item, field) for item in value] if nested else value


def _nearest_channel(kraus: Complex, field: str, name: str) -> Complex:
    if kraus.ndim != 3 or len(kraus) * kraus.shape[1] < kraus.shape[2]:
        raise ValueError(f"no {name} has the shape {kraus.shape}")
    if not _EXACT < (defect := _kraus_defect(kraus)) <= _ROUNDED:
        return kraus
    note(field, f"replaced by the nearest {name}", defect)
    return kraus @ hermitian_function((dagger(kraus) @ kraus).sum(axis=0), lambda v: v**-0.5)


def _kraus_defect(kraus: Complex) -> float:
    stacked = kraus.reshape(-1, kraus.shape[-1])
    return float(np.abs(dagger(stacked) @ stacked - np.eye(kraus.shape[-1])).max())


def _hermitian_defect(matrix: Complex, most: float) -> float:
    if matrix.ndim != 2 or matrix.shape[0] != matrix.shape[1]:
        raise ValueError(f"expected a square matrix, got shape {matrix.shape}")
    if (defect := float(np.abs(matrix - dagger(matrix)).max())) > most:
        raise ValueError(f"expected a Hermitian matrix, but M - M+ reaches {defect:.3g}")
    return defect


def _state_defect(array: Complex, most: float) -> float:
    """How far a ket or a matrix is from a state. Raises ValueError beyond `most`."""
    _check_width(qubit_count(len(array)))
    rho = density(array) if array.ndim == 1 else array
    asymmetry = 0.0 if array.ndim == 1 else _hermitian_defect(rho, most)
    trace, lowest = np.trace(rho).real, np.linalg.eigvalsh(rho)[0]
    if abs(trace - 1) > most:
        raise ValueError(f"expected a normalised state, but its trace is {trace:.6g}")
    if lowest < -most:
        raise ValueError(f"expected a density matrix, but it has the eigenvalue {lowest:.3g}")
    return float(max(asymmetry, abs(trace - 1), -lowest))


def _check_width(qubits: int) -> None:
    if qubits > limits.WIDTH:
        raise ValueError(f"expected at most {limits.WIDTH} qubits, got {qubits}")


def _state(value: Any, info: ValidationInfo) -> Any:
    if isinstance(value, str) or type(value) is int:
        letters = plain(str(value))
        decode_state(letters)
        return letters
    array = decode_array(value)
    if (defect := _state_defect(array, _ROUNDED)) > _EXACT:
        note(info.field_name, "replaced by the nearest physical state", defect)
        array = array / np.linalg.norm(array) if array.ndim == 1 else nearest_state(array)
    return compact(array)


def _matrix(value: Any) -> Any:
    return compact(decode_matrix(value))


def _hamiltonian(value: Any, info: ValidationInfo) -> Any:
    """-> text that numbers its qubits, or a matrix, with qubit 0 first."""
    order: QubitOrder = "first_left"
    if isinstance(value, dict) and "operator" in value:
        value, order = _unwrap(value, info.field_name)
    if not has_labels(value):
        matrix = decode_matrix(value)
        defect = _hermitian_defect(matrix, _ROUNDED * min(1.0, np.abs(matrix).max()))
        if defect > _EXACT:
            note(info.field_name, "replaced by its Hermitian part", defect)
            matrix = (matrix + dagger(matrix)) / 2
        return compact(matrix if order == "first_left" else reverse_qubits(matrix))
    terms = parse_hamiltonian(value, order)
    _check_width(terms.qubits)
    if max(map(abs, terms.terms.values())) > limits.MAGNITUDE:
        raise ValueError(f"expected coefficients of at most {limits.MAGNITUDE:g}")
    if terms != parse_hamiltonian(value, _OTHER_ORDER[order]):
        note(info.field_name, f"dense labels were read with qubit_order {order}: {_MEANING[order]}")
    return str(terms)


_OTHER_ORDER: dict[QubitOrder, QubitOrder] = {
    "first_left": "first_right",
    "first_right": "first_left",
}
_MEANING = {"first_left": "IZ is Z1. Qiskit's order is first_right", "first_right": "IZ is Z0"}


def _unwrap(value: dict[Any, Any], field: str | None) -> tuple[Any, QubitOrder]:
    """{operator, qubit_order, row}, where `row` says which row of a table it came from."""
    for key in value.keys() - {"operator", "qubit_order", "row"}:
        raise ValueError(f"beside operator, expected qubit_order or row, got {quoted(key)}")
    order, row = value.get("qubit_order", "first_left"), value.get("row", {})
    if order not in get_args(QubitOrder):
        raise ValueError(f"expected qubit_order first_left or first_right, got {quoted(order)}")
    if not isinstance(row, dict):
        raise ValueError(f"expected a row such as {{R: 0.75}}, got {quoted(row)}")
    for name, setting in row.items():
        note(field, f"the table's row with {quoted(name)} = {number(setting).real:g}")
    return value["operator"], order


_LIST: dict[str, Any] = {"type": "array", "items": {}}
_COMPLEX = {"type": "object", "properties": {"re": _LIST, "im": _LIST}, "required": ["re", "im"]}
_TEXT = {"type": "string"}

Matrix = Annotated[Any, AfterValidator(_matrix), WithJsonSchema({"anyOf": [_LIST, _COMPLEX]})]
State = Annotated[Any, BeforeValidator(_state), WithJsonSchema({"anyOf": [_TEXT, _LIST, _COMPLEX]})]
Hamiltonian = Annotated[
    Any,
    BeforeValidator(_hamiltonian),
    WithJsonSchema({"anyOf": [_TEXT, _LIST, {"type": "object"}]}),
]
