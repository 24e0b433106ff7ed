"""A schedule: one shot's pulses, timed in ticks as they reach the chip."""

from dataclasses import dataclass
from itertools import pairwise
from typing import NamedTuple

from sequences.circuits import Operation
from sequences.errors import OverlapError
from sequences.grid import TICK_NS
from sequences.program import Waveform


class DrivePulse(NamedTuple):
    """amplitude_v * (g cos(theta) + drag_ns dg/dt sin(theta)), for the Gaussian g, and
    theta = 2 pi frequency_ghz * (time since start) + phase_rad."""

    line: str
    qubit: str
    start: int
    length: int
    amplitude_v: float
    frequency_ghz: float
    phase_rad: float
    drag_ns: float = 0.0


class FluxEdge(NamedTuple):
    """A qubit's flux line moves to `to_v` along half a cosine, and stays there."""

    qubit: str
    start: int
    length: int
    to_v: float


class FluxPulse(NamedTuple):
    """A coupler's flux line plays these levels, one a tick, and is at zero before and after."""

    coupler: str
    start: int
    levels: Waveform

    @property
    def length(self) -> int:
        return len(self.levels.samples)


class Tone(NamedTuple):
    offset_ghz: float
    """The tone's offset from the readout LO."""
    amplitude_v: float
    feed_line: str = ""


class Readout(NamedTuple):
    start: int
    length: int
    tones: tuple[Tone, ...]


class Slot(NamedTuple):
    """When an operation plays. A flux pulse's slot includes the margin after it."""

    operation: Operation
    start: int
    end: int


class Arrival(NamedTuple):
    """From this tick on, the chip is at this working point."""

    start: int
    working_point: str


@dataclass(frozen=True)
class Schedule:
    drive: tuple[DrivePulse, ...]
    flux: tuple[FluxEdge, ...]
    readout: Readout
    barriers: tuple[int, ...] = ()
    slots: tuple[Slot, ...] = ()
    """One for each of the circuit's operations, in their order."""
    arrivals: tuple[Arrival, ...] = ()
    ends_with_reset: bool = False
    """If so, the next shot need not wait for the qubits to relax."""
    shaped: tuple[FluxPulse, ...] = ()

    def __post_init__(self) -> None:
        _refuse_overlap("drive line", [(p.line, p.start, p.length) for p in self.drive])
        moves = [(e.qubit, e.start, e.length) for e in self.flux]
        moves += [(p.coupler, p.start, p.length) for p in self.shaped]
        _refuse_overlap("the flux line of", moves)


def _refuse_overlap(kind: str, spans: list[tuple[str, int, int]]) -> None:
    for (line, first, length), (next_line, start, _) in pairwise(sorted(spans)):
        if line == next_line and start < first + length:
            raise OverlapError(
                f"two pulses overlap on {kind} {line}, from {start * TICK_NS:.1f} "
                f"to {(first + length) * TICK_NS:.1f} ns"
            )
