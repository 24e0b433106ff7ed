"""Finding a coupler, which has no readout, by how it pushes its qubits as its bias is swept.

It pushes a qubit down from above and up from below, and most where the two cross. Its sweet spot
lies halfway between two crossings, where it is above.
"""

from math import pi, remainder
from typing import NamedTuple

import numpy as np
from scipy.optimize import least_squares

from labserver.chip.calibration.bring_up import solo
from labserver.chip.calibration.bring_up.qubits import probe_v
from labserver.chip.calibration.bring_up.solo import Means
from labserver.chip.calibration.dataset import Dataset
from labserver.chip.calibration.experiment import CompiledCircuit, Experiment
from labserver.chip.calibration.report import Report
from labserver.chip.calibration.setup import Setup
from labserver.chip.calibration.targets import RoutineTarget
from labserver.chip.fitting.values import Value, require
from labserver.chip.planning.lattice import coupler_biased
from labserver.quantum.algebra import Real
from sequences.circuits import RawDrive, Wait

_DETUNINGS_MHZ = np.arange(-200, 201, 12.5)
_PROBE_NS = 40.0
_BIASES = 21
_SHOTS = 400
_FOLLOWED_MHZ = 75
"""How far from its usual place a line is followed. Further off, it may be another line."""
_LINE_ERROR_MHZ = 1.0
_LEAST_PUSH_MHZ = 6.0
_TOP_SPREAD_GHZ = 0.06
_WELL_EXPLAINED, _EXPLAINED = 0.3, 0.75


def acquire(
    experiment: Experiment, target: RoutineTarget, data: Dataset, *, in_turn: bool = False
) -> None:
    """Two qubits of nearly one frequency answer as one, unless they are driven `in_turn`."""
    qubits, limit_v = experiment.members, experiment.device.limits.bias_v
    ready = solo.at_their_tops(experiment, qubits)
    groups = [[qubit] for qubit in qubits] if in_turn else [qubits]

    def probed(group: list[str], mhz: float | None) -> CompiledCircuit:
        drives = (RawDrive(q, probe_v(ready, q, _PROBE_NS), _PROBE_NS, mhz or 0) for q in group)
        return ready.compile([*(() if mhz is None else drives), Wait(solo.MARGIN_NS)], *group)

    circuits = [probed(group, mhz) for mhz in (None, *_DETUNINGS_MHZ.tolist()) for group in groups]
    data["biases_v"] = biases_v = np.round(np.linspace(-limit_v, limit_v, _BIASES), 4)
    data["detunings_mhz"] = _DETUNINGS_MHZ
    data["centres_ghz"] = [ready.tuned.frequency_ghz[qubit] for qubit in qubits]
    rows = [
        solo.means(ready.adjusted({("couplers", target.label, "bias_v"): v}), circuits, _SHOTS)
        for v in biases_v.tolist()
    ]
    for index, qubit in enumerate(qubits):
        data[qubit] = np.swapaxes(rows, 0, 1)[..., index :: len(qubits)]


def fit(data: Dataset, setup: Setup, target: RoutineTarget, report: Report) -> None:
    name, biases_v = target.label, data["biases_v"]
    found = {
        qubit: centre_ghz + _lines_mhz(data, qubit, report) / 1e3
        for qubit, centre_ghz in zip(setup.members, data["centres_ghz"], strict=True)
    }
    seen = {qubit: ghz for qubit, ghz in found.items() if np.isfinite(ghz).sum() > _BIASES / 2}
    require(bool(seen), "neither of its qubits answers the drive")
    shifts_mhz = {qubit: 1e3 * (ghz - np.nanmedian(ghz)) for qubit, ghz in seen.items()}
    axes = report.axes("The qubits against the coupler's bias", "Bias (V)", "Shift (MHz)")
    for qubit, row in shifts_mhz.items():
        axes.points(qubit, biases_v[np.isfinite(row)], row[np.isfinite(row)])
    require(
        (np.abs(list(shifts_mhz.values())) > _LEAST_PUSH_MHZ).sum() >= 2,
        "its bias does not move its qubits; the coupler or its flux line is dead",
    )
    arc = _arc(biases_v, seen, setup, name)
    if arc.unexplained > _WELL_EXPLAINED:
        # Another coupler may sit on one of the two qubits, and blur it.
        singles = (_arc(biases_v, {qubit: ghz}, setup, name) for qubit, ghz in seen.items())
        arc = min(arc, *singles, key=lambda each: each.unexplained)
    for qubit, curve in arc.curves.items():
        axes.line(qubit, np.linspace(biases_v[0], biases_v[-1], len(curve)), curve)
    require(arc.unexplained < _EXPLAINED, "its qubits do not move as a coupler moves them")

    sweet_spot, period, top = arc.values
    sweet_spot = sweet_spot._replace(value=remainder(sweet_spot.value, period.value))
    require(abs(sweet_spot.value) <= biases_v[-1], "its sweet spot lies beyond limits.bias_v")
    report.changes["couplers", name, "survey"] = {}
    report.adopt(("couplers", name, "survey", "sweet_spot_v"), sweet_spot, 5)
    report.adopt(("couplers", name, "survey", "period_v"), period, 5)
    report.adopt(("couplers", name, "spectrum", "max_ghz"), top, 4)
    surveyed = setup.adjusted(report.changes).calibration
    report.changes.update(coupler_biased(name, np.inf, setup.device, surveyed))


class _Arc(NamedTuple):
    values: list[Value]
    """The sweet spot, the period and the top frequency."""
    unexplained: float
    """Its misfit, as a share of that of a coupler which does nothing."""
    curves: dict[str, Real]


def _arc(biases_v: Real, lines_ghz: dict[str, Real], setup: Setup, name: str) -> _Arc:
    """A search over a grid of sweet spots and periods, and a fit that tolerates stray points."""
    known, stacked_ghz = setup.calibration.couplers[name], np.array(list(lines_ghz.values()))
    usual_ghz = np.nanmedian(stacked_ghz, axis=1, keepdims=True)
    shifts_mhz = np.nan_to_num(1e3 * (stacked_ghz - usual_ghz))
    # Large pushes are trusted less: another coupler may have a share in the qubit.
    weights = np.isfinite(stacked_ghz) / (_LINE_ERROR_MHZ + 0.25 * np.abs(shifts_mhz)) ** 2
    alpha_ghz, top_ghz = setup.device.couplers[name].anharmonicity_mhz / 1e3, known.spectrum.max_ghz

    def pushes_mhz(at_v: Real, sweet_spot_v: Real, period_v: Real, max_ghz: float) -> Real:
        flux = (at_v - sweet_spot_v) / period_v
        coupler_ghz = (max_ghz + alpha_ghz) * np.sqrt(np.abs(np.cos(pi * flux))) - alpha_ghz
        gap_mhz = 1e3 * (coupler_ghz - usual_ghz)
        apart_mhz = np.copysign(np.hypot(gap_mhz, 2 * known.coupling_mhz), gap_mhz)
        return np.asarray((gap_mhz - apart_mhz) / 2)

    def misses(pushes: Real) -> Real:
        left, trusted = shifts_mhz - pushes, weights / (1 + (pushes / 10) ** 2)
        offsets = (left * trusted).sum(axis=-1, keepdims=True) / trusted.sum(axis=-1, keepdims=True)
        missed = (left - offsets) * np.sqrt(weights)
        return np.asarray(np.sign(missed) * np.sqrt(np.log1p(missed**2)))

    def residuals(values: Real) -> Real:
        prior = (values[2] - top_ghz) / _TOP_SPREAD_GHZ
        return np.append(misses(pushes_mhz(biases_v, *values)), prior)

    periods_v = biases_v[-1] * np.geomspace(1, 4, 100)[:, None, None, None]
    spots_v = periods_v * np.linspace(-0.5, 0.5, 160, endpoint=False)[:, None, None]
    costs = np.sum(misses(pushes_mhz(biases_v, spots_v, periods_v, top_ghz)) ** 2, axis=(-2, -1))
    row, column = np.unravel_index(costs.argmin(), costs.shape)
    start = spots_v[row, column].item(), periods_v[row].item(), top_ghz
    bounds = [-np.inf, 0.9 * periods_v.min(), 0], [np.inf, 1.1 * periods_v.max(), np.inf]
    best = least_squares(residuals, start, x_scale=0.05, bounds=bounds)
    errors = np.linalg.norm(np.linalg.pinv(np.asarray(best.jac)), axis=1)
    curves = pushes_mhz(np.linspace(biases_v[0], biases_v[-1], 400), *best.x)
    return _Arc(
        list(map(Value, best.x.tolist(), errors.tolist())),
        float(2 * best.cost / np.sum(misses(0 * shifts_mhz) ** 2)),
        dict(zip(lines_ghz, curves - np.median(curves, axis=1, keepdims=True), strict=True)),
    )


def _lines_mhz(data: Dataset, qubit: str, report: Report) -> Real:
    """The centre of a qubit's line at each bias, or NaN where there is none."""
    detunings_mhz, (volts, errors_v) = data["detunings_mhz"], Means.stored(data, qubit)
    moves = volts[:, 1:] - np.median(volts.real, axis=1)[:, None]
    moves -= 1j * np.median(volts.imag, axis=1)[:, None]
    typical = moves.mean(axis=0)
    usual = np.abs(typical).argmax()
    signal = (moves * np.exp(-1j * np.angle(typical[usual]))).real
    report.heat_map(
        f"Spectroscopy of {qubit} against the coupler's bias",
        ("Detuning (MHz)", detunings_mhz),
        ("Bias (V)", data["biases_v"]),
        (solo.SIGNAL, 1e3 * signal),
    )
    is_followed = np.abs(detunings_mhz - detunings_mhz[usual]) <= _FOLLOWED_MHZ
    least = max(6 * np.median(errors_v), 0.3 * np.median(signal[:, usual]))
    lines_mhz = np.full(len(signal), np.nan)
    for index, row in enumerate(signal):
        peak = int((row * is_followed).argmax())
        around = row[max(peak - 1, 0) : peak + 2]
        if len(around) == 3 and row[peak] >= max(least, around.max()):
            # The line is Gaussian, so its logarithm is a parabola.
            before, top, after = np.log(np.maximum(around, 0.05 * row[peak]))
            offset = (before - after) / (2 * (before - 2 * top + after))
            lines_mhz[index] = detunings_mhz[peak] + offset * np.diff(detunings_mhz)[0]
    return lines_mhz
