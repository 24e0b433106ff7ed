"""How long a machine takes over a circuit, by its own report."""

from collections import defaultdict

from labserver.machines.remote.translation import has_fixed_pulses
from labserver.qnn.description import Description
from labserver.specs.machines import ASSUMED_REPETITION_US, MachineReport
from sequences.circuits import CZ, Circuit, CPhase, Operation, Reset, Rotation, Wait, held_by


def shot_seconds(circuit: Circuit, report: MachineReport, description: Description) -> float:
    """Each operation starts as early as it can. What is not reported takes no time."""
    everyone, clocks_ns = circuit.qubits, defaultdict[str, float](float)
    known = {qubit: report.qubits[description.ranks[qubit]] for qubit in everyone}

    def lasts_ns(operation: Operation) -> float:
        match operation:
            case Rotation(qubit):
                return (1 + has_fixed_pulses(report)) * (known[qubit].pulse_ns or 0)
            case CZ(pair) | CPhase(pair):
                return description.coupling(*pair).duration_ns
            case Reset(qubit):
                return known[qubit].reset_ns or 0
            case _:
                return operation.duration_ns if isinstance(operation, Wait) else 0

    for operation in circuit.operations:
        qubits = held_by(operation, everyone)
        end_ns = max((clocks_ns[qubit] for qubit in qubits), default=0) + lasts_ns(operation)
        clocks_ns.update(dict.fromkeys(qubits, end_ns))
    readout_ns = max(known[qubit].readout_ns or 0 for qubit in circuit.measure)
    repetition_us = report.repetition_us or ASSUMED_REPETITION_US
    return (max(clocks_ns.values(), default=0) + readout_ns) / 1e9 + repetition_us / 1e6
