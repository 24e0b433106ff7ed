"""A few lines about a result, for the terminal. Its arrays are for --json and the exports."""

from collections.abc import Iterator, Mapping, Sequence
from datetime import datetime, timedelta
from math import floor, log10
from typing import Any, NamedTuple, TypeAlias

from labserver.specs.base import Document

_MOST_ROWS = 10
_MOST_CHARACTERS = 60
_MOST_ELEMENTS = 4
_MOST_MATRIX_ROWS = 4
_MOST_DIGITS = 12
_PLAIN_POWERS = range(-4, 7)
"""The powers of ten at which a number is written without an exponent."""


class Listing(NamedTuple):
    headings: Sequence[str]
    rows: Sequence[Sequence[object]]


Summary: TypeAlias = Iterator[Listing | str]
"""Tables, and lines of text."""


def cell(value: object) -> str:
    """A value as one line of printable text."""
    match value:
        case None:
            return ""
        case float():
            return f"{value:.6g}"
        case datetime():
            return f"{value.astimezone():%Y-%m-%d %H:%M:%S}"
        case _:
            return "".join(c if c.isprintable() else " " for c in str(value))


def with_error(value: float, error: float | None, sign: str = "+-") -> str:
    """A value and its error, both rounded at the error's second digit: 10240 +- 370."""
    if not error:
        return cell(value)
    power = floor(log10(max(abs(value), error)))
    last = max(floor(log10(error)) - 1, power - _MOST_DIGITS)
    shift = 0 if power in _PLAIN_POWERS else power
    decimals = max(0, shift - last)
    pair = (f"{round(each, -last) / 10.0**shift:z.{decimals}f}" for each in (value, error))
    text = f" {sign} ".join(pair)
    return f"({text})e{shift}" if shift else text


def duration(seconds: float) -> str:
    return f"{seconds:.3g} s" if seconds < 60 else str(timedelta(seconds=round(seconds)))


def listed(rows: Sequence[Mapping[str, Any]], what: str, most: int = _MOST_ROWS) -> Summary:
    """The first rows, without the columns that are empty."""
    names = list({name: None for row in rows for name in row if row[name] is not None})
    yield Listing(names, [[row.get(name) for name in names] for row in rows[:most]])
    if len(rows) > most:
        yield f"... and {len(rows) - most:,} more {what}"


def facts(result: Document, *shown: str) -> Summary:
    """Each field of the result in brief, except those that have been `shown` already."""
    rows: list[tuple[str, object]] = []
    matrices: list[Listing] = []
    fields = result.model_dump(exclude=set(shown), exclude_none=True)
    for name, value in _with_errors_joined(fields).items():
        if name == "chip_seconds":
            rows += [("chip time", duration(value))] * bool(value)
        elif name == "rho" and len(value["re"]) <= _MOST_MATRIX_ROWS:
            matrices.append(_matrix(name, value))
        elif name == "rho":
            largest = sorted(populations(value).items(), key=lambda item: -item[1])
            rows.append(
                (name, f"{_shape(value['re'])}; {brief(dict(largest[:_MOST_ELEMENTS]))}, ...")
            )
        elif name == "rho_error":
            rows.append(
                (name, f"at most {max(max(map(max, part)) for part in value.values()):.2g}")
            )
        elif value not in ([], {}):
            rows.append((name, brief(value)))
    if rows:
        yield Listing(("", ""), rows)
    yield from matrices


def _with_errors_joined(fields: dict[str, Any]) -> dict[str, Any]:
    """The fields, with a number such as `purity` and its `purity_error` as one entry."""
    joined = dict(fields)
    for name, value in fields.items():
        if isinstance(value, float):
            error = joined.pop(f"{name}_error", None)
            joined |= {name: with_error(value, error)} if error else {}
    return joined


def _matrix(name: str, parts: Mapping[str, list[list[float]]]) -> Listing:
    width = len(parts["re"]).bit_length() - 1
    labels = [f"{index:0{width}b}" for index in range(len(parts["re"]))]
    rows = [
        [label, *(f"{re:+z.3f}{im:+z.3f}j" for re, im in zip(real, imaginary, strict=True))]
        for label, real, imaginary in zip(labels, parts["re"], parts["im"], strict=True)
    ]
    return Listing((name, *labels), rows)


def populations(rho: Mapping[str, list[list[float]]]) -> dict[str, float]:
    """The diagonal of a density matrix, named as P(01)."""
    real = rho["re"]
    width = len(real).bit_length() - 1
    return {f"P({index:0{width}b})": row[index] for index, row in enumerate(real)}


def _is_scalar(value: Any) -> bool:
    return not isinstance(value, dict | list)


def brief(value: Any) -> object:
    """A value that is short enough for one cell: itself, or a description of its size."""
    match value:
        case {"re": real, "im": _}:
            return f"a complex array, {_shape(real)}"
        case list() if len(value) <= _MOST_ELEMENTS and all(map(_is_scalar, value)):
            return ", ".join(cell(brief(item)) for item in value)
        case list() if value and not isinstance(value[0], dict):
            return f"an array, {_shape(value)}"
        case dict() if len(value) <= _MOST_ELEMENTS and all(map(_is_scalar, value.values())):
            return ", ".join(f"{k} {cell(brief(v))}" for k, v in value.items())
        case list() | dict():
            return f"{len(value):,} entries"
        case str() if len(value) > _MOST_CHARACTERS and "\n" in value:
            return f"{len(value.splitlines()):,} lines"
        case int() if not isinstance(value, bool):
            return f"{value:,}"
        case _:
            return value


def _shape(array: Any) -> str:
    sizes = []
    while isinstance(array, list):
        sizes.append(str(len(array)))
        array = array[0] if array else None
    return " x ".join(sizes)
