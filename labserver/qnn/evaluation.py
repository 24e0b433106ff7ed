"""Observables of a network's output, and their gradients, for a loop outside."""

from collections.abc import Iterator
from functools import cached_property
from typing import NamedTuple

import numpy as np

from labserver import limits
from labserver.errors import InputError, blaming
from labserver.qnn.backpropagation import backpropagate, propagate
from labserver.qnn.building import build, not_local
from labserver.qnn.given import given_angles, given_inputs, reading_windows
from labserver.qnn.inputs import circuit_counts
from labserver.qnn.local.cones import NotLocalError
from labserver.qnn.local.cutting import cut_errors
from labserver.qnn.local.energy import on_windows
from labserver.qnn.machine import Load, Machine
from labserver.qnn.methods.shifts import Shifts
from labserver.qnn.network import Network
from labserver.qnn.observation import Observation, Probe, Spread
from labserver.quantum.algebra import Complex, Real, expectation
from labserver.quantum.pauli import PauliSum
from labserver.quantum.windows import covering, strings_in
from labserver.specs.evaluate import EvaluateJob
from labserver.specs.values import decode_hamiltonian, decode_terms

_WIDEST_MEASURED = 4


class Evaluated(NamedTuple):
    values: Real
    """(inputs, observables)"""
    errors: Real
    gradients: Real | None = None
    """(inputs, observables, P)"""
    gradient_errors: Real | None = None


class Evaluation:
    def __init__(self, spec: EvaluateJob, machine: Machine) -> None:
        """Raises InputError."""
        network, self._machine, self._shots = (
            build(spec.network, machine.description),
            machine,
            spec.shots,
        )
        if not isinstance(network, Network):
            raise InputError("unitary perceptrons have no angles", "network.perceptron")
        self.parameters = given_angles(spec.parameters, network, "parameters")
        first, *_, last = network.widths
        values = spec.inputs or [",".join("0" * first)]
        if max(network.widths) > limits.WIDTH or (machine.takes_shots and last > _WIDEST_MEASURED):
            try:
                windows, self._operators = on_windows(list(_sums(spec, last)), last)
                network = reading_windows(network, windows, values, machine.takes_shots)
            except NotLocalError as error:
                raise not_local(error, "observables") from error
        else:
            self._operators = np.array(list(_matrices(spec, last)))
        self.network, (self.inputs,) = network, given_inputs({"inputs": values}, network)

    def at(self, parameters: Real, *, gradient: bool) -> Evaluated:
        find = self._measured if self._machine.takes_shots else self._computed
        return find(parameters[None], gradient)

    def load(self, *, gradient: bool) -> Load:
        points = 1 + 2 * len(self._shifts.groups) * gradient
        circuits = points * sum(circuit_counts(self.inputs)) * len(self._probe.settings)
        return Load(1, circuits, self._probe.shots)

    def _computed(self, parameters: Real, gradient: bool) -> Evaluated:
        channels = self._machine.model(self.network).channels(parameters)
        states = propagate(channels, self.inputs)
        values = self._traces(states[-1])[0].sum(axis=-1)
        errors = np.zeros(values.shape)
        if self.network.is_cut:
            cut = cut_errors(self.network, self._machine, parameters, self.inputs, states[-1])
            errors = np.abs(self._traces(cut)[0]).sum(axis=-1)
        if not gradient:
            return Evaluated(values, errors)
        gradients = [
            backpropagate(channels, self.inputs[own], [x[:, own] for x in states], each[None, None])
            for own in (slice(index, index + 1) for index in range(len(self.inputs)))
            for each in self._operators
        ]
        return Evaluated(values, errors, np.reshape(gradients, (*values.shape, -1)))

    def _measured(self, parameters: Real, gradient: bool) -> Evaluated:
        plan = [self._probe]
        if gradient:
            seen, *around = self._shifts.observed(self.inputs, parameters, plan, self._probe)
        else:
            seen = self._machine.observer(self.network).observe(parameters, self.inputs, plan)
        values = self._traces(seen.states[-1])[0].sum(axis=-1)
        errors = np.transpose([_spread(seen, each).errors[0] for each in self._operators])
        if not gradient:
            return Evaluated(values, errors)
        slopes, variances = np.zeros((2, *values.shape, self._shifts.reach.shape[0]))
        for group, shifted in zip(self._shifts.groups, around, strict=True):
            above, below = self._traces(shifted.states[-1])
            for angle, cone in zip(group, self._shifts.reach[group].toarray(), strict=True):
                slopes[..., angle] = (above - below) @ cone / 2
                mask = cone[:, None, None] if self.network.outputs else 1
                for index, operator in enumerate(self._operators):
                    own, shared = _spread(shifted, mask * operator)
                    both = own.sum(axis=0) + ((shared[0] - shared[1]) ** 2).sum(axis=-1)
                    variances[:, index, angle] = both / 4
        rows, shape = (-1, slopes.shape[-1]), (*values.shape, -1)
        slopes = self.network.by_parameter(slopes.reshape(rows)).reshape(shape)
        variances = self.network.variance_by_parameter(variances.reshape(rows)).reshape(shape)
        return Evaluated(values, errors, slopes, np.sqrt(variances))

    def _traces(self, outputs: Complex) -> Real:
        """(runs, inputs, observables, windows)"""
        found = np.stack([expectation(each, outputs) for each in self._operators], axis=2)
        return found.reshape(*found.shape[:3], -1)

    @cached_property
    def _probe(self) -> Probe:
        network, width = self.network, self.network.widths[-1]
        strings = strings_in(self._operators, network.outputs or (tuple(range(width)),))
        settings = covering(strings, width) or [("Z",) * width]
        return Probe(len(network.layers), tuple(settings), self._shots or 0, network.outputs, False)

    @cached_property
    def _shifts(self) -> Shifts:
        return Shifts(self.network, self._machine)


def _spread(seen: Observation, operator: Complex) -> Spread:
    assert seen.spread is not None
    return seen.spread(np.broadcast_to(operator, seen.states[-1].shape))


def _matrices(spec: EvaluateJob, width: int) -> Iterator[Complex]:
    for index, observable in enumerate(spec.observables):
        with blaming(f"observables[{index}]"):
            yield decode_hamiltonian(observable, width)


def _sums(spec: EvaluateJob, width: int) -> Iterator[PauliSum]:
    for index, observable in enumerate(spec.observables):
        with blaming(f"observables[{index}]"):
            yield decode_terms(observable, width)
