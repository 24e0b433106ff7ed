"""For the dry run: how far a network gets without noise, and which other would get further."""

from collections.abc import Iterator, Mapping
from itertools import islice
from math import pi
from typing import NamedTuple

import numpy as np

from labserver.errors import InputError
from labserver.qnn.backpropagation import isometry_size
from labserver.qnn.building import build, spelled_out
from labserver.qnn.findings import NOTHING_TO_LEARN, is_unbeatable
from labserver.qnn.network import Network
from labserver.qnn.objective import Objective
from labserver.qnn.observation import LayerByLayer
from labserver.qnn.optimizers import Adam
from labserver.qnn.problem import Problem
from labserver.qnn.slopes import descent, every_layer, polished

_STARTS, _STEPS, _POLISHED, _POLISHING_STEPS = 16, 100, 2, 100
_EXPLORING = Adam(0.3, half_life_epochs=40)
_MOST_WORK = 30_000
"""Keeps a trial within about half a second."""
_MARGIN = 0.01
"""What counts as no lead, or no shortfall: this share of the way from baseline to exact value."""
_DEEPER = 2
"""How many greater depths are tried."""


def advice(problem: Problem) -> list[str]:
    """A warning, if a short training without noise stays short of the exact answer."""
    task, network = problem.task, problem.network
    if not (problem.spec.epochs and task.is_quick):
        return []
    bar = task.bar(task.baselines())
    if is_unbeatable(bar):
        return [NOTHING_TO_LEARN.format(bar)]
    if bar.limit is None or task.is_network or not isinstance(network, Network):
        return []
    if network.outputs or not _is_quick(network, task.objective):
        return []
    trial = _Trial(task.objective, bar.value, bar.limit)
    if (share := trial.share(network)) >= 1 - _MARGIN:
        return []
    found = (
        f"reached only {trial.value(share):.5g}" if share > _MARGIN else f"did no better than {bar}"
    )
    text = f"In a trial without noise, this network {found}; the exact answer is {bar.limit:.5g}."
    return [f"{text} {_remedy(problem, trial, share)}"]


class _Trial(NamedTuple):
    objective: Objective
    baseline: float
    exact: float

    def value(self, share: float) -> float:
        return self.baseline + share * (self.exact - self.baseline)

    def share(self, network: Network) -> float:
        """How much of the way from the baseline to the exact value the network gets."""
        gap = self.exact - self.baseline
        best = best_value(network, self.objective, self.value(1 - _MARGIN / 2), abs(gap))
        return (best - self.baseline) / gap


def _remedy(problem: Problem, trial: _Trial, own_share: float) -> str:
    shares: dict[str, float] = {}
    for family in _alternatives(problem):
        for change, other in family:
            if _is_quick(other, trial.objective):
                shares[change] = trial.share(other)
                if shares[change] >= 1 - _MARGIN:
                    break
    if exact := [change for change, share in shares.items() if share >= 1 - _MARGIN]:
        return f"It gets there with {', or with '.join(exact)}."
    if shares and shares[best := max(shares, key=shares.__getitem__)] > own_share + _MARGIN:
        return f"With {best} it reaches {trial.value(shares[best]):.5g}."
    return "Try a deeper or a wider network."


def best_value(network: Network, objective: Objective, goal: float, unit: float) -> float:
    """The best value that Adam and then L-BFGS find from several starts. They stop at `goal`."""
    model, sign = LayerByLayer(network), objective.direction
    plan = every_layer(network)
    starts = np.random.default_rng(0).uniform(-pi, pi, (_STARTS, network.size))
    path = descent(model, network, objective, starts, _EXPLORING, unit)
    for values, parameters in islice(path, _STEPS):  # noqa: B007
        if (sign * (values - goal)).max() >= 0:
            return float(sign * (sign * values).max())
    tops = (
        polished(model, objective, start, plan, _POLISHING_STEPS)[0]
        for start in parameters[np.argsort(-sign * values)[:_POLISHED]]
    )
    return max(tops, key=lambda value: sign * value)


def _alternatives(problem: Problem) -> Iterator[Iterator[tuple[str, Network]]]:
    """Families of ever richer networks on the same qubits, each with the change that gives it."""
    machine = problem.machine.description
    spec = spelled_out(problem.spec.network, machine)

    def built(*changes: Mapping[str, object]) -> Iterator[tuple[str, Network]]:
        for change in changes:
            try:
                other = build(spec.model_copy(update=change), machine)
            except InputError:
                return
            assert isinstance(other, Network)
            yield " and ".join(f"network.{field}: {v}" for field, v in change.items()), other

    yield built(*({"depth": spec.depth + more} for more in range(1, _DEEPER + 1)))
    if spec.perceptron != "general":
        yield built({"perceptron": "general"}, {"perceptron": "general", "depth": spec.depth + 1})


def _is_quick(network: Network, objective: Objective) -> bool:
    by_gate = max(isometry_size(network.widths), 200) * network.numbers
    by_input = len(objective.inputs) * sum(8**width for width in network.widths)
    return bool(by_gate + 8 * by_input <= _MOST_WORK)
