"""Machines that take circuits and give counts. Their states come from tomography."""

import time
from abc import abstractmethod
from collections.abc import Iterator, Mapping, Sequence
from dataclasses import dataclass

import numpy as np

from labserver.chip.player import Chunk
from labserver.errors import InputError, blaming
from labserver.pausing import checking_in
from labserver.qnn.building import AnyNetwork, with_qubits
from labserver.qnn.circuits import bodies
from labserver.qnn.machine import Machine, SimulationSize
from labserver.qnn.network import Network
from labserver.qnn.observation import Observation, Observer, Plan
from labserver.quantum.algebra import Complex, Integer, Real
from labserver.quantum.circuits.measuring import measured
from labserver.quantum.measurement import Setting
from labserver.quantum.states import ground_state, preparation
from labserver.quantum.tomography import Tomography
from labserver.specs.networks import NetworkSpec, is_unitary
from sequences.circuits import Circuit


class SampledMachine(Machine):
    takes_shots = True

    @abstractmethod
    def counts(self, circuits: Sequence[Circuit], shots: int) -> list[Integer]:
        """For each circuit, how often each bit string was recorded; first qubit leftmost."""

    @abstractmethod
    def tomography(self, qubits: Sequence[str], settings: Sequence[Setting]) -> Tomography:
        """A fit that allows for these qubits' readout errors in the last counts."""

    def chunks(
        self, circuits: Sequence[Circuit], shots: int, raw: Sequence[bool], *, is_fitted: bool
    ) -> Iterator[Chunk]:
        """The counts in pieces, as they come. A machine that `plays_pulses` gives IQ points for the
        circuits that are `raw`. `is_fitted` says whether `tomography` will follow."""
        yield Chunk(dict(enumerate(self.counts(circuits, shots))), shots * len(circuits), False)

    def batch_share(self, circuits: Sequence[Circuit]) -> float:
        """The share of one batch that these circuits fill. They differ only in their settings."""
        return 1.0

    def take_timings(self) -> dict[str, float]:
        """Seconds spent on each stage of `counts` since the last call."""
        return {}

    def with_qubits(self, network: NetworkSpec) -> NetworkSpec:
        if is_unitary(network):
            message = "unitary perceptrons run on ideal or noisy, or on a machine of machines.yaml"
            raise InputError(message, "backend")
        return with_qubits(network, self.description)

    def check(self, network: AnyNetwork, inputs: Mapping[str, Complex]) -> SimulationSize:
        for field, states in inputs.items():
            for index, rho in enumerate(states):
                with blaming(field.format(index)):
                    self.check_input(network, rho)
        with blaming("network"):
            # The deepest goes first: where a network is too long, it is the one that fails.
            for circuit in reversed(self.typical_circuits(network)):
                self.check_circuit(circuit)
        return SimulationSize()

    def check_input(self, network: AnyNetwork, rho: Complex) -> None:
        """Raises ValueError unless it can prepare this state."""
        preparation(rho)

    def layer_circuits(self, network: AnyNetwork, parameters: Real, rho: Complex) -> list[Circuit]:
        """For each layer, the circuit that prepares `rho`, stops after that layer, and reads it."""
        assert isinstance(network, Network)
        return list(map(Circuit, bodies(network, parameters, rho), network.qubits[1:]))

    def typical_circuits(self, network: AnyNetwork) -> list[Circuit]:
        """One for each layer. Any other angles, input or setting take as long."""
        if isinstance(network, Network):
            parameters = np.full(network.size, np.pi)
        else:
            parameters = network.random(np.random.default_rng(0))
        layers = self.layer_circuits(network, parameters, ground_state(network.widths[0]))
        return [_in_setting(each, ("X180",) * len(each.measure)) for each in layers]

    def layer_seconds(self, network: AnyNetwork, layers: Sequence[int]) -> list[float]:
        circuits = self.typical_circuits(network)
        return [self.shot_seconds(circuits[layer - 1]) for layer in layers]

    def observer(self, network: AnyNetwork) -> Observer:
        return _LayerTomography(self, network)


@dataclass(frozen=True)
class _LayerTomography:
    """Each layer's state, from circuits that stop after that layer."""

    machine: SampledMachine
    network: AnyNetwork

    def observe(self, parameters: Real, inputs: Complex, plan: Plan) -> Observation:
        every = [
            self.machine.layer_circuits(self.network, own, rho)
            for own in parameters
            for rho in checking_in(inputs)
        ]
        counts, batch = self._count(every, plan), (len(parameters), len(inputs))
        states, started = [], time.perf_counter()
        for probe, tables in zip(plan, counts, strict=True):
            fitter = self.machine.tomography(every[0][probe.layer - 1].measure, probe.settings)
            states.append(np.array([fitter.fit(table).rho for table in checking_in(tables)]))
        covariance = np.array([fitter.covariance(table) for table in checking_in(counts[-1])])
        shifts = np.array([fitter.assignment_shifts(table) for table in checking_in(counts[-1])])
        return Observation(
            [each.reshape(batch + each.shape[1:]) for each in states],
            [each.reshape(batch + each.shape[1:]) for each in counts],
            self.machine.take_timings() | {"fit": time.perf_counter() - started},
            *(each.reshape(batch + each.shape[1:]) for each in (covariance, shifts)),
        )

    def _count(self, every: Sequence[Sequence[Circuit]], plan: Plan) -> list[Integer]:
        """For each probe: (runs * inputs, settings, outcomes). All probes have the same shots."""
        (shots,), owners, circuits = {probe.shots for probe in plan}, [], list[Circuit]()
        for layers in checking_in(every):
            for index, probe in enumerate(plan):
                owners += [index] * len(probe.settings)
                circuits += (_in_setting(layers[probe.layer - 1], each) for each in probe.settings)
        rows: list[list[Integer]] = [[] for _ in plan]
        for index, row in zip(owners, self.machine.counts(circuits, shots), strict=True):
            rows[index].append(row)
        return [np.reshape(table, (len(every), -1, len(table[0]))) for table in rows]


def _in_setting(circuit: Circuit, setting: Setting) -> Circuit:
    return measured(circuit.operations, circuit.measure, setting)
