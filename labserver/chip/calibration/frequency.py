"""Ramsey frequencies at the working points, and how far one qubit's state shifts another's."""

import numpy as np

from labserver.chip.calibration.dataset import Dataset
from labserver.chip.calibration.experiment import Experiment
from labserver.chip.calibration.ramsey import PHASE, conditional_ramsey, detuning_ghz, ramsey
from labserver.chip.calibration.report import Axes, Report
from labserver.chip.calibration.setup import Setup
from labserver.chip.calibration.targets import RoutineTarget
from labserver.chip.fitting.values import Value, require
from sequences.circuits import Wait

_WAITS_NS = np.array([0, 20, 160, 800.0])
"""The first interval tells frequencies apart within 25 MHz either way."""
_SHOTS = 1500
ALONE_SHOTS = 18_000
"""What one measurement of a frequency takes."""
_ROUNDS = 4
_CLOSE_ENOUGH_GHZ = 50e-6


def acquire_frequency(experiment: Experiment, target: RoutineTarget, data: Dataset) -> None:
    """Move each qubit to its designed frequency, and keep the frequency last measured.

    Qubits push on each other, so all are measured again after any has moved.
    """
    report = Report()
    for attempt in range(1, _ROUNDS + 1):
        moved = experiment.adjusted(report.changes)
        for qubit in target.qubits:
            acquire_ramsey(moved, qubit, data, f"{qubit}, round {attempt}")
        if max(_correct(data, moved, target, attempt, report).values()) < _CLOSE_ENOUGH_GHZ:
            return


def fit_frequency(data: Dataset, setup: Setup, target: RoutineTarget, report: Report) -> None:
    for attempt in range(1, _ROUNDS + 1):
        misses_ghz = _correct(data, setup.adjusted(report.changes), target, attempt, report)
        if max(misses_ghz.values()) < _CLOSE_ENOUGH_GHZ:
            return
    worst = max(misses_ghz, key=misses_ghz.__getitem__)
    require(
        misses_ghz[worst] < 4 * _CLOSE_ENOUGH_GHZ,
        f"{worst} is still {1e3 * misses_ghz[worst]:.2f} MHz off after {_ROUNDS} corrections",
    )


def _correct(
    data: Dataset, setup: Setup, target: RoutineTarget, attempt: int, report: Report
) -> dict[str, float]:
    """Fit one round, and move the qubits if any is off. Returns how far off each was, in GHz."""
    designed, path = setup.device.working_points[target.point], ("working_points", target.point)
    axes = ramsey_axes(report, f"Ramsey, round {attempt}")
    found = {
        qubit: ramsey_frequency_ghz(data, f"{qubit}, round {attempt}", setup, qubit, axes, qubit)
        for qubit in target.qubits
    }
    for qubit, measured in found.items():
        report.note(f"{qubit}_ghz", measured)
        report.changes[*path, "frequency_ghz", qubit] = round(measured.value, 6)
    misses_ghz = {qubit: abs(found[qubit].value - designed[qubit]) for qubit in found}
    if max(misses_ghz.values()) >= _CLOSE_ENOUGH_GHZ:
        setup = setup.adjusted(report.changes)
        for qubit in found:
            level_v = setup.tuned.flux_v[qubit] + setup.height_v(qubit, designed[qubit])
            report.changes[*path, "flux_v", qubit] = round(level_v, 6)
            report.changes[*path, "frequency_ghz", qubit] = designed[qubit]
    return misses_ghz


def acquire_detuning(experiment: Experiment, target: RoutineTarget, data: Dataset) -> None:
    """How far a qubit is from its calibrated frequency. It changes nothing."""
    acquire_ramsey(experiment, target.qubit, data, "ramsey")


def fit_detuning(data: Dataset, setup: Setup, target: RoutineTarget, report: Report) -> None:
    qubit = target.qubit
    found = ramsey_frequency_ghz(data, "ramsey", setup, qubit, ramsey_axes(report, "Ramsey"), qubit)
    offset_ghz = found.value - setup.tuned.frequency_ghz[qubit]
    report.note("detuning_mhz", Value(1e3 * offset_ghz, 1e3 * found.error))


def acquire_zz(experiment: Experiment, target: RoutineTarget, data: Dataset) -> None:
    other, clock = _by_t2(experiment, target)
    data["ramsey_waits_ns"], waits = _WAITS_NS, [[Wait(t)] for t in _WAITS_NS]
    data["0"], data["1"] = conditional_ramsey(experiment, clock, other, waits, _SHOTS)


def fit_zz(data: Dataset, setup: Setup, target: RoutineTarget, report: Report) -> None:
    other, clock = _by_t2(setup, target)
    axes = ramsey_axes(report, f"Ramsey on {clock}")
    low, high = (
        ramsey_frequency_ghz(data, state, setup, clock, axes, f"{other} in |{state}>")
        for state in "01"
    )
    shift = Value(1e3 * (high.value - low.value), 1e3 * float(np.hypot(high.error, low.error)))
    report.note("zz_mhz", shift)
    pair = "-".join(target.qubits)
    report.changes["working_points", target.point, "zz_mhz", pair] = round(shift.value, 3)


def _by_t2(setup: Setup, target: RoutineTarget) -> list[str]:
    """The target's qubits in order of T2. The last resolves a frequency best."""
    return sorted(target.qubits, key=lambda qubit: setup.calibration.qubits[qubit].t2_us)


def acquire_ramsey(experiment: Experiment, qubit: str, data: Dataset, key: str) -> None:
    """Acquire the fringes that `ramsey_frequency_ghz` fits."""
    data["ramsey_waits_ns"] = _WAITS_NS
    data[key] = ramsey(experiment, qubit, [[Wait(t)] for t in _WAITS_NS], _SHOTS)


def ramsey_frequency_ghz(
    data: Dataset, key: str, setup: Setup, qubit: str, axes: Axes, name: str
) -> Value:
    detuning = detuning_ghz(data.fringes(key), data["ramsey_waits_ns"], axes, name)
    return Value(setup.tuned.frequency_ghz[qubit] + detuning.value, detuning.error)


def ramsey_axes(report: Report, title: str) -> Axes:
    return report.axes(title, "Wait (ns)", PHASE)


def acquire_alone(experiment: Experiment, qubit: str, data: Dataset) -> Experiment:
    """Acquire with the neighbours parked, in the frame of the frequency that the qubit then has."""
    alone = experiment.only(qubit)
    acquire_ramsey(alone, qubit, data, "alone")
    path = "working_points", alone.point, "frequency_ghz", qubit
    return alone.adjusted({path: fit_alone(data, alone, qubit, Report()).value})


def fit_alone(data: Dataset, setup: Setup, qubit: str, report: Report) -> Value:
    axes = ramsey_axes(report, "Ramsey, alone")
    return ramsey_frequency_ghz(data, "alone", setup, qubit, axes, qubit)
