"""The circuit that was played, as OpenQASM."""

from labserver.errors import ConflictError
from labserver.jobs.kinds.circuit.stored import circuit_of
from labserver.jobs.reports.stored import StoredJob
from labserver.quantum.circuits.writing import Register, to_qasm
from labserver.specs.circuit import CircuitJob, CircuitResult
from sequences.errors import SequenceError


def write(stored: StoredJob[CircuitJob, CircuitResult], title: str) -> str:
    native, _ = circuit_of(stored)
    machine = native.machine.description
    on_device = native.placement is not None or native.spec.qasm is None
    qubits = list(machine.qubits if on_device else native.logical.qubits)
    try:
        return to_qasm(
            native.circuit.operations,
            [Register("q", qubits, on_device)],
            measure=native.circuit.measure,
            phases_rad=machine.phases_rad,
            comments=[title],
        )
    except SequenceError as error:
        raise ConflictError(f"{error}; export the job itself") from error
