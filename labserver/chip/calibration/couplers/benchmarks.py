"""Benchmarks whose results the calibration keeps, so that placement can prefer good qubits."""

from labserver.chip.calibration import benchmarking, interleaved
from labserver.chip.calibration.dataset import Dataset
from labserver.chip.calibration.experiment import Experiment
from labserver.chip.calibration.report import Report
from labserver.chip.calibration.setup import Setup
from labserver.chip.calibration.targets import RoutineTarget
from labserver.chip.fitting.values import Value

_SEQUENCES, _LENGTHS = 12, (1, 5, 12)


def fit_rotations(data: Dataset, setup: Setup, target: RoutineTarget, report: Report) -> None:
    benchmarking.fit(data, setup, target, report)
    error = max(report.values["error_per_clifford"].value, 0)
    report.changes["qubits", target.qubit, "pulse_error"] = round(error, 5)


def acquire_gate(experiment: Experiment, target: RoutineTarget, data: Dataset) -> None:
    interleaved.acquire_sequences(experiment, target, data, _SEQUENCES, _LENGTHS)


def fit_gate_among_others(
    data: Dataset, setup: Setup, target: RoutineTarget, report: Report
) -> None:
    interleaved.fit(data, setup, target, report)
    found = report.values["gate_fidelity"]
    report.adopt(("gates", target.label, "error"), Value(max(1 - found.value, 0), found.error), 5)
