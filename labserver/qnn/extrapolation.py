"""Zero-noise extrapolation (Temme et al., PRL 119, 180509), with twirled entangling gates.

Each entangling gate G becomes G, G G+ G, and G G+ G G+ G. Random Pauli gates around each copy turn
its coherent errors into random ones (Wallman and Emerson, PRA 94, 052325), so that the noise grows
with the number of copies. The Pauli gates are rotations with parameters of their own, so every draw
has the same circuit.
"""

from dataclasses import replace
from itertools import chain, count
from math import pi, remainder, sqrt, tau
from typing import Literal, NamedTuple

import numpy as np

from labserver.qnn.layer import Layer
from labserver.qnn.network import Network
from labserver.qnn.observation import Probe
from labserver.qnn.perceptrons.circuit import SOURCE, TARGET, Entangler, Gate, Rotation
from labserver.qnn.problem import Problem
from labserver.quantum.algebra import Real

COPIES = 1, 3, 5
TWIRLS = 20
_RICHARDSON = np.array([15, -10, 3]) / 8
"""The parabola through the three values, at no copies."""


class Folded(NamedTuple):
    """Its parameters are, layer by layer, the original's and then eight for each copy of a gate."""

    network: Network
    original: Network
    copies: int

    def drawn(self, parameters: Real, rng: np.random.Generator) -> Real:
        """(P,) -> (TWIRLS, its own P)"""
        parts: list[Real] = []
        for layer, own in self.original.split(parameters):
            each = [
                e.phase_rad(g) for e in layer.edges for g in e.gates if isinstance(g, Entangler)
            ]
            phases = np.repeat(each, self.copies)
            is_inverse = np.arange(len(phases)) % self.copies % 2
            a, b, c, d = rng.integers(2, size=(4, TWIRLS, len(phases)))
            # X on one qubit alone reverses the controlled phase, which only a CZ does not mind.
            b = np.where([abs(remainder(2 * p, tau)) < 1e-9 for p in phases], b, a ^ is_inverse)
            before = pi * np.array([c, d, a, b])
            left = phases * np.array([b * (1 - 2 * a), a * (1 - 2 * b)])
            twirls = np.concatenate([before, before[2:], before[:2] - left])
            parts += np.tile(own, (TWIRLS, 1)), np.moveaxis(twirls, 0, -1).reshape(TWIRLS, -1)
        return np.hstack(parts)


def folded(network: Network, copies: int) -> Folded:
    layers = tuple(_folded(layer, copies) for layer in network.layers)
    return Folded(replace(network, layers=layers), network, copies)


def _folded(layer: Layer, copies: int) -> Layer:
    numbers = count(layer.size)

    def paulis(*axes: Literal["x", "z"]) -> list[Gate]:
        turns = ((qubit, axis) for axis in axes for qubit in (SOURCE, TARGET))
        return [Rotation(qubit, axis, ((next(numbers), 1.0),)) for qubit, axis in turns]

    def replaced(gate: Gate) -> list[Gate]:
        if isinstance(gate, Rotation):
            return [gate]
        twirled = ([*paulis("z", "x"), gate, *paulis("x", "z")] for _ in range(copies))
        return list(chain(*twirled))

    edges = (replace(e, gates=tuple(chain(*map(replaced, e.gates)))) for e in layer.edges)
    return replace(layer, edges=tuple(edges))


def probe(problem: Problem) -> Probe:
    """The twirls of each number of copies share the shots of one final value."""
    (scoring,) = problem.scoring_plan
    settings = problem.task.settings if scoring.settings else None
    shots = scoring.shots // TWIRLS
    return replace(scoring, settings=tuple(settings or ()), shots=shots, is_fitted=False)


def extrapolated(
    problem: Problem, parameters: Real, final_error: float, rng: np.random.Generator
) -> dict[str, object]:
    """The fields of one run's result.

    The spread of the twirls holds the shot noise. It lacks the error of the readout correction,
    which they share, and which the final value's error bounds.
    """
    network, objective = problem.network, problem.task.objective
    assert isinstance(network, Network)
    values = []
    for each in (folded(network, copies) for copies in COPIES):
        observer, drawn = problem.machine.observer(each.network), each.drawn(parameters, rng)
        batches = [drawn] if problem.machine.takes_shots else drawn[:, None]
        seen = (observer.observe(some, objective.inputs, [probe(problem)]) for some in batches)
        values.append(np.concatenate([objective.value(own.states[-1]) for own in seen]))
    means, errors = np.mean(values, axis=1), np.std(values, axis=1, ddof=1) / sqrt(TWIRLS)
    return {
        "twirled": means[0].item(),
        "twirled_error": float(np.hypot(errors[0], final_error)),
        "amplified": means.tolist(),
        "extrapolated": float(_RICHARDSON @ means),
        "extrapolated_error": float(np.linalg.norm([*(_RICHARDSON * errors), final_error])),
    }
