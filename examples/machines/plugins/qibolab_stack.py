"""A qibolab platform as a function for machines.yaml. Its gates are rz, sx and cz."""

from collections import Counter
from math import pi
from unittest.mock import patch

from qibolab import (
    AcquisitionType,
    AveragingMode,
    Platform,
    PulseSequence,
    VirtualZ,
    create_platform,
)
from qiskit import QuantumCircuit


def play(circuits: list[QuantumCircuit], shots: int, platform: str) -> list[dict[str, int]]:
    # A platform takes over the process's signals, which only the main thread may do.
    with patch("signal.signal"):
        chip = create_platform(platform)
    sequences, readouts = zip(*(_pulses(circuit, chip) for circuit in circuits), strict=True)
    chip.connect()
    try:
        bits = chip.execute(
            list(sequences),
            nshots=shots,
            acquisition_type=AcquisitionType.DISCRIMINATION,
            averaging_mode=AveragingMode.SINGLESHOT,
        )
    finally:
        chip.disconnect()
    # Qiskit writes the last bit first.
    columns = ([bits[each].astype(int).astype(str) for each in reversed(ids)] for ids in readouts)
    return [Counter(map("".join, zip(*each, strict=True))) for each in columns]


def _pulses(circuit: QuantumCircuit, chip: Platform) -> tuple[PulseSequence, list[object]]:
    """The circuit's pulses, and the id of each bit's readout. Qubit i is the platform's i-th."""
    sequence, readout, ids = PulseSequence(), PulseSequence(), {}
    for step in circuit.data:
        qubits = tuple(list(chip.qubits)[circuit.find_bit(each).index] for each in step.qubits)
        natives = chip.natives.single_qubit[qubits[0]]
        match step.name:
            case "rz":
                turn = VirtualZ(phase=-float(step.params[0]))
                sequence.append((chip.qubits[qubits[0]].drive, turn))
            case "sx":
                sequence += natives.R(pi / 2)
            case "cz":
                sequence |= chip.natives.two_qubit[qubits].CZ()
                sequence.align({*sequence.channels, *(chip.qubits[q].drive for q in qubits)})
            case "measure":
                readout += (own := natives.MZ())
                ids[circuit.find_bit(step.clbits[0]).index] = own.acquisitions[0][1].id
            case "barrier":
                pass
            case other:
                raise ValueError(f"cannot play {other}")
    return sequence | readout, [ids[bit] for bit in sorted(ids)]
