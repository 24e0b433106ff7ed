"""Each layer's state, or its windows', from circuits that stop after that layer."""

import time
from collections.abc import Callable, Iterator, Sequence
from dataclasses import dataclass, replace
from functools import cache, cached_property
from itertools import islice, product
from math import gcd
from typing import TYPE_CHECKING, Any

import numpy as np

from labserver.machines.tallies import Tally
from labserver.pausing import checking_in
from labserver.qnn.building import AnyNetwork
from labserver.qnn.circuits import Start
from labserver.qnn.inputs import Inputs, Prepared
from labserver.qnn.observation import Observation, Plan, Probe, Request, Spread
from labserver.quantum.algebra import Complex, Integer, Real
from labserver.quantum.circuits.measuring import measured
from labserver.quantum.pauli import pauli_state
from labserver.quantum.tomography import Tomography
from labserver.quantum.uncertainty import pauli_slopes
from sequences.circuits import Circuit

if TYPE_CHECKING:
    from labserver.machines.sampled import SampledMachine

_Fitters = Callable[[Probe], list[Tomography]]


@dataclass(frozen=True)
class LayerTomography:
    machine: "SampledMachine"
    network: AnyNetwork

    def observe(self, parameters: Real, inputs: Inputs, plan: Plan) -> Observation:
        return self.observe_all([(parameters, plan)], inputs)[0]

    def observe_all(self, requests: Sequence[Request], inputs: Inputs) -> list[Observation]:
        """A batch has one number of shots, so a circuit that needs more is played again."""
        shots, circuits = gcd(*(p.shots for _, plan in requests for p in plan)), list[Circuit]()
        starts = self.machine.starts(self.network, inputs)
        for parameters, plan in requests:
            for own, start in checking_in(product(parameters, starts)):
                layers = self._layers(own, start)
                for probe in plan:
                    body, qubits = layers[probe.layer].operations, layers[probe.layer].measure
                    for setting in probe.settings:
                        circuits += [measured(body, qubits, setting)] * (probe.shots // shots)
        tallies, started = iter(self.machine.tallies(circuits, shots)), time.perf_counter()

        @cache
        def fitters(probe: Probe) -> list[Tomography]:
            qubits = layers[probe.layer].measure
            return [
                self.machine.tomography(
                    [qubits[i] for i in window],
                    [tuple(s[i] for i in window) for s in probe.settings],
                )
                for window in _windows(probe)
            ]

        first, *rest = (
            _observation(_sorted(tallies, (len(parameters), len(starts)), plan, shots, fitters))
            for parameters, plan in requests
        )
        timings_s = self.machine.take_timings() | {"fit": time.perf_counter() - started}
        found = [replace(first, timings_s=timings_s), *rest]
        if isinstance(inputs, Prepared) and len(starts) > len(inputs):
            return [_mixed(each, inputs.weights) for each in found]
        return found

    def _layers(self, parameters: Real, start: Start) -> dict[int, Circuit]:
        """By layer. The input layer can be measured too, where a circuit prepares it."""
        layers = dict(enumerate(self.machine.layer_circuits(self.network, parameters, start), 1))
        return layers | (
            {0: Circuit(start, self.network.qubits[0])} if isinstance(start, tuple) else {}
        )


@dataclass(frozen=True)
class _Measured:
    """One probe's counts. A layer that is measured whole is one window here."""

    probe: Probe
    batch: tuple[int, int]
    tallies: list[list[Tally]]
    """By run and input, and by setting."""
    fitters: list[Tomography]

    @cached_property
    def counts(self) -> Integer:
        """(runs * inputs, windows, settings, outcomes)"""
        windows = _windows(self.probe)
        return np.array([[t.tables(windows) for t in row] for row in self.tallies]).swapaxes(1, 2)

    def inverted(self) -> Complex:
        found = [each.inverted(self.counts[:, index]) for index, each in enumerate(self.fitters)]
        return self.shaped(pauli_state(np.stack(found, axis=1)))

    def each(self, function: Callable[[Tomography, Integer], Real | Complex]) -> Complex:
        tables = checking_in(self.counts)
        return self.shaped(np.array([list(map(function, self.fitters, own)) for own in tables]))

    def shaped(self, array: np.ndarray) -> np.ndarray:
        array = array if self.probe.windows else array[:, 0]
        return array.reshape(self.batch + array.shape[1:])

    def spread(self, sigma: Complex) -> Spread:
        """Windows share their shots, so their terms are added up shot by shot.

        They share their qubits' readout errors too. Those are bounded, by Cauchy and Schwarz.
        """
        windows, size = _windows(self.probe), sigma.shape[-1]
        sigma = sigma.reshape(len(self.tallies), -1, size, size)
        used = np.flatnonzero(sigma.any(axis=(0, 2, 3)))
        by_shots, moved = np.zeros(len(sigma)), []
        for index, slopes in enumerate(pauli_slopes(sigma[:, used])):
            own = list(zip(used, slopes, strict=True))
            worths = np.array([self.fitters[window].worth(each) for window, each in own])
            for setting, tally in enumerate(self.tallies[index] if own else ()):
                outcomes = tally.outcomes(windows[used])
                values = worths[range(len(used)), setting, outcomes].sum(axis=1)
                deviations = values - np.average(values, weights=tally.counts)
                shots = tally.counts.sum()
                by_shots[index] += tally.counts @ deviations**2 / shots / max(1, shots - 1)
            counts = self.counts[index]
            moved.append([self.fitters[w].assignment_shifts(counts[w]) @ each for w, each in own])
        overlap = np.bincount(windows[used].ravel()).max(initial=0)
        shared = np.sqrt(overlap) * np.reshape(moved, (*self.batch, np.size(moved[0])))
        return Spread(by_shots.reshape(self.batch), shared)


def _windows(probe: Probe) -> Integer:
    return np.array(probe.windows or [range(len(probe.settings[0]))])


def _sorted(
    tallies: Iterator[Tally], batch: tuple[int, int], plan: Plan, shots: int, fitters: _Fitters
) -> list[_Measured]:
    found = [_Measured(probe, batch, [], fitters(probe)) for probe in plan]
    for each in found * batch[0] * batch[1]:
        copies = each.probe.shots // shots
        each.tallies.append(
            [Tally.joined(list(islice(tallies, copies))) for _ in each.probe.settings]
        )
    return found


def _observation(layers: list[_Measured]) -> Observation:
    counts, last = [each.shaped(each.counts) for each in layers], layers[-1]
    fitted = [
        each.each(lambda fitter, table: fitter.fit(table).rho)
        for each in layers
        if each.probe.is_fitted
    ]
    covariance = last.each(Tomography.covariance).real if last.probe.is_fitted else None
    if last.probe.windows or not last.probe.is_fitted:
        states = [each.inverted() for each in layers]
        return Observation(states, counts, {}, covariance, fitted=fitted, spread=last.spread)
    return Observation(fitted, counts, {}, covariance, last.each(Tomography.assignment_shifts).real)


def _mixed(seen: Observation, weights: Real) -> Observation:
    """From an observation of each circuit to one of each mixture. The counts stay by circuit."""

    def summed(array: Any, factors: Real = weights) -> Any:
        return None if array is None else np.einsum("ic,rc...->ri...", factors, array)

    def spread(sigma: Complex) -> Spread:
        assert seen.spread is not None
        parts = seen.spread(np.einsum("ic,ri...->rc...", weights, sigma))
        return Spread(*(summed(each, np.sign(weights)) for each in parts))

    return replace(
        seen,
        states=list(map(summed, seen.states)),
        fitted=list(map(summed, seen.fitted)),
        covariance=summed(seen.covariance, weights**2),
        shared_shifts=summed(seen.shared_shifts),
        spread=seen.spread and spread,
    )
