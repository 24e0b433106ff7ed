"""Circuits as OpenQASM 2, in `u3` and `cx`."""

from collections.abc import Iterable, Iterator

import numpy as np

from labserver.quantum.algebra import Complex
from labserver.quantum.gates import PAULI
from labserver.quantum.synthesis import CNot, Gate, Local


def to_qasm(gates: Iterable[Gate], qubits: int) -> str:
    """Qubit i is q[i]. The language cannot hold the global phase."""
    lines = [
        "OPENQASM 2.0;",
        'include "qelib1.inc";',
        "// q[0] is the first Kronecker factor of the unitary. Qiskit's matrices put it last.",
        f"qreg q[{qubits}];",
    ]
    for gate in _fused(gates):
        if isinstance(gate, CNot):
            lines.append(f"cx q[{gate.control}],q[{gate.target}];")
        else:
            angles = ",".join(f"{angle:.15f}" for angle in _u3_angles(gate.matrix))
            lines.append(f"u3({angles}) q[{gate.qubit}];")
    return "\n".join(lines) + "\n"


def _fused(gates: Iterable[Gate]) -> Iterator[Gate]:
    """The same circuit, with at most one gate on a qubit between its CNOTs."""
    waiting: dict[int, Complex] = {}
    for gate in gates:
        if isinstance(gate, Local):
            waiting[gate.qubit] = gate.matrix @ waiting.get(gate.qubit, PAULI["I"])
        else:
            yield from (Local(qubit, waiting.pop(qubit)) for qubit in gate if qubit in waiting)
            yield gate
    yield from (Local(qubit, waiting[qubit]) for qubit in sorted(waiting))


def _u3_angles(matrix: Complex) -> tuple[float, float, float]:
    """theta, phi and lambda of Rz(phi) Ry(theta) Rz(lambda)."""
    top, bottom = matrix[:, 0] / np.sqrt(complex(np.linalg.det(matrix)))
    theta = 2 * np.arctan2(abs(bottom), abs(top))
    return theta, np.angle(bottom) - np.angle(top), -np.angle(bottom) - np.angle(top)
