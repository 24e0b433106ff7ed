"""What a program prints -> lists, mappings, numbers and text, as JSON would hold them.

A printout is respelt as a Python literal, and its syntax tree is read. Nothing is ever run.
"""

import ast
import math
import operator
import re
import warnings
from collections.abc import Callable
from typing import Any

from labserver.readers.documents import is_json, parse_text, without_duplicates
from labserver.readers.numbers import UNSIGNED, number, respelt
from labserver.readers.reading import Reading
from labserver.readers.rows import check_length
from labserver.readers.text import COMMENT, quoted, without_comments

_WRAPPER = (
    r"(?:\w++\.)*(?:array|Array|matrix|Matrix|[tT]ensor|str_|Counter|OrderedDict|frozenset"
    r"|Statevector|DensityMatrix|Operator|Kraus|SparsePauliOp|from_list|PauliSumOp|PauliList"
    r"|PauliSum|LinearDict|LineQubit)"
)
"""The types that print their data as it is meant. Any other name, such as Choi, is refused."""
_DATA_KEYWORDS = ("coeffs", "coeff", "data")
_IDLE_KEYWORD = re.compile(
    r"(input_|output_)?dims|dtype|shape|size|device|requires_grad|weak_type|num_qubits"
)
_QOBJ = re.compile(r"Quantum object:[^\n]*?type ?= ?'?(\w++)[^\n]*+\s++Qobj data =")
_TENSORFLOW = re.compile(r"<tf\.\w++[^\n]*?numpy=|(?<=\))>")
_START = re.compile(
    rf"""^[ \t]*+ (?:[^\W\d][\w ()\[\]]{{0,60}}+[=:][ ]*+)??       # H =
    (?= \{{ | \(\[ | {_WRAPPER}\( | Quantum[ ]object | <tf\.
      | \[ (?![ ]*+(?:[A-Za-z][\w ]*+)?\])                      # but not [], [X0 Y1] or [rad]
      | (?!Identity|qml|SummedOp)[\w.]{{3,40}}+\(\[ )""",
    re.MULTILINE | re.VERBOSE,
)
_NOT_A_TITLE = re.compile(r"^[ \t]*+[^\w\s>]|^[ \t]*+\d|\d\.\d|\bSummedOp", re.MULTILINE)
_STRING = re.compile(r"""('[^'\n]*+'|"[^"\n]*+")""")
_RESPELLINGS = [
    (re.compile(pattern), spelling)
    for pattern, spelling in (
        (r",\s*+grad_fn=<\w++>|(?<=[\d.])`[\d.]*+", ""),  # PyTorch; Mathematica's precision
        (r"(?<![\d.])(\d++\.\d*+(?:e[+-]\d++)?) ++(?=[+-]\d++\.[\de+-]*+j)", r"\1"),  # 1.  +0.5j
        (r"(?<=[\d.])(?:i|[ *]I|im)\b", "j"),
        (rf"(?<=[\d.j\])])(\s++)(?=[\[(]|[+-]?{UNSIGNED})", r",\1"),  # Items between spaces
    )
]
_ARITHMETIC: dict[type, Callable[[complex, complex], complex]] = {
    ast.Add: operator.add,
    ast.Sub: operator.sub,
    ast.Mult: operator.mul,
    ast.Div: operator.truediv,
}


def find_printout(text: str, reading: Reading) -> Any:
    """The data in a text that is a printout, below any titles; None for any other text."""
    if re.match(r"\s*+\{", text) or (re.match(r"\s*+\[", text) and is_json(text)):
        return _parse_data(text)
    bare = without_comments(respelt(text))
    start = _START.search(bare)
    if not start or _NOT_A_TITLE.search(titles := bare[: start.end()]):
        return None
    reading.remarks += filter(str.strip, [*titles.split("\n"), *COMMENT.findall(text)])
    return parse_printout("\n" * titles.count("\n") + bare[start.end() :])


def _parse_data(text: str) -> Any:
    """Parse text in brackets, which may be JSON, a printout, or YAML with its labels unquoted."""
    if is_json(text):
        return parse_text(text)
    try:
        return parse_printout(without_comments(respelt(text)))
    except ValueError:
        if ":" not in text or re.search(r"\w\(|\.\.\.", text):
            raise
    return parse_text(text)


def parse_printout(text: str) -> Any:
    check_length(text)
    try:
        with warnings.catch_warnings(action="ignore"):
            items = _data(ast.parse(f"[{_as_python(text)}\n]", mode="eval").body)
    except SyntaxError as error:
        cause = error.msg.partition(".")[0]
        raise ValueError(f"line {error.lineno or 1}: not one valid list: {cause}") from error
    except (ArithmeticError, MemoryError, RecursionError) as error:
        raise ValueError("expected only finite numbers and quoted labels") from error
    return items[0] if len(items) == 1 else items


def _as_python(text: str) -> str:
    for kind in set(_QOBJ.findall(text)) - {"ket", "oper"}:
        raise ValueError(f"expected a QuTiP ket or operator, got the type {kind}")
    text = _TENSORFLOW.sub("", _QOBJ.sub("\n", text)).rstrip()
    if ";" in text and (matrix := re.fullmatch(r"(\s*+)\[([^\[\]'\"]*+)\];?", text)):
        rows = filter(str.strip, re.split("[;\n]", matrix[2]))  # As MATLAB ends them.
        text = f"{matrix[1]}[[{'],['.join(rows)}]]"
    pieces = _STRING.split(text.removesuffix(";"))
    for index in range(0, len(pieces), 2):  # The pieces between quoted strings.
        if 0 < index < len(pieces) - 1 and not pieces[index].strip():
            pieces[index] += ","
        for pattern, spelling in _RESPELLINGS:
            pieces[index] = pattern.sub(spelling, pieces[index])
    return "".join(pieces)


def _data(node: ast.expr | None) -> Any:
    match node:
        case ast.List(items) | ast.Tuple(items) | ast.Set(items):
            return [_data(item) for item in items]
        case ast.Dict(keys, values) if not any(isinstance(key, ast.Name) for key in keys):
            pairs = zip(keys, values, strict=True)
            return without_duplicates([(str(_data(key)), _data(value)) for key, value in pairs])
        case ast.Constant(str() | int() | float() | None as value):
            return value
        case ast.Attribute(ast.Name("cirq"), "X" | "Y" | "Z" as letter):
            return letter
        case ast.Call(name, arguments, keywords) if re.fullmatch(_WRAPPER, ast.unparse(name)):
            named = {str(each.arg): each.value for each in keywords}
            for keyword in named.keys() - _DATA_KEYWORDS:
                if not _IDLE_KEYWORD.fullmatch(keyword):
                    raise ValueError(f"line {node.lineno}: unknown argument {quoted(keyword)}")
            data = [
                *map(_data, arguments),
                *(_data(named[k]) for k in _DATA_KEYWORDS if k in named),
            ]
            return data[0] if len(data) == 1 else data
    found = _number(node)
    return str(found) if found.imag else found.real


def _number(node: ast.expr | None) -> complex:
    match node:
        case ast.Constant(int() | float() | complex() as value):
            return number(value)
        case ast.Name("I"):
            return 1j
        case ast.Name("pi" | "Pi") | ast.Attribute(ast.Name("np"), "pi"):
            return math.pi
        case ast.UnaryOp(ast.USub() | ast.UAdd() as sign, operand):
            return 0 - _number(operand) if isinstance(sign, ast.USub) else _number(operand)
        case ast.BinOp(left, op, right) if type(op) in _ARITHMETIC:
            return _ARITHMETIC[type(op)](_number(left), _number(right))
        case ast.Call(ast.Name("sqrt"), [inner], []) | ast.Subscript(ast.Name("Sqrt"), inner):
            return complex(_number(inner) ** 0.5)
        case ast.Constant(value) if value is ...:
            raise ValueError("the printout was shortened with '...', so numbers are missing")
    line, got = (node.lineno, ast.unparse(node)) if node else (1, "**")
    raise ValueError(f"line {line}: expected only numbers and quoted labels, got {quoted(got)}")
