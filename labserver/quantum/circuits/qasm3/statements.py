"""An OpenQASM 3 program's statements, one by one, into a Qiskit circuit."""

import re
from collections.abc import Sequence
from typing import NamedTuple

from openqasm3 import ast
from qiskit.circuit import (
    ClassicalRegister,
    Clbit,
    Parameter,
    QuantumCircuit,
    QuantumRegister,
    Qubit,
)
from qiskit.exceptions import QiskitError

from labserver import limits
from labserver.quantum.circuits.from_qiskit import Program, UnplayableError
from labserver.quantum.circuits.qasm3.arithmetic import (
    CONSTANTS,
    Affine,
    Calculator,
    Value,
    look_up,
)
from labserver.quantum.circuits.qasm3.gates import Gates, Register, counted
from labserver.quantum.circuits.qasm3.syntax import syntax_tree
from labserver.quantum.circuits.screening import Screen

_PHYSICAL = re.compile(r"\$([0-9]+)")


def parse(program: str, screen: Screen) -> Program:
    """Raises UnplayableError, whose origin is the line."""
    numbers = (int(n) for each in screen.statements for n in _PHYSICAL.findall(each.text))
    physical = max(numbers, default=-1) + 1
    reader, lines = _Reader(physical), list[int]()
    inputs: dict[Parameter, int] = {}
    for statement in syntax_tree(program).statements:
        line = statement.span.start_line
        try:
            if isinstance(statement, ast.IODeclaration):
                inputs[reader.declare_input(statement)] = line
            else:
                reader.read(statement)
        except (ValueError, ArithmeticError, RecursionError, QiskitError) as error:
            raise UnplayableError(getattr(error, "message", str(error))[:300], line) from error
        lines += [line] * (len(reader.circuit) - len(lines))
    return Program(reader.circuit, lines, inputs, physical > 0, tuple(reader.gates.notes))


class _Bits(NamedTuple):
    kind: str
    """Either qubit or bit."""
    numbers: Sequence[int]


class _Reader:
    def __init__(self, physical_qubits: int) -> None:
        self.circuit = QuantumCircuit([Qubit() for _ in range(physical_qubits)])
        self._calculator = Calculator()
        self.gates = Gates(self._calculator)
        self._constants = dict(CONSTANTS)
        """The names that a gate's body can see."""
        self._scope = self._constants | {
            f"${n}": _Bits("qubit", [n]) for n in range(physical_qubits)
        }
        self._size = 0

    def read(self, node: ast.Statement) -> None:  # noqa: C901
        match node:
            case ast.Include() if node.filename == "stdgates.inc":
                self.gates.include_standard()
            case ast.Include():
                raise ValueError('qelib1.inc is for OpenQASM 2; include "stdgates.inc" instead')
            case ast.QubitDeclaration():
                self._declare_bits("qubit", node.qubit.name, node.size)
            case ast.ClassicalDeclaration(type=ast.BitType()):
                self._declare_bits("bit", node.identifier.name, node.type.size)
                if node.init_expression:
                    self._measure(node.init_expression, node.identifier)
            case ast.ConstantDeclaration() | ast.ClassicalDeclaration() if node.init_expression:
                value = self._calculator.value(node.init_expression, self._scope)
                typed = self._calculator.typed(value, node.type, self._scope)
                self._declare(node.identifier.name, typed)
            case ast.ClassicalDeclaration() | ast.ClassicalAssignment():
                raise ValueError("a variable must get its one value where it is declared")
            case ast.QuantumGateDefinition():
                self.gates.define(node, self._constants)
            case ast.QuantumMeasurementStatement():
                self._measure(node.measure, node.target)
            case ast.QuantumReset():
                qubits = self._operand("qubit", node.qubits)
                self._size = counted(self._size + len(qubits))
                self.circuit.reset(list(qubits))
            case _:
                self._play(node)

    def declare_input(self, node: ast.IODeclaration) -> Parameter:
        if node.io_identifier.name != "input":
            raise ValueError("output cannot be played: every measured bit is in the result")
        if not isinstance(node.type, ast.FloatType | ast.AngleType):
            raise ValueError("an input must be a float or an angle")
        parameter = Parameter(node.identifier.name)
        self._declare(parameter.name, Affine(0.0, {parameter: 1.0}))
        return parameter

    def _play(self, node: ast.Statement) -> None:
        operands = [self._operand("qubit", each) for each in getattr(node, "qubits", ())]
        if not operands and not isinstance(node, ast.QuantumPhase):
            operands = [range(self.circuit.num_qubits)]
        for played, qubits in self.gates.play(node, operands, self._scope):
            self._size = counted(self._size + played.size)
            self.circuit.append(played.operation, list(qubits), copy=False)

    def _measure(self, source: ast.Expression, target: ast.Expression | None) -> None:
        if not isinstance(source, ast.QuantumMeasurement):
            raise ValueError("a bit can only hold a measurement")
        if target is None:
            raise ValueError("a measurement needs a bit to hold it, as in c = measure q")
        qubits, bits = self._operand("qubit", source.qubit), self._operand("bit", target)
        if len(qubits) != len(bits):
            raise ValueError(f"{len(qubits)} qubit(s) cannot be measured into {len(bits)} bit(s)")
        self._size = counted(self._size + len(qubits) - 1)
        self.circuit.measure(list(qubits), list(bits))

    def _declare(self, name: str, meaning: Value | _Bits) -> None:
        if name in self._scope:
            raise ValueError(f"{name!r:.60} is already defined")
        self._scope[name] = meaning
        if not isinstance(meaning, Affine | _Bits):
            self._constants[name] = meaning

    def _declare_bits(self, kind: str, name: str, size: ast.Expression | None) -> None:
        is_quantum = kind == "qubit"
        if is_quantum and "$0" in self._scope:
            raise ValueError("a program that names physical qubits, as $0, cannot declare others")
        first = self.circuit.num_qubits if is_quantum else self.circuit.num_clbits
        count = self._calculator.whole(size, self._scope) if size else 1
        if count < 1:
            raise ValueError(f"a register's size must be positive, got {count}")
        if first + count > limits.DECLARED_BITS:
            raise ValueError(f"the program declares more than {limits.DECLARED_BITS:,} {kind}s")
        self._declare(name, _Bits(kind, Register(range(first, first + count)) if size else [first]))
        if size:
            register = QuantumRegister if is_quantum else ClassicalRegister
            self.circuit.add_register(register(count, name))
        else:
            self.circuit.add_bits([Qubit() if is_quantum else Clbit()])

    def _operand(self, kind: str, node: ast.Identifier | ast.IndexedIdentifier) -> Sequence[int]:
        name = node.name if isinstance(node, ast.Identifier) else node.name.name
        found = look_up(name, self._scope)
        if not isinstance(found, _Bits) or found.kind != kind:
            raise ValueError(f"{name!r:.60} is not a {kind}")
        numbers = found.numbers
        for index in getattr(node, "indices", ()):
            if not (isinstance(numbers, Register) and isinstance(index, list) and len(index) == 1):
                raise ValueError(f"{name!r:.60} cannot be indexed in this way")
            numbers = self._selected(numbers, index[0])
        return numbers

    def _selected(self, register: Register, index: ast.QASMNode) -> Sequence[int]:
        """One place, or a range, which includes both its ends. -1 is the last place."""

        def place(node: ast.Expression) -> int:
            number = self._calculator.whole(node, self._scope)
            if not -len(register) <= number < len(register):
                raise ValueError(f"index out of range: {number}, in a register of {len(register)}")
            return number % len(register)

        if not isinstance(index, ast.RangeDefinition):
            return [register[place(index)]]
        step = self._calculator.whole(index.step, self._scope) if index.step else 1
        first, last = (0, len(register) - 1)[:: 1 if step > 0 else -1]
        first = place(index.start) if index.start else first
        last = place(index.end) if index.end else last
        if not (step and (places := range(first, last + (1 if step > 0 else -1), step))):
            raise ValueError("this range is empty")
        return Register(register[each] for each in places)
