"""The adiabatic CZ of a tunable coupler (PRL 125, 240502 and 240503).

The coupler comes down towards its qubits and goes back. The inverse of its distance from the upper
qubit follows sin^2, so it moves slowly where the levels are close.
"""

from functools import lru_cache
from math import degrees, pi, radians, remainder, tau

import numpy as np
from numpy.typing import NDArray

from sequences.calibration import Calibration, Spectrum
from sequences.device import CouplerGate, Device
from sequences.errors import SequenceError
from sequences.grid import ticks
from sequences.program import Waveform
from sequences.schedule import FluxPulse
from sequences.templates.pulses import GatePulses

_MOST_CZ_ERROR_RAD = radians(5)


def pulses(
    gate: CouplerGate, device: Device, calibration: Calibration, *, is_cz: bool
) -> GatePulses:
    """Its height is tuned for a conditional phase of pi, so a CZ is the same pulse."""
    tuned = calibration.gates[gate.name]
    if is_cz and abs(remainder(tuned.conditional_phase_rad - pi, tau)) > _MOST_CZ_ERROR_RAD:
        raise SequenceError(
            f"gate {gate.name} has a conditional phase of "
            f"{degrees(tuned.conditional_phase_rad):.0f} degrees, too far from 180 for a cz; "
            "calibrate it again"
        )
    frequencies_ghz = calibration.working_points[gate.working_point].frequency_ghz
    levels = _levels(
        calibration.couplers[gate.name].spectrum,
        device.couplers[gate.name].anharmonicity_mhz,
        max(frequencies_ghz[qubit] for qubit in gate.qubits),
        tuned.height_v,
        length := ticks(tuned.duration_ns),
    )
    shaped = (FluxPulse(gate.name, 0, levels),)
    return GatePulses(length, tuned.phases_rad, halts_chip=False, shaped=shaped)


def path_ghz(
    idle_ghz: float, peak_ghz: float, upper_ghz: float, length: int
) -> NDArray[np.float64]:
    """The coupler's frequency at each tick of a pulse."""
    if min(idle_ghz, peak_ghz) <= upper_ghz:
        raise SequenceError(
            f"a coupler must stay above its qubits, at {upper_ghz:.3f} GHz, but its pulse goes "
            f"from {idle_ghz:.3f} to {peak_ghz:.3f} GHz"
        )
    share = np.sin(pi * (np.arange(length) + 0.5) / length) ** 2
    nearness = (1 - share) / (idle_ghz - upper_ghz) + share / (peak_ghz - upper_ghz)
    return np.asarray(upper_ghz + 1 / nearness)


@lru_cache(maxsize=256)
def _levels(
    spectrum: Spectrum, alpha_mhz: float, upper_ghz: float, height_v: float, length: int
) -> Waveform:
    idle_ghz, peak_ghz = spectrum.frequency_ghz([0, height_v], alpha_mhz).tolist()
    if not height_v:
        return Waveform.of(np.zeros(length))
    path = path_ghz(idle_ghz, peak_ghz, upper_ghz, length).tolist()
    return Waveform.of([spectrum.level_v(ghz, alpha_mhz) for ghz in path])
