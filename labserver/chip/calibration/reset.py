"""A qubit's reset through its resonator: the pulse, what it leaves, and the others' phases."""

from collections.abc import Sequence
from math import pi, sqrt, tau

import numpy as np

from labserver.chip.calibration.dataset import Dataset
from labserver.chip.calibration.experiment import CompiledCircuit, Experiment, on_grid
from labserver.chip.calibration.ramsey import PHASE, ramsey
from labserver.chip.calibration.report import Report
from labserver.chip.calibration.setup import Setup
from labserver.chip.calibration.targets import RoutineTarget
from labserver.chip.fitting.curves import decay
from labserver.chip.fitting.values import Data, Value, require, wrapped
from labserver.chip.planning.chip import resonator_ghz
from labserver.quantum.algebra import Real
from sequences import resets
from sequences.calibration import Path
from sequences.circuits import Operation, RawDrive, Reset, Rotation
from sequences.grid import snapped

_OFFSETS_GHZ = np.linspace(-0.2, 0.3, 9)
"""The qubit's offsets from its resonator. |2> meets it one anharmonicity higher than |1>."""
_STAGGER_NS = np.array([0, 0.8, 1.6, 2.4])
"""An excitation swings between qubit and resonator every few nanoseconds; these average that."""
_PROBE_LIFETIMES = 3.0
_LIFETIMES = np.array([1, 2.5, 4.5, 7, 10.0])
"""The lengths to try, in lifetimes of the resonator."""
_DECAY_TIMES = 7.6
"""A reset's length, in decay times of |1>. That leaves 0.05% of it, and rather more of |2>."""
_LONGEST_NS = 500 - resets.EDGE_NS - resets.SETTLING_NS
_MOST_RESIDUES = 0.01, 0.01, 0.03
_SCAN_SHOTS = 500
_SHOTS = 40_000
_PHASE_SHOTS = 8000
_LEFT = "Left excited"


def acquire(experiment: Experiment, target: RoutineTarget, data: Dataset) -> None:
    qubit, known = target.qubit, experiment.calibration.qubits[target.qubit]
    lifetime_ns = 1e3 / (tau * (known.readout.width_mhz or resets.NARROWEST_MHZ))
    first, second = _preparations(experiment, qubit)

    def compiled(
        height_v: float, duration_ns: float, start: Sequence[Operation]
    ) -> CompiledCircuit:
        tried = experiment.adjusted({_path(target): _untested(height_v, duration_ns)})
        return tried.compile([*start, Reset(qubit)], qubit)

    def scan(pulses: Sequence[tuple[float, float]]) -> Data:
        """(levels, pulses)"""
        circuits = [
            compiled(height_v, staggered_ns, start)
            for start in (first, second)
            for height_v, duration_ns in pulses
            for staggered_ns in on_grid(duration_ns + _STAGGER_NS).tolist()
        ]
        y, error = (
            a.reshape(2, len(pulses), -1) for a in experiment.excited(circuits, _SCAN_SHOTS)
        )
        return Data(y.mean(axis=2), np.linalg.norm(error, axis=2) / len(_STAGGER_NS))

    # A last pi pulse brings |1> back down, and leaves |2> where it is.
    data["in_second"] = experiment.excited([experiment.compile([*second, *first], qubit)], _SHOTS)
    heights_v = [experiment.height_v(qubit, ghz) for ghz in resonator_ghz(known) + _OFFSETS_GHZ]
    data["heights_v"] = heights_v = np.round(heights_v, 5).tolist()
    data["by_height"] = scan([(each, _PROBE_LIFETIMES * lifetime_ns) for each in heights_v])
    height_v = _height_v(data, experiment, qubit, Report()).value
    data["lengths_ns"] = lengths_ns = on_grid(_LIFETIMES * lifetime_ns)
    data["by_length"] = scan([(height_v, each) for each in lengths_ns.tolist()])
    duration_ns = _duration_ns(data, experiment, qubit, Report()).value
    circuits = [compiled(height_v, duration_ns, start) for start in ((), first, second)]
    data["residues"] = experiment.excited(circuits, _SHOTS)


def fit(data: Dataset, setup: Setup, target: RoutineTarget, report: Report) -> None:
    qubit, path = target.qubit, _path(target)
    share = _excited(data.curve("in_second"), setup, qubit).y.item()
    require(share > 0.8, f"only {share:.0%} reaches |2>; run the routine anharmonicity")
    height, duration = (each(data, setup, qubit, report) for each in (_height_v, _duration_ns))
    report.note("height_v", height)
    report.note("duration_ns", duration)
    residues = _excited(data.curve("residues"), setup, qubit)
    names = "residue_at_rest", "residue_from_1", "residue_from_2"
    for name, value, error in zip(names, *residues, strict=True):
        report.note(name, Value(value, error))
    for level, (value, most) in enumerate(zip(residues.y, _MOST_RESIDUES, strict=True)):
        require(value < most, f"the reset leaves {value:.1%} of |{level}>; at most {most:.0%}")
    measured = np.maximum(residues.y, 0).round(4).tolist()
    report.changes[path] = _untested(height.value, duration.value) | {"residues": measured}


def acquire_phases(experiment: Experiment, target: RoutineTarget, data: Dataset) -> None:
    """Each other qubit's phase with the reset, against that without."""
    qubit = target.qubit
    resets.tuned_reset(qubit, target.point, experiment.device, experiment.calibration)
    bare = experiment.adjusted({(*_path(target), "phases_rad"): {}})
    for other in experiment.members:
        if other != qubit:
            data[other] = ramsey(bare, other, [[], [Reset(qubit)]], _PHASE_SHOTS)


def fit_phases(data: Dataset, setup: Setup, target: RoutineTarget, report: Report) -> None:
    others = [other for other in setup.members if other != target.qubit]
    gains = []
    for other in others:
        (before, after), errors = data.fringes(other).phases
        gains.append(Value(wrapped(after - before), float(np.hypot(*errors))))
        report.note(f"{other}_phase_rad", gains[-1])
        report.changes[*_path(target), "phases_rad", other] = round(gains[-1].value, 4)
    if others:
        report.heat_map(
            "Phase gained during the reset",
            ("Qubit", others),
            ("Reset of", [target.qubit]),
            (PHASE, np.array([[gain.value for gain in gains]])),
        )


def _preparations(setup: Setup, qubit: str) -> tuple[list[Operation], list[Operation]]:
    """The pulses that prepare |1>, and |2>. The second is slow, so that it leaves |0> alone."""
    flip, length_ns = Rotation(qubit, pi), 2 * setup.device.timing.pulse_ns
    amplitude_v = setup.tuned.pi_amplitude_v[qubit] / (2 * sqrt(2))
    higher = RawDrive(qubit, amplitude_v, length_ns, -setup.device.qubits[qubit].anharmonicity_mhz)
    return [flip], [flip, higher]


def _height_v(data: Dataset, setup: Setup, qubit: str, report: Report) -> Value:
    """The height that leaves least of both levels together, after a short pulse."""
    heights_v, left = data["heights_v"], _excited(data.curve("by_height"), setup, qubit)
    axes = report.axes("A short reset, against its height", "Height (V)", _LEFT)
    for level, (y, error) in enumerate(zip(*left, strict=True), start=1):
        axes.points(f"from |{level}>", heights_v, y, error)
    smooth: Real = np.convolve(left.y.mean(axis=0), [0.25, 0.5, 0.25], "valid")
    require(smooth.min() < 0.6, f"no pulse near its resonator empties {qubit}")
    return Value(float(heights_v[1 + smooth.argmin()]), float(np.abs(np.diff(heights_v)).max() / 2))


def _duration_ns(data: Dataset, setup: Setup, qubit: str, report: Report) -> Value:
    """The length, from a fit of |1>'s decay: a single length may sit in a trough of the swing."""
    lengths_ns, left = data["lengths_ns"], _excited(data.curve("by_length"), setup, qubit)
    axes = report.axes("The reset, against its length", "Length (ns)", _LEFT)
    first = Data(left.y[0], np.hypot(left.error[0], 0.1 * left.y[0]))
    time_ns, error_ns = axes.model(decay, lengths_ns, first, "from |1>", offset=0)["time"]
    axes.points("from |2>", lengths_ns, left.y[1], left.error[1])
    return Value(snapped(min(_DECAY_TIMES * time_ns, _LONGEST_NS)), _DECAY_TIMES * error_ns)


def _excited(read: Data, setup: Setup, qubit: str) -> Data:
    """The excited share, corrected for misreading. |2> is read as 1."""
    readout = setup.calibration.qubits[qubit].readout
    contrast = 1 - readout.p1_given_0 - readout.p0_given_1
    return Data((read.y - readout.p1_given_0) / contrast, read.error / contrast)


def _untested(height_v: float, duration_ns: float) -> dict[str, object]:
    return {
        "height_v": height_v,
        "duration_ns": duration_ns,
        "residues": (0, 0, 0),
        "phases_rad": {},
    }


def _path(target: RoutineTarget) -> Path:
    return "working_points", target.point, "resets", target.qubit
