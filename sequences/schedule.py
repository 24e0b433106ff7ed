"""A schedule: one shot's pulses, timed in ticks as they reach the chip."""

from collections import defaultdict
from collections.abc import Iterable
from dataclasses import dataclass
from itertools import pairwise
from typing import NamedTuple

from sequences.errors import OverlapError
from sequences.grid import TICK_NS


class DrivePulse(NamedTuple):
    """amplitude_v * Gaussian * cos(2 pi frequency_ghz * (time since start) + phase_rad)"""

    line: str
    qubit: str
    start: int
    length: int
    amplitude_v: float
    frequency_ghz: float
    phase_rad: float


class FluxEdge(NamedTuple):
    """A qubit's flux line moves to `to_v` along half a cosine, and stays there."""

    qubit: str
    start: int
    length: int
    to_v: float


class Tone(NamedTuple):
    offset_ghz: float
    """From the readout LO."""
    amplitude_v: float


class Readout(NamedTuple):
    start: int
    length: int
    tones: tuple[Tone, ...]


@dataclass(frozen=True)
class Schedule:
    drive: tuple[DrivePulse, ...]
    flux: tuple[FluxEdge, ...]
    readout: Readout
    barriers: tuple[int, ...] = ()

    def __post_init__(self) -> None:
        _refuse_overlap((f"drive line {pulse.line}", pulse) for pulse in self.drive)
        _refuse_overlap((f"the flux line of {edge.qubit}", edge) for edge in self.flux)


def _refuse_overlap(events: Iterable[tuple[str, DrivePulse | FluxEdge]]) -> None:
    spans = defaultdict(list)
    for line, event in events:
        spans[line].append((event.start, event.start + event.length))
    for line, times in spans.items():
        for (_, end), (start, _) in pairwise(sorted(times)):
            if start < end:
                raise OverlapError(
                    f"two pulses overlap on {line}, from {start * TICK_NS:.1f} "
                    f"to {end * TICK_NS:.1f} ns"
                )
