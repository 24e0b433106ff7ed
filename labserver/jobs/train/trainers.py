"""A `train` spec -> its backend, and what takes its steps."""

import numpy as np

from labserver.backends.ideal import ComputedBackend
from labserver.backends.noisy import NoisyNetwork, noisy_network
from labserver.backends.rack import RackBackend
from labserver.errors import blaming
from labserver.jobs.noise import device_noise, unnamed_noise
from labserver.jobs.problem import Problem, build_network
from labserver.jobs.runner import Context
from labserver.jobs.train import method
from labserver.learning.brownian import NoisyNeurons
from labserver.learning.network import Network
from labserver.learning.objectives import MeanOverlap
from labserver.learning.optimisers import Adam, GradientStep, Optimiser
from labserver.learning.swap_test import SwapTestTrainer
from labserver.learning.training import Backend, Stepper, Trainer
from labserver.learning.unitary import UnitaryNetwork
from labserver.specs.train import AdamOptimizer, TrainJob
from sequences.calibration import Calibration
from sequences.device import Device


def assemble(
    spec: TrainJob, problem: Problem, context: Context, rng: np.random.Generator
) -> tuple[Backend, Stepper]:
    """`rng` draws noisy neurons and SWAP tests."""
    network = problem.network
    if isinstance(network, UnitaryNetwork):
        return _unitary(spec, problem, network, rng)
    backend: Backend = ComputedBackend(network)
    if spec.backend == "noisy":
        backend = noisy_backend(spec, problem, context.device, context.first_calibration)
    elif spec.backend == "rack":
        # Backpropagation must use the phases that are played now.
        network, placement = build_network(spec, context.device, context.active.calibration)
        assert placement is not None
        backend = RackBackend(context.bench, placement)
    plan = method.plan(spec, problem)
    return backend, Trainer(backend, network, problem.objective, _optimiser(spec), plan)


def noisy_backend(
    spec: TrainJob, problem: Problem, device: Device, calibration: Calibration
) -> NoisyNetwork:
    network = problem.network
    assert isinstance(network, Network)
    if problem.placement:
        noise = device_noise(spec.noise, device, calibration)
    else:
        noise = unnamed_noise(spec.noise, sum(network.widths), device, calibration)
    with blaming("network"):
        return noisy_network(problem.placement or network, device, calibration, noise)


def _unitary(
    spec: TrainJob, problem: Problem, network: UnitaryNetwork, rng: np.random.Generator
) -> tuple[Backend, Stepper]:
    strength = spec.noise.neuron_strength if spec.noise else None
    played = NoisyNeurons(network, strength, rng) if strength else network
    backend, objective, optimiser = ComputedBackend(played), problem.objective, _optimiser(spec)
    if spec.method != "swap_test":
        plan = method.plan(spec, problem)
        return backend, Trainer(backend, played, objective, optimiser, plan, played.moved)
    assert isinstance(objective, MeanOverlap)
    assert spec.shots is not None
    return backend, SwapTestTrainer(
        network, played, objective, optimiser, played.moved, spec.shots, spec.difference_step, rng
    )


def _optimiser(spec: TrainJob) -> Optimiser:
    assert spec.optimizer is not None
    if isinstance(spec.optimizer, AdamOptimizer):
        return Adam(spec.optimizer.learning_rate, spec.optimizer.half_life_epochs)
    return GradientStep(spec.optimizer.learning_rate)
