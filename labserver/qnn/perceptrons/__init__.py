"""The perceptrons that a network can name."""

from typing import Literal

from labserver.qnn.perceptrons.circuit import SOURCE, TARGET, Entangler, Perceptron, Rotation


def _free(*rotations: tuple[int, Literal["x", "y", "z"]]) -> tuple[Rotation, ...]:
    """Rotations with a parameter each, in this order."""
    return tuple(Rotation(*each, ((index, 1.0),)) for index, each in enumerate(rotations))


ROTATIONS = Perceptron((*_free((SOURCE, "x"), (TARGET, "x")), Entangler.NATIVE))
"""Pan et al.'s perceptron."""

GENERAL = Perceptron(
    (*_free((SOURCE, "z"), (SOURCE, "x"), (TARGET, "z"), (TARGET, "x")), Entangler.NATIVE),
    closing=_free((TARGET, "z"), (TARGET, "x"), (TARGET, "z")),
)
"""Any rotation on both qubits before each entangling gate, and on the target after the last.

Any rotation is Rz Rx Rz. Its last Rz commutes with the entangling gate, and so merges into the
qubit's next rotation, or is lost with the source.
"""

PERCEPTRONS = {"rotations": ROTATIONS, "general": GENERAL}
