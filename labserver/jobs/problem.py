"""A `train` spec -> the network and the objective that it describes."""

from collections.abc import Callable
from dataclasses import dataclass
from itertools import pairwise
from typing import TypeAlias

import numpy as np

from labserver.backends.circuits import Placement
from labserver.errors import InputError, blaming
from labserver.learning.backpropagation import propagate
from labserver.learning.network import Network
from labserver.learning.objectives import Energy, MeanRootFidelity, Objective
from labserver.quantum.algebra import Complex, dagger, qubit_count
from labserver.quantum.states import ground_state
from labserver.specs import limits
from labserver.specs.train import ChannelTask, GroundStateTask, NetworkSpec, Target, TrainJob
from labserver.specs.values import decode_hamiltonian, decode_kraus, decode_state
from sequences.calibration import Calibration
from sequences.device import Device

Channel: TypeAlias = Callable[[Complex], Complex]
"""(inputs, d, d) -> their outputs"""


@dataclass(frozen=True)
class Problem:
    network: Network
    placement: Placement | None
    objective: Objective
    target: Channel | None
    """Where the task says what to do with any input."""


def pose(spec: TrainJob, device: Device, calibration: Calibration) -> Problem:
    network, placement = build_network(spec, device, calibration)
    if isinstance(spec.task, GroundStateTask):
        with blaming("task.hamiltonian"):
            hamiltonian = decode_hamiltonian(spec.task.hamiltonian, network.widths[-1])
        energy = Energy(ground_state(network.widths[0])[None], hamiltonian)
        return Problem(network, placement, energy, None)
    return Problem(network, placement, *_channel_task(spec.task, network))


def listed_network(spec: TrainJob, device: Device) -> NetworkSpec:
    """The spec's network, with a name replaced by its layers."""
    network = NetworkSpec(name=spec.network) if isinstance(spec.network, str) else spec.network
    if network.name is None:
        return network
    if network.name not in device.networks:
        known = ", ".join(device.networks)
        raise InputError(f"the device has no network {network.name!r}; it has {known}", "network")
    return network.model_copy(update={"name": None, "layers": device.networks[network.name]})


def build_network(
    spec: TrainJob, device: Device, calibration: Calibration
) -> tuple[Network, Placement | None]:
    listed = listed_network(spec, device)
    layers = listed.layers or []
    if names := [layer for layer in layers if isinstance(layer, list)]:
        with blaming("network.layers"):
            placement = Placement.on(names, listed.depth, device, calibration)
        return placement.network, placement
    widths = [layer for layer in layers if isinstance(layer, int)]
    if listed.depth * sum(a * b for a, b in pairwise(widths)) > limits.PERCEPTRONS:
        raise InputError(f"more than {limits.PERCEPTRONS:,} two-qubit gates", "network")
    return Network.of_widths(widths, listed.depth), None


def check_angles(angles: list[float], network: Network, field: str) -> None:
    if len(angles) != network.size:
        raise InputError(f"the network has {network.size} angles, not {len(angles)}", field)


def _channel_task(task: ChannelTask, network: Network) -> tuple[Objective, Channel | None]:
    inputs = _states(task.inputs, network.widths[0], "task.inputs")
    if task.target.outputs is None:
        target = _target_channel(task.target, network)
        return MeanRootFidelity(inputs, target(inputs)), target
    outputs = _states(task.target.outputs, network.widths[-1], "task.target.outputs")
    if len(outputs) != len(inputs):
        message = f"expected one for each of the {len(inputs)} inputs, got {len(outputs)}"
        raise InputError(message, "task.target.outputs")
    return MeanRootFidelity(inputs, outputs), None


def _states(values: list[object], qubits: int, field: str) -> Complex:
    states = [decode_state(value) for value in values]
    for index, rho in enumerate(states):
        if len(rho) != 2**qubits:
            message = f"this layer has {qubits} qubits, but the state has {qubit_count(len(rho))}"
            raise InputError(message, f"{field}[{index}]")
    return np.array(states)


def _target_channel(target: Target, network: Network) -> Channel:
    if target.parameters is not None:
        check_angles(target.parameters, network, "task.target.parameters")
        channels = network.channels(np.array([target.parameters]))
        return lambda inputs: propagate(channels, inputs)[-1][0]
    with blaming("task.target.kraus" if target.kraus else "task.target.unitary"):
        kraus = decode_kraus(target.kraus or [target.unitary])
        shape = 2 ** network.widths[-1], 2 ** network.widths[0]
        if kraus.shape[1:] != shape:
            raise ValueError(f"the network needs shape {shape}, not {kraus.shape[1:]}")
    return lambda inputs: np.asarray(sum(k @ inputs @ dagger(k) for k in kraus))
