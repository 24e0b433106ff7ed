"""A machine's readout errors, from circuits that ride along with each batch.

Only those are sure to be as fresh as the counts that they correct, however long a batch has waited
in a provider's queue. Each qubit is taken to be misread by itself, and prepared without error.
"""

from collections.abc import Iterable, Mapping, Sequence
from functools import reduce
from math import ceil, pi, sqrt
from typing import NamedTuple, TypeAlias

import numpy as np

from labserver.quantum.algebra import Real
from sequences.circuits import Circuit, Rotation

FRESH_S = 1800.0
"""How long an earlier batch's measurement may be pooled with a later one's."""
_ENOUGH_SHOTS = 10_000
_FEWEST_SHOTS = 100
_LARGE_BATCH = 20
_JUMP = 3.5
"""The standard errors by which a qubit must have moved for its earlier shots to be dropped."""
_LEAST_CONTRAST = 0.2

Counts: TypeAlias = Mapping[str, int]
"""By bit string, with the first measured qubit leftmost."""


class Misreads(NamedTuple):
    """Of one qubit, which was prepared in 0 for `shots` shots, and in 1 for as many."""

    shots: int
    from_zero: int
    from_one: int

    def joined(self, other: Sequence[int]) -> "Misreads":
        return Misreads(*map(sum, zip(self, other, strict=True)))

    @property
    def rates(self) -> Real:
        return np.array([self.from_zero / self.shots, self.from_one / self.shots])

    @property
    def errors(self) -> Real:
        """Half a misreading is added, so that none has no error."""
        hedged = (np.array(self[1:]) + 0.5) / (self.shots + 1)
        return np.asarray(np.sqrt(hedged * (1 - hedged) / self.shots))


Sample: TypeAlias = Mapping[str, Misreads]


def pairs(circuits: int, shots: float) -> int:
    """How many pairs of circuits go with a batch."""
    return max(1 + (circuits >= _LARGE_BATCH), ceil(_FEWEST_SHOTS / shots))


def patterns(qubits: int, count: int, first: int) -> list[str]:
    """Pairs of opposite bit strings. Neighbours are alike in one pair and unlike in the next."""
    halves = ("00", "11"), ("01", "10")
    return [(half * qubits)[:qubits] for n in range(count) for half in halves[(first + n) % 2]]


def preparing(pattern: str, qubits: Sequence[str]) -> Circuit:
    turns = (Rotation(qubit, pi * int(bit)) for qubit, bit in zip(qubits, pattern, strict=True))
    return Circuit(tuple(turns), tuple(qubits))


def sample(qubits: Sequence[str], prepared: Sequence[str], counts: Sequence[Counts]) -> Sample:
    """Where fewer shots came back for one of 0 and 1, the other's are scaled to as many."""
    seen = np.zeros((len(qubits), 2, 2))
    for pattern, recorded in zip(prepared, counts, strict=True):
        for bits, count in recorded.items():
            seen[range(len(qubits)), list(map(int, pattern)), list(map(int, bits))] += count
    found = {}
    for qubit, table in zip(qubits, seen, strict=True):
        shots = table.sum(axis=1).min()
        scaled = np.round(shots * table / table.sum(axis=1, keepdims=True))
        found[qubit] = Misreads(int(shots), int(scaled[0, 1]), int(scaled[1, 0]))
    return found


def pooled(latest: Sample, earlier: Iterable[Mapping[str, Sequence[int]]]) -> Sample:
    """The latest sample with as many earlier ones, newest first, as are needed and agree."""
    pool, growing = dict(latest), set(latest)
    for older in earlier:
        for qubit in growing & older.keys():
            if pool[qubit].shots < _ENOUGH_SHOTS and _agree(pool[qubit], Misreads(*older[qubit])):
                pool[qubit] = pool[qubit].joined(older[qubit])
            else:
                growing.remove(qubit)
    return pool


def unreadable(misreads: Sample) -> list[str]:
    return [qubit for qubit, each in misreads.items() if 1 - each.rates.sum() < _LEAST_CONTRAST]


def assignment(misreads: Sequence[Misreads]) -> tuple[Real, Real]:
    """[i, j] is the probability that state i is recorded as j; and a stack of its errors."""
    directions = np.array([[[-1, 1], [0, 0]], [[0, 0], [1, -1]]])
    own = [np.eye(2) + np.tensordot(each.rates, directions, 1) for each in misreads]
    errors = [
        reduce(np.kron, [*own[:qubit], error * direction, *own[qubit + 1 :]])
        for qubit, each in enumerate(misreads)
        for error, direction in zip(each.errors, directions, strict=True)
    ]
    return reduce(np.kron, own), np.array(errors)


def _agree(first: Misreads, second: Misreads) -> bool:
    both = first.joined(second)
    scale = sqrt(both.shots * (1 / first.shots + 1 / second.shots))
    return bool(np.all(np.abs(first.rates - second.rates) <= _JUMP * scale * both.errors))
