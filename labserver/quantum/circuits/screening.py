"""A quick look at OpenQASM before it is parsed: no path is opened, and nothing grows unbounded.

This knows statements, registers and gate definitions, and no more of the grammar. What it lets
pass is for the parsers to judge.
"""

import re
from collections.abc import Iterator
from dataclasses import dataclass, field
from typing import NamedTuple

from labserver import limits
from labserver.quantum.circuits.from_qiskit import UnplayableError

_COMMENT = re.compile(r'"[^"\n]*"|//[^\n]*|/\*.*?(?:\*/|\Z)', re.S)
_STATEMENT = re.compile(r"[^;{}]*[;{}]|[^;{}]+")
_NAME = re.compile(r"(?<![\w.])[^\W\d]\w*")
_MODIFIER = re.compile(r"(inv|pow|ctrl|negctrl)\s*(?:\([^@]*\))?\s*@\s*")
_SIZE = re.compile(r"\[([^\]]*)\]")
_LIBRARIES = ('"qelib1.inc"', '"stdgates.inc"')
_REGISTERS = {"qreg": "qubits", "qubit": "qubits", "creg": "bits", "bit": "bits"}
_REFUSED = {
    **dict.fromkeys(("if", "else", "while", "switch"), "the chip has no feedback"),
    **dict.fromkeys(("for", "def", "box", "let"), "write it out in gates"),
    **dict.fromkeys(("defcal", "cal", "defcalgrammar"), "a job's gates can hold raw pulses"),
    "extern": "give every angle as a number",
    "pragma": "it would have no effect",
}
_MOST_CHARACTERS = 20_000
_MOST_DIGITS = 1000
_MOST_BRACKETS = 30
_MOST_NESTING = 30


class Statement(NamedTuple):
    line: int
    text: str
    """The statement with its closing ; or brace, and without comments."""
    instructions: int
    """How many it adds to an OpenQASM 2 circuit."""


class _Expansion(NamedTuple):
    gates: int = 1
    nesting: int = 0


@dataclass
class Screen:
    statements: list[Statement] = field(default_factory=list)
    definitions: dict[str, _Expansion] = field(default_factory=dict)
    _sizes: dict[str, int] = field(default_factory=dict)
    _declared: dict[str, int] = field(default_factory=lambda: {"qubits": 0, "bits": 0})
    _gates: int = 0
    _open: tuple[str, _Expansion] | None = None
    """The definition whose body is being read."""

    def read(self, program: str) -> None:
        """Raises UnplayableError, whose origin is the line."""
        for line, text in _split(program):
            try:
                self.statements.append(Statement(line, text, self._look_at(text)))
            except ValueError as error:
                raise UnplayableError(str(error), line) from error

    def _look_at(self, text: str) -> int:
        _check_form(text)
        word = match[0] if (match := _NAME.match(text)) else ""
        if word in _REFUSED:
            raise ValueError(f"{word} cannot be played: {_REFUSED[word]}")
        if word == "include" and text[len(word) :].strip(" \t\r\n;") not in _LIBRARIES:
            raise ValueError(f"only {' and '.join(_LIBRARIES)} can be included; paste in any other")
        if text.endswith(("{", "}")):
            self._brace(word, text)
        elif word in _REGISTERS:
            self._declare(_REGISTERS[word], text)
        elif word not in ("OPENQASM", "include", "opaque", ""):
            return self._call(word, text)
        return 0

    def _brace(self, word: str, text: str) -> None:
        names = _NAME.findall(text)
        if word == "gate" and len(names) > 1 and text.endswith("{") and not self._open:
            self._open = names[1], _Expansion(0)
        elif text == "}" and self._open:
            name, (gates, nesting) = self._open
            self.definitions[name], self._open = _Expansion(max(gates, 1), nesting + 1), None
            if nesting >= _MOST_NESTING:
                raise ValueError("the gate definitions are nested too deeply")
        else:
            raise ValueError("expected ; here: only a gate's definition may stand in braces")

    def _declare(self, what: str, text: str) -> None:
        declaration = text.partition("=")[0]
        size = match[1].strip() if (match := _SIZE.search(declaration)) else "1"
        if not re.fullmatch("[0-9]+", size):
            return  # version 3's reader works the size out, and checks it
        self._sizes[_NAME.findall(declaration)[-1]] = int(size)
        self._declared[what] += int(size)
        if self._declared[what] > limits.DECLARED_BITS:
            raise ValueError(f"the program declares more than {limits.DECLARED_BITS:,} {what}")

    def _call(self, word: str, text: str) -> int:
        modifiers = []
        while match := _MODIFIER.match(text):
            modifiers.append(match[1])
            text = text[match.end() :]
        name = match[0] if (match := _NAME.match(text)) else ""
        operands = text[len(name) :].rpartition(")")[2]
        gates, nesting = self.definitions.get(name, _Expansion())
        gates = _modified(gates, modifiers, operands.count(",") + 1)
        if self._open:
            defined, so_far = self._open
            gates += so_far.gates
            self._open = defined, _Expansion(gates, max(nesting, so_far.nesting))
            _check_gates(gates, f"gate {defined:.60}")
            return 0
        whole = re.findall(r"(\w+)\b(?!\s*\[\s*[0-9]+\s*\])", operands)
        count = 1 if word == "barrier" else max((self._sizes.get(w, 1) for w in whole), default=1)
        self._gates += gates * count * ("measure" not in _NAME.findall(text))
        _check_gates(self._gates, "the circuit")
        return count


def _split(program: str) -> Iterator[tuple[int, str]]:
    def blanked(match: re.Match[str]) -> str:
        return match[0] if match[0][0] == '"' else " " + "\n" * match[0].count("\n")

    line = 1
    for count, piece in enumerate(_STATEMENT.findall(_COMMENT.sub(blanked, program))):
        if text := piece.strip():
            yield line + piece[: piece.index(text[0])].count("\n"), text
        line += piece.count("\n")
        if count > 2 * limits.GATES:
            raise UnplayableError(f"the program has over {2 * limits.GATES:,} statements", line)


def _check_form(text: str) -> None:
    if len(text) > _MOST_CHARACTERS or max(map(text.count, "(@")) > _MOST_BRACKETS:
        raise ValueError("this statement is too long")
    if any(len(digits) > _MOST_DIGITS for digits in re.findall("[0-9_]+", text)):
        raise ValueError("this number is too long")
    if text[0] in "#@":
        raise ValueError("pragmas and annotations cannot be played")
    indices = re.findall(r"(?:\$|(?<!delay)\[)\s*([0-9]+)\s*(?![\w.])", text)
    if any(len(index) > 9 or int(index) > limits.DECLARED_BITS for index in indices):
        raise ValueError(f"a program may have at most {limits.DECLARED_BITS:,} qubits and bits")


def _modified(gates: int, modifiers: list[str], operands: int) -> int:
    """Roughly how many gates these become. Each is controlled alone; a power is one matrix."""
    general: int = 4 ** min(operands, 10)
    if any(name.endswith("ctrl") for name in modifiers):
        return gates * general
    return gates + general * ("pow" in modifiers)


def _check_gates(gates: int, what: str) -> None:
    if gates > limits.GATES:
        raise ValueError(f"{what} expands to more than {limits.GATES:,} gates")
