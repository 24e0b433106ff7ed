"""The gate modifiers `ctrl`, `negctrl` and `pow`, on Qiskit's gates."""

from collections.abc import Iterable, Sequence
from typing import Any

import numpy as np
from qiskit.circuit import Gate, Instruction, QuantumCircuit
from qiskit.circuit.library import GlobalPhaseGate, PhaseGate, UnitaryGate
from qiskit.quantum_info import Operator
from scipy.linalg import schur

from labserver import limits

_ROUNDING = 1e-9


def composite(
    name: str, qubits: int, angles: Sequence[Any], body: Iterable[tuple[Instruction, Iterable[int]]]
) -> Gate:
    """A gate defined by others. Give it no standard name: Qiskit controls a gate by its name."""
    definition = QuantumCircuit(qubits)
    for operation, wires in body:
        if isinstance(operation, GlobalPhaseGate):
            definition.global_phase += operation.params[0]
        else:
            definition.append(operation, list(wires), copy=False)
    gate = Gate(name, qubits, list(angles))
    gate.definition = definition
    return gate


def controlled(gate: Gate, controls: int, *, on: bool) -> Gate:
    """The gate, played if its first `controls` qubits are all 1, or with `on` false all 0."""
    if isinstance(gate, GlobalPhaseGate):
        (phase,) = gate.params
        on_zero = (gate, range(0)), (PhaseGate(-phase), range(1))
        gate = PhaseGate(phase) if on else composite("negctrl gphase", 1, [phase], on_zero)
        controls -= 1
    if not controls:
        return gate
    return gate.control(controls, ctrl_state=(2**controls - 1) * on, annotated=False)


def raised(gate: Gate, exponent: float) -> Gate:
    """exp(exponent * log(gate)), with the principal logarithm: eigenphases in (-pi, pi]."""
    if abs(exponent) > limits.MAGNITUDE:
        raise ValueError(f"expected a power of at most {limits.MAGNITUDE:g}")
    if isinstance(gate, GlobalPhaseGate):
        eigenvalue = np.exp(1j * gate.params[0])
        return GlobalPhaseGate(exponent * float(_principal_phases(eigenvalue)))
    triangle, vectors = schur(Operator(gate).data, output="complex")
    turned = np.exp(1j * exponent * _principal_phases(np.diag(triangle)))
    matrix = (vectors * turned) @ vectors.conj().T
    # Qiskit scales a rotation's angle. That plays fewer pulses, but can be on another branch.
    if type(gate).power is not Gate.power:
        scaled = gate.power(exponent)
        if np.allclose(Operator(scaled).data, matrix, rtol=0, atol=_ROUNDING):
            return scaled
    return UnitaryGate(matrix)


def repeated(gate: Gate, times: int) -> Gate:
    """A whole power of a gate that has no matrix, since it depends on an input or holds a delay."""
    if isinstance(gate, GlobalPhaseGate):
        return GlobalPhaseGate(times * gate.params[0])
    once = gate if times > 0 else gate.inverse(), range(gate.num_qubits)
    return composite(f"pow {gate.name}", gate.num_qubits, gate.params, [once] * abs(times))


def _principal_phases(eigenvalues: Any) -> Any:
    """An eigenvalue of -1 has the phase pi, on whichever side rounding has left it."""
    phases = np.angle(eigenvalues)
    return np.where(phases < _ROUNDING - np.pi, phases + 2 * np.pi, phases)
