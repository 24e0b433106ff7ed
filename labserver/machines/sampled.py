"""Machines that take circuits and give counts. Their states come from tomography."""

import time
from abc import abstractmethod
from collections.abc import Iterator, Mapping, Sequence
from dataclasses import dataclass

import numpy as np

from labserver.chip.player import Chunk
from labserver.errors import InputError, blaming
from labserver.machines.device import DeviceMachine
from labserver.pausing import checking_in
from labserver.qnn.building import AnyNetwork, with_qubits
from labserver.qnn.circuits import bodies, typical_circuit
from labserver.qnn.machine import SimulationSize
from labserver.qnn.network import Network
from labserver.qnn.observation import Observation, Observer, Plan
from labserver.quantum.algebra import Complex, Integer, Real
from labserver.quantum.circuits.measuring import measured
from labserver.quantum.measurement import Setting
from labserver.quantum.states import preparation
from labserver.quantum.tomography import Tomography
from labserver.specs.networks import NetworkSpec, is_unitary
from sequences.circuits import Circuit


class SampledMachine(DeviceMachine):
    takes_shots = True

    @abstractmethod
    def counts(self, circuits: Sequence[Circuit], shots: int) -> list[Integer]:
        """For each circuit, how often each bit string was recorded; first qubit leftmost."""

    @abstractmethod
    def tomography(self, qubits: Sequence[str], settings: Sequence[Setting]) -> Tomography:
        """A fit that allows for these qubits' readout errors."""

    def chunks(
        self, circuits: Sequence[Circuit], shots: int, raw: Sequence[bool]
    ) -> Iterator[Chunk]:
        """The counts in pieces, as they come. A machine that `plays_pulses` gives IQ points for the
        circuits that are `raw`."""
        yield Chunk(dict(enumerate(self.counts(circuits, shots))), shots * len(circuits), False)

    def batch_share(self, circuits: Sequence[Circuit]) -> float:
        """The share of one batch that these circuits fill. They differ only in their settings."""
        return 1.0

    def take_timings(self) -> dict[str, float]:
        """Seconds spent on each stage of `counts` since the last call."""
        return {}

    def with_qubits(self, network: NetworkSpec) -> NetworkSpec:
        if is_unitary(network):
            raise InputError(
                "unitary perceptrons run on ideal or noisy: they have no circuit", "backend"
            )
        return with_qubits(network, self.description)

    def check(self, network: AnyNetwork, inputs: Mapping[str, Complex]) -> SimulationSize:
        assert isinstance(network, Network)
        for field, states in inputs.items():
            for index, rho in enumerate(states):
                with blaming(field.format(index)):
                    preparation(rho)
        with blaming("network"):
            # The deepest goes first: where a network is too long, it is the one that fails.
            for layer in reversed(range(1, len(network.widths))):
                self.check_circuit(typical_circuit(network, layer))
        return SimulationSize()

    def observer(self, network: AnyNetwork) -> Observer:
        assert isinstance(network, Network)
        return _LayerTomography(self, network)


@dataclass(frozen=True)
class _LayerTomography:
    """Each layer's state, from circuits that stop after that layer."""

    machine: SampledMachine
    network: Network

    def observe(self, parameters: Real, inputs: Complex, plan: Plan) -> Observation:
        counts, batch = self._count(parameters, inputs, plan), (len(parameters), len(inputs))
        states, started = [], time.perf_counter()
        for probe, tables in zip(plan, counts, strict=True):
            fitter = self.machine.tomography(self.network.qubits[probe.layer], probe.settings)
            states.append(np.array([fitter.fit(table).rho for table in checking_in(tables)]))
        covariance = np.array([fitter.covariance(table) for table in checking_in(counts[-1])])
        return Observation(
            [each.reshape(batch + each.shape[1:]) for each in states],
            [each.reshape(batch + each.shape[1:]) for each in counts],
            self.machine.take_timings() | {"fit": time.perf_counter() - started},
            covariance.reshape(batch + covariance.shape[1:]),
        )

    def _count(self, parameters: Real, inputs: Complex, plan: Plan) -> list[Integer]:
        """For each probe: (runs * inputs, settings, outcomes)."""
        every = [
            bodies(self.network, own, rho) for own in parameters for rho in checking_in(inputs)
        ]
        rows: list[list[Integer]] = [[] for _ in plan]
        for shots in dict.fromkeys(probe.shots for probe in plan):
            owners, circuits = [], []
            for body in checking_in(every):
                for index, probe in enumerate(plan):
                    qubits = self.network.qubits[probe.layer]
                    for setting in probe.settings if probe.shots == shots else ():
                        owners.append(index)
                        circuits.append(measured(body[probe.layer - 1], qubits, setting))
            for index, row in zip(owners, self.machine.counts(circuits, shots), strict=True):
                rows[index].append(row)
        return [np.reshape(table, (len(every), -1, len(table[0]))) for table in rows]
