"""The machine that computes its states under T1, T2 and ZZ."""

from collections.abc import Mapping

from labserver.errors import InputError
from labserver.machines.device import DeviceMachine
from labserver.machines.equipment import Equipment
from labserver.machines.noisy.models import circuit_state
from labserver.machines.noisy.network import NoisyNetwork
from labserver.machines.noisy.neurons import NoisyNeurons
from labserver.machines.noisy.settings import device_noise, simulation
from labserver.machines.noisy.size import simulation_size, size_of
from labserver.machines.noisy.wide import noisy_windows
from labserver.qnn.building import AnyNetwork
from labserver.qnn.inputs import Inputs
from labserver.qnn.machine import SimulationSize
from labserver.qnn.network import Network
from labserver.qnn.observation import LayerByLayer, Simulation
from labserver.qnn.unitary import UnitaryNetwork
from labserver.quantum.algebra import Complex, Real
from labserver.specs.noise import NoiseSpec
from sequences.circuits import Circuit
from sequences.compiler import Compiler
from sequences.scheduler import schedule


class Noisy(DeviceMachine):
    """Unitary perceptrons have no pulses. Their noise is that of Beer et al.'s noisy neurons."""

    name, circuit_bytes = "noisy", 200_000_000

    def __init__(self, equipment: Equipment, noise: NoiseSpec | None = None) -> None:
        super().__init__(equipment)
        self._noise = noise or NoiseSpec()
        self._models: dict[int, NoisyNetwork] = {}

    def check_circuit(self, circuit: Circuit, *, drive: bool = True) -> None:
        device_noise(self._noise, self.device, self.calibration)
        shot = schedule(circuit, self.device, self.calibration)
        Compiler(self.device, self.calibration, drive=drive).sample(shot)

    def state(self, circuit: Circuit) -> Complex:
        noise = device_noise(self._noise, self.device, self.calibration)
        return circuit_state(circuit, self.device, self.calibration, noise)

    def check(self, network: AnyNetwork, inputs: Mapping[str, Inputs]) -> SimulationSize:
        super().check(network, inputs)
        if network.outputs:
            self.model(network)
            return SimulationSize()
        if isinstance(network, Network):
            return simulation_size(network, self._noise, self.device, self.calibration)
        if self._noise.model_dump(exclude_none=True).keys() != {"neuron_strength"}:
            raise InputError("unitary perceptrons take neuron_strength, and nothing else", "noise")
        return SimulationSize()

    def model(self, network: AnyNetwork) -> Simulation:
        if isinstance(network, UnitaryNetwork):
            return LayerByLayer(self._neurons(network), is_random=True)
        if network.outputs:
            return LayerByLayer(noisy_windows(network, self._noise, self.device, self.calibration))
        return self._simulation(network)

    def size(self, network: AnyNetwork) -> SimulationSize:
        if isinstance(network, UnitaryNetwork) or network.outputs:
            return SimulationSize()
        return size_of(self._simulation(network))

    def is_random(self, network: AnyNetwork) -> bool:
        return isinstance(network, UnitaryNetwork)

    def moved(self, network: AnyNetwork, parameters: Real, change: Real) -> Real:
        moving = self._neurons(network) if isinstance(network, UnitaryNetwork) else network
        return moving.moved(parameters, change)

    def _simulation(self, network: Network) -> NoisyNetwork:
        if (key := id(network)) not in self._models:
            self._models[key] = simulation(network, self._noise, self.device, self.calibration)
        return self._models[key]

    def _neurons(self, network: UnitaryNetwork) -> NoisyNeurons:
        return NoisyNeurons(network, self._noise.neuron_strength or 0, lambda: self.rng)
