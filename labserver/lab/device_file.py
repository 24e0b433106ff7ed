"""device.yaml: reading it, and the slips that it is refused for."""

from collections.abc import Iterator
from functools import lru_cache

from labserver.errors import Problem
from labserver.lab.checks import alike, bad_pairs, out_of_range, read_as, refuse
from labserver.readers.documents import parse_document
from sequences.device import Device


@lru_cache(maxsize=8)
def parse(data: bytes) -> Device:
    device = read_as(Device, parse_document(data))
    refuse(_slips(device))
    return device


def _slips(device: Device) -> Iterator[Problem]:
    yield from out_of_range(device)
    yield from alike("qubits", device.qubits)
    yield from bad_pairs("gates", (gate.name for gate in device.gates), device.qubits)
    yield from bad_pairs("couplers", device.couplers, device.qubits)
    for name, design in device.qubits.items():
        if not (design.has_flux_line or device.couplers):
            yield Problem(f"qubits.{name}.has_flux_line", "must be true on a chip without couplers")
    for gate in device.all_gates:
        if not any(set(gate.qubits) <= set(bus) for bus in device.buses):
            yield Problem("buses", f"none holds both qubits of the gate {gate.name}")
    for where, group in device.groups():
        for qubit in dict.fromkeys(group):
            if group.count(qubit) > 1:
                yield Problem(where, f"{qubit} is named twice")
