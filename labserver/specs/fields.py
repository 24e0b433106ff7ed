"""The fields that hold a matrix, a state or a Hamiltonian.

Validation repairs what rounding has spoilt, and says so in the job's notes.
"""

from contextlib import suppress
from typing import Annotated, Any, get_args

import numpy as np
from pydantic import AfterValidator, BeforeValidator, ValidationInfo, WithJsonSchema

from labserver import limits
from labserver.quantum.algebra import Complex, dagger, hermitian_function
from labserver.quantum.states import letter_kets, nearest_state, reverse_qubits
from labserver.readers.arrays import compact
from labserver.readers.hamiltonians import has_labels, parse_hamiltonian
from labserver.readers.numbers import number
from labserver.readers.pauli_text import QubitOrder
from labserver.readers.text import plain, quoted
from labserver.specs.notes import note
from labserver.specs.values import (
    EXACT,
    check_width,
    decode_array,
    decode_matrix,
    hermitian_defect,
    kraus_defect,
    state_defect,
)

_ROUNDED = 5e-3
"""The largest defect that is repaired. Four digits leave about 1e-4, and three about 1e-3."""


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
    if not EXACT < (defect := kraus_defect(kraus)) <= _ROUNDED:
        return kraus
    note(field, f"replaced by the nearest {name}", defect)
    return kraus @ hermitian_function((dagger(kraus) @ kraus).sum(axis=0), lambda v: v**-0.5)


def plain_state(value: Any, info: ValidationInfo) -> Any:
    if isinstance(value, str) or type(value) is int:
        letters = plain(str(value))
        letter_kets(letters)
        return letters
    array = decode_array(value)
    if (defect := state_defect(array, _ROUNDED)) > EXACT:
        note(info.field_name, "replaced by the nearest physical state", defect)
        array = array / np.linalg.norm(array) if array.ndim == 1 else nearest_state(array)
    return compact(array)


def _matrix(value: Any) -> Any:
    return compact(decode_matrix(value))


def _hamiltonian(value: Any, info: ValidationInfo) -> Any:
    """Normalise a Hamiltonian to text that numbers its qubits, or a matrix with qubit 0 first."""
    order: QubitOrder = "first_left"
    if isinstance(value, dict) and "operator" in value:
        value, order = _unwrap(value, info.field_name)
    if not has_labels(value):
        matrix = decode_matrix(value)
        defect = hermitian_defect(matrix, _ROUNDED * min(1.0, np.abs(matrix).max()))
        if defect > EXACT:
            note(info.field_name, "replaced by its Hermitian part", defect)
            matrix = (matrix + dagger(matrix)) / 2
        return compact(matrix if order == "first_left" else reverse_qubits(matrix))
    terms = parse_hamiltonian(value, order)
    check_width(terms.qubits, limits.LAYER_QUBITS)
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
    """Unpack {operator, qubit_order, row}, where `row` says which row of a table it came from."""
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
PLAIN_STATE_FORMS = _TEXT, _LIST, _COMPLEX
Hamiltonian = Annotated[
    Any,
    BeforeValidator(_hamiltonian),
    WithJsonSchema({"anyOf": [_TEXT, _LIST, {"type": "object"}]}),
]
