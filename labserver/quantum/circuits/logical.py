"""A circuit on qubits of its own, before it is placed on a device."""

from collections.abc import Sequence
from dataclasses import dataclass, replace
from typing import Self

from sequences.circuits import Circuit, Operation, Wait, held_by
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
        """The circuit in the chip's operations, less the waits that nothing depends on."""
        operations = list(lowered(self.instructions))
        used = Circuit(tuple(operations), self.measure).qubits
        kept = []
        for operation in _without_padding(operations, self.measure or used):
            if not (isinstance(operation, Wait) and operation.qubits):
                kept.append(operation)
                continue
            waiting = tuple(qubit for qubit in operation.qubits if qubit in used)
            # A barrier on one qubit holds nothing back.
            if len(waiting) > (operation.duration_ns == 0):
                kept.append(replace(operation, qubits=waiting))
        while kept and isinstance(last := kept[-1], Wait) and last.duration_ns == 0:
            if last.is_concurrent and not set(last.qubits) <= set(self.measure):
                break  # it makes the readout wait for an unmeasured qubit's delay
            kept.pop()
        return Circuit(tuple(kept), self.measure)

    def ignored_delays(self) -> list[str]:
        """The unused qubits, which get no place on a device, whose delays a barrier awaits."""
        operations = _without_padding(list(lowered(self.instructions)), self.measure)
        used = Circuit(tuple(operations), self.measure).qubits
        delays = (each for each in operations if isinstance(each, Wait) and each.duration_ns)
        return sorted({qubit for each in delays for qubit in each.qubits}.difference(used))

    def beginning(self, count: int) -> Self:
        """Its first `count` instructions and measurements. It may measure nothing."""
        measure = self.measure[: max(0, count - len(self.instructions))]
        return replace(self, instructions=self.instructions[:count], measure=measure)


def _without_padding(operations: Sequence[Operation], measure: Sequence[str]) -> list[Operation]:
    """Drop the delays that end an unmeasured qubit. Qiskit pads one until the readout is over."""
    awaited, kept = set(measure), []
    everyone = {qubit for each in operations for qubit in held_by(each, ())}
    for operation in reversed(operations):
        qubits = held_by(operation, everyone)
        is_delay = isinstance(operation, Wait) and operation.is_concurrent
        if not (is_delay and awaited.isdisjoint(qubits)):
            awaited.update(qubits)
            kept.append(operation)
    return kept[::-1]
