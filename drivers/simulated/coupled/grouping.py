"""Which qubits are followed together."""

from drivers.capacity import MOST_ENTANGLED, too_entangled
from drivers.simulated.coupled.events import Timeline
from drivers.simulated.errors import NotSimulatedError

_WORTH_JOINING_RAD = 0.05
_MOST_BY_CHOICE = 3
"""On a chip with couplers. One without is small, and its ZZ is strong."""


def groups(timeline: Timeline, names: list[str]) -> list[tuple[int, ...]]:
    """Gates bind qubits. Weaker links join them too, the weightiest first, while there is room."""
    weights = timeline.weights_rad
    has_couplers = any(link.coupler for link in weights)
    room = _MOST_BY_CHOICE if has_couplers else MOST_ENTANGLED
    group_of = [frozenset({qubit}) for qubit in range(len(names))]
    binding = {link: any(g.is_binding for g in gates) for link, gates in timeline.gates.items()}
    for link in sorted(binding, key=lambda link: (binding[link], weights[link]), reverse=True):
        joined = group_of[link.qubits[0]] | group_of[link.qubits[1]]
        if binding[link] or (weights[link] > _WORTH_JOINING_RAD and len(joined) <= room):
            for qubit in joined:
                group_of[qubit] = joined
    if len(largest := max(group_of, key=len)) > MOST_ENTANGLED:
        raise NotSimulatedError(too_entangled([names[qubit] for qubit in sorted(largest)]))
    return sorted({tuple(sorted(group)) for group in group_of})
