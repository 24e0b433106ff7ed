"""Parameters and states that a job gives, checked against its network."""

from collections.abc import Mapping, Sequence
from dataclasses import replace
from itertools import chain
from typing import Any

import numpy as np

from labserver import limits
from labserver.errors import InputError, blaming
from labserver.qnn.building import AnyNetwork, windowed
from labserver.qnn.inputs import Inputs, Prepared
from labserver.qnn.local.cones import NotLocalError
from labserver.qnn.network import Network
from labserver.qnn.unitary import UnitaryNetwork
from labserver.quantum.algebra import Complex, Real, qubit_count
from labserver.quantum.states import density, preparation
from labserver.quantum.windows import Windows
from labserver.specs.preparing import Part, parts, place, positions
from labserver.specs.values import decode_kets, decode_kraus, decode_state, is_circuit
from sequences.circuits import Rotation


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


def given_states(values: Sequence[object], qubits: int, field: str) -> Complex:
    """Whole states. A circuit stands for what it is meant to make."""
    states = []
    for index, value in enumerate(values):
        with blaming(f"{field}[{index}]"):
            states.append(decode_state(value, qubits))
            _check_width(qubit_count(len(states[-1])), qubits)
    return np.array(states)


def given_inputs(fields: Mapping[str, Sequence[object]], network: AnyNetwork) -> list[Inputs]:
    """For each field, its states in the form that the network takes.

    If any is a circuit, all become circuits, so that the machine plays and measures them alike.
    """
    if has_circuits(*fields.values()):
        return list(given_circuits(fields, network))
    read = _given_products if network.outputs else given_states
    return [read(values, network.widths[0], field) for field, values in fields.items()]


def reading_windows(
    network: AnyNetwork, outputs: Windows, inputs: Sequence[object], takes_shots: bool
) -> Network:
    """The network, followed by windows from inputs of these forms. Raises NotLocalError."""
    assert isinstance(network, Network)
    if has_circuits(inputs):
        # Measuring a wider window of the input would take too many settings.
        span = limits.TOMOGRAPHY_QUBITS if takes_shots else None
        network = replace(network, has_joint_inputs=True, span=span)
    elif not all(map(decode_kets, inputs)):
        raise NotLocalError("an input is a matrix, and not letters or a circuit")
    return windowed(network, outputs)


def has_circuits(*lists: Sequence[object]) -> bool:
    return any(map(is_circuit, chain(*lists)))


def given_circuits(fields: Mapping[str, Sequence[object]], network: AnyNetwork) -> list[Prepared]:
    width, found = network.widths[0], dict[str, list[list[Part]]]()
    for field, values in fields.items():
        for index, value in enumerate(values):
            with blaming(f"{field}[{index}]"):
                found.setdefault(field, []).append(_parts(value, width))
    names = set[str]().union(
        *(p.names for own in chain(*found.values()) for p in own if not p.declared)
    )
    with blaming(next(iter(fields))):
        places = _places(names, width, network.qubits[0] if network.qubits else ())
    return [
        Prepared(
            [[part.renamed(places) for part in own] for own in mixtures], width, network.windows[0]
        )
        for mixtures in found.values()
    ]


def _parts(value: Any, width: int) -> list[Part]:
    if not is_circuit(value):
        kets = decode_kets(value)
        turns = preparation(density(np.array(kets)) if kets else decode_state(value))
        rotations = tuple(Rotation(place(index), *turn) for index, turn in enumerate(turns))
        _check_width(len(turns), width)
        return [Part(1, rotations, width)]
    for part in (mixture := parts(value)):
        _check_width(part.declared or width, width, "circuit")
    return mixture


def _places(names: set[str], width: int, layer: Sequence[str]) -> dict[str, str]:
    """Gates count a layer's qubits from q0 or 0, or else name the machine's."""
    counted, own = positions(names), {name: layer.index(name) for name in names.intersection(layer)}
    if counted is not None and max(counted.values(), default=0) < width:
        if len(own) == len(names) and own != counted:
            name = next(name for name in sorted(names) if own[name] != counted[name])
            raise ValueError(
                f"{name} may be a place in the layer, or the machine's qubit; count from 0"
            )
        own = counted
    elif names and not own:
        listed = f", or {', '.join(layer)}" if layer else ""
        raise ValueError(
            f"the input layer has the qubits q0 to q{width - 1}{listed}; got {max(names)}"
        )
    return {name: place(index) for name, index in own.items()}


def _given_products(values: Sequence[object], qubits: int, field: str) -> Complex:
    states = []
    for index, value in enumerate(values):
        with blaming(f"{field}[{index}]"):
            _check_width(len(kets := decode_kets(value) or []), qubits)
        states.append(density(np.array(kets)))
    return np.array(states)


def _check_width(found: int, wanted: int, what: str = "state") -> None:
    if found != wanted:
        raise ValueError(f"this layer has {wanted} qubits, but the {what} has {found}")
