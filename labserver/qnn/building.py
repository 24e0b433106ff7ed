"""A job's `network` -> the network that it describes, on the qubits that it names."""

from collections.abc import Sequence
from dataclasses import replace
from itertools import pairwise, product
from typing import TypeAlias

from labserver import limits
from labserver.errors import InputError, blaming
from labserver.loading import load
from labserver.qnn import wiring
from labserver.qnn.description import Coupling, Description
from labserver.qnn.layer import Layer
from labserver.qnn.layout import choose_qubits, what_would_fit
from labserver.qnn.local.cones import NotLocalError
from labserver.qnn.network import Network
from labserver.qnn.perceptrons import PERCEPTRONS
from labserver.qnn.perceptrons.circuit import Entangler, Perceptron
from labserver.qnn.unitary import UnitaryNetwork
from labserver.quantum.windows import Windows
from labserver.specs.networks import NetworkSpec, is_unitary

AnyNetwork: TypeAlias = Network | UnitaryNetwork
_Names: TypeAlias = Sequence[Sequence[str]]


def spelled_out(spec: NetworkSpec | str, machine: Description) -> NetworkSpec:
    """The spec with a name replaced by its layers.

    If its named qubits have gates for only some of their pairs, it gets those as its `edges`.
    """
    network = _listed(spec, machine)
    if not _follows_machine(network):
        return network
    layers = list(pairwise(network.named_qubits))
    pairs = [_coupled(sources, targets, machine) for sources, targets in layers]
    reached = [len({target for _, target in each}) for each in pairs]
    is_sparse = sum(map(len, pairs)) < sum(len(a) * len(b) for a, b in layers)
    if is_sparse and reached == list(network.widths[1:]):
        return network.model_copy(update={"edges": pairs})
    return network


def with_qubits(spec: NetworkSpec, machine: Description) -> NetworkSpec:
    """The spec with qubits chosen, if it names none."""
    if spec.named_qubits:
        return spec
    pairs = _wiring(spec, machine)
    try:
        return spec.model_copy(update={"qubits": choose_qubits(spec.widths, pairs, machine)})
    except ValueError as error:
        fitting = " or ".join(what_would_fit(spec.widths, machine))
        advice = f". There is a place for {fitting}" if fitting else ""
        raise InputError(f"{error}{advice}", "network.layers") from error


def follows_gate_order(spec: NetworkSpec | str, machine: Description) -> bool:
    """Whether the order of its parameters is that of the device's gates."""
    return _follows_machine(spelled_out(spec, machine))


def build(spec: NetworkSpec | str, machine: Description) -> AnyNetwork:
    """Raises InputError, naming the field at fault."""
    spec = _listed(spec, machine)
    if is_unitary(spec):
        return UnitaryNetwork(spec.widths, tuple(map(tuple, spec.qubits or ())))
    perceptron, pairs = _perceptron(spec), _wiring(spec, machine)
    repeats = spec.depth * sum(map(len, pairs))
    if repeats * sum(isinstance(g, Entangler) for g in perceptron.gates) > limits.PERCEPTRONS:
        raise InputError(f"more than {limits.PERCEPTRONS:,} two-qubit gates", "network")
    if repeats * len(perceptron.gates) > limits.NETWORK_GATES:
        raise InputError(f"more than {limits.NETWORK_GATES:,} gates", "network")
    layers = (
        Layer.of(widths, each, perceptron, spec.depth, spec.period)
        for widths, each in zip(pairwise(spec.widths), pairs, strict=True)
    )
    network = Network(tuple(layers))
    if not spec.named_qubits:
        return network
    with blaming("network.qubits" if spec.qubits else "network.layers"):
        return placed(network, spec.named_qubits, machine)


def windowed(network: Network, outputs: Windows, span: int | None = None) -> Network:
    """The network, followed window by window. Raises NotLocalError."""
    network = replace(network, outputs=outputs, span=span or network.span)
    _ = network.local
    return network


def not_local(error: NotLocalError, field: str) -> InputError:
    need = "needs a small fan_in, and a loss that is a sum of local terms"
    return InputError(f"a network wider than {limits.WIDTH} {need}; but {error}", field)


def state_numbers(network: AnyNetwork) -> list[int]:
    """How many elements each layer's state has, or its windows' states in all."""
    layers = zip(network.widths, network.windows, strict=True)
    return [len(own) * 4 ** len(own[0]) if own else 4**width for width, own in layers]


def placed(network: Network, qubits: _Names, machine: Description) -> Network:
    """The network on these qubits, with their gates' phases. Its parameters keep their order."""
    _check_names(qubits, machine)
    layers = []
    for layer, (sources, targets) in zip(network.layers, pairwise(qubits), strict=True):
        gates = [_coupling(sources, targets, e.source, e.target, machine) for e in layer.edges]
        tuned = zip(layer.edges, gates, strict=True)
        edges = tuple(replace(edge, native_phase_rad=gate.phase_rad) for edge, gate in tuned)
        layers.append(replace(layer, edges=edges, order=tuple(machine.playing_order(gates))))
    network = replace(network, layers=tuple(layers), qubits=tuple(map(tuple, qubits)))
    for qubit in (qubit for reused in network.resets for qubit in reused):
        if not (known := machine.qubits[qubit]).can_reset:
            raise ValueError(f"{qubit} is used twice, and {known.reset}")
    return network


def _listed(spec: NetworkSpec | str, machine: Description) -> NetworkSpec:
    network = NetworkSpec(name=spec) if isinstance(spec, str) else spec
    if network.name is None:
        return network
    if network.name not in machine.networks:
        known = ", ".join(machine.networks)
        raise InputError(f"the device has no network {network.name!r}; it has {known}", "network")
    return network.model_copy(update={"name": None, "layers": machine.networks[network.name]})


def _coupling(
    sources: Sequence[str], targets: Sequence[str], source: int, target: int, machine: Description
) -> Coupling:
    try:
        return machine.coupling(sources[source], targets[target])
    except ValueError as error:
        pairs = [list(pair) for pair in _coupled(sources, targets, machine)]
        advice = f". Between these two layers, the edges {pairs} would fit" if pairs else ""
        raise ValueError(f"{error}{advice}") from None


def _perceptron(spec: NetworkSpec) -> Perceptron:
    if isinstance(spec.perceptron, str):
        return PERCEPTRONS[spec.perceptron]
    with blaming("network.perceptron.qasm"):
        read: Perceptron = load("labserver.qnn.perceptrons.qasm").read(spec.perceptron.qasm)
    return read


def _follows_machine(spec: NetworkSpec) -> bool:
    """Whether the layers name qubits, and leave their edges to the machine."""
    return bool(spec.named_qubits and not (spec.qubits or spec.edges or spec.fan_in))


def _wiring(spec: NetworkSpec, machine: Description) -> list[wiring.Pairs]:
    widths = list(pairwise(spec.widths))
    if spec.edges:
        if len(spec.edges) != len(widths):
            expected = f"expected a list for each of the {len(widths)} layers after the first"
            raise InputError(f"{expected}, got {len(spec.edges)}", "network.edges")
        for number, pairs in enumerate(spec.edges):
            with blaming(f"network.edges[{number}]"):
                wiring.check(pairs, *widths[number])
        return list(spec.edges)
    if sum(min(old, spec.fan_in or old) * new for old, new in widths) > limits.PERCEPTRONS:
        advice = "a smaller fan_in" if spec.fan_in else "a fan_in"
        raise InputError(
            f"more than {limits.PERCEPTRONS:,} two-qubit gates; give {advice}", "network"
        )
    if spec.fan_in:
        return [wiring.nearest(*each, spec.fan_in) for each in widths]
    if not _follows_machine(spec):
        return [wiring.fully_joined(*each) for each in widths]
    with blaming("network.layers"):
        _check_names(spec.named_qubits, machine)
        for sources, targets in pairwise(spec.named_qubits):
            for pair in product(sources, targets):
                machine.coupling(*pair)
    return [_coupled(*layers, machine) for layers in pairwise(spec.named_qubits)]


def _coupled(sources: Sequence[str], targets: Sequence[str], machine: Description) -> wiring.Pairs:
    """The edges that the machine has gates for, in its order."""
    return [
        (sources.index(source), targets.index(target))
        for coupling in machine.couplings
        for source, target in (coupling.qubits, coupling.qubits[::-1])
        if source in sources and target in targets
    ]


def _check_names(layers: _Names, machine: Description) -> None:
    for before, layer in zip([(), *layers], layers, strict=False):
        for qubit in layer:
            machine.qubit(qubit)
            if layer.count(qubit) > 1:
                raise ValueError(f"{qubit} is used twice in one layer")
            if qubit in before:
                raise ValueError(f"{qubit} is used twice in a row; a layer must come between")
