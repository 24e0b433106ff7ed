"""Asking for the states of a network's layers, and the answer."""

import time
from collections.abc import Iterable, Iterator, Sequence
from dataclasses import dataclass, field
from itertools import accumulate, pairwise
from typing import Protocol, TypeAlias

import numpy as np

from labserver.qnn.backpropagation import Channel, Model, propagate
from labserver.qnn.objective import Objective
from labserver.quantum.algebra import Complex, Integer, Real
from labserver.quantum.measurement import Setting
from labserver.quantum.uncertainty import expectation_variance, pauli_slopes


@dataclass(frozen=True)
class Probe:
    """How to measure one layer. Layer 1 is the first after the input layer."""

    layer: int
    settings: tuple[Setting, ...] = ()
    shots: int = 0
    """The shots for each setting and input. A computed state needs neither."""


Plan: TypeAlias = Sequence[Probe]


@dataclass(frozen=True)
class Observation:
    """What a machine showed, with one entry in each list for each probe."""

    states: list[Complex]
    """(runs, inputs, d, d)"""
    counts: list[Integer] = field(default_factory=list)
    """(runs, inputs, settings, outcomes); empty where states are computed, not measured."""
    timings_s: dict[str, float] = field(default_factory=dict)
    covariance: Real | None = None
    """(runs, inputs, d^2 - 1, d^2 - 1): of the last probe's Pauli expectations, if measured."""
    shared_shifts: Real | None = None
    """(runs, inputs, errors, d^2 - 1): the part of that covariance which all inputs have in common,
    because one measurement of the readout errors corrects them all."""

    def of_runs(self, runs: slice) -> "Observation":
        """The timings go with the first run."""
        arrays = self.covariance, self.shared_shifts
        return Observation(
            [each[runs] for each in self.states],
            [each[runs] for each in self.counts],
            {} if runs.start else self.timings_s,
            *(None if each is None else each[runs] for each in arrays),
        )

    @property
    def shots(self) -> int:
        """The shots that each run spent."""
        return sum(int(counts[0].sum()) for counts in self.counts)

    @property
    def resolution(self) -> float:
        """The smallest eigenvalue of the last state that can be told from zero."""
        return float(self.counts[-1][0, 0].sum() ** -0.5) if self.counts else 0.0

    def error(self, objective: Objective) -> Real | None:
        """(runs,): the standard error of the objective's value, if it was measured."""
        if (shares := self.error_shares(objective)) is None:
            return None
        variance = np.sum(shares**2, axis=-1)
        if self.shared_shifts is not None and self.shared_shifts.size:
            slopes = pauli_slopes(objective.derivative(self.states[-1], self.resolution))
            moved = np.einsum("riep,rip->rie", self.shared_shifts, slopes)
            variance += np.sum(moved.sum(axis=1) ** 2 - np.sum(moved**2, axis=1), axis=-1)
        return np.asarray(np.sqrt(np.abs(variance)))

    def error_shares(self, objective: Objective) -> Real | None:
        """(runs, inputs): the error that each input's measurement alone would give."""
        if self.covariance is None:
            return None
        sigma = objective.derivative(self.states[-1], self.resolution)
        return np.sqrt(np.abs(expectation_variance(sigma, self.covariance)))


class Observer(Protocol):
    """A network on a machine."""

    def observe(self, parameters: Real, inputs: Complex, plan: Plan) -> Observation:
        """The state of each probed layer, for parameters (runs, P) and inputs (inputs, d, d)."""


def observe_each(
    observer: Observer, batches: Iterable[Real], inputs: Complex, plan: Plan
) -> Iterator[Observation]:
    """An observation for each batch of runs, in one request to a machine that takes shots.

    Computed ones are made one by one, since together they might fill the memory.
    """
    if not plan[0].settings:
        return (observer.observe(parameters, inputs, plan) for parameters in batches)
    listed = list(batches)
    seen = observer.observe(np.concatenate(listed), inputs, plan)
    spans = pairwise(accumulate(map(len, listed), initial=0))
    return (seen.of_runs(slice(*span)) for span in spans)


class Simulation(Observer, Model, Protocol):
    """Computes states, and can be backpropagated through."""


class LayerByLayer:
    """The simulation in which each layer is a channel of the one before."""

    def __init__(self, model: Model, *, is_random: bool = False) -> None:
        self._model, self._is_random = model, is_random
        self._last: tuple[Real, Sequence[Channel]] | None = None

    def channels(self, parameters: Real) -> Sequence[Channel]:
        """Unless they are random, an epoch's two passes build them once."""
        if self._is_random or self._last is None or not np.array_equal(self._last[0], parameters):
            self._last = parameters.copy(), self._model.channels(parameters)
        return self._last[1]

    def observe(self, parameters: Real, inputs: Complex, plan: Plan) -> Observation:
        started = time.perf_counter()
        states = propagate(self.channels(parameters), inputs)
        timings_s = {"forward": time.perf_counter() - started}
        return Observation([states[probe.layer - 1] for probe in plan], timings_s=timings_s)
