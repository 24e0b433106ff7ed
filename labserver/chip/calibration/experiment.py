"""A setup with the rack to play it on."""

from collections.abc import Sequence
from dataclasses import dataclass
from functools import cached_property
from typing import Protocol

import numpy as np

from drivers.digitiser import IQ
from labserver.chip.calibration.setup import Setup
from labserver.chip.fitting.values import Data
from labserver.chip.player import CircuitPlayer
from labserver.quantum.algebra import Integer, Real
from sequences.calibration import Calibration
from sequences.circuits import Circuit, Operation, Visit
from sequences.compiler import Compiler
from sequences.grid import snapped
from sequences.program import Entry
from sequences.schedule import Schedule
from sequences.scheduler import schedule

STAGGER_NS = (0.0, 8.0, 16.0)
"""A pulse also excites the qubit's neighbours a little, and what they hold can come back at a
later pulse or gate. Averaging over these waits in between cancels most of that."""


@dataclass(frozen=True)
class CompiledCircuit:
    shot: Schedule
    setup: Setup
    measure: tuple[str, ...]

    @cached_property
    def entry(self) -> Entry:
        """Its samples, if it is played by itself."""
        return Compiler(self.setup.device, self.setup.calibration).sample(self.shot)


def compiled(
    setup: Setup, operations: Sequence[Operation], measure: tuple[str, ...]
) -> CompiledCircuit:
    circuit = Circuit((Visit(setup.point), *operations), measure)
    return CompiledCircuit(schedule(circuit, setup.device, setup.calibration), setup, measure)


class Bench(Protocol):
    """The rack as one acquisition sees it: the whole of it, or a patch of the chip."""

    shots: int
    """How many it has taken."""

    def adopt(self, calibration: Calibration) -> None:
        """Set the biases and the discriminators."""

    def points(self, circuits: Sequence[CompiledCircuit], shots: int) -> list[IQ]: ...

    def counts(self, circuits: Sequence[CompiledCircuit], shots: int) -> list[Integer]: ...


class WholeRack:
    def __init__(self, player: CircuitPlayer) -> None:
        self._player, self.shots = player, 0

    def adopt(self, calibration: Calibration) -> None:
        self._player.adopt(calibration)

    def points(self, circuits: Sequence[CompiledCircuit], shots: int) -> list[IQ]:
        return self._player.points(self._entries(circuits, shots), shots)

    def counts(self, circuits: Sequence[CompiledCircuit], shots: int) -> list[Integer]:
        measured = [circuit.measure for circuit in circuits]
        return self._player.count(self._entries(circuits, shots), measured, shots)

    def _entries(self, circuits: Sequence[CompiledCircuit], shots: int) -> list[Entry]:
        entries = [circuit.entry for circuit in circuits]
        self.shots += shots * len(entries)
        return entries


@dataclass(frozen=True)
class Experiment(Setup):
    bench: Bench
    rng: np.random.Generator

    def compile(self, operations: Sequence[Operation], *measure: str) -> CompiledCircuit:
        return compiled(self, operations, measure)

    def counts(self, circuits: Sequence[CompiledCircuit], shots: int) -> Integer:
        """(circuits, outcomes)"""
        return np.array(self.bench.counts(circuits, shots))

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
