"""Circuits: what the chip is to do, in the operations that it can play.

Every match on an `Operation` ends in `assert_never`, so mypy names each place that a new one needs.
"""

from collections.abc import Iterable, Mapping
from dataclasses import dataclass, replace
from itertools import chain
from typing import TypeAlias, assert_never


@dataclass(frozen=True, slots=True)
class Rotation:
    """A turn about the equatorial axis at `axis_rad` from x.

    All angles, even zero, take as long.
    """

    qubit: str
    angle_rad: float
    axis_rad: float = 0.0


@dataclass(frozen=True, slots=True)
class VirtualZ:
    """Rz, done by shifting the phase of the qubit's later pulses."""

    qubit: str
    angle_rad: float


@dataclass(frozen=True, slots=True)
class CPhase:
    """The device's own two-qubit gate, whose conditional phase is the calibration's."""

    qubits: tuple[str, str]


@dataclass(frozen=True, slots=True)
class CZ:
    """The same flux pulse, detuned a little so that its conditional phase is pi."""

    qubits: tuple[str, str]


@dataclass(frozen=True, slots=True)
class Reset:
    """Takes a qubit to |0>, by a flux pulse that lets it decay through its readout resonator.

    Resets of different qubits that follow each other play at the same time.
    """

    qubit: str


@dataclass(frozen=True, slots=True)
class RawDrive:
    """A bare drive pulse about x, with a rotation's Gaussian shape and this peak."""

    qubit: str
    amplitude_v: float
    duration_ns: float
    detuning_mhz: float = 0.0


@dataclass(frozen=True, slots=True)
class FluxStep:
    """A bare flux pulse: the phases that it causes are left in."""

    qubit: str
    height_v: float
    duration_ns: float
    edge_ns: float = 0.0


@dataclass(frozen=True, slots=True)
class Wait:
    """These qubits, or else all, wait for each other and then for this long."""

    duration_ns: float
    qubits: tuple[str, ...] = ()
    is_concurrent: bool = False
    """If so, the time passes during other qubits' flux pulses too, as in an OpenQASM delay."""


@dataclass(frozen=True, slots=True)
class Barrier:
    """All qubits wait for each other. Circuits that agree between two barriers share a waveform."""


@dataclass(frozen=True, slots=True)
class Visit:
    """Be at this working point here, even if another would do."""

    working_point: str


Operation: TypeAlias = (
    Rotation | VirtualZ | CPhase | CZ | Reset | RawDrive | FluxStep | Wait | Barrier | Visit
)


@dataclass(frozen=True, slots=True)
class Circuit:
    """Starts with every qubit in |0>, and ends by reading out `measure` together."""

    operations: tuple[Operation, ...]
    measure: tuple[str, ...]

    @property
    def qubits(self) -> list[str]:
        """The qubits that it uses, the measured ones first."""
        return list(dict.fromkeys(chain(self.measure, *map(acted_on, self.operations))))

    def renamed(self, names: Mapping[str, str]) -> "Circuit":
        operations = tuple(renamed(each, names) for each in self.operations)
        return Circuit(operations, tuple(names[qubit] for qubit in self.measure))


def acted_on(operation: Operation) -> tuple[str, ...]:
    """The qubits whose states an operation is meant to change."""
    match operation:
        case Rotation() | VirtualZ() | Reset() | RawDrive() | FluxStep():
            return (operation.qubit,)
        case CPhase() | CZ():
            return operation.qubits
        case Wait() | Barrier() | Visit():
            return ()
        case _:
            assert_never(operation)


def held_by(operation: Operation, everyone: Iterable[str]) -> tuple[str, ...]:
    """The qubits that an operation acts on, or makes wait."""
    if (qubits := acted_on(operation)) or isinstance(operation, Visit):
        return qubits
    return getattr(operation, "qubits", ()) or tuple(everyone)


def renamed(operation: Operation, names: Mapping[str, str]) -> Operation:
    """The same operation on other qubits."""
    match operation:
        case Rotation() | VirtualZ() | Reset() | RawDrive() | FluxStep():
            return replace(operation, qubit=names[operation.qubit])
        case CPhase((first, second)) | CZ((first, second)):
            return replace(operation, qubits=(names[first], names[second]))
        case Wait():
            return replace(operation, qubits=tuple(names[qubit] for qubit in operation.qubits))
        case Barrier() | Visit():
            return operation
        case _:
            assert_never(operation)
