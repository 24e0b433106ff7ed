"""Two qubits a and b and their coupler c, with three levels each.

    H / 2 pi = sum_m [f_m n_m - alpha_m n_m (n_m - 1) / 2] + g (a + b) c+ + J a b+ + h.c.

H is solved at reference frequencies a few MHz apart, and the rest is a small diagonal term.
"""

from functools import lru_cache
from math import tau
from typing import NamedTuple

import numpy as np
from numpy.typing import NDArray
from scipy.optimize import linear_sum_assignment

from drivers.simulated.flux import Real
from drivers.simulated.playback import TICK_NS
from drivers.simulated.transmons import FRAME_GHZ, LEVELS, Matrix

_STEP_GHZ = 0.004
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
        references, rests, which = self._references(settings)
        energies = np.array([each.energies_ghz for each in references])[which]
        slopes = np.array([each.slopes for each in references])[which]
        energies += (slopes @ rests.T[:, :, None])[..., 0]
        return energies.reshape(-1, LEVELS, LEVELS), slopes[:, [LEVELS, 1], 2].T

    def kraus(self, settings: Real) -> Matrix:
        """(3, 9, 9): the pair's map over these ticks, for each level that the coupler is left in.

        The last tick is not played. It gives the dressed states in which the map ends.
        """
        references, rests, which = self._references(settings)
        angles = (-np.pi * TICK_NS * rests.T[:-1] @ _TERMS).astype(np.float32)
        halves = np.cos(angles) + 1j * np.sin(angles)
        ticks = np.array([each.tick for each in references])[which[:-1]]
        ticks *= halves[:, :, None]
        ticks[1:] *= halves[1:, None, :]
        state = halves[0][:, None] * references[which[0]].vectors[:, :_PAIR]
        for tick in ticks:
            state = tick.dot(state)
        kraus = np.zeros((len(_ALL), _PAIR), np.complex64)
        kraus[_KEPT] = references[which[-1]].vectors.T @ state
        return kraus.reshape(LEVELS, _PAIR, _PAIR)

    def _references(self, settings: Real) -> tuple[list["_Reference"], Real, NDArray[np.intp]]:
        """The distinct references; what each time's settings add to its own; and which that is."""
        steps = np.rint(settings[:3] / _STEP_GHZ).astype(int)
        rests = np.concatenate([settings[:3] - _STEP_GHZ * steps, settings[3:]])
        _, firsts, which = np.unique([2**32, 2**16, 1] @ steps, True, True)
        return [_solved(self, *each) for each in steps.T[firsts].tolist()], rests, which


class _Reference(NamedTuple):
    energies_ghz: Real
    """Of the pair's nine states, in the rotating frame."""
    slopes: Real
    """(9, 5): their derivatives by the settings."""
    vectors: NDArray[np.float32]
    """The eigenstates as columns, each in the place of the bare state that it is most like."""
    tick: Matrix


@lru_cache(maxsize=2**15)
def _solved(link: Link, *steps: int) -> _Reference:
    bare = (np.multiply(steps, _STEP_GHZ) - FRAME_GHZ) @ _STATES - link.alphas_ghz @ (_STATES == 2)
    # The offset keeps states with different numbers of excitations from mixing by chance.
    apart = 100.0 * _STATES.sum(axis=0)
    coupling = link.coupling_ghz * _TO_COUPLER + link.direct_ghz * _DIRECT
    energies, vectors = np.linalg.eigh(np.diag(bare + apart) + coupling)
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
