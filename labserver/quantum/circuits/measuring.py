"""A tomography setting, as a circuit."""

from collections.abc import Sequence

from labserver.quantum.measurement import PRE_ROTATIONS, Setting
from sequences.circuits import Barrier, Circuit, Operation, Rotation


def measured(body: Sequence[Operation], qubits: Sequence[str], setting: Setting) -> Circuit:
    """`body`, a setting's pre-rotations, and readout. Every setting takes the same time."""
    turns = (Rotation(q, *PRE_ROTATIONS[name]) for q, name in zip(qubits, setting, strict=True))
    return Circuit((*body, Barrier(), *turns), tuple(qubits))
