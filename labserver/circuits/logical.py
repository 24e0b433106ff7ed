"""A circuit on qubits of its own, before it is placed on a device."""

from dataclasses import dataclass, replace
from typing import Self

from sequences.circuits import Circuit, Wait
from sequences.gates import Instruction, lowered


@dataclass(frozen=True)
class LogicalCircuit:
    qubits: tuple[str, ...]
    """All the qubits that it declares, used or not."""
    instructions: tuple[Instruction, ...]
    measure: tuple[str, ...]
    origins: tuple[int, ...]
    """Where each instruction, and then each measurement, stood in what was read."""
    bits: tuple[int, ...] = ()
    """The classical bit of each measurement."""
    is_physical: bool = False
    """Whether its qubits are the device's, in the device's order."""
    notes: tuple[str, ...] = ()
    """What was assumed or rounded in reading it."""

    def lowered(self) -> Circuit:
        """The circuit in the chip's operations, less the waits of qubits that do nothing else."""
        operations = list(lowered(self.instructions))
        used = Circuit(tuple(operations), self.measure).qubits
        kept = []
        for operation in operations:
            if not (isinstance(operation, Wait) and operation.qubits):
                kept.append(operation)
                continue
            waiting = tuple(qubit for qubit in operation.qubits if qubit in used)
            # A barrier on one qubit holds nothing back.
            if len(waiting) > (operation.duration_ns == 0):
                kept.append(Wait(operation.duration_ns, waiting))
        while kept and isinstance(kept[-1], Wait) and kept[-1].duration_ns == 0:
            kept.pop()
        return Circuit(tuple(kept), self.measure)

    def beginning(self, count: int) -> Self:
        """Its first `count` instructions and measurements. It may measure nothing."""
        measure = self.measure[: max(0, count - len(self.instructions))]
        return replace(self, instructions=self.instructions[:count], measure=measure)
