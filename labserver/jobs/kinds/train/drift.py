"""Drift checks between a run's epochs."""

from itertools import chain
from math import ceil
from typing import Any

from labserver.chip.calibration import drift
from labserver.jobs.kinds.running import Context
from labserver.jobs.kinds.train.problem import LearningProblem, Stream
from labserver.specs.train import TrainJob
from labserver.specs.train_result import DriftRecord


def planned_shots(spec: TrainJob, problem: LearningProblem, epochs: int) -> int:
    """The shots of one run's drift checks, if none of them recalibrates."""
    if spec.drift_check is None:
        return 0
    return ceil(epochs / spec.drift_check.every) * len(_qubits(problem)) * drift.CHECK.shots


def is_due(spec: TrainJob, epoch: int, done: list[dict[str, Any]]) -> bool:
    is_turn = spec.drift_check is not None and epoch % spec.drift_check.every == 0
    return is_turn and not (done and done[-1]["epoch"] == epoch)


def check(
    spec: TrainJob, problem: LearningProblem, context: Context, run: int, epoch: int
) -> tuple[dict[str, Any], dict[str, Any] | None]:
    """Check for drift. Returns the record, and the new calibration if one was needed."""
    assert spec.drift_check is not None
    key = context.noise_seed, Stream.DRIFT, run, epoch
    found = drift.check(context.player, _qubits(problem), spec.drift_check.tolerance_mhz, key)
    context.player.take_timings()
    record = DriftRecord(
        epoch=epoch,
        detunings_mhz=found.detunings_mhz,
        recalibrated=found.calibration is not None,
        shots=found.shots,
    )
    calibration = found.calibration.model_dump(mode="json") if found.calibration else None
    return record.model_dump(), calibration


def _qubits(problem: LearningProblem) -> list[str]:
    return list(dict.fromkeys(chain(*problem.placement.qubits))) if problem.placement else []
