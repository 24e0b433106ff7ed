"""A pair at rest: the bias of its coupler at which ZZ vanishes, what is left, and frequencies."""

from math import tau

import numpy as np
from numpy.polynomial import Polynomial

from labserver.chip.calibration.dataset import Dataset
from labserver.chip.calibration.experiment import Experiment
from labserver.chip.calibration.frequency import ramsey_axes, ramsey_frequency_ghz
from labserver.chip.calibration.ramsey import conditional_ramsey
from labserver.chip.calibration.report import Report
from labserver.chip.calibration.setup import Setup
from labserver.chip.calibration.targets import RoutineTarget
from labserver.chip.fitting.values import Value, require, wrapped
from labserver.chip.planning.lattice import coupler_biased
from labserver.chip.planning.pair import Pair
from labserver.quantum.algebra import Real
from sequences.circuits import Wait
from sequences.grid import snapped

_OFFSETS_GHZ = np.array([-0.26, -0.13, 0, 0.13, 0.26])
_FURTHEST_GHZ = 0.5
_CHECKS = 2
_SHORT_NS, _LONGEST_NS = 500.0, 6000.0
"""The short wait tells ZZ apart within 1 MHz either way."""
_SHOTS = 3000
_QUIET_KHZ = 10.0
_ZZ = "ZZ (kHz)"


def acquire_bias(experiment: Experiment, target: RoutineTarget, data: Dataset) -> None:
    """Scan about the present bias, then measure again at the best one."""
    name, pair = target.label, Pair.of(target.label, experiment.device, experiment.calibration)
    require(bool(experiment.calibration.couplers[name].survey), "run coupler_flux first")
    tried_ghz, found = list[float](), list[Value]()

    def look(ghz: float) -> None:
        moved = experiment.adjusted(
            coupler_biased(name, ghz, experiment.device, experiment.calibration)
        )
        moved.bench.adopt(moved.calibration)
        found.append(_zz_khz(moved, target))
        tried_ghz.append(ghz)
        data["coupler_ghz"], data["zz_khz"] = tried_ghz, found

    for ghz in min(pair.idle_ghz, pair.top_ghz - _OFFSETS_GHZ[-1]) + _OFFSETS_GHZ:
        look(float(ghz))
    for _ in range(_CHECKS):
        look(_quietest(data, pair, Report())[0].value)


def fit_bias(data: Dataset, setup: Setup, target: RoutineTarget, report: Report) -> None:
    name = target.label
    idle, left_khz = _quietest(data, Pair.of(name, setup.device, setup.calibration), report)
    report.note("coupler_ghz", idle)
    report.changes.update(coupler_biased(name, idle.value, setup.device, setup.calibration))
    if abs(left_khz) > _QUIET_KHZ:
        report.warn(f"no bias cancels ZZ; the best leaves {left_khz:.0f} kHz")


def acquire_zz(experiment: Experiment, target: RoutineTarget, data: Dataset) -> None:
    data["zz_khz"] = [_zz_khz(experiment, target) for _ in range(_CHECKS)]


def fit_zz(data: Dataset, setup: Setup, target: RoutineTarget, report: Report) -> None:
    found_khz, errors_khz = data["zz_khz"].T
    axes = report.axes("ZZ at rest", "Measurement", _ZZ)
    axes.points("measured", np.arange(len(found_khz)) + 1, found_khz, errors_khz)
    zz = Value(found_khz.mean() / 1e3, float(np.linalg.norm(errors_khz)) / len(found_khz) / 1e3)
    report.note("zz_mhz", zz)
    pair = "-".join(target.qubits)
    report.changes["working_points", target.point, "zz_mhz", pair] = round(zz.value, 4)


def fit_frequency(data: Dataset, setup: Setup, target: RoutineTarget, report: Report) -> None:
    """The qubit stays where its bias holds it, and its frame follows."""
    qubit, axes = target.qubit, ramsey_axes(report, "Ramsey")
    found = ramsey_frequency_ghz(data, "ramsey", setup, qubit, axes, qubit)
    report.note(f"{qubit}_ghz", found)
    report.changes["working_points", target.point, "frequency_ghz", qubit] = round(found.value, 6)


def _zz_khz(experiment: Experiment, target: RoutineTarget) -> Value:
    """Ramsey on the qubit with the longer T2, with the other in |0> and in |1>."""
    t2_us = {qubit: experiment.calibration.qubits[qubit].t2_us for qubit in target.qubits}
    other, clock = sorted(t2_us, key=t2_us.__getitem__)
    long_ns = snapped(float(np.clip(500 * t2_us[clock], 2 * _SHORT_NS, _LONGEST_NS)))
    low, high = (
        each.phases
        for each in conditional_ramsey(
            experiment, clock, other, [[Wait(_SHORT_NS)], [Wait(long_ns)]], _SHOTS
        )
    )
    # The qubit is in superposition for about the length of one pulse besides.
    short_ns, long_ns = (ns + experiment.device.timing.pulse_ns for ns in (_SHORT_NS, long_ns))
    short_rad, long_rad = high.y - low.y
    expected_rad = wrapped(short_rad) * long_ns / short_ns
    khz_per_rad = 1e6 / (tau * long_ns)
    gained_rad = expected_rad + wrapped(long_rad - expected_rad)
    return Value(-khz_per_rad * gained_rad, khz_per_rad * np.hypot(low.error, high.error)[1])


def _quietest(data: Dataset, pair: Pair, report: Report) -> tuple[Value, float]:
    """The coupler's best frequency, and ZZ there.

    ZZ is a parabola in the qubits' net coupling, which is linear in 1 / detuning. Of its two zeros,
    the upper is nearer to where that coupling vanishes too.
    """
    tried_ghz, (zz_khz, errors_khz) = data["coupler_ghz"], data["zz_khz"].T
    axes = report.axes("ZZ against the coupler", "Coupler (GHz)", _ZZ)
    axes.points("measured", tried_ghz, zz_khz, errors_khz)

    def nearness(ghz: Real) -> Real:
        return 1 / (ghz - np.mean(pair.qubits_ghz))

    # The parabola is only an approximation, so the points near zero count most.
    weights = 1 / np.hypot(errors_khz, 0.05 * zz_khz)
    parabola = Polynomial.fit(nearness(tried_ghz), zz_khz, 2, w=weights)
    ends_ghz = pair.idle_ghz - _FURTHEST_GHZ, min(pair.idle_ghz + _FURTHEST_GHZ, pair.top_ghz)
    fine_ghz = np.linspace(*ends_ghz, 1000)
    curve_khz = parabola(nearness(fine_ghz))
    axes.line("measured", fine_ghz[::20], curve_khz[::20])
    zeros = np.flatnonzero(curve_khz[1:] * curve_khz[:-1] < 0)
    best = int(zeros[-1] if len(zeros) else np.abs(curve_khz).argmin())
    slope = max(abs(np.gradient(curve_khz, fine_ghz)[best]), errors_khz.mean() / _FURTHEST_GHZ)
    error_ghz = errors_khz.mean() / np.sqrt(_CHECKS + 1) / slope
    return Value(float(fine_ghz[best]), float(error_ghz)), float(curve_khz[best])
