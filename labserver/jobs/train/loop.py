"""Takes a job's runs, a batch at a time, from wherever its history ends."""

from collections.abc import Iterator
from itertools import pairwise
from typing import Any

import numpy as np

from labserver.backends.noisy import NoisyNetwork
from labserver.jobs.problem import Problem, Stream
from labserver.jobs.runner import Context
from labserver.jobs.train import method, records
from labserver.jobs.train.starts import given_parameters, random_parameters
from labserver.jobs.train.trainers import assemble
from labserver.learning.training import Position
from labserver.quantum.algebra import Complex, Real
from labserver.quantum.fidelity import root_fidelity
from labserver.quantum.states import random_product_states
from labserver.specs.train import TrainJob
from labserver.store.queue import Step

_BATCH_NUMBERS = 500_000
"""Computed runs are trained together, in batches whose arrays hold about this many numbers."""


class Training:
    def __init__(self, spec: TrainJob, problem: Problem, context: Context) -> None:
        self._spec, self._problem, self._context = spec, problem, context
        self._given = given_parameters(spec, problem)
        self._chance = np.random.default_rng(context.seed)
        self._backend, self._trainer = assemble(spec, problem, context, self._chance)
        on_rack = spec.backend == "rack"
        self._calibration_id = context.active.id if on_rack else None
        self._sampled = on_rack or spec.method == "swap_test" or bool(spec.unitary and spec.noise)

    def steps(self) -> Iterator[Step]:
        spec, problem, history = self._spec, self._problem, self._context.history
        epochs, direction = method.affordable_epochs(spec, problem), problem.objective.direction
        saved, size = history.checkpoint(), self._batch_size()
        for first in range(len(history.parts()), spec.runs, size):
            runs = range(first, min(first + size, spec.runs))
            start = self._initial_parameters(runs)
            position, saved = records.restore(saved) if saved else Position(start), None
            while position.epoch < epochs:
                self._seed(Stream.EPOCH, first, position.epoch)
                epoch = self._trainer.step(position)
                position = epoch.after
                yield Step(
                    steps_done=first * (epochs + 1) + len(runs) * position.epoch,
                    checkpoint=records.save(position),
                    epochs=records.epoch_rows(epoch, runs, problem, self._calibration_id),
                    value=float(direction * (direction * epoch.value).max()),
                )
            self._seed(Stream.SCORING, first)
            parts = dict(zip(runs, self._score(start, position), strict=True))
            yield Step(steps_done=runs.stop * (epochs + 1), parts=parts)

    def _batch_size(self) -> int:
        if self._sampled:
            return 1
        problem = self._problem
        tests = len(problem.good_pairs.inputs) if problem.good_pairs else self._spec.test_states
        largest = max(2**new * 4**old for old, new in pairwise(problem.network.widths))
        if isinstance(self._backend, NoisyNetwork):
            largest = 4 * self._backend.elements
        numbers = max(len(problem.objective.inputs), tests) * largest
        return max(1, _BATCH_NUMBERS // max(numbers, problem.network.size))

    def _initial_parameters(self, runs: range) -> Real:
        if self._given is not None:
            return self._given[runs.start : runs.stop]
        return np.array(
            [random_parameters(self._problem, self._rng(Stream.START, r)) for r in runs]
        )

    def _score(self, start: Real, end: Position) -> list[dict[str, Any]]:
        problem = self._problem
        finals = problem.objective.value(self._outputs(end.parameters, problem.objective.inputs))
        parts = [
            records.parameter_fields(parameters, problem) | {"shots": end.shots, "final": final}
            for parameters, final in zip(end.parameters, finals.tolist(), strict=True)
        ]
        if self._spec.test_states or problem.good_pairs:
            trained, untrained = self._test(end.parameters), self._test(start)
            for part, after, before in zip(parts, trained, untrained, strict=True):
                part["test"] = {"trained": after.tolist(), "untrained": before.tolist()}
        return parts

    def _test(self, parameters: Real) -> Real:
        """(runs, test states)"""
        problem = self._problem
        if pairs := problem.good_pairs:
            return pairs.overlaps(self._outputs(parameters, pairs.inputs))
        assert problem.target is not None
        rng = self._rng(Stream.TEST_STATES)
        inputs = random_product_states(problem.network.widths[0], self._spec.test_states, rng)
        return root_fidelity(self._outputs(parameters, inputs), problem.target(inputs))

    def _outputs(self, parameters: Real, inputs: Complex) -> Complex:
        plan = method.scoring_plan(self._problem)
        return self._backend.observe(parameters, inputs, plan).states[0]

    def _rng(self, *key: int) -> np.random.Generator:
        return np.random.default_rng([self._context.seed, *key])

    def _seed(self, *key: int) -> None:
        """Make every later draw depend on `key` alone, so that a resumed job repeats them."""
        if self._sampled:
            self._chance.bit_generator.state = self._rng(*key).bit_generator.state
        if self._context.rack:
            self._context.rack.seed(self._context.seed, *key)
