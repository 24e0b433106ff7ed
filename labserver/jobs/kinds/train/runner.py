"""A `train` job from end to end: its checks and estimate, and its result."""

from functools import partial

import numpy as np

from labserver import limits
from labserver.errors import InputError
from labserver.jobs.kinds.networks import check_playable, follows_gate_order, for_the_rack, listed
from labserver.jobs.kinds.noisy_size import noisy_size
from labserver.jobs.kinds.running import Context, Outcome, Resolved, Steps
from labserver.jobs.kinds.train import drift, findings, method
from labserver.jobs.kinds.train.baselines import are_quick, baselines
from labserver.jobs.kinds.train.chip_time import Shots, chip_seconds
from labserver.jobs.kinds.train.footprint import footprint
from labserver.jobs.kinds.train.loop import Training
from labserver.jobs.kinds.train.problem import LearningProblem, pose
from labserver.jobs.kinds.train.starts import given_parameters
from labserver.qnn.network import Network
from labserver.qnn.pairs import generalisation_estimate
from labserver.qnn.unitary import UnitaryNetwork
from labserver.specs.tasks import ChannelTask, RandomPairsTask
from labserver.specs.train import TrainJob
from labserver.specs.train_result import Run, TrainResult
from sequences.calibration import Calibration
from sequences.device import Device


def resolve(spec: TrainJob, device: Device, calibration: Calibration) -> Resolved[TrainJob]:
    on_rack, noisy, network = spec.backend == "rack", None, listed(spec.network, device)
    network = for_the_rack(network, device, calibration) if on_rack else network
    spec = spec.model_copy(update={"network": network})
    problem = pose(spec, device, calibration, outline=True)
    given_parameters(spec, problem)
    if on_rack:
        _check_playable(spec, problem, device, calibration)
    elif spec.backend == "noisy" and isinstance(problem.network, Network):
        noisy = noisy_size(problem.placement or problem.network, spec.noise, device, calibration)
    spec = method.with_defaults(spec, problem).model_copy(update={"restarts": spec.runs})
    epochs, epoch_shots = method.affordable_epochs(spec, problem), method.epoch_shots(spec, problem)
    if spec.epochs and not epochs:
        raise InputError(f"one epoch takes {epoch_shots:,} shots", "shot_budget")
    _check_storable(problem, spec.runs * epochs)
    shots = Shots(
        method.most_shots(spec, problem),
        method.scoring_shots(spec, problem, rehearsed=bool(spec.rehearsal_steps and epochs)),
        drift.planned_shots(spec, problem, epochs),
    )
    target_angles = isinstance(spec.task, ChannelTask) and spec.task.target.parameters
    has_angles = bool(spec.initial_parameters or target_angles)
    return Resolved(
        spec,
        on_rack,
        steps=spec.runs * (epochs + 1),
        shots=spec.runs * sum(shots) * on_rack,
        chip_seconds=spec.runs * chip_seconds(shots, spec, problem, device, calibration),
        details=method.details(spec, problem),
        advice=partial(_advice, spec, problem, device, calibration),
        footprint=footprint(spec, problem, noisy),
        has_ordered_angles=has_angles and follows_gate_order(network, device),
    )


def run(spec: TrainJob, context: Context) -> Steps:
    problem = pose(spec, context.device, context.first_calibration)
    yield from Training(spec, problem, context).steps()
    curves, errors = context.history.curves(), context.history.errors()
    runs = [
        Run(curve=curves.get(run, []), errors=errors.get(run), **part)
        for run, part in context.history.parts().items()
    ]
    best = int(np.argmax([problem.objective.direction * run.achieved for run in runs]))
    found = baselines(spec, problem)
    shots = Shots(
        sum(run.shots for run in runs),
        sum(method.scoring_shots(spec, problem, rehearsed=r.rehearsed is not None) for r in runs),
        sum(check.shots for run in runs for check in run.drift_checks or ()),
    )
    result = TrainResult(
        runs=runs,
        best_run=best,
        exact=problem.ground_energy,
        baselines=found,
        warnings=findings.in_result(problem, runs, best, found) or None,
        estimate=_estimate(spec, problem),
        chip_seconds=chip_seconds(shots, spec, problem, context.device, context.first_calibration),
    )
    return Outcome(result, runs[best].final)


def _advice(
    spec: TrainJob, outline: LearningProblem, device: Device, calibration: Calibration
) -> list[str]:
    if not are_quick(spec, outline):
        return []
    return findings.foreseen(spec, pose(spec, device, calibration))


def _estimate(spec: TrainJob, problem: LearningProblem) -> float | None:
    task = spec.task
    if not isinstance(task, RandomPairsTask) or task.corrupted:
        return None
    return generalisation_estimate(problem.network.widths[0], task.pairs, task.training_pairs)


def _check_storable(problem: LearningProblem, epochs: int) -> None:
    network = problem.network
    states = len(problem.objective.inputs) * sum(4**width for width in network.widths[1:])
    parameters = network.size * (3 if isinstance(network, UnitaryNetwork) else 2)
    if epochs * (2 * states + parameters) > limits.STORED_NUMBERS:
        raise InputError(f"the job would store over {limits.STORED_NUMBERS:,} numbers", "epochs")


def _check_playable(
    spec: TrainJob, problem: LearningProblem, device: Device, calibration: Calibration
) -> None:
    field = "task" if isinstance(spec.task, RandomPairsTask) else "task.inputs[{}]"
    inputs = {field: problem.objective.inputs}
    if spec.test_pairs and problem.test_pairs:
        inputs["test_pairs.inputs[{}]"] = problem.test_pairs.inputs
    assert problem.placement is not None
    check_playable(problem.placement, inputs, device, calibration)
