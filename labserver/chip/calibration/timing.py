"""When drive pulses arrive, against the flux lines and against the switches.

Either way a pi pulse is slid through a window outside which it does nothing. It works best in
the middle, and equally badly to either side.
"""

from collections.abc import Mapping, Sequence
from math import pi

import numpy as np

from labserver.chip.calibration.dataset import Dataset
from labserver.chip.calibration.experiment import Experiment, on_grid
from labserver.chip.calibration.report import EXCITED, Axes, Report
from labserver.chip.calibration.setup import Setup
from labserver.chip.calibration.targets import RoutineTarget
from labserver.chip.fitting.curves import WINDOW_TOLERANCE, window
from labserver.chip.fitting.values import Value, mean, require
from sequences.circuits import FluxStep, Operation, Rotation, Wait
from sequences.grid import snapped

_SHIFTS = np.linspace(-1.2, 1.2, 25)
"""The shifts to try, in pulse lengths."""
_DETUNING_GHZ = 0.15
_WIDEST_SPREAD_NS = 5.0
_SHOTS = 1000


def acquire_drive(experiment: Experiment, target: RoutineTarget, data: Dataset) -> None:
    """Slide a pulse through the gap between two flux pulses, with the switch open throughout."""
    timing = experiment.device.timing
    for qubit in target.qubits:
        alone = experiment.at(experiment.device.home(qubit)).only(qubit)
        height_v = alone.height_v(qubit, alone.tuned.frequency_ghz[qubit] - _DETUNING_GHZ)
        away = FluxStep(qubit, height_v, 2 * timing.pulse_ns)
        gap = away, Rotation(qubit, pi), Wait(timing.flux_margin_ns), away
        _slide(alone.timed(switch_margin_ns=2 * timing.pulse_ns), qubit, gap, data)


def fit_drive(data: Dataset, setup: Setup, target: RoutineTarget, report: Report) -> None:
    axes = report.axes("A pi pulse between two flux pulses", "Added delay (ns)", EXCITED)
    centres = {qubit: _centre(data, setup, qubit, axes) for qubit in target.qubits}
    adopt_drive_delay(centres, setup, report)


def adopt_drive_delay(centres: Mapping[str, Value], setup: Setup, report: Report) -> None:
    """`centres` has what each qubit would add to the delay."""
    _require_agreement(centres)
    shift = mean(list(centres.values()))
    delay_ns = snapped(setup.calibration.drive_delay_ns + shift.value)
    report.adopt(("drive_delay_ns",), Value(delay_ns, shift.error), 1)


def acquire_switch(experiment: Experiment, target: RoutineTarget, data: Dataset) -> None:
    qubit = target.qubit
    pulse = Rotation(qubit, pi), Wait(2 * experiment.device.timing.pulse_ns)
    _slide(experiment.only(qubit), qubit, pulse, data)


def fit_switch(data: Dataset, setup: Setup, target: RoutineTarget, report: Report) -> None:
    qubit, excited = target.qubit, data.curve(f"{target.qubit} excited")
    axes = report.axes("A pi pulse through its switch", "Added delay (ns)", EXCITED)
    lines = [each.drive_line for each in setup.device.qubits.values()]
    if lines.count(setup.device.qubits[qubit].drive_line) == 1 and excited.y.min() > 0.5:
        # The qubit has a line of its own, with no switch in it.
        axes.points(qubit, data["shifts_ns"], *excited)
        return
    shift = _centre(data, setup, qubit, axes)
    delay_ns = snapped(setup.calibration.qubits[qubit].switch_delay_ns - shift.value)
    report.adopt(("qubits", qubit, "switch_delay_ns"), Value(delay_ns, shift.error), 1)


def _require_agreement(centres: Mapping[str, Value]) -> None:
    """One delay serves all qubits, which it cannot if their AWGs answer at different times."""
    by_lag = sorted(centres, key=lambda qubit: centres[qubit].value)
    early, late = by_lag[0], by_lag[-1]
    gap_ns = centres[late].value - centres[early].value
    require(
        gap_ns < _WIDEST_SPREAD_NS,
        f"the drive of {early} arrives {gap_ns:.1f} ns before that of {late}. If they have "
        f"different AWGs, add that to trigger_delay_ns of the DriveLines of {early} in "
        "station.yaml; otherwise match the lengths of their cables",
    )


def _slide(
    experiment: Experiment, qubit: str, operations: Sequence[Operation], data: Dataset
) -> None:
    """What was added to the drive delay, and how often the qubit was excited."""
    pulse_ns, delay_ns = experiment.device.timing.pulse_ns, experiment.calibration.drive_delay_ns
    shifts_ns = on_grid(_SHIFTS * pulse_ns)
    circuits = [
        experiment.adjusted({("drive_delay_ns",): delay_ns + shift_ns}).compile(operations, qubit)
        for shift_ns in shifts_ns
    ]
    data["shifts_ns"], data[f"{qubit} excited"] = shifts_ns, experiment.excited(circuits, _SHOTS)


def _centre(data: Dataset, setup: Setup, qubit: str, axes: Axes) -> Value:
    """What to add to the drive delay, to put the pulse in the middle of its window."""
    shifts_ns, excited = data["shifts_ns"], data.curve(f"{qubit} excited")
    pulse_ns = setup.device.timing.pulse_ns
    guess = (np.average(shifts_ns, weights=excited.y), pulse_ns / 2, pulse_ns / 10, 1, 0)
    centre, _, _, height, _ = axes.fit(window, shifts_ns, excited, guess, qubit, WINDOW_TOLERANCE)
    require(height.value > 0.3, f"{qubit} is not excited at any delay")
    require(centre.error < 1, f"the delay of {qubit} is uncertain by {centre.error:.1f} ns")
    return centre
