"""What a task's value would be without learning."""

from collections.abc import Iterable

import numpy as np

from labserver.jobs.kinds.train.method import tested_states
from labserver.jobs.kinds.train.problem import LearningProblem
from labserver.jobs.kinds.train.scoring import tests
from labserver.pausing import checking_in
from labserver.qnn.backpropagation import isometry_size
from labserver.qnn.baselines import best_constant, product_energy
from labserver.qnn.objectives import Energy, MeanOverlap, MeanRootFidelity
from labserver.quantum.algebra import Complex
from labserver.specs.train import TrainJob
from labserver.specs.train_result import Baselines

_QUICK_WORK = 2**17
_QUICK_PASSES = 2**23


def baselines(spec: TrainJob, problem: LearningProblem) -> Baselines:
    objective = problem.objective
    if isinstance(objective, Energy):
        return Baselines(product=product_energy(objective.hamiltonian))
    assert isinstance(objective, MeanOverlap | MeanRootFidelity)
    constant, (first, *_, last) = best_constant(objective), problem.network.widths
    return Baselines(
        constant=_mean([objective], constant),
        test_constant=_mean(tests(spec, problem), constant),
        unchanged=_mean([objective], None) if first == last else None,
        test_unchanged=_mean(tests(spec, problem), None) if first == last else None,
    )


def are_quick(spec: TrainJob, problem: LearningProblem) -> bool:
    """Whether the target's outputs, and `baselines`, take well under a second."""
    tested = tested_states(spec, problem)
    states = len(problem.objective.inputs) + tested / 10
    widths = problem.network.widths
    passes = (problem.network.size + len(widths) * (states + tested)) * isometry_size(widths)
    if problem.target and passes > _QUICK_PASSES:
        return False
    is_energy = isinstance(problem.objective, Energy)
    return is_energy or states * max(512, 8 ** problem.network.widths[-1]) <= _QUICK_WORK


def _mean(parts: Iterable[MeanOverlap | MeanRootFidelity], output: Complex | None) -> float | None:
    """The mean value over all pairs, if every input gives `output`; or with None, itself."""
    values, sizes = [], []
    for part in checking_in(parts):
        values.append(part.value(part.inputs if output is None else output))
        sizes.append(len(part.inputs))
    return float(np.average(values, weights=sizes)) if values else None
