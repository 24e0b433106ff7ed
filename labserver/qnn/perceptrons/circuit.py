"""A perceptron: a circuit on a source qubit and a target qubit, whose angles are trained."""

from dataclasses import dataclass
from enum import Enum, auto
from typing import Literal, NamedTuple, TypeAlias

SOURCE, TARGET = 0, 1


class Rotation(NamedTuple):
    """A rotation by `offset_rad` plus a weighted sum of parameters."""

    qubit: int
    axis: Literal["x", "y", "z"]
    weights: tuple[tuple[int, float], ...]
    """The index and the weight of each parameter in the sum."""
    offset_rad: float = 0.0


class Entangler(Enum):
    NATIVE = auto()
    """The machine's own controlled phase, whatever its calibrated angle."""
    CZ = auto()


Gate: TypeAlias = Rotation | Entangler


@dataclass(frozen=True)
class Perceptron:
    gates: tuple[Gate, ...]
    """Played on each edge, `depth` times over, each time with new parameters."""
    closing: tuple[Gate, ...] = ()
    """Played once on each target, after its last edge."""


def parameter_count(gates: tuple[Gate, ...]) -> int:
    used = (index for gate in gates if isinstance(gate, Rotation) for index, _ in gate.weights)
    return max(used, default=-1) + 1


def renumbered(gates: tuple[Gate, ...], first: int) -> tuple[Gate, ...]:
    """The same gates, with their parameters counted from `first`."""
    return tuple(
        gate._replace(weights=tuple((first + index, weight) for index, weight in gate.weights))
        if isinstance(gate, Rotation)
        else gate
        for gate in gates
    )
