"""Arithmetic on Pauli operators, as people type it and as libraries print it.

sum    = factor, then any of: + factor, - factor, * factor, / factor, an operator
factor = signs, then a number, a Pauli, a dense label, or a sum in brackets
"""

import re
from collections import defaultdict
from collections.abc import Iterable, Iterator
from functools import lru_cache
from itertools import product
from typing import Literal, NamedTuple, TypeAlias

from labserver.quantum.pauli import PauliString
from labserver.readers.numbers import UNSIGNED, number
from labserver.readers.text import quoted

QubitOrder: TypeAlias = Literal["first_left", "first_right"]
Joint: TypeAlias = Literal["inline", "trailing", "leading", "plus", "none"]
Terms: TypeAlias = dict[PauliString, complex]

_MAX_NESTING = 32
_MAX_PRODUCTS = 200_000
_TENSOR = r"[ ]*+[\^⊗][ ]*+"
_TOKEN = re.compile(
    rf"""\s*+(?:
        (?P<number>{UNSIGNED}(?:[ij](?![a-z]))?)
      | (?P<identity>\[\s*+\] | \(\) | (?:qml\.)?(?:I|Identity)\((?:wires=)?(?:\[[\d, ]*+\])?\))
      | (?P<indexed>(?:qml\.|cirq\.)?(?:Pauli)?(?:[IXYZ]|Identity)
            (?: _?\d{{1,3}}(?![\d.]) | _\{{\d{{1,3}}\}}
              | \((?:wires=)?(?:\d{{1,3}}|\[\d{{1,3}}\])\)
              | \((?:q|cirq\.LineQubit)\(\d{{1,3}}\)\) ))
      | (?P<dense>[IXYZ](?:[ ][IXYZ](?![\w(])){{1,99}}+
               | [IXYZ](?:(?:{_TENSOR})?[IXYZ]){{0,99}}+(?!\w))
      | (?P<sign>[+-]) | (?P<times>[*@⊗]) | (?P<over>/) | (?P<open>[(\[]) | (?P<close>[)\]])
      | (?P<end>\Z) | (?P<other>.)
    )""",
    re.VERBOSE | re.ASCII,
)
_PAULIS = ("identity", "indexed", "dense")
_ENDS_LINE = re.compile(r"[+-][ \t]*+\n\s*+")
_LOST_POWER = re.compile(
    r"[\d.] ?\* ?10(?: ?- ?\d++(?!\.)|[1-9](?![\d.]))|(?:(?<=[ +-])(?<![eE].)|^)10-\d++(?=[ IXYZ])",
    re.MULTILINE,
)
"""What may be left of a power of ten whose exponent is no longer raised."""


class Summand(NamedTuple):
    """One term of a sum, and how it stands in the text."""

    terms: Terms
    line: int
    last_line: int
    joint: Joint
    """How the term is joined to the one before it.

    inline: on the same line. trailing: by a sign that ends the line above. leading: by a spaced
    sign that starts its line, as in "+ 0.5". plus: by "+0.5". none: by nothing, or by "-0.5".
    """


class _Token(NamedTuple):
    kind: str
    text: str
    start: int
    line: int
    starts_line: bool


def _tokens(text: str) -> Iterator[_Token]:
    line = 1
    for match in _TOKEN.finditer(text):
        kind = str(match.lastgroup)
        breaks = text.count("\n", match.start(), match.start(kind))
        yield _Token(kind, match[kind], match.start(kind), line + breaks, breaks > 0)
        line += match[0].count("\n")


@lru_cache(maxsize=2**14)
def is_label(text: str) -> bool:
    """Whether this is a Pauli string with no coefficient, such as IZ, Z0 Z1 or [X0]."""
    found = False
    for token in _tokens(text):
        if token.kind not in (*_PAULIS, "times", "open", "close", "end"):
            return False
        found = found or token.kind in _PAULIS
    return found


def as_label(text: str) -> str | None:
    """The Pauli string that a heading or a key names, in either case or as a word."""
    if text.lower() in ("id", "identity", "constant", "const", "offset"):
        return "I"
    return next((label for label in (text, text.upper()) if is_label(label)), None)


class PauliReader:
    """Reads the parts of one operator, and holds their dense labels to one length."""

    def __init__(self, order: QubitOrder) -> None:
        self._order = order
        self._first_dense = ""
        self._paulis_read = self._products = 0

    @property
    def has_dense_labels(self) -> bool:
        return bool(self._first_dense)

    def read(self, text: str) -> list[Summand]:
        if power := _LOST_POWER.search(text):
            raise ValueError(
                f"{quoted(power[0])} may be arithmetic or a power of ten; "
                "write a power as 2e-5, and a product as one number"
            )
        self._text, self._stream = text, _tokens(text)
        self._token = self._taken = next(self._stream)
        summands = list(self._summands(depth=0))
        if self._token.kind != "end":
            raise self._error("this bracket was never opened")
        return summands

    def _take(self) -> _Token:
        self._taken, self._token = self._token, next(self._stream, self._token)
        return self._taken

    def _summands(self, depth: int) -> Iterator[Summand]:
        first = self._token
        term = self._factor(depth)
        while (token := self._token).kind not in ("end", "close"):
            last_line = self._taken.line
            if token.kind in ("times", "over"):
                self._take()
            before = self._paulis_read
            factor = self._factor(depth)
            is_operator = self._paulis_read > before
            if token.kind == "over":
                if is_operator or not factor[()]:
                    raise self._error("expected to divide by a number other than zero", token)
                term = self._product(term, {(): 1 / factor[()]}, token)
            elif token.kind == "sign" or (token.starts_line and token.kind != "times"):
                if token.kind != "sign" and is_operator:
                    raise self._error("start the line with + for a new term, or with *", token)
                yield self._summand(term, first, last_line)
                term, first = factor, token
            elif token.kind == "times" or is_operator:
                term = self._product(term, factor, token)
            else:
                raise self._error("expected a term to start with + or -", token)
        yield self._summand(term, first, self._taken.line)

    def _summand(self, terms: Terms, first: _Token, last_line: int) -> Summand:
        if sign := _ENDS_LINE.match(self._text, first.start):
            return Summand(terms, first.line + sign[0].count("\n"), last_line, "trailing")
        joint: Joint = "plus" if first.text == "+" else "none"
        if self._text.startswith(("+ ", "- "), first.start):
            joint = "leading"
        return Summand(terms, first.line, last_line, joint if first.starts_line else "inline")

    def _factor(self, depth: int) -> Terms:
        sign = 1
        while self._token.kind == "sign":
            sign *= -1 if self._take().text == "-" else 1
        token = self._take()
        if token.kind == "number":
            return {(): sign * complex(token.text.replace("i", "j"))}
        if token.kind in _PAULIS:
            self._paulis_read += 1
            return {self._string(token): sign}
        if token.kind != "open":
            raise self._error(_expectation(token, self._text), token)
        if depth == _MAX_NESTING:
            raise self._error(f"nested more than {_MAX_NESTING} levels deep", token)
        inner = total(self._summands(depth + 1))
        if token.text + self._take().text not in ("()", "[]"):
            raise self._error("this bracket is not closed", token)
        return self._product({(): sign}, inner, token)

    def _string(self, token: _Token) -> PauliString:
        letters = "".join(re.findall("[IXYZ]", token.text))
        if token.kind == "identity" or letters == "I":
            return ()
        if token.kind == "indexed":
            return ((int(re.sub(r"\D", "", token.text)), letters),)
        self._first_dense = self._first_dense or letters
        if len(letters) != len(self._first_dense):
            raise self._error(f"expected a label as long as {self._first_dense}", token)
        ordered = letters if self._order == "first_left" else letters[::-1]
        return tuple((qubit, letter) for qubit, letter in enumerate(ordered) if letter != "I")

    def _product(self, left: Terms, right: Terms, token: _Token) -> Terms:
        self._products += len(left) * len(right)
        if self._products > _MAX_PRODUCTS:
            raise self._error(f"more than {_MAX_PRODUCTS:,} factors", token)
        terms: Terms = defaultdict(complex)
        for (first, a), (second, b) in product(left.items(), right.items()):
            string = tuple(sorted(first + second))
            if len(dict(string)) < len(string):
                raise self._error("this term names a qubit twice", token)
            terms[string] += a * b
        return terms

    def _error(self, message: str, token: _Token | None = None) -> ValueError:
        start = (token or self._token).start
        rest = self._text[start : start + 20].partition("\n")[0]
        line = f"line {self._text.count(chr(10), 0, start) + 1}, " * ("\n" in self._text)
        return ValueError(f"{line}at {quoted(rest) if rest else 'the end'}: {message}")


def total(summands: Iterable[Summand]) -> Terms:
    terms: Terms = defaultdict(complex)
    for summand in summands:
        for string, coefficient in summand.terms.items():
            terms[string] += coefficient
    return terms


def summed(pairs: Iterable[tuple[str, object]], order: QubitOrder) -> Terms:
    """The sum of these texts, each times its coefficient."""
    reader = PauliReader(order)
    terms: Terms = defaultdict(complex)
    for text, scale in pairs:
        for string, coefficient in total(reader.read(text)).items():
            terms[string] += number(scale) * coefficient
    return terms


def _expectation(token: _Token, text: str) -> str:
    if re.match(r",\d", text[token.start : token.start + 2]):
        return "write decimals with a point"
    if text.startswith("e^(", token.start):
        return "a complex coefficient is not Hermitian"
    if re.search(r"\[\d\d?\^", text):
        return "these are fermion operators; map them to qubits first"
    if re.search(r"\(q\(\d++, ?\d|GridQubit|NamedQubit", text):
        return "only Cirq's LineQubits have numbers; map the qubits to them"
    is_word = re.match(r"[^\W\d_]{2}", text[token.start : token.start + 2])
    return "expected a term such as '+ 0.5 Z0 Z1'" + "; start a remark with #" * bool(is_word)
