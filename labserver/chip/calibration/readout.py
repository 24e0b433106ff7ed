"""Discriminators and assignment errors, from the IQ clouds of |0> and |1>."""

from math import pi

import numpy as np

from labserver.chip.calibration.dataset import Dataset
from labserver.chip.calibration.experiment import Experiment
from labserver.chip.calibration.report import Report
from labserver.chip.calibration.setup import Setup
from labserver.chip.calibration.targets import RoutineTarget
from labserver.chip.fitting.iq import clouds
from labserver.chip.fitting.values import Value, require
from labserver.chip.player import is_excited
from sequences.calibration import Resonator
from sequences.circuits import Rotation

_ROUGH_SHOTS = 4000
_FINE_SHOTS = 50_000
_DRAWN_SHOTS = 300
_LEAST_SEPARATION = 2.0
_WORST_ERROR = 0.2


def acquire_discriminator(experiment: Experiment, target: RoutineTarget, data: Dataset) -> None:
    """A first discriminator, good enough to tune pulses with even if the pi pulse is well off."""
    experiment.bench.adopt(experiment.calibration.without_discriminators())
    _acquire_clouds(experiment, target.qubit, _ROUGH_SHOTS, data)


def fit_discriminator(data: Dataset, setup: Setup, target: RoutineTarget, report: Report) -> None:
    _place(data, setup, target.qubit, report)


def acquire_assignment(experiment: Experiment, target: RoutineTarget, data: Dataset) -> None:
    """The discriminator again with a tuned pi pulse, and how often it errs."""
    _acquire_clouds(experiment, target.qubit, _FINE_SHOTS, data)


def fit_assignment(data: Dataset, setup: Setup, target: RoutineTarget, report: Report) -> None:
    resonator = _place(data, setup, target.qubit, report)
    ground, excited = data["ground"], data["excited"]
    # Noise throws as many shots of |0> away from |1> as towards it. The excess were really in |1>,
    # and to count them as misread would make every corrected state purer than it is.
    mirrored = 2 * complex(*resonator.ground_v) - ground
    up = float(is_excited(mirrored, resonator).mean())
    hot = max(float(is_excited(ground, resonator).mean()) - up, 0)
    down = max(1 - float(is_excited(excited, resonator).mean()) - hot, 0)
    rates = {"p1_given_0": up, "p0_given_1": down}
    require(up + down < 1, "the clouds of |0> and |1> overlap")
    thermal = Value(hot / (1 - up - down), np.sqrt((hot + 2 * up + 1 / len(ground)) / len(ground)))
    report.adopt(("qubits", target.qubit, "thermal_population"), thermal, 4)
    for name, rate in rates.items():
        error = np.sqrt(max(rate, 1 / len(ground)) * (1 - rate) / len(ground))
        report.adopt(("qubits", target.qubit, "readout", name), Value(rate, error), 5)
    worst = max(rates.values())
    require(worst < _WORST_ERROR, f"{worst:.0%} of shots are misread; at most {_WORST_ERROR:.0%}")


def _acquire_clouds(experiment: Experiment, qubit: str, shots: int, data: Dataset) -> None:
    circuits = [experiment.compile([Rotation(qubit, angle)], qubit) for angle in (0, pi)]
    data["ground"], data["excited"] = (iq[:, 0] for iq in experiment.bench.points(circuits, shots))


def _place(data: Dataset, setup: Setup, qubit: str, report: Report) -> Resonator:
    axes = report.axes("IQ clouds", "I (mV)", "Q (mV)")
    for name, cloud in (("|0>", data["ground"]), ("|1>", data["excited"])):
        axes.points(name, 1e3 * cloud[:_DRAWN_SHOTS].real, 1e3 * cloud[:_DRAWN_SHOTS].imag)
    ground, excited, (separation, error) = clouds(data["ground"], data["excited"])
    report.note("separation_sigma", Value(separation, error))
    require(
        separation > _LEAST_SEPARATION,
        f"a pi pulse moves the IQ cloud by {separation:.2f} of its width, and "
        f"{_LEAST_SEPARATION:g} is needed; the qubit does not answer its drive or its resonator",
    )
    centres = {
        name: (round(centre.real, 6), round(centre.imag, 6))
        for name, centre in (("ground_v", ground), ("excited_v", excited))
    }
    for name, centre in centres.items():
        report.changes["qubits", qubit, "readout", name] = centre
    return setup.calibration.qubits[qubit].readout.model_copy(update=centres)
