"""A `train` job from end to end: its checks and estimate, and its result."""

from dataclasses import replace
from functools import partial

import numpy as np

from labserver import limits, machines
from labserver.errors import InputError
from labserver.jobs.kinds.running import Context, Outcome, Resolved, Steps
from labserver.jobs.kinds.train.footprint import batch_size, footprint, stored_numbers
from labserver.jobs.kinds.train.steps import MEASURED, measured_inputs, steps
from labserver.machines.equipment import Equipment
from labserver.qnn import cost, extrapolation, findings, reach
from labserver.qnn.building import follows_gate_order
from labserver.qnn.machine import Machine
from labserver.qnn.network import Network
from labserver.qnn.problem import Problem
from labserver.qnn.training import Training
from labserver.specs.train import TrainJob
from labserver.specs.train_result import Run, TrainResult


def resolve(spec: TrainJob, equipment: Equipment) -> Resolved[TrainJob]:
    machine = machines.named(spec.backend, equipment, spec.noise)
    problem = Problem.of(_with_network(spec, machine), machine, equipment.plugins)
    training = Training(replace(problem, spec=problem.task.resolved()))
    task, method, is_given = problem.task, training.method, training.given is not None
    size = machine.check(problem.network, task.prepared)
    if task.extrapolates:
        _check_extrapolation(problem)
    spec = method.resolved().model_copy(update={"restarts": spec.runs})
    if spec.epochs and not method.epochs:
        raise InputError(f"one epoch takes {method.epoch_shots:,} shots", "shot_budget")
    if spec.runs * method.epochs * stored_numbers(training) > limits.STORED_NUMBERS:
        raise InputError(f"the job would store over {limits.STORED_NUMBERS:,} numbers", "epochs")
    shots = cost.planned(training)
    return Resolved(
        spec,
        machine.needs_rack,
        steps=spec.runs * (method.epochs + 1),
        shots=sum(shots) * machine.takes_shots,
        chip_seconds=cost.chip_seconds(shots, training),
        requests=cost.loads(training),
        details={"parameters": problem.network.size} | method.details,
        algorithm=method.algorithm,
        advice=partial(reach.advice, problem),
        footprint=footprint(training, size),
        has_ordered_angles=(is_given or task.is_network)
        and follows_gate_order(spec.network, machine.description),
    )


def run(spec: TrainJob, context: Context) -> Steps:
    # The calibration at the job's start fixes the task. The network is played under the active one.
    at_start = machines.named(spec.backend, context.equipment, spec.noise)
    problem = Problem.of(spec, at_start, context.ready.plugins)
    problem = problem.on(context.machine(spec.backend, spec.noise))
    training, task = Training(problem, context.seed, context.noise_seed), problem.task
    measured = yield from measured_inputs(problem, context)
    for step in steps(training, context.history, batch_size(training)):
        yield replace(step, checkpoint=(step.checkpoint or {}) | measured) if measured else step
    curves, errors = context.history.curves(), context.history.errors()
    runs = [
        Run(curve=curves.get(run, []), errors=errors.get(run), **part)
        for run, part in context.history.parts().items()
    ]
    best, baselines = int(np.argmax([task.direction * r.achieved for r in runs])), task.baselines()
    result = TrainResult(
        runs=runs,
        best_run=best,
        algorithm=training.method.algorithm,
        exact=task.exact,
        term_qubits=list(map(list, task.term_qubits)) or None,
        measured=measured.get(MEASURED),
        baselines=baselines,
        warnings=findings.warnings(task, runs, runs[best], baselines) or None,
        estimate=task.estimate,
        chip_seconds=cost.chip_seconds(cost.spent(runs, training), training),
    )
    return Outcome(result, runs[best].final)


def _with_network(spec: TrainJob, machine: Machine) -> TrainJob:
    network = machine.resolved(spec.network)
    if network.edges and not getattr(spec.network, "edges", None):
        spec = spec.with_note("network.edges: its qubits have gates for only these pairs")
    return spec.model_copy(update={"network": network})


def _check_extrapolation(problem: Problem) -> None:
    if not isinstance(problem.network, Network):
        raise InputError("zne needs a network with entangling gates to repeat", "task.mitigation")
    longest = extrapolation.folded(problem.network, copies := max(extrapolation.COPIES)).network
    try:
        problem.machine.check(longest, {})
    except InputError as error:
        reason = error.problems[0].message
        raise InputError(
            f"with {copies} copies of each gate, {reason}", "task.mitigation"
        ) from error
