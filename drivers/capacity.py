"""Which circuits a simulated chip can follow. A dry run asks, and needs no instrument for it."""

from collections.abc import Collection, Iterable, Mapping
from typing import Any

MOST_ENTANGLED = 16
"""Qubits that gates join into one group."""


def refusal(station: Mapping[str, Any], operations: Iterable[Collection[str]]) -> str | None:
    """Why the station's simulated chip could not follow a circuit. None if it could, or is real.

    `operations` has the qubits that each of the circuit's operations acts on.
    """
    if "simulator" not in station["instruments"]:
        return None
    group_of: dict[str, set[str]] = {}
    for qubits in operations:
        joined = {other for qubit in qubits for other in group_of.get(qubit, {qubit})}
        group_of |= dict.fromkeys(joined, joined)
    if len(largest := max(group_of.values(), key=len, default=set[str]())) > MOST_ENTANGLED:
        return too_entangled(sorted(largest, key=lambda name: (len(name), name)))
    return None


def too_entangled(qubits: Collection[str]) -> str:
    return (
        f"the simulated chip follows {MOST_ENTANGLED} entangled qubits, but gates join "
        f"{len(qubits)}: {', '.join(qubits)}"
    )
