"""What training improves. Outputs are (runs, inputs, d, d); a value is (runs,)."""

from dataclasses import dataclass
from typing import ClassVar, Protocol

import numpy as np

from labserver.quantum.algebra import Complex, Real, expectation, hermitian_function
from labserver.quantum.fidelity import root_fidelity, root_fidelity_derivative


class Objective(Protocol):
    direction: ClassVar[int]
    """+1 where more is better, -1 where less is."""

    @property
    def inputs(self) -> Complex:
        """(inputs, d, d)"""

    def value(self, outputs: Complex) -> Real: ...

    def derivative(self, outputs: Complex, resolution: float) -> Complex:
        """sigma^out: the derivative of the value by each output.

        `resolution` is the smallest eigenvalue of an output that can be told from zero.
        """


@dataclass(frozen=True)
class Energy:
    inputs: Complex
    hamiltonian: Complex
    direction: ClassVar[int] = -1

    def value(self, outputs: Complex) -> Real:
        return np.asarray(expectation(self.hamiltonian, outputs).mean(axis=-1))

    def derivative(self, outputs: Complex, resolution: float) -> Complex:
        return np.broadcast_to(self.hamiltonian / len(self.inputs), outputs.shape)


@dataclass(frozen=True)
class MeanRootFidelity:
    inputs: Complex
    targets: Complex
    direction: ClassVar[int] = +1

    def value(self, outputs: Complex) -> Real:
        return np.asarray(root_fidelity(outputs, self.targets).mean(axis=-1))

    def derivative(self, outputs: Complex, resolution: float) -> Complex:
        if resolution:
            # The derivative diverges as an eigenvalue vanishes, which a fit's often do by chance.
            outputs = hermitian_function(outputs, lambda values: np.maximum(values, resolution))
        return root_fidelity_derivative(outputs, self.targets) / len(self.inputs)


@dataclass(frozen=True)
class MeanOverlap:
    """Beer et al.'s cost: the mean of <phi| rho |phi>, or of tr(tau rho) for a mixed target."""

    inputs: Complex
    targets: Complex
    direction: ClassVar[int] = +1

    def overlaps(self, outputs: Complex) -> Real:
        """(runs, inputs)"""
        return expectation(self.targets, outputs)

    def value(self, outputs: Complex) -> Real:
        return np.asarray(self.overlaps(outputs).mean(axis=-1))

    def derivative(self, outputs: Complex, resolution: float) -> Complex:
        return np.broadcast_to(self.targets / len(self.inputs), outputs.shape)
