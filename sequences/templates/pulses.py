"""What a gate's template gives the scheduler."""

from collections.abc import Mapping
from typing import NamedTuple

from sequences.schedule import FluxEdge, FluxPulse


class GatePulses(NamedTuple):
    """Times are in ticks from the gate's start."""

    length: int
    phases_rad: Mapping[str, float]
    """What the pulses leave on each qubit, for its frame to take up."""
    halts_chip: bool
    """Whether it disturbs other qubits than its own, so that nothing else may play meanwhile."""
    edges: tuple[FluxEdge, ...] = ()
    shaped: tuple[FluxPulse, ...] = ()
