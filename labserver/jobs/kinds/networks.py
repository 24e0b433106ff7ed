"""A spec's network -> the network that it describes, for the kinds of job that run one."""

from collections.abc import Mapping
from itertools import pairwise
from typing import TypeAlias

import numpy as np

from labserver import limits
from labserver.errors import InputError, blaming
from labserver.jobs.kinds.noise import device_noise, unnamed_noise
from labserver.machines.circuits import Placement
from labserver.machines.layout import choose_qubits
from labserver.machines.noisy import NoisyNetwork, noisy_network
from labserver.qnn.network import Network
from labserver.qnn.unitary import UnitaryNetwork
from labserver.quantum.algebra import Complex, Real, qubit_count
from labserver.quantum.states import preparation
from labserver.specs.networks import NetworkSpec, is_unitary
from labserver.specs.noise import NoiseSpec
from labserver.specs.values import decode_kraus, decode_state
from sequences.calibration import Calibration
from sequences.compiler import Compiler
from sequences.device import Device

AnyNetwork: TypeAlias = Network | UnitaryNetwork


def listed(spec: NetworkSpec | str, device: Device) -> NetworkSpec:
    """The spec, with a network's name replaced by its layers."""
    network = NetworkSpec(name=spec) if isinstance(spec, str) else spec
    if network.name is None:
        return network
    if network.name not in device.networks:
        known = ", ".join(device.networks)
        raise InputError(f"the device has no network {network.name!r}; it has {known}", "network")
    return network.model_copy(update={"name": None, "layers": device.networks[network.name]})


def for_the_rack(spec: NetworkSpec | str, device: Device, calibration: Calibration) -> NetworkSpec:
    """As `listed`, and with qubits chosen for a network of widths that names none."""
    network = listed(spec, device)
    if network.qubits or is_unitary(network) or not (widths := _widths(network)):
        return network
    with blaming("network.layers"):
        return network.model_copy(update={"qubits": choose_qubits(widths, device, calibration)})


def follows_gate_order(spec: NetworkSpec | str, device: Device) -> bool:
    """Whether the order of its angles is that of the device's gates."""
    return not _widths(listed(spec, device))


def placed(
    spec: NetworkSpec | str, device: Device, calibration: Calibration
) -> tuple[AnyNetwork, Placement | None]:
    """The network, and its qubits if they are named."""
    if is_unitary(spec):
        return UnitaryNetwork(_widths(listed(spec, device))), None
    return rotations(spec, device, calibration)


def rotations(
    spec: NetworkSpec | str, device: Device, calibration: Calibration
) -> tuple[Network, Placement | None]:
    """Like `placed`, but it refuses any network that is not made of rotations."""
    if is_unitary(spec):
        raise InputError("unitary perceptrons have no circuit", "network.perceptron")
    network = listed(spec, device)
    names = [layer for layer in network.layers or () if isinstance(layer, list)]
    widths = _widths(network) or tuple(map(len, names))
    if network.depth * sum(a * b for a, b in pairwise(widths)) > limits.PERCEPTRONS:
        raise InputError(f"more than {limits.PERCEPTRONS:,} two-qubit gates", "network")
    if names:
        with blaming("network.layers"):
            placement = Placement.on(names, network.depth, device, calibration)
        return placement.network, placement
    unplaced = Network.of_widths(widths, network.depth)
    if network.qubits is None:
        return unplaced, None
    with blaming("network.qubits"):
        placement = Placement.of(unplaced, network.qubits, device, calibration)
    return placement.network, placement


def noisy_backend(
    network: Network | Placement, spec: NoiseSpec | None, device: Device, calibration: Calibration
) -> NoisyNetwork:
    if isinstance(network, Placement):
        noise = device_noise(spec, device, calibration)
    else:
        noise = unnamed_noise(spec, sum(network.widths), device, calibration)
    with blaming("network"):
        return noisy_network(network, device, calibration, noise)


def check_playable(
    placement: Placement,
    inputs: Mapping[str, Complex],
    device: Device,
    calibration: Calibration,
) -> None:
    """Raise unless the rack can play it. `inputs` are keyed by field, with {} for a position."""
    for field, states in inputs.items():
        for index, rho in enumerate(states):
            with blaming(field.format(index)):
                preparation(rho)
    compiler = Compiler(device, calibration)
    with blaming("network"):
        # The deepest goes first: where a network is too long, it is the one that fails.
        for layer in reversed(range(1, len(placement.qubits))):
            compiler.compile(placement.circuit(layer))


def check_angles(angles: list[float], network: Network, field: str) -> None:
    if len(angles) != network.size:
        raise InputError(f"the network has {network.size} angles, not {len(angles)}", field)


def packed_unitaries(given: list[list[object]], network: UnitaryNetwork, field: str) -> Real:
    """The parameters of these perceptrons. Raises InputError if they do not fit the network."""
    counts = [len(layer) for layer in given]
    if counts != list(network.widths[1:]):
        message = f"the layers have {list(network.widths[1:])} perceptrons, not {counts}"
        raise InputError(message, field)
    layers = [np.empty(shape, dtype=complex) for shape in network.shapes]
    for layer, (values, unitaries) in enumerate(zip(given, layers, strict=True)):
        for index, value in enumerate(values):
            with blaming(f"{field}[{layer}][{index}]"):
                (unitary,) = decode_kraus([value])
                if unitary.shape != unitaries.shape[1:]:
                    raise ValueError(f"expected shape {unitaries.shape[1:]}, got {unitary.shape}")
            unitaries[index] = unitary
    return network.pack(layers)


def layer_states(values: list[object], qubits: int, field: str) -> Complex:
    states = [decode_state(value) for value in values]
    for index, rho in enumerate(states):
        if len(rho) != 2**qubits:
            message = f"this layer has {qubits} qubits, but the state has {qubit_count(len(rho))}"
            raise InputError(message, f"{field}[{index}]")
    return np.array(states)


def _widths(network: NetworkSpec) -> tuple[int, ...]:
    return tuple(layer for layer in network.layers or () if isinstance(layer, int))
