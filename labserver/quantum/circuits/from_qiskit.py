"""A Qiskit circuit -> our named gates. Any other gate is replaced by its definition."""

from collections.abc import Mapping, Sequence
from math import isfinite
from typing import NamedTuple

from qiskit.circuit import (
    Barrier,
    CircuitInstruction,
    Delay,
    Gate,
    Measure,
    Parameter,
    QuantumCircuit,
)
from qiskit.exceptions import QiskitError

from labserver import limits
from labserver.quantum.circuits.logical import LogicalCircuit
from labserver.quantum.circuits.writing import WAIT
from sequences.circuits import Reset, Wait
from sequences.gates import RULES, Instruction, NamedGate
from sequences.grid import TICK_NS, snapped

NANOSECONDS = {"dt": TICK_NS, "s": 1e9, "ms": 1e6, "us": 1e3, "ns": 1.0, "ps": 1e-3}
_OTHER_NAMES = {"u": "u3"}


class UnplayableError(ValueError):
    def __init__(self, reason: str, origin: int) -> None:
        super().__init__(reason)
        self.origin = origin


class Program(NamedTuple):
    """OpenQASM as a Qiskit circuit."""

    circuit: QuantumCircuit
    lines: Sequence[int]
    """The line of each instruction."""
    inputs: Mapping[Parameter, int]
    """The line of each `input`, in their declared order. Every angle is affine in them."""
    is_physical: bool = False
    notes: tuple[str, ...] = ()


def from_qiskit(circuit: QuantumCircuit, origins: Sequence[int] | None = None) -> LogicalCircuit:
    """`origins` has one for each instruction, such as its line; left out, they are numbered.

    Raises UnplayableError. A circuit with no measurement comes back with none.
    """
    reader = _Reader([_label(circuit, qubit) for qubit in circuit.qubits])
    for origin, instruction in zip(origins or range(len(circuit)), circuit.data, strict=True):
        qubits = [reader.qubits[circuit.find_bit(qubit).index] for qubit in instruction.qubits]
        try:
            if isinstance(instruction.operation, Measure):
                reader.measure(qubits[0], circuit.find_bit(instruction.clbits[0]).index, origin)
            else:
                reader.add(instruction, qubits, origin)
        except (ValueError, ArithmeticError, RecursionError, QiskitError) as error:
            raise UnplayableError(getattr(error, "message", str(error)), origin) from error
    return reader.finish(circuit.num_clbits)


class _Reader:
    def __init__(self, qubits: list[str]) -> None:
        self.qubits = qubits
        self._instructions: list[Instruction] = []
        self._origins: list[int] = []
        self._measured: dict[int, tuple[str, int]] = {}
        """The qubit and the origin of each classical bit."""
        self._ended: set[str] = set()
        self._touched: set[str] = set()
        self._notes: dict[str, None] = {}

    def measure(self, qubit: str, bit: int, origin: int) -> None:
        if qubit in self._ended:
            raise ValueError(f"{qubit} is measured twice; the chip reads each qubit once")
        if bit in self._measured:
            raise ValueError(f"classical bit {bit} is written twice")
        if len(self._measured) == limits.MEASURED_QUBITS:
            raise ValueError(f"at most {limits.MEASURED_QUBITS} qubits can be measured")
        self._measured[bit] = qubit, origin
        self._ended.add(qubit)

    def add(self, instruction: CircuitInstruction, qubits: list[str], origin: int) -> None:
        operation = instruction.operation
        name = _OTHER_NAMES.get(operation.name, operation.name)
        if (duration_ns := self._wait_ns(instruction)) is not None:
            if waiting := tuple(qubit for qubit in qubits if qubit not in self._ended):
                self._append(Wait(duration_ns, waiting, is_concurrent=True), origin)
        elif ended := self._ended.intersection(qubits):
            raise ValueError(f"{min(ended)} is used after its measurement, which must come last")
        elif name == "reset" and not isinstance(operation, Gate):
            # Every qubit starts in |0>, so a reset before its first gate needs no pulse.
            if qubits[0] in self._touched:
                self._append(Reset(qubits[0]), origin)
        elif instruction.is_standard_gate() and name in RULES:
            self._touched.update(qubits)
            self._append(NamedGate(name, tuple(qubits), _numbers(operation.params)), origin)
        elif name != "global_phase" or not instruction.is_standard_gate():
            self._add_definition(operation, qubits, origin)

    def finish(self, classical_bits: int) -> LogicalCircuit:
        bits = sorted(self._measured)
        if 0 < len(bits) < classical_bits:
            self._notes[f"outcomes hold only the bits that are measured: {bits}"] = None
        return LogicalCircuit(
            tuple(self.qubits),
            tuple(self._instructions),
            measure=tuple(self._measured[bit][0] for bit in bits),
            origins=(*self._origins, *(self._measured[bit][1] for bit in bits)),
            bits=tuple(bits),
            notes=tuple(self._notes),
        )

    def _add_definition(self, operation: Gate, qubits: list[str], origin: int) -> None:
        if operation.num_clbits or hasattr(operation, "blocks"):
            raise ValueError(f"the chip cannot play {operation.name}: it has no feedback")
        if (definition := getattr(operation, "definition", None)) is None:
            raise ValueError(f"{operation.name} has no definition in other gates")
        for inner in definition.data:
            self.add(inner, [qubits[definition.find_bit(q).index] for q in inner.qubits], origin)

    def _wait_ns(self, instruction: CircuitInstruction) -> float | None:
        operation = instruction.operation
        if isinstance(operation, Barrier):
            return 0.0
        if isinstance(operation, Delay) and operation.unit in NANOSECONDS:
            scale = NANOSECONDS[operation.unit]
        elif operation.name == WAIT and len(operation.params) == 1 and not operation.definition:
            scale = 1.0
        else:
            return None
        duration_ns = scale * _numbers(operation.params)[0]
        if not 0 <= duration_ns <= limits.MAGNITUDE:
            raise ValueError(f"a delay cannot last {duration_ns:g} ns")
        if abs(snapped(duration_ns) - duration_ns) > 1e-6:
            self._notes[f"delays were snapped to the {TICK_NS} ns grid"] = None
        return snapped(duration_ns)

    def _append(self, instruction: Instruction, origin: int) -> None:
        if len(self._instructions) == limits.GATES:
            raise ValueError(f"the circuit expands to more than {limits.GATES:,} gates")
        self._instructions.append(instruction)
        self._origins.append(origin)


def _numbers(parameters: Sequence[object]) -> tuple[float, ...]:
    try:
        numbers = tuple(float(each) for each in parameters)  # type: ignore[arg-type]
    except TypeError:
        raise ValueError("a parameter has no value") from None
    if not all(isfinite(each) and abs(each) <= limits.MAGNITUDE for each in numbers):
        raise ValueError(f"expected finite numbers of at most {limits.MAGNITUDE:g}")
    return numbers


def _label(circuit: QuantumCircuit, qubit: object) -> str:
    index, registers = circuit.find_bit(qubit)
    return f"{registers[0][0].name}[{registers[0][1]}]" if registers else f"qubit {index}"
