"""What a circuit is meant to do, as exact matrices."""

from collections.abc import Sequence
from typing import assert_never

import numpy as np

from labserver.pausing import check_in
from labserver.quantum.algebra import Complex, dagger
from labserver.quantum.gates import apply_gate, cphase, rotation, rz
from sequences.circuits import (
    CZ,
    Barrier,
    Circuit,
    CPhase,
    FluxStep,
    Operation,
    RawDrive,
    Reset,
    Rotation,
    VirtualZ,
    Visit,
    Wait,
    acted_on,
)
from sequences.errors import SequenceError
from sequences.gates import ConditionalPhases

MOST_QUBITS = 20
MOST_AMPLITUDES = 2**29
"""The most amplitudes that `ideal_state` may touch, summed over a circuit's operations."""


def circuit_unitary(
    operations: Sequence[Operation], qubits: Sequence[str], phases_rad: ConditionalPhases
) -> Complex:
    """What a circuit without resets is meant to do to `qubits`."""
    return _evolved(np.eye(2 ** len(qubits), dtype=complex), operations, qubits, phases_rad)


def ideal_state(circuit: Circuit, phases_rad: ConditionalPhases) -> Complex:
    """An A with 2^measured rows, such that the measured qubits end in the state A A+.

    Only the qubits that the circuit uses take any memory.
    """
    qubits = circuit.qubits
    ket = _evolved(
        np.eye(2 ** len(qubits), 1, dtype=complex), circuit.operations, qubits, phases_rad
    )
    return ket.reshape(2 ** len(circuit.measure), -1)


def is_computable(circuit: Circuit) -> bool:
    """Whether `ideal_state` takes seconds at most, and little memory."""
    qubits = len(circuit.qubits)
    resets = sum(isinstance(each, Reset) for each in circuit.operations)
    # Each reset may double the columns, and costs a product of matrices where it has to thin them.
    column_bits = min(resets, qubits)
    work = len(circuit.operations) + ((resets - column_bits) << column_bits)
    return qubits + column_bits <= MOST_QUBITS and work << qubits + column_bits <= MOST_AMPLITUDES


def _evolved(
    columns: Complex,
    operations: Sequence[Operation],
    qubits: Sequence[str],
    phases_rad: ConditionalPhases,
) -> Complex:
    for operation in operations:
        check_in()
        places = list(map(qubits.index, acted_on(operation)))
        if branches := [
            apply_gate(each, places, columns) for each in _kraus(operation, phases_rad)
        ]:
            columns = branches[0] if len(branches) == 1 else _thinned(np.hstack(branches))
    return columns


def _thinned(columns: Complex) -> Complex:
    """A matrix B with B B+ = A A+, and no more columns than rows."""
    if columns.shape[1] <= len(columns):
        return columns
    return dagger(np.asarray(np.linalg.qr(dagger(columns), mode="r")))


def _kraus(operation: Operation, phases_rad: ConditionalPhases) -> list[Complex]:
    """An operation's Kraus operators: none where a perfect chip would do nothing."""
    match operation:
        case Rotation(_, angle_rad, axis_rad):
            return [rotation(angle_rad, axis_rad)]
        case VirtualZ(_, angle_rad):
            return [rz(angle_rad)]
        case CPhase(pair):
            return [cphase(phases_rad[frozenset(pair)])]
        case CZ():
            return [cphase(np.pi)]
        case Reset():
            return [np.outer([1, 0], level) for level in np.eye(2, dtype=complex)]
        case Wait() | Barrier() | Visit():
            return []
        case RawDrive() | FluxStep():
            raise SequenceError("only the rack can play a raw pulse")
        case _:
            assert_never(operation)
