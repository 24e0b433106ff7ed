"""Two-qubit gates as pulse templates: one module for each kind of gate in `sequences.device`."""

from typing import assert_never

from sequences.calibration import Calibration
from sequences.device import AnyGate, CouplerGate, Device, Gate
from sequences.templates import coupler, exchange
from sequences.templates.pulses import GatePulses


def pulses_of(
    gate: AnyGate, device: Device, calibration: Calibration, *, is_cz: bool = False
) -> GatePulses:
    """A gate as it is calibrated, or with `is_cz` at a conditional phase of pi."""
    match gate:
        case Gate():
            return exchange.pulses(gate, device, calibration, is_cz=is_cz)
        case CouplerGate():
            return coupler.pulses(gate, device, calibration, is_cz=is_cz)
        case _:
            assert_never(gate)
