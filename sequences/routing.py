"""Which working point each operation of a circuit runs at."""

from functools import lru_cache
from typing import TypeAlias, assert_never

from sequences.circuits import (
    CZ,
    Barrier,
    Circuit,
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
from sequences.errors import SequenceError

_Need: TypeAlias = tuple[tuple[str, ...], str | None]
"""The qubits that must not be parked, and the working point if only one will do."""
_Points: TypeAlias = tuple[tuple[str, tuple[str, ...]], ...]
"""Each working point, with its qubits."""


def route(circuit: Circuit, device: Device) -> tuple[str, ...]:
    """A working point for each operation, and one more for the readout.

    There are as few changes as can be, each as early as can be: a qubit that is no longer needed
    is parked before its ZZ does more harm.
    """
    needs = (*(_need(each, device) for each in circuit.operations), (circuit.measure, None))
    for qubit in dict.fromkeys(qubit for qubits, _ in needs for qubit in qubits):
        device.qubit(qubit)
    return _route(needs, tuple((name, tuple(p)) for name, p in device.working_points.items()))


@lru_cache(maxsize=64)
def _route(needs: tuple[_Need, ...], points: _Points) -> tuple[str, ...]:
    choices = _choices(needs, points)
    chosen: list[str] = []
    common = choices[-1]
    for done, allowed in enumerate(reversed(choices)):
        narrowed = [point for point in common if point in allowed]
        if not narrowed:
            chosen += [common[0]] * (done - len(chosen))
        common = narrowed or allowed
    chosen += [common[0]] * (len(choices) - len(chosen))
    return tuple(chosen[::-1])


def _choices(needs: tuple[_Need, ...], points: _Points) -> list[list[str]]:
    """The working points that would do at each step. A parked qubit's state is lost."""
    last_use = {qubit: index for index, (qubits, _) in enumerate(needs) for qubit in qubits}
    choices = []
    in_use: set[str] = set()
    for index, (qubits, required) in enumerate(needs):
        in_use = {qubit for qubit in in_use if last_use[qubit] >= index}.union(qubits)
        allowed = [n for n, held in points if required in (None, n) and in_use.issubset(held)]
        if not allowed:
            step = "the readout" if index == len(needs) - 1 else "the circuit"
            raise SequenceError(_no_point(step, in_use, required, points))
        choices.append(allowed)
    return choices


def _need(operation: Operation, device: Device) -> _Need:
    match operation:
        case Rotation() | Reset() | RawDrive() | FluxStep():
            return (operation.qubit,), None
        case CPhase(qubits) | CZ(qubits):
            return qubits, device.gate(*qubits).working_point
        case Visit(working_point):
            return (), working_point
        case VirtualZ(qubit):
            device.qubit(qubit)
            return (), None
        case Wait() | Barrier():
            return (), None
        case _:
            assert_never(operation)


def _no_point(step: str, qubits: set[str], required: str | None, points: _Points) -> str:
    where = f"at working point {required}" if required else "at one working point"
    listed = "; ".join(f"{name}: {' '.join(held)}" for name, held in points)
    return (
        f"{step} needs {', '.join(sorted(qubits))} {where}, because a parked qubit loses its "
        f"state. The working points hold {listed}"
    )
