"""Arrays, states and Hamiltonians, as they are written in a job and in a result.

These functions take values that `fields` has validated, and so are strict.
"""

from typing import Any

import numpy as np

from labserver import limits
from labserver.loading import load
from labserver.quantum.algebra import Complex, dagger, kron, qubit_count
from labserver.quantum.pauli import PauliSum
from labserver.quantum.states import density, letter_kets
from labserver.readers.arrays import encode_array as encode_array
from labserver.readers.arrays import to_array as to_array
from labserver.readers.hamiltonians import parse_hamiltonian

EXACT = 1e-6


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
        check_width(qubit_count(size))
    return matrix


def is_circuit(value: Any) -> bool:
    return isinstance(value, dict) and bool(value.keys() & {"qasm", "gates", "mixture"})


def decode_kets(value: Any) -> list[Complex] | None:
    """Each qubit's ket, of a state that is given qubit by qubit."""
    if isinstance(value, dict) and "ry" in value:
        return [np.array([np.cos(each / 2), np.sin(each / 2)], complex) for each in value["ry"]]
    return letter_kets(value) if isinstance(value, str) else None


def decode_state(value: Any, qubits: int = 1) -> Complex:
    """Any form -> a density matrix. A list of gates is on at least this many qubits."""
    if kets := decode_kets(value):
        check_width(len(kets))
        return density(kron(kets))
    if is_circuit(value):
        preparing = load("labserver.specs.preparing")
        mixture, width = preparing.on_its_own(value, qubits)
        check_width(width)
        root: Complex = preparing.root(mixture, width)
        return root @ dagger(root)
    array = decode_array(value)
    state_defect(array, EXACT)
    rho = density(array) if array.ndim == 1 else (array + dagger(array)) / 2
    return np.asarray(rho / np.trace(rho).real)


def decode_kraus(values: list[Any]) -> Complex:
    """Kraus operators, shaped (operators, d_out, d_in).

    Raises ValueError if they are no channel.
    """
    operators = [decode_matrix(value) for value in values]
    if len({operator.shape for operator in operators}) > 1:
        raise ValueError("expected matrices of one shape")
    kraus = np.array(operators)
    if (defect := kraus_defect(kraus)) > EXACT:
        what = "U+ U" if len(kraus) == 1 else "the sum of K+ K"
        raise ValueError(f"{what} differs from the identity by {defect:.3g}")
    return kraus


def decode_hamiltonian(value: Any, qubits: int) -> Complex:
    if isinstance(value, str | PauliSum):
        terms = parse_hamiltonian(value) if isinstance(value, str) else value
        needed = terms.qubits
        if needed <= qubits:
            return terms.matrix(qubits)
    else:
        matrix = decode_matrix(value)
        hermitian_defect(matrix, EXACT)
        needed = qubit_count(len(matrix))
        if needed == qubits:
            return (matrix + dagger(matrix)) / 2
    raise ValueError(f"it acts on {needed} qubits, but the network's last layer has {qubits}")


def decode_terms(value: Any, qubits: int) -> PauliSum:
    """A Hamiltonian on a layer too wide for matrices."""
    if not isinstance(value, str):
        raise ValueError("a wide layer takes a sum of Pauli strings, and no matrix")
    if (terms := parse_hamiltonian(value)).qubits > qubits:
        raise ValueError(
            f"it acts on {terms.qubits} qubits, but the network's last layer has {qubits}"
        )
    return terms


def kraus_defect(kraus: Complex) -> float:
    stacked = kraus.reshape(-1, kraus.shape[-1])
    return float(np.abs(dagger(stacked) @ stacked - np.eye(kraus.shape[-1])).max())


def hermitian_defect(matrix: Complex, most: float) -> float:
    if matrix.ndim != 2 or matrix.shape[0] != matrix.shape[1]:
        raise ValueError(f"expected a square matrix, got shape {matrix.shape}")
    if (defect := float(np.abs(matrix - dagger(matrix)).max())) > most:
        raise ValueError(f"expected a Hermitian matrix, but M - M+ reaches {defect:.3g}")
    return defect


def state_defect(array: Complex, most: float) -> float:
    """How far a ket or a matrix is from a state. Raises ValueError beyond `most`."""
    check_width(qubit_count(len(array)))
    rho = density(array) if array.ndim == 1 else array
    asymmetry = 0.0 if array.ndim == 1 else hermitian_defect(rho, most)
    trace, lowest = np.trace(rho).real, np.linalg.eigvalsh(rho)[0]
    if abs(trace - 1) > most:
        raise ValueError(f"expected a normalised state, but its trace is {trace:.6g}")
    if lowest < -most:
        raise ValueError(f"expected a density matrix, but it has the eigenvalue {lowest:.3g}")
    return float(max(asymmetry, abs(trace - 1), -lowest))


def check_width(qubits: int, most: int = limits.WIDTH) -> None:
    if qubits > most:
        raise ValueError(f"expected at most {most} qubits, got {qubits}")
