"""The values of OpenQASM 3's classical expressions.

Where the language's answer is not the one that a reader would expect, as for 1/2, it is refused.
"""

import math
import operator
from collections.abc import Callable, Mapping
from dataclasses import dataclass
from typing import Any, TypeAlias

from openqasm3 import ast
from qiskit.circuit import Parameter

from labserver.quantum.circuits.from_qiskit import NANOSECONDS


@dataclass(frozen=True)
class Duration:
    ns: float


@dataclass(frozen=True)
class Affine:
    """A constant, plus a multiple of each of the program's inputs."""

    constant: float
    slopes: Mapping[Parameter, float]


Value: TypeAlias = int | float | Duration | Affine
Scope: TypeAlias = Mapping[str, object]
"""What each name stands for: a value, or qubits or bits."""

CONSTANTS: Scope = {
    **dict.fromkeys(("pi", "\u03c0"), math.pi),
    **dict.fromkeys(("tau", "\u03c4"), math.tau),
    **dict.fromkeys(("euler", "\u2107"), math.e),
}
_MOST_TERMS = 2_000_000
"""In all the expressions of a program, counting a gate's at each call."""
_LARGEST_INTEGER = 2**63


def _remainder(left: float, right: float) -> float:
    if min(left, right) < 0:
        raise ValueError("tools disagree on its sign")
    return left % right


_FUNCTIONS: Mapping[str, Callable[..., float]] = {
    **{name: getattr(math, name) for name in ("sin", "cos", "tan", "exp", "log", "sqrt")},
    **{f"arc{name}": getattr(math, f"a{name}") for name in ("sin", "cos", "tan")},
    "floor": lambda x: float(math.floor(x)),
    "ceiling": lambda x: float(math.ceil(x)),
    "mod": _remainder,
}
_OPERATORS: Mapping[str, Callable[[float, float], float]] = {
    "+": operator.add,
    "-": operator.sub,
    "*": operator.mul,
    "/": operator.truediv,
    "**": math.pow,
    "%": _remainder,
}


class Calculator:
    """Works out one program's expressions. Each method raises ValueError."""

    def __init__(self) -> None:
        self._terms = 0

    def value(self, node: ast.Expression, scope: Scope) -> Value:  # noqa: C901
        self._terms += 1
        if self._terms > _MOST_TERMS:
            raise ValueError(f"the program's arithmetic expands to over {_MOST_TERMS:,} terms")
        match node:
            case ast.IntegerLiteral() | ast.FloatLiteral():
                return _finite(node.value)
            case ast.DurationLiteral():
                return Duration(_finite(node.value * NANOSECONDS[node.unit.name]))
            case ast.Identifier():
                if not isinstance(found := look_up(node.name, scope), Value):
                    raise ValueError(f"{node.name!r:.60} is not a number")
                return found
            case ast.UnaryExpression() if node.op.name == "-":
                return _combined("*", -1, self.value(node.expression, scope))
            case ast.BinaryExpression():
                left, right = self.value(node.lhs, scope), self.value(node.rhs, scope)
                return _combined(node.op.name, left, right)
            case ast.FunctionCall():
                return _called(node.name.name, [self.number(a, scope) for a in node.arguments])
            case ast.Cast() if isinstance(node.type, ast.IntType | ast.UintType):
                return self.typed(int(self.number(node.argument, scope)), node.type, scope)
            case ast.Cast():
                return self.typed(self.value(node.argument, scope), node.type, scope)
        raise ValueError("expected arithmetic on real numbers")

    def number(self, node: ast.Expression, scope: Scope) -> float:
        if not isinstance(value := self.value(node, scope), int | float):
            raise ValueError(f"expected a number, got {_described(value)}")
        return value

    def whole(self, node: ast.Expression, scope: Scope) -> int:
        if not isinstance(value := self.value(node, scope), int):
            raise ValueError(f"expected a whole number, got {_described(value)}")
        return value

    def angle(self, node: ast.Expression, scope: Scope) -> float | Affine:
        """A gate's argument. It is real, so half of an argument of 1 is 0.5."""
        if isinstance(value := self.value(node, scope), Duration):
            raise ValueError("expected an angle, got a duration")
        return value if isinstance(value, Affine) else float(value)

    def typed(self, value: Value, kind: ast.ClassicalType, scope: Scope) -> Value:
        """The value as a variable of this type holds it."""
        name, size = type(kind).__name__.removesuffix("Type").lower(), getattr(kind, "size", None)
        bits = min(self.whole(size, scope), 64) if size else 64
        match name, value:
            case "duration", Duration():
                return value
            case "float", Affine():
                return value
            case "float", int() | float() if bits >= 32:
                return float(value)
            case "int", int() if -(2 ** (bits - 1)) <= value < 2 ** (bits - 1):
                return value
            case "uint", int() if 0 <= value < 2**bits:
                return value
            case "angle", int() | float():
                if not 0 <= value < math.tau:
                    raise ValueError(f"an angle wraps {value:g} into 0 to 2 pi; use a float")
                step = math.tau / 2.0**bits
                return round(value / step) * step % math.tau if size else float(value)
        shown = f"{name}[{bits}]" if size else name
        raise ValueError(f"the type {shown} cannot hold {_described(value)} here")


def look_up(name: str, scope: Scope) -> object:
    if name not in scope:
        raise ValueError(f"{name!r:.60} is not defined")
    return scope[name]


def for_qiskit(angle: float | Affine) -> Any:
    """A float, or a ParameterExpression."""
    if isinstance(angle, Affine):
        return sum((slope * each for each, slope in angle.slopes.items()), angle.constant)
    return angle


def _combined(sign: str, left: Value, right: Value) -> Value:
    if sign not in _OPERATORS:
        hint = "; a power is ** in OpenQASM 3" * (sign == "^")
        raise ValueError(f"the operator {sign} is not supported{hint}")
    if isinstance(left, Duration) or isinstance(right, Duration):
        return _with_durations(sign, left, right)
    if isinstance(left, Affine) or isinstance(right, Affine):
        return _with_inputs(sign, left, right)
    result = _applied(f"{left:g} {sign} {right:g}", _OPERATORS[sign], left, right)
    if not (isinstance(left, int) and isinstance(right, int)):
        return result
    if (sign == "/" and left % right) or (sign == "**" and right < 0):
        raise ValueError(
            f"OpenQASM 3 rounds a quotient of whole numbers down; write {left}.0{sign}{right}"
        )
    return _finite(left // right if sign == "/" else left**right if sign == "**" else result)


def _with_durations(sign: str, left: Value, right: Value) -> Value:
    match sign, left, right:
        case "+" | "-", Duration(first), Duration(second):
            return Duration(_real(sign, first, second))
        case "/", Duration(first), Duration(second):
            return _real(sign, first, second)
        case "*" | "/", Duration(ns), int(factor) | float(factor):
            return Duration(_real(sign, ns, factor))
        case "*", int(factor) | float(factor), Duration(ns):
            return Duration(_real(sign, factor, ns))
    raise ValueError(f"cannot work out {_described(left)} {sign} {_described(right)}")


def _with_inputs(sign: str, left: float | Affine, right: float | Affine) -> Affine:
    first, second = (x if isinstance(x, Affine) else Affine(x, {}) for x in (left, right))
    if sign == "*" and not first.slopes:
        first, second = second, first
    if sign in ("+", "-"):
        inputs = {**first.slopes, **second.slopes}
        slopes = {x: _real(sign, first.slopes.get(x, 0), second.slopes.get(x, 0)) for x in inputs}
    elif sign in ("*", "/") and not second.slopes:
        slopes = {x: _real(sign, slope, second.constant) for x, slope in first.slopes.items()}
    else:
        raise ValueError("inputs can only be added, and multiplied or divided by numbers")
    return Affine(_real(sign, first.constant, second.constant), slopes)


def _real(sign: str, left: float, right: float) -> float:
    return _applied(f"{left:g} {sign} {right:g}", _OPERATORS[sign], float(left), right)


def _called(name: str, arguments: list[float]) -> float:
    if name not in _FUNCTIONS:
        raise ValueError(f"{name!r:.60} is not one of the functions {', '.join(_FUNCTIONS)}")
    if len(arguments) != (expected := 2 if name == "mod" else 1):
        raise ValueError(f"{name} takes {expected} argument(s), got {len(arguments)}")
    shown = f"{name}({', '.join(f'{each:g}' for each in arguments)})"
    return _applied(shown, _FUNCTIONS[name], *arguments)


def _applied(shown: str, function: Callable[..., float], *arguments: float) -> float:
    try:
        return _finite(function(*arguments))
    except (ValueError, ArithmeticError) as error:
        raise ValueError(f"cannot work out {shown}: {error}") from error


def _finite(number: float) -> float:
    if isinstance(number, int) and abs(number) > _LARGEST_INTEGER:
        raise ValueError("expected whole numbers of at most 64 bits")
    if not math.isfinite(number):
        raise ValueError("expected finite numbers")
    return number


def _described(value: Value) -> str:
    return {Duration: "a duration", Affine: "an input"}.get(type(value)) or repr(value)
