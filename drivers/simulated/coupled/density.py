"""Takes a small group's density matrix through its steps."""

from collections.abc import Iterable, Sequence
from functools import reduce

import numpy as np

from drivers.simulated.coupled.events import SQUARE, pair_channel
from drivers.simulated.coupled.steps import Phases, Step
from drivers.simulated.flux import Real
from drivers.simulated.transmons import LEVELS, Matrix


def evolved(qubits: tuple[int, ...], starts: Sequence[Matrix], steps: Iterable[Step]) -> Matrix:
    """The density matrix at the end, averaged over the draws of slow noise."""
    count = len(qubits)
    rho = reduce(np.multiply.outer, starts)[None]
    for step in steps:
        axes = [1 + qubits.index(qubit) for qubit in step.qubits]
        if isinstance(step, Phases):
            factors = elementwise(step.angles)
            shape = [SQUARE if axis in axes else 1 for axis in range(1, 1 + count)]
            factors = factors if axes == sorted(axes) else factors.swapaxes(1, 2)
            rho = rho * factors.reshape(-1, *shape)
        elif axes == [count]:
            rho = (rho.reshape(-1, SQUARE) @ step.map.T).reshape(rho.shape)
        elif len(axes) == 1:
            rho = (step.map @ rho.reshape(-1, SQUARE, SQUARE ** (count - axes[0]))).reshape(
                rho.shape
            )
        else:
            order = [*(axis for axis in range(1 + count) if axis not in axes), *axes]
            acted = rho.transpose(order).reshape(-1, SQUARE**2) @ pair_channel(step.map).T
            rho = acted.reshape(rho.shape).transpose(np.argsort(order))
    by_level = rho.mean(axis=0).reshape((LEVELS,) * 2 * count)
    rows_first = by_level.transpose(*range(0, 2 * count, 2), *range(1, 2 * count, 2))
    return np.asarray(rows_first.reshape(LEVELS**count, -1))


def elementwise(angles: Real) -> Matrix:
    """What phases multiply a density matrix by: for each draw, by each qubit's element."""
    phases: Matrix = np.exp(-1j * angles).astype(np.complex64)
    if angles.ndim == 2:
        return (phases[:, :, None] * phases.conj()[:, None, :]).reshape(-1, SQUARE)
    both = phases[:, :, None, :, None] * phases.conj()[:, None, :, None, :]
    return both.reshape(-1, SQUARE, SQUARE)
