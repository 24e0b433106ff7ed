"""Circuits: what to do, without times or voltages."""

from dataclasses import dataclass
from typing import TypeAlias


@dataclass(frozen=True, slots=True)
class Rotation:
    """About the equatorial axis at `axis_rad` from x. Every angle, zero too, takes as long."""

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
    qubits: tuple[str, str]


@dataclass(frozen=True, slots=True)
class FluxStep:
    """A bare flux pulse, for calibration: the phases that it causes are left in."""

    qubit: str
    height_v: float
    duration_ns: float
    edge_ns: float = 0.0


@dataclass(frozen=True, slots=True)
class Wait:
    duration_ns: float


@dataclass(frozen=True, slots=True)
class Barrier:
    """All qubits wait for each other. Circuits that agree between two barriers share a waveform."""


@dataclass(frozen=True, slots=True)
class Visit:
    """Be at this working point here, even if another would do."""

    working_point: str


Operation: TypeAlias = Rotation | VirtualZ | CPhase | FluxStep | Wait | Barrier | Visit


@dataclass(frozen=True, slots=True)
class Circuit:
    """Starts with every qubit in |0>, and ends by reading out `measure` together."""

    operations: tuple[Operation, ...]
    measure: tuple[str, ...]
