"""One working point of a device, as Qiskit's transpiler sees it."""

from collections.abc import Iterable

from qiskit.circuit import Delay, Measure, Parameter, Reset
from qiskit.circuit.library import get_standard_gate_name_mapping
from qiskit.providers import QubitProperties
from qiskit.transpiler import InstructionProperties, Target

from labserver.quantum.circuits.timing import gate_ns, reset_ns
from sequences.calibration import Calibration
from sequences.device import Device
from sequences.grid import TICK_NS

_PULSES = ("id", "x", "sx", "rx")
"""The gates of one pulse. Given `ry` too, Qiskit would translate a Hadamard into two pulses."""


def target(working_point: str, device: Device, calibration: Calibration) -> Target:
    """Qubit i is the working point's i-th. A gate's error is what T1 and T2 allow in its time."""
    device = calibration.with_working_couplers(calibration.applied_to(device))
    names, timing = list(device.working_points[working_point]), device.timing
    tuned, gates = [calibration.qubits[name] for name in names], get_standard_gate_name_mapping()
    frequencies_ghz = calibration.working_points[working_point].frequency_ghz

    def decay(qubits: Iterable[int], duration_ns: float) -> InstructionProperties:
        rates = [1 / (4 * tuned[i].t1_us) + 1 / (2 * tuned[i].t2_us) for i in qubits]
        size = 2 ** len(rates)
        error = size / (size + 1) * sum(rates) * duration_ns / 1e3
        return InstructionProperties(duration_ns * 1e-9, min(error, 1 - 1 / size))

    made = Target(
        f"{device.name}, at working point {working_point}",
        num_qubits=len(names),
        dt=TICK_NS * 1e-9,
        qubit_properties=[
            QubitProperties(each.t1_us * 1e-6, each.t2_us * 1e-6, frequencies_ghz[name] * 1e9)
            for name, each in zip(names, tuned, strict=True)
        ],
    )
    indices = range(len(names))
    for name in _PULSES:
        made.add_instruction(gates[name], {(i,): decay([i], timing.pulse_ns) for i in indices})
    made.add_instruction(gates["rz"], {(i,): InstructionProperties(0, 0) for i in indices})
    pairs: dict[tuple[int, ...], InstructionProperties] = {}
    for gate in device.all_gates:
        if gate.working_point == working_point:
            pair = tuple(map(names.index, gate.qubits))
            lasts_ns = gate_ns(gate, device, calibration)
            pairs |= {pair: decay(pair, lasts_ns), pair[::-1]: decay(pair, lasts_ns)}
    if pairs:
        made.add_instruction(gates["cz"], pairs)
    misread = [(each.readout.p1_given_0 + each.readout.p0_given_1) / 2 for each in tuned]
    readouts = {(i,): InstructionProperties(timing.readout_ns * 1e-9, misread[i]) for i in indices}
    made.add_instruction(Measure(), readouts)
    if resets := calibration.working_points[working_point].resets:
        emptying = {
            (names.index(name),): InstructionProperties(reset_ns(each) * 1e-9, each.residues[1])
            for name, each in resets.items()
        }
        made.add_instruction(Reset(), emptying)
    made.add_instruction(Delay(Parameter("t")), {(i,): None for i in indices})
    return made
