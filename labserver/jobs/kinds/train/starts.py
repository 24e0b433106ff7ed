"""Where each run starts."""

import numpy as np

from labserver.jobs.kinds.networks import check_angles, packed_unitaries
from labserver.jobs.kinds.train.problem import LearningProblem
from labserver.qnn.unitary import UnitaryNetwork
from labserver.quantum.algebra import Real
from labserver.specs.networks import EarlierJob
from labserver.specs.train import TrainJob


def given_parameters(spec: TrainJob, problem: LearningProblem) -> Real | None:
    """(runs, P), if the spec has them. Raises InputError where they do not fit the network."""
    assert not isinstance(spec.initial_parameters, EarlierJob), "it is copied at submission"
    network = problem.network
    if isinstance(network, UnitaryNetwork):
        if spec.initial_unitaries is None:
            return None
        return packed_unitaries(spec.initial_unitaries, network, "initial_unitaries")[None]
    for run, angles in enumerate(spec.given_angles):
        check_angles(angles, network, f"initial_parameters[{run}]")
    return np.array(spec.given_angles) if spec.given_angles else None


def random_parameters(problem: LearningProblem, rng: np.random.Generator) -> Real:
    if isinstance(problem.network, UnitaryNetwork):
        return problem.network.random(rng)
    return rng.uniform(0, 4 * np.pi, problem.network.size)
