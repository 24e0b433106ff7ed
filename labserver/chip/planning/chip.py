"""What the planner knows of a chip, as arrays over its qubits."""

from dataclasses import dataclass
from itertools import combinations
from math import sqrt
from typing import Self

import numpy as np

from labserver.quantum.algebra import Real
from sequences.calibration import Calibration, QubitCalibration
from sequences.device import Device

_STRAY_COUPLING_GHZ = 0.0005
"""Assumed between qubits that are not meant to be coupled."""
_USABLE_FLUX = 0.88
"""Of a line's limit. The rest is for predistortion, crosstalk and drift."""
_LOWEST_BELOW_TOP_GHZ = 1.5
_CLEAR_OF_RESONATOR_GHZ = 0.5


def lowest_ghz(known: QubitCalibration) -> float:
    """The bottom of a qubit's working range.

    Further down, its readout and flux curve are poorly known, or its resonator makes it decay.
    """
    top_ghz, below_ghz = known.arc.max_ghz, resonator_ghz(known)
    clear_ghz = below_ghz + _CLEAR_OF_RESONATOR_GHZ if below_ghz < top_ghz else 0
    return max(top_ghz - _LOWEST_BELOW_TOP_GHZ, clear_ghz)


def resonator_ghz(known: QubitCalibration) -> float:
    """The resonator's frequency; without its qubit's push, if bring-up has measured that."""
    return known.survey.bare_resonator_ghz if known.survey else known.readout.frequency_ghz


@dataclass(frozen=True)
class Transmon:
    max_ghz: float
    alpha_ghz: float
    t1_ns: float
    reach_quanta: float
    """The tallest flux pulse that its line can carry."""
    t2_ns: tuple[tuple[float, float], ...]
    """Pairs of a frequency and T2 there, from the sweet spot down."""
    lowest_ghz: float
    reset_ghz: float | None
    """Where a reset takes it, if it has one."""

    def flux_quanta(self, frequency_ghz: Real) -> Real:
        return np.asarray(np.arccos(self._root(frequency_ghz) ** 2) / np.pi)

    def slope_ghz(self, frequency_ghz: Real) -> Real:
        """How far the frequency moves for each flux quantum."""
        root = self._root(frequency_ghz)
        return np.asarray(np.pi / 2 * (self.max_ghz + self.alpha_ghz) * np.sqrt(1 - root**4) / root)

    def dephasing_per_ns(self, frequency_ghz: Real) -> Real:
        """The dephasing rate, which is linear in the slope between the measured frequencies."""
        measured_ghz, t2_ns = np.array(self.t2_ns).T
        rates = np.maximum(1 / t2_ns - 0.5 / self.t1_ns, 0)
        slopes_ghz = self.slope_ghz(frequency_ghz)
        return np.asarray(np.interp(slopes_ghz, self.slope_ghz(measured_ghz), rates))

    def _root(self, frequency_ghz: Real) -> Real:
        return np.clip((frequency_ghz + self.alpha_ghz) / (self.max_ghz + self.alpha_ghz), 0.1, 1)


@dataclass(frozen=True)
class Chip:
    device: Device
    qubits: dict[str, Transmon]
    """The qubits that can be used."""
    couplings_ghz: dict[tuple[str, str], float]
    """For every pair."""

    @classmethod
    def of(cls, device: Device, calibration: Calibration) -> Self:
        device, qubits = calibration.applied_to(device), {}
        for name, design in device.qubits.items():
            known = calibration.qubits[name]
            if not known.unusable:
                top_ghz = known.arc.max_ghz
                t2_us = (known.survey and known.survey.t2_us) or [(top_ghz, known.t2_us)]
                qubits[name] = Transmon(
                    top_ghz,
                    design.anharmonicity_mhz / 1e3,
                    1e3 * known.t1_us,
                    _USABLE_FLUX * device.limits.flux_v / known.arc.period_v,
                    tuple((ghz, 1e3 * us) for ghz, us in sorted(t2_us, reverse=True)),
                    lowest_ghz(known),
                    resonator_ghz(known) if design.can_reset else None,
                )
        couplings_ghz = {
            pair: 1e-3 * (calibration.coupling_mhz(*pair) or 0) or _STRAY_COUPLING_GHZ
            for pair in combinations(qubits, 2)
        }
        return cls(device, qubits, couplings_ghz)

    def coupling_ghz(self, first: str, second: str) -> float:
        return self.couplings_ghz.get((first, second)) or self.couplings_ghz[second, first]

    def cycle_ns(self, first: str, second: str) -> float:
        """How long |11> takes to go to |20> and back."""
        return 1 / (2 * sqrt(2) * self.coupling_ghz(first, second))
