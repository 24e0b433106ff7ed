"""The circuit that a stored job played."""

from labserver import machines
from labserver.jobs.kinds.circuit.native import NativeCircuit, native_circuit
from labserver.jobs.reports.stored import StoredJob
from labserver.specs.circuit import CircuitJob, CircuitResult


def circuit_of(stored: StoredJob[CircuitJob, CircuitResult]) -> tuple[NativeCircuit, int | None]:
    """The circuit that the job played, and its calibration's id if the result names one."""
    spec, result = stored.spec, stored.result if stored.has_result else None
    calibration_id = result.calibration_id if result else None
    if result and result.native_gates is not None and (result.placement or spec.gates):
        # Another version of Qiskit might route the program differently.
        played = {"gates": result.native_gates, "measure": result.measured}
        spec = spec.model_copy(update=played | {"qasm": None, "qubits": None})
    equipment = stored.equipment(calibration_id)
    return native_circuit(spec, machines.named(spec.backend, equipment)), calibration_id
