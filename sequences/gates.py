"""Gates by their OpenQASM names, and the one table that lowers them to the chip's operations.

A rule holds up to a global phase. Nothing is merged or cancelled: two `x` gates are two pulses.
"""

from collections.abc import Callable, Iterable, Iterator, Mapping
from dataclasses import dataclass
from math import pi
from typing import NamedTuple, TypeAlias

from sequences.calibration import Calibration
from sequences.circuits import CZ, Operation, Rotation, VirtualZ
from sequences.device import Device

X_AXIS, Y_AXIS = 0.0, pi / 2


@dataclass(frozen=True, slots=True)
class NamedGate:
    name: str
    qubits: tuple[str, ...]
    angles_rad: tuple[float, ...] = ()


Instruction: TypeAlias = Operation | NamedGate
ConditionalPhases: TypeAlias = Mapping[frozenset[str], float]
"""What `CPhase` means on each pair of qubits, in radians."""


class Rule(NamedTuple):
    qubits: int
    lowering: Callable[..., Iterable[Instruction]]
    """Takes the qubits and then the angles. It may use other named gates."""


def _u3(qubit: str, theta: float, phi: float, lam: float) -> list[Instruction]:
    if theta == 0:
        return [VirtualZ(qubit, phi + lam)]
    return [VirtualZ(qubit, lam), Rotation(qubit, theta, Y_AXIS), VirtualZ(qubit, phi)]


RULES: Mapping[str, Rule] = {
    "rx": Rule(1, lambda q, angle: [Rotation(q, angle, X_AXIS)]),
    "ry": Rule(1, lambda q, angle: [Rotation(q, angle, Y_AXIS)]),
    "rz": Rule(1, lambda q, angle: [VirtualZ(q, angle)]),
    "u3": Rule(1, _u3),
    "id": Rule(1, lambda q: [Rotation(q, 0.0)]),
    "x": Rule(1, lambda q: [Rotation(q, pi, X_AXIS)]),
    "y": Rule(1, lambda q: [Rotation(q, pi, Y_AXIS)]),
    "z": Rule(1, lambda q: [VirtualZ(q, pi)]),
    "h": Rule(1, lambda q: [VirtualZ(q, pi), Rotation(q, pi / 2, Y_AXIS)]),
    "s": Rule(1, lambda q: [VirtualZ(q, pi / 2)]),
    "sdg": Rule(1, lambda q: [VirtualZ(q, -pi / 2)]),
    "t": Rule(1, lambda q: [VirtualZ(q, pi / 4)]),
    "tdg": Rule(1, lambda q: [VirtualZ(q, -pi / 4)]),
    "sx": Rule(1, lambda q: [Rotation(q, pi / 2, X_AXIS)]),
    "sxdg": Rule(1, lambda q: [Rotation(q, -pi / 2, X_AXIS)]),
    "cz": Rule(2, lambda a, b: [CZ((a, b))]),
    "cx": Rule(
        2, lambda a, b: [Rotation(b, -pi / 2, Y_AXIS), CZ((a, b)), Rotation(b, pi / 2, Y_AXIS)]
    ),
    "swap": Rule(2, lambda a, b: [NamedGate("cx", pair) for pair in ((a, b), (b, a), (a, b))]),
}


def lowered(instructions: Iterable[Instruction]) -> Iterator[Operation]:
    for each in instructions:
        if isinstance(each, NamedGate):
            yield from lowered(RULES[each.name].lowering(*each.qubits, *each.angles_rad))
        else:
            yield each


def conditional_phases(device: Device, calibration: Calibration) -> ConditionalPhases:
    return {
        frozenset(gate.qubits): calibration.gates[gate.name].conditional_phase_rad
        for gate in device.all_gates
    }
