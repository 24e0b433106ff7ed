"""Random unitaries, and Qiskit's reading of a circuit."""

import numpy as np
from qiskit import qasm2
from qiskit.quantum_info import Operator
from scipy.stats import unitary_group

from labserver.quantum.circuits.writing import Register, to_qasm


def random_unitary(qubits, rng):
    return unitary_group.rvs(2**qubits, random_state=rng)


def qiskit_unitary(circuit):
    """The unitary of a circuit or its OpenQASM, with qubit 0 as the first Kronecker factor."""
    loaded = qasm2.loads(circuit, strict=True) if isinstance(circuit, str) else circuit
    return Operator(loaded).reverse_qargs().data


def assert_equal_up_to_phase(first, second, atol=1e-10):
    ratio = second.conj().T @ first
    np.testing.assert_allclose(ratio, ratio[0, 0] * np.eye(len(ratio)), atol=atol)
    assert abs(abs(ratio[0, 0]) - 1) < atol


def qasm_of(gates, qubits):
    """The OpenQASM of synthesised gates, whose qubits are named by their numbers."""
    return to_qasm(gates, [Register("q", list(map(str, range(qubits))))])
