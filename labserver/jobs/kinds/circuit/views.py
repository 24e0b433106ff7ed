"""The diagram of the circuit that a job plays."""

from labserver.jobs.kinds.circuit.stored import circuit_of
from labserver.jobs.reports.diagram import diagram
from labserver.jobs.reports.stored import StoredJob
from labserver.specs.circuit import CircuitJob, CircuitResult
from labserver.specs.views import Diagram


def circuit_diagram(stored: StoredJob[CircuitJob, CircuitResult]) -> Diagram:
    native, _ = circuit_of(stored)
    return diagram(native.circuit, [*native.machine.description.qubits, *native.logical.qubits])
