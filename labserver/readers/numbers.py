"""One number, as Python, NumPy, MATLAB or a spreadsheet writes it."""

import re
from typing import TypeVar

from labserver.readers.text import MINUSES, plain, quoted

UNSIGNED = r"(?:\d++\.?\d*+|\.\d++)(?:[eE][+-]?\d++)?"
_NUMBER = re.compile(
    rf"[+-]?{UNSIGNED}(?:[ij]|\s*+(?:[+-]|\+-)\s*+{UNSIGNED}[ij])?",
    re.ASCII,
)
_SUPERSCRIPTS = str.maketrans("⁺⁻⁰¹²³⁴⁵⁶⁷⁸⁹", "+-0123456789")
_RAISED = re.compile(f"(?<=10)[{''.join(map(chr, _SUPERSCRIPTS))}]++")
_FLATTENED = re.compile(rf"([\xd7\xb7\u22c5x]\s?10)(?=[-{MINUSES}]\d{{1,2}}(?![\d.]))")
"""A PDF pastes a negative power of ten without raising it."""
_POWER = re.compile(
    r"(?<=[\d.])(?: ?(?:[*x]|\\times|\\cdot) ?10(?:\^|\*\*)|\*\^)"
    r"(?:([+-]?\d++)(?!\.)|[{(]([+-]?\d++)[})])"
)
_SCALAR = re.compile(r"\b(?:np|numpy)\.(?:float|u?int|complex)\d++\(([^()\n]*+)\)")

_Written = TypeVar("_Written")


def respelt(text: str) -> str:
    """Plain text, in which 2*10^-5, 2.*^-5 and np.float64(2e-5) are all written as 2e-5."""
    text = _RAISED.sub(lambda power: "^" + power[0].translate(_SUPERSCRIPTS), text)
    text = plain(_FLATTENED.sub(r"\1^", text))
    text = _POWER.sub(lambda power: f"e{power[1] or power[2]}", text)
    return _SCALAR.sub(lambda scalar: f"({scalar[1]})" if "j" in scalar[1] else scalar[1], text)


def as_number(text: str) -> complex | None:
    """Read a number such as 0.5, 1e4, -1j, (0.5+0.5j) or 0.5 + 0.5i. None for any other text."""
    text = plain(text).strip()
    # Python brackets only complex numbers. To a spreadsheet, (0.5) means -0.5.
    if text.startswith("(") and text.endswith(("j)", "i)")):
        text = text[1:-1].strip()
    if not _NUMBER.fullmatch(text):
        return None
    return complex("".join(text.split()).replace("+-", "-").replace("i", "j"))


def number(value: object) -> complex:
    """A number, or the text of one."""
    if isinstance(value, str):
        found = as_number(value)
        if found is not None or (found := as_number(respelt(value))) is not None:
            return found
    if isinstance(value, int | float | complex) and not isinstance(value, bool):
        try:
            return complex(value)
        except OverflowError:
            raise ValueError("expected a finite number") from None
    raise ValueError(f"expected a number, got {quoted(value)}")


def checked_number(value: _Written) -> _Written:
    """The value as it was written, once it is known to be a number."""
    number(value)
    return value
