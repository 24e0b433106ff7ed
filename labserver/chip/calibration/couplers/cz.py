"""A coupler's CZ: the pulse whose conditional phase is pi, and the phases that it leaves."""

from math import pi

import numpy as np

from labserver.chip.calibration.couplers import probes
from labserver.chip.calibration.couplers.probes import Trial
from labserver.chip.calibration.dataset import Dataset
from labserver.chip.calibration.experiment import STAGGER_NS, Experiment
from labserver.chip.calibration.ramsey import PHASE
from labserver.chip.calibration.report import Report
from labserver.chip.calibration.setup import Setup
from labserver.chip.calibration.targets import RoutineTarget
from labserver.chip.fitting.curves import line
from labserver.chip.fitting.values import Data, Value, require, wrapped
from labserver.quantum.algebra import Real
from sequences.circuits import Rotation

_ROUGH = np.array([0.4, 0.6, 0.8, 1.0, 1.2, 1.5])
"""The conditional phases that the model expects of the first pulses, in units of pi."""
_FINE_RAD = np.array([-0.15, -0.05, 0.05, 0.15])
_TRAIN = 5
_COUNTS = np.array([1, 3, 8])
_SHOTS = 2000
_LOSS_SHOTS = 4000
_WORST_LOSS = 0.03
_WORST_PHASE_RAD = 0.08
_HEIGHT = "Pulse height (V)"
_CONDITIONAL = "Conditional phase (rad)"


def acquire(experiment: Experiment, target: RoutineTarget, data: Dataset) -> None:
    """The model chooses the length. One pulse finds the height, and a train refines it."""
    name, gap_ns = target.label, experiment.device.timing.pulse_ns
    pair, proposal = probes.proposal(experiment, name)
    data["duration_ns"] = duration_ns = proposal.duration_ns
    peaks_ghz, phases_rad = pair.phases_rad(duration_ns)
    reached_rad = np.maximum.accumulate(np.abs(phases_rad))
    data["sign"] = np.sign(np.interp(pi, reached_rad, phases_rad))

    def scan(stage: str, heights_v: Real, count: int) -> None:
        tried = [probes.pulsed(experiment, name, v, duration_ns) for v in heights_v.tolist()]
        trials = [Trial(each, probes.train(name, count, gap_ns)) for each in tried]
        lower, upper = probes.by_frequency(experiment, name)
        y, error = probes.gains(probes.phases(trials, upper, lower, _SHOTS, both=True))
        data[f"{stage}_v"], data[stage] = heights_v, Data(-y, error)

    above_ghz = np.interp(pi * _ROUGH, reached_rad, peaks_ghz) - pair.upper_ghz
    scan("rough", np.array([probes.height_v(experiment, name, ghz) for ghz in above_ghz]), 1)
    scan("fine", np.round(_rough_v(data, pi + _FINE_RAD, Report()), 6), _TRAIN)

    # What leaks adds up or cancels with the gap between two gates, so several gaps are tried.
    heights_v = _height(data, Report()).value, 0.0
    circuits = [
        probes.pulsed(experiment, name, height_v, duration_ns).compile(
            [*(Rotation(q, pi) for q in excited), *probes.train(name, _TRAIN, gap_ns + ns / 4)],
            *target.qubits,
        )
        for height_v in heights_v
        for excited in (target.qubits[:1], target.qubits)
        for ns in (*STAGGER_NS, 24, 32)
    ]
    data["kept"] = experiment.counts(circuits, _LOSS_SHOTS).reshape(2, 2, -1, 4).sum(axis=2)


def fit(data: Dataset, setup: Setup, target: RoutineTarget, report: Report) -> None:
    path = "gates", target.label
    _rough_v(data, np.array([pi]), report)
    report.adopt((*path, "height_v"), _height(data, report), 6)
    report.adopt((*path, "duration_ns"), Value(data["duration_ns"].item(), 0.0), 1)
    counts = data["kept"]
    for row, (name, outcome) in enumerate((("swap", 0b10), ("leakage", 0b11))):
        totals = counts[:, row].sum(axis=1)
        pulsed, idle = shares = counts[:, row, outcome] / totals
        error = np.sqrt(np.sum(shares * (1 - shares) / totals))
        lost = Value((1 - pulsed / idle) / _TRAIN, error / idle / _TRAIN)
        report.note(name, lost)
        require(lost.value < _WORST_LOSS, f"each gate loses {lost.value:.1%} to {name}")


def acquire_phases(experiment: Experiment, target: RoutineTarget, data: Dataset) -> None:
    """Trains of gates, a rotation's length apart, against trains of pulses with no height."""
    name, gap_ns = target.label, experiment.device.timing.pulse_ns
    tuned = experiment.calibration.gates[name]
    trials = [
        Trial(probes.pulsed(experiment, name, v, tuned.duration_ns), probes.train(name, n, gap_ns))
        for v in (tuned.height_v, 0.0)
        for n in _COUNTS.tolist()
    ]
    data["counts"] = _COUNTS
    lower, upper = probes.by_frequency(experiment, name)
    data[lower] = probes.gains(probes.phases(trials, lower, upper, _SHOTS))
    y, error = (
        np.split(each, 2) for each in probes.phases(trials, upper, lower, _SHOTS, both=True)
    )
    data[upper], data["excited"] = map(probes.gains, map(Data, y, error))


def fit_phases(data: Dataset, setup: Setup, target: RoutineTarget, report: Report) -> None:
    path, counts = ("gates", target.label), data["counts"]
    lower, upper = probes.by_frequency(setup, target.label)
    axes = report.axes("Phase beyond that of the first gate", "Gates", PHASE)

    def each_gate(key: str, name: str) -> Value:
        phases, errors = data.curve(key)
        slope = first = phases[0]
        for index, count in enumerate(counts):
            phases[index] = probes.nearest(phases[index], slope * count)
            slope = phases[index] / count
        weights = counts / errors**2
        slope = weights @ phases / (weights @ counts)
        axes.points(name, counts, phases - first * counts, errors)
        axes.line(name, counts, (slope - first) * counts)
        return Value(wrapped(slope), float(weights @ counts) ** -0.5)

    alone = {qubit: each_gate(qubit, qubit) for qubit in target.qubits}
    for qubit, phase in alone.items():
        report.note(f"{qubit}_phase_rad", phase)
        report.changes[*path, "phases_rad", qubit] = round(phase.value, 4)
    excited = each_gate("excited", f"{upper}, {lower} in |1>")
    miss_rad = wrapped(excited.value - alone[upper].value - pi)
    error = float(np.hypot(excited.error, alone[upper].error))
    report.adopt((*path, "conditional_phase_rad"), Value(pi + miss_rad, error), 4)
    require(
        abs(miss_rad) < _WORST_PHASE_RAD,
        f"the conditional phase is {miss_rad:+.2f} rad off pi; run the routine gate",
    )


def _rough_v(data: Dataset, wanted_rad: Real, report: Report) -> Real:
    """The heights at which one pulse has these conditional phases."""
    heights_v, (y, error) = data["rough_v"], data.curve("rough")
    phases_rad = np.unwrap(np.append(0, data["sign"] * y))[1:]
    report.axes("One pulse", _HEIGHT, _CONDITIONAL).points("measured", heights_v, phases_rad, error)
    require(
        phases_rad[0] < pi < phases_rad.max(),
        f"the conditional phase goes from {phases_rad[0]:.2f} to {phases_rad.max():.2f} rad, and "
        "does not pass pi",
    )
    return np.asarray(np.interp(wanted_rad, np.maximum.accumulate(phases_rad), heights_v))


def _height(data: Dataset, report: Report) -> Value:
    heights_v, (y, error) = data["fine_v"], data.curve("fine")
    excess_rad = np.unwrap(data["sign"] * y - _TRAIN * pi)
    excess_rad += wrapped(excess_rad.mean()) - excess_rad.mean()
    axes = report.axes(f"{_TRAIN} pulses in a row", _HEIGHT, "Beyond pi, for each (rad)")
    guess = heights_v.mean(), np.ptp(_FINE_RAD) / (heights_v[-1] - heights_v[0])
    each = Data(excess_rad / _TRAIN, error / _TRAIN)
    height, _ = axes.fit(
        lambda v, at, slope: line(v - at, 0, slope), heights_v, each, guess, tolerance=0.1
    )
    return Value(round(height.value, 6), height.error)
