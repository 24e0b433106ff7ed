"""Exact matrices: no noise and no shots."""

import time
from collections.abc import Sequence
from dataclasses import dataclass

import numpy as np

from labserver.learning.backpropagation import Model, propagate
from labserver.learning.training import Observation, Plan
from labserver.quantum.algebra import Complex, Real
from labserver.quantum.gates import apply_gate, cphase, rotation, rz
from sequences.calibration import Calibration
from sequences.circuits import CPhase, Operation, Rotation, VirtualZ
from sequences.device import Device


@dataclass(frozen=True)
class ComputedBackend:
    """The states that a model predicts."""

    model: Model

    def observe(self, parameters: Real, inputs: Complex, plan: Plan) -> Observation:
        started = time.perf_counter()
        states = propagate(self.model.channels(parameters), inputs)
        timings_s = {"forward": time.perf_counter() - started}
        return Observation([states[probe.layer - 1] for probe in plan], timings_s=timings_s)


def circuit_unitary(
    operations: Sequence[Operation], qubits: Sequence[str], device: Device, calibration: Calibration
) -> Complex:
    """What a circuit is meant to do to `qubits`, with the calibration's conditional phases."""
    unitary = np.eye(2 ** len(qubits), dtype=complex)
    for operation in operations:
        match operation:
            case Rotation(qubit, angle_rad, axis_rad):
                gate, names = rotation(angle_rad, axis_rad), [qubit]
            case VirtualZ(qubit, angle_rad):
                gate, names = rz(angle_rad), [qubit]
            case CPhase(pair):
                tuned = calibration.gates[device.gate(*pair).name]
                gate, names = cphase(tuned.conditional_phase_rad), list(pair)
            case _:
                continue
        unitary = apply_gate(gate, [qubits.index(name) for name in names], unitary)
    return unitary
