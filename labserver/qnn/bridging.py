"""Two-qubit gates between qubits of an input layer that have none of their own."""

from collections.abc import Collection, Iterable, Iterator, Sequence
from heapq import heappop, heappush
from itertools import pairwise

from labserver.qnn.description import Description
from sequences.circuits import CZ, Operation
from sequences.gates import NamedGate, lowered

_THROUGH_SPARE, _THROUGH_BUSY = 2, 6
"""The gates that it takes to pass a qubit."""


def bridged(
    operations: Iterable[Operation],
    busy: Collection[str],
    near: Collection[str],
    machine: Description,
) -> Iterator[Operation]:
    """Every qubit that is not `busy` is in |0>, and is left so. Of equal ways, one through the
    `near` qubits is taken. Raises ValueError."""
    for each in operations:
        if isinstance(each, CZ):
            yield from _along(_path(*each.qubits, busy, near, machine), busy)
        else:
            yield each


def _along(path: Sequence[str], busy: Collection[str]) -> list[Operation]:
    """The first qubit's bit is copied onto a spare qubit, or swapped past a busy one, and back."""
    hops = [
        NamedGate("swap" if there in busy else "cx", (here, there))
        for here, there in pairwise(path[:-1])
    ]
    return list(lowered([*hops, CZ((path[-2], path[-1])), *hops[::-1]]))


def _path(
    first: str, last: str, busy: Collection[str], near: Collection[str], machine: Description
) -> tuple[str, ...]:
    waiting: list[tuple[float, tuple[str, ...]]] = [(0, (first,))]
    reached = set[str]()
    while waiting:
        cost, path = heappop(waiting)
        if machine.are_coupled(path[-1], last):
            return *path, last
        for qubit in () if path[-1] in reached else machine.neighbours[path[-1]]:
            more = _THROUGH_BUSY if qubit in busy else _THROUGH_SPARE + 0.1 * (qubit not in near)
            heappush(waiting, (cost + more, (*path, qubit)))
        reached.add(path[-1])
    raise ValueError(f"no chain of working gates joins {first} and {last}")
