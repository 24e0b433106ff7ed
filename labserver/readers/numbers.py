"""One number, as Python, NumPy, MATLAB or a spreadsheet writes it."""

import re

from labserver.readers.text import plain, quoted

UNSIGNED = r"(?:\d++\.?\d*+|\.\d++)(?:[eE][+-]?\d++)?"
_NUMBER = re.compile(
    rf"[+-]?{UNSIGNED}(?:[ij]|\s*+(?:[+-]|\+-)\s*+{UNSIGNED}[ij])?",
    re.ASCII,
)


def as_number(text: str) -> complex | None:
    """0.5, 1e4, -1j, (0.5+0.5j) or 0.5 + 0.5i; None for anything else."""
    text = plain(text).strip()
    # Python brackets only complex numbers. To a spreadsheet, (0.5) means -0.5.
    if text.startswith("(") and text.endswith(("j)", "i)")):
        text = text[1:-1].strip()
    if not _NUMBER.fullmatch(text):
        return None
    return complex("".join(text.split()).replace("+-", "-").replace("i", "j"))


def number(value: object) -> complex:
    """A number, or the text of one."""
    if isinstance(value, str) and (found := as_number(value)) is not None:
        return found
    if isinstance(value, int | float | complex) and not isinstance(value, bool):
        try:
            return complex(value)
        except OverflowError:
            raise ValueError("expected a finite number") from None
    raise ValueError(f"expected a number, got {quoted(value)}")
