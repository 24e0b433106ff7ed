"""The levels in which a shot's readout may find the qubits."""

from collections.abc import Iterator, Sequence
from functools import cache
from itertools import pairwise
from typing import NamedTuple, Protocol

import numpy as np
from numpy.typing import NDArray

from drivers.simulated.chance import Levels, choices
from drivers.simulated.playback import Indices
from drivers.simulated.transmons import LEVELS


class Group(Protocol):
    """Some qubits that are independent of all others."""

    @property
    def qubits(self) -> tuple[int, ...]: ...

    def draw(self, count: int, rng: np.random.Generator) -> Levels: ...


class Populations(NamedTuple):
    """A group of which every joint level's probability is known."""

    qubits: tuple[int, ...]
    chances: NDArray[np.float64]

    def draw(self, count: int, rng: np.random.Generator) -> Levels:
        return _levels(len(self.qubits)).take(choices(self.chances, count, rng), axis=1)


def qubits_of(groups: Sequence[Group]) -> tuple[int, ...]:
    return tuple(qubit for group in groups for qubit in group.qubits)


def draw(groups: Sequence[Group], count: int, rng: np.random.Generator) -> Levels:
    """A row for each of `qubits_of(groups)`."""
    drawn = [group.draw(count, rng) for group in groups]
    return np.concatenate([np.zeros((0, count), np.int8), *drawn])


def by_value(values: Indices) -> Iterator[tuple[int, Indices]]:
    """Each distinct value, in rising order, with the places where it stands."""
    places = np.argsort(values.astype(np.min_scalar_type(values.max(initial=0))), kind="stable")
    ordered = values.take(places)
    starts = np.flatnonzero(np.diff(ordered, prepend=-1)).tolist()
    for start, end in pairwise([*starts, len(values)]):
        yield int(ordered[start]), places[start:end]


@cache
def _levels(qubits: int) -> Levels:
    return np.indices((LEVELS,) * qubits, np.int8).reshape(qubits, LEVELS**qubits)
