"""The gates that an OpenQASM 3 program may call, and what a call plays.

A definition is worked out afresh at each call, with the call's arguments in their declared order.
"""

from collections import ChainMap
from collections.abc import Iterator, Sequence
from typing import NamedTuple

from openqasm3 import ast
from qiskit.circuit import Barrier, Delay, Instruction
from qiskit.circuit.library import get_standard_gate_name_mapping

from labserver import limits
from labserver.quantum.circuits.libraries import STDGATES, remedy
from labserver.quantum.circuits.qasm3.arithmetic import (
    Affine,
    Calculator,
    Duration,
    Scope,
    for_qiskit,
)
from labserver.quantum.circuits.qasm3.modifiers import composite, controlled, raised, repeated
from labserver.quantum.circuits.writing import WAIT

_QISKITS = get_standard_gate_name_mapping()
_BUILT_IN = {"U": "u", "gphase": "global_phase"}
_DISPUTED_PHASES = frozenset({"U", "u2", "u3"})
_PHASE_NOTE = (
    "U, u2 and u3 were given Qiskit's global phases, which ctrl and a fractional pow make visible; "
    "the language's own differ between its revisions"
)


class Register(tuple[int, ...]):
    """The numbers of an array's qubits or bits. An array of one is still not a lone qubit."""


class Played(NamedTuple):
    operation: Instruction
    size: int = 1
    """How many statements it stands for."""
    names: frozenset[str] = frozenset()
    """The built-in and standard gates in it, and any `delay`."""


class _Definition(NamedTuple):
    node: ast.QuantumGateDefinition
    constants: Scope


class Gates:
    """Each method raises ValueError."""

    def __init__(self, calculator: Calculator) -> None:
        self._calculator = calculator
        self._known: dict[str, str | _Definition] = dict(_BUILT_IN)
        """Qiskit's name for each standard gate, and the program's own definitions."""
        self.notes: dict[str, None] = {}

    def include_standard(self) -> None:
        for name, qiskits in STDGATES.items():
            self._add(name, qiskits)

    def define(self, node: ast.QuantumGateDefinition, constants: Scope) -> None:
        names = [each.name for each in (*node.arguments, *node.qubits)]
        if len(set(names)) < len(names):
            raise ValueError(f"gate {node.name.name:.60} has two arguments of one name")
        for statement in node.body:
            if isinstance(statement, ast.QuantumGate):
                self._find(statement.name.name)
        self._add(node.name.name, _Definition(node, constants))

    def play(
        self, node: ast.Statement, operands: Sequence[Sequence[int]], scope: Scope
    ) -> Iterator[tuple[Played, Sequence[int]]]:
        """What a gate call, barrier or delay plays, and on which qubits."""
        qubits = list(dict.fromkeys(qubit for operand in operands for qubit in operand))
        match node:
            case ast.QuantumGate() | ast.QuantumPhase():
                played = self._call(node, len(operands), scope)
                for wires in _broadcast(operands):
                    yield played, wires[: played.operation.num_qubits]
            case ast.QuantumBarrier():
                yield Played(Barrier(len(qubits))), qubits
            case ast.DelayInstruction():
                if not isinstance(lasts := self._calculator.value(node.duration, scope), Duration):
                    raise ValueError("a delay needs a unit, as in delay[100ns]")
                if len(qubits) > 1:  # they start together
                    yield Played(Barrier(len(qubits))), qubits
                delay = Played(Delay(lasts.ns, "ns"), names=frozenset({"delay"}))
                yield from ((delay, [qubit]) for qubit in qubits)
            case _:
                raise ValueError("this statement cannot be played")

    def _call(self, node: ast.QuantumGate | ast.QuantumPhase, qubits: int, scope: Scope) -> Played:
        is_phase = isinstance(node, ast.QuantumPhase)
        name, given = ("gphase", [node.argument]) if is_phase else (node.name.name, node.arguments)
        if getattr(node, "duration", None):
            raise ValueError("a gate cannot be given a duration")
        angles = [self._calculator.angle(each, scope) for each in given]
        played = self._unmodified(name, angles)
        needed = played.operation.num_qubits + sum(self._controls(m, scope) for m in node.modifiers)
        if qubits < needed or (qubits > needed and not is_phase):
            raise ValueError(f"{name:.60} takes {needed} qubit(s) here, got {qubits}")
        has_inputs = any(isinstance(angle, Affine) for angle in angles)
        for modifier in reversed(node.modifiers):
            played = self._modified(played, modifier, scope, has_inputs)
        return played

    def _unmodified(self, name: str, angles: list[float | Affine]) -> Played:
        known = self._find(name)
        takes = len(_QISKITS[known].params if isinstance(known, str) else known.node.arguments)
        if len(angles) != takes:
            raise ValueError(f"{name:.60} takes {takes} angle(s), got {len(angles)}")
        if isinstance(known, str):
            gate = _QISKITS[known].base_class(*map(for_qiskit, angles))
            return Played(gate, names=frozenset({name}))
        try:
            return self._expanded(known, angles)
        except ValueError as error:
            raise ValueError(f"{error}, in gate {name:.60}") from error

    def _expanded(self, definition: _Definition, angles: list[float | Affine]) -> Played:
        node, name = definition.node, definition.node.name.name
        wires = {qubit.name: wire for wire, qubit in enumerate(node.qubits)}
        local: dict[str, object] = dict.fromkeys(wires)
        local.update(zip((each.name for each in node.arguments), angles, strict=True))
        scope = ChainMap(local, definition.constants)  # type: ignore[arg-type]
        body, size = [], 0
        for statement in node.body:
            named = getattr(statement, "qubits", ())
            if not all(isinstance(each, ast.Identifier) and each.name in wires for each in named):
                raise ValueError("a gate may act only on its own qubits")
            operands = [[wires[each.name]] for each in named or node.qubits]
            for inner, qubits in self.play(statement, operands, scope):
                size = counted(size + inner.size)
                body.append((inner, qubits))
        steps = ((inner.operation, qubits) for inner, qubits in body)
        label = name if name == WAIT else f"gate {name}"
        gate = composite(label, len(wires), list(map(for_qiskit, angles)), steps)
        names = frozenset[str]().union(*(inner.names for inner, _ in body))
        return Played(gate, max(size, 1), names | ({"delay"} if name == WAIT else set()))

    def _modified(
        self, played: Played, modifier: ast.QuantumGateModifier, scope: Scope, has_inputs: bool
    ) -> Played:
        gate, size, names = played
        kind, has_delay = modifier.modifier.name, "delay" in names
        if kind == "inv":
            return played if gate.name == WAIT else Played(gate.inverse(), size, names)
        if kind != "pow":
            if has_delay:
                raise ValueError("a delay cannot be controlled")
            self._show_phase(names)
            controls = self._controls(modifier, scope)
            return Played(controlled(gate, controls, on=kind == "ctrl"), size, names)
        exponent = self._calculator.number(modifier.argument, scope)
        if exponent % 1:
            if has_inputs or has_delay:
                raise ValueError("a gate with an input or a delay has only whole powers")
            self._show_phase(names)
        if has_inputs or has_delay:
            size = counted(size * abs(int(exponent)))
            return Played(repeated(gate, int(exponent)), max(size, 1), names)
        return Played(raised(gate, exponent), size, names)

    def _controls(self, modifier: ast.QuantumGateModifier, scope: Scope) -> int:
        if not modifier.modifier.name.endswith("ctrl"):
            return 0
        count = self._calculator.whole(modifier.argument, scope) if modifier.argument else 1
        if count < 1:
            raise ValueError(f"the number of controls must be positive, got {count}")
        return count

    def _show_phase(self, names: frozenset[str]) -> None:
        if names & _DISPUTED_PHASES:
            self.notes[_PHASE_NOTE] = None

    def _add(self, name: str, gate: str | _Definition) -> None:
        if name in self._known:
            raise ValueError(f"gate {name!r:.60} is already defined")
        self._known[name] = gate

    def _find(self, name: str) -> str | _Definition:
        if name not in self._known:
            hint = remedy(name, 3, is_included=STDGATES.keys() <= self._known.keys())
            raise ValueError(f"gate {name!r:.60} is not defined{hint}")
        return self._known[name]


def counted(gates: int) -> int:
    if gates > limits.GATES:
        raise ValueError(f"the circuit expands to more than {limits.GATES:,} gates")
    return gates


def _broadcast(operands: Sequence[Sequence[int]]) -> Iterator[list[int]]:
    """A call on registers is one on each of their places. A lone qubit takes part in all."""
    sizes = {len(each) for each in operands if isinstance(each, Register)}
    if len(sizes) > 1:
        raise ValueError(f"the registers differ in size: {sorted(sizes)}")
    for place in range(max(sizes, default=1)):
        qubits = [each[place if isinstance(each, Register) else 0] for each in operands]
        if len(set(qubits)) < len(qubits):
            raise ValueError("a qubit is named twice")
        yield qubits
