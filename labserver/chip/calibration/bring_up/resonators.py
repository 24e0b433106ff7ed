"""Finding a qubit's resonator. It is the one that moves with the qubit's bias."""

from math import remainder

import numpy as np

from labserver.chip.calibration.bring_up import solo
from labserver.chip.calibration.bring_up.solo import Means
from labserver.chip.calibration.dataset import Dataset
from labserver.chip.calibration.experiment import Experiment
from labserver.chip.calibration.report import Report
from labserver.chip.calibration.setup import Setup
from labserver.chip.calibration.targets import RoutineTarget
from labserver.chip.fitting.lamb_shift import resonator_arc
from labserver.chip.fitting.resonator import resonator
from labserver.chip.fitting.values import Value, require
from labserver.chip.planning.levels import out_of_the_way
from labserver.quantum.algebra import Real
from sequences.calibration import Path

_SEARCH_GHZ = np.arange(-0.026, 0.0181, 0.0008)
"""Where to look if the qubit is below its resonator: it pushes less once off its sweet spot."""
_SEARCH_BELOW_GHZ = np.arange(-0.034, 0.0501, 0.0015)
"""Where to look if the qubit is above: it pushes the resonator down, and up once past it."""
_DIP_GHZ = 0.002
_BIASES = 17
WEAK_V = 0.04
_LINE_GHZ = np.linspace(-0.003, 0.003, 31)
_RING_UP_NS = 1920.0
"""How long a tone plays before its record begins, so that the resonator has settled."""
_POWERS = 9
_SHOTS = 120
_TONE = "Tone (GHz)"


def acquire_flux(experiment: Experiment, target: RoutineTarget, data: Dataset) -> None:
    qubit, limit_v = target.qubit, experiment.device.limits.bias_v
    known = experiment.calibration.qubits[qubit]
    expected_ghz = known.readout.frequency_ghz
    if known.survey:
        expected_ghz = float(known.survey.resonator_ghz(known.arc.max_ghz))
    search_ghz = _SEARCH_BELOW_GHZ if solo.is_above_resonator(experiment, qubit) else _SEARCH_GHZ
    data["tones_ghz"] = tones_ghz = np.round(expected_ghz + search_ghz, 6)
    data["biases_v"] = biases_v = np.round(np.linspace(-limit_v, limit_v, _BIASES), 4)
    alone = solo.aside(experiment, qubit)
    circuits = [tuned(alone, qubit, tone_ghz, WEAK_V).compile((), qubit) for tone_ghz in tones_ghz]
    rows = [
        solo.means(alone.adjusted({("qubits", qubit, "bias_v"): bias_v}), circuits, _SHOTS)
        for bias_v in biases_v.tolist()
    ]
    data["map"] = np.swapaxes(rows, 0, 1)


def fit_flux(data: Dataset, setup: Setup, target: RoutineTarget, report: Report) -> None:
    qubit, tones_ghz, biases_v = target.qubit, data["tones_ghz"], data["biases_v"]
    volts, errors_v = Means.stored(data, "map")
    report.heat_map(
        "Transmission",
        (_TONE, tones_ghz),
        ("Bias (V)", biases_v),
        (solo.SIGNAL, 1e3 * np.abs(volts)),
    )
    # What is there at nearly every bias is the line, and the other qubits' resonators.
    depths_v = np.quantile(np.abs(volts), 0.9, axis=0) - np.abs(volts)
    shows = depths_v.max(axis=1) > 8 * np.median(errors_v)
    require(shows.any(), "no resonator near its designed frequency follows the bias")
    dips_ghz = np.array(
        [_centre(tones_ghz, row, solo.width_scale(setup, qubit)) for row in depths_v[shows]]
    )
    axes = report.axes("The resonator against the bias", "Bias (V)", "Frequency (GHz)")
    axes.points("measured", biases_v[shows], dips_ghz)
    known, alpha_mhz = setup.calibration.qubits[qubit], setup.device.qubits[qubit].anharmonicity_mhz
    found = resonator_arc(biases_v[shows], dips_ghz, known.arc.max_ghz, alpha_mhz / 1e3)
    axes.show(found, biases_v)

    period, (sweet_spot_v, error_v) = found["period"], found["sweet_spot"]
    sweet_spot = Value(remainder(sweet_spot_v, period.value), error_v)
    limit_v = setup.device.limits.bias_v
    require(
        abs(sweet_spot.value) <= limit_v,
        f"the sweet spot is at {sweet_spot.value:.2f} V, beyond limits.bias_v of {limit_v:g} V",
    )
    path, coupling = ("qubits", qubit, "survey"), found["coupling"]
    report.changes[path] = {}
    report.adopt((*path, "sweet_spot_v"), sweet_spot, 5)
    report.adopt((*path, "period_v"), period, 5)
    report.adopt((*path, "bare_resonator_ghz"), found["bare"], 6)
    coupling_mhz = Value(1e3 * abs(coupling.value), 1e3 * coupling.error)
    report.adopt((*path, "resonator_coupling_mhz"), coupling_mhz, 2)
    report.changes["qubits", qubit, "readout", "amplitude_v"] = WEAK_V
    report.changes["qubits", qubit, "unusable"] = None
    report.changes.update(
        out_of_the_way(qubit, setup.device, setup.adjusted(report.changes).calibration)
    )


def acquire_line(experiment: Experiment, target: RoutineTarget, data: Dataset) -> None:
    """Sweep a tone at the sweet spot, and again with the resonator moved away."""
    qubit, timing = target.qubit, experiment.device.timing
    top = solo.below_top(experiment, qubit)
    data["tones_ghz"] = tones_ghz = np.round(
        _tone_ghz(top, qubit) + solo.width_scale(top, qubit) * _LINE_GHZ, 6
    )
    late_ns = experiment.calibration.readout_delay_ns + _RING_UP_NS
    slow = top.timed(readout_ns=timing.readout_ns + _RING_UP_NS)
    slow = slow.adjusted({("readout_delay_ns",): round(late_ns, 1)})
    circuits = [tuned(slow, qubit, ghz, WEAK_V / 2).compile((), qubit) for ghz in tones_ghz]
    data["line"] = solo.means(top, circuits, 4 * _SHOTS)
    away = solo.aside(experiment)
    if solo.is_above_resonator(top, qubit):
        # A qubit at the very frequency of its resonator splits it, far to either side.
        away = solo.placed(experiment, {qubit: solo.survey_of(top, qubit).bare_resonator_ghz})
    data["background"] = solo.means(away, circuits, 4 * _SHOTS)


def fit_line(data: Dataset, setup: Setup, target: RoutineTarget, report: Report) -> None:
    tones_ghz, line = data["tones_ghz"], Means.stored(data, "line")
    background = Means.stored(data, "background")
    passed, errors = (
        line.volts / background.volts,
        np.hypot(line.error_v, background.error_v) / np.abs(background.volts),
    )
    axes = report.axes("The resonator, at the sweet spot", _TONE, "Transmission")
    axes.points("measured", tones_ghz, np.abs(passed), errors)
    found = resonator(tones_ghz, passed, errors)
    axes.show(found, tones_ghz)
    report.note("resonator_ghz", found["frequency"])
    report.note("loaded_q", found["loaded_q"])
    report.note("coupling_q", found["coupling_q"])
    width_mhz = 1e3 * found["frequency"].value / found["loaded_q"].value
    report.changes["qubits", target.qubit, "readout", "width_mhz"] = round(width_mhz, 3)


def acquire_punch_out(experiment: Experiment, target: RoutineTarget, data: Dataset) -> None:
    """A strong tone frees the resonator from its qubit, which shows that there is one."""
    qubit, top = target.qubit, solo.below_top(experiment, target.qubit)
    dressed_ghz, bare_ghz = _tone_ghz(top, qubit), solo.survey_of(top, qubit).bare_resonator_ghz
    low_ghz, high_ghz = sorted((bare_ghz, dressed_ghz))
    beyond_ghz = _LINE_GHZ[-1] * solo.width_scale(top, qubit)
    data["tones_ghz"] = tones_ghz = np.round(
        np.linspace(low_ghz - beyond_ghz, high_ghz + beyond_ghz, 25), 6
    )
    loudest_v = 0.95 * experiment.device.limits.readout_v
    data["amplitudes_v"] = amplitudes_v = np.geomspace(WEAK_V / 2, loudest_v, _POWERS)
    rows = []
    for amplitude_v in amplitudes_v.tolist():
        tones = [tuned(top, qubit, ghz, amplitude_v) for ghz in (dressed_ghz, *tones_ghz)]
        rows.append(solo.means(top, [each.compile((), qubit) for each in tones], 2 * _SHOTS))
    data["map"] = np.swapaxes(rows, 0, 1)


def fit_punch_out(data: Dataset, setup: Setup, target: RoutineTarget, report: Report) -> None:
    tones_ghz, amplitudes_v = data["tones_ghz"], data["amplitudes_v"]
    passed = np.abs(Means.stored(data, "map").volts) / amplitudes_v[:, None]
    passed /= np.quantile(passed, 0.9)
    report.heat_map(
        "Transmission against power",
        (_TONE, tones_ghz),
        ("Amplitude (dBV)", 20 * np.log10(amplitudes_v)),
        ("Transmission", passed[:, 1:]),
    )
    at_dressed = passed[:, 0]
    report.axes("At the resonator's low-power frequency", "Amplitude (V)", "Transmission").points(
        "measured", amplitudes_v, at_dressed
    )
    weak, strong = at_dressed[:2].mean(), at_dressed[-1]
    punch_out = Value(float(amplitudes_v[-1]), 0.0)
    if strong - weak > 0.08:
        # Where a third of the dip has gone; a neighbour's resonator may hold the rest down.
        gone = np.maximum.accumulate((at_dressed - weak) / (strong - weak))
        found_v = float(np.exp(np.interp(1 / 3, gone, np.log(amplitudes_v))))
        punch_out = Value(found_v, found_v * np.log(amplitudes_v[1] / amplitudes_v[0]) / 3)
    else:
        report.warn(f"no tone up to {punch_out.value:.2f} V moves the resonator")
    report.adopt(("qubits", target.qubit, "survey", "punch_out_v"), punch_out, 4)


def tuned(experiment: Experiment, qubit: str, tone_ghz: float, amplitude_v: float) -> Experiment:
    path = "qubits", qubit, "readout"
    tone: dict[Path, float] = {
        (*path, "frequency_ghz"): tone_ghz,
        (*path, "amplitude_v"): amplitude_v,
    }
    return experiment.adjusted(tone)


def _tone_ghz(setup: Setup, qubit: str) -> float:
    return setup.calibration.qubits[qubit].readout.frequency_ghz


def _centre(tones_ghz: Real, depths: Real, width_scale: float) -> float:
    """The middle of the deepest dip's upper half."""
    near = np.abs(tones_ghz - tones_ghz[depths.argmax()]) < _DIP_GHZ * width_scale
    return float(np.average(tones_ghz, weights=near * np.maximum(depths - depths.max() / 3, 0)))
