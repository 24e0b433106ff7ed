"""A Hamiltonian as text, or as labels and coefficients -> a Pauli sum."""

import cmath
import re
from typing import Any

from labserver.quantum.pauli import PauliSum
from labserver.readers.hamiltonian_tables import Pairs
from labserver.readers.numbers import as_number, number, respelt
from labserver.readers.pauli_text import QubitOrder, Terms, as_label, is_label, summed
from labserver.readers.printouts import find_printout, parse_printout
from labserver.readers.reading import Reading
from labserver.readers.sums import one_sum
from labserver.readers.term_lists import table_hamiltonians
from labserver.readers.text import plain, quoted, without_comments

MAX_CHARACTERS = 500_000
MAX_TERMS = 20_000
_ROUNDING = 1e-7
"""An imaginary part this far below the largest coefficient is rounding error."""
_BARE_SUM = re.compile(r"-?(?:[.\deIXYZ ]|(?<=e)[+-]|[+-] )++")
"""One line of terms, as a spec stores it, with spaced signs: no table, and no title."""
_TUPLES = re.compile(r"""\s*+\([^'"]*+['"]""")
_FACTOR = re.compile(r"""[(\[](\d++), ['"]([XYZ])['"][)\]]""")
"""One (qubit, Pauli) factor in a key of OpenFermion's `terms`, or of Cirq's repr."""
_LABELS, _COEFFICIENTS = ("labels", "paulis", "terms", "operator"), ("coeffs", "coefficients")


def parse_hamiltonian(value: Any, order: QubitOrder = "first_left") -> PauliSum:
    """Read any form of Pauli sum.

    `order` says which end of a dense label, such as IZ, is qubit 0.
    """
    terms_or_sum = labelled_terms(value, Reading())
    pairs = [(terms_or_sum, 1)] if isinstance(terms_or_sum, str) else terms_or_sum
    if not 0 < len(pairs) <= MAX_TERMS:
        raise ValueError(f"expected 1 to {MAX_TERMS:,} terms, got {len(pairs):,}")
    _check_length(sum(len(label) for label, _ in pairs))
    return _hermitian(summed(pairs, order))


def labelled_terms(value: Any, reading: Reading) -> Pairs | str:
    """The value as pairs of label and coefficient, or as the bare text of one sum."""
    if isinstance(value, dict) and isinstance(value.get("operator"), str):
        value = reading.entries(value, ["operator"]).get("operator")
    if not isinstance(value, str):
        return _from_data(value, reading)
    _check_length(len(value))
    if _BARE_SUM.fullmatch(value):
        return value
    if (data := find_printout(value, reading)) is not None:
        return _from_data(data, reading)
    if _TUPLES.match(text := without_comments(respelt(value))):
        return _from_data(parse_printout(text), reading)
    match table_hamiltonians(value, reading):
        case None:
            return one_sum(value, reading)
        case [only]:
            return only.pairs
    raise ValueError("this table holds several Hamiltonians; name it as a file, and choose a row")


def has_labels(value: Any) -> bool:
    """Whether the value is a Pauli sum for `parse_hamiltonian`, and not a matrix."""
    if isinstance(value, dict):
        return not value.keys() & {"re", "im"}
    if isinstance(value, list | tuple):
        first = value[0] if value and isinstance(value[0], list | tuple) else value
        return any(
            isinstance(item, dict) or (isinstance(item, str) and as_number(item) is None)
            for item in first
        )
    return isinstance(value, str)


def _check_length(characters: int) -> None:
    if characters > MAX_CHARACTERS:
        raise ValueError(f"more than {MAX_CHARACTERS:,} characters")


def _hermitian(terms: Terms) -> PauliSum:
    if not all(map(cmath.isfinite, terms.values())):
        raise ValueError("a coefficient is not finite")
    largest = max(abs(coefficient.real) for coefficient in terms.values())
    for string, coefficient in terms.items():
        if abs(coefficient.imag) > _ROUNDING * largest:
            label = " ".join(f"{letter}{qubit}" for qubit, letter in string) or "the identity"
            raise ValueError(f"not Hermitian: the coefficient of {label} is {coefficient:.6g}")
    return PauliSum({string: coefficient.real for string, coefficient in terms.items()})


def _from_data(value: Any, reading: Reading) -> Pairs:
    match value:
        case dict() if labels := next((key for key in _LABELS if key in value), None):
            factors = next((key for key in _COEFFICIENTS if key in value), None)
            kept = reading.entries(value, [labels, factors or labels])
            if factors:
                return _zipped(kept.get(labels), kept.get(factors), reading)
            return _from_data(kept.get(labels), reading)
        case dict():
            known = [key for key in value if is_label(_label(key))] or list(value)
            return [_entry(entry, reading) for entry in reading.entries(value, known).items()]
        case [[str(), *_] as labels, [*coeffs]] if _all_text(labels) and not _has_label(coeffs):
            return _zipped(labels, coeffs, reading)
        case [[[str(), *_], [*_]] as operator, int() | float() | complex() | str() as scale]:
            pairs = _from_data(operator, reading)
            return [(label, str(number(factor) * number(scale))) for label, factor in pairs]
        case [str(), int() | float() | str()] if not _all_text(value):
            return [_entry(value, reading)]
        case [*entries]:
            return [_entry(entry, reading) for entry in entries]
    raise ValueError(f"expected text, a matrix, or labels and coefficients, got {quoted(value)}")


def _all_text(items: Any) -> bool:
    return all(isinstance(item, str) and as_number(item) is None for item in items)


def _has_label(items: Any) -> bool:
    return any(_all_text([item]) for item in items)


def _zipped(labels: Any, coefficients: Any, reading: Reading) -> Pairs:
    if not (isinstance(labels, list | tuple) and isinstance(coefficients, list | tuple)):
        raise ValueError("expected a list of labels and a list of coefficients")
    if len(labels) != len(coefficients):
        raise ValueError(f"there are {len(labels)} labels, but {len(coefficients)} coefficients")
    return [_entry(pair, reading) for pair in zip(labels, coefficients, strict=True)]


def _label(key: Any) -> str:
    text = plain(str(key))
    if not _FACTOR.sub("", text).strip("()[], "):
        return " ".join(letter + qubit for qubit, letter in _FACTOR.findall(text)) or "I"
    return "I" if as_label(text) == "I" else text


def _entry(entry: Any, reading: Reading) -> tuple[str, Any]:
    match entry:
        case {"label": label, "coeff": {"real": real} as parts}:
            reading.entries(entry, ["label", "coeff"])
            imaginary = reading.entries(parts, ["real", "imag"]).get("imag", 0)
            return _entry((label, str(number(real) + 1j * number(imaginary))), reading)
        case dict():
            label = next((key for key in ("label", "pauli", "term") if key in entry), "label")
            factor = "coefficient" if "coefficient" in entry else "coeff"
            if len(kept := reading.entries(entry, [label, factor])) == 2:
                return _entry((kept[label], kept[factor]), reading)
        case [str(letters), [*qubits], coefficient] if len(letters) == len(qubits):
            label = " ".join(f"{a}{b}" for a, b in zip(letters, qubits, strict=True))
            return _entry((label, coefficient), reading)
        case [str(label), coefficient] if is_label(_label(label)):
            return _label(label), coefficient
        case [coefficient, str(label)] if is_label(plain(label)):
            return plain(label), coefficient
    raise ValueError(f"expected a Pauli label and its coefficient, got {quoted(entry)}")
