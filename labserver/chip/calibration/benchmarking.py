"""Single-qubit randomised benchmarking. It changes nothing, but a failure stops the job."""

from functools import reduce
from typing import Annotated

import numpy as np
from pydantic import Field, field_validator

from labserver.chip.calibration.cliffords import SINGLES, single_matrices
from labserver.chip.calibration.dataset import Dataset
from labserver.chip.calibration.experiment import Experiment
from labserver.chip.calibration.frequency import ALONE_SHOTS, acquire_alone, fit_alone
from labserver.chip.calibration.report import Report
from labserver.chip.calibration.routine import Parameters, Routine
from labserver.chip.calibration.setup import Setup
from labserver.chip.calibration.targets import RoutineTarget, each_qubit
from labserver.chip.fitting.curves import survival
from labserver.chip.fitting.values import Data, Value, require
from labserver.errors import InputError
from labserver.quantum.gates import PAULI
from labserver.specs.base import Shots, whole
from sequences.circuits import Rotation, VirtualZ
from sequences.device import Device

_WORST_CLIFFORD_ERROR = 0.04
_Length = Annotated[int, *whole(1, 1000)]


class Benchmarking(Parameters):
    """Of one qubit, with its neighbours parked."""

    shots: Shots = 1000
    sequences: Annotated[int, *whole(2, 100)] = 6
    """For each length."""
    lengths: Annotated[tuple[_Length, ...], Field(min_length=3, max_length=20)] = 1, 8, 24, 56, 100
    """In Cliffords, with the one that undoes the others."""

    @field_validator("lengths")
    @classmethod
    def _rising(cls, lengths: tuple[int, ...]) -> tuple[int, ...]:
        if list(lengths) != sorted(set(lengths)):
            raise ValueError("each length must be above the one before")
        return lengths

    def routine(self) -> Routine:
        shots = ALONE_SHOTS + 2 * len(self.lengths) * self.sequences * self.shots
        return Routine("benchmarking", self._acquire, fit, each_qubit, shots, parameters=self)

    def check(self, device: Device) -> None:
        timing = device.timing
        if self.lengths[-1] * timing.pulse_ns > 1e3 * timing.repetition_us / 2:
            message = f"{self.lengths[-1]} pulses take over half of the device's repetition_us"
            raise InputError(message, "lengths")

    def _acquire(self, experiment: Experiment, target: RoutineTarget, data: Dataset) -> None:
        qubit, alone = target.qubit, acquire_alone(experiment, target.qubit, data)
        circuits = []
        for length in np.repeat(self.lengths, self.sequences):
            drawn = experiment.rng.integers(len(SINGLES), size=length - 1).tolist()
            for last in _endings(drawn):
                operations: list[Rotation | VirtualZ] = []
                for pulse, z_rad in (SINGLES[index] for index in (*drawn, last)):
                    operations += Rotation(qubit, *pulse), VirtualZ(qubit, z_rad)
                circuits.append(alone.compile(operations, qubit))
        data["lengths"] = self.lengths
        excited = alone.excited(circuits, self.shots)
        data["excited"] = np.reshape(excited, (2, -1, self.sequences, 2))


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
