"""Text such as "-0.48 + 0.34 Z0 - 0.09 X0 X1" -> a Pauli sum."""

import math
import re
from collections import defaultdict

from labserver.quantum.pauli import PauliString, PauliSum

_TERM = re.compile(
    r"""\s*(?P<sign>[+-]?)
        \s*(?P<number>(?:\d+\.?\d*|\.\d+)(?:[eE][+-]?\d+)?)?
        (?P<factors>(?:[\s*]*(?:[IXYZ]\d{1,4}|I\b))*)\s*""",
    re.VERBOSE | re.ASCII,
)
_FACTOR = re.compile(r"([XYZ])(\d+)")


def parse_hamiltonian(text: str) -> PauliSum:
    terms: dict[PauliString, float] = defaultdict(float)
    position = 0
    while position < len(text) or not terms:
        term = _TERM.match(text, position)
        if not (term and (term["number"] or term["factors"]) and (term["sign"] or not terms)):
            rest = text[position:].strip()[:20]
            raise ValueError(f"expected a term such as '+ 0.5 Z0 Z1', got {rest!r}")
        string = tuple(sorted((int(q), letter) for letter, q in _FACTOR.findall(term["factors"])))
        if len(dict(string)) < len(string):
            raise ValueError(f"the term {term[0].strip()!r} names a qubit twice")
        terms[string] += float(term["sign"] + (term["number"] or "1"))
        if not math.isfinite(terms[string]):
            raise ValueError(f"the coefficient of {term[0].strip()!r} is not finite")
        position = term.end()
    return PauliSum(dict(terms))
