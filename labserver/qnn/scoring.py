"""How finished runs are judged. They are measured alike for every method."""

from collections.abc import Iterator, Mapping
from typing import Any, TypeAlias

import numpy as np

from labserver.qnn.chip_model import FAR
from labserver.qnn.extrapolation import extrapolated
from labserver.qnn.inputs import Inputs
from labserver.qnn.local.cutting import cut_errors
from labserver.qnn.methods.method import Method
from labserver.qnn.observation import Observation, observe_each
from labserver.qnn.position import Position
from labserver.qnn.problem import Problem
from labserver.qnn.tasks.objectives import Fidelity
from labserver.quantum.algebra import Real, expectation
from labserver.specs.train_result import Contradiction

_Columns: TypeAlias = dict[str, Real | None]
"""Each has a row for each run."""

_CLEARLY = 2
"""The standard errors by which a run must be worse than its rehearsal to give way to it."""
_MISS, _SIGNIFICANT = 0.04, 4
"""A value contradicts its prediction beyond this share of its range, and this many errors."""


class Scoring:
    def __init__(self, problem: Problem, method: Method[Any]) -> None:
        self._problem, self._method, self._task = problem, method, problem.task

    def results(
        self, start: Real, reached: Position[Any], rng: np.random.Generator
    ) -> list[dict[str, Any]]:
        """For each run, the fields of its result. A run with a rehearsal comes alone."""
        parameters, rehearsed, task = reached.parameters, reached.memory.rehearsed, self._task
        scored = {"final": parameters} | ({} if rehearsed is None else {"rehearsed": rehearsed})
        seen, columns = dict(self._observed(scored, task.inputs)), _Columns()
        for name, each in seen.items():
            columns |= task.scores(each, name)
        checks = [check.model_dump() for check in reached.drift_checks]
        shared: dict[str, Any] = {"shots": reached.shots, "drift_checks": checks or None}
        shared |= self._against_model(scored, seen, reached.epoch)
        shared |= self._method.findings(reached.memory)
        if rehearsed is not None and not reached.best and self._has_lost(_row(columns, 0)):
            # Measured again, since the luckier of two measurements would flatter it.
            seen |= self._observed({"final": (parameters := rehearsed)}, task.inputs)
            columns |= task.scores(seen["final"])
            shared["kept_rehearsal"] = True
        if self._problem.machine.takes_shots:
            shared |= task.kept(seen["final"])
        if task.validation:
            ((_, held_out),) = self._observed({"final": parameters}, task.validation.inputs)
            columns |= task.validation_scores(held_out)
            columns["validation"] = np.reshape(reached.validation, (-1, len(parameters))).T
        shared["best_epoch"] = reached.best and reached.best.epoch
        columns["cut_error"] = self._cut_error(parameters, seen["final"])
        tests = [self._tested(test, start, parameters) for test in task.tests()]
        tested = {name: np.hstack([t[name] for t in tests]) for name in tests[0]} if tests else {}
        found = []
        for run, own in enumerate(parameters):
            fields = self._problem.network.fields(own) | _row(columns, run) | shared
            if task.extrapolates:
                fields |= extrapolated(self._problem, own, fields.get("final_error", 0), rng)
            found.append(fields | ({"test": _row(tested, run)} if tested else {}))
        return found

    def _has_lost(self, fields: Mapping[str, Any]) -> bool:
        names = (
            ("purified", "rehearsed_purified") if "purified" in fields else ("final", "rehearsed")
        )
        ours, theirs = (fields[name] for name in names)
        error = np.hypot(*(fields.get(f"{name}_error", 0) for name in names))
        return bool(self._task.direction * (theirs - ours) > _CLEARLY * error)

    def _against_model(
        self, scored: Mapping[str, Real], seen: Mapping[str, Observation], epoch: int
    ) -> dict[str, Any]:
        """What the machine's description predicts, and whether the measurements contradict it."""
        objective, found = self._task.objective, dict[str, Any]()
        for name, parameters in scored.items():
            if (expected := self._method.expected(parameters)) is None:
                break
            outputs, error = seen[name].states[-1], seen[name].error(objective)
            predicted, gap = objective.value(expected).item(), outputs - expected
            gap = gap * np.eye(gap.shape[-1]) if self._task.reads_outcomes else gap
            distance = float(np.sqrt(expectation(gap, gap).mean(axis=1).max() / 2))
            sigma = objective.derivative(outputs, seen[name].resolution)
            allowed = _MISS * np.ptp(np.linalg.eigvalsh(sigma), axis=-1).sum()
            allowed = max(allowed, 0 if error is None else _SIGNIFICANT * error.item())
            if distance > FAR or abs(objective.value(outputs).item() - predicted) > allowed:
                found["contradiction"] = Contradiction(epoch=epoch, distance=distance).model_dump()
            if name == "rehearsed":
                found["predicted"] = predicted
        return found

    def _cut_error(self, parameters: Real, seen: Observation) -> Real | None:
        """The windows' changes are added without their signs."""
        problem = self._problem
        if problem.machine.takes_shots or not problem.network.is_cut:
            return None
        outputs, objective = seen.states[-1], self._task.objective
        errors = cut_errors(problem.network, problem.machine, parameters, objective.inputs, outputs)
        changes = expectation(objective.derivative(outputs, 0), errors)
        return np.asarray(np.abs(changes).sum(axis=(1, 2)))

    def _observed(
        self, named: Mapping[str, Real], inputs: Inputs
    ) -> Iterator[tuple[str, Observation]]:
        requests = ((parameters, self._problem.scoring_plan) for parameters in named.values())
        return zip(named, observe_each(self._method.observer, requests, inputs), strict=True)

    def _tested(self, test: Fidelity, start: Real, end: Real) -> dict[str, Real]:
        """Each is (runs, inputs)."""
        columns = {}
        for name, seen in self._observed({"trained": end, "untrained": start}, test.inputs):
            columns[name] = test.scores(seen.states[0])
            if (shares := seen.error_shares(test)) is not None:
                columns[f"{name}_errors"] = shares * len(test.inputs)
        return columns


def _row(columns: Mapping[str, Real | None], run: int) -> dict[str, Any]:
    return {name: column[run].tolist() for name, column in columns.items() if column is not None}
