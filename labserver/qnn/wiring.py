"""Which qubits of two neighbouring layers are joined."""

from collections.abc import Sequence
from typing import TypeAlias

Pairs: TypeAlias = Sequence[tuple[int, int]]
"""The source and the target of each edge, in the order played."""


def fully_joined(sources: int, targets: int) -> Pairs:
    return [(source, target) for target in range(targets) for source in range(sources)]


def nearest(sources: int, targets: int, fan_in: int) -> Pairs:
    """Each target with its nearest sources, when the two layers are drawn equally wide.

    A tie goes to the later source. Layers of equal width repeat one pattern, which is cut off at
    their ends, so that with a fan-in of two they alternate along a line.

    Every target's first edge comes before any second one. So gates can play side by side, and a
    target depends only on sources near it.
    """
    own = []
    for target in range(targets):
        first = ((2 * target + 1) * sources - (fan_in - 1) * targets) // (2 * targets)
        if sources != targets:
            first = max(0, min(first, sources - fan_in))
        own.append(range(first, first + fan_in))
    if all(set(each) >= set(range(sources)) for each in own):
        return fully_joined(sources, targets)
    turns = ((each[turn], target) for turn in range(fan_in) for target, each in enumerate(own))
    return [(source, target) for source, target in turns if 0 <= source < sources]


def check(pairs: Pairs, sources: int, targets: int) -> None:
    """Raises ValueError unless the edges fit two layers of these widths and reach every target."""
    for pair in pairs:
        for name, qubit, width in zip(("source", "target"), pair, (sources, targets), strict=True):
            if qubit >= width:
                raise ValueError(f"{list(pair)} needs a {name} from 0 to {width - 1}")
    if unreached := set(range(targets)).difference(target for _, target in pairs):
        raise ValueError(f"no edge leads to target {min(unreached)}, so it would stay in |0>")
