"""Gradients from the output layer alone, with no model (Mitarai et al., arXiv:1803.00745).

An output state is a sinusoid of each rotation's angle. So its derivative is exactly half the
difference between the states a quarter turn either side. Angles whose light cones reach no window
in common are shifted at once, so a wider layer takes no more circuits.
"""

from collections import Counter
from collections.abc import Iterator
from functools import cached_property
from itertools import chain
from math import pi

import numpy as np
from scipy.sparse import csr_array

from labserver.qnn.chip_model import wrapped
from labserver.qnn.inputs import Inputs
from labserver.qnn.machine import Machine
from labserver.qnn.network import Network
from labserver.qnn.objective import Objective
from labserver.qnn.observation import Observation, Observer, Plan, Probe, observe_each
from labserver.qnn.perceptrons.circuit import Entangler
from labserver.qnn.slopes import Slope
from labserver.quantum.algebra import Complex, Real, expectation
from labserver.quantum.windows import to_paulis

CIRCUIT_BYTES = 400
"""For each gate of each circuit in a batch."""


class Shifts:
    def __init__(self, network: Network, machine: Machine, *, avoids_wrap: bool = False) -> None:
        """A pulse past pi is played as one near -pi, whose flaws differ. With `avoids_wrap`, such
        an angle is instead turned back by a quarter and a half, which gives the derivative too."""
        self._network, self._machine, self._avoids_wrap = network, machine, avoids_wrap

    @cached_property
    def groups(self) -> list[list[int]]:
        """The angles that are shifted together. Taking them from left to right needs the fewest."""
        groups, taken = list[list[int]](), list[int]()
        for angle, cone in sorted(
            self._cones.items(), key=lambda item: (item[1] & -item[1], item[0])
        ):
            index = next((i for i, busy in enumerate(taken) if not busy & cone), len(taken))
            if index == len(taken):
                groups.append([])
                taken.append(0)
            groups[index].append(angle)
            taken[index] |= cone
        return groups

    def circuits(self, probe: Probe, inputs: int) -> int:
        return 2 * len(self.groups) * len(probe.settings) * inputs

    def working_bytes(self, probe: Probe, inputs: int) -> int:
        return CIRCUIT_BYTES * self.circuits(probe, inputs) * self._network.numbers

    def observed(
        self, inputs: Inputs, parameters: Real, plan: Plan, probe: Probe
    ) -> Iterator[Observation]:
        """`plan` at the parameters; then for each group, `probe` above them and below."""
        angles = self._network.angles(parameters)
        around = ((each, [probe]) for each in self._shifted(angles))
        return observe_each(self._untied, chain([(angles, plan)], around), inputs)

    def slope(self, aim: Objective, parameters: Real, plan: Plan, probe: Probe) -> Slope:
        angles = self._network.angles(parameters)
        seen = next(observations := self.observed(aim.inputs, parameters, plan, probe))
        sigma = aim.derivative(seen.states[-1], seen.resolution)
        by_angle, timings_s, shots = np.zeros(angles.shape), Counter(seen.timings_s), seen.shots
        back = self._way_back(angles)
        for group, shifted in zip(self.groups, observations, strict=True):
            changes = shifted.states[-1].reshape(2, *sigma.shape) - seen.states[-1]
            by_window = expectation(sigma, changes).sum(axis=2).reshape(2 * len(angles), -1)
            first, second = np.split((self.reach[group] @ by_window.T).T, 2)
            one_sided = back[:, group] * (first - second / 2)
            by_angle[:, group] = np.where(back[:, group], one_sided, (first - second) / 2)
            timings_s.update(shifted.timings_s)
            shots += 2 * shifted.shots
        value, gradient = aim.value(seen.states[-1]), self._network.by_parameter(by_angle)
        return Slope(seen, value, seen.error(aim), gradient, shots, dict(timings_s))

    def noise(self, parameters: Real, sigma: Complex, shots: int, rng: np.random.Generator) -> Real:
        """A draw of one run's gradient's shot noise, if each Pauli string has a variance of one."""
        squares = ((to_paulis(sigma[0])[..., 1:] / sigma.shape[-1]) ** 2).sum(axis=(0, -1))
        # The sum of the squared weights with which the two shifted values enter.
        weights = np.where(self._way_back(self._network.angles(parameters)), 5 / 4, 1 / 2)
        spreads = np.sqrt(weights * (self.reach @ np.ravel(squares)) / shots)
        return self._network.by_parameter(rng.normal(0, spreads))

    def _shifted(self, angles: Real) -> Iterator[Real]:
        back = self._way_back(angles)
        shifts = np.where(back, [back * pi / 2, back * pi], [[[pi / 2]], [[-pi / 2]]])
        for group in self.groups:
            yield np.vstack(angles + shifts * np.isin(np.arange(angles.shape[1]), group))

    def _way_back(self, angles: Real) -> Real:
        """For each angle, the sign of both its shifts; or zero, where it is shifted either way."""
        played = wrapped(angles)
        is_pulse = [each.axis != "z" for x in self._network.layers for each in x.rotations]
        return np.asarray(
            -np.sign(played) * (np.abs(played) > pi / 2) * is_pulse * self._avoids_wrap
        )

    @cached_property
    def _cones(self) -> dict[int, int]:
        """For each angle that is trained and matters, a bit for each window that it reaches."""
        network, cones = self._network, {}
        first = sum(len(layer.rotations) for layer in network.layers)
        later = [0] * network.widths[-1]
        for index, window in enumerate(network.outputs or [range(len(later))]):
            for qubit in window:
                later[qubit] |= 1 << index
        for layer in reversed(network.layers):
            reach, first = ([0] * layer.sources, later), first - len(layer.rotations)
            for edge, gate, angle in reversed(list(chain(*layer.listed))):
                own = reach[0][edge.source], reach[1][edge.target]
                if isinstance(gate, Entangler):
                    reach[0][edge.source] = reach[1][edge.target] = own[0] | own[1]
                elif gate.weights and own[gate.qubit]:
                    cones[first + angle] = own[gate.qubit]
            later = reach[0]
        return cones

    @cached_property
    def reach(self) -> "csr_array[np.float64]":
        """(angles, windows): the same cones."""
        entries = [
            (angle, window)
            for angle, cone in self._cones.items()
            for window in range((cone & -cone).bit_length() - 1, cone.bit_length())
            if cone >> window & 1
        ]
        angles = sum(len(layer.rotations) for layer in self._network.layers)
        rows, columns = np.reshape(np.array(entries, int), (-1, 2)).T
        shape = angles, len(self._network.outputs) or 1
        return csr_array((np.ones(len(entries)), (rows, columns)), shape=shape)

    @cached_property
    def _untied(self) -> Observer:
        return self._machine.observer(self._network.untied())
