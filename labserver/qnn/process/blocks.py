"""A brick wall of free two-qubit blocks, fitted one block at a time.

An overlap is linear in each block B: it is tr(B E), where E is the block's environment. The best
unitary B therefore has a closed form, and with exact overlaps no sweep can raise the loss.
"""

from dataclasses import dataclass
from functools import cached_property, partial

import numpy as np

from labserver.qnn.process.examples import Examples
from labserver.qnn.process.neighbours import act, environments
from labserver.qnn.process.overlaps import Meter
from labserver.quantum.algebra import Complex, Real, dagger, qubit_count
from labserver.quantum.pauli import pauli_basis
from labserver.quantum.synthesis import Synthesis
from labserver.quantum.unitaries import nearest_unitary
from sequences.gates import NamedGate

_SPREADS = (0.001, 0.01, 0.1, 1.0)
"""How far from the identity each trial starts, in turn. A near start suits a short evolution."""


@dataclass(frozen=True)
class BrickWall:
    """Layers cover the even pairs and the odd pairs in turn. One or two qubits take one block.

    The parameters are the blocks' elements, row by row, each as its real and imaginary part.
    """

    qubits: int
    depth: int

    @property
    def size(self) -> int:
        return len(self._firsts) * 2 * self._side**2

    @property
    def overlaps_per_epoch(self) -> int:
        return 1 + self.size

    def start(self, trial: int, rng: np.random.Generator) -> Real:
        noise = self._blocks(rng.normal(scale=_SPREADS[trial % len(_SPREADS)], size=self.size))
        return nearest_unitary(np.eye(self._side) + noise).ravel().view(float)

    def apply(self, parameters: Real, kets: Complex) -> Complex:
        for first, block in zip(self._firsts, self._blocks(parameters), strict=True):
            kets = act(block, first, kets)
        return kets

    def gates(self, parameters: Real) -> list[NamedGate]:
        circuit = Synthesis()
        for first, block in zip(self._firsts, self._blocks(parameters), strict=True):
            if self.qubits == 1:
                circuit.one_qubit(block, first)
            else:
                circuit.two_qubit(block, first, first + 1)
        return circuit.gates()

    def sweep(
        self, parameters: Real, examples: Examples, meter: Meter, weight: float = 1.0
    ) -> tuple[float, Real]:
        """The loss at `parameters`, and the parameters after each block has been made best.

        A `weight` below 1 moves each block only that share of the way.
        """
        blocks, kets = self._blocks(parameters).copy(), examples.inputs
        bras = [examples.bras(partial(self.apply, parameters))]
        for first, block in zip(self._firsts[::-1], blocks[::-1], strict=True):
            bras.append(act(block.T, first, bras[-1]))
        loss = examples.loss(float(meter.real_part((bras.pop() * kets).sum(axis=0))))
        for index, first in enumerate(self._firsts):
            exact = environments(bras.pop(), kets, first, self._side, each=meter.sampled)
            environment = _measure(exact, meter) if meter.sampled else exact[0]
            block = nearest_unitary(dagger(environment))
            if weight < 1:
                block = nearest_unitary(weight * block + (1 - weight) * blocks[index])
            blocks[index], kets = block, act(block, first, kets)
        return loss, blocks.ravel().view(float)

    @cached_property
    def _firsts(self) -> list[int]:
        """Each block's first qubit, in the order played."""
        if self.qubits <= 2:
            return [0]
        return [q for layer in range(self.depth) for q in range(layer % 2, self.qubits - 1, 2)]

    @property
    def _side(self) -> int:
        return 2 if self.qubits == 1 else 4

    def _blocks(self, parameters: Real) -> Complex:
        return parameters.view(complex).reshape(-1, self._side, self._side)


def _measure(exact: Complex, meter: Meter) -> Complex:
    """A mean environment, from overlaps with each Pauli string P, and -iP, in the block's place."""
    side = exact.shape[-1]
    paulis = pauli_basis(qubit_count(side))
    overlaps = np.einsum("pij,sji->sp", paulis, exact)
    weights = meter.real_part(overlaps) + 1j * meter.real_part(-1j * overlaps)
    return np.asarray(np.tensordot(weights, paulis, axes=1) / side)
