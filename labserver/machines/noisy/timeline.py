"""What acts on the qubits, and for how long.

Each qubit is in its own rotating frame: H = sum 2 pi zz n_a n_b + sum Omega(t) X / 2.
"""

from collections.abc import Iterable, Mapping
from dataclasses import dataclass, field
from typing import NamedTuple, Self, TypeAlias

from labserver.quantum.algebra import Complex
from sequences.calibration import Calibration

Couplings: TypeAlias = Mapping[tuple[str, str], float]
"""ZZ in MHz: how far exciting one qubit of a pair raises the other's frequency."""


def life(qubit: str, resets: int) -> str:
    """A timeline's name for a qubit after so many resets.

    A reset is taken to be perfect, so each ends one qubit and starts another in |0>.
    """
    return f"{qubit}#{resets}" if resets else qubit


class Coherence(NamedTuple):
    t1_us: float
    t2_us: float
    """The whole decay of a coherence, relaxation's share included."""


@dataclass(frozen=True)
class Noise:
    coherence: Mapping[str, Coherence]
    zz_mhz: float | None = None
    """For every coupled pair, in place of the calibration's."""

    @classmethod
    def of(cls, calibration: Calibration) -> Self:
        qubits = calibration.qubits.items()
        # A measured T2 can come out above 2 T1, which no physical channel has.
        return cls({name: Coherence(q.t1_us, min(q.t2_us, 2 * q.t1_us)) for name, q in qubits})

    def of_lives(self, lives: Iterable[str]) -> dict[str, Coherence]:
        return {name: self.coherence[name.partition("#")[0]] for name in lives}


class Pulse(NamedTuple):
    """A Gaussian cut at two sigma, whose area is the angle."""

    duration_ns: float
    lowered: bool
    """Whether it starts and ends at zero."""
    angles_rad: tuple[float, float]
    """An angle is brought into this range before it is played."""
    anharmonicity_mhz: float | None = None
    """If given, the drive shifts |1> by Omega^2 / (2 alpha), through its coupling to |2>."""
    drag_ns: float = 0.0
    """DRAG shifts it back by Omega^2 drag_ns. It counts only beside an anharmonicity."""


class Drive(NamedTuple):
    """A rotation about x, which may have begun before its interval."""

    qubit: str
    angle: int
    """Its place in the list of angles."""
    pulse: Pulse
    elapsed_ns: float = 0.0


@dataclass(frozen=True)
class Interval:
    duration_ns: float
    zz_mhz: Couplings
    drives: tuple[Drive, ...] = ()
    unprepared: frozenset[str] = field(default_factory=frozenset)
    """Inputs that do not exist yet, and so do not decay."""


class Phase(NamedTuple):
    """An instant phase on the state with all `qubits` excited: Rz, or a controlled phase."""

    qubits: tuple[str, ...]
    phase_rad: float


class Twist(NamedTuple):
    """An instant Rz, by an angle from the list."""

    qubit: str
    angle: int


class Transition(NamedTuple):
    """A Kraus operator that takes each basis state to one other, or to nothing."""

    flips: int
    """The bits that change, the first qubit's highest."""
    amplitudes: Complex
    """Its amplitude for each basis state that it starts from."""


class Scattering(NamedTuple):
    """An instant channel."""

    qubits: tuple[str, ...]
    transitions: tuple[Transition, ...]


Event: TypeAlias = Interval | Phase | Twist | Scattering
