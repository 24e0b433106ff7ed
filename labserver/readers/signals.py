"""A measured signal: real, or complex from I and Q or from magnitude and phase."""

import re
from itertools import product
from typing import Any

import numpy as np

from labserver.quantum.algebra import Complex, Real
from labserver.readers.angles import radians_per_unit
from labserver.readers.arrays import compact, to_array
from labserver.readers.columns import Column
from labserver.readers.data_file import DataFile
from labserver.readers.text import listed, quoted
from labserver.readers.units import DECIBELS, VOLTS, is_in_decibels, stated_unit

_ROLES = {
    "i": r"i|re|real|in.?phase",
    "q": r"q(?!\d)|im|imag|imaginary|quadrature",
    "magnitude": rf"mag|magn|magnitude|abs|amp|ampl|amplitude|{DECIBELS}",
    "phase": r"phase|arg|angle|deg|degrees|rad",
}
_ROLE_NAMES = {"i": "I", "q": "Q", "magnitude": "magnitude", "phase": "phase", None: "nothing"}
_LENGTHS = "magnitude", "magnitude_db"
_ANGLES = {"phase_rad": 1.0, "phase_deg": np.pi / 180}


def signal(value: Any) -> Complex:
    """The signal that a job's field holds, as real or complex numbers."""
    if not isinstance(value, dict):
        array = to_array(value)
        is_pairs = array.ndim == 2 and array.shape[1] == 2 and not array.imag.any()
        return np.asarray(array @ [1, 1j]) if is_pairs else array
    if value.keys() == {"re", "im"}:
        return to_array(value)
    if value.keys() == {"magnitude_db"}:
        (sizes,) = _parts(value, "magnitude_db")
        return _polar(sizes, 0 * sizes, "magnitude_db")
    if value.keys() == {"i", "q"}:
        i, q = _parts(value, "i", "q")
        return np.asarray(i + 1j * q)
    for length, angle in product(_LENGTHS, _ANGLES):
        if value.keys() == {length, angle}:
            sizes, phases = _parts(value, length, angle)
            return _polar(sizes, phases * _ANGLES[angle], length)
    raise ValueError(
        "expected the keys re and im; i and q; magnitude_db; or magnitude or magnitude_db, and "
        f"phase_deg or phase_rad. Got {listed(map(quoted, value))}"
    )


def read_column(file: DataFile) -> Complex:
    array = _table(file)
    if array.shape[1] > 1:
        raise _which(file, array, "[name]")
    return _one_column(file, array)


def _one_column(file: DataFile, array: Complex) -> Complex:
    file.reading.unit = stated_unit(file.columns[0]) if file.columns else ""
    file.reading.label = file.chosen[0].title if file.chosen else ""
    return array[:, 0]


def read_signal(file: DataFile) -> Any:
    """Read one column, or two whose headings or the option `columns` say what they are."""
    array = _table(file)
    if array.shape[1] == 1:
        if not is_in_decibels(file):
            return compact(_one_column(file, array))
        file.reading.unit = "db"
        file.reading.found.append("a magnitude in decibels")
        return {"magnitude_db": compact(array[:, 0])}
    roles = [_role(column) for column in file.columns]
    is_named = bool(file.reading.names("columns"))
    if array.shape[1] == len(roles) == 2 and not array.imag.any():
        # What is chosen to go with a phase is its magnitude, whatever it is called.
        if set(roles) == {"magnitude", "phase"} or (is_named and set(roles) == {None, "phase"}):
            return compact(_polar_columns(file, array, 1 - roles.index("phase")))
        # Two bare columns could as well be x and y, so only a choice makes them I and Q.
        if set(roles) == {"i", "q"} or (is_named and set(roles) == {None}):
            if len(units := set(map(stated_unit, file.columns)) & VOLTS) > 1:
                raise ValueError(f"I and Q are in different units: {listed(file.columns)}")
            file.reading.unit = "".join(units)
            _label_iq(file, 0)
            first, second = (1, 0) if roles[0] == "q" else (0, 1)
            file.reading.found.append(
                f"I from {file.columns[first]}, Q from {file.columns[second]}"
            )
            return compact(array[:, first] + 1j * array[:, second])
        if is_named:
            kinds = " and ".join(_ROLE_NAMES[role] for role in roles)
            raise ValueError(
                f"cannot tell what to make of the columns {listed(file.columns)}: their names "
                f"say {kinds}. Expected I and Q, or a magnitude and a phase"
            )
    raise _which(file, array, "[name], or [I, Q], or [magnitude, phase]")


def check_error_unit(y_unit: str, error_unit: str) -> None:
    """Refuse error bars that are stated in another unit than their signal."""
    is_unlike = {y_unit, error_unit} <= {*VOLTS, "db", "%"} or error_unit in ("db", "%")
    if is_unlike and y_unit != error_unit:
        other = f"in {y_unit}" if y_unit else "not"
        raise ValueError(f"it is in {error_unit}, but y is {other}; give both in one unit")


def _table(file: DataFile) -> Complex:
    """The file's numbers, shaped (points, columns)."""
    array = file.array("rows")
    if array.ndim > 2:
        raise ValueError(f"expected a list or a table of numbers, got shape {array.shape}")
    is_one_row = len(array) == 1 and not any(column.heading for column in file.columns)
    return array.reshape(-1, 1) if array.ndim == 1 or is_one_row else array


def _which(file: DataFile, array: Complex, choices: str) -> ValueError:
    if len(file.columns) != array.shape[1]:
        return ValueError(f"expected one list of numbers, real or complex, got shape {array.shape}")
    return ValueError(
        f"cannot tell what to make of the columns {listed(file.columns)}: "
        f"beside file, give columns: {choices}"
    )


def _mentions(column: Column, words: str) -> bool:
    return bool(
        re.search(rf"(?<![a-z])({words})(?![a-z])", f"{column.heading} {column.unit}", re.I)
    )


def _role(column: Column) -> str | None:
    return next((role for role, words in _ROLES.items() if _mentions(column, words)), None)


def _polar_columns(file: DataFile, array: Complex, place: int) -> Complex:
    size, angle = file.columns[place], file.columns[1 - place]
    (unit,) = radians_per_unit([angle], file.key, file.reading)
    phases = array[:, 1 - place].real
    is_stated = unit != 1 or _mentions(angle, "rad|radians") or file.reading.option("unit")
    if not is_stated and np.abs(phases).max() > 2 * np.pi:
        raise ValueError(f"{angle} may be in degrees; beside file, add unit: deg or unit: rad")
    length = "magnitude_db" if _mentions(size, DECIBELS) else "magnitude"
    file.reading.unit = stated_unit(size) if length == "magnitude" else ""
    if length == "magnitude":
        _label_iq(file, place)
    file.reading.found.append(f"{length} from {size}, phase from {angle}")
    return _polar(array[:, place].real, phases * unit, length)


def _label_iq(file: DataFile, place: int) -> None:
    if file.chosen and file.chosen[place].unit:
        file.reading.label = f"IQ ({file.chosen[place].unit})"


def _parts(value: dict[Any, Any], *names: str) -> list[Real]:
    parts = [to_array(value[name]) for name in names]
    if any(part.shape != parts[0].shape or part.imag.any() for part in parts):
        raise ValueError(f"expected {' and '.join(names)} to be real, and equally long")
    return [part.real for part in parts]


def _polar(sizes: Real, phases_rad: Real, length: str) -> Complex:
    with np.errstate(all="ignore"):
        magnitudes = 10 ** (sizes / 20) if length == "magnitude_db" else sizes
        if magnitudes.min() < 0:
            raise ValueError("a magnitude is negative; if it is in decibels, call it magnitude_db")
        return to_array(magnitudes * np.exp(1j * phases_rad))
