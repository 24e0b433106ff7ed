"""Which circuits a simulated chip can follow. A dry run asks, and needs no instrument for it."""

from collections.abc import Collection, Iterable, Mapping
from math import inf
from typing import Any

MOST_AT_ONCE = 4
"""Qubits that hold a state at one time, on a chip without couplers."""
MOST_ENTANGLED = 16
"""Qubits that gates join into one group, on a chip with couplers."""

Operation = tuple[Collection[str], float, float]
"""Its qubits, its start and its end."""


def refusal(
    station: Mapping[str, Any],
    operations: Iterable[Operation],
    measured: Collection[str],
    *,
    has_couplers: bool,
) -> str | None:
    """Why the station's simulated chip could not follow a circuit. None if it could, or is real."""
    if "simulator" not in station["instruments"]:
        return None
    if has_couplers:
        if len(joined := _largest_group(operations)) > MOST_ENTANGLED:
            return too_entangled(joined)
    elif len(crowd := _largest_crowd(operations, measured)) > MOST_AT_ONCE:
        return (
            f"the simulated chip follows {MOST_AT_ONCE} qubits at a time, as it has no couplers, "
            f"but {', '.join(crowd)} would all hold a state at once"
        )
    return None


def too_entangled(qubits: Collection[str]) -> str:
    return (
        f"the simulated chip follows {MOST_ENTANGLED} entangled qubits, but gates join "
        f"{len(qubits)}: {', '.join(qubits)}"
    )


def _largest_group(operations: Iterable[Operation]) -> list[str]:
    group_of: dict[str, set[str]] = {}
    for qubits, _, _ in operations:
        joined = {other for qubit in qubits for other in group_of.get(qubit, {qubit})}
        group_of |= dict.fromkeys(joined, joined)
    largest = max(group_of.values(), key=len, default=set[str]())
    return sorted(largest, key=lambda name: (len(name), name))


def _largest_crowd(operations: Iterable[Operation], measured: Collection[str]) -> list[str]:
    """A qubit holds a state from its first operation to its last, or until it is read out."""
    spans: dict[str, tuple[float, float]] = {}
    for qubits, start, end in operations:
        for qubit in qubits if end > start else ():
            first, last = spans.get(qubit, (start, inf if qubit in measured else end))
            spans[qubit] = min(first, start), max(last, end)
    crowds = ([q for q, (a, b) in spans.items() if a <= time < b] for time, _ in spans.values())
    return max(crowds, key=len, default=[])
