"""Coupled three-level transmons, in one rotating frame.

    H / 2 pi = sum_q [(f_q - FRAME) n_q - alpha_q n_q (n_q - 1) / 2 + (r_q a_q + r_q* a_q+) / 2]
               + sum_pairs J (a+ b + a b+)

with frequencies f and Rabi frequencies r in GHz. Relaxation is a / sqrt(T1), and dephasing is
n sqrt(2 / T_phi).
"""

from collections.abc import Sequence
from dataclasses import dataclass
from functools import lru_cache, reduce
from typing import TypeAlias

import numpy as np
from numpy.typing import NDArray
from scipy import sparse
from scipy.linalg import expm
from scipy.optimize import linear_sum_assignment

from drivers.simulated.parameters import Chip, Transmon
from drivers.simulated.playback import TICK_NS

Matrix: TypeAlias = NDArray[np.complex64]
"""Single precision is twice as fast, and errs by about 1e-6 in a window."""

FRAME_GHZ = 6.25
LEVELS = 3
SUBSTEPS = 2
"""Drive samples in a tick."""

_LOWER = np.diag(np.sqrt([1.0, 2.0]), k=1)
_POWERS = np.reshape(
    [
        np.eye(LEVELS),
        _LOWER,
        _LOWER.T,
        _LOWER @ _LOWER,
        _LOWER.T @ _LOWER.T,
        _LOWER @ _LOWER.T + _LOWER.T @ _LOWER,
    ],
    (6, -1),
).astype(complex)
"""What 1, G and G^2 are made of, for the generator G = r a + r* a+."""
_NUMBER = np.arange(LEVELS)
_REFERENCE_STEP_GHZ = 0.004


@dataclass(frozen=True)
class Controls:
    frequencies_ghz: NDArray[np.float64]
    """(qubits, ticks): the mean over each tick."""
    rabi_ghz: Matrix
    """(qubits, ticks * SUBSTEPS): at the middle of each substep."""


class Register:
    """The operators of a few of the chip's qubits."""

    def __init__(self, chip: Chip, qubits: Sequence[int]) -> None:
        names = [list(chip.qubits)[index] for index in qubits]
        self._transmons = [chip.qubits[name] for name in names]
        self.dimension = LEVELS ** len(names)
        self.levels = np.indices((LEVELS,) * len(names)).reshape(len(names), self.dimension)
        """(qubits, dimension): each qubit's level in each basis state."""
        self._alpha_ghz = np.array([q.anharmonicity_mhz / 1e3 for q in self._transmons])
        lower = {name: self._on_qubit(_LOWER, index) for index, name in enumerate(names)}
        self._coupling_ghz = np.zeros((self.dimension, self.dimension))
        for pair, coupling_mhz in chip.couplings_mhz.items():
            first, second = pair.split("-")
            if first in lower and second in lower:
                hop = lower[first].T @ lower[second]
                self._coupling_ghz += coupling_mhz / 1e3 * (hop + hop.T)
        self._coupling_steps = lru_cache(maxsize=64)(self._make_coupling_steps)
        self.eigenstates = lru_cache(maxsize=64)(self._eigenstates)
        self._decay = lru_cache(maxsize=32)(self._make_decay)

    def propagator(self, frequencies_ghz: NDArray[np.float64], rabi_ghz: Matrix) -> Matrix:
        """The unitary over a few ticks.

        Each tick alternates the qubits' own evolution with the coupling. The coupling's share is
        exact for qubits at rest near their mean frequencies, so long ticks cost little accuracy.
        """
        reference = np.rint(frequencies_ghz.mean(axis=1) / _REFERENCE_STEP_GHZ)
        half, whole = self._coupling_steps(tuple(reference))
        local = self._local_steps(frequencies_ghz, rabi_ghz)
        ticks, split = local.shape[1], len(local) // 2
        left, right = _kron_each(local[:split], ticks), _kron_each(local[split:], ticks)
        steps = left @ whole.reshape(left.shape[-1], -1)
        steps = right[:, None] @ steps.reshape(ticks, left.shape[-1], right.shape[-1], -1)
        product = _ordered_product(steps.reshape(ticks, self.dimension, self.dimension))
        return half @ product @ half.conj().T

    def decohere(self, rho: Matrix, duration_ns: float) -> Matrix:
        if not duration_ns:
            return rho
        parts = self._decay(duration_ns) @ rho.ravel().view(np.float32)
        return np.asarray(parts).view(np.complex64).reshape(rho.shape)

    def populations(self, rho: Matrix, frequencies_ghz: NDArray[np.float64]) -> NDArray[np.float64]:
        """Of the eigenstates, which a dispersive readout sees, in the order of the bare states."""
        _, vectors = self.eigenstates(tuple(frequencies_ghz))
        populations = np.maximum((vectors * (rho.real @ vectors)).sum(axis=0), 0)
        return np.asarray(populations / populations.sum())

    def _eigenstates(
        self, frequencies_ghz: tuple[float, ...]
    ) -> tuple[NDArray[np.float64], NDArray[np.float64]]:
        """Energies in GHz and vectors, each in the place of the bare state that it is most like."""
        energies, vectors = np.linalg.eigh(
            np.diag(self._bare(np.array(frequencies_ghz))) + self._coupling_ghz
        )
        _, order = linear_sum_assignment(vectors**2, maximize=True)
        return energies[order], vectors[:, order]

    def _bare(self, frequencies_ghz: NDArray[np.float64]) -> NDArray[np.float64]:
        anharmonic = self._alpha_ghz @ (self.levels == 2)
        return np.asarray((frequencies_ghz - FRAME_GHZ) @ self.levels - anharmonic)

    def _make_coupling_steps(self, reference: tuple[float, ...]) -> tuple[Matrix, Matrix]:
        """What the coupling adds to half a tick at the reference frequencies, and to a whole."""
        bare = self._bare(np.array(reference) * _REFERENCE_STEP_GHZ)
        energies, vectors = np.linalg.eigh(np.diag(bare) + self._coupling_ghz)
        together = (vectors * np.exp(-1j * np.pi * TICK_NS * energies)) @ vectors.T
        half = together * np.exp(1j * np.pi * TICK_NS * bare)
        return half.astype(np.complex64), (half.T @ half).astype(np.complex64)

    def _local_steps(self, frequencies_ghz: NDArray[np.float64], rabi_ghz: Matrix) -> Matrix:
        """(qubits, ticks, 3, 3): each qubit's own evolution over each tick."""
        substep_ns = TICK_NS / SUBSTEPS
        energies = (frequencies_ghz[..., None] - FRAME_GHZ) * _NUMBER
        energies[..., 2] -= self._alpha_ghz[:, None]
        half = np.exp(-1j * np.pi * substep_ns * energies)[:, :, None]
        # The drive's generator G has eigenvalues 0 and +-angle, so its exponential ends at G^2.
        kick = np.pi * substep_ns * rabi_ghz.reshape(*frequencies_ghz.shape, SUBSTEPS)
        kick = kick.astype(complex)
        turns = np.sqrt(3) * np.abs(kick) / np.pi
        once, twice = -1j * np.sinc(turns), -(np.sinc(turns / 2) ** 2) / 2
        powers = [np.ones_like(kick), once * kick, once * kick.conj()]
        powers += [twice * kick**2, twice * kick.conj() ** 2, twice * np.abs(kick) ** 2]
        kicks = (np.stack(powers, axis=-1) @ _POWERS).reshape(*kick.shape, LEVELS, LEVELS)
        kicks *= half[..., :, None] * half[..., None, :]
        first, second = np.moveaxis(kicks, 2, 0)
        return np.asarray(np.einsum("qtij,qtjk->qtik", second, first), dtype=np.complex64)

    def _make_decay(self, duration_ns: float) -> "sparse.dia_array[np.float32]":
        """A banded matrix, acting on rho's real and imaginary parts laid end to end.

        It is exact for each qubit; two qubits never jump within one short interval.
        """
        bands = {0: np.ones((self.dimension, self.dimension))}
        for index, (transmon, levels) in enumerate(zip(self._transmons, self.levels, strict=True)):
            change = expm(_lindbladian(transmon) * duration_ns) - np.eye(LEVELS**2)
            element = LEVELS * levels[:, None] + levels
            stride = LEVELS ** (len(self._transmons) - 1 - index) * (self.dimension + 1)
            for jumps in range(LEVELS):
                fallen = element - jumps * (LEVELS + 1)
                band = np.where(fallen >= 0, change[fallen, element], 0)
                bands[2 * jumps * stride] = bands.get(2 * jumps * stride, 0) + band
        data = np.array([np.repeat(band, 2) for band in bands.values()], dtype=np.float32)
        return sparse.dia_array((data, np.array(list(bands))), shape=(data.shape[1], data.shape[1]))

    def _on_qubit(self, operator: NDArray[np.float64], index: int) -> NDArray[np.float64]:
        after = len(self._transmons) - index - 1
        return np.kron(np.kron(np.eye(LEVELS**index), operator), np.eye(LEVELS**after))


def _lindbladian(transmon: Transmon) -> NDArray[np.float64]:
    """Per nanosecond, on a density matrix flattened by rows."""
    relaxation = 1e-3 / transmon.t1_us
    dephasing = 1e-3 / transmon.t2_us - relaxation / 2
    total, identity = np.zeros((LEVELS**2, LEVELS**2)), np.eye(LEVELS)
    for rate, jump in ((relaxation, _LOWER), (2 * dephasing, np.diag(_NUMBER))):
        loss = jump.T @ jump / 2
        total += rate * (np.kron(jump, jump) - np.kron(loss, identity) - np.kron(identity, loss))
    return total


def _kron_each(factors: Matrix, ticks: int) -> Matrix:
    """(qubits, ticks, 3, 3) -> (ticks, 3^qubits, 3^qubits)"""

    def kron(left: Matrix, right: Matrix) -> Matrix:
        size = left.shape[-1] * LEVELS
        return (left[:, :, None, :, None] * right[:, None, :, None, :]).reshape(ticks, size, size)

    return reduce(kron, factors, np.ones((ticks, 1, 1), dtype=np.complex64))


def _ordered_product(steps: Matrix) -> Matrix:
    """steps[-1] @ ... @ steps[0]"""
    while len(steps) > 1:
        paired = steps[1::2] @ steps[:-1:2]
        if len(steps) % 2:
            paired[-1] = steps[-1] @ paired[-1]
        steps = paired
    return np.asarray(steps[0])
