"""Which qubits are followed together."""

import numpy as np

from drivers.capacity import MOST_ENTANGLED, too_entangled
from drivers.simulated.coupled.events import Timeline
from drivers.simulated.coupled.links import Link
from drivers.simulated.errors import NotSimulatedError

_WORTH_JOINING_RAD = 0.05
_MOST_BY_CHOICE = 3


def weight_rad(timeline: Timeline, link: Link) -> float:
    """How far a link could entangle its qubits over the shot."""
    both_from = min(max(timeline.driven_from[qubit] for qubit in link.qubits), timeline.end)
    before, after = timeline.zz[link].at([both_from, timeline.end])[:, 1, 1]
    gates = sum(gate.strength for gate in timeline.gates[link])
    return float(2 * np.pi * abs(after - before) + gates)


def groups(
    timeline: Timeline, names: list[str], weights: dict[Link, float]
) -> list[tuple[int, ...]]:
    """Gates bind qubits. Weaker links join them too, the weightiest first, while there is room."""
    group_of = [frozenset({qubit}) for qubit in range(len(names))]
    binding = {link: any(g.is_binding for g in gates) for link, gates in timeline.gates.items()}
    for link in sorted(binding, key=lambda link: (binding[link], weights[link]), reverse=True):
        joined = group_of[link.qubits[0]] | group_of[link.qubits[1]]
        if binding[link] or (weights[link] > _WORTH_JOINING_RAD and len(joined) <= _MOST_BY_CHOICE):
            for qubit in joined:
                group_of[qubit] = joined
    if len(largest := max(group_of, key=len)) > MOST_ENTANGLED:
        raise NotSimulatedError(too_entangled([names[qubit] for qubit in sorted(largest)]))
    return sorted({tuple(sorted(group)) for group in group_of})
