"""Two qubits a and b and their coupler c, with three levels each.

    H / 2 pi = sum_m [f_m n_m - alpha_m n_m (n_m - 1) / 2] + g (a + b) c+ + J a b+ + h.c.

H is solved at reference frequencies a few MHz apart, and the rest is a small diagonal term.
"""

from collections.abc import Callable
from functools import lru_cache, partial
from math import tau
from typing import NamedTuple

import numpy as np
from numpy.typing import NDArray
from scipy.optimize import linear_sum_assignment

from drivers.simulated.flux import Real
from drivers.simulated.playback import TICK_NS
from drivers.simulated.transmons import FRAME_GHZ, LEVELS, Matrix

_STEP_GHZ = 0.004
_STEPS = 2**16
_PLACES = np.array([_STEPS**2, _STEPS, 1])
_PAIR = LEVELS**2
_ALL = [(a, b, c) for c, a, b in np.ndindex(LEVELS, LEVELS, LEVELS)]
_KEPT = [index for index, state in enumerate(_ALL) if sum(state) <= 2 * (LEVELS - 1)]
_STATES: NDArray[np.int64] = np.array(_ALL)[_KEPT].T
"""(3, states): the levels of a, b and c. The first nine states have the coupler in |0>."""
_TERMS = np.concatenate([_STATES, -1 * (_STATES[:2] == 2)]).astype(float)
"""What multiplies each setting: f_a, f_b, f_c, and what is added to alpha_a and alpha_b."""


def _hop(first: int, second: int) -> Real:
    moved = _STATES[:, :, None] - _STATES[:, None, :]
    is_hop = (moved[first] == 1) & (moved[second] == -1) & (moved[3 - first - second] == 0)
    hop = is_hop * np.sqrt(_STATES[first][:, None] * _STATES[second])
    return np.asarray(hop + hop.T)


_TO_COUPLER, _DIRECT = _hop(0, 2) + _hop(1, 2), _hop(0, 1)


class Link(NamedTuple):
    """Its methods take settings: (5, times), in GHz, as in `_TERMS`."""

    qubits: tuple[int, int]
    coupler: int | None
    """Its number among the chip's modes. None for a pair with a fixed coupling."""
    alphas_ghz: tuple[float, float, float]
    coupling_ghz: float
    direct_ghz: float

    def levels(self, settings: Real) -> tuple[Real, Real]:
        """With the coupler in |0>: the energies (times, 3, 3), and each qubit's share in it."""
        codes, rests = _nearest(settings)
        distinct, which = np.unique(codes, return_inverse=True)
        references = self._references(distinct)
        energies = np.array([each.energies_ghz for each in references])[which]
        slopes = np.array([each.slopes for each in references])[which]
        energies += (slopes @ rests.T[:, :, None])[..., 0]
        return energies.reshape(-1, LEVELS, LEVELS), slopes[:, [LEVELS, 1], 2].T

    def kraus(self, settings: Real) -> Matrix:
        """(3, 9, 9): the pair's map over these ticks, for each level that the coupler is left in.

        The last tick is not played. It gives the dressed states in which the map ends.
        """
        codes, rests = _nearest(settings)
        *played, last = self._references(codes)
        # Half of each tick's small term acts before it, and half after.
        halves = np.zeros((len(codes) + 1, len(_KEPT)), np.float32)
        halves[1:-1] = -np.pi * TICK_NS * rests.T[:-1] @ _TERMS
        angles = halves[1:] + halves[:-1]
        phases = np.cos(angles) + 1j * np.sin(angles)
        # The states are rows, which a tick's propagator allows as it is symmetric.
        states = played[0].vectors.T[:_PAIR]
        for reference, phase in zip(played, phases, strict=False):
            states = (states * phase).dot(reference.tick)
        kraus = np.zeros((len(_ALL), _PAIR), np.complex64)
        kraus[_KEPT] = ((states * phases[-1]) @ last.vectors).T
        return kraus.reshape(LEVELS, _PAIR, _PAIR)

    def _references(self, codes: NDArray[np.int64]) -> list["_Reference"]:
        return list(
            map(_solver(self.alphas_ghz, self.coupling_ghz, self.direct_ghz), codes.tolist())
        )


def _nearest(settings: Real) -> tuple[NDArray[np.int64], Real]:
    """Each time's reference, as one number; and what its settings add to that."""
    steps = np.maximum(np.rint(settings[:3] / _STEP_GHZ), 0).astype(np.int64)
    return _PLACES @ steps, np.concatenate([settings[:3] - _STEP_GHZ * steps, settings[3:]])


class _Reference(NamedTuple):
    energies_ghz: Real
    """Of the pair's nine states, in the rotating frame."""
    slopes: Real
    """(9, 5): their derivatives by the settings."""
    vectors: NDArray[np.float32]
    """The eigenstates as columns, each in the place of the bare state that it is most like."""
    tick: Matrix


@lru_cache(maxsize=48)
def _solver(
    alphas_ghz: tuple[float, ...], coupling_ghz: float, direct_ghz: float
) -> Callable[[int], _Reference]:
    fixed = -np.diag(np.array(alphas_ghz) @ (_STATES == 2))
    fixed += coupling_ghz * _TO_COUPLER + direct_ghz * _DIRECT
    return lru_cache(maxsize=1024)(partial(_solved, fixed))


def _solved(fixed_ghz: Real, code: int) -> _Reference:
    bare = (code // _PLACES % _STEPS * _STEP_GHZ - FRAME_GHZ) @ _STATES
    # The offset keeps states with different numbers of excitations from mixing by chance.
    apart = 100.0 * _STATES.sum(axis=0)
    energies, vectors = np.linalg.eigh(np.diag(bare + apart) + fixed_ghz)
    _, order = linear_sum_assignment(vectors**2, maximize=True)
    energies, vectors = energies[order] - apart, vectors[:, order]
    vectors *= np.copysign(1, np.diag(vectors))
    tick = (vectors * np.exp(-1j * tau * TICK_NS * energies)) @ vectors.T
    return _Reference(
        energies[:_PAIR],
        (_TERMS @ vectors[:, :_PAIR] ** 2).T,
        vectors.astype(np.float32),
        tick.astype(np.complex64),
    )
