"""T1 and T2 of a qubit whose neighbours are parked."""

from math import pi, tau
from typing import Annotated

import numpy as np

from labserver.chip.calibration.dataset import Dataset
from labserver.chip.calibration.experiment import Experiment, on_grid
from labserver.chip.calibration.frequency import ALONE_SHOTS, acquire_alone, fit_alone
from labserver.chip.calibration.report import EXCITED, Report
from labserver.chip.calibration.routine import Parameters, Routine
from labserver.chip.calibration.setup import Setup
from labserver.chip.calibration.targets import RoutineTarget, each_qubit
from labserver.chip.fitting.curves import damped_oscillation, decay
from labserver.chip.fitting.values import Value, require
from labserver.errors import InputError
from labserver.specs.base import Shots, real
from sequences.circuits import Rotation, Wait
from sequences.device import Device

_LIFETIMES = np.array([0, 0.15, 0.35, 0.6, 0.9, 1.3, 1.8])
_FLOOR_CIRCUITS = 4
_T2_POINTS = 32
_T2_TURNS = 4
_WORST_SPREAD = 0.15
_MOST_OF_A_PERIOD = 0.4
"""The rest of the time between shots is for the qubit to relax."""


class Decay(Parameters):
    longest_us: Annotated[float, *real(ge=0.1)] | None = None
    """The longest wait. Left out, it follows the lifetimes in the calibration."""

    def span_us(self, device: Device, usual_us: float) -> float:
        most_us = _MOST_OF_A_PERIOD * device.timing.repetition_us
        if self.longest_us is None:
            return min(usual_us, most_us)
        if self.longest_us > most_us:
            message = f"at most {most_us:g} fit into the device's repetition_us"
            raise InputError(f"{message}, got {self.longest_us:g}", "longest_us")
        return self.longest_us

    def check(self, device: Device) -> None:
        self.span_us(device, 0)


class T1(Decay):
    shots: Shots = 5000

    def routine(self) -> Routine:
        shots = (len(_LIFETIMES) + _FLOOR_CIRCUITS) * self.shots
        return Routine("t1", self._acquire, fit_t1, each_qubit, shots, parameters=self)

    def _acquire(self, experiment: Experiment, target: RoutineTarget, data: Dataset) -> None:
        qubit, alone = target.qubit, experiment.only(target.qubit)
        span_us = self.span_us(alone.device, _LIFETIMES[-1] * alone.calibration.qubits[qubit].t1_us)
        data["waits_ns"] = waits_ns = on_grid(1e3 * span_us * _LIFETIMES / _LIFETIMES[-1])
        circuits = [alone.compile([Rotation(qubit, pi), Wait(t)], qubit) for t in waits_ns]
        # The level that the decay ends on is measured, since no wait is long enough to show it.
        data["floor"] = alone.excited([alone.compile([], qubit)], _FLOOR_CIRCUITS * self.shots)
        data["excited"] = alone.excited(circuits, self.shots)


def fit_t1(data: Dataset, setup: Setup, target: RoutineTarget, report: Report) -> None:
    axes, floor = report.axes("Relaxation", "Wait (µs)", EXCITED), data.curve("floor").y.item()
    found = axes.model(decay, data["waits_ns"] / 1e3, data.curve("excited"), offset=floor)
    _adopt(report, target.qubit, "t1_us", found["time"])


class T2(Decay):
    """Ramsey's T2, with no echo. The last pulse's axis turns with the wait, like a detuning."""

    shots: Shots = 1000

    def routine(self) -> Routine:
        shots = ALONE_SHOTS + _T2_POINTS * self.shots
        return Routine("t2", self._acquire, fit_t2, each_qubit, shots, parameters=self)

    def _acquire(self, experiment: Experiment, target: RoutineTarget, data: Dataset) -> None:
        qubit, alone = target.qubit, acquire_alone(experiment, target.qubit, data)
        parts, half = np.linspace(0, 1, _T2_POINTS), Rotation(qubit, pi / 2)
        span_us = self.span_us(alone.device, _LIFETIMES[-1] * alone.calibration.qubits[qubit].t2_us)
        waits_ns = on_grid(1e3 * span_us * parts)
        circuits = [
            alone.compile([half, Wait(wait_ns), Rotation(qubit, pi / 2, axis_rad)], qubit)
            for wait_ns, axis_rad in zip(waits_ns, tau * _T2_TURNS * parts, strict=True)
        ]
        data["waits_ns"], data["excited"] = waits_ns, alone.excited(circuits, self.shots)


def fit_t2(data: Dataset, setup: Setup, target: RoutineTarget, report: Report) -> None:
    qubit, t1_us = target.qubit, setup.calibration.qubits[target.qubit].t1_us
    fit_alone(data, setup, qubit, report)
    axes = report.axes("Ramsey fringes", "Wait (µs)", EXCITED)
    lifetime = axes.model(damped_oscillation, data["waits_ns"] / 1e3, data.curve("excited"))["time"]
    _adopt(report, qubit, "t2_us", lifetime)
    report.changes["qubits", qubit, "t2_us"] = round(min(lifetime.value, 2 * t1_us), 2)


def _adopt(report: Report, qubit: str, name: str, lifetime: Value) -> None:
    report.adopt(("qubits", qubit, name), lifetime, 2)
    require(
        lifetime.error < _WORST_SPREAD * lifetime.value,
        f"the decay gives {lifetime.value:.3g} ± {lifetime.error:.2g} µs",
    )
