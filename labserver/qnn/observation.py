"""Asking for the states of a network's layers, and the answer."""

import time
from collections.abc import Callable, Iterable, Iterator, Sequence
from dataclasses import dataclass, field
from functools import partial
from typing import NamedTuple, Protocol, TypeAlias, runtime_checkable

import numpy as np

from labserver.qnn.backpropagation import Channel, Model, propagate
from labserver.qnn.inputs import Inputs
from labserver.qnn.objective import Objective
from labserver.quantum.algebra import Complex, Integer, Real
from labserver.quantum.measurement import Setting
from labserver.quantum.uncertainty import expectation_variance, fitted_error, pauli_slopes
from labserver.quantum.windows import Windows


@dataclass(frozen=True)
class Probe:
    """How to measure one layer. Layer 1 is the first after the input layer."""

    layer: int
    settings: tuple[Setting, ...] = ()
    shots: int = 0
    """The shots for each setting and input. A computed state needs neither."""
    windows: Windows = ()
    """If given, the states are of these qubits, and have an axis of windows after the inputs'."""
    is_fitted: bool = True
    """Whether a physical state is wanted. Otherwise linear inversion will do."""


Plan: TypeAlias = Sequence[Probe]
Request: TypeAlias = tuple[Real, Plan]
"""A batch of runs' parameters, and what to observe of them."""


class Spread(NamedTuple):
    variances: Real
    """(runs, inputs): from each input's own shots."""
    shifts: Real
    """(runs, inputs, errors): from each error of the readout correction, which they all share."""

    @property
    def errors(self) -> Real:
        return np.asarray(np.sqrt(self.variances + (self.shifts**2).sum(axis=-1)))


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
    fitted: list[Complex] = field(default_factory=list)
    """The physical states of measured windows. Their `states` are from linear inversion, since a
    fit's small bias would add up over many windows."""
    spread: Callable[[Complex], Spread] | None = None
    """Where `states` are from linear inversion: sigma -> the noise of tr(sigma rho)."""

    @property
    def shots(self) -> int:
        """The shots that each run spent."""
        return sum(int(c[0].sum()) // (c.shape[2] if c.ndim > 4 else 1) for c in self.counts)

    @property
    def resolution(self) -> float:
        """The smallest eigenvalue of the last state that can be told from zero."""
        return float(self.counts[-1][0, 0].sum() ** -0.5) if self.counts else 0.0

    def error(self, objective: Objective) -> Real | None:
        """(runs,): the standard error of the objective's value, if it was measured."""
        if self.spread:
            own, shared = self.spread(objective.derivative(self.states[-1], self.resolution))
            return np.asarray(np.sqrt(own.sum(axis=1) + (shared.sum(axis=1) ** 2).sum(axis=1)))
        if (shares := self.error_shares(objective)) is None:
            return None
        variance = np.sum(shares**2, axis=-1)
        if self.shared_shifts is not None and self.shared_shifts.size:
            slopes = pauli_slopes(objective.derivative(self.states[-1], self.resolution))
            moved = np.einsum("riep,rip->rie", self.shared_shifts, slopes)
            variance += np.sum(moved.sum(axis=1) ** 2 - np.sum(moved**2, axis=1), axis=-1)
        return np.asarray(np.sqrt(np.abs(variance)))

    def curved_error(self, objective: Objective) -> Real | None:
        """The same with the bias of a value that is far from linear in the fitted states. The
        linear error alone allows for the readout errors that inputs share, so it is the least."""
        if (linear := self.error(objective)) is None or self.covariance is None:
            return linear
        drawn = map(partial(fitted_error, objective.value), self.states[-1], self.covariance)
        return np.maximum(linear, list(drawn))

    def error_shares(self, objective: Objective) -> Real | None:
        """(runs, inputs): the error that each input's measurement alone would give."""
        if self.covariance is None:
            return None
        sigma = objective.derivative(self.states[-1], self.resolution)
        return np.sqrt(np.abs(expectation_variance(sigma, self.covariance)))


class Observer(Protocol):
    """A network on a machine."""

    def observe(self, parameters: Real, inputs: Inputs, plan: Plan) -> Observation:
        """The state of each probed layer, for parameters (runs, P) and inputs (inputs, d, d)."""


@runtime_checkable
class BatchObserver(Protocol):
    def observe_all(self, requests: Sequence[Request], inputs: Inputs) -> list[Observation]:
        """An observation for each request, from one batch of circuits."""


def observe_each(
    observer: Observer, requests: Iterable[Request], inputs: Inputs
) -> Iterator[Observation]:
    """Computed ones are made one by one, since together they might fill the memory."""
    if isinstance(observer, BatchObserver):
        return iter(observer.observe_all(list(requests), inputs))
    return (observer.observe(parameters, inputs, plan) for parameters, plan in requests)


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

    def observe(self, parameters: Real, inputs: Inputs, plan: Plan) -> Observation:
        started = time.perf_counter()
        states = propagate(self.channels(parameters), inputs)
        timings_s = {"forward": time.perf_counter() - started}
        return Observation([states[probe.layer - 1] for probe in plan], timings_s=timings_s)
