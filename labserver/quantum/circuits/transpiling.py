"""Qiskit's layout and routing passes, within one region of a chip. They only ever add swaps."""

from collections.abc import Iterator, Mapping, Sequence
from contextlib import suppress
from itertools import chain, islice
from typing import NamedTuple, Self, TypeAlias

import rustworkx
from qiskit.circuit import Barrier, Gate, QuantumCircuit
from qiskit.transpiler import CouplingMap, PassManager, Target, TranspilerError
from qiskit.transpiler.passes import SabreLayout, SabreSwap, VF2Layout

from labserver.quantum.circuits.target import target
from sequences.calibration import Calibration
from sequences.circuits import CZ, Circuit, Operation, Wait, acted_on, held_by, renamed
from sequences.device import Device
from sequences.gates import NamedGate, lowered

_TRIALS = 8
"""Fixed, as are the seeds, so that every machine finds the same circuit."""
_MOST_CALLS = 100_000
_MOST_EMBEDDINGS = 200

Route: TypeAlias = Sequence[int | tuple[str, str]]
"""The positions of a circuit's operations in the order played, and between them pairs to swap."""


class Region(NamedTuple):
    """Qubits that can be used together."""

    names: Sequence[str]
    pairs: Sequence[tuple[str, str]]
    target: Target
    """Their errors, under the names x, cz and measure."""

    @classmethod
    def at(cls, point: str, device: Device, calibration: Calibration) -> Self:
        pairs = [gate.qubits for gate in device.all_gates if gate.working_point == point]
        return cls(list(device.working_points[point]), pairs, target(point, device, calibration))


def layouts(circuit: Circuit, qubits: Sequence[str], region: Region) -> Iterator[dict[str, str]]:
    """A place for each of `qubits`, if they fit: with no swaps and least error, or few swaps."""
    names, outline = region.names, _outline(circuit, qubits)
    if len(qubits) > len(names):
        return
    if not region.pairs:
        yield dict(zip(qubits, names, strict=False))
        return
    places = _laid_out(outline, VF2Layout(target=region.target, seed=-1, call_limit=_MOST_CALLS))
    if places is None:
        # Sabre's layout crashes on a graph that is in pieces, so it gets the largest piece.
        coupling = _coupling(region)
        pieces = [sorted(each) for each in rustworkx.weakly_connected_components(coupling.graph)]
        joined = max(pieces, key=len)
        if len(joined) < len(qubits):
            return
        trials = {"swap_trials": _TRIALS, "layout_trials": _TRIALS}
        sabre = SabreLayout(coupling.reduce(joined), seed=0, skip_routing=True, **trials)
        places = [joined[place] for place in _laid_out(outline, sabre) or ()]
    if places:
        yield {qubit: names[place] for qubit, place in zip(qubits, places, strict=True)}


def embeddings(circuit: Circuit, qubits: Sequence[str], device: Device) -> Iterator[dict[str, str]]:
    """Places anywhere on the device at which every two-qubit gate finds one of the device's."""
    names = list(device.qubits)
    pairs = (each.qubits for each in circuit.operations if isinstance(each, CZ))
    chip, needed = (
        _graph(names, [gate.qubits for gate in device.all_gates]),
        _graph(qubits, [*pairs]),
    )
    found = rustworkx.vf2_mapping(
        chip, needed, subgraph=True, induced=False, call_limit=_MOST_CALLS
    )
    for mapping in islice(found, _MOST_EMBEDDINGS):
        yield {qubits[wire]: names[place] for place, wire in mapping.items()}


def find_route(circuit: Circuit, region: Region) -> Route | None:
    """For a circuit on the region's qubits. None if the region's gates cannot join them."""
    try:
        routing = SabreSwap(_coupling(region), "decay", seed=0, trials=_TRIALS)
        routed = PassManager(routing).run(_outline(circuit, region.names))
    except TranspilerError:
        return None

    def swapped(first: object, second: object) -> tuple[str, str]:
        names = region.names
        return names[routed.find_bit(first).index], names[routed.find_bit(second).index]

    return [swapped(*s.qubits) if s.name == "swap" else int(s.label) for s in routed.data]


def with_swaps(circuit: Circuit, route: Route) -> Circuit:
    """The circuit along a route that was found for it, or for one with other angles."""
    now_at = {qubit: qubit for each in circuit.operations for qubit in held_by(each, ())}
    now_at |= {qubit: qubit for qubit in circuit.measure}
    operations = list[Operation]()
    for step in route:
        if isinstance(step, int):
            operations.append(renamed(circuit.operations[step], now_at))
        else:
            first, second = step
            operations += lowered([NamedGate("swap", step)])
            now_at = {q: {first: second, second: first}.get(at, at) for q, at in now_at.items()}
    return Circuit(tuple(operations), tuple(now_at[qubit] for qubit in circuit.measure))


def expected_error(circuit: Circuit, region: Region) -> float:
    """The sum of the errors of a circuit's gates and measurements."""
    chip, index = region.target, region.names.index
    named = (("cz" if isinstance(o, CZ) else "x", acted_on(o)) for o in circuit.operations)
    steps = chain(named, (("measure", (qubit,)) for qubit in circuit.measure))
    found = (chip[name].get(tuple(map(index, qubits))) for name, qubits in steps)
    return float(sum(properties.error for properties in found if properties))


def _coupling(region: Region) -> CouplingMap:
    coupling, wires = CouplingMap(), _positions(region.names)
    for index in wires.values():
        coupling.add_physical_qubit(index)
    for first, second in region.pairs:
        coupling.add_edge(wires[first], wires[second])
    coupling.make_symmetric()
    return coupling


def _laid_out(outline: QuantumCircuit, search: VF2Layout | SabreLayout) -> list[int] | None:
    manager = PassManager(search)
    with suppress(TranspilerError):
        manager.run(outline)
        if layout := manager.property_set["layout"]:
            return [layout[bit] for bit in outline.qubits]
    return None


def _outline(circuit: Circuit, qubits: Sequence[str]) -> QuantumCircuit:
    """Which qubits each operation takes. Its label is its position in the circuit."""
    outline, wires = QuantumCircuit(len(qubits)), _positions(qubits)
    for position, operation in enumerate(circuit.operations):
        if taken := acted_on(operation):
            step = Gate("step", len(taken), [], label=str(position))
        else:
            taken = (isinstance(operation, Wait) and operation.qubits) or tuple(qubits)
            step = Barrier(len(taken), label=str(position))
        outline.append(step, [wires[qubit] for qubit in taken])
    return outline


def _graph(
    qubits: Sequence[str], pairs: Sequence[tuple[str, str]]
) -> "rustworkx.PyGraph[str, None]":
    graph, wires = rustworkx.PyGraph(multigraph=False), _positions(qubits)
    graph.add_nodes_from(qubits)
    graph.add_edges_from_no_data([(wires[first], wires[second]) for first, second in pairs])
    return graph


def _positions(qubits: Sequence[str]) -> Mapping[str, int]:
    return {qubit: index for index, qubit in enumerate(qubits)}
