"""Matrices and states, as `u3` and `cx` gates. Which gates depends on the size alone.

Qiskit's Weyl decomposition gives U = (A x B) exp(i (x XX + y YY + z ZZ)) (C x D) up to a phase, and
the middle factor takes three CNOTs. Larger matrices follow Shende, Bullock and Markov
(quant-ph/0406176), and states Plesch and Brukner (arXiv:1003.5760). Qiskit's own versions of those
drop the gates that a special matrix does not need, which would make noise depend on the angles.
"""

from collections.abc import Callable, Sequence
from functools import partial
from typing import Any

import numpy as np
from scipy.linalg import cossin, schur

from labserver.loading import load
from labserver.quantum.algebra import Complex, Real, dagger
from labserver.quantum.gates import PAULI, rotation, rz
from sequences.circuits import CZ, Operation, Rotation, VirtualZ
from sequences.gates import Y_AXIS, NamedGate

HADAMARD = (PAULI["X"] + PAULI["Z"]) / np.sqrt(2)


class Synthesis:
    """Collects gates in the order played, with at most one on a qubit between its CNOTs.

    Qubits are named by their numbers. The global phase is lost.
    """

    def __init__(self) -> None:
        self._gates: list[NamedGate] = []
        self._waiting: dict[int, Complex] = {}

    def one_qubit(self, unitary: Complex, qubit: int) -> None:
        self._waiting[qubit] = unitary @ self._waiting.get(qubit, PAULI["I"])

    def cnot(self, control: int, target: int) -> None:
        self._flush(control, target)
        self._gates.append(NamedGate("cx", (str(control), str(target))))

    def two_qubit(self, unitary: Complex, first: int, second: int) -> None:
        # With a fidelity, Qiskit would round a unitary to a nearby special one.
        weyl = load("qiskit.synthesis").TwoQubitWeylDecomposition(unitary, fidelity=None)
        quarter = np.pi / 2
        self.one_qubit(weyl.K2l, first)
        self.one_qubit(rz(-quarter) @ weyl.K2r, second)
        self.cnot(second, first)
        self.one_qubit(rz(quarter - 2 * weyl.c), first)
        self.one_qubit(rotation(2 * weyl.a - quarter, Y_AXIS), second)
        self.cnot(first, second)
        self.one_qubit(rotation(quarter - 2 * weyl.b, Y_AXIS), second)
        self.cnot(second, first)
        self.one_qubit(weyl.K1l @ rz(quarter), first)
        self.one_qubit(weyl.K1r, second)

    def unitary(self, matrix: Complex, qubits: Sequence[int]) -> None:
        if len(qubits) == 1:
            self.one_qubit(matrix, *qubits)
        elif len(qubits) == 2:
            self.two_qubit(matrix, *qubits)
        else:
            half = len(matrix) // 2
            factors: Any = cossin(matrix, half, half, separate=True)
            after, angles, before = factors
            self._either(before[0], before[1], qubits)
            self._turns(partial(rotation, axis_rad=Y_AXIS), 2 * angles, qubits)
            self._either(after[0], after[1], qubits)

    def state(self, ket: Complex, qubits: Sequence[int]) -> None:
        """Prepare a ket, on qubits that are in |0>."""
        if len(qubits) == 1:
            self.one_qubit(np.array([[ket[0], -ket[1].conj()], [ket[1], ket[0].conj()]]), *qubits)
            return
        half = len(qubits) // 2
        left, weights, right = np.linalg.svd(ket.reshape(2**half, -1))
        self.state(weights.astype(complex), qubits[:half])
        for control, target in zip(qubits[:half], qubits[-half:], strict=True):
            self.cnot(control, target)
        self.unitary(left, qubits[:half])
        self.unitary(right.T, qubits[half:])

    def gates(self) -> list[NamedGate]:
        self._flush(*sorted(self._waiting))
        return self._gates

    def _either(self, if_zero: Complex, if_one: Complex, qubits: Sequence[int]) -> None:
        """One of two unitaries on the other qubits, as the first qubit decides."""
        squares, basis = schur(if_zero @ dagger(if_one), output="complex")
        halves = np.angle(np.diag(squares)) / 2
        self.unitary(np.exp(1j * halves)[:, None] * dagger(basis) @ if_one, qubits[1:])
        self._turns(rz, -2 * halves, qubits)
        self.unitary(np.asarray(basis, complex), qubits[1:])

    def _turns(self, turn: Callable[[float], Complex], angles: Real, qubits: Sequence[int]) -> None:
        """Turn the first qubit by one of the angles, as the others decide."""
        gray = [step ^ step >> 1 for step in range(len(angles))]
        for code, following in zip(gray, [*gray[1:], 0], strict=True):
            signs = [(-1) ** (code & state).bit_count() for state in range(len(angles))]
            self.one_qubit(turn(float(np.mean(signs * angles))), qubits[0])
            self.cnot(qubits[-(code ^ following).bit_length()], qubits[0])

    def _flush(self, *qubits: int) -> None:
        for qubit in qubits:
            if (unitary := self._waiting.pop(qubit, None)) is not None:
                self._gates.append(NamedGate("u3", (str(qubit),), _u3_angles(unitary)))


class ChipSynthesis(Synthesis):
    """Gives the chip's own operations: one rotation on each qubit before each CZ."""

    def cnot(self, control: int, target: int) -> None:
        self.one_qubit(PAULI["I"], control)
        self.one_qubit(HADAMARD, target)
        self._flush(control, target)
        self._gates.append(NamedGate("cz", (str(control), str(target))))
        self.one_qubit(HADAMARD, target)

    def operations(self, names: Sequence[str]) -> list[Operation]:
        """All so far. Qubit i is the i-th of `names`."""
        found: list[Operation] = []
        for gate in self.gates():
            first, *others = (names[int(qubit)] for qubit in gate.qubits)
            if others:
                found.append(CZ((first, others[0])))
            else:
                theta, phi, lam = gate.angles_rad
                found += Rotation(first, theta, Y_AXIS - lam), VirtualZ(first, phi + lam)
        return found


def _u3_angles(unitary: Complex) -> tuple[float, float, float]:
    """theta, phi and lambda of Rz(phi) Ry(theta) Rz(lambda)."""
    top, bottom = unitary[:, 0] / np.sqrt(complex(np.linalg.det(unitary)))
    theta = 2 * np.arctan2(abs(bottom), abs(top))
    return theta, np.angle(bottom) - np.angle(top), -np.angle(bottom) - np.angle(top)
