"""Each flux line: the qubit's frequency against its level, and its response to a step."""

from collections.abc import Callable

import numpy as np

from labserver.chip.calibration.dataset import Dataset
from labserver.chip.calibration.experiment import Experiment
from labserver.chip.calibration.ramsey import PHASE, detuning_ghz, ramsey
from labserver.chip.calibration.report import Axes, Report
from labserver.chip.calibration.setup import USABLE_FLUX, Setup
from labserver.chip.calibration.targets import RoutineTarget
from labserver.chip.fitting.settling import beyond_square, step_response
from labserver.chip.fitting.values import Data, PoorFitError, Value, require
from labserver.quantum.algebra import Real
from sequences.calibration import Spectrum
from sequences.circuits import FluxStep, Operation, Wait

_SETTLED_NS = 200.0
_LENGTHENINGS_NS = np.array([0, 1.2, 4.8, 19.2, 76.8])
_LEVELS = 7
_FEWEST_LEVELS = 5
_LEAST_RANGE_GHZ = 0.5
_CLEARANCE_GHZ = 0.12
_CROWDED_GHZ = 0.03
"""A level that turns out to be this near a neighbour is left out of the fit."""
_MOST_SWING_GHZ = 0.8
"""The largest step, times its change of slope, at which the phases can still be unwrapped."""
_ABOVE_PARKING_GHZ = 0.3
_DURATIONS_NS = np.array([4, 8, 12, 18, 24, 32, 42, 54, 70, 90, 120, 160, 200, 260.0])
_SPECTRUM_SHOTS = 500
_STEP_SHOTS = 4000


def acquire_spectrum(experiment: Experiment, target: RoutineTarget, data: Dataset) -> None:
    """The phase gained by lengthening a step that has settled gives the frequency at its level."""
    qubit, alone = target.qubit, experiment.only(target.qubit)
    idle_v, clear_v = alone.tuned.flux_v[qubit], _clear_levels_v(alone, qubit)
    levels_v = clear_v[
        np.linspace(0, len(clear_v) - 1, _LEVELS + 2 * alone.device.planned).astype(int)
    ]
    data["levels_v"], data["lengthenings_ns"] = levels_v, _LENGTHENINGS_NS
    for index, level_v in enumerate(levels_v.tolist()):
        steps = [[FluxStep(qubit, level_v - idle_v, _SETTLED_NS + t)] for t in _LENGTHENINGS_NS]
        data[f"level {index}"] = ramsey(alone, qubit, steps, _SPECTRUM_SHOTS)


def fit_spectrum(data: Dataset, setup: Setup, target: RoutineTarget, report: Report) -> None:
    qubit, device, levels_v = target.qubit, setup.device, data["levels_v"]
    frame_ghz, known = setup.tuned.frequency_ghz[qubit], setup.calibration.qubits[qubit].arc
    axes = report.axes("Ramsey phase around a flux step", "Added length (ns)", PHASE)
    lines, mishap = [], "the qubit meets a neighbour at too many levels"
    for index, level_v in enumerate(levels_v.tolist()):
        fringes, name = data.fringes(f"level {index}"), f"{level_v:.3f} V"
        expected_ghz = float(setup.frequency_ghz(qubit, level_v)) - frame_ghz
        try:
            offset = detuning_ghz(fringes, data["lengthenings_ns"], axes, name, expected_ghz)
        except PoorFitError as error:
            mishap = str(error)
            continue
        if (bare_ghz := _unpushed_ghz(setup, qubit, frame_ghz + offset.value)) is not None:
            lines.append((level_v, bare_ghz, offset.error))
    require(len(lines) >= _FEWEST_LEVELS, mishap)
    levels_v, found_ghz, errors_ghz = np.array(lines).T

    alpha_mhz, names = device.qubits[qubit].anharmonicity_mhz, list(Spectrum.model_fields)

    def transmon(level_v: Real, *values: float) -> Real:
        tried = known.model_copy(update=dict(zip(names, values, strict=True)))
        return tried.frequency_ghz(level_v, alpha_mhz)

    found = Data(found_ghz, errors_ghz)
    axes = report.axes("Frequency against flux", "Flux level (V)", "Frequency (GHz)")
    fitted = axes.fit(transmon, levels_v, found, [getattr(known, name) for name in names])
    for name, value in zip(names, fitted, strict=True):
        report.adopt(("qubits", qubit, "spectrum", name), value, 6)
    worst_mhz = 1e3 * np.abs(transmon(levels_v, *(v.value for v in fitted)) - found.y).max()
    require(worst_mhz < 5, f"the frequency strays {worst_mhz:.0f} MHz from a transmon's curve")

    setup = setup.adjusted(report.changes)
    for name, point in device.working_points.items():
        if qubit not in point:
            parking_v = setup.level_v(qubit, device.resting_ghz(qubit, name))
            report.changes["working_points", name, "flux_v", qubit] = round(parking_v, 6)


def _clear_levels_v(setup: Setup, qubit: str) -> Real:
    """Levels from the sweet spot down through the qubit's range, clear of its neighbours."""
    device, frame_ghz = setup.device, setup.tuned.frequency_ghz[qubit]
    lowest_ghz = min(frame_ghz, device.parking_ghz + _ABOVE_PARKING_GHZ)
    if device.planned:
        used_ghz = [device.during_ghz(gate).get(qubit, frame_ghz) for gate in device.gates]
        top_ghz = setup.calibration.qubits[qubit].arc.max_ghz
        lowest_ghz = min(frame_ghz - _LEAST_RANGE_GHZ / 2, top_ghz - _LEAST_RANGE_GHZ, *used_ghz)
    ends_v = _top_v(setup, qubit), _within_limit(setup, setup.level_v(qubit, lowest_ghz))
    levels_v = np.linspace(*ends_v, 61)
    others_ghz = np.array([np.inf, *setup.neighbours_ghz(qubit).values()])
    gaps_ghz = np.abs(setup.frequency_ghz(qubit, levels_v)[:, None] - others_ghz).min(axis=1)
    return np.asarray(levels_v[gaps_ghz >= min(_CLEARANCE_GHZ, np.median(gaps_ghz))])


def _unpushed_ghz(setup: Setup, qubit: str, found_ghz: float) -> float | None:
    """The frequency without its neighbours' push, or None if that is too large to know."""
    push_ghz = 0.0
    for other, other_ghz in setup.neighbours_ghz(qubit).items():
        if abs(found_ghz - other_ghz) < _CROWDED_GHZ:
            return None
        coupling_ghz = 1e-3 * (setup.calibration.coupling_mhz(qubit, other) or 0)
        push_ghz += coupling_ghz**2 / (found_ghz - other_ghz)
    return found_ghz - push_ghz


def acquire_step(experiment: Experiment, target: RoutineTarget, data: Dataset) -> None:
    """A pulse between two slopes of the flux curve.

    What the line overshoots during the pulse it undershoots after, and the qubit feels the two
    differently. So the phase grows with the pulse's length as the step response does.
    """
    qubit, alone = target.qubit, experiment.only(target.qubit)
    height_v = _telling_height_v(alone, qubit)
    pulses: list[list[Operation]] = [
        [FluxStep(qubit, height_v, duration_ns), Wait(_SETTLED_NS)] for duration_ns in _DURATIONS_NS
    ]
    data["durations_ns"], data["height_v"], data["tail_ns"] = _DURATIONS_NS, height_v, _SETTLED_NS
    bare = alone.adjusted({("qubits", qubit, "settling", "overshoot"): 0.0})
    data["no filter"] = ramsey(bare, qubit, pulses, _STEP_SHOTS)
    _settling(data, alone, qubit, report := Report())
    data["predistorted"] = ramsey(alone.adjusted(report.changes), qubit, pulses, _STEP_SHOTS)


def fit_step(data: Dataset, setup: Setup, target: RoutineTarget, report: Report) -> None:
    axes = _settling(data, setup, target.qubit, report)
    filtered = _excess_rad(data, "predistorted", setup, target.qubit)
    axes.points("predistorted", data["durations_ns"], *filtered)
    left_rad = _scatter_rad(data["durations_ns"], filtered)
    report.note("residual_rad", Value(left_rad, float(filtered.error.mean())))
    require(left_rad < 0.1, f"one exponential leaves {left_rad:.2f} rad of the line's distortion")


def _settling(data: Dataset, setup: Setup, qubit: str, report: Report) -> Axes:
    """Adopt the filter that the bare pulses call for."""
    durations_ns, bare = data["durations_ns"], _excess_rad(data, "no filter", setup, qubit)
    axes = report.axes("Phase beyond a square pulse's", "Pulse length (ns)", PHASE)
    detuning, is_square = _detuning_ghz(data, setup, qubit), _scatter_rad(durations_ns, bare) < 0.1
    known = setup.calibration.qubits[qubit].settling
    assert known
    known_ns = known.time_ns
    overshoot, time_ns = Value(0.0, 0.0), Value(known_ns, 0.0)
    try:
        found = axes.model(
            step_response, durations_ns, bare, "no filter", detuning=detuning, tail=data["tail_ns"]
        )
        overshoot, time_ns = found["overshoot"], found["time"]
    except PoorFitError:
        # A line that does not distort has no settling time to find.
        if not is_square:
            raise
    if is_square and abs(overshoot.value) < 3 * overshoot.error:
        overshoot, time_ns = Value(0.0, overshoot.error), Value(known_ns, time_ns.error)
    report.adopt(("qubits", qubit, "settling", "overshoot"), overshoot, 5)
    report.adopt(("qubits", qubit, "settling", "time_ns"), time_ns, 2)
    return axes


def _detuning_ghz(data: Dataset, setup: Setup, qubit: str) -> Callable[[Real], Real]:
    """The detuning from the qubit's frame, as a function of the share of the pulse's height."""
    idle_v, frame_ghz = setup.tuned.flux_v[qubit], setup.tuned.frequency_ghz[qubit]
    height_v = data["height_v"]
    return lambda share: setup.frequency_ghz(qubit, idle_v + share * height_v) - frame_ghz


def _excess_rad(data: Dataset, name: str, setup: Setup, qubit: str) -> Data:
    phases, errors = data.fringes(name).phases
    at_top_ghz = float(_detuning_ghz(data, setup, qubit)(np.array(1.0)))
    return Data(beyond_square(data["durations_ns"], phases, at_top_ghz), errors)


def _telling_height_v(setup: Setup, qubit: str) -> float:
    """The pulse that changes the slope most: to the sweet spot, unless the qubit rests near it."""
    idle_v, levels_v = setup.tuned.flux_v[qubit], _clear_levels_v(setup, qubit)

    def slope(level_v: Real | float) -> Real:
        above, below = (setup.frequency_ghz(qubit, level_v + step) for step in (1e-4, -1e-4))
        return (above - below) / 2e-4

    swings_ghz = np.abs((levels_v - idle_v) * (slope(levels_v) - slope(idle_v)))
    return float(levels_v[np.argmax(swings_ghz * (swings_ghz < _MOST_SWING_GHZ))] - idle_v)


def _top_v(setup: Setup, qubit: str) -> float:
    return _within_limit(setup, setup.calibration.qubits[qubit].arc.sweet_spot_v)


def _within_limit(setup: Setup, level_v: float) -> float:
    """The level nearest to `level_v` that the line can reach, with room for predistortion."""
    limit_v = USABLE_FLUX * setup.device.limits.flux_v
    return min(max(level_v, -limit_v), limit_v)


def _scatter_rad(durations_ns: Real, phases: Data) -> float:
    """The phases' scatter about a straight line, on which those of a square pulse would lie."""
    straight = np.polynomial.Polynomial.fit(durations_ns, phases.y, 1)
    return float(np.std(phases.y - straight(durations_ns)))
