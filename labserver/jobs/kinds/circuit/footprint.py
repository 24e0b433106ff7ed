"""The memory and storage that a `circuit` job takes."""

from labserver.jobs.kinds.circuit.native import NativeCircuit
from labserver.jobs.kinds.footprint import COMPLEX_BYTES, Footprint
from labserver.quantum.circuits.exact import MOST_QUBITS

_NUMBERS_PER_GATE = 5
"""A native gate takes as much room in a result as this many numbers."""


def footprint(native: NativeCircuit) -> Footprint:
    spec, circuit = native.spec, native.circuit
    measured = len(circuit.measure)
    numbers = 20 + 2 * 2**measured + _NUMBERS_PER_GATE * len(circuit.operations)
    if spec.tomography:
        numbers += 6 * 4**measured + 6**measured
    raw = 2 * spec.shots * measured if spec.record == "iq" else 0
    ket_bytes = COMPLEX_BYTES << min(len(circuit.qubits), MOST_QUBITS)
    return Footprint(
        4 * ket_bytes + native.machine.circuit_bytes, numbers + raw, packed_numbers=raw
    )
