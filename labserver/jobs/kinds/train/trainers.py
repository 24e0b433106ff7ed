"""A `train` spec -> its backend, and what takes its steps."""

from contextlib import suppress
from dataclasses import replace
from functools import cache, partial

import numpy as np

from labserver.jobs.kinds.networks import noisy_backend, rotations
from labserver.jobs.kinds.running import Context
from labserver.jobs.kinds.train import method
from labserver.jobs.kinds.train.problem import LearningProblem
from labserver.machines.chip_model import calibrated_prior
from labserver.machines.ideal import ComputedBackend
from labserver.machines.noisy import rack_model
from labserver.machines.rack import RackBackend
from labserver.qnn.backpropagation import Model, Remembered
from labserver.qnn.brownian import NoisyNeurons
from labserver.qnn.efficient import EfficientTrainer, Rehearsal
from labserver.qnn.objectives import MeanOverlap
from labserver.qnn.optimisers import Adam, GradientStep, Optimiser
from labserver.qnn.parameter_shift import ShiftTrainer
from labserver.qnn.refit.trainer import RefitTrainer
from labserver.qnn.swap_test import SwapTestTrainer
from labserver.qnn.training import StateSource, Stepper, Trainer
from labserver.qnn.unitary import UnitaryNetwork
from labserver.specs.train import AdamOptimizer, GradientOptimizer, Optimizer, TrainJob


def assemble(
    spec: TrainJob, problem: LearningProblem, context: Context, rng: np.random.Generator
) -> tuple[StateSource, Stepper]:
    """`rng` draws noisy neurons, SWAP tests, and the starts of a search on a model."""
    network = problem.network
    if isinstance(network, UnitaryNetwork):
        return _unitary(spec, problem, network, rng)
    if spec.backend == "rack":
        return _on_rack(spec, problem, context, rng)
    model: Model = Remembered(network)
    backend: StateSource = ComputedBackend(model)
    if spec.backend == "noisy":
        played = problem.placement or network
        backend = noisy = noisy_backend(
            played, spec.noise, context.device, context.first_calibration
        )
        model = noisy if spec.method == "efficient" else network
    plan, optimiser = method.plan(spec, problem), _optimiser(spec.optimizer)
    if spec.method == "parameter_shift":
        return backend, ShiftTrainer(backend, problem.aim, optimiser, plan, angles_at_once=1)
    return backend, Trainer(backend, model, problem.aim, optimiser, plan)


def _on_rack(
    spec: TrainJob, problem: LearningProblem, context: Context, rng: np.random.Generator
) -> tuple[StateSource, Stepper]:
    # Backpropagation must use the phases that are played now.
    device, calibration = context.device, context.active.calibration
    network, placement = rotations(spec.network, device, calibration)
    assert placement is not None
    backend, plan = RackBackend(context.player, placement), method.plan(spec, problem)
    aim, epochs = problem.aim, method.affordable_epochs(spec, problem)
    if spec.refits:
        return backend, RefitTrainer(
            backend,
            aim,
            plan,
            method.shot_rule(spec, problem),
            epochs,
            method.SCORING_SHOTS,
            prior=cache(partial(calibrated_prior, placement, aim.inputs, device, calibration)),
            calibration_id=context.active.id,
            search_steps=spec.rehearsal_steps or 0,
            rng=rng,
        )
    optimiser = _optimiser(spec.optimizer)
    if spec.method == "parameter_shift":
        return backend, ShiftTrainer(backend, aim, optimiser, plan, angles_at_once=network.size)
    trainer = Trainer(backend, network, aim, optimiser, plan)
    if not method.saves_shots(spec):
        return backend, trainer
    predicted: StateSource = ComputedBackend(network)
    # A network that is too large for the noisy model keeps the noiseless one.
    with suppress(ValueError):
        (scored,) = method.scoring_plan(problem)
        predicted = model = rack_model(placement, device, calibration, scored.settings)
        trainer = replace(trainer, model=model)
    rehearsal = None
    if spec.rehearsal_steps:
        on_model = replace(trainer, backend=predicted, optimiser=_optimiser(method.EXPLORING))
        rehearsal = Rehearsal(on_model, spec.rehearsal_steps, rng)
    return backend, EfficientTrainer(trainer, method.shot_rule(spec, problem), epochs, rehearsal)


def _unitary(
    spec: TrainJob, problem: LearningProblem, network: UnitaryNetwork, rng: np.random.Generator
) -> tuple[StateSource, Stepper]:
    strength = spec.noise.neuron_strength if spec.noise else None
    played = NoisyNeurons(network, strength, rng) if strength else network
    model = played if strength else Remembered(network)
    backend, objective = ComputedBackend(model), problem.aim
    optimiser = _optimiser(spec.optimizer)
    if spec.method != "swap_test":
        plan = method.plan(spec, problem)
        return backend, Trainer(backend, model, objective, optimiser, plan, played.moved)
    assert isinstance(objective, MeanOverlap)
    assert spec.shots is not None
    return backend, SwapTestTrainer(
        network, played, objective, optimiser, played.moved, spec.shots, spec.difference_step, rng
    )


def _optimiser(optimizer: Optimizer | None) -> Optimiser:
    if isinstance(optimizer, AdamOptimizer):
        warmup_epochs = optimizer.warmup_epochs or 1
        return Adam(optimizer.learning_rate, optimizer.half_life_epochs, warmup_epochs)
    assert isinstance(optimizer, GradientOptimizer)
    return GradientStep(optimizer.learning_rate)
