"""What is known of a process: its outputs for some inputs."""

from collections.abc import Callable
from dataclasses import dataclass
from typing import Protocol, TypeAlias

import numpy as np

from labserver.qnn.process.overlaps import Meter
from labserver.quantum.algebra import Complex, Real

Map: TypeAlias = Callable[[Complex], Complex]
"""Takes kets to kets."""


class Examples(Protocol):
    @property
    def inputs(self) -> Complex: ...

    def bras(self, circuit: Map) -> Complex:
        """The <phi| for which the loss changes by -2 Re <phi|dC|input>, averaged over inputs."""

    def loss(self, overlap: float) -> float:
        """From the mean of Re <phi|C|input>."""

    def accuracy(self, circuit: Map, meter: Meter) -> float:
        """Equation 11: the mean root fidelity between the circuit's outputs and the process's."""


@dataclass(frozen=True)
class PureExamples:
    """Outputs known with their phases. The loss is equation 8, the mean squared distance."""

    inputs: Complex
    outputs: Complex

    def bras(self, circuit: Map) -> Complex:
        return self.outputs.conj()

    def loss(self, overlap: float) -> float:
        return 2 * (1 - overlap)

    def accuracy(self, circuit: Map, meter: Meter) -> float:
        return float(meter.modulus((self.bras(circuit) * circuit(self.inputs)).sum(axis=0)))


@dataclass(frozen=True)
class MixedExamples:
    """Outputs from state tomography, which sees no phase. The loss is the mean infidelity.

    The fidelity is convex in the circuit, so whatever raises the overlap with fixed `bras` raises
    the fidelity too.
    """

    inputs: Complex
    outputs: Complex
    """Density matrices, (states, d, d)."""

    def bras(self, circuit: Map) -> Complex:
        return np.asarray(np.einsum("is,sij->js", circuit(self.inputs).conj(), self.outputs))

    def loss(self, overlap: float) -> float:
        return 1 - overlap

    def accuracy(self, circuit: Map, meter: Meter) -> float:
        return float(np.sqrt(self.fidelities(circuit)).mean())

    def fidelities(self, circuit: Map) -> Real:
        """<out|rho|out>, for each input."""
        return np.asarray(np.clip((self.bras(circuit) * circuit(self.inputs)).sum(0).real, 0, 1))
