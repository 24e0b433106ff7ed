"""How a finished run is judged: in one way, whatever method trained it."""

from collections.abc import Iterator
from dataclasses import replace
from functools import partial
from typing import Any

import numpy as np

from labserver.jobs.kinds.train import method, records
from labserver.jobs.kinds.train.problem import LearningProblem, Stream
from labserver.qnn.objectives import MeanOverlap, MeanRootFidelity
from labserver.qnn.purification import dominant_eigenvalue, purified_energy
from labserver.qnn.training import Observation, Plan, Position, StateSource
from labserver.quantum.algebra import Real
from labserver.quantum.fidelity import root_fidelity
from labserver.quantum.states import random_product_states
from labserver.quantum.uncertainty import resampled_error
from labserver.specs.train import TrainJob

_TEST_NUMBERS = 2**18


def score(
    spec: TrainJob, problem: LearningProblem, backend: StateSource, start: Real, reached: Position
) -> list[dict[str, Any]]:
    """For each run of a batch, the fields of its result."""
    plan, end = method.scoring_plan(problem), reached.parameters
    seen = backend.observe(end, problem.objective.inputs, plan)
    columns = _values(problem, seen, "final", "purified")
    if problem.purified:
        columns["dominant_eigenvalue"] = dominant_eigenvalue(seen.states[0])
    if (rehearsed := reached.memory.get("rehearsed")) is not None:
        seen = backend.observe(rehearsed, problem.objective.inputs, plan)
        columns |= _values(problem, seen, "rehearsed", "rehearsed_purified")
    parts = [
        records.parameter_fields(parameters, problem) | _row(columns, run)
        for run, parameters in enumerate(end)
    ]
    scored = [_test_scores(backend, test, plan, start, end) for test in tests(spec, problem)]
    if scored:
        columns = {name: np.hstack([each[name] for each in scored]) for name in scored[0]}
        for run, part in enumerate(parts):
            part["test"] = _row(columns, run)
    return parts


def _values(
    problem: LearningProblem, seen: Observation, raw: str, purified: str
) -> dict[str, Real | None]:
    """The raw and purified values of what was seen, with their errors, under the given names."""
    objective = problem.objective
    (outputs,) = seen.states
    columns = {raw: objective.value(outputs), f"{raw}_error": seen.error(objective)}
    if problem.purified:
        energy = partial(purified_energy, problem.purified.hamiltonian)
        columns[purified] = energy(outputs)
        if seen.covariance is not None:
            errors = map(partial(resampled_error, energy), outputs, seen.covariance)
            columns[f"{purified}_error"] = np.array(list(errors))
    return columns


def tests(spec: TrainJob, problem: LearningProblem) -> Iterator[MeanOverlap | MeanRootFidelity]:
    """The test pairs, or else fresh inputs; a few at a time, where the states are large."""
    size = tests_at_once(problem)
    if pairs := problem.test_pairs:
        for first in range(0, len(pairs.inputs), size):
            some = slice(first, first + size)
            yield replace(pairs, inputs=pairs.inputs[some], targets=pairs.targets[some])
    elif problem.target:
        rng = np.random.default_rng([spec.seed or 0, Stream.TEST_STATES])
        for first in range(0, spec.test_states, size):
            count = min(size, spec.test_states - first)
            inputs = random_product_states(problem.network.widths[0], count, rng)
            yield MeanRootFidelity(inputs, problem.target(inputs))


def tests_at_once(problem: LearningProblem) -> int:
    return _TEST_NUMBERS >> 2 * max(problem.network.widths)


def _test_scores(
    backend: StateSource, test: MeanOverlap | MeanRootFidelity, plan: Plan, start: Real, end: Real
) -> dict[str, Real]:
    """Each is (runs, inputs)."""
    columns = {}
    for name, parameters in (("trained", end), ("untrained", start)):
        seen = backend.observe(parameters, test.inputs, plan)
        columns[name] = (
            test.overlaps(seen.states[0])
            if isinstance(test, MeanOverlap)
            else root_fidelity(seen.states[0], test.targets)
        )
        if (shares := seen.error_shares(test)) is not None:
            columns[f"{name}_errors"] = shares * len(test.inputs)
    return columns


def _row(columns: dict[str, Real | None], run: int) -> dict[str, Any]:
    return {name: column[run].tolist() for name, column in columns.items() if column is not None}
