"""The objectives of the built-in tasks."""

from dataclasses import dataclass
from typing import ClassVar, TypeAlias

import numpy as np

from labserver.qnn.inputs import Inputs
from labserver.quantum.algebra import Complex, Real, expectation, hermitian_function
from labserver.quantum.fidelity import root_fidelity, root_fidelity_derivative


@dataclass(frozen=True)
class Energy:
    inputs: Inputs
    hamiltonian: Complex
    direction: ClassVar[int] = -1

    def value(self, outputs: Complex) -> Real:
        return np.asarray(expectation(self.hamiltonian, outputs).mean(axis=-1))

    def derivative(self, outputs: Complex, resolution: float) -> Complex:
        return np.broadcast_to(self.hamiltonian / len(self.inputs), outputs.shape)


@dataclass(frozen=True)
class MeanRootFidelity:
    inputs: Inputs
    targets: Complex
    direction: ClassVar[int] = +1
    best: ClassVar[float] = 1.0

    def scores(self, outputs: Complex) -> Real:
        """(runs, inputs)"""
        return root_fidelity(outputs, self.targets)

    def value(self, outputs: Complex) -> Real:
        return np.asarray(self.scores(outputs).mean(axis=-1))

    def derivative(self, outputs: Complex, resolution: float) -> Complex:
        if resolution:
            # The derivative diverges as an eigenvalue vanishes, which a fit's often do by chance.
            outputs = hermitian_function(outputs, lambda values: np.maximum(values, resolution))
        return root_fidelity_derivative(outputs, self.targets) / len(self.inputs)


@dataclass(frozen=True)
class MeanOverlap:
    """Beer et al.'s cost: the mean of <phi| rho |phi>, or of tr(tau rho) for a mixed target."""

    inputs: Inputs
    targets: Complex
    direction: ClassVar[int] = +1

    @property
    def best(self) -> float:
        """The value of the best outputs, which is under one where a target is mixed."""
        return float(np.linalg.eigvalsh(self.targets)[:, -1].mean())

    def scores(self, outputs: Complex) -> Real:
        """(runs, inputs)"""
        return expectation(self.targets, outputs)

    def value(self, outputs: Complex) -> Real:
        return np.asarray(self.scores(outputs).mean(axis=-1))

    def derivative(self, outputs: Complex, resolution: float) -> Complex:
        return np.broadcast_to(self.targets / len(self.inputs), outputs.shape)


Fidelity: TypeAlias = MeanOverlap | MeanRootFidelity
