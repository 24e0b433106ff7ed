"""A setup with the rack to play it on."""

from collections.abc import Sequence
from dataclasses import dataclass
from typing import NamedTuple

import numpy as np

from labserver.chip.calibration.setup import Setup
from labserver.chip.fitting.values import Data
from labserver.chip.player import CircuitPlayer
from labserver.quantum.algebra import Integer, Real
from sequences.circuits import Circuit, Operation, Visit
from sequences.compiler import Compiler
from sequences.grid import snapped
from sequences.program import Entry
from sequences.scheduler import schedule

STAGGER_NS = (0.0, 8.0, 16.0)
"""A pulse also excites the qubit's neighbours a little, and what they hold can come back at a
later pulse or gate. Averaging over these waits in between cancels most of that."""


class CompiledCircuit(NamedTuple):
    entry: Entry
    measure: tuple[str, ...]


def compiled(
    setup: Setup, operations: Sequence[Operation], measure: tuple[str, ...]
) -> CompiledCircuit:
    circuit = Circuit((Visit(setup.point), *operations), measure)
    shot = schedule(circuit, setup.device, setup.calibration)
    return CompiledCircuit(Compiler(setup.device, setup.calibration).sample(shot), measure)


@dataclass(frozen=True)
class Experiment(Setup):
    player: CircuitPlayer
    rng: np.random.Generator

    def compile(self, operations: Sequence[Operation], *measure: str) -> CompiledCircuit:
        return compiled(self, operations, measure)

    def counts(self, circuits: Sequence[CompiledCircuit], shots: int) -> Integer:
        """(circuits, outcomes)"""
        entries, measured = zip(*circuits, strict=True)
        return np.array(self.player.count(entries, measured, shots))

    def excited(self, circuits: Sequence[CompiledCircuit], shots: int) -> Data:
        """How often the first qubit was read as 1, of the shots in which any others were."""
        return share_of_ones(self.counts(circuits, shots).reshape(len(circuits), 2, -1)[..., -1])


def share_of_ones(counts: Integer) -> Data:
    """The share of ones in (circuits, 2) counts. Two made-up shots keep its error above zero."""
    total = counts.sum(axis=1) + 2
    probability = (counts[:, 1] + 1) / total
    return Data(probability, np.sqrt(probability * (1 - probability) / total))


def on_grid(times_ns: Real) -> Real:
    return np.array([snapped(time_ns) for time_ns in times_ns])
