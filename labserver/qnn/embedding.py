"""Chooses a machine's qubits for a wide network, one qubit at a time along its edges."""

from collections import defaultdict
from collections.abc import Callable, Iterator, Sequence
from heapq import nsmallest
from itertools import count
from typing import NamedTuple

from labserver.qnn.description import Description
from labserver.qnn.wiring import Pairs

_PLACINGS = 100_000
"""About how many partial layouts are extended in all."""
_FEWEST_KEPT, _MOST_KEPT = 400, 2000


class Wires(NamedTuple):
    """The qubits that a network needs, numbered from 0, before they have a place."""

    layers: list[list[int]]
    joined: dict[int, set[int]]


class _Partial(NamedTuple):
    error: float
    qubits: tuple[str, ...]


def wires(widths: Sequence[int], wiring: Sequence[Pairs], *, reusing: bool) -> Wires:
    """A target reuses a free wire that already touches all its sources, or else takes a new one."""
    layers, joined, new = (
        [list(range(widths[0]))],
        defaultdict[int, set[int]](set),
        count(widths[0]),
    )
    for width, pairs in zip(widths[1:], wiring, strict=True):
        needs: list[set[int]] = [set() for _ in range(width)]
        for source, target in pairs:
            needs[target].add(layers[-1][source])
        layer, busy = [], set(layers[-1])
        for sources in needs:
            free = set.intersection(*(joined[each] for each in sources)) - busy
            layer.append(min(free) if free and reusing else next(new))
            busy.add(layer[-1])
            for source in sources:
                joined[source].add(layer[-1])
                joined[layer[-1]].add(source)
        layers.append(layer)
    return Wires(layers, {wire: joined[wire] for wire in range(next(new))})


def layouts(
    needed: Wires,
    machine: Description,
    qubit_error: Callable[[str], float],
    gate_error: Callable[[str, str], float],
) -> Iterator[list[list[str]]]:
    """The best first. It is a beam search, so it may miss a layout that only just fits."""
    usable = [name for name, qubit in machine.qubits.items() if qubit.is_usable]
    if len(needed.joined) > len(usable):
        return
    order, beam = _along_edges(needed.joined), [_Partial(0, ())]
    kept = min(_MOST_KEPT, max(_FEWEST_KEPT, _PLACINGS // len(order), len(usable)))
    for wire, place in order.items():
        placed = [order[other] for other in needed.joined[wire] if order[other] < place]
        longer: dict[object, _Partial] = {}
        for error, qubits in beam:
            partners, used = [qubits[each] for each in placed], frozenset(qubits)
            for qubit in machine.neighbours[partners[0]] if partners else usable:
                if qubit not in used and all(machine.are_coupled(qubit, p) for p in partners):
                    more = qubit_error(qubit) + sum(gate_error(qubit, each) for each in partners)
                    longer.setdefault(
                        (qubits[-3:], qubit, used), _Partial(error + more, (*qubits, qubit))
                    )
        beam = nsmallest(kept, longer.values(), key=lambda each: each.error)
    for _, qubits in beam:
        yield [[qubits[order[wire]] for wire in layer] for layer in needed.layers]


def _along_edges(joined: dict[int, set[int]]) -> dict[int, int]:
    """Each wire's turn: breadth first from an end, and wires without edges last."""
    order: dict[int, int] = {}
    for start in sorted(joined, key=lambda wire: (not joined[wire], len(joined[wire]))):
        waiting = [start]
        for wire in waiting:
            if wire not in order:
                order[wire] = len(order)
                waiting += sorted(joined[wire])
    return order
