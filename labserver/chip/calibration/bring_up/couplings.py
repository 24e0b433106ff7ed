"""The coupling of two qubits, from how fast they trade an excitation on resonance."""

from math import pi

import numpy as np

from labserver.chip.calibration.bring_up import solo
from labserver.chip.calibration.bring_up.solo import Means
from labserver.chip.calibration.dataset import Dataset
from labserver.chip.calibration.experiment import Experiment, on_grid
from labserver.chip.calibration.report import EXCITED, Report
from labserver.chip.calibration.setup import Setup
from labserver.chip.calibration.targets import RoutineTarget
from labserver.chip.fitting.chevron import chevron
from labserver.chip.fitting.iq import between
from labserver.chip.fitting.values import Data, Value
from sequences.circuits import FluxStep, Operation, Rotation

_GUESS_MHZ = 5.0
_BELOW_TOPS_GHZ = 0.08
_STEP_COUPLINGS = 18
"""The step that brings them together is small, since the line's distortion is not known yet."""
_SHOTS = 400


def acquire(experiment: Experiment, target: RoutineTarget, data: Dataset) -> None:
    tops_ghz = {q: experiment.calibration.qubits[q].arc.max_ghz for q in target.qubits}
    moves, stays = sorted(tops_ghz, key=tops_ghz.__getitem__)
    coupling_ghz = 1e-3 * (experiment.calibration.coupling_mhz(moves, stays) or _GUESS_MHZ)
    start_ghz = tops_ghz[moves] - _BELOW_TOPS_GHZ
    meet_ghz = start_ghz - max(_STEP_COUPLINGS * coupling_ghz, 0.08)
    pair = solo.placed(experiment, {moves: start_ghz, stays: meet_ghz})
    data["offsets_ghz"] = offsets_ghz = np.linspace(-1, 1, 7) * max(2.4 * coupling_ghz, 0.01)
    data["durations_ns"] = durations_ns = on_grid(np.linspace(0.2, 2.4, 12) / (2 * coupling_ghz))
    flip = Rotation(moves, pi)
    steps: list[list[Operation]] = [
        [flip, FluxStep(moves, pair.height_v(moves, meet_ghz + offset_ghz), duration_ns)]
        for offset_ghz in offsets_ghz.tolist()
        for duration_ns in durations_ns.tolist()
    ]
    data["swaps"] = solo.responses(pair, moves, [[flip], *steps], _SHOTS)


def fit(data: Dataset, setup: Setup, target: RoutineTarget, report: Report) -> None:
    offsets_ghz, durations_ns = data["offsets_ghz"], data["durations_ns"]
    (ground, excited, *volts), errors_v = Means.stored(data, "swaps")
    kept = Data(between(np.array(volts), ground, excited), errors_v[2:] / abs(excited - ground))
    report.heat_map(
        "|10> against |01>",
        ("Pulse length (ns)", durations_ns),
        ("From the expected resonance (MHz)", 1e3 * offsets_ghz),
        (EXCITED, kept.y.reshape(len(offsets_ghz), -1)),
    )
    period_ns, error_ns = chevron(offsets_ghz, durations_ns, kept).period_ns
    coupling = Value(500 / period_ns, 500 * error_ns / period_ns**2)
    report.note("coupling_mhz", coupling)
    report.changes[setup.calibration.coupling_path(*target.qubits)] = round(coupling.value, 3)
