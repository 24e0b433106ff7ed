"""The training loop: where runs start, their epochs, and how they are judged at the end."""

from collections.abc import Iterator
from dataclasses import replace
from functools import cached_property
from itertools import chain
from typing import Any, NamedTuple

import numpy as np

from labserver.qnn.given import given_angles, given_unitaries
from labserver.qnn.methods import method_for
from labserver.qnn.observation import Probe
from labserver.qnn.position import Best, Epoch, Position
from labserver.qnn.problem import Problem
from labserver.qnn.scoring import Scoring
from labserver.qnn.seeds import Stream
from labserver.quantum.algebra import Real
from labserver.specs.train_result import DriftRecord

_VALIDATION_SHOTS = 250


class DriftCheck(NamedTuple):
    after: Position[Any]
    calibration: dict[str, Any] | None
    """The new calibration, if one was needed."""


class Training:
    """`seed` fixes the starts and the method's choices, and `noise_seed` the machine's noise."""

    def __init__(self, problem: Problem, seed: int = 0, noise_seed: int = 0) -> None:
        self.problem, self.method = problem, method_for(problem)
        self._spec, self._seed, self._noise_seed = self.method.spec, seed, noise_seed
        self._network, self._task, self._machine = problem.network, problem.task, problem.machine

    @cached_property
    def given(self) -> Real | None:
        """The job's own starts, (runs, P). Raises InputError where they do not fit the network."""
        spec, network = self._spec, self._network
        if spec.initial_unitaries:
            return given_unitaries(spec.initial_unitaries, network, "initial_unitaries")[None]
        listed = enumerate(spec.given_angles)
        starts = [given_angles(each, network, f"initial_parameters[{run}]") for run, each in listed]
        return np.array(starts) if starts else None

    @property
    def is_random(self) -> bool:
        """Whether its epochs draw noise. Its runs are then taken one at a time."""
        return self.method.epoch_shots > 0 or self._machine.is_random(self._network)

    @property
    def qubits(self) -> list[str]:
        return list(dict.fromkeys(chain(*self._network.qubits)))

    def start(self, runs: range) -> Position[Any]:
        if self.given is not None:
            return Position(self.given[runs.start : runs.stop], self.method.memory())
        rngs = (np.random.default_rng([self._seed, Stream.START, run]) for run in runs)
        return Position(np.array(list(map(self._network.random, rngs))), self.method.memory())

    def has_more(self, position: Position[Any]) -> bool:
        return position.epoch < self.method.epochs and not position.has_finished

    def epochs(self, position: Position[Any], run: int) -> Iterator[Epoch[Any] | DriftCheck]:
        """The epochs that are left to the batch that begins with `run`, and its drift checks."""
        while self.has_more(position):
            if check := self._drift_check(position, run):
                yield check
                position = check.after
            self._machine.seed(self._noise_seed, Stream.EPOCH, run, position.epoch)
            key, rows = (self._seed, Stream.EPOCH, run, position.epoch), self._batch(position.epoch)
            aim = self._task.aim if rows is None else self._task.batch(np.array(rows))
            epoch = self._watched(self._as_reported(self.method.step(position, aim, key)))
            yield replace(epoch, batch=rows)
            position = epoch.after

    def results(self, runs: range, reached: Position[Any]) -> list[dict[str, Any]]:
        """For each run, the fields of its result."""
        key = self._noise_seed, Stream.SCORING, runs.start
        self._machine.seed(*key)
        scoring, start = Scoring(self.problem, self.method), self.start(runs).parameters
        if reached.best:
            reached = replace(reached, parameters=np.array([reached.best.parameters]))
        return scoring.results(start, reached, np.random.default_rng(key))

    def _batch(self, epoch: int) -> list[int] | None:
        """Each pass over the inputs has an order of its own, the same for every run.

        Where the batches do not come out even, a pass leaves out its last few inputs.
        """
        if not (size := self._spec.batch_size):
            return None
        passes, place = divmod(epoch, (count := len(self._task.inputs)) // size)
        order = np.random.default_rng([self._seed, Stream.BATCHES, passes]).permutation(count)
        return sorted(order[place * size : (place + 1) * size].tolist())

    def _watched(self, epoch: Epoch[Any]) -> Epoch[Any]:
        """The epoch with its validation value, and with what `patience` makes of it."""
        before, after, watched = epoch.before, epoch.after, epoch.slope.value
        if validation := self._task.validation:
            plan = [self.validation_probe]
            seen = self.method.observer.observe(before.parameters, validation.inputs, plan)
            watched = validation.value(seen.states[-1])
            after = replace(after, validation=(*before.validation, watched.tolist()))
        if patience := self._spec.patience:
            best = before.best
            if best is None or self._task.direction * (watched.item() - best.value) > 0:
                best = Best(before.epoch, watched.item(), before.parameters[0].tolist())
            has_finished = after.has_finished or before.epoch - best.epoch >= patience
            after = replace(after, best=best, has_finished=has_finished)
        return replace(epoch, after=after)

    @property
    def validation_probe(self) -> Probe:
        (scoring,) = self.problem.scoring_plan
        return replace(scoring, shots=self._spec.shots or _VALIDATION_SHOTS)

    def _drift_check(self, position: Position[Any], run: int) -> DriftCheck | None:
        check, epoch, done = self._spec.drift_check, position.epoch, position.drift_checks
        if check is None or epoch % check.every or (done and done[-1].epoch == epoch):
            return None
        key = self._noise_seed, Stream.DRIFT, run, epoch
        detunings_mhz, shots, new = self._machine.check_drift(self.qubits, check.tolerance_mhz, key)
        record = DriftRecord(
            epoch=epoch, detunings_mhz=detunings_mhz, recalibrated=new is not None, shots=shots
        )
        return DriftCheck(replace(position, drift_checks=(*done, record)), new)

    def _as_reported(self, epoch: Epoch[Any]) -> Epoch[Any]:
        """The epoch with the value of the task's objective, where training has another aim."""
        objective, seen = self._task.objective, epoch.slope.seen
        if self._task.aim is objective:
            return epoch
        value, error = objective.value(seen.states[-1]), seen.error(objective)
        return replace(epoch, slope=epoch.slope._replace(value=value, error=error))
