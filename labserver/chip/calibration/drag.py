"""The DRAG coefficient at which the transmon's third level leaves no phase in a pulse.

A pi pulse and its inverse cancel whatever their amplitude, but their phase errors add up to a turn
about y. A last pi/2 pulse about y, one way or the other, reads that turn with its sign.
"""

from math import pi, tau

import numpy as np

from labserver.chip.calibration.dataset import Dataset
from labserver.chip.calibration.experiment import STAGGER_NS, Experiment
from labserver.chip.calibration.report import Report
from labserver.chip.calibration.setup import Setup
from labserver.chip.calibration.targets import RoutineTarget
from labserver.chip.fitting.values import Data, require
from labserver.quantum.algebra import Real
from sequences.circuits import Operation, Rotation, Wait

_TRIED = np.linspace(-0.5, 2.5, 7)
"""The coefficients to try, in units of the theoretical 1 / (2 alpha)."""
_SHOTS = 2000
_WORST_ERROR = 0.25
"""The largest error of the fitted coefficient that passes, in the same units."""


def acquire(experiment: Experiment, target: RoutineTarget, data: Dataset) -> None:
    qubit, theory_ns = target.qubit, _theory_ns(experiment, target.qubit)
    # A longer pulse errs less, so more of them fit into a quarter of a turn.
    pairs = max(1, round(experiment.device.timing.pulse_ns / theory_ns / 25))
    train: list[Operation] = []
    for index in range(2 * pairs):
        train += Rotation(qubit, pi, index * pi), Wait(STAGGER_NS[index % len(STAGGER_NS)])
    data["drag_ns"] = tried_ns = theory_ns * _TRIED
    circuits = [
        experiment.adjusted({("qubits", qubit, "drag_ns"): drag_ns}).compile(
            [*train, Rotation(qubit, pi / 2, axis_rad)], qubit
        )
        for drag_ns in tried_ns.tolist()
        for axis_rad in (pi / 2, -pi / 2)
    ]
    data["excited"] = np.reshape(experiment.excited(circuits, _SHOTS), (2, -1, 2))


def fit(data: Dataset, setup: Setup, target: RoutineTarget, report: Report) -> None:
    tried_ns, (y, error) = data["drag_ns"], data["excited"]
    turn = Data(y[:, 0] - y[:, 1], np.hypot(*error.T))
    axes = report.axes("The turn left by pairs of pi pulses", "DRAG (ns)", "Difference in P(1)")
    theory_ns, slope = _theory_ns(setup, target.qubit), np.polyfit(tried_ns, turn.y, 1)[0]

    def sine(drag_ns: Real, best_ns: float, slope: float, bend: float) -> Real:
        """A sine to third order, which stays determined however little it bends."""
        return slope * (drag_ns - best_ns) + bend * (drag_ns - best_ns) ** 3

    guess = tried_ns[np.abs(turn.y).argmin()] or theory_ns, slope, 0
    best, _, _ = axes.fit(sine, tried_ns, turn, guess)
    require(
        tried_ns[0] < best.value < tried_ns[-1] and best.error < _WORST_ERROR * theory_ns,
        f"no DRAG between {tried_ns[0]:.2f} and {tried_ns[-1]:.2f} ns clearly undoes the pulses' "
        "phase error; check the qubit's frequency",
    )
    report.adopt(("qubits", target.qubit, "drag_ns"), best, 4)


def _theory_ns(setup: Setup, qubit: str) -> float:
    return 1e3 / (2 * tau * setup.device.qubits[qubit].anharmonicity_mhz)
