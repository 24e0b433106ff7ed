"""The matrices of the chip's gates, and their action on part of a register."""

from collections.abc import Sequence

import numpy as np

from labserver.quantum.algebra import Complex

PAULI: dict[str, Complex] = {
    "I": np.array([[1, 0], [0, 1]], dtype=complex),
    "X": np.array([[0, 1], [1, 0]], dtype=complex),
    "Y": np.array([[0, -1j], [1j, 0]], dtype=complex),
    "Z": np.array([[1, 0], [0, -1]], dtype=complex),
}


def rotation(angle_rad: float, axis_rad: float = 0.0) -> Complex:
    """A rotation about the equatorial axis at `axis_rad` from x: 0 is Rx and pi/2 is Ry."""
    axis = np.cos(axis_rad) * PAULI["X"] + np.sin(axis_rad) * PAULI["Y"]
    return np.asarray(np.cos(angle_rad / 2) * PAULI["I"] - 1j * np.sin(angle_rad / 2) * axis)


def rz(angle_rad: float) -> Complex:
    return np.diag(np.exp([-0.5j * angle_rad, 0.5j * angle_rad]))


def cphase(conditional_phase_rad: float) -> Complex:
    return np.diag([1, 1, 1, np.exp(1j * conditional_phase_rad)])


def apply_gate(gate: Complex, qubits: Sequence[int], columns: Complex) -> Complex:
    """Apply `gate` to the named qubits of a ket (2^n,) or of every column of (2^n, k)."""
    register = len(columns).bit_length() - 1
    front = range(len(qubits))
    tensor = np.moveaxis(columns.reshape((2,) * register + (-1,)), qubits, front)
    tensor = (gate @ tensor.reshape(len(gate), -1)).reshape(tensor.shape)
    return np.moveaxis(tensor, front, qubits).reshape(columns.shape)
