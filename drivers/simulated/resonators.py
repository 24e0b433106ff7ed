"""Where a readout resonator lies, for each level of its qubit and under a tone of some power.

The pulls are those of second-order perturbation theory. What power does is a description, not a
derivation: past the critical photon number the resonator slides to its bare frequency, and the
qubit relaxes faster.
"""

from typing import NamedTuple

import numpy as np
from numpy.typing import NDArray
from scipy.constants import h

from drivers.simulated.parameters import Resonator, Transmon
from drivers.simulated.transmons import LEVELS

_LOAD_OHM = 50.0
_PUNCH_OUT = 3.0
"""At this many critical photon numbers, half of the qubit's pull is gone."""


class Dressed(NamedTuple):
    frequencies_ghz: NDArray[np.float64]
    """For each level of the qubit."""
    t1_us: float


def rates_per_ns(resonator: Resonator) -> tuple[float, float]:
    """How fast its field leaks to the feed line, and is lost inside."""
    scale = np.pi * resonator.frequency_ghz
    return scale / resonator.q_coupling, scale / resonator.q_internal


def bare_ghz(resonator: Resonator) -> float:
    return resonator.frequency_ghz - _lamb_shift_ghz(resonator, resonator.at_qubit_ghz)


def photons(resonator: Resonator, tone_v: float, duration_ns: float) -> float:
    """The photon number at the end of a resonant tone that has this amplitude at the chip."""
    external, internal = rates_per_ns(resonator)
    arriving_per_ns = 1e-9 * tone_v**2 / (2 * _LOAD_OHM) / (h * 1e9 * resonator.frequency_ghz)
    filled = -np.expm1(-(external + internal) * duration_ns) / (external + internal)
    return float(external * arriving_per_ns * filled**2)


def dressed(qubit: Transmon, frequency_ghz: float, photon_number: float = 0.0) -> Dressed:
    resonator = qubit.resonator
    coupling_ghz, detuning = resonator.coupling_mhz / 1e3, resonator.frequency_ghz - frequency_ghz
    alpha, n = qubit.anharmonicity_mhz / 1e3, np.arange(LEVELS)
    # Perturbation theory fails on a resonance, where a qubit cannot be read anyway.
    gaps = detuning + np.arange(-1, LEVELS) * alpha
    gaps = np.copysign(np.maximum(np.abs(gaps), coupling_ghz + 1e-9), gaps)
    shifts = (n + 1) / gaps[1:] - n / gaps[:-1]
    pulls_ghz = coupling_ghz**2 * (shifts - shifts[0]) + _lamb_shift_ghz(resonator, frequency_ghz)
    crowding = photon_number * (2 * coupling_ghz / gaps[1]) ** 2
    return Dressed(
        bare_ghz(resonator) + pulls_ghz / (1 + (crowding / _PUNCH_OUT) ** 3),
        qubit.t1_us / (1 + crowding**2),
    )


def _lamb_shift_ghz(resonator: Resonator, qubit_ghz: float | None) -> float:
    if qubit_ghz is None or resonator.at_qubit_ghz is None:
        return 0.0
    half = (resonator.frequency_ghz - qubit_ghz) / 2
    return float(np.copysign(np.hypot(half, resonator.coupling_mhz / 1e3), half) - half)
