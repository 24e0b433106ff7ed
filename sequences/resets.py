"""Which qubits can be reset, and what a reset is given."""

from math import tau

from sequences.calibration import Calibration, ResetCalibration
from sequences.device import Device
from sequences.errors import SequenceError
from sequences.grid import snapped

EDGE_NS = 2.0
"""The flux edges are fast, because the qubit passes its neighbours' frequencies on the way."""
SETTLING_NS = 20.0
"""The wait after a reset, which is the tallest of flux pulses."""
NARROWEST_MHZ = 5.0
"""The narrowest resonator that will do: a qubit empties at under half of its linewidth."""
_RING_DOWN_LIFETIMES = 12


def tuned_reset(
    qubit: str, point: str, device: Device, calibration: Calibration
) -> ResetCalibration:
    """A qubit's calibrated reset at a point. Raises SequenceError, saying why there is none."""
    if reason := obstacle(qubit, device, calibration):
        raise SequenceError(reason)
    if (tuned := calibration.working_points[point].resets.get(qubit)) is None:
        raise SequenceError(f"the reset of {qubit} is not calibrated; run the routine reset")
    return tuned


def obstacle(qubit: str, device: Device, calibration: Calibration) -> str | None:
    """Why no calibration can give this qubit a reset."""
    if device.qubit(qubit).can_reset:
        return None
    known = calibration.qubits[qubit]
    if known.spectrum is None:
        return f"{qubit} cannot be reset: it has no flux line"
    resonator, top_ghz = known.readout, known.spectrum.max_ghz
    if resonator.frequency_ghz > top_ghz:
        why = (
            f"its resonator, at {resonator.frequency_ghz:.2f} GHz, is above the highest frequency "
            f"that it can be tuned to, {top_ghz:.2f} GHz"
        )
    elif resonator.width_mhz and resonator.width_mhz < NARROWEST_MHZ:
        why = (
            f"its resonator is {resonator.width_mhz:.2g} MHz wide, and {NARROWEST_MHZ:g} MHz are "
            "needed to empty it in time"
        )
    else:
        why = f"device.yaml does not set qubits.{qubit}.can_reset"
    return f"{qubit} cannot be reset: {why}"


def resets_between_shots(device: Device, calibration: Calibration) -> bool:
    """Whether shots end with a reset. They do only once every qubit has one."""
    return device.timing.rest_after_reset_us is not None and all(
        device.qubits[qubit].can_reset
        and qubit in calibration.working_points[device.home(qubit)].resets
        for qubit in in_use(device, calibration) or device.qubits
    )


def in_use(device: Device, calibration: Calibration) -> list[str]:
    """The qubits that a circuit may excite."""
    return [qubit for qubit in device.qubits if not calibration.qubits[qubit].unusable]


def ring_down_ns(calibration: Calibration) -> float:
    """The time from the end of a readout until no resonator has a photon to give its qubit."""
    widths_mhz = (qubit.readout.width_mhz or NARROWEST_MHZ for qubit in calibration.qubits.values())
    return snapped(_RING_DOWN_LIFETIMES * 1e3 / (tau * min(widths_mhz)))


def starts_excited(qubit: str, device: Device, calibration: Calibration) -> float:
    """Its population of |1> as a shot begins."""
    if resets_between_shots(device, calibration):
        return left_excited(qubit, device, calibration)
    return calibration.qubits[qubit].thermal_population


def left_excited(qubit: str, device: Device, calibration: Calibration) -> float:
    """What a reset leaves excited of a qubit that was as likely to be in |1> as in |0>."""
    low, high, _ = tuned_reset(qubit, device.home(qubit), device, calibration).residues
    return (low + high) / 2
