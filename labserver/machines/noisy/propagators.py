"""What a stretch of a pulse does to one qubit, as a function of the pulse's angle.

ZZ is diagonal, so while one qubit is driven each 2 x 2 block <r| rho |c> of it evolves alone: r and
c are basis states of the other qubits, and set its detuning on the left and on the right. The
block's 4 x 4 propagator is a smooth function of the angle, so it is integrated once, at a few
angles, and kept as a Chebyshev series. Training then integrates nothing.
"""

from dataclasses import dataclass
from functools import lru_cache
from math import ceil, exp, pi, sqrt, tau

import numpy as np
from numpy.polynomial import chebyshev
from scipy.special import erf

from labserver.machines.noisy.timeline import Coherence, Pulse
from labserver.quantum.algebra import Complex, Real
from labserver.quantum.gates import PAULI

_STEP_NS = 0.4


def relaxation(coherence: Coherence, duration_ns: float) -> Real:
    """An idle qubit's map, on its elements (00, 01, 10, 11)."""
    excited, coherent = (exp(-1e-3 * duration_ns / time_us) for time_us in coherence)
    matrix = np.diag([1, coherent, coherent, excited])
    matrix[0, 3] = 1 - excited
    return matrix


@dataclass(frozen=True)
class Propagator:
    pulse: Pulse
    span_ns: tuple[float, float]
    """The start and the end of the stretch, counted from the pulse's start."""
    coherence: Coherence
    detunings: tuple[tuple[float, float], ...]
    """On the left and on the right of each kind of block, in radians a nanosecond."""

    @property
    def series(self) -> Complex:
        """(4, 4, kinds of block, terms): by element out, and then element in."""
        return _fitted(self).reshape(4, 4, len(self.detunings), -1)


def polynomials(angles: Real, angles_rad: tuple[float, float]) -> Complex:
    """The terms of a series over this range: (angles, runs) -> (angles, terms, runs)."""
    low, high = angles_rad
    # Either end of the range is played as it is: a turn by pi differs from one by -pi.
    place = (angles - (low + high) / 2) / (high - low)
    place -= np.rint(place)
    terms = np.arange(_terms(angles_rad))[:, None]
    return np.cos(terms * np.arccos(2 * place)[:, None]).astype(complex)


def slope(series: Complex, angles_rad: tuple[float, float]) -> Complex:
    """The series of its derivative by the angle."""
    low, high = angles_rad
    derivative = np.zeros_like(series)
    derivative[..., :-1] = chebyshev.chebder(series, scl=2 / (high - low), axis=-1)
    return derivative


def _terms(angles_rad: tuple[float, float]) -> int:
    """The next coefficient is below 1e-10."""
    low, high = angles_rad
    return ceil(11 + 1.2 * (high - low))


@lru_cache(maxsize=256)
def _fitted(propagator: Propagator) -> Complex:
    low, high = propagator.pulse.angles_rad
    terms = _terms((low, high))
    nodes = chebyshev.chebpts1(terms)
    values = _integrate(propagator, (low + high + nodes * (high - low)) / 2).reshape(terms, -1)
    return np.asarray(values.T @ np.linalg.inv(chebyshev.chebvander(nodes, terms - 1)).T, complex)


def _integrate(propagator: Propagator, angles: Real) -> Complex:
    """Strang splitting of the drive from all else. Returns (angles, 4, 4, blocks)."""
    start_ns, end_ns = propagator.span_ns
    steps = ceil((end_ns - start_ns) / _STEP_NS)
    step_ns = (end_ns - start_ns) / steps
    areas = np.diff(_area(propagator.pulse, np.linspace(start_ns, end_ns, steps + 1)))
    left, right = np.transpose(propagator.detunings)
    phases = np.exp(-0.5j * step_ns * np.array([0 * left, -right, left, left - right]))[:, None]
    decay = relaxation(propagator.coherence, step_ns / 2)
    total = np.broadcast_to(np.eye(4)[..., None], (len(angles), 4, 4, len(left))).astype(complex)
    for turn in decay @ _turns(propagator.pulse, np.outer(areas, angles), step_ns) @ decay:
        total = phases * (turn @ (phases * total).reshape(len(angles), 4, -1)).reshape(total.shape)
    return total


def _area(pulse: Pulse, times_ns: Real) -> Real:
    """The share of the angle that has been played by each time, less one half."""
    sigmas = np.append(4 * times_ns / pulse.duration_ns - 2, 2.0)
    areas = sqrt(pi / 2) * erf(sigmas / sqrt(2)) - pulse.lowered * exp(-2) * sigmas
    return np.asarray(areas[:-1] / (2 * areas[-1]))


def _turns(pulse: Pulse, angles: Real, step_ns: float) -> Complex:
    """The maps rho -> u rho u+ of short rotations: (...) -> (..., 4, 4)."""
    half = angles[..., None, None] / 2
    unitary = np.cos(half) * PAULI["I"] - 1j * np.sin(half) * PAULI["X"]
    if pulse.anharmonicity_mhz:
        uncancelled_ns = 1e3 / (2 * tau * pulse.anharmonicity_mhz) - pulse.drag_ns
        shift_rad = (2 * half) ** 2 * uncancelled_ns / step_ns
        unitary = unitary * np.exp(-0.5j * shift_rad * np.array([[0, 1], [1, 2]]))
    maps = unitary[..., :, None, :, None] * unitary.conj()[..., None, :, None, :]
    return np.asarray(maps.reshape(*angles.shape, 4, 4))
