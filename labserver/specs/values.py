"""Arrays, states and Hamiltonians, as they are written in a job and in a result."""

from typing import Annotated, Any, TypeAlias

import numpy as np
from pydantic import AfterValidator, BeforeValidator, WithJsonSchema

from labserver.quantum.algebra import Complex, Real, dagger, qubit_count
from labserver.quantum.states import density, product_ket
from labserver.readers.hamiltonians import parse_hamiltonian
from labserver.specs import limits

_TOLERANCE = 1e-6

Encoded: TypeAlias = list[Any] | dict[str, list[Any]]
"""Nested lists of real numbers, or {"re": [...], "im": [...]}."""


def encode_array(array: Complex) -> dict[str, list[Any]]:
    return {"re": array.real.tolist(), "im": array.imag.tolist()}


def decode_array(value: Any) -> Complex:
    if not isinstance(value, dict):
        return _real_array(value).astype(complex)
    if value.keys() != {"re", "im"}:
        raise ValueError('expected a list of numbers, or {"re": [...], "im": [...]}')
    re, im = _real_array(value["re"]), _real_array(value["im"])
    if re.shape != im.shape:
        raise ValueError(f"re has shape {re.shape}, but im has shape {im.shape}")
    return np.asarray(re + 1j * im)


def _real_array(value: Any) -> Real:
    try:
        array = np.array(value)
    except ValueError:
        raise ValueError("expected rows of equal length") from None
    if array.dtype.kind not in "iuf" or array.ndim == 0 or array.size == 0:
        raise ValueError('expected a list of numbers, or {"re": [...], "im": [...]}')
    if not np.abs(array.astype(float)).max() <= limits.MAGNITUDE:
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
    _check_width(qubit_count(len(array)))
    rho = density(array) if array.ndim == 1 else _hermitian(decode_matrix(value))
    trace = np.trace(rho).real
    if abs(trace - 1) > _TOLERANCE:
        raise ValueError(f"expected a normalised state, but its trace is {trace:.6g}")
    if (lowest := np.linalg.eigvalsh(rho)[0]) < -_TOLERANCE:
        raise ValueError(f"expected a density matrix, but it has the eigenvalue {lowest:.3g}")
    return np.asarray(rho / trace)


def decode_kraus(values: list[Any]) -> Complex:
    """(operators, d_out, d_in)"""
    operators = [decode_matrix(value) for value in values]
    if len({operator.shape for operator in operators}) > 1:
        raise ValueError("expected matrices of one shape")
    kraus = np.array(operators)
    defect = np.abs((dagger(kraus) @ kraus).sum(axis=0) - np.eye(kraus.shape[-1])).max()
    if defect > _TOLERANCE:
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
        matrix = _hermitian(decode_matrix(value))
        needed = qubit_count(len(matrix))
        if needed == qubits:
            return matrix
    raise ValueError(f"it acts on {needed} qubits, but the network's last layer has {qubits}")


def _hermitian(matrix: Complex) -> Complex:
    if matrix.shape[0] != matrix.shape[1]:
        raise ValueError(f"expected a square matrix, got shape {matrix.shape}")
    if (defect := np.abs(matrix - dagger(matrix)).max()) > _TOLERANCE:
        raise ValueError(f"expected a Hermitian matrix, but M - M+ reaches {defect:.3g}")
    return (matrix + dagger(matrix)) / 2


def _check_width(qubits: int) -> None:
    if qubits > limits.WIDTH:
        raise ValueError(f"expected at most {limits.WIDTH} qubits, got {qubits}")


def _state(value: Any) -> Any:
    value = str(value) if type(value) is int else value
    decode_state(value)
    return value


def _matrix(value: Any) -> Any:
    decode_matrix(value)
    return value


def _hamiltonian(value: Any) -> Any:
    if not isinstance(value, str):
        _hermitian(decode_matrix(value))
        return value
    terms = parse_hamiltonian(value)
    _check_width(terms.qubits)
    if max(map(abs, terms.terms.values())) > limits.MAGNITUDE:
        raise ValueError(f"expected coefficients of at most {limits.MAGNITUDE:g}")
    return str(terms)


_LIST: dict[str, Any] = {"type": "array", "items": {}}
_COMPLEX = {"type": "object", "properties": {"re": _LIST, "im": _LIST}, "required": ["re", "im"]}
_ARRAY = WithJsonSchema({"anyOf": [_LIST, _COMPLEX]})
_TEXT_OR_ARRAY = WithJsonSchema({"anyOf": [{"type": "string"}, _LIST, _COMPLEX]})

Matrix = Annotated[Any, AfterValidator(_matrix), _ARRAY]
State = Annotated[Any, BeforeValidator(_state), _TEXT_OR_ARRAY]
Hamiltonian = Annotated[Any, BeforeValidator(_hamiltonian), _TEXT_OR_ARRAY]
