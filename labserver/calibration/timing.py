"""When drive pulses arrive, against the flux lines and against the switches.

Either way a pi pulse is slid through a window outside which it does nothing. It works best in
the middle, and equally badly to either side.
"""

from collections.abc import Sequence
from math import pi

import numpy as np

from labserver.calibration.fitting import Value, mean, require
from labserver.calibration.report import EXCITED, Axes, Report
from labserver.calibration.stage import Stage, on_grid
from labserver.calibration.targets import Target
from labserver.quantum.algebra import Real
from sequences.circuits import FluxStep, Operation, Rotation, Wait
from sequences.grid import snapped

_SHIFTS = np.linspace(-1.2, 1.2, 25)
"""In pulse lengths."""
_DETUNING_GHZ = 0.15
_SHOTS = 1000


def drive_timing(stage: Stage, target: Target, report: Report) -> None:
    """The window is the gap between two flux pulses, with the switch open throughout."""
    timing = stage.device.timing
    axes = report.axes("A pi pulse between two flux pulses", "Added delay (ns)", EXCITED)
    centres = []
    for qubit in target.qubits:
        alone = stage.at(stage.device.home(qubit)).only(qubit)
        height_v = alone.height_v(qubit, alone.tuned.frequency_ghz[qubit] - _DETUNING_GHZ)
        away = FluxStep(qubit, height_v, 2 * timing.pulse_ns)
        gap = away, Rotation(qubit, pi), Wait(timing.flux_margin_ns), away
        centres.append(_centre(alone.timed(switch_margin_ns=2 * timing.pulse_ns), qubit, gap, axes))
    shift = mean(centres)
    delay_ns = snapped(stage.calibration.drive_delay_ns + shift.value)
    report.adopt(("drive_delay_ns",), Value(delay_ns, shift.error), 1)


def switch_timing(stage: Stage, target: Target, report: Report) -> None:
    qubit = target.qubit
    axes = report.axes("A pi pulse through its switch", "Added delay (ns)", EXCITED)
    pulse = Rotation(qubit, pi), Wait(2 * stage.device.timing.pulse_ns)
    shift = _centre(stage.only(qubit), qubit, pulse, axes)
    delay_ns = snapped(stage.calibration.qubits[qubit].switch_delay_ns - shift.value)
    report.adopt(("qubits", qubit, "switch_delay_ns"), Value(delay_ns, shift.error), 1)


def _centre(stage: Stage, qubit: str, operations: Sequence[Operation], axes: Axes) -> Value:
    """What to add to the drive delay, to put the pulse in the middle of its window."""
    pulse_ns, delay_ns = stage.device.timing.pulse_ns, stage.calibration.drive_delay_ns
    shifts_ns = on_grid(_SHIFTS * pulse_ns)
    trials = [
        stage.adjusted({("drive_delay_ns",): delay_ns + shift_ns}).trial(operations, qubit)
        for shift_ns in shifts_ns
    ]
    data = stage.excited(trials, _SHOTS)
    guess = (np.average(shifts_ns, weights=data.y), pulse_ns / 2, pulse_ns / 10, 1, 0)
    centre, _, _, height, _ = axes.fit(_window, shifts_ns, data, guess, qubit)
    require(height.value > 0.3, f"{qubit} is not excited at any delay")
    require(centre.error < 1, f"the delay of {qubit} is uncertain by {centre.error:.1f} ns")
    return centre


def _window(x: Real, centre: float, half: float, edge: float, height: float, floor: float) -> Real:
    rise, fall = (np.tanh((x - centre + side) / edge) for side in (half, -half))
    return np.asarray(floor + height * (rise - fall) / 2)
