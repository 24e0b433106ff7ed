"""Finding a qubit by spectroscopy: at its sweet spot, its second level, and against the flux."""

from math import pi, sqrt

import numpy as np

from labserver.chip.calibration.bring_up import solo
from labserver.chip.calibration.bring_up.solo import Means
from labserver.chip.calibration.dataset import Dataset
from labserver.chip.calibration.experiment import Experiment
from labserver.chip.calibration.report import Report
from labserver.chip.calibration.setup import Setup
from labserver.chip.calibration.targets import RoutineTarget
from labserver.chip.fitting.arc import arc, ridge
from labserver.chip.fitting.curves import oscillation
from labserver.chip.fitting.values import PoorFitError, Value, require
from labserver.chip.planning.chip import lowest_ghz
from labserver.quantum.algebra import Real
from sequences.circuits import Operation, RawDrive, Rotation

_WIDE_MHZ = np.arange(-200, 201, 8.0)
_NARROW_MHZ = np.arange(-16, 17, 2.0)
_SECOND_LEVEL_MHZ = np.arange(-48, 49, 4.0)
_ARC_MHZ = np.arange(-96, 97, 8.0)
_PROBE_NS = 40.0
"""The length of a probe pulse. The line that it shows is about 30 MHz wide."""
_PROBE_TURN = 0.6
"""The probe as a share of a pi pulse: strong enough to see, too weak for the two-photon line."""
_NEAR_DROPS_GHZ = 0.0, 0.06, 0.2
_FAR_DROPS_GHZ = 0.45, 0.8, 1.15
"""Those within the working range are measured, and then the bottom of that range."""
_SLOPE_DROP_GHZ = 0.4
_PULSED_QUANTA = 0.015
_SHOTS = 300
_DETUNING = "Detuning (MHz)"


def acquire_line(experiment: Experiment, target: RoutineTarget, data: Dataset) -> None:
    qubit, top = target.qubit, solo.at_their_tops(experiment, target.qubits)
    _scan(top, qubit, data, "wide", _WIDE_MHZ, _PROBE_NS)
    rough_mhz = _line_mhz(data, "wide", Report()).value
    _scan(top, qubit, data, "narrow", rough_mhz + _NARROW_MHZ, 4 * _PROBE_NS)
    found_mhz, pulse_ns = _line_mhz(data, "narrow", Report()).value, top.device.timing.pulse_ns
    data["amplitudes_v"] = amplitudes_v = np.linspace(0, top.device.limits.drive_v, 17)[1:]
    pulses = [[RawDrive(qubit, volts, pulse_ns, found_mhz)] for volts in amplitudes_v.tolist()]
    data["rabi"] = solo.responses(top, qubit, pulses, _SHOTS)


def fit_line(data: Dataset, setup: Setup, target: RoutineTarget, report: Report) -> None:
    qubit = target.qubit
    _line_mhz(data, "wide", report)
    detuning = _line_mhz(data, "narrow", report)
    expected_ghz = solo.at_their_tops(setup, [qubit]).tuned.frequency_ghz[qubit]
    top = Value(expected_ghz + detuning.value / 1e3, detuning.error / 1e3)
    if setup.device.qubits[qubit].has_flux_line:
        report.adopt(("qubits", qubit, "spectrum", "max_ghz"), top, 6)
        # The resonator stays where it was seen, so another distance from it means another coupling.
        survey = solo.survey_of(setup, qubit)
        dressed_ghz = float(survey.resonator_ghz(expected_ghz))
        push_ghz = dressed_ghz - survey.bare_resonator_ghz
        coupling_mhz = round(1e3 * sqrt(abs(push_ghz * (dressed_ghz - top.value))), 2)
        report.changes["qubits", qubit, "survey", "resonator_coupling_mhz"] = coupling_mhz
    else:
        report.note("frequency_ghz", top)
        report.changes["working_points", setup.point, "frequency_ghz", qubit] = round(top.value, 6)

    axes, swing = report.axes("Rabi", "Amplitude (V)", solo.SIGNAL), Means.stored(data, "rabi")
    per_v, error = axes.model(oscillation, data["amplitudes_v"], swing.moved_mv, is_even=True)[
        "frequency"
    ]
    pi_v, limit_v = 0.5 / per_v, setup.device.limits.drive_v
    require(
        pi_v < limit_v,
        f"a pi pulse needs {pi_v:.3f} V, and the line carries {limit_v:g} V; lengthen pulse_ns",
    )
    report.note("pi_amplitude_v", Value(pi_v, pi_v * error / per_v))
    for name, point in setup.device.working_points.items():
        if qubit in point:
            report.changes["working_points", name, "pi_amplitude_v", qubit] = round(pi_v, 5)


def acquire_anharmonicity(experiment: Experiment, target: RoutineTarget, data: Dataset) -> None:
    """Probe between two pi pulses. What the probe lifts to |2>, the second cannot bring back."""
    qubit, top = target.qubit, solo.at_their_tops(experiment, target.qubits)
    data["line_mhz"] = detunings_mhz = (
        _SECOND_LEVEL_MHZ - top.device.qubits[qubit].anharmonicity_mhz
    )
    flip, length_ns = Rotation(qubit, pi), 2 * _PROBE_NS
    amplitude_v = probe_v(top, qubit, length_ns) / sqrt(2)
    circuits: list[list[Operation]] = [
        [flip, RawDrive(qubit, amplitude_v, length_ns, mhz), flip] for mhz in detunings_mhz.tolist()
    ]
    data["line"] = solo.responses(top, qubit, circuits, 2 * _SHOTS)


def fit_anharmonicity(data: Dataset, setup: Setup, target: RoutineTarget, report: Report) -> None:
    detuning = _line_mhz(data, "line", report, "From |1> to |2>")
    found = Value(-detuning.value, detuning.error)
    report.adopt(("qubits", target.qubit, "anharmonicity_mhz"), found, 1)


def acquire_arc(experiment: Experiment, target: RoutineTarget, data: Dataset) -> None:
    """Follow the frequency down from the sweet spot, so that each point predicts the next."""
    qubit, rows = target.qubit, list[tuple[float, float, Means]]()

    def look(alone: Experiment, bias_v: float) -> None:
        if abs(bias_v) <= alone.device.limits.bias_v:
            moved = alone.adjusted({("qubits", qubit, "bias_v"): round(bias_v, 4)})
            found = _responses(moved, qubit, _ARC_MHZ, _PROBE_NS)
            rows.append((round(bias_v, 4), alone.tuned.frequency_ghz[qubit], found))
            data["biases_v"] = [bias_v for bias_v, _, _ in rows]
            data["drives_ghz"] = [ghz + _ARC_MHZ / 1e3 for _, ghz, _ in rows]
            data["map"] = np.swapaxes([found for _, _, found in rows], 0, 1)

    sweet_spot_v = solo.survey_of(experiment, qubit).sweet_spot_v
    for drop_ghz in _NEAR_DROPS_GHZ:
        alone = solo.below_top(experiment, qubit, drop_ghz)
        bias_v = alone.calibration.qubits[qubit].bias_v
        look(alone, bias_v)
        if drop_ghz:
            look(alone, 2 * sweet_spot_v - bias_v)
    known, found = experiment, experiment.calibration.qubits[qubit]
    range_ghz = found.arc.max_ghz - lowest_ghz(found)
    for drop_ghz in [*(drop for drop in _FAR_DROPS_GHZ if drop < range_ghz), range_ghz]:
        if len(rows) >= 2 * len(_NEAR_DROPS_GHZ) - 1:
            _arc(data, experiment, qubit, report := Report())
            known = experiment.adjusted(report.changes)
        alone = solo.below_top(known, qubit, drop_ghz)
        look(alone, alone.calibration.qubits[qubit].bias_v)

    _arc(data, experiment, qubit, report := Report())
    sloped = solo.below_top(experiment.adjusted(report.changes), qubit, _SLOPE_DROP_GHZ)
    data["level_v"] = level_v = _PULSED_QUANTA * sloped.calibration.qubits[qubit].arc.period_v
    for name, sign in (("up", 1), ("down", -1)):
        pulsed = sloped.adjusted(
            {("working_points", sloped.point, "flux_v", qubit): sign * level_v}
        )
        _scan(pulsed, qubit, data, name, _WIDE_MHZ, _PROBE_NS)


def fit_arc(data: Dataset, setup: Setup, target: RoutineTarget, report: Report) -> None:
    qubit, path = target.qubit, ("qubits", target.qubit)
    _arc(data, setup, qubit, report)
    setup = setup.adjusted(report.changes)
    known, alpha_mhz = setup.calibration.qubits[qubit], setup.device.qubits[qubit].anharmonicity_mhz
    up, down = (
        _line_mhz(data, name, report, f"With a flux pulse {name}") for name in ("up", "down")
    )
    require(abs(up.value - down.value) > 10, "flux pulses do not move the qubit; check their cable")
    sloped_ghz = known.arc.max_ghz - _SLOPE_DROP_GHZ
    plus, minus = (known.arc.flux_quanta(sloped_ghz + v.value / 1e3, alpha_mhz) for v in (up, down))
    period_v = 2 * data["level_v"].item() / abs(plus - minus)
    spread = float(np.hypot(up.error, down.error) / abs(up.value - down.value))
    report.note("pulse_period_v", Value(period_v, spread * period_v))
    report.changes[*path, "spectrum", "period_v"] = round(period_v, 5)
    # A bias of the sweet spot's own sign leads back up to it.
    is_alike = (up.value > down.value) == (solo.survey_of(setup, qubit).sweet_spot_v >= 0)
    report.changes[*path, "survey", "polarity"] = 1 if is_alike else -1


def _arc(data: Dataset, setup: Setup, qubit: str, report: Report) -> None:
    biases_v, drives_ghz, signal = data["biases_v"], data["drives_ghz"], Means.stored(data, "map")
    order, moved_mv = np.argsort(biases_v), signal.moved_mv.y
    detunings_mhz = 1e3 * (drives_ghz[0] - drives_ghz[0].mean())
    report.heat_map(
        "Spectroscopy against the bias",
        ("From the expected frequency (MHz)", detunings_mhz),
        ("Bias (V)", biases_v[order]),
        (solo.SIGNAL, moved_mv[order]),
    )
    axes = report.axes("The qubit against the bias", "Bias (V)", "Frequency (GHz)")
    alpha_ghz = setup.device.qubits[qubit].anharmonicity_mhz / 1e3
    found = axes.model(arc, *ridge(biases_v, drives_ghz, moved_mv), anharmonicity=alpha_ghz)
    report.adopt(("qubits", qubit, "spectrum", "max_ghz"), found["top"], 6)
    report.adopt(("qubits", qubit, "survey", "sweet_spot_v"), found["sweet_spot"], 5)
    report.adopt(("qubits", qubit, "survey", "period_v"), found["period"], 5)


def _scan(
    experiment: Experiment,
    qubit: str,
    data: Dataset,
    name: str,
    detunings_mhz: Real,
    length_ns: float,
) -> None:
    data[f"{name}_mhz"] = detunings_mhz
    data[name] = _responses(experiment, qubit, detunings_mhz, length_ns)


def _responses(experiment: Experiment, qubit: str, detunings_mhz: Real, length_ns: float) -> Means:
    amplitude_v = probe_v(experiment, qubit, length_ns)
    probes = [[RawDrive(qubit, amplitude_v, length_ns, mhz)] for mhz in detunings_mhz.tolist()]
    return solo.responses(experiment, qubit, probes, _SHOTS)


def probe_v(setup: Setup, qubit: str, length_ns: float) -> float:
    area = _PROBE_TURN * setup.tuned.pi_amplitude_v[qubit] * setup.device.timing.pulse_ns
    return min(area / length_ns, setup.device.limits.drive_v)


def _line_mhz(data: Dataset, name: str, report: Report, title: str = "Spectroscopy") -> Value:
    """The centre of the strongest line. A Gaussian pulse makes it Gaussian."""
    detunings_mhz, moved = data[f"{name}_mhz"], Means.stored(data, name).moved_mv
    axes, floor = report.axes(title, _DETUNING, solo.SIGNAL), float(np.median(moved.y))
    height = moved.y.max() - floor
    if height < 7 * np.median(moved.error):
        axes.points("measured", detunings_mhz, *moved)
        span = f"{detunings_mhz[0]:+.0f} to {detunings_mhz[-1]:+.0f} MHz"
        raise PoorFitError(f"nothing answers the drive, from {span} of where the qubit should be")

    def gaussian(x: Real, centre: float, width: float, height: float, floor: float) -> Real:
        return np.asarray(floor + height * np.exp(-(((x - centre) / width) ** 2) / 2))

    guess = detunings_mhz[moved.y.argmax()], 2 * np.diff(detunings_mhz)[0], height, floor
    centre, *_ = axes.fit(gaussian, detunings_mhz, moved, guess, tolerance=0.1)
    require(detunings_mhz[0] < centre.value < detunings_mhz[-1], "the line lies outside the scan")
    return centre
