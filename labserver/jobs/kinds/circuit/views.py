"""The diagram of the circuit that a job plays."""

from labserver.jobs.kinds.circuit.stored import circuit_of
from labserver.jobs.reports.diagram import diagram
from labserver.jobs.reports.stored import StoredJob
from labserver.jobs.reports.timeline import in_time_order
from labserver.specs.circuit import CircuitJob, CircuitResult
from labserver.specs.views import Diagram
from sequences.scheduler import schedule


def circuit_diagram(stored: StoredJob[CircuitJob, CircuitResult]) -> Diagram:
    native, calibration_id = circuit_of(stored)
    drawn = diagram(native.circuit, [*native.machine.description.qubits, *native.logical.qubits])
    if not native.machine.plays_pulses:
        return drawn
    shot = schedule(native.played()[0], stored.device, stored.calibration(calibration_id))
    return in_time_order(drawn, shot)
