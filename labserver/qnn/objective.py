"""What training improves. Outputs are (runs, inputs, d, d); a value is (runs,)."""

from typing import ClassVar, Protocol

from labserver.qnn.inputs import Inputs
from labserver.quantum.algebra import Complex, Real


class Objective(Protocol):
    direction: ClassVar[int]
    """+1 where more is better, -1 where less is."""

    @property
    def inputs(self) -> Inputs:
        """(inputs, d, d)"""

    def value(self, outputs: Complex) -> Real: ...

    def derivative(self, outputs: Complex, resolution: float) -> Complex:
        """sigma^out: the derivative of the value by each output.

        `resolution` is the smallest eigenvalue of an output that can be told from zero.
        """
