"""Chooses the device's qubits for a network of widths."""

from collections.abc import Iterator, Sequence
from itertools import combinations, product
from typing import NamedTuple

from labserver.machines.circuits import in_playing_order
from sequences.calibration import Calibration
from sequences.circuits import Circuit, CPhase, Operation, Reset
from sequences.device import Device
from sequences.errors import SequenceError
from sequences.resets import tuned_reset
from sequences.routing import route

_Layer = tuple[str, ...]


class _Layout(NamedTuple):
    error: float
    layers: tuple[_Layer, ...]
    operations: tuple[Operation, ...]
    """Its gates and resets."""


def choose_qubits(
    widths: Sequence[int], device: Device, calibration: Calibration
) -> list[list[str]]:
    """The layout that loses least to decay, resets and misreading. Raises SequenceError."""
    usable = [qubit for qubit in device.qubits if not calibration.qubits[qubit].unusable]
    layouts = [_Layout(0, (layer,), ()) for layer in combinations(usable, widths[0])]
    for number, width in enumerate(widths[1:], start=1):
        refusals: dict[str, None] = {}
        # What can follow a layout depends on its last layer, and on the qubits that it has used.
        best: dict[tuple[_Layer, frozenset[str]], _Layout] = {}
        for layout in layouts:
            for layer in _coupled_layers(layout.layers[-1], width, usable, device):
                try:
                    longer = _extended(layout, layer, device, calibration)
                except SequenceError as error:
                    refusals[str(error)] = None
                    continue
                key = layer, frozenset[str]().union(*longer.layers)
                best[key] = min(best.get(key, longer), longer, key=lambda each: each.error)
        if not best:
            coupled = f"no {width} usable qubits each have a gate to all of the layer before"
            raise SequenceError(
                f"layer {number} has no place on the device: {next(iter(refusals), coupled)}"
            )
        layouts = list(best.values())
    chosen = min(layouts, key=lambda each: each.error + _misread(each.layers[-1], calibration))
    return [list(layer) for layer in chosen.layers]


def _coupled_layers(
    sources: _Layer, width: int, usable: Sequence[str], device: Device
) -> Iterator[_Layer]:
    pairs = {frozenset(gate.qubits) for gate in device.gates}
    return combinations([q for q in usable if all({q, s} in pairs for s in sources)], width)


def _extended(layout: _Layout, layer: _Layer, device: Device, calibration: Calibration) -> _Layout:
    sources = layout.layers[-1]
    reused = [qubit for qubit in layer if any(qubit in earlier for earlier in layout.layers)]
    resets = [tuned_reset(qubit, device.home(qubit), device, calibration) for qubit in reused]
    gates = in_playing_order([device.gate(*pair) for pair in product(layer, sources)], device)
    operations = *layout.operations, *map(Reset, reused), *(CPhase(gate.qubits) for gate in gates)
    if len(device.working_points) > 1:
        route(Circuit(operations, layer), device)
    gates_ns = sum(calibration.gates[g.name].duration_ns + device.timing.pulse_ns for g in gates)
    reset_ns = max((reset.duration_ns for reset in resets), default=0)
    error = sum(reset.residues[1] for reset in resets)
    error += _decay(sources, reset_ns + gates_ns, calibration) + _decay(
        layer, gates_ns, calibration
    )
    return _Layout(layout.error + error, (*layout.layers, layer), operations)


def _decay(qubits: _Layer, duration_ns: float, calibration: Calibration) -> float:
    """The mean infidelity of an idle qubit, summed over these."""
    known = (calibration.qubits[qubit] for qubit in qubits)
    return sum(duration_ns / 6e3 * (1 / each.t1_us + 2 / each.t2_us) for each in known)


def _misread(qubits: _Layer, calibration: Calibration) -> float:
    """A tenth of the readout errors: tomography corrects them, so they only add shot noise."""
    readouts = (calibration.qubits[qubit].readout for qubit in qubits)
    return sum((each.p1_given_0 + each.p0_given_1) / 20 for each in readouts)
