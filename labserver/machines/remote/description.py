"""A machine's report, as the placement of networks and of circuits needs it."""

from math import inf, pi

from qiskit.circuit import Measure
from qiskit.circuit.library import CZGate, XGate
from qiskit.transpiler import InstructionProperties, Target

from labserver.qnn.description import Coupling, Description, Qubit, ResetCost
from labserver.quantum.circuits.transpiling import Region
from labserver.specs.machines import MachineReport, QubitReport

_RESET_ERROR = 0.01
"""An assumption: providers report none."""


def qubit_name(index: int) -> str:
    return f"q{index}"


def describe(report: MachineReport) -> Description:
    """Every two-qubit gate is played as a CZ. Faulty ones are left out."""
    qubits = {qubit_name(index): _qubit(each) for index, each in enumerate(report.qubits)}
    couplings = [
        Coupling((qubit_name(a), qubit_name(b)), pi, each.duration_ns or 0, each.error or 0)
        for each in report.couplings
        for a, b in [each.qubits]
        if not (each.is_faulty or report.qubits[a].is_faulty or report.qubits[b].is_faulty)
    ]
    return Description(qubits, couplings, {}, lambda _: None)


def region(description: Description) -> Region:
    """Its usable qubits, for Qiskit's layout and routing."""
    usable = {name: qubit for name, qubit in description.qubits.items() if qubit.is_usable}
    names, target = list(usable), Target(num_qubits=len(usable))
    pulses = {(i,): q.pulse_error for i, q in enumerate(usable.values())}
    readouts = {(i,): q.readout_error for i, q in enumerate(usable.values())}
    gates = {
        tuple(map(names.index, pair)): each.error
        for each in description.couplings
        for pair in (each.qubits, each.qubits[::-1])
    }
    for instruction, errors in (XGate(), pulses), (Measure(), readouts), (CZGate(), gates):
        properties = {qubits: InstructionProperties(error=e) for qubits, e in errors.items()}
        target.add_instruction(instruction, properties)
    return Region(names, [each.qubits for each in description.couplings], target)


def _qubit(reported: QubitReport) -> Qubit:
    reset = ResetCost(reported.reset_ns or 0, _RESET_ERROR)
    return Qubit(
        reported.t1_us or inf,
        reported.t2_us or inf,
        reported.readout_error or 0,
        not reported.is_faulty,
        reported.can_reset,
        reset if reported.can_reset else "the machine cannot reset it",
        reported.pulse_error or 0,
    )
