"""Coupled three-level transmons, in one rotating frame.

    H / 2 pi = sum_q [(f_q - FRAME) n_q - alpha_q n_q (n_q - 1) / 2 + (r_q a_q + r_q* a_q+) / 2]
               + sum_pairs J (a+ b + a b+)

with frequencies f and Rabi frequencies r in GHz. Relaxation is a sqrt((1 - p) / T1), heating is
|1><0| sqrt(p / T1) for a thermal population p, and dephasing is n sqrt(2 / T_phi).
"""

from collections.abc import Sequence
from dataclasses import dataclass
from functools import lru_cache, reduce
from math import gcd
from typing import NamedTuple, TypeAlias

import numpy as np
from numpy.typing import NDArray
from scipy import sparse
from scipy.linalg import expm
from scipy.optimize import linear_sum_assignment

from drivers.simulated.noise import added_dephasing_per_ns, slope_ghz, stated_dephasing_per_ns
from drivers.simulated.parameters import Chip
from drivers.simulated.playback import TICK_NS

Matrix: TypeAlias = NDArray[np.complex64]
"""Single precision is twice as fast, and errs by about 1e-6 in a window."""
Packed: TypeAlias = NDArray[np.float32]
"""A density matrix as Re[(1 + i) rho], which holds all of it in half the numbers."""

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
_WIDEST_SWING_GHZ = 0.4
"""One set of reference frequencies serves while no qubit moves further."""
_STEADY_TICKS = 2
"""Ticks between two steps of the coupling, while no qubit moves by a reference step."""


@dataclass(frozen=True)
class Controls:
    frequencies_ghz: NDArray[np.float64]
    """(qubits, ticks): the mean over each tick."""
    rabi_ghz: Matrix
    """(qubits, ticks * SUBSTEPS): at the middle of each substep."""
    is_open: NDArray[np.bool_]
    """(qubits, ticks): whether more than a leak gets through its switch."""


class Window(NamedTuple):
    """What a few ticks do to a register, besides the decoherence that never changes."""

    unitary: Matrix
    dephasing: Packed | None
    """A factor for each element of the density matrix."""
    slopes_ghz: NDArray[np.float64]
    """Each qubit's mean frequency change for a flux quantum."""


def at_rest(excited: float) -> NDArray[np.float64]:
    """The populations of the levels of a qubit that has this much in |1>."""
    return np.array([1 - excited, excited, 0])


def unpacked(packed: Packed) -> Matrix:
    return np.asarray((packed + packed.T) / 2 + 0.5j * (packed.T - packed))


def turned(packed: Packed, unitary: Matrix) -> Packed:
    """U rho U+. Only the real part of the second product is needed, which halves its work."""
    tilted = np.empty_like(unitary)
    tilted.real, tilted.imag = packed, packed.T
    return (unitary @ tilted).view(np.float32) @ unitary.view(np.float32).T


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
        self._dephasing = lru_cache(maxsize=512)(self._make_dephasing)
        self._radians = (-2 * np.pi * self.levels).astype(np.float32)

    def window(self, frequencies_ghz: NDArray[np.float64], rabi_ghz: Matrix) -> Window:
        slopes = list(map(slope_ghz, self._transmons, frequencies_ghz))
        duration_ns = frequencies_ghz.shape[1] * TICK_NS
        rates = map(added_dephasing_per_ns, self._transmons, slopes)
        lost = tuple(round(float(rate.mean()) * duration_ns, 6) for rate in rates)
        return Window(
            self.propagator(frequencies_ghz, rabi_ghz),
            self._dephasing(lost) if any(lost) else None,
            np.mean(slopes, axis=1),
        )

    def phases(self, turns: NDArray[np.float64]) -> Matrix:
        """The diagonal unitary by which each qubit runs so many turns ahead."""
        return np.exp(1j * (turns.astype(np.float32) @ self._radians))

    def propagator(self, frequencies_ghz: NDArray[np.float64], rabi_ghz: Matrix) -> Matrix:
        """The unitary over a few ticks.

        The qubits' own evolution alternates with the coupling. The coupling's share is exact for
        qubits at rest near their mean frequencies, so long turns cost little accuracy.
        """
        swing_ghz, middle = np.ptp(frequencies_ghz, axis=1).max(), frequencies_ghz.shape[1] // 2
        if swing_ghz > _WIDEST_SWING_GHZ:
            first = self.propagator(frequencies_ghz[:, :middle], rabi_ghz[:, : middle * SUBSTEPS])
            second = self.propagator(frequencies_ghz[:, middle:], rabi_ghz[:, middle * SUBSTEPS :])
            return second @ first
        is_steady = swing_ghz < _REFERENCE_STEP_GHZ
        ticks = gcd(frequencies_ghz.shape[1], _STEADY_TICKS) if is_steady else 1
        reference = np.rint(frequencies_ghz.mean(axis=1) / _REFERENCE_STEP_GHZ)
        half, whole = self._coupling_steps(tuple(reference), ticks)
        local = self._local_steps(frequencies_ghz, rabi_ghz, ticks)
        turns, split = local.shape[1], len(local) // 2
        lefts, rights = _kron_each(local[:split], turns), _kron_each(local[split:], turns)
        unitary = half.T
        for left, right, coupling in zip(
            lefts, rights, [whole] * (turns - 1) + [half], strict=True
        ):
            own = right @ (left @ unitary.reshape(len(left), -1)).reshape(len(left), len(right), -1)
            unitary = coupling @ own.reshape(whole.shape)
        return unitary

    def decohere(self, rho: Packed, duration_ns: float) -> Packed:
        if not duration_ns:
            return rho
        return np.asarray(self._decay(duration_ns) @ rho.ravel()).reshape(rho.shape)

    def populations(self, rho: Packed, frequencies_ghz: NDArray[np.float64]) -> NDArray[np.float64]:
        """The eigenstates' populations, which a readout sees, in the order of the bare states."""
        vectors = self.eigenstates(tuple(frequencies_ghz))[1].astype(np.float32)
        populations = np.maximum((vectors * (rho @ vectors)).sum(axis=0, dtype=float), 0)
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

    def _make_coupling_steps(
        self, reference: tuple[float, ...], ticks: int
    ) -> tuple[Matrix, Matrix]:
        """What the coupling adds to half of `ticks` at the reference frequencies, and to all."""
        bare = self._bare(np.array(reference) * _REFERENCE_STEP_GHZ)
        energies, vectors = np.linalg.eigh(np.diag(bare) + self._coupling_ghz)
        together = (vectors * np.exp(-1j * np.pi * ticks * TICK_NS * energies)) @ vectors.T
        half = together * np.exp(1j * np.pi * ticks * TICK_NS * bare)
        return half.astype(np.complex64), (half.T @ half).astype(np.complex64)

    def _local_steps(
        self, frequencies_ghz: NDArray[np.float64], rabi_ghz: Matrix, ticks: int
    ) -> Matrix:
        """(qubits, turns, 3, 3): each qubit's own evolution, `ticks` at a time."""
        substep_ns = TICK_NS / SUBSTEPS
        energies = (frequencies_ghz[..., None] - FRAME_GHZ) * _NUMBER
        energies[..., 2] -= self._alpha_ghz[:, None]
        half = np.exp(-1j * np.pi * substep_ns * energies)[:, :, None]
        # The drive's generator G has eigenvalues 0 and +-angle, so its exponential ends at G^2.
        kick = np.pi * substep_ns * rabi_ghz.reshape(*frequencies_ghz.shape, SUBSTEPS)
        kick = kick.astype(complex)
        angle = np.sqrt(3) * np.abs(kick)
        once, twice = -1j * np.sinc(angle / np.pi), -(np.sinc(angle / (2 * np.pi)) ** 2) / 2
        powers = [np.ones_like(kick), once * kick, once * kick.conj()]
        powers += [twice * kick**2, twice * kick.conj() ** 2, twice * np.abs(kick) ** 2]
        kicks = (np.stack(powers, axis=-1) @ _POWERS).reshape(*kick.shape, LEVELS, LEVELS)
        kicks *= half[..., :, None] * half[..., None, :]
        substeps = np.moveaxis(
            kicks.reshape(len(kicks), -1, ticks * SUBSTEPS, LEVELS, LEVELS), 2, 0
        )
        return np.asarray(reduce(np.matmul, substeps[::-1]), dtype=np.complex64)

    def _make_dephasing(self, lost: tuple[float, ...]) -> Packed:
        distances = (self.levels[:, :, None] - self.levels[:, None, :]) ** 2
        return np.asarray(np.exp(-np.tensordot(lost, distances, axes=1)), np.float32)

    def _make_decay(self, duration_ns: float) -> "sparse.dia_array[np.float32]":
        """A banded matrix, acting on rho's rows laid end to end.

        It is exact for each qubit; two qubits never jump within one short interval.
        """
        bands = {0: np.ones((self.dimension, self.dimension))}
        for index, (transmon, levels) in enumerate(zip(self._transmons, self.levels, strict=True)):
            rates = 1e-3 / transmon.t1_us, stated_dephasing_per_ns(transmon)
            generator = lindbladian(*rates, transmon.thermal_population)
            change = expm(generator * duration_ns) - np.eye(LEVELS**2)
            element = LEVELS * levels[:, None] + levels
            stride = LEVELS ** (len(self._transmons) - 1 - index) * (self.dimension + 1)
            for jumps in range(-1 if transmon.thermal_population else 0, LEVELS):
                fallen = element - jumps * (LEVELS + 1)
                exists = (fallen >= 0) & (fallen < LEVELS**2)
                band = np.where(exists, change[fallen % LEVELS**2, element], 0)
                bands[jumps * stride] = bands.get(jumps * stride, 0) + band
        data = np.array([band.ravel() for band in bands.values()], dtype=np.float32)
        return sparse.dia_array((data, np.array(list(bands))), shape=(data.shape[1], data.shape[1]))

    def _on_qubit(self, operator: NDArray[np.float64], index: int) -> NDArray[np.float64]:
        after = len(self._transmons) - index - 1
        return np.kron(np.kron(np.eye(LEVELS**index), operator), np.eye(LEVELS**after))


def lindbladian(
    relaxation: float, dephasing: float, thermal_population: float
) -> NDArray[np.float64]:
    """The Lindbladian for these rates, acting on a density matrix flattened by rows."""
    total, identity = np.zeros((LEVELS**2, LEVELS**2)), np.eye(LEVELS)
    heating = relaxation * thermal_population
    for rate, jump in (
        (relaxation - heating, _LOWER),
        (heating, np.diag([1.0, 0.0], k=-1)),
        (2 * dephasing, np.diag(_NUMBER)),
    ):
        loss = jump.T @ jump / 2
        total += rate * (np.kron(jump, jump) - np.kron(loss, identity) - np.kron(identity, loss))
    return total


def _kron_each(factors: Matrix, turns: int) -> Matrix:
    """(qubits, turns, 3, 3) -> (turns, 3^qubits, 3^qubits)"""

    def kron(left: Matrix, right: Matrix) -> Matrix:
        size = left.shape[-1] * LEVELS
        return (left[:, :, None, :, None] * right[:, None, :, None, :]).reshape(turns, size, size)

    return reduce(kron, factors, np.ones((turns, 1, 1), dtype=np.complex64))
