"""A Hamiltonian as text, or as labels and coefficients -> a Pauli sum."""

import cmath
import re
from collections import defaultdict
from itertools import dropwhile
from typing import Any, TypeAlias

from labserver.quantum.pauli import PauliSum
from labserver.readers.documents import parse_text
from labserver.readers.literals import parse_literal
from labserver.readers.numbers import as_number, number
from labserver.readers.pauli_text import PauliReader, QubitOrder, Terms, is_label
from labserver.readers.tables import Row, read_table
from labserver.readers.text import plain, quoted, without_comments

MAX_CHARACTERS = 500_000
MAX_TERMS = 20_000
_ROUNDING = 1e-7
"""An imaginary part this far below the largest coefficient is rounding error."""
_HEADING = re.compile(r"\A\s*+(?:\w++ *+=|QubitOperator:|<SparseObservable[\w ]++:)|>\s*+\Z")
_LITERAL = re.compile(r"""\s*+(?:[\[(]|SparsePauliOp|PauliSumOp)[^'"]*+['"]""")

Pairs: TypeAlias = list[tuple[str, complex]]


def parse_hamiltonian(value: Any, order: QubitOrder = "first_left") -> PauliSum:
    """`order` says which end of a dense label, such as IZ, is qubit 0."""
    pairs = _from_text(value) if isinstance(value, str) else _from_data(value)
    if not 0 < len(pairs) <= MAX_TERMS:
        raise ValueError(f"expected 1 to {MAX_TERMS:,} terms, got {len(pairs):,}")
    if sum(len(label) for label, _ in pairs) > MAX_CHARACTERS:
        raise ValueError(f"more than {MAX_CHARACTERS:,} characters")
    reader = PauliReader(order)
    terms: Terms = defaultdict(complex)
    for label, scale in pairs:
        for string, coefficient in reader.read(label).items():
            terms[string] += scale * coefficient
    return _hermitian(terms)


def has_labels(value: Any) -> bool:
    """Whether this is for `parse_hamiltonian`, and not a matrix."""
    if isinstance(value, dict):
        return not value.keys() & {"re", "im"}
    if isinstance(value, list | tuple):
        first = value[0] if value and isinstance(value[0], list | tuple) else value
        return any(
            isinstance(item, dict) or (isinstance(item, str) and as_number(item) is None)
            for item in first
        )
    return isinstance(value, str)


def _hermitian(terms: Terms) -> PauliSum:
    if not all(map(cmath.isfinite, terms.values())):
        raise ValueError("a coefficient is not finite")
    largest = max(abs(coefficient.real) for coefficient in terms.values())
    for string, coefficient in terms.items():
        if abs(coefficient.imag) > _ROUNDING * largest:
            label = " ".join(f"{letter}{qubit}" for qubit, letter in string) or "the identity"
            raise ValueError(f"not Hermitian: the coefficient of {label} is {coefficient:.6g}")
    return PauliSum({string: coefficient.real for string, coefficient in terms.items()})


def _from_text(text: str) -> Pairs:
    if len(text) > MAX_CHARACTERS:
        raise ValueError(f"more than {MAX_CHARACTERS:,} characters")
    text = _HEADING.sub(lambda match: "\n" * match[0].count("\n"), without_comments(plain(text)))
    if text.lstrip().startswith("{"):
        return _from_data(parse_text(text))
    if _LITERAL.match(text):
        return _from_data(parse_literal(text))
    if "SummedOp([" in text:
        text = text.replace("SummedOp([", "(").replace("])", ")").replace(",", "+")
    return _from_columns(text) or [(_without_title(text), 1)]


def _without_title(text: str) -> str:
    """Blank the opening lines that are words, with nothing in them that could be a term."""
    lines = text.split("\n")
    for index, line in enumerate(lines[:-1]):
        if line.strip() and not _is_title(line):
            break
        lines[index] = ""
    return "\n".join(lines)


def _is_title(line: str) -> bool:
    """Not "Nuclear repulsion 0.71" or "PauliZ(0)": dropping them would change the energy."""
    words = [word.strip(".,:;") for word in line.split()]
    plain_words = [word for word in words if word[:1].isalpha() and word.isalnum()]
    return (
        line.lstrip()[0].isalpha()
        and 2 * len(plain_words) > len(words)
        and (words[-1].isdigit() or as_number(words[-1]) is None)
        and not all(word.isupper() for word in plain_words)
        and not any(is_label(word.upper()) for word in words)
    )


def _from_columns(text: str) -> Pairs | None:
    """A label and a coefficient on each row, in either order; None if the text is not that."""
    rows, delimiter = read_table(text)
    rows = list(dropwhile(_is_heading, rows))
    pairs = [_pair(row) for row in rows]
    listed = [row for row, pair in zip(rows, pairs, strict=True) if pair]
    if not listed and delimiter in ",;" and rows and all(_pair(row.only([0, 1])) for row in rows):
        raise ValueError(
            f"line {rows[0].line}: expected only a label and a coefficient; "
            "delete the other columns"
        )
    # Between spaces, "0.5 Z0" and a lone "Z0 -0.5" are arithmetic.
    if not listed or (delimiter == " " and sum(row.numbers[0] is None for row in listed) < 2):
        return None
    for row, pair in zip(rows, pairs, strict=True):
        if pair is None:
            got = quoted(delimiter.join(row.cells))
            raise ValueError(f"line {row.line}: expected a label and a coefficient, got {got}")
    return [pair for pair in pairs if pair]


def _is_heading(row: Row) -> bool:
    if row.numbers[-1] is not None:
        return _is_title(" ".join(row.cells))
    return row.is_prose and not any(map(is_label, row.cells))


def _pair(row: Row) -> tuple[str, complex] | None:
    for coefficient, rest in ((row.numbers[-1], row.cells[:-1]), (row.numbers[0], row.cells[1:])):
        if coefficient is not None and is_label(label := " ".join(rest).upper()):
            return label, coefficient
    return None


def _from_data(value: Any) -> Pairs:
    match value:
        case {"labels": labels, "coeffs": coeffs} | {"labels": labels, "coefficients": coeffs}:
            return _zipped(labels, coeffs)
        case {"paulis": [*labels], "coeffs": coeffs}:
            return _zipped(labels, coeffs)
        case {"paulis": [*entries]}:
            return [_entry(entry) for entry in entries]
        case dict():
            return [_entry(entry) for entry in value.items()]
        case [[str(), *_] as labels, [*coeffs]] if _all_text(labels) and not _has_label(coeffs):
            return _zipped(labels, coeffs)
        case [[[str(), *_], [*_]] as operator, int() | float() | complex() as scale]:
            return [(label, c * number(scale)) for label, c in _from_data(operator)]
        case [*entries]:
            return [_entry(entry) for entry in entries]
    raise ValueError(f"expected text, a matrix, or labels and coefficients, got {quoted(value)}")


def _all_text(items: Any) -> bool:
    return all(isinstance(item, str) and as_number(item) is None for item in items)


def _has_label(items: Any) -> bool:
    return any(_all_text([item]) for item in items)


def _zipped(labels: Any, coefficients: Any) -> Pairs:
    if not (isinstance(labels, list | tuple) and isinstance(coefficients, list | tuple)):
        raise ValueError("expected a list of labels and a list of coefficients")
    if len(labels) != len(coefficients):
        raise ValueError(f"there are {len(labels)} labels, but {len(coefficients)} coefficients")
    return [_entry(pair) for pair in zip(labels, coefficients, strict=True)]


def _entry(entry: Any) -> tuple[str, complex]:
    match entry:
        case {"label": label, "coeff": {"real": real, **rest}}:
            return _entry((label, number(real) + 1j * number(rest.get("imag", 0))))
        case {"label": label, "coeff": coefficient} | {"label": label, "coefficient": coefficient}:
            return _entry((label, coefficient))
        case [str(letters), [*qubits], coefficient] if len(letters) == len(qubits):
            label = " ".join(f"{a}{b}" for a, b in zip(letters, qubits, strict=True))
            return _entry((label, coefficient))
        case [str(label), coefficient] if not label or is_label(plain(label)):
            return plain(label) or "I", number(coefficient)
        case [coefficient, str(label)] if is_label(plain(label)):
            return plain(label), number(coefficient)
    raise ValueError(f"expected a Pauli label and its coefficient, got {quoted(entry)}")
