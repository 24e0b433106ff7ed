"""Parameters and states that a job gives, checked against its network."""

import numpy as np

from labserver.errors import InputError, blaming
from labserver.qnn.building import AnyNetwork
from labserver.qnn.unitary import UnitaryNetwork
from labserver.quantum.algebra import Complex, Real, qubit_count
from labserver.quantum.states import density, letter_kets
from labserver.specs.values import decode_kraus, decode_state


def given_angles(angles: list[float], network: AnyNetwork, field: str) -> Real:
    if isinstance(network, UnitaryNetwork):
        raise InputError("unitary perceptrons have no angles", field)
    if len(angles) != network.size:
        raise InputError(f"the network has {network.size} angles, not {len(angles)}", field)
    return np.array(angles)


def given_unitaries(given: list[list[object]], network: AnyNetwork, field: str) -> Real:
    if not isinstance(network, UnitaryNetwork):
        raise InputError("needs a network with perceptron: unitary", field)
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


def given_products(values: list[object], qubits: int, field: str) -> Complex:
    """(inputs, qubits, 2, 2), for a network that is followed window by window."""
    states = []
    for index, value in enumerate(values):
        with blaming(f"{field}[{index}]"):
            if not isinstance(value, str):
                raise ValueError('a wide network takes product states in letters, such as "0,+,1"')
            if len(kets := letter_kets(value)) != qubits:
                raise ValueError(f"this layer has {qubits} qubits, but the state has {len(kets)}")
        states.append(density(np.array(kets)))
    return np.array(states)


def given_states(values: list[object], qubits: int, field: str) -> Complex:
    with blaming(field):
        states = [decode_state(value) for value in values]
    for index, rho in enumerate(states):
        if len(rho) != 2**qubits:
            message = f"this layer has {qubits} qubits, but the state has {qubit_count(len(rho))}"
            raise InputError(message, f"{field}[{index}]")
    return np.array(states)
