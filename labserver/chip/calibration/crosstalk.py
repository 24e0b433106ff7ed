"""What a qubit feels of the other qubits' fast flux lines.

Between two Ramsey pulses the qubit steps to a slope of its flux curve, and another line steps with
it, to one level and to another. What is found is what the present cancellation leaves.
"""

from dataclasses import replace
from math import hypot, pi, tau

import numpy as np

from labserver.chip.calibration.dataset import Dataset
from labserver.chip.calibration.experiment import CompiledCircuit, Experiment
from labserver.chip.calibration.ramsey import AXES_RAD, PHASE, detuning_ghz
from labserver.chip.calibration.report import Axes, Report
from labserver.chip.calibration.setup import Setup
from labserver.chip.calibration.targets import RoutineTarget
from labserver.chip.fitting.fringes import Fringes, fringes
from labserver.chip.fitting.values import Value, require
from sequences.circuits import Circuit, FluxStep, Rotation, Visit
from sequences.crosstalk import felt
from sequences.grid import ticks
from sequences.schedule import FluxEdge
from sequences.scheduler import schedule

_DURATIONS_NS = 24 + np.array([0, 4.8, 40, 320])
"""The first interval tells frequencies apart within 100 MHz either way."""
_SHOTS = 1000
_BELOW_TOP_GHZ = np.linspace(0.25, 0.6, 8)
"""Where the flux curve is steep enough, and flux noise still leaves fringes."""
_CLEARANCE_GHZ = 0.25
_WIDEST_SWING = 0.2
"""The widest swing of a line's level, as a share of the flux period."""
_TYPICAL_COUPLING_GHZ = 0.008
_NOISE_GHZ = 20e-6
_WORST_ERROR = 0.002


def acquire(experiment: Experiment, target: RoutineTarget, data: Dataset) -> None:
    qubit, alone = target.qubit, experiment.only(target.qubit)
    probe_ghz = _probe_ghz(alone, qubit)
    lines = _other_lines(alone, qubit)
    if not lines:
        return
    levels_v = [_levels_v(alone, line, qubit, probe_ghz) for line in lines]
    data["lines"], data["levels_v"] = lines, levels_v
    data["probe_ghz"], data["durations_ns"] = probe_ghz, _DURATIONS_NS
    height_v = alone.height_v(qubit, probe_ghz)
    circuits = [
        _ramsey(alone, FluxStep(qubit, height_v, duration_ns), line, level_v, axis_rad)
        for line, pair in zip(lines, levels_v, strict=True)
        for level_v in pair
        for duration_ns in _DURATIONS_NS.tolist()
        for axis_rad in AXES_RAD.tolist()
    ]
    # All in one acquisition, so that the qubit's drift is the same in each.
    shape = 2, len(lines), 2, len(_DURATIONS_NS), len(AXES_RAD)
    data["excited"] = np.reshape(alone.excited(circuits, _SHOTS), shape)


def fit(data: Dataset, setup: Setup, target: RoutineTarget, report: Report) -> None:
    qubit, qubits = target.qubit, list(setup.device.qubits)
    if not _other_lines(setup, qubit):
        return
    axes = report.axes("Ramsey phase while another line is pulsed", "Pulse length (ns)", PHASE)
    left = {
        line: _share(data, setup, qubit, index, axes)
        for index, line in enumerate(data["lines"].tolist())
    }
    # Each share makes its line play along with another, which is not worth it for mere noise.
    clear = {line: value for line, (value, error) in left.items() if abs(value) > 2 * error}
    shares = np.array([(clear | {qubit: 1.0}).get(line, 0.0) for line in qubits])
    row = dict(zip(qubits, shares @ felt(setup.calibration, qubits), strict=True))
    known = setup.calibration.qubits[qubit].flux_crosstalk
    for line, (value, error) in left.items():
        report.note(f"from_{line}", Value(known.get(line, 0.0) + value, error))
        require(error < _WORST_ERROR, f"the crosstalk from {line} is uncertain by {error:.2%}")
    rounded = {line: round(float(row[line] / row[qubit]), 5) for line in left}
    report.changes["qubits", qubit, "flux_crosstalk"] = {k: v for k, v in rounded.items() if v}

    # Levels now count what used to come from the other lines, so the qubit stays where it was.
    def stray_v(levels_v: dict[str, float]) -> float:
        return sum(share * levels_v[line] for line, share in clear.items())

    for name in setup.device.working_points:
        levels_v = setup.at(name).tuned.flux_v
        level_v = levels_v[qubit] + stray_v(levels_v)
        report.changes["working_points", name, "flux_v", qubit] = round(level_v, 6)
    top_v = setup.calibration.qubits[qubit].arc.sweet_spot_v
    top_v += stray_v(setup.only(qubit).tuned.flux_v)
    report.changes["qubits", qubit, "spectrum", "sweet_spot_v"] = round(top_v, 6)


def _other_lines(setup: Setup, qubit: str) -> list[str]:
    """The other qubits' flux lines. An unusable qubit's is left out: its effect is unknown."""
    tuned = setup.calibration.qubits
    return [line for line in setup.device.qubits if line != qubit and not tuned[line].unusable]


def _share(data: Dataset, setup: Setup, qubit: str, index: int, axes: Axes) -> Value:
    """How far the qubit's level follows that of one line."""
    line, levels_v = data["lines"][index], data["levels_v"][index]
    frame_ghz, durations_ns = setup.tuned.frequency_ghz[qubit], data["durations_ns"]
    expected_ghz = data["probe_ghz"].item() - frame_ghz
    felt_v, errors_v = [], []
    for level_v, y, error in zip(levels_v, *data["excited"][:, index], strict=True):
        phasors, spread = fringes(AXES_RAD, y, error)
        # Against the expected frequency, so that the plot shows the crosstalk.
        beyond = Fringes(phasors * np.exp(1j * tau * expected_ghz * durations_ns), spread)
        shift = detuning_ghz(beyond, durations_ns, axes, f"{line} at {level_v:.2f} V")
        found_ghz = frame_ghz + expected_ghz + shift.value
        felt_v.append(setup.level_v(qubit, found_ghz))
        errors_v.append(setup.level_v(qubit, found_ghz - shift.error) - felt_v[-1])
    swing_v = float(levels_v[1] - levels_v[0])
    return Value((felt_v[1] - felt_v[0]) / swing_v, hypot(*errors_v) / abs(swing_v))


def _probe_ghz(setup: Setup, qubit: str) -> float:
    """The highest frequency on the slope that is clear of the neighbours, or else the clearest."""
    tried_ghz = setup.calibration.qubits[qubit].arc.max_ghz - _BELOW_TOP_GHZ
    clearance_ghz = np.full(len(tried_ghz), _CLEARANCE_GHZ)
    for other in setup.device.qubits:
        if other != qubit and _are_coupled(setup, qubit, other):
            other_ghz = setup.frequency_ghz(other, setup.tuned.flux_v[other])
            clearance_ghz = np.minimum(clearance_ghz, np.abs(tried_ghz - other_ghz))
    return float(tried_ghz[clearance_ghz.argmax()])


def _levels_v(setup: Setup, line: str, qubit: str, probe_ghz: float) -> tuple[float, float]:
    """Two levels far apart, at which the line's own qubit pushes on the probed one alike."""
    spectrum, limit_v = setup.calibration.qubits[line].arc, 0.8 * setup.device.limits.flux_v
    tried_v = np.linspace(-limit_v, limit_v, 61)
    tried_v = tried_v[np.abs(tried_v - spectrum.sweet_spot_v) < 0.4 * spectrum.period_v]
    push_ghz = np.zeros(len(tried_v))
    if _are_coupled(setup, line, qubit):
        gaps_ghz = probe_ghz - setup.frequency_ghz(line, tried_v)
        is_clear = np.abs(gaps_ghz) > _CLEARANCE_GHZ
        tried_v, push_ghz = tried_v[is_clear], _TYPICAL_COUPLING_GHZ**2 / gaps_ghz[is_clear]
    require(len(tried_v) > 1, f"the line of {line} cannot take it clear of {qubit}")
    swings_v = np.subtract.outer(tried_v, tried_v)
    merit = swings_v / np.hypot(_NOISE_GHZ, np.subtract.outer(push_ghz, push_ghz))
    merit[swings_v > _WIDEST_SWING * spectrum.period_v] = 0
    high, low = np.unravel_index(merit.argmax(), merit.shape)
    return float(tried_v[low]), float(tried_v[high])


def _are_coupled(setup: Setup, first: str, second: str) -> bool:
    return any({first, second} <= set(bus) for bus in setup.device.buses)


def _ramsey(
    setup: Setup, step: FluxStep, line: str, level_v: float, axis_rad: float
) -> CompiledCircuit:
    """A Ramsey experiment around a step, with another line at a level, which no circuit can say."""
    first, last = Rotation(step.qubit, pi / 2), Rotation(step.qubit, pi / 2, axis_rad)
    circuit = Circuit((Visit(setup.point), first, step, last), (step.qubit,))
    shot = schedule(circuit, setup.device, setup.calibration)
    start = next(slot.start for slot in shot.slots if slot.operation is step)
    there = FluxEdge(line, start, 0, level_v)
    back = FluxEdge(line, start + ticks(step.duration_ns), 0, setup.tuned.flux_v[line])
    edges = tuple(sorted((*shot.flux, there, back), key=lambda edge: edge.start))
    return CompiledCircuit(replace(shot, flux=edges), setup, circuit.measure)
