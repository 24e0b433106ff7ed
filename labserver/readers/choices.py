"""A file's variables -> the array that the options `key`, `columns` and `row` choose."""

import math
from dataclasses import replace
from typing import Any

import numpy as np

from labserver.quantum.algebra import Complex
from labserver.readers.arrays import to_array
from labserver.readers.reading import Reading
from labserver.readers.text import listed, quoted
from labserver.readers.variables import RECORD, Variable

_MOST_LISTED = 40


def chosen_variables(variables: list[Variable], field: str, reading: Reading) -> list[Variable]:
    """The variables that `columns` names; else the only one, or the one named like the field."""
    variables = _with_complex_joined(variables)
    held = _under_key(variables, reading)
    if names := reading.names("columns"):
        chosen = [called(name, held) for name in names]
    else:
        key = str(reading.option("key"))
        chosen = [_only([each for each in held if each.name == key] or held, field)]
    chosen = [in_row(each, variables, reading) for each in chosen]
    reading.found += (f"variable {each}" for each in chosen)
    if others := [v.path for v in variables if all(v.path != each.path for each in chosen)]:
        reading.leave("other variables", listed(others))
    return chosen


def variable_array(chosen: list[Variable], *, as_columns: bool) -> Complex:
    """One variable as it is shaped, or several as the columns of a table."""
    for each in chosen:
        if as_columns and sum(size > 1 for size in each.values.shape) > 1:
            advice = (
                f" over {listed(each.axes)}; beside file, fix all but one with row: {{name: 0}}"
            )
            raise ValueError(f"{each} is no list, but a table{advice * bool(each.axes)}")
        if each.values.dtype.kind not in "iufc":
            raise ValueError(f"{each} does not hold numbers")
        if (gaps := np.flatnonzero(~np.isfinite(each.values))).size:
            raise ValueError(
                f"{each} is missing {len(gaps):,} of its numbers, from number {gaps[0] + 1:,} on"
            )
    if len({each.values.size for each in chosen}) > 1:
        raise ValueError(f"these are not equally long: {listed(chosen)}")
    if not as_columns:
        return to_array(chosen[0].values)
    return to_array(np.stack([each.values.ravel() for each in chosen], axis=1))


def _contents(variables: list[Variable]) -> str:
    """What a file holds, with the variables that have units or labels first."""
    ordered = sorted(variables, key=lambda each: not (each.unit or each.label))
    return listed(ordered, _MOST_LISTED) or "no arrays"


def _with_complex_joined(variables: list[Variable]) -> list[Variable]:
    """`rho_re` and `rho_im` are also offered as `rho`."""
    by_path, joined = {each.path: each for each in variables}, []
    for real in variables:
        stem = real.path.removesuffix("_re")
        if stem in by_path or not (imaginary := by_path.get(f"{stem}_im")):
            continue
        re, im = real.values, imaginary.values
        if re.shape == im.shape and {re.dtype.kind, im.dtype.kind} <= set("iuf"):
            name = real.name.removesuffix("_re")
            joined.append(Variable(name, re + 1j * im, real.group, unit=real.unit, axes=real.axes))
    return [*variables, *joined]


def _under_key(variables: list[Variable], reading: Reading) -> list[Variable]:
    if (key := reading.option("key")) is None:
        return variables
    part = str(key).strip('"/')
    held = [each for each in variables if f"/{part}/" in f"/{each.path}/"]
    if not held:
        raise ValueError(f"it has no key {quoted(key)}; it has {_contents(variables)}")
    return held


def called(name: str, held: list[Variable]) -> Variable:
    """The variable of this name or label; or by its number, a column of the only table."""
    found = [each for each in held if each.path == name] or [v for v in held if v.is_called(name)]
    if len(found) > 1:
        raise ValueError(
            f"{quoted(name)} may be any of {_contents(found)}; write it in full, or beside file "
            "add key: with its group or run"
        )
    if not found and name.isdigit():
        found = _columns(held)[int(name) - 1 : int(name)]
    if not found:
        raise ValueError(f"it has no variable {quoted(name)}; it has {_contents(held)}")
    return found[0]


def _columns(held: list[Variable]) -> list[Variable]:
    """Columns in the file's order. The variables of a dataset have no order that a user sees."""
    if len(held) == 1 and held[0].values.ndim == 2:
        numbered = enumerate(held[0].values.T, start=1)
        return [Variable(f"column {n}", values, held[0].path) for n, values in numbered]
    is_table = len({(each.group, each.axes) for each in held}) == 1
    return held if is_table and held[0].axes == RECORD else []


def _only(held: list[Variable], field: str) -> Variable:
    alike = [each for each in held if each.name.lower().startswith(field)]
    found = [each for each in alike if each.name.lower() == field] or alike or held
    if len(found) != 1:
        raise ValueError(
            "say what is meant: beside file, add columns: [name], or key: name for a whole "
            f"array. It has {_contents(held)}"
        )
    return found[0]


def in_row(variable: Variable, variables: list[Variable], reading: Reading) -> Variable:
    """The part of a variable in which others of its group have the values that `row` gives."""
    if (row := reading.option("row")) is None:
        return variable
    if not isinstance(row, dict):
        raise ValueError(f"expected row to be such as {{run: 0}}, got {quoted(row)}")
    beside = [each for each in variables if each.group == variable.group]
    kept = [np.ones(size, bool) for size in variable.values.shape]
    for name, wanted in row.items():
        guide = called(str(name), beside)
        if len(guide.axes) != 1:
            raise ValueError(f"row cannot choose by {guide}, which is not an axis or a column")
        ticks = guide.values.tolist()
        if not any(matches := [_is_same(tick, wanted) for tick in ticks]):
            raise ValueError(
                f"{name} is never {quoted(wanted)}; it is {listed(dict.fromkeys(ticks))}"
            )
        if guide.axes[0] in variable.axes:
            kept[variable.axes.index(guide.axes[0])] &= matches
    if not all(each.any() for each in kept):
        raise ValueError(f"no row has {quoted(row)}")
    values = variable.values[np.ix_(*kept)]
    axes = tuple(axis for axis, size in zip(variable.axes, values.shape, strict=False) if size > 1)
    return replace(variable, values=values.squeeze(), axes=axes)


def _is_same(tick: Any, wanted: Any) -> bool:
    if isinstance(tick, int | float) and isinstance(wanted, int | float):
        return math.isclose(tick, wanted, rel_tol=1e-12)
    return str(tick) == str(wanted)
