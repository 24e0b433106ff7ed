"""Single-qubit randomised benchmarking. It changes nothing, but a failure stops the job."""

from functools import reduce

import numpy as np

from labserver.chip.calibration.cliffords import SINGLES, single_matrices
from labserver.chip.calibration.dataset import Dataset
from labserver.chip.calibration.experiment import Experiment
from labserver.chip.calibration.frequency import acquire_alone, fit_alone
from labserver.chip.calibration.report import Report
from labserver.chip.calibration.setup import Setup
from labserver.chip.calibration.targets import RoutineTarget
from labserver.chip.fitting.curves import survival
from labserver.chip.fitting.values import Data, Value, require
from labserver.quantum.gates import PAULI
from sequences.circuits import Rotation, VirtualZ

_LENGTHS = np.array([1, 8, 24, 56, 100])
_SEQUENCES = 6
_SHOTS = 1000
_WORST_CLIFFORD_ERROR = 0.04


def acquire(experiment: Experiment, target: RoutineTarget, data: Dataset) -> None:
    """Randomised benchmarking of one qubit, with its neighbours parked."""
    qubit, alone = target.qubit, acquire_alone(experiment, target.qubit, data)
    circuits = []
    for length in np.repeat(_LENGTHS, _SEQUENCES):
        drawn = experiment.rng.integers(len(SINGLES), size=length - 1).tolist()
        for last in _endings(drawn):
            operations: list[Rotation | VirtualZ] = []
            for pulse, z_rad in (SINGLES[index] for index in (*drawn, last)):
                operations += Rotation(qubit, *pulse), VirtualZ(qubit, z_rad)
            circuits.append(alone.compile(operations, qubit))
    data["lengths"] = _LENGTHS
    data["excited"] = np.reshape(alone.excited(circuits, _SHOTS), (2, -1, _SEQUENCES, 2))


def fit(data: Dataset, setup: Setup, target: RoutineTarget, report: Report) -> None:
    fit_alone(data, setup, target.qubit, report)
    # Sequences end in |0> and in |1> by turns, so their difference decays to zero.
    probabilities, errors = data["excited"]
    contrasts = probabilities[..., 1] - probabilities[..., 0]
    spread = np.maximum(contrasts.std(axis=1, ddof=1), np.hypot(*errors.T).mean(axis=0))
    means = Data(contrasts.mean(axis=1), spread / np.sqrt(contrasts.shape[1]))
    axes = report.axes("Randomised benchmarking", "Cliffords", "Contrast")
    kept = axes.model(survival, data["lengths"].astype(float), means, offset=0)["p"]
    error = Value((1 - kept.value) / 2, kept.error / 2)
    report.note("error_per_clifford", error)
    require(error.value < _WORST_CLIFFORD_ERROR, f"each Clifford errs by {error.value:.1%}")


def _endings(drawn: list[int]) -> list[int]:
    """The Clifford that undoes a sequence, and the one that undoes it and flips the qubit."""
    matrices = single_matrices()
    done = reduce(lambda total, index: matrices[index] @ total, drawn, PAULI["I"])
    overlaps = (np.einsum("ij,cji->c", PAULI[goal], matrices @ done) for goal in "IX")
    return [int(np.abs(overlap).argmax()) for overlap in overlaps]
