"""When drive pulses arrive, against the couplers' lines.

A pi pulse is slid across a coupler's pulse, which pushes the qubit out of its reach. It works worst
where the two coincide.
"""

from math import pi

import numpy as np

from labserver.chip.calibration import targets
from labserver.chip.calibration.company import Company
from labserver.chip.calibration.couplers import probes
from labserver.chip.calibration.dataset import Dataset
from labserver.chip.calibration.experiment import Experiment, on_grid, share_of_ones
from labserver.chip.calibration.report import EXCITED, Report
from labserver.chip.calibration.setup import Setup
from labserver.chip.calibration.targets import RoutineTarget
from labserver.chip.calibration.timing import adopt_drive_delay
from labserver.chip.fitting.curves import WINDOW_TOLERANCE, window
from labserver.chip.fitting.values import require
from labserver.chip.player import tally
from sequences.circuits import CPhase, Operation, Rotation, Wait

_SHIFTS_NS = on_grid(np.linspace(-44, 44, 23))
_ABOVE_GHZ = 0.14
_SHOTS = 1000


def acquire(experiment: Experiment, target: RoutineTarget, data: Dataset) -> None:
    """As many gates take part as can play at once."""
    device, tuned = experiment.device, experiment.calibration
    working = [
        gate
        for gate in targets.each_gate(device, target.qubits)
        if set(gate.qubits) <= set(target.qubits) and not tuned.gates[gate.label].unusable
    ]
    require(bool(working), "no coupler works, so nothing shows when a drive arrives")
    operations, qubits, tried = list[Operation](), list[str](), experiment
    for name, (first, second), *_ in Company.TOGETHER.batches(working, device)[0]:
        tried = probes.pulsed(tried, name, probes.height_v(tried, name, _ABOVE_GHZ))
        qubits.append(probes.by_frequency(tried, name)[-1])
        operations += CPhase((first, second)), Rotation(qubits[-1], pi)
    operations.append(Wait(probes.MARGIN_NS))
    apart_ns = (probes.PROBE_NS + device.timing.pulse_ns) / 2 + device.timing.flux_margin_ns
    delays_ns = on_grid(tuned.drive_delay_ns + apart_ns + _SHIFTS_NS)
    circuits = [
        tried.adjusted({("drive_delay_ns",): ns}).compile(operations, *qubits)
        for ns in delays_ns.tolist()
    ]
    found = experiment.bench.points(circuits, _SHOTS)
    data["qubits"], data["shifts_ns"] = qubits, delays_ns - tuned.drive_delay_ns - apart_ns
    for column, qubit in enumerate(qubits):
        counts = [tally(points[:, [column]], [qubit], tuned) for points in found]
        data[f"{qubit} excited"] = share_of_ones(np.array(counts))


def fit(data: Dataset, setup: Setup, target: RoutineTarget, report: Report) -> None:
    axes = report.axes("A pi pulse across a coupler's pulse", "Added delay (ns)", EXCITED)
    shifts_ns, centres = data["shifts_ns"], {}
    for qubit in data["qubits"].tolist():
        excited = data.curve(f"{qubit} excited")
        depths = excited.y.max() - excited.y
        require(depths.max() > 0.2, f"no pulse of its coupler keeps {qubit} from being excited")
        guess = np.average(shifts_ns, weights=depths**2), 15, 8, -depths.max(), excited.y.max()
        centres[qubit], *_ = axes.fit(window, shifts_ns, excited, guess, qubit, WINDOW_TOLERANCE)
    adopt_drive_delay(centres, setup, report)
