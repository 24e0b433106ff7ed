"""Lists and arrays as Python, NumPy, Qiskit and MATLAB print them. They are parsed, never run."""

import ast
import re
import warnings
from typing import Any

from labserver.readers.numbers import UNSIGNED
from labserver.readers.tables import check_length

_WRAPPERS = re.compile(
    r"""\b(?:(?:np|numpy)\.)?(?:array|tensor|float\d\d|complex\d{2,3}|int\d\d|str_)(?=\()
      | \b(?:SparsePauliOp(?:\.from_list)?|PauliSumOp)(?=\()
      | \bcoeffs?=
      | \b(?:dtype|requires_grad)=[\w.]++
      | \bshape=\([\d, ]*+\)""",
    re.VERBOSE,
)
_PADDED_IMAGINARY = re.compile(r"(?<![\d.])(\d++\.\d*+(?:e[+-]\d++)?) ++(?=[+-]\d++\.[\de+-]*+j)")
_GAP = re.compile(rf"(?<=[\d.j\])])\s++(?=[\[(]|[+-]?{UNSIGNED})")


def parse_literal(text: str) -> Any:
    """Nested lists and tuples of numbers and strings."""
    check_length(text)
    if "..." in text:
        raise ValueError("the printout was shortened with '...', so numbers are missing")
    source = re.sub(r",(?:\s*+,)++", ",", _WRAPPERS.sub("", text))
    try:
        with warnings.catch_warnings(action="ignore"):
            return ast.literal_eval(source.strip())
    except SyntaxError as error:
        raise ValueError(f"line {error.lineno or 1}: not a valid list: {error.msg}") from error
    except (ValueError, TypeError, OverflowError, MemoryError, RecursionError) as error:
        raise ValueError("expected only numbers and quoted labels inside the brackets") from error


def parse_bracketed(text: str) -> Any:
    """An array in brackets, with or without commas: [[1. 0.] [0. 1.]] or [1 0; 0 1]."""
    text = re.sub(r"(?<=[\d.])i\b", "j", text.strip().removesuffix(";"))
    if ";" in text and text.startswith("[") and text.endswith("]"):
        rows = (row for row in re.split("[;\n]", text[1:-1]) if row.strip())
        text = "[[" + "],[".join(rows) + "]]"
    return parse_literal(_GAP.sub(",", _PADDED_IMAGINARY.sub(r"\1", text)))
