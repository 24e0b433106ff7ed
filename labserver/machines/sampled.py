"""Machines that take circuits and give counts. Their states come from tomography."""

from abc import abstractmethod
from collections.abc import Iterator, Mapping, Sequence

import numpy as np

from labserver.chip.player import Chunk
from labserver.errors import InputError, blaming
from labserver.machines.layer_tomography import LayerTomography
from labserver.machines.tallies import Tally
from labserver.qnn.bridging import bridged
from labserver.qnn.building import AnyNetwork, with_qubits
from labserver.qnn.circuits import Start, bodies
from labserver.qnn.inputs import Inputs, Prepared
from labserver.qnn.local.cones import NotLocalError
from labserver.qnn.local.noise import NoisyWindows
from labserver.qnn.machine import Machine, SimulationSize, TooLargeError
from labserver.qnn.network import Network
from labserver.qnn.observation import LayerByLayer, Observer, Simulation
from labserver.quantum.algebra import Integer, Real
from labserver.quantum.circuits.measuring import measured
from labserver.quantum.measurement import Setting
from labserver.quantum.states import ground_state, ground_states, preparation
from labserver.quantum.tomography import Tomography
from labserver.specs.networks import NetworkSpec, is_unitary
from labserver.specs.preparing import place
from sequences.circuits import Circuit, Operation


class SampledMachine(Machine):
    takes_shots = True

    @abstractmethod
    def counts(self, circuits: Sequence[Circuit], shots: int) -> list[Integer]:
        """For each circuit, how often each bit string was recorded; first qubit leftmost."""

    def tallies(self, circuits: Sequence[Circuit], shots: int) -> list[Tally]:
        """The same counts. A machine with many qubits gives these without the whole table."""
        return list(map(Tally.of_table, self.counts(circuits, shots)))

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

    def check(self, network: AnyNetwork, inputs: Mapping[str, Inputs]) -> SimulationSize:
        for field, states in inputs.items():
            for index in range(len(states)):
                with blaming(field.format(index)):
                    for start in self.starts(network, states[index : index + 1]):
                        self.check_input(network, start)
        with blaming("network"):
            # The deepest goes first: where a network is too long, it is the one that fails.
            for circuit in reversed(self.typical_circuits(network)):
                self.check_circuit(circuit)
        return SimulationSize()

    def check_input(self, network: AnyNetwork, start: Start) -> None:
        """Raises ValueError unless it can prepare this input."""
        if isinstance(start, tuple):
            self.check_circuit(Circuit(start, network.qubits[0]))
        else:
            preparation(start)

    def starts(self, network: AnyNetwork, inputs: Inputs) -> list[Start]:
        """One for each circuit of each input. Raises ValueError."""
        if not isinstance(inputs, Prepared):
            return list(inputs)
        if not isinstance(network, Network):
            raise ValueError("on a machine, unitary perceptrons take no circuits as inputs")
        names, found = {place(index): q for index, q in enumerate(network.qubits[0])}, list[Start]()
        for part in (each.renamed(names) for each in inputs.parts):
            for qubit in part.names:
                self.description.qubit(qubit)
            busy, played = {*network.qubits[0], *part.names}, map(self.completed, part.operations)
            found.append(tuple(bridged(played, busy, network.qubits[1], self.description)))
        return found

    def completed(self, operation: Operation) -> Operation:
        """The operation, with the machine's defaults for what a job left out."""
        return operation

    def layer_circuits(self, network: AnyNetwork, parameters: Real, start: Start) -> list[Circuit]:
        """For each layer, the circuit that prepares an input, stops there, and reads it."""
        assert isinstance(network, Network)
        return list(map(Circuit, bodies(network, parameters, start), network.qubits[1:]))

    def typical_circuits(self, network: AnyNetwork) -> list[Circuit]:
        """One for each layer. Any other angles, input or setting take as long."""
        if isinstance(network, Network):
            parameters, zeros = np.full(network.size, np.pi), ground_states
        else:
            parameters, zeros = network.random(np.random.default_rng(0)), ground_state
        layers = self.layer_circuits(network, parameters, zeros(network.widths[0]))
        return [measured(c.operations, c.measure, ("X180",) * len(c.measure)) for c in layers]

    def layer_seconds(self, network: AnyNetwork, layers: Sequence[int]) -> list[float]:
        circuits = self.typical_circuits(network)
        return [self.shot_seconds(circuits[layer - 1]) for layer in layers]

    def observer(self, network: AnyNetwork) -> Observer:
        return LayerTomography(self, network)

    def described(self, network: Network) -> Simulation:
        """The network with the errors in its `description`. Raises TooLargeError."""
        try:
            return LayerByLayer(NoisyWindows.described(network, self.description))
        except NotLocalError as error:
            raise TooLargeError(str(error)) from error
