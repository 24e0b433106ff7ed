"""T2 with a Hahn echo, which undoes slow noise. It changes nothing."""

from math import pi

import numpy as np

from labserver.chip.calibration.coherence import Decay
from labserver.chip.calibration.dataset import Dataset
from labserver.chip.calibration.experiment import Experiment, on_grid
from labserver.chip.calibration.frequency import ALONE_SHOTS, acquire_alone, fit_alone
from labserver.chip.calibration.report import Report
from labserver.chip.calibration.routine import Routine
from labserver.chip.calibration.setup import Setup
from labserver.chip.calibration.targets import RoutineTarget, each_qubit
from labserver.chip.fitting.curves import decay
from labserver.chip.fitting.values import Data, require
from labserver.specs.base import Shots
from sequences.circuits import Rotation, Wait

_WAITS = np.array([0, 0.06, 0.14, 0.25, 0.42, 0.68, 1])
"""Closer at first, since the echo's lifetime may be anything from Ramsey's to twice T1."""
_WORST_SPREAD = 0.15


class Echo(Decay):
    shots: Shots = 2500

    def routine(self) -> Routine:
        shots = ALONE_SHOTS + 2 * len(_WAITS) * self.shots
        return Routine("t2_echo", self._acquire, fit, each_qubit, shots, parameters=self)

    def _acquire(self, experiment: Experiment, target: RoutineTarget, data: Dataset) -> None:
        qubit, alone = target.qubit, acquire_alone(experiment, target.qubit, data)
        known = alone.calibration.qubits[qubit]
        span_us = self.span_us(alone.device, 3 * min(known.t2_us, known.t1_us))
        halves_ns = on_grid(1e3 * span_us * _WAITS / 2)
        start, flip = Rotation(qubit, pi / 2), Rotation(qubit, pi, pi / 2)
        circuits = [
            alone.compile([start, Wait(t), flip, Wait(t), Rotation(qubit, pi / 2, axis_rad)], qubit)
            for t in halves_ns.tolist()
            for axis_rad in (0, pi)
        ]
        data["waits_ns"] = 2 * halves_ns
        data["excited"] = np.reshape(alone.excited(circuits, self.shots), (2, -1, 2))


def fit(data: Dataset, setup: Setup, target: RoutineTarget, report: Report) -> None:
    """The echo ends in |1> and in |0> by turns, so the difference decays to zero."""
    fit_alone(data, setup, target.qubit, report)
    y, error = data["excited"]
    contrast = Data(y[:, 0] - y[:, 1], np.hypot(*error.T))
    axes = report.axes("Echo", "Wait (µs)", "Contrast")
    lifetime = axes.model(decay, data["waits_ns"] / 1e3, contrast, offset=0)["time"]
    report.note("t2_echo_us", lifetime)
    require(
        lifetime.error < _WORST_SPREAD * lifetime.value,
        f"the decay gives {lifetime.value:.3g} ± {lifetime.error:.2g} µs",
    )
