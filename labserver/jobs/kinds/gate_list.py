"""A job's `gates` to the chip's operations, and back."""

from collections.abc import Iterable, Iterator, Sequence
from typing import assert_never

from labserver.errors import InputError, blaming
from labserver.machines.device import DeviceMachine
from labserver.qnn.description import Description
from labserver.qnn.machine import Machine
from labserver.specs.circuit import (
    CPhaseGate,
    DriveGate,
    FluxGate,
    GateSpec,
    PairGate,
    ResetGate,
    RotationGate,
    WaitGate,
)
from labserver.specs.preparing import instructions_of
from sequences.circuits import (
    CZ,
    Barrier,
    CPhase,
    FluxStep,
    Operation,
    RawDrive,
    Reset,
    Rotation,
    VirtualZ,
    Visit,
    Wait,
)
from sequences.device import Device
from sequences.gates import X_AXIS, Y_AXIS, Instruction
from sequences.grid import ticks


def instructions(
    gates: Sequence[GateSpec], machine: Machine, field: str, *, raw_pulses: str | None
) -> Iterator[tuple[int, Instruction]]:
    """The instructions, each with its gate's index. `raw_pulses` is why any are refused here."""
    for index, gate in enumerate(gates):
        if raw_pulses and isinstance(gate, DriveGate | FluxGate):
            raise InputError(raw_pulses, f"{field}[{index}].gate")
        if isinstance(machine, DeviceMachine):
            gate = _fitted(gate, machine.device, f"{field}[{index}]")
        with blaming(f"{field}[{index}].qubits"):
            for qubit in gate.qubits or ():
                machine.description.qubit(qubit)
            yield from ((index, each) for each in _instructions(gate, machine.description))


def as_gates(operations: Iterable[Operation]) -> list[GateSpec]:
    """The operations as a list of gates that a job can play again."""
    return [gate for operation in operations for gate in _gates(operation)]


def _fitted(gate: GateSpec, device: Device, field: str) -> GateSpec:
    """The gate with its default duration. Raises InputError unless the rack can play it."""
    with blaming(f"{field}.duration_ns"):
        ticks(getattr(gate, "duration_ns", None) or 0)
    if not isinstance(gate, DriveGate):
        return gate
    if abs(gate.amplitude_v) > (most := device.limits.drive_v):
        message = f"the device's limit is {most:g} V, got {gate.amplitude_v:g}"
        raise InputError(message, f"{field}.amplitude_v")
    return gate.model_copy(update={"duration_ns": gate.duration_ns or device.timing.pulse_ns})


def _instructions(gate: GateSpec, machine: Description) -> Sequence[Instruction]:
    if isinstance(gate, CPhaseGate):
        return [CPhase(machine.coupling(*gate.qubits).qubits)]
    return instructions_of(gate)


def _gates(operation: Operation) -> list[GateSpec]:  # noqa: C901
    match operation:
        case Rotation(qubit, angle, axis_rad) if axis_rad == Y_AXIS:
            return [RotationGate(gate="ry", qubits=[qubit], angle=angle)]
        case Rotation(qubit, angle, axis_rad) if axis_rad == X_AXIS:
            return [RotationGate(gate="rx", qubits=[qubit], angle=angle)]
        case Rotation(qubit, angle, axis_rad):
            turned = VirtualZ(qubit, -axis_rad), Rotation(qubit, angle), VirtualZ(qubit, axis_rad)
            return as_gates(turned)
        case VirtualZ(qubit, angle):
            return [RotationGate(gate="rz", qubits=[qubit], angle=angle)]
        case CPhase(pair):
            return [CPhaseGate(gate="cphase", qubits=list(pair))]
        case CZ(pair):
            return [PairGate(gate="cz", qubits=list(pair))]
        case Reset(qubit):
            return [ResetGate(gate="reset", qubits=[qubit])]
        case RawDrive(qubit, amplitude_v, duration_ns, detuning_mhz):
            settings = {"amplitude_v": amplitude_v, "duration_ns": duration_ns}
            return [DriveGate(gate="drive", qubits=[qubit], detuning_mhz=detuning_mhz, **settings)]
        case FluxStep(qubit, height_v, lasts_ns):
            return [FluxGate(gate="flux", qubits=[qubit], height_v=height_v, duration_ns=lasts_ns)]
        case Wait(duration_ns, qubits, is_concurrent):
            wait = WaitGate(gate="wait", duration_ns=duration_ns, qubits=list(qubits) or None)
            return [wait.model_copy(update={"concurrent": is_concurrent or None})]
        case Barrier():
            return [WaitGate(gate="wait", duration_ns=0)]
        case Visit():
            return []
        case _:
            assert_never(operation)
