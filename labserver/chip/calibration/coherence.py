"""T1 and T2 of a qubit whose neighbours are parked."""

from math import pi, tau

import numpy as np

from labserver.chip.calibration.dataset import Dataset
from labserver.chip.calibration.experiment import Experiment, on_grid
from labserver.chip.calibration.frequency import acquire_alone, fit_alone
from labserver.chip.calibration.report import EXCITED, Report
from labserver.chip.calibration.setup import Setup
from labserver.chip.calibration.targets import RoutineTarget
from labserver.chip.fitting.curves import damped_oscillation, decay
from labserver.chip.fitting.values import Value, require
from labserver.quantum.algebra import Real
from sequences.circuits import Rotation, Wait

_LIFETIMES = np.array([0, 0.15, 0.35, 0.6, 0.9, 1.3, 1.8])
_T1_SHOTS = 5000
_T2_POINTS = 32
_T2_TURNS = 4
_T2_SHOTS = 1000
_WORST_SPREAD = 0.15


def acquire_t1(experiment: Experiment, target: RoutineTarget, data: Dataset) -> None:
    qubit, alone = target.qubit, experiment.only(target.qubit)
    data["waits_ns"] = waits_ns = _waits_ns(
        alone, alone.calibration.qubits[qubit].t1_us, _LIFETIMES
    )
    circuits = [alone.compile([Rotation(qubit, pi), Wait(t)], qubit) for t in waits_ns]
    # The level that the decay ends on is measured, since no wait is long enough to show it.
    data["floor"] = alone.excited([alone.compile([], qubit)], 4 * _T1_SHOTS)
    data["excited"] = alone.excited(circuits, _T1_SHOTS)


def fit_t1(data: Dataset, setup: Setup, target: RoutineTarget, report: Report) -> None:
    axes, floor = report.axes("Relaxation", "Wait (µs)", EXCITED), data.curve("floor").y.item()
    found = axes.model(decay, data["waits_ns"] / 1e3, data.curve("excited"), offset=floor)
    _adopt(report, target.qubit, "t1_us", found["time"])


def acquire_t2(experiment: Experiment, target: RoutineTarget, data: Dataset) -> None:
    """Ramsey's T2, with no echo. The last pulse's axis turns with the wait, like a detuning."""
    qubit, alone = target.qubit, acquire_alone(experiment, target.qubit, data)
    parts, half = np.linspace(0, 1, _T2_POINTS), Rotation(qubit, pi / 2)
    waits_ns = _waits_ns(alone, alone.calibration.qubits[qubit].t2_us, _LIFETIMES[-1] * parts)
    circuits = [
        alone.compile([half, Wait(wait_ns), Rotation(qubit, pi / 2, axis_rad)], qubit)
        for wait_ns, axis_rad in zip(waits_ns, tau * _T2_TURNS * parts, strict=True)
    ]
    data["waits_ns"], data["excited"] = waits_ns, alone.excited(circuits, _T2_SHOTS)


def fit_t2(data: Dataset, setup: Setup, target: RoutineTarget, report: Report) -> None:
    qubit, t1_us = target.qubit, setup.calibration.qubits[target.qubit].t1_us
    fit_alone(data, setup, qubit, report)
    axes = report.axes("Ramsey fringes", "Wait (µs)", EXCITED)
    lifetime = axes.model(damped_oscillation, data["waits_ns"] / 1e3, data.curve("excited"))["time"]
    _adopt(report, qubit, "t2_us", lifetime)
    report.changes["qubits", qubit, "t2_us"] = round(min(lifetime.value, 2 * t1_us), 2)


def _waits_ns(setup: Setup, expected_us: float, lifetimes: Real) -> Real:
    longest_us = 0.4 * setup.device.timing.repetition_us
    return on_grid(1e3 * lifetimes * min(expected_us, longest_us / lifetimes[-1]))


def _adopt(report: Report, qubit: str, name: str, lifetime: Value) -> None:
    report.adopt(("qubits", qubit, name), lifetime, 2)
    require(
        lifetime.error < _WORST_SPREAD * lifetime.value,
        f"the decay gives {lifetime.value:.3g} ± {lifetime.error:.2g} µs",
    )
