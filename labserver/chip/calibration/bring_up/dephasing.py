"""T2 at a few frequencies, from the sweet spot down, for the planner to weigh."""

from math import pi

import numpy as np

from labserver.chip.calibration.bring_up import solo
from labserver.chip.calibration.bring_up.solo import Means
from labserver.chip.calibration.dataset import Dataset
from labserver.chip.calibration.experiment import Experiment
from labserver.chip.calibration.ramsey import AXES_RAD
from labserver.chip.calibration.report import Report
from labserver.chip.calibration.setup import Setup
from labserver.chip.calibration.targets import RoutineTarget
from labserver.chip.fitting.values import Data, Value
from labserver.chip.planning.chip import lowest_ghz
from labserver.quantum.algebra import Real
from sequences.circuits import Operation, Rotation, Wait

_NEAR_DROP_GHZ = 0.3
_WAITS_NS = np.array([0, 600, 1600, 4000.0])
_SHOTS = 3000


def acquire(experiment: Experiment, target: RoutineTarget, data: Dataset) -> None:
    qubit = target.qubit
    circuits: list[list[Operation]] = [
        [Rotation(qubit, pi / 2), Wait(wait_ns), Rotation(qubit, pi / 2, axis_rad)]
        for wait_ns in _WAITS_NS.tolist()
        for axis_rad in AXES_RAD.tolist()
    ]
    data["waits_ns"] = _WAITS_NS
    known = experiment.calibration.qubits[qubit]
    top_ghz = known.arc.max_ghz
    data["frequencies_ghz"] = frequencies_ghz = top_ghz, top_ghz - _NEAR_DROP_GHZ, lowest_ghz(known)
    for index, ghz in enumerate(frequencies_ghz):
        alone = solo.placed(experiment, {qubit: ghz})
        data[f"fringes {index}"] = solo.responses(alone, qubit, circuits, _SHOTS)


def fit(data: Dataset, setup: Setup, target: RoutineTarget, report: Report) -> None:
    axes, waits_us = report.axes("Ramsey contrast", "Wait (µs)", "Contrast"), data["waits_ns"] / 1e3
    slowest_per_us, table = 0.5 / setup.calibration.qubits[target.qubit].t1_us, []
    for index, ghz in enumerate(data["frequencies_ghz"].round(4).tolist()):
        moved = Means.stored(data, f"fringes {index}").moved_mv
        swings = np.abs(moved.y.reshape(len(waits_us), -1) @ np.exp(1j * AXES_RAD))
        errors = np.sqrt((moved.error.reshape(len(waits_us), -1) ** 2).sum(axis=1))
        contrast = Data(swings / swings[0], errors / swings[0])
        rate, _ = axes.fit(_decay, waits_us, contrast, (0.2, 1), f"{ghz:.3f} GHz")
        t2_us = 1 / max(rate.value, slowest_per_us)
        report.note(f"t2_us_at_{ghz:.3f}_ghz", Value(t2_us, rate.error * t2_us**2))
        table.append((ghz, round(t2_us, 2)))
    report.changes["qubits", target.qubit, "survey", "t2_us"] = table


def _decay(time_us: Real, rate_per_us: float, height: float) -> Real:
    return height * np.exp(-rate_per_us * time_us)
