"""Any circuit as OpenQASM 2."""

import json
from collections.abc import Iterable, Iterator, Mapping, Sequence
from math import pi
from typing import NamedTuple, assert_never

import numpy as np

from sequences.circuits import (
    CZ,
    Barrier,
    CPhase,
    FluxStep,
    RawDrive,
    Reset,
    Rotation,
    VirtualZ,
    Visit,
    Wait,
)
from sequences.errors import SequenceError
from sequences.gates import X_AXIS, Y_AXIS, ConditionalPhases, Instruction, NamedGate

WAIT = "wait_ns"
"""OpenQASM 2 has no delay. This gate is an identity to other tools, and a wait to us."""


class Register(NamedTuple):
    name: str
    qubits: Sequence[str]
    on_device: bool = False
    """Whether the qubits are the device's. If so, a comment gives their names."""


def to_qasm(
    instructions: Iterable[Instruction],
    registers: Sequence[Register],
    *,
    measure: Sequence[str] = (),
    phases_rad: ConditionalPhases | None = None,
    comments: Iterable[str] = (),
) -> str:
    """The program's text. It drops any global phase, and a comment must be one line."""
    wires = {q: f"{r.name}[{index}]" for r in registers for index, q in enumerate(r.qubits)}
    lines = ["OPENQASM 2.0;", 'include "qelib1.inc";', *(f"// {text}" for text in comments)]
    for name, qubits, on_device in registers:
        lines.append(f"qreg {name}[{len(qubits)}];" + f" // {json.dumps(qubits)}" * on_device)
    lines += [f"creg c[{len(measure)}];"] * bool(measure)
    names = [register.name for register in registers]
    body = [s for each in instructions for s in _statements(each, wires, names, phases_rad or {})]
    if any(statement.startswith(WAIT) for statement in body):
        lines.append(f"gate {WAIT}(duration) a {{ }}")
    lines += body
    lines += (f"measure {wires[qubit]} -> c[{bit}];" for bit, qubit in enumerate(measure))
    return "\n".join(lines) + "\n"


def _statements(  # noqa: C901
    instruction: Instruction,
    wires: Mapping[str, str],
    whole_registers: Sequence[str],
    phases_rad: ConditionalPhases,
) -> Iterator[str]:
    def call(name: str, qubits: Iterable[str], *angles_rad: float) -> str:
        arguments = f"({','.join(map(_number, angles_rad))})" if angles_rad else ""
        return f"{name}{arguments} {','.join(wires[qubit] for qubit in qubits)};"

    match instruction:
        case NamedGate(name, qubits, angles_rad):
            yield call(name, qubits, *angles_rad)
        case Rotation(qubit, angle_rad, axis_rad) if axis_rad in (X_AXIS, Y_AXIS):
            yield call("rx" if axis_rad == X_AXIS else "ry", [qubit], angle_rad)
        case Rotation(qubit, angle_rad, axis_rad):
            yield call("u3", [qubit], angle_rad, axis_rad - Y_AXIS, Y_AXIS - axis_rad)
        case VirtualZ(qubit, angle_rad):
            yield call("rz", [qubit], angle_rad)
        case CPhase(pair):
            phase_rad = phases_rad[frozenset(pair)]
            yield call("cz", pair) if phase_rad == pi else call("cu1", pair, phase_rad)
        case CZ(pair):
            yield call("cz", pair)
        case Reset(qubit):
            yield call("reset", [qubit])
        case Wait(duration_ns, qubits):
            waiting = [wires[qubit] for qubit in qubits] or whole_registers
            yield f"barrier {','.join(waiting)};"
            yield from (f"{WAIT}({_number(duration_ns)}) {w};" for w in waiting if duration_ns)
        case Barrier():
            yield f"barrier {','.join(whole_registers)};"
        case RawDrive() | FluxStep() | Visit():
            raise SequenceError("OpenQASM 2 cannot hold a raw pulse")
        case _:
            assert_never(instruction)


def _number(value: float) -> str:
    """A number with all its digits, and the decimal point that the grammar asks for."""
    return np.format_float_positional(float(value), trim="0")
