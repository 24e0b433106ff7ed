"""What a circuit gave, beside what a perfect chip would give."""

from collections.abc import Mapping
from typing import Any

import numpy as np
from scipy.stats import binom

from labserver.jobs.kinds.circuit.native import NativeCircuit
from labserver.jobs.kinds.gate_list import as_gates
from labserver.quantum.algebra import Complex, Real, dagger
from labserver.quantum.circuits.exact import ideal_state, is_computable
from labserver.quantum.measurement import outcome_labels
from labserver.specs.circuit import (
    CircuitResult,
    CPhaseGate,
    DriveGate,
    FluxGate,
    ResetGate,
    RotationGate,
    WaitGate,
)
from labserver.specs.values import decode_array, encode_array


def ideal_amplitudes(native: NativeCircuit) -> Complex | None:
    """The amplitudes on a perfect chip. None for raw pulses, or for too large a circuit."""
    is_raw = any(isinstance(gate, DriveGate | FluxGate) for gate in native.spec.gates or ())
    if is_raw or not is_computable(native.circuit):
        return None
    return ideal_state(native.circuit, native.machine.description.phases_rad)


def probabilities(amplitudes: Complex) -> Real:
    return np.asarray((np.abs(amplitudes) ** 2).sum(axis=1))


def result(native: NativeCircuit, ideal: Complex | None, **found: Any) -> CircuitResult:
    """`found` holds the result's `counts` or its `rho`, and whatever else the backend gave."""
    if ideal is not None:
        labels = outcome_labels(len(native.circuit.measure))
        found["ideal"] = dict(zip(labels, probabilities(ideal).tolist(), strict=True))
        if native.spec.tomography:
            found |= _against_state(decode_array(found["rho"]), ideal @ dagger(ideal))
        else:
            found |= _against_probabilities(found["counts"], probabilities(ideal))
    if not _is_as_written(native):
        found["native_gates"] = as_gates(native.circuit.operations)
    if native.spec.qasm is not None:
        found["placement"] = native.placement
    return CircuitResult(measured=list(native.circuit.measure), **found)


def _against_state(rho: Complex, ideal: Complex) -> dict[str, Any]:
    distance = np.abs(np.linalg.eigvalsh(rho - ideal)).sum() / 2
    return {"ideal_rho": encode_array(ideal), "distance": distance}


def _against_probabilities(counts: Mapping[str, int], ideal: Real) -> dict[str, Any]:
    seen = np.array(list(counts.values()))
    shots, ideal = int(seen.sum()), np.clip(ideal, 0, 1)
    # De Moivre's mean absolute deviation of a binomial.
    below = np.floor(shots * ideal)
    deviations = 2 * (below + 1) * (1 - ideal) * binom.pmf(below + 1, shots, ideal)
    return {
        "distance": np.abs(seen / shots - ideal).sum() / 2,
        "shot_noise_distance": deviations.sum() / shots / 2,
    }


def _is_as_written(native: NativeCircuit) -> bool:
    played_as_they_are = RotationGate | CPhaseGate | ResetGate | WaitGate | DriveGate | FluxGate
    gates = native.spec.gates
    return gates is not None and all(isinstance(gate, played_as_they_are) for gate in gates)
