"""Chooses a machine's qubits for a network of widths."""

from collections.abc import Iterator, Sequence
from contextlib import suppress
from itertools import pairwise
from typing import NamedTuple

from labserver.qnn.description import Description, ResetCost
from labserver.qnn.wiring import Pairs, fully_joined, nearest
from sequences.circuits import Circuit, CPhase, Operation, Reset

_Layer = tuple[str, ...]
_Role = tuple[frozenset[int], frozenset[int]]
"""A qubit's sources, and its targets."""


class _Layout(NamedTuple):
    error: float
    layers: tuple[_Layer, ...]
    operations: tuple[Operation, ...]
    """Its gates and resets."""


def choose_qubits(
    widths: Sequence[int], wiring: Sequence[Pairs], machine: Description
) -> list[list[str]]:
    """The layout that loses least to decay, resets and misreading. Raises ValueError."""
    first, *later = (
        [_role(qubit, before, after) for qubit in range(width)]
        for width, (before, after) in zip(widths, pairwise([[], *wiring, []]), strict=True)
    )
    layouts = [_Layout(0, (layer,), ()) for layer in _candidates(first, (), machine)]
    for number, (roles, pairs) in enumerate(zip(later, wiring, strict=True), start=1):
        refusals: dict[str, None] = {}
        # What can follow a layout depends on its last layer, and on the qubits that it has used.
        best: dict[tuple[_Layer, frozenset[str]], _Layout] = {}
        for layout in layouts:
            for layer in _candidates(roles, layout.layers[-1], machine):
                try:
                    longer = _extended(layout, layer, pairs, machine)
                except ValueError as error:
                    refusals[str(error)] = None
                    continue
                key = layer, frozenset[str]().union(*longer.layers)
                best[key] = min(best.get(key, longer), longer, key=lambda each: each.error)
        if not best:
            coupled = f"no {len(roles)} usable qubits have the gates to the layer before"
            raise ValueError(
                f"layer {number} has no place on the device: {next(iter(refusals), coupled)}"
            )
        layouts = list(best.values())
    chosen = min(layouts, key=lambda each: each.error + _misread(each.layers[-1], machine))
    return [list(layer) for layer in chosen.layers]


def what_would_fit(widths: Sequence[int], machine: Description) -> list[str]:
    """The nearest networks that have a place: one with fewer edges, a narrower, and a shorter."""
    widest, listed = max(widths), list(widths)
    sparser = [(listed, fan_in) for fan_in in range(max(widths[:-1]) - 1, 0, -1)]
    narrower = [([min(w, most) for w in widths], None) for most in range(widest - 1, 0, -1)]
    # A network that has run out of qubits has at most one layer for each.
    longest = min(len(widths) - 1, len(machine.qubits))
    shorter = [(listed[:count], None) for count in range(longest, 1, -1)]
    found = []
    for options in (sparser, narrower, shorter):
        for layers, fan_in in options:
            wiring = [nearest(*w, fan_in) if fan_in else fully_joined(*w) for w in pairwise(layers)]
            with suppress(ValueError):
                choose_qubits(layers, wiring, machine)
                found.append(f"{{layers: {layers}{f', fan_in: {fan_in}' if fan_in else ''}}}")
                break
    return found


def _role(qubit: int, before: Pairs, after: Pairs) -> _Role:
    sources = frozenset(source for source, target in before if target == qubit)
    return sources, frozenset(target for source, target in after if source == qubit)


def _candidates(
    roles: Sequence[_Role], sources: _Layer, machine: Description, chosen: _Layer = ()
) -> Iterator[_Layer]:
    """Every layer that begins with `chosen`. Qubits of equal roles come in the machine's order."""
    if len(chosen) == len(roles):
        yield chosen
        return
    role, names = roles[len(chosen)], list(machine.qubits)
    twins = (names.index(q) for q, other in zip(chosen, roles, strict=False) if other == role)
    for qubit in names[max(twins, default=-1) + 1 :]:
        is_free = machine.qubits[qubit].is_usable and qubit not in chosen + sources
        if is_free and all(machine.are_coupled(qubit, sources[source]) for source in role[0]):
            yield from _candidates(roles, sources, machine, (*chosen, qubit))


def _extended(layout: _Layout, layer: _Layer, pairs: Pairs, machine: Description) -> _Layout:
    sources = layout.layers[-1]
    reused = [qubit for qubit in layer if any(qubit in earlier for earlier in layout.layers)]
    resets = [_reset(qubit, machine) for qubit in reused]
    gates = [machine.coupling(sources[source], layer[target]) for source, target in pairs]
    played = (CPhase(gates[index].qubits) for index in machine.playing_order(gates))
    operations = *layout.operations, *map(Reset, reused), *played
    machine.check_order(Circuit(operations, layer))
    gates_ns = sum(gate.duration_ns for gate in gates)
    reset_ns = max((reset.duration_ns for reset in resets), default=0)
    error = sum(reset.error for reset in resets)
    error += _decay(sources, reset_ns + gates_ns, machine) + _decay(layer, gates_ns, machine)
    return _Layout(layout.error + error, (*layout.layers, layer), operations)


def _reset(qubit: str, machine: Description) -> ResetCost:
    if isinstance(reset := machine.qubits[qubit].reset, str):
        raise ValueError(reset)
    return reset


def _decay(qubits: _Layer, duration_ns: float, machine: Description) -> float:
    """The mean infidelity of an idle qubit, summed over these."""
    known = (machine.qubits[qubit] for qubit in qubits)
    return sum(duration_ns / 6e3 * (1 / each.t1_us + 2 / each.t2_us) for each in known)


def _misread(qubits: _Layer, machine: Description) -> float:
    """A tenth of the readout errors: tomography corrects them, so they only add shot noise."""
    return sum(machine.qubits[qubit].readout_error for qubit in qubits) / 10
