"""A qubit that is tuned near its readout resonator trades excitations with it, and so loses them.

    H / 2 pi = (f - f_r) n - alpha n (n - 1) / 2 + g (a+ b + a b+)

The resonator b decays at its linewidth, towards its thermal photon number. It joins the qubit for
one approach, and is then traced out. That makes each approach a channel on the qubit alone.
"""

from collections.abc import Iterable
from functools import lru_cache
from itertools import groupby
from math import tau
from typing import NamedTuple, TypeAlias

import numpy as np
from numpy.typing import ArrayLike, NDArray
from scipy.interpolate import CubicSpline
from scipy.linalg import expm
from scipy.optimize import linear_sum_assignment

from drivers.simulated.errors import NotSimulatedError
from drivers.simulated.parameters import Chip, Transmon
from drivers.simulated.playback import TICK_NS
from drivers.simulated.resonators import bare_ghz, rates_per_ns
from drivers.simulated.transmons import LEVELS, SUBSTEPS, Controls, Packed, unpacked

Channel: TypeAlias = NDArray[np.complex128]
"""[i, j, k, l] takes element k, l of a qubit's density matrix to element i, j."""

_MARGIN = 10
"""Ticks on either side of the filter's band, which hold the rest of a fast flux edge."""
_DRIVEN_GHZ = 5e-3
"""A Rabi frequency above a closed switch's leak, and above the tail of a pulse that has ended."""
_PARTS = 4
"""How many parts a tick is cut into. On a fast edge, a qubit moves by several couplings in one."""
_STATES = [(level, photons) for level in range(LEVELS) for photons in range(LEVELS - level)]
_LEVELS, _PHOTONS = np.transpose(_STATES)
_QUBIT = np.sqrt(_LEVELS) * (_LEVELS[:, None] + 1 == _LEVELS) * (_PHOTONS[:, None] == _PHOTONS)
_FIELD = np.sqrt(_PHOTONS) * (_PHOTONS[:, None] + 1 == _PHOTONS) * (_LEVELS[:, None] == _LEVELS)


class Approach(NamedTuple):
    """A flux pulse that takes a qubit into the band of its resonator's Purcell filter."""

    qubit: int
    start: int
    end: int
    detunings_mhz: tuple[int, ...]
    """The qubit's detuning from the resonator, at each tick and through both margins."""


def approaches(chip: Chip, frequencies_ghz: Iterable[NDArray[np.float64]]) -> list[Approach]:
    """All approaches, in the order of their starts. A qubit held there by its bias makes none."""
    found = []
    for index, (qubit, path_ghz) in enumerate(
        zip(chip.qubits.values(), frequencies_ghz, strict=True)
    ):
        if qubit.resonator.filter_width_ghz is None:
            continue
        inside = np.flatnonzero(_in_band(qubit, path_ghz))
        for ticks in np.split(inside, 1 + np.flatnonzero(np.diff(inside) > 2 * _MARGIN)):
            if len(ticks) and ticks[0]:
                start, end = int(ticks[0]), int(ticks[-1]) + 1
                around = path_ghz[max(start - _MARGIN, 0) : end + _MARGIN]
                detunings_mhz = np.rint(1e3 * (around - bare_ghz(qubit.resonator))).astype(int)
                found.append(Approach(index, start, end, tuple(detunings_mhz.tolist())))
    return sorted(found, key=lambda approach: approach.start)


def refuse_driving_in_band(chip: Chip, controls: Controls) -> None:
    for index, (name, qubit) in enumerate(chip.qubits.items()):
        if qubit.resonator.filter_width_ghz is not None:
            rabi_ghz = np.abs(controls.rabi_ghz[index, ::SUBSTEPS])
            require_out_of_band(name, qubit, rabi_ghz, controls.frequencies_ghz[index])


def require_out_of_band(
    name: str, qubit: Transmon, rabi_ghz: ArrayLike, frequencies_ghz: NDArray[np.float64]
) -> None:
    if (np.greater(rabi_ghz, _DRIVEN_GHZ) & _in_band(qubit, frequencies_ghz)).any():
        raise NotSimulatedError(
            f"the simulated chip cannot drive {name} within "
            f"{(qubit.resonator.filter_width_ghz or 0) / 2:g} GHz of its resonator"
        )


def channel(chip: Chip, approach: Approach) -> Channel:
    """An approach's channel, without the phases of the qubit's own evolution, which go on."""
    qubit = list(chip.qubits.values())[approach.qubit]
    resonator = qubit.resonator
    pair = _Pair(
        qubit.anharmonicity_mhz / 1e3,
        resonator.coupling_mhz / 1e3,
        2 * sum(rates_per_ns(resonator)),
        resonator.thermal_photons,
    )
    return _channel(pair, approach.detunings_mhz)


def through(packed: Packed, axis: int, qubits: int, acting: Channel) -> Packed:
    """A register of so many qubits, after a channel on one of them."""
    rho = unpacked(packed).reshape((LEVELS,) * 2 * qubits)
    own = axis, qubits + axis
    after = np.moveaxis(np.tensordot(acting, rho, axes=((2, 3), own)), (0, 1), own)
    return np.asarray(after.real - after.imag, np.float32).reshape(packed.shape)


class _Pair(NamedTuple):
    alpha_ghz: float
    coupling_ghz: float
    decay_per_ns: float
    thermal_photons: float

    def energies_ghz(self, detuning_ghz: float) -> NDArray[np.float64]:
        return np.asarray(detuning_ghz * _LEVELS - self.alpha_ghz * (_LEVELS == 2))

    def hamiltonian_ghz(self, detuning_ghz: float) -> NDArray[np.float64]:
        hop = self.coupling_ghz * _QUBIT.T @ _FIELD
        return np.asarray(np.diag(self.energies_ghz(detuning_ghz)) + hop + hop.T)

    def dressed(self, detuning_ghz: float) -> NDArray[np.float64]:
        """The eigenstates as columns, each in the place of the bare state that it is most like."""
        # The offset keeps states with different numbers of excitations from mixing by chance.
        apart = np.diag(100.0 * (_LEVELS + _PHOTONS))
        _, vectors = np.linalg.eigh(self.hamiltonian_ghz(detuning_ghz) + apart)
        vectors = vectors[:, linear_sum_assignment(vectors**2, maximize=True)[1]]
        return np.asarray(vectors * np.sign(np.diag(vectors)))


def _in_band(qubit: Transmon, frequencies_ghz: NDArray[np.float64]) -> NDArray[np.bool_]:
    distances_ghz = np.abs(frequencies_ghz - bare_ghz(qubit.resonator))
    return np.asarray(distances_ghz < (qubit.resonator.filter_width_ghz or 0) / 2)


@lru_cache(maxsize=256)
def _channel(pair: _Pair, detunings_mhz: tuple[int, ...]) -> Channel:
    # A smooth path that keeps the mean of every tick, and so the qubit's phase.
    gained = CubicSpline(range(len(detunings_mhz) + 1), np.cumsum([0, *detunings_mhz]))
    path_mhz = np.rint(
        _PARTS * np.diff(gained(np.arange(_PARTS * len(detunings_mhz) + 1) / _PARTS))
    )
    first, last = (pair.dressed(mhz / 1e3) for mhz in path_mhz[[0, -1]])
    evolution = np.kron(first, first).astype(complex)
    for mhz, parts in groupby(path_mhz.tolist()):
        evolution = np.linalg.matrix_power(_part(pair, mhz), len(list(parts))) @ evolution
    own = np.exp(1j * tau * len(detunings_mhz) * TICK_NS * pair.energies_ghz(path_mhz.mean() / 1e3))
    back = own[:, None] * last.T
    evolution = (np.kron(back, back.conj()) @ evolution).reshape((len(_STATES),) * 4)
    # [photons, level, state] picks the qubit's levels out of the pair's states.
    picks = np.array([[(n == _LEVELS) & (p == _PHOTONS) for n in range(LEVELS)] for p in range(3)])
    return np.asarray(
        np.einsum(
            "pia,pjb,abcd,kc,ld->ijkl", picks, picks, evolution, *picks[[0, 0]], optimize=True
        )
    )


@lru_cache(maxsize=2048)
def _part(pair: _Pair, detuning_mhz: float) -> NDArray[np.complex128]:
    """The evolution over a part of a tick, on a density matrix flattened by rows."""
    one, hamiltonian = np.eye(len(_STATES)), tau * pair.hamiltonian_ghz(detuning_mhz / 1e3)
    generator = -1j * (np.kron(hamiltonian, one) - np.kron(one, hamiltonian))
    for photons, jump in ((1 + pair.thermal_photons, _FIELD), (pair.thermal_photons, _FIELD.T)):
        loss = jump.T @ jump / 2
        decay = np.kron(jump, jump) - np.kron(loss, one) - np.kron(one, loss)
        generator += pair.decay_per_ns * photons * decay
    return np.asarray(expm(generator * TICK_NS / _PARTS))
