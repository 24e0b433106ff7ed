"""The times that a circuit's own gates and delays imply, which are those that Qiskit schedules.

They count only each qubit's own operations. The chip has more constraints, and can be later.
"""

from collections import defaultdict
from collections.abc import Callable
from dataclasses import replace
from functools import partial

from sequences import resets
from sequences.calibration import Calibration, ResetCalibration
from sequences.circuits import CZ, Circuit, CPhase, Operation, Reset, VirtualZ, Wait, held_by
from sequences.device import AnyGate, Device
from sequences.grid import TICK_NS, snapped, ticks
from sequences.scheduler import schedule
from sequences.templates import pulses_of


def gate_ns(gate: AnyGate, device: Device, calibration: Calibration) -> float:
    """How long a two-qubit gate takes, with its edge and the margin after it."""
    length_ns = snapped(pulses_of(gate, device, calibration).length * TICK_NS)
    return length_ns + device.timing.flux_margin_ns


def reset_ns(tuned: ResetCalibration) -> float:
    """How long a reset takes, until its flux pulse has settled."""
    return tuned.duration_ns + resets.EDGE_NS + resets.SETTLING_NS


def in_time_order(circuit: Circuit, device: Device, calibration: Calibration) -> Circuit:
    """A line plays its pulses in the order listed, so one qubit's wait must not hold up another's.

    Each qubit keeps the order of its own operations.
    """
    if delay_ticks(circuit):
        lasts_ns = _exact_durations(device, calibration)
        circuit = _cut_at_readout(circuit, lasts_ns)
    elif any(isinstance(op, Wait) and op.qubits and op.duration_ns for op in circuit.operations):
        # Flux pulses stop these waits, so their times are not known here, and rough ones will do.
        lasts_ns = partial(_rough_ns, device=device)
    else:
        return circuit
    order = sorted(range(len(circuit.operations)), key=_starts(circuit, lasts_ns).__getitem__)
    return Circuit(tuple(circuit.operations[index] for index in order), circuit.measure)


def lateness_ns(circuit: Circuit, device: Device, calibration: Calibration) -> float:
    """The most by which a gate or the readout starts after the time that the delays give it."""
    if not delay_ticks(circuit):
        return 0.0
    *meant, readout = _starts(circuit, _exact_durations(device, calibration))
    shot = schedule(circuit, device, calibration)
    offsets = [
        slot.start - start
        for slot, start in zip(shot.slots, meant, strict=True)
        if not isinstance(slot.operation, VirtualZ)
    ]
    offsets.append(shot.readout.start - ticks(device.timing.flux_margin_ns) - readout)
    return (max(offsets) - min(offsets)) * TICK_NS


def delay_ticks(circuit: Circuit) -> int:
    """The total length of a circuit's concurrent waits."""
    waits = (each for each in circuit.operations if isinstance(each, Wait))
    return sum(ticks(wait.duration_ns) for wait in waits if wait.is_concurrent)


def _cut_at_readout(circuit: Circuit, lasts_ns: Callable[[Operation], float]) -> Circuit:
    """Qiskit may delay an unmeasured qubit's last gates into the readout, which waits for them."""
    *starts, readout = _starts(circuit, lasts_ns)
    operations = (
        replace(each, duration_ns=min(each.duration_ns, snapped(max(readout - start, 0) * TICK_NS)))
        if isinstance(each, Wait) and each.is_concurrent
        else each
        for each, start in zip(circuit.operations, starts, strict=True)
    )
    return Circuit(tuple(operations), circuit.measure)


def _starts(circuit: Circuit, lasts_ns: Callable[[Operation], float]) -> list[int]:
    """The tick at which each operation's own qubits are free, and last the measured ones."""
    free, starts, everyone = defaultdict[str, int](int), [], circuit.qubits
    for operation in circuit.operations:
        qubits = held_by(operation, everyone) or everyone
        starts.append(max(free[qubit] for qubit in qubits))
        free.update(dict.fromkeys(qubits, starts[-1] + ticks(lasts_ns(operation))))
    return [*starts, max(free[qubit] for qubit in circuit.measure)]


def _exact_durations(device: Device, calibration: Calibration) -> Callable[[Operation], float]:
    return partial(_lasts_ns, device=calibration.applied_to(device), calibration=calibration)


def _lasts_ns(operation: Operation, device: Device, calibration: Calibration) -> float:
    match operation:
        case CZ(pair) | CPhase(pair):
            return gate_ns(device.gate(*pair), device, calibration)
        case Reset(qubit):
            tuned = calibration.working_points[device.home(qubit)].resets.get(qubit)
            return reset_ns(tuned) if tuned else 0.0
        case _:
            return _rough_ns(operation, device)


def _rough_ns(operation: Operation, device: Device) -> float:
    if isinstance(operation, VirtualZ):
        return 0.0
    return float(getattr(operation, "duration_ns", device.timing.pulse_ns))
