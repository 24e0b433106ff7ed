"""A `train` spec -> the network and the objective that it describes."""

from collections.abc import Callable
from dataclasses import dataclass, replace
from enum import IntEnum
from functools import cache, partial
from typing import TypeAlias

import numpy as np

from labserver.errors import InputError, blaming
from labserver.jobs.kinds.networks import AnyNetwork, check_angles, layer_states, placed
from labserver.machines.circuits import Placement
from labserver.pausing import checking_in
from labserver.qnn.backpropagation import propagate
from labserver.qnn.objectives import Energy, MeanOverlap, MeanRootFidelity, Objective
from labserver.qnn.pairs import random_pairs
from labserver.qnn.purification import PurifiedEnergy
from labserver.qnn.unitary import UnitaryNetwork
from labserver.quantum.algebra import Complex, dagger
from labserver.quantum.states import ground_state
from labserver.specs.tasks import (
    ChannelTask,
    GroundStateTask,
    RandomPairsTask,
    StatePairsTask,
    Target,
    TestPairs,
)
from labserver.specs.train import TrainJob
from labserver.specs.values import decode_kraus
from sequences.calibration import Calibration
from sequences.device import Device

Channel: TypeAlias = Callable[[Complex], Complex]
"""(inputs, d, d) -> their outputs"""


class Stream(IntEnum):
    """Every random draw is keyed by the job's seed, its purpose, and the run and epoch."""

    START = 1
    EPOCH = 2
    TEST_STATES = 3
    SCORING = 4
    PAIRS = 5
    DRIFT = 6


@dataclass(frozen=True)
class LearningProblem:
    network: AnyNetwork
    placement: Placement | None
    objective: Objective
    target: Channel | None = None
    """The target channel, if the task says what to do with any input."""
    test_pairs: MeanOverlap | MeanRootFidelity | None = None
    """The job's own test pairs; or all good pairs, if it trains on some or on corrupted ones."""
    purified: PurifiedEnergy | None = None

    @property
    def aim(self) -> Objective:
        """What training improves. The values that it reports are the objective's."""
        return self.purified or self.objective

    @property
    def ground_energy(self) -> float | None:
        if not isinstance(self.objective, Energy):
            return None
        return float(np.linalg.eigvalsh(self.objective.hamiltonian)[0])


def pose(
    spec: TrainJob, device: Device, calibration: Calibration, *, outline: bool = False
) -> LearningProblem:
    """An `outline` is checked and sized alike, but a target channel's outputs, which can take
    minutes to compute, are left as zeros."""
    problem = _task(spec, *placed(spec.network, device, calibration), outline)
    if spec.test_pairs is None:
        return problem
    return replace(problem, test_pairs=_test_pairs(spec.test_pairs, problem))


def _task(
    spec: TrainJob, network: AnyNetwork, placement: Placement | None, outline: bool
) -> LearningProblem:
    match task := spec.task:
        case GroundStateTask():
            with blaming("task.hamiltonian"):
                hamiltonian = task.matrix(network.widths[-1])
            energy = Energy(ground_state(network.widths[0])[None], hamiltonian)
            purified = PurifiedEnergy(energy.inputs, hamiltonian) if task.mitigation else None
            return LearningProblem(network, placement, energy, purified=purified)
        case ChannelTask():
            return LearningProblem(network, placement, *_channel_task(task, network, outline))
        case StatePairsTask():
            inputs = layer_states(task.inputs, network.widths[0], "task.inputs")
            outputs = _outputs(task.outputs, len(inputs), network.widths[-1], "task.outputs")
            return LearningProblem(network, placement, MeanOverlap(inputs, outputs))
        case RandomPairsTask():
            first, *_, last = network.widths
            if first != last:
                message = f"random_pairs needs as many outputs as inputs, not {last} and {first}"
                raise InputError(message, "network.layers")
            rng = np.random.default_rng([spec.seed or 0, Stream.PAIRS])
            training, good = random_pairs(
                first, task.pairs, task.training_pairs, task.corrupted, rng
            )
            return LearningProblem(network, placement, training, test_pairs=good)


def _test_pairs(pairs: TestPairs, problem: LearningProblem) -> MeanOverlap | MeanRootFidelity:
    first, *_, last = problem.network.widths
    inputs = layer_states(pairs.inputs, first, "test_pairs.inputs")
    if pairs.outputs is None:
        assert problem.target is not None
        return MeanRootFidelity(inputs, problem.target(inputs))
    outputs = _outputs(pairs.outputs, len(inputs), last, "test_pairs.outputs")
    score = MeanOverlap if isinstance(problem.objective, MeanOverlap) else MeanRootFidelity
    return score(inputs, outputs)


def _channel_task(
    task: ChannelTask, network: AnyNetwork, outline: bool
) -> tuple[Objective, Channel | None]:
    inputs = layer_states(task.inputs, network.widths[0], "task.inputs")
    if task.target.outputs is None:
        checked = _target_channel(task.target, network)
        target = partial(_zeros, 2 ** network.widths[-1]) if outline else checked
        return MeanRootFidelity(inputs, target(inputs)), target
    outputs = _outputs(task.target.outputs, len(inputs), network.widths[-1], "task.target.outputs")
    return MeanRootFidelity(inputs, outputs), None


def _zeros(size: int, inputs: Complex) -> Complex:
    return np.zeros((len(inputs), size, size), complex)


def _outputs(values: list[object], inputs: int, qubits: int, field: str) -> Complex:
    if len(values) != inputs:
        raise InputError(f"expected one for each of the {inputs} inputs, got {len(values)}", field)
    return layer_states(values, qubits, field)


def _target_channel(target: Target, network: AnyNetwork) -> Channel:
    if target.parameters is not None:
        if isinstance(network, UnitaryNetwork):
            raise InputError("unitary perceptrons have no angles", "task.target.parameters")
        check_angles(target.parameters, network, "task.target.parameters")
        channels = cache(partial(network.channels, np.array([target.parameters])))
        return lambda inputs: propagate(channels(), inputs)[-1][0]
    with blaming("task.target.kraus" if target.kraus else "task.target.unitary"):
        kraus = decode_kraus(target.kraus or [target.unitary])
        shape = 2 ** network.widths[-1], 2 ** network.widths[0]
        if kraus.shape[1:] != shape:
            raise ValueError(f"the network needs shape {shape}, not {kraus.shape[1:]}")
    return lambda inputs: np.asarray(sum(k @ inputs @ dagger(k) for k in checking_in(kraus)))
