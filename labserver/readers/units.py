"""The units that a file states, against the unit of the field that names it."""

import re

from labserver.readers.angles import radians_per_unit
from labserver.readers.columns import Column
from labserver.readers.data_file import DataFile
from labserver.readers.text import listed, quoted

_ANGLE_FIELDS = ("angle", "parameters", "initial_parameters")
DECIBELS = r"db|dbm|dbv|dbc|dbfs|decibels?"
VOLTS = {"v", "mv", "uv"}
_POWERS = (
    {"s": 0, "ms": -3, "us": -6, "ns": -9, "ps": -12},
    {"hz": 0, "khz": 3, "mhz": 6, "ghz": 9},
    {"v": 0, "mv": -3, "uv": -6},
)
"""For each quantity, its units and their powers of ten. A field's name ends in its unit."""
_KNOWN = {"db", "%", *(unit for powers in _POWERS for unit in powers)}
_SPELLINGS = {
    r"^mHz$": "millihertz",
    r"(?i)^(micro|[\xb5\u03bc])": "u",
    r"(?i)^milli(?=[sv])": "m",
    r"(?i)^nano": "n",
    r"(?i)sec(ond)?s?$": "s",
    r"(?i)volts?$": "v",
    rf"(?i)^({DECIBELS})$": "db",
}
_IN_REMARK = re.compile(r"(?:\bin |\bunits?\W+(?:of )?|[(\[])([^\W\d_]++)(?! ?\d)", re.IGNORECASE)


def field_factors(file: DataFile) -> list[float]:
    """What takes the file's numbers to its field's unit: a factor for each column, or one."""
    if file.name in _ANGLE_FIELDS:
        return radians_per_unit(file.columns, file.key, file.reading)
    wanted = file.name.rpartition("_")[2]
    if powers := next((powers for powers in _POWERS if wanted in powers), None):
        units = _units(file, wanted, list(powers))
        file.reading.found += (f"converted from {u} to {wanted}" for u in set(units) - {wanted})
        return [10.0 ** (powers[unit] - powers[wanted]) for unit in units]
    for column in file.columns:
        if _spelt(column.unit) in (*_KNOWN, "deg"):
            raise ValueError(
                f"the column {column} is in {column.unit}, but {file.name} has no unit"
            )
    return [1.0]


def stated_unit(column: Column) -> str:
    """A heading's unit, such as us for `T1 (µs)`, `t1_us` or `T1/us`. Empty if it has none."""
    return _spelt(column.unit.strip("-")) or _named_unit(column.heading)


def is_in_decibels(file: DataFile) -> bool:
    """Whether the file's one column or array is in decibels."""
    if asked := file.reading.option("unit", "dB", "linear"):
        return bool(asked == "dB")
    if unit := stated_unit(file.columns[0]) if file.columns else _named_unit(file.key):
        return unit == "db"
    _check_remarks(file, ["db"], "dB", "linear")
    return False


def _units(file: DataFile, wanted: str, choices: list[str]) -> list[str]:
    """The unit of each column, or of the whole array. A heading or a key is obeyed."""
    if (asked := file.reading.option("unit")) is not None:
        if _spelt(str(asked)) not in choices:
            raise ValueError(f"expected unit to be one of {listed(choices)}, got {quoted(asked)}")
        return [_spelt(str(asked))]
    stated = {f"the column {column}": stated_unit(column) for column in file.columns}
    stated = stated or {f"the key {quoted(file.key)}": _named_unit(file.key)}
    if not any(stated.values()):
        _check_remarks(file, [unit for unit in choices if unit != wanted], None, wanted)
        return [wanted]
    for part, unit in stated.items():
        if unit not in choices and (unit or set(stated.values()) != {"", wanted}):
            shown = quoted(unit) if unit else "no unit"
            raise ValueError(
                f"{file.name} is in {wanted}, but {part} is in {shown}; "
                f"beside file, add unit: one of {listed(choices)}"
            )
    return [unit or wanted for unit in stated.values()]


def _check_remarks(file: DataFile, units: list[str], option: str | None, plain: str) -> None:
    """Refuse a unit in a title, which may be about something else."""
    for remark in file.reading.remarks:
        for unit in map(_spelt, _IN_REMARK.findall(remark)):
            if unit in units:
                raise ValueError(
                    f"it says {quoted(remark)}, which may be the unit of these numbers; "
                    f"beside file, add unit: {option or unit} or unit: {plain}"
                )


def _named_unit(name: str) -> str:
    """The last known unit among a name's words. A letter, such as V, counts only at its end."""
    words = re.findall(r"[^\W\d_]{2,}+|%|(?<=[\W_])[sVv]$", name)
    return next((unit for unit in map(_spelt, reversed(words)) if unit in _KNOWN), "")


def _spelt(unit: str) -> str:
    for pattern, short in _SPELLINGS.items():
        unit = re.sub(pattern, short, unit.strip())
    return unit.lower()
