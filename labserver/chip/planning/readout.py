"""Resonators that come too near each other on one feed line."""

from collections.abc import Collection, Iterator
from itertools import combinations

import numpy as np
from numpy.typing import ArrayLike

from labserver.quantum.algebra import Real
from sequences.calibration import Calibration, QubitCalibration
from sequences.device import Device

COLLIDING_WIDTHS = 2.0
"""Nearer than this, each qubit's state moves the other's IQ point by a good share of its signal."""
_CLEAR_WIDTHS = 5.0
_LEAST_WIDTH_MHZ = 1.5
"""A record of under a microsecond resolves no less, and a qubit pulls its resonator as far."""


def sharing_a_line(device: Device, qubits: Collection[str]) -> Iterator[tuple[str, str]]:
    for first, second in combinations(qubits, 2):
        if device.qubits[first].feed_line == device.qubits[second].feed_line:
            yield first, second


def widths_apart(
    pair: tuple[str, str], first_ghz: ArrayLike, second_ghz: ArrayLike, calibration: Calibration
) -> Real:
    """The distance of two qubits' resonators, with the qubits at these frequencies."""
    first, second = (calibration.qubits[qubit] for qubit in pair)
    width_mhz = max(first.readout.width_mhz or 0, second.readout.width_mhz or 0, _LEAST_WIDTH_MHZ)
    gap_ghz = _resonator_ghz(first, first_ghz) - _resonator_ghz(second, second_ghz)
    return np.asarray(1e3 * np.abs(gap_ghz) / width_mhz)


def crosstalk_error(widths: Real) -> Real:
    """Roughly the share of shots that a neighbouring resonator spoils. Far away it is zero."""
    return np.maximum(0.1 / (1 + 4 * widths**2) - 0.1 / (1 + 4 * _CLEAR_WIDTHS**2), 0)


def _resonator_ghz(known: QubitCalibration, qubit_ghz: ArrayLike) -> Real:
    if known.survey:
        return known.survey.resonator_ghz(qubit_ghz)
    return np.full(np.shape(qubit_ghz), known.readout.frequency_ghz)
