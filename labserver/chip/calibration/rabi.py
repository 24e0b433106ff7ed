"""The amplitude of a pi pulse: a Rabi sweep, then a train of pulses that multiplies the error."""

from math import pi

import numpy as np

from labserver.chip.calibration.dataset import Dataset
from labserver.chip.calibration.experiment import STAGGER_NS, Experiment
from labserver.chip.calibration.report import EXCITED, Report
from labserver.chip.calibration.setup import Setup
from labserver.chip.calibration.targets import RoutineTarget
from labserver.chip.fitting.curves import oscillation
from labserver.chip.fitting.values import Data, Value, require
from labserver.quantum.algebra import Real
from sequences.calibration import Path
from sequences.circuits import Operation, Rotation, Wait

_SWEEP = np.linspace(0.1, 1, 8)
"""The amplitudes of the sweep, as shares of the line's limit."""
_TRAIN = 5
_AROUND = np.array([0.85, 0.9, 1, 1.1, 1.15])
_SHOTS = 2000


def acquire(experiment: Experiment, target: RoutineTarget, data: Dataset) -> None:
    qubit, limit_v = target.qubit, experiment.device.limits.drive_v

    def sweep(name: str, amplitudes_v: Real, pulses: int) -> None:
        gaps_ns = STAGGER_NS if pulses > 1 else STAGGER_NS[:1]
        trains = [_train(qubit, pulses, gap_ns) for gap_ns in gaps_ns]
        circuits = [
            experiment.adjusted({_path(target): amplitude_v}).compile(train, qubit)
            for amplitude_v in amplitudes_v.tolist()
            for train in trains
        ]
        y, error = (a.reshape(-1, len(trains)) for a in experiment.excited(circuits, _SHOTS))
        data[f"{name}_v"], data[f"{name}_pulses"] = amplitudes_v, pulses
        data[name] = Data(y.mean(axis=1), error.mean(axis=1) / np.sqrt(len(trains)))

    sweep("rough", limit_v * _SWEEP, 1)
    rough_v = _rough_v(data, experiment, Report())
    sweep("fine", np.minimum(rough_v * _AROUND, limit_v), _TRAIN)


def fit(data: Dataset, setup: Setup, target: RoutineTarget, report: Report) -> None:
    fine = _pi_v(data, "fine", report, _rough_v(data, setup, report))
    report.note("pi_amplitude_v", fine)
    report.changes[_path(target)] = round(fine.value, 5)
    spread = fine.error / fine.value
    require(spread < 0.01, f"the amplitude is uncertain by {spread:.1%}")


def _rough_v(data: Dataset, setup: Setup, report: Report) -> float:
    rough_v, limit_v = _pi_v(data, "rough", report).value, setup.device.limits.drive_v
    require(
        rough_v < limit_v, f"a pi pulse needs {rough_v:.3f} V, and the line carries {limit_v:g} V"
    )
    return rough_v


def _pi_v(data: Dataset, name: str, report: Report, near_v: float | None = None) -> Value:
    pulses = data[f"{name}_pulses"].item()
    title = "Rabi" if pulses == 1 else f"{pulses} pulses in a row"
    axes, near = report.axes(title, "Amplitude (V)", EXCITED), near_v and pulses / 2 / near_v
    found = axes.model(oscillation, data[f"{name}_v"], data.curve(name), is_even=True, near=near)
    contrast, (per_v, error) = -2 * found["amplitude"].value, found["frequency"]
    require(contrast > 0.5, f"the Rabi oscillation has a contrast of {contrast:.2f}")
    return Value(pulses / 2 / per_v, pulses / 2 * error / per_v**2)


def _path(target: RoutineTarget) -> Path:
    return "working_points", target.point, "pi_amplitude_v", target.qubit


def _train(qubit: str, pulses: int, gap_ns: float) -> list[Operation]:
    train: list[Operation] = [Rotation(qubit, pi), Wait(gap_ns)]
    return (train * pulses)[:-1]
