"""Chooses a machine's qubits for a network of widths.

On a small chip every layout is tried. On a large one, only the most promising are extended.
"""

from collections.abc import Callable, Mapping, Sequence
from contextlib import suppress
from functools import cache
from heapq import nsmallest
from itertools import islice, pairwise
from typing import NamedTuple, TypeVar

from labserver.qnn import embedding
from labserver.qnn.description import Description, ResetCost
from labserver.qnn.wiring import Pairs, fully_joined, nearest
from sequences.circuits import Circuit, CPhase, Operation, Reset

_Layer = tuple[str, ...]
_Role = tuple[frozenset[int], frozenset[int]]
"""A qubit's sources, and its targets."""
_LAYOUTS, _EXTENSIONS = 1000, 5000
"""How many layouts are kept after each layer, and how many ways to go on from them are tried."""
_PULSES = 3
"""About how many pulses a qubit gets for each of its two-qubit gates."""
_WIDEST = 3
"""A wider network is placed qubit by qubit, and not layer by layer."""
_CHECKED = 20
_T = TypeVar("_T")


class _Layout(NamedTuple):
    error: float
    layers: tuple[_Layer, ...]
    operations: tuple[Operation, ...]
    """Its gates and resets."""


def choose_qubits(
    widths: Sequence[int], wiring: Sequence[Pairs], machine: Description
) -> list[list[str]]:
    """The layout that loses least to gates, decay, resets and misreading. Raises ValueError."""
    if max(widths) > _WIDEST:
        return _embedded(widths, wiring, machine)
    first, *later = (
        [_role(qubit, before, after) for qubit in range(width)]
        for width, (before, after) in zip(widths, pairwise([[], *wiring, []]), strict=True)
    )
    flaws = {qubit: _flaw(qubit, machine) for qubit in machine.qubits}
    inputs = _candidates(first, (), machine, flaws, _LAYOUTS)
    layouts = [_Layout(0, (layer,), ()) for layer in inputs]
    for number, (roles, pairs) in enumerate(zip(later, wiring, strict=True), start=1):
        refusals: dict[str, None] = {}
        # What can follow a layout depends on its last layer, and on the qubits that it has used.
        best: dict[tuple[_Layer, frozenset[str]], _Layout] = {}
        each_tries = _EXTENSIONS // max(1, len(layouts))
        for layout in layouts:
            for layer in _candidates(roles, layout.layers[-1], machine, flaws, each_tries):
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
        layouts = _best(list(best.values()), _LAYOUTS, lambda each: each.error)
    chosen = min(layouts, key=lambda each: each.error + _misread(each.layers[-1], machine))
    return [list(layer) for layer in chosen.layers]


def what_would_fit(widths: Sequence[int], machine: Description) -> list[str]:
    """The nearest networks that have a place: one with fewer edges, a narrower, and a shorter."""
    widest, listed = min(max(widths), _WIDEST + 1), list(widths)
    sparser = [(listed, fan_in) for fan_in in range(min(max(widths[:-1]) - 1, _WIDEST), 0, -1)]
    narrower = [([min(w, most) for w in widths], None) for most in range(widest - 1, 0, -1)]
    # A network that has run out of qubits has at most one layer for each.
    longest = min(len(widths) - 1, len(machine.qubits))
    shorter = [(listed[:n], None) for n in range(longest, 1, -1) if max(widths[:n]) <= _WIDEST]
    found = []
    for options in (sparser, narrower, shorter):
        for layers, fan_in in options:
            wiring = [nearest(*w, fan_in) if fan_in else fully_joined(*w) for w in pairwise(layers)]
            with suppress(ValueError):
                choose_qubits(layers, wiring, machine)
                found.append(f"{{layers: {layers}{f', fan_in: {fan_in}' if fan_in else ''}}}")
                break
    return found


def _embedded(
    widths: Sequence[int], wiring: Sequence[Pairs], machine: Description
) -> list[list[str]]:
    """On fresh qubits if there is room, and otherwise with resets."""

    @cache
    def qubit_error(qubit: str) -> float:
        return _PULSES * machine.qubits[qubit].pulse_error + _misread((qubit,), machine)

    @cache
    def gate_error(*pair: str) -> float:
        gate = machine.coupling(*pair)
        return gate.error + _decay(pair, gate.duration_ns, machine)

    refusal = ""
    for reusing in (False, True)[: len(widths) - 1]:
        needed = embedding.wires(widths, wiring, reusing=reusing)
        for layers in islice(embedding.layouts(needed, machine, qubit_error, gate_error), _CHECKED):
            try:
                layout = _Layout(0, (tuple(layers[0]),), ())
                for layer, pairs in zip(layers[1:], wiring, strict=True):
                    layout = _extended(layout, tuple(layer), pairs, machine)
                return layers
            except ValueError as error:
                refusal = str(error)
    usable = sum(qubit.is_usable for qubit in machine.qubits.values())
    missing = f"it takes {len(needed.joined)} qubits with the right gates, of {usable} usable ones"
    raise ValueError(f"it has no place on the device: {refusal or missing}")


def _role(qubit: int, before: Pairs, after: Pairs) -> _Role:
    sources = frozenset(source for source, target in before if target == qubit)
    return sources, frozenset(target for source, target in after if source == qubit)


def _candidates(
    roles: Sequence[_Role],
    sources: _Layer,
    machine: Description,
    flaws: Mapping[str, float],
    most: int,
) -> list[_Layer]:
    """Up to `most` layers that can follow `sources`. Equal roles come in the machine's order."""
    layers: list[_Layer] = [()]
    for _ in roles:
        longer = [(*some, q) for some in layers for q in _places(roles, sources, some, machine)]
        layers = _best(longer, most, lambda layer: sum(map(flaws.__getitem__, layer)))
    return layers


def _places(
    roles: Sequence[_Role], sources: _Layer, chosen: _Layer, machine: Description
) -> list[str]:
    """Where a layer's next qubit can be, after those that are `chosen`."""
    role, near = roles[len(chosen)], machine.neighbours
    earlier = list(zip(chosen, roles, strict=False))
    needs = [set(near[sources[source]]) for source in role[0]]
    if not sources:
        # Two inputs with a target in common need a neighbour in common.
        partners = (qubit for qubit, other in earlier if other[1] & role[1])
        needs += ({far for each in near[qubit] for far in near[each]} for qubit in partners)
    allowed = (set.intersection(*needs) if needs else set(machine.qubits)) - {*chosen, *sources}
    rank = machine.ranks
    after = max((rank[qubit] for qubit, other in earlier if other == role), default=-1)
    usable = (q for q in allowed if machine.qubits[q].is_usable and rank[q] > after)
    return sorted(usable, key=rank.__getitem__)


def _best(options: list[_T], most: int, error: Callable[[_T], float]) -> list[_T]:
    return options if len(options) <= most else nsmallest(most, options, key=error)


def _flaw(qubit: str, machine: Description) -> float:
    """What a qubit loses with its best gate, before it is known which gates it will need."""
    gates = [machine.coupling(qubit, other) for other in machine.neighbours[qubit]]
    losses = (gate.error + _decay((qubit,), gate.duration_ns, machine) for gate in gates)
    own = _PULSES * machine.qubits[qubit].pulse_error + _misread((qubit,), machine)
    return own + min(losses, default=1.0)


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
    error = sum(reset.error for reset in resets) + sum(gate.error for gate in gates)
    error += _PULSES * sum(machine.qubits[q].pulse_error for gate in gates for q in gate.qubits)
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
