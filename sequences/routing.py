"""Which working point each operation of a circuit runs at."""

from sequences.circuits import Circuit, CPhase, FluxStep, Operation, Rotation, VirtualZ, Visit
from sequences.device import Device
from sequences.errors import SequenceError


def route(circuit: Circuit, device: Device) -> list[str]:
    """A working point for each operation, and one more for the readout.

    There are as few changes as can be, each as early as can be: a qubit that is no longer needed
    is parked before its ZZ does more harm.
    """
    choices = _choices(circuit, device)
    points: list[str] = []
    common = choices[-1]
    for done, allowed in enumerate(reversed(choices)):
        narrowed = [point for point in common if point in allowed]
        if not narrowed:
            points += [common[0]] * (done - len(points))
        common = narrowed or allowed
    points += [common[0]] * (len(choices) - len(points))
    return points[::-1]


def _choices(circuit: Circuit, device: Device) -> list[list[str]]:
    """The working points that would do at each step. A parked qubit's state is lost."""
    steps = [_needs(operation, device) for operation in circuit.operations]
    steps.append((circuit.measure, None))
    last_use = {qubit: index for index, (qubits, _) in enumerate(steps) for qubit in qubits}
    for qubit in last_use:
        device.qubit(qubit)
    choices = []
    in_use: set[str] = set()
    for index, (qubits, required) in enumerate(steps):
        in_use = {qubit for qubit in in_use if last_use[qubit] >= index}.union(qubits)
        allowed = [
            name
            for name, point in device.working_points.items()
            if required in (None, name) and in_use <= point.keys()
        ]
        if not allowed:
            raise SequenceError(_no_point(index, len(circuit.operations), in_use, required, device))
        choices.append(allowed)
    return choices


def _needs(operation: Operation, device: Device) -> tuple[tuple[str, ...], str | None]:
    """The qubits that must not be parked, and the working point if only one will do."""
    match operation:
        case Rotation() | FluxStep():
            return (operation.qubit,), None
        case CPhase(qubits):
            return qubits, device.gate(*qubits).working_point
        case Visit(working_point):
            return (), working_point
        case VirtualZ(qubit):
            device.qubit(qubit)
    return (), None


def _no_point(
    index: int, count: int, qubits: set[str], required: str | None, device: Device
) -> str:
    step = "the readout" if index == count else f"operation {index}"
    where = f"at working point {required}" if required else "at one working point"
    points = "; ".join(f"{name}: {' '.join(p)}" for name, p in device.working_points.items())
    return (
        f"{step} needs {', '.join(sorted(qubits))} {where}, because a parked qubit loses its "
        f"state. The working points hold {points}"
    )
