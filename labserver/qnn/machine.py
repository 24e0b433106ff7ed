"""What training asks of a machine. `labserver.machines` has the machines themselves."""

from abc import ABC, abstractmethod
from collections.abc import Collection, Mapping, Sequence
from functools import cached_property
from typing import Any, ClassVar, NamedTuple

import numpy as np

from labserver.errors import InputError, blaming
from labserver.qnn.backpropagation import propagate
from labserver.qnn.building import AnyNetwork, spelled_out
from labserver.qnn.chip_model import Prior
from labserver.qnn.description import Description
from labserver.qnn.inputs import Inputs
from labserver.qnn.observation import LayerByLayer, Observer, Simulation
from labserver.qnn.tasks.objectives import MeanOverlap
from labserver.qnn.unitary import UnitaryNetwork
from labserver.quantum.algebra import Complex, Real
from labserver.specs.networks import NetworkSpec, is_unitary
from labserver.specs.noise import NoiseSpec
from sequences.circuits import Circuit
from sequences.errors import SequenceError


class TooLargeError(ValueError):
    """The network is too large for a machine's simulation."""


class SimulationSize(NamedTuple):
    """What simulating a network with noise takes."""

    elements: int = 0
    """The most numbers in the register, for one run and one input."""
    taped: int = 0
    """The most numbers that backpropagation through one layer keeps."""
    model_bytes: int = 0


class Load(NamedTuple):
    """Circuits that are played together, and how often that happens."""

    times: int
    circuits: int
    shots: float
    """For each circuit."""
    is_corrected: bool = True
    """Whether their readout errors are corrected."""


class Overlaps(NamedTuple):
    """What SWAP tests gave for each run."""

    value: Real
    """The mean over the inputs."""
    error: Real


class DriftFinding(NamedTuple):
    detunings_mhz: dict[str, float]
    shots: int
    calibration: dict[str, Any] | None
    """The new calibration, if one was needed."""


class Machine(ABC):
    """Runs circuits and networks.

    The defaults suit one that computes its states. `machines.SampledMachine` measures them.
    """

    name: str
    takes_shots: ClassVar[bool] = False
    """Whether its states come from tomography."""
    plays_pulses: ClassVar[bool] = False
    """Whether it takes raw pulses, and can record IQ points."""
    is_abstract: ClassVar[bool] = False
    """Whether it has no timing, and runs circuits that have no place on its qubits."""
    needs_rack: ClassVar[bool] = False
    is_remote: ClassVar[bool] = False
    """Whether each request may wait in a provider's queue, so that few and large ones are best."""
    circuit_bytes: ClassVar[int] = 0
    """The memory that the longest circuit takes on it."""
    model_name: ClassVar[str] = "the calibrated model"
    """What its `model` is, for a dry run to say."""
    calibration_id: int | None = None
    """The calibration that it plays under."""

    def __init__(self, noise: NoiseSpec | None = None) -> None:
        if noise is not None:
            raise InputError(f"needs backend: noisy, not {self.name}", "noise")
        self._noiseless: dict[int, Simulation] = {}
        self._seed: tuple[int, ...] = (0,)

    @property
    @abstractmethod
    def description(self) -> Description: ...

    @abstractmethod
    def check_circuit(self, circuit: Circuit, *, drive: bool = True) -> None:
        """Raises ValueError unless it can run the circuit. Without `drive`, it may skip the slow
        checks of drive pulses."""

    def placed(
        self, circuit: Circuit, declared: Sequence[str], given: Mapping[str, str] | None
    ) -> tuple[Circuit, Mapping[str, str]]:
        """The circuit on its qubits, with any swaps, and where each of `declared` begins.

        Raises SequenceError.
        """
        if given is None:
            raise SequenceError("this machine chooses no qubits")
        return circuit.renamed(given), given

    def remarks(self, circuit: Circuit) -> list[str]:
        """How it departs from the circuit's timing."""
        return []

    def state(self, circuit: Circuit) -> Complex:
        """The measured qubits' density matrix, on a machine that takes no shots."""
        raise NotImplementedError

    @abstractmethod
    def model(self, network: AnyNetwork) -> Simulation:
        """Its best simulation of a network. Raises TooLargeError."""

    def noiseless(self, network: AnyNetwork) -> Simulation:
        """A network's simulation without noise. All who ask share it, and so its channels."""
        return self._noiseless.setdefault(id(network), LayerByLayer(network))

    def observer(self, network: AnyNetwork) -> Observer:
        return self.model(network)

    def resolved(self, network: NetworkSpec | str) -> NetworkSpec:
        """A job's network as it runs here: spelled out, and with its qubits."""
        return self.with_qubits(spelled_out(network, self.description))

    def with_qubits(self, network: NetworkSpec) -> NetworkSpec:
        """The network with its qubits chosen, if this machine needs them."""
        if is_unitary(network) and network.qubits:
            raise InputError("unitary perceptrons run on no qubits of the device", "network.qubits")
        return network

    def check(self, network: AnyNetwork, inputs: Mapping[str, Inputs]) -> SimulationSize:
        """Raises InputError unless it can run the network.

        `inputs` are keyed by their field, with {} for a position.
        """
        for field, states in inputs.items():
            with blaming(field.removesuffix("[{}]")):
                np.asarray(states)
        return SimulationSize()

    def check_swap_tests(self, network: UnitaryNetwork, pairs: MeanOverlap) -> None:
        """Raises InputError unless it can compare the outputs with these targets."""
        return

    def swap_tests(
        self, network: UnitaryNetwork, parameters: Real, pairs: MeanOverlap, shots: int
    ) -> Overlaps:
        """Each run's overlaps with the targets, from this many SWAP tests of each pair."""
        outputs = propagate(self.model(network).channels(parameters), pairs.inputs)[-1]
        overlaps = sampled_overlaps(pairs.scores(outputs), shots, self.rng)
        error = np.sqrt((1 - overlaps**2).sum(axis=-1) / shots) / overlaps.shape[-1]
        return Overlaps(overlaps.mean(axis=-1), error)

    def size(self, network: AnyNetwork) -> SimulationSize:
        """The size of the simulation behind its `observer`. `check` only estimates that."""
        return SimulationSize()

    def seed(self, *key: int) -> None:
        """Make simulated noise, from here on, depend on `key` alone."""
        self._seed = key
        vars(self).pop("rng", None)

    @cached_property
    def rng(self) -> np.random.Generator:
        return np.random.default_rng(self._seed)

    def is_random(self, network: AnyNetwork) -> bool:
        """Whether the same parameters can give other states."""
        return self.takes_shots

    def moved(self, network: AnyNetwork, parameters: Real, change: Real) -> Real:
        """The parameters after an optimizer's step."""
        return network.moved(parameters, change)

    def shot_seconds(self, circuit: Circuit) -> float:
        """The chip time of one shot, with the wait or the reset that follows it."""
        return 0.0

    def layer_seconds(self, network: AnyNetwork, layers: Sequence[int]) -> list[float]:
        """The same, for the circuits that read out each of these layers."""
        return [0.0] * len(layers)

    def can_refit(self, network: AnyNetwork, inputs: int) -> bool:
        """Whether it has a `prior` for this network, and that is quick enough to refit."""
        return False

    def prior(self, network: AnyNetwork, inputs: Complex) -> Prior:
        """Its model of a network, with free parameters for all that may be off."""
        raise NotImplementedError

    def drift_check_cost(self, qubits: int) -> tuple[int, float]:
        """The shots of one check, and the seconds of each. Raises InputError if it has none."""
        raise InputError("needs backend: rack", "drift_check")

    def check_drift(
        self, qubits: Collection[str], tolerance_mhz: float, key: tuple[int, ...]
    ) -> DriftFinding:
        """Measure the qubits' frequencies, and recalibrate if one has moved."""
        raise NotImplementedError


def sampled_overlaps(overlaps: Real, shots: int, rng: np.random.Generator) -> Real:
    """Estimates of F = tr(rho tau), from a control qubit that reads 0 with p = (1 + F) / 2."""
    zeros = rng.binomial(shots, np.clip((1 + overlaps) / 2, 0, 1))
    return np.asarray(2 * zeros / shots - 1)
