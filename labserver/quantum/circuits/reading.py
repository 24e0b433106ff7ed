"""OpenQASM 2 or 3 -> a circuit whose origins are its lines."""

import re
from dataclasses import replace
from functools import lru_cache

from qiskit import qasm2
from qiskit.exceptions import QiskitError

from labserver import limits
from labserver.loading import load
from labserver.quantum.circuits.from_qiskit import Program, UnplayableError, from_qiskit
from labserver.quantum.circuits.libraries import remedy
from labserver.quantum.circuits.logical import LogicalCircuit
from labserver.quantum.circuits.screening import Screen
from sequences.grid import TICK_NS

_VERSION = re.compile(r"OPENQASM\s+([23])(\.[0-9])?\s*;")
_DELAY = re.compile(r"opaque\s+(delay(?:_[0-9]+)?)\b")
"""Qiskit numbers each delay that differs from its first."""
_DELAY_NOTE = (
    f"OpenQASM 2 gives a delay no unit, so it was read in dt, which is {TICK_NS} ns; "
    "version 3 keeps the unit"
)
_UNDEFINED = re.compile(r"'(\w+)' (?:is not defined in this scope|before definition)")


@lru_cache(maxsize=16)
def read_qasm(program: str) -> LogicalCircuit:
    """A program that measures nothing is measured on all of its qubits.

    Raises UnplayableError, whose origin is the line.
    """
    parsed = parse_qasm(program)
    for line in parsed.inputs.values():
        raise UnplayableError("input cannot be played: give every angle as a number", line)
    read = from_qiskit(parsed.circuit, parsed.lines)
    read = replace(read, is_physical=parsed.is_physical, notes=(*parsed.notes, *read.notes))
    return read if read.measure else _measuring_all(read, max(parsed.lines, default=1))


def parse_qasm(program: str) -> Program:
    """The program in Qiskit's gates, with its inputs left unbound. Raises UnplayableError."""
    # The screen and the parsers must agree on where a comment ends.
    program = re.sub(r"\r\n?", "\n", program.removeprefix("\ufeff"))
    screen = Screen()
    screen.read(program)
    if _version(screen) == 2:
        return _parse_2(program, screen)
    parsed: Program = load("labserver.quantum.circuits.qasm3.statements").parse(program, screen)
    return parsed


def _version(screen: Screen) -> int:
    if not screen.statements:
        raise UnplayableError("the program is empty", 1)
    line, first, _ = screen.statements[0]
    if match := _VERSION.fullmatch(first):
        return int(match[1])
    if first.startswith("OPENQASM"):
        raise UnplayableError("expected OPENQASM 2.0; or OPENQASM 3.0;", line)
    return 2 if _includes_qelib(screen) else 3


def _parse_2(program: str, screen: Screen) -> Program:
    for line, text, _ in screen.statements:
        if '"stdgates.inc"' in text:
            reason = 'stdgates.inc is for OpenQASM 3; include "qelib1.inc" instead'
            raise UnplayableError(reason, line)
    # Qiskit writes gates that qelib1.inc lacks. A program's own definition of one comes first.
    legacy = {each.name: each for each in qasm2.LEGACY_CUSTOM_INSTRUCTIONS}
    delays = [match[1] for each in screen.statements if (match := _DELAY.match(each.text))]
    legacy |= {name: replace(legacy["delay"], name=name) for name in delays}
    extras = [each for name, each in legacy.items() if name not in (*screen.definitions, "u0")]
    try:
        circuit = qasm2.loads(
            program,
            include_path=(),
            custom_instructions=extras,
            custom_classical=qasm2.LEGACY_CUSTOM_CLASSICAL,
        )
    except (QiskitError, RecursionError, ValueError) as error:
        message = getattr(error, "message", str(error))
        if match := re.fullmatch(r"<input>:([0-9]+),[0-9]+: (.*)", message, re.S):
            raise UnplayableError(_explained(match[2], screen), int(match[1])) from error
        raise UnplayableError(message[:300], screen.statements[-1].line) from error
    lines = [each.line for each in screen.statements for _ in range(each.instructions)]
    lines = (lines + lines[-1:] * len(circuit))[: len(circuit)]
    return Program(circuit, lines, {}, notes=(_DELAY_NOTE,) if delays else ())


def _explained(message: str, screen: Screen) -> str:
    """Qiskit's message, with any include or other name that would supply a missing gate."""
    match = _UNDEFINED.search(message)
    hint = remedy(match[1], 2, is_included=_includes_qelib(screen)) if match else ""
    return message[:300] + hint


def _includes_qelib(screen: Screen) -> bool:
    return any('"qelib1.inc"' in each.text for each in screen.statements)


def _measuring_all(circuit: LogicalCircuit, last_line: int) -> LogicalCircuit:
    if not 0 < (count := len(circuit.qubits)) <= limits.MEASURED_QUBITS:
        raise UnplayableError(f"the program has {count} qubits, and measures none", last_line)
    return replace(
        circuit,
        measure=circuit.qubits,
        origins=(*circuit.origins, *[last_line] * count),
        notes=(*circuit.notes, "the program measures nothing, so all its qubits are measured"),
    )
