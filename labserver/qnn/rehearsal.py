"""Finding good angles on a model, which costs no shots."""

from collections import Counter
from dataclasses import dataclass, replace
from itertools import islice
from math import pi

import numpy as np

from labserver.qnn.building import AnyNetwork
from labserver.qnn.local.energy import LocalEnergy
from labserver.qnn.network import Network
from labserver.qnn.objective import Objective
from labserver.qnn.observation import LayerByLayer, Simulation
from labserver.qnn.optimizers import Adam, State
from labserver.qnn.perceptrons.circuit import Rotation
from labserver.qnn.slopes import descent, every_layer, polished
from labserver.quantum.algebra import Integer, Real

REHEARSAL_STEPS = 50
_EXPLORING = Adam(0.3, half_life_epochs=25)
_CANDIDATES, _SCATTER_RAD = 8, 1.0
_PATTERNS, _FINALISTS = 24, 3
_PERIOD = 2
_AT_EACH_END = 3


def scattered(
    model: Simulation,
    network: AnyNetwork,
    aim: Objective,
    start: Real,
    steps: int,
    rng: np.random.Generator,
) -> Real:
    """(1, P): the best of the start and of scattered copies of it, after some steps of Adam."""
    scatter = rng.normal(0, _SCATTER_RAD, (_CANDIDATES, network.size))
    scatter[0] = 0
    path = descent(model, network, aim, network.moved(start, scatter), _EXPLORING)
    value, parameters = next(islice(path, steps - 1, None))
    return np.asarray(parameters[[np.argmax(aim.direction * value)]])


def rehearsed(
    model: Simulation,
    network: Network,
    aim: Objective,
    start: Real,
    steps: int,
    rng: np.random.Generator,
) -> Real:
    """(1, P): an optimum of the model."""
    if isinstance(aim, LocalEnergy):
        starts = np.vstack([start, _patterns(network, aim, steps, rng)])
    else:
        starts = scattered(model, network, aim, start, steps, rng)
    plan = every_layer(network)
    tops = [polished(model, aim, each, plan, steps) for each in starts]
    _, best = max(tops, key=lambda top: aim.direction * top[0])
    return polished(model, aim, best, plan, 2 * steps)[1][None]


def _patterns(network: Network, aim: LocalEnergy, steps: int, rng: np.random.Generator) -> Real:
    """Starts that repeat along the layers.

    From random angles, distant parts of a wide layer settle on patterns that do not join up. So a
    repeating pattern is trained first, on a few windows at the ends and in the middle. That costs
    the same at any width.
    """
    count = len(aim.windows)
    ends = [*range(count)[:_AT_EACH_END], *range(count)[-_AT_EACH_END:]]
    sample = aim.of_windows(sorted({*ends, count // 2, max(0, count // 2 - 1)}))
    narrow = replace(network, outputs=sample.windows, span=network.span_followed)
    rule = _Repeating(_roles(network))
    starts = rng.uniform(-pi, pi, (_PATTERNS, rule.roles.max() + 1))[:, rule.roles]
    path = descent(LayerByLayer(narrow), narrow, sample, starts, rule)
    values, parameters = next(islice(path, 2 * steps - 1, None))
    return np.asarray(parameters[np.argsort(values)[:_FINALISTS]])


def _roles(network: Network) -> Integer:
    """For each parameter, a number that it shares with its likes a period further on."""
    numbers: dict[tuple[int, ...], int] = {}
    roles = []
    for index, layer in enumerate(network.layers):
        own, seen = dict[int, int](), Counter[int]()
        for edge in layer.edges:
            seen[edge.target] += 1
            rotations = (gate for gate in edge.gates if isinstance(gate, Rotation))
            used = dict.fromkeys(parameter for each in rotations for parameter, _ in each.weights)
            for place, parameter in enumerate(used):
                key = index, edge.target % _PERIOD, seen[edge.target], place
                own.setdefault(parameter, numbers.setdefault(key, len(numbers)))
        roles += [own[parameter] for parameter in range(layer.size)]
    return np.array(roles)


@dataclass(frozen=True)
class _Repeating:
    """Adam, with one step for all the parameters of a role."""

    roles: Integer

    def step(self, gradient: Real, epoch: int, state: State) -> tuple[Real, State]:
        summed = np.array([np.bincount(self.roles, each) for each in gradient], float)
        change, state = Adam(0.3, half_life_epochs=50).step(summed, epoch, state)
        return change[:, self.roles], state
