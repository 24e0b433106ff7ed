"""Takes a job's runs, a batch at a time, from wherever its history ends."""

import time
from collections.abc import Iterator
from dataclasses import replace
from typing import Any

import numpy as np

from labserver.jobs.kinds.noisy_size import NoisySize
from labserver.jobs.kinds.running import Context
from labserver.jobs.kinds.train import drift, method, records
from labserver.jobs.kinds.train.findings import refit_fields
from labserver.jobs.kinds.train.footprint import most_runs
from labserver.jobs.kinds.train.problem import LearningProblem, Stream
from labserver.jobs.kinds.train.scoring import score
from labserver.jobs.kinds.train.starts import given_parameters, random_parameters
from labserver.jobs.kinds.train.trainers import assemble
from labserver.lab.store.steps import NewEpoch, Step
from labserver.machines.noisy import NoisyNetwork
from labserver.qnn.backpropagation import BATCH_NUMBERS, isometry_size
from labserver.qnn.refit.trainer import RefitTrainer
from labserver.qnn.training import Epoch, Position
from labserver.quantum.algebra import Real
from labserver.specs.train import TrainJob

STEP_S = 0.2
"""How often computed epochs are stored, all together. A measured epoch is stored at once."""


class Training:
    def __init__(self, spec: TrainJob, problem: LearningProblem, context: Context) -> None:
        self._spec, self._problem, self._context = spec, problem, context
        self._given = given_parameters(spec, problem)
        self._chance = np.random.default_rng(context.seed)
        self._backend, self._trainer = assemble(spec, problem, context, self._chance)
        on_rack = spec.backend == "rack"
        self._calibration_id = context.active.id if on_rack else None
        self._step_s = 0 if on_rack else STEP_S
        self._sampled = on_rack or spec.method == "swap_test" or bool(spec.unitary and spec.noise)

    def steps(self) -> Iterator[Step]:
        history, size = self._context.history, self._batch_size()
        saved = history.checkpoint()
        for first in range(len(history.parts()), self._spec.runs, size):
            yield from self._train(range(first, min(first + size, self._spec.runs)), saved)
            saved = None

    def _train(self, runs: range, saved: dict[str, Any] | None) -> Iterator[Step]:
        spec, problem, context = self._spec, self._problem, self._context
        epochs, direction = method.affordable_epochs(spec, problem), problem.objective.direction
        start = self._initial_parameters(runs)
        position = Position.restored(saved) if saved else Position(start)
        checks: list[dict[str, Any]] = saved["drift_checks"] if saved else []

        def step(**contents: Any) -> Step:
            done = runs.start * (epochs + 1) + len(runs) * position.epoch
            return Step(done, position.saved() | {"drift_checks": checks}, **contents)

        def has_more() -> bool:
            return position.epoch < epochs and not position.has_finished

        while has_more():
            if drift.is_due(spec, position.epoch, checks):
                record, calibration = drift.check(
                    spec, problem, context, runs.start, position.epoch
                )
                checks = [*checks, record]
                yield step(calibration=calibration)
            rows: list[NewEpoch] = []
            due = time.monotonic() + self._step_s
            while not rows or (has_more() and time.monotonic() < due):
                self._seed(Stream.EPOCH, runs.start, position.epoch)
                epoch = self._trainer.step(position)
                position = epoch.after
                epoch = _with_raw_values(epoch, problem)
                rows += records.epoch_rows(epoch, runs, problem, self._calibration_id)
            yield step(epochs=rows, value=float(direction * (direction * epoch.value).max()))
        self._seed(Stream.SCORING, runs.start)
        scores = score(spec, problem, self._backend, start, position)
        spent = {"shots": position.shots, "drift_checks": checks or None}
        if isinstance(self._trainer, RefitTrainer):
            spent |= refit_fields(self._trainer, position)
        parts = {run: part | spent for run, part in zip(runs, scores, strict=True)}
        yield Step(steps_done=runs.stop * (epochs + 1), parts=parts)

    def _batch_size(self) -> int:
        if self._sampled:
            return 1
        problem = self._problem
        tests = method.tested_states(self._spec, problem)
        largest = isometry_size(problem.network.widths)
        noisy = NoisySize.of(self._backend) if isinstance(self._backend, NoisyNetwork) else None
        if noisy:
            largest = 4 * noisy.elements
        numbers = max(len(problem.objective.inputs), tests) * largest
        quickest = max(1, BATCH_NUMBERS // max(numbers, problem.network.size))
        return min(quickest, most_runs(self._spec, problem, noisy))

    def _initial_parameters(self, runs: range) -> Real:
        if self._given is not None:
            return self._given[runs.start : runs.stop]
        return np.array(
            [random_parameters(self._problem, self._rng(Stream.START, r)) for r in runs]
        )

    def _rng(self, *key: int) -> np.random.Generator:
        return np.random.default_rng([self._context.seed, *key])

    def _seed(self, *key: int) -> None:
        """Make every later draw depend on `key` alone, so that a resumed job repeats them."""
        context = self._context
        if self._sampled:
            # On the rack the only draws are a rehearsal's starts; off it, they are noise.
            seed = context.seed if self._spec.backend == "rack" else context.noise_seed
            self._chance.bit_generator.state = np.random.PCG64([seed, *key]).state
        if context.rack:
            context.rack.seed(context.noise_seed, *key)


def _with_raw_values(epoch: Epoch, problem: LearningProblem) -> Epoch:
    """The epoch with its raw energy: a curve is raw, as `final` is, even if training purifies."""
    if problem.purified is None:
        return epoch
    seen, energy = epoch.observation, problem.objective
    return replace(epoch, value=energy.value(seen.states[-1]), error=seen.error(energy))
