"""Puts a circuit on a device's qubits, so that the chip can play it within its working points."""

from collections.abc import Mapping, Sequence
from contextlib import suppress
from typing import Any

from labserver.loading import load
from labserver.quantum.circuits.timing import in_time_order
from sequences.calibration import Calibration
from sequences.circuits import (
    CZ,
    Circuit,
    Reset,
    Rotation,
    VirtualZ,
    Wait,
)
from sequences.device import Device
from sequences.errors import SequenceError
from sequences.routing import route


def choose_placement(
    circuit: Circuit, declared: Sequence[str], device: Device, calibration: Calibration
) -> dict[str, str]:
    """The device's qubit for each one that is used: the fewest two-qubit gates, then least error.

    A circuit that declares as many qubits as the device has, and fits as it stands, stays so.
    """
    used, device = sorted(circuit.qubits, key=declared.index), _usable_part(device, calibration)
    if len(used) > len(device.qubits):
        raise SequenceError(f"it uses {len(used)} qubits, and the device has {len(device.qubits)}")
    if len(declared) == len(device.qubits):
        in_order = {q: name for q, name in zip(declared, device.qubits, strict=True) if q in used}
        if _is_playable(circuit.renamed(in_order), device):
            return in_order
    passes = _transpiling()
    ranked: list[tuple[int, float, int, dict[str, str]]] = []
    for point in device.working_points:
        region = passes.Region.at(point, device, calibration)
        for placement in passes.layouts(circuit, used, region):
            with suppress(SequenceError):
                routed = place(circuit, placement, device, calibration)
                if set(routed.qubits) <= device.working_points[point].keys():
                    error = passes.expected_error(routed, region)
                    ranked.append((_entangling(routed), error, len(ranked), placement))
    if ranked:
        return min(ranked)[-1]
    # No one working point will do, but the chip may pass through several on the way.
    for placement in passes.embeddings(circuit, used, device):
        if _is_playable(circuit.renamed(placement), device):
            return {qubit: placement[qubit] for qubit in used}
    listed = "; ".join(f"{name}: {' '.join(held)}" for name, held in device.working_points.items())
    raise SequenceError(
        f"no working point holds and joins its {len(used)} qubits, and a parked qubit loses its "
        f"state. The working points hold {listed}"
    )


def place(
    circuit: Circuit, placement: Mapping[str, str], device: Device, calibration: Calibration
) -> Circuit:
    """The circuit on these qubits, with swaps where two that must meet have no gate."""
    moved, working = circuit.renamed(placement), calibration.with_working_couplers(device)
    if not _is_playable(moved, working):
        if routed := _routings(moved, working, calibration):
            moved = min(routed, key=_entangling)
        else:
            # It raises, unless the gate exists and is set aside. The compiler then says why.
            route(moved, device)
    ordered = in_time_order(moved, device, calibration)
    return ordered if _is_playable(ordered, device) else moved


def _usable_part(device: Device, calibration: Calibration) -> Device:
    """The device without the qubits that bring-up has not found, unless it has found none."""
    device = calibration.with_working_couplers(device)
    found = {q: qubit for q, qubit in device.qubits.items() if not calibration.qubits[q].unusable}
    if len(found) in (0, len(device.qubits)):
        return device
    points = {
        name: kept
        for name, point in device.working_points.items()
        if (kept := {qubit: ghz for qubit, ghz in point.items() if qubit in found})
    }
    gates = [gate for gate in device.gates if found.keys() >= set(gate.qubits)]
    return device.model_copy(update={"qubits": found, "working_points": points, "gates": gates})


def _routings(circuit: Circuit, device: Device, calibration: Calibration) -> list[Circuit]:
    """The circuit with swaps, at each working point where it is then playable.

    There is none with a raw pulse or a cphase, since a swap would change what those act on.
    """
    if not all(
        isinstance(each, Rotation | VirtualZ | CZ | Reset | Wait) for each in circuit.operations
    ):
        return []
    used = set(circuit.qubits)
    points = [name for name, held in device.working_points.items() if used <= held.keys()]
    passes = _transpiling()
    routes = (passes.find_route(circuit, passes.Region.at(p, device, calibration)) for p in points)
    routed = (passes.with_swaps(circuit, each) for each in routes if each is not None)
    return [each for each in routed if _is_playable(each, device)]


def _is_playable(circuit: Circuit, device: Device) -> bool:
    try:
        route(circuit, device)
    except SequenceError:
        return False
    return True


def _entangling(circuit: Circuit) -> int:
    return sum(isinstance(each, CZ) for each in circuit.operations)


def _transpiling() -> Any:
    """Qiskit takes a second to load, and a circuit that fits as it stands does not need it."""
    return load("labserver.quantum.circuits.transpiling")
