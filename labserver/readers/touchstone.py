"""A network analyser's Touchstone file, of version 1 or 2 -> its frequencies and parameters."""

import math
import re
from itertools import product, takewhile
from typing import NamedTuple

import numpy as np

from labserver.quantum.algebra import Real
from labserver.readers.numbers import as_number
from labserver.readers.reading import Reading
from labserver.readers.text import decode, plain, quoted
from labserver.readers.variables import RECORD, Variable

_SUFFIX = re.compile(r"\.(s\d+p|ts)")
_OPTION_LINE = re.compile(r"^ *#\s*[kmg]?hz\s+[syzgh]\s+(ri|ma|db)\b", re.I | re.M)
_KEYWORD = re.compile(r"\[(.*?)\]\s*(.*)")
_UNITS = {"hz": "Hz", "khz": "kHz", "mhz": "MHz", "ghz": "GHz"}
_PAIRS = {
    "ri": (("re", ""), ("im", "")),
    "ma": (("mag", ""), ("phase", "deg")),
    "db": (("mag", "dB"), ("phase", "deg")),
}
"""For each format, the name and the unit of a parameter's two columns."""
_OPTIONS = {"unit": _UNITS, "parameter": ("s", "y", "z", "g", "h"), "format": _PAIRS}
_DEFAULTS = {"unit": "ghz", "parameter": "s", "format": "ma"}
_NOISE_COLUMNS = 5


class _Line(NamedTuple):
    number: int
    values: list[float]


def touchstone_variables(data: bytes, suffix: str, reading: Reading) -> list[Variable] | None:
    """The file's columns in order, then each parameter as complex. None for any other file."""
    if not (_SUFFIX.fullmatch(suffix) or _OPTION_LINE.search(decode(data[:4096], strict=False))):
        return None
    settings, lines = _parts(plain(decode(data, strict=False)), reading)
    names = _parameters(settings, lines)
    table = _table(lines, 1 + 2 * len(names), reading)
    if (stated := settings.get("number of frequencies", str(len(table)))) != str(len(table)):
        raise ValueError(f"it has {len(table):,} frequencies, but says {quoted(stated)}")
    unit, form = _UNITS[settings["unit"]], settings["format"]
    reading.found.append(f"Touchstone, in {unit} and {form.upper()}")
    columns = [Variable("frequency", table[:, 0], label="Frequency", unit=unit, axes=RECORD)]
    for values, (name, (part, unit)) in zip(table.T[1:], product(names, _PAIRS[form]), strict=True):
        columns.append(Variable(f"{name}_{part}", values, unit=unit, axes=RECORD))
    first, second = table.T[1::2], table.T[2::2]
    with np.errstate(all="ignore"):
        sizes = 10 ** (first / 20) if form == "db" else first
        joined = first + 1j * second if form == "ri" else sizes * np.exp(1j * np.radians(second))
    return columns + [Variable(*each, axes=RECORD) for each in zip(names, joined, strict=True)]


def _parts(text: str, reading: Reading) -> tuple[dict[str, str], list[_Line]]:
    """The options and keywords, in lower case; and the lines of the network's data."""
    settings: dict[str, str] = {}
    lines, section = [], "network data"
    for number, whole in enumerate(text.splitlines(), start=1):
        line, _, comment = map(str.strip, whole.partition("!"))
        if line.startswith("#"):
            settings = _options(line, number) | settings  # The standard heeds only the first.
        elif keyword := _KEYWORD.fullmatch(line.lower()):
            section = keyword[1]
            settings[section] = keyword[2]
        elif line and section == "network data":
            lines.append(_Line(number, [_value(word, number) for word in line.split()]))
        elif (line or comment) and not lines:
            reading.remarks.append(line or comment)
    if "format" not in settings:
        raise ValueError("it lacks Touchstone's option line, such as # Hz S RI R 50")
    if not lines:
        raise ValueError("it has no network data")
    if "mixed-mode order" in settings:
        raise ValueError("it has mixed-mode parameters; save single-ended ones")
    if "noise data" in settings:
        reading.remarks.append("noise parameters")
    return settings, lines


def _options(line: str, number: int) -> dict[str, str]:
    options = dict(_DEFAULTS)
    for word in re.sub(r"\br(\s+[\d.,e+-]+)+", "", line[1:].lower()).split():
        if not (name := next((name for name, words in _OPTIONS.items() if word in words), None)):
            raise ValueError(f"line {number}: {quoted(word)} is not an option of Touchstone")
        options[name] = word
    return options


def _value(word: str, line: int) -> float:
    # Analysers that run Windows may write its decimal commas.
    if (value := as_number(word.replace(",", "."))) is None or value.imag:
        raise ValueError(f"line {line}: expected a real number, got {quoted(word)}")
    return value.real


def _parameters(settings: dict[str, str], lines: list[_Line]) -> list[str]:
    """The names, such as S21, in the file's order."""
    # A frequency is followed by pairs, so a line with an even count continues the one before.
    more = takewhile(lambda line: len(line.values) % 2 == 0, lines[1:])
    count = sum(len(line.values) for line in (lines[0], *more))
    stated = settings.get("number of ports", str(math.isqrt(count // 2)))
    if not stated.isdecimal() or not 0 < int(stated) < 10:
        raise ValueError(f"expected 1 to 9 ports, got {quoted(stated)}")
    places = list(product(range(1, int(stated) + 1), repeat=2))
    if (half := settings.get("matrix format", "full")) in ("lower", "upper"):
        places = [(i, j) for i, j in places if i == j or (i > j) == (half == "lower")]
    elif int(stated) == 2 and settings.get("two-port data order") != "12_21":
        places = [(j, i) for i, j in places]
    return [f"{settings['parameter'].upper()}{i}{j}" for i, j in places]


def _table(lines: list[_Line], width: int, reading: Reading) -> Real:
    """A row for each frequency, whose numbers may run over several lines."""
    rows: list[_Line] = []
    for index, line in enumerate(lines):
        if rows and len(rows[-1].values) < width:
            rows[-1].values.extend(line.values)
        elif rows and _is_noise(lines, index, after=rows[-1]):
            reading.remarks.append("noise parameters")
            break
        else:
            rows.append(_Line(line.number, list(line.values)))
    for row in rows:
        if len(row.values) != width:
            raise ValueError(f"line {row.number}: expected a frequency and {width - 1} numbers")
    return np.array([row.values for row in rows])


def _is_noise(lines: list[_Line], index: int, after: _Line) -> bool:
    """Whether version 1's noise parameters start here: shorter lines, from a lower frequency."""
    is_lower = lines[index].values[0] <= after.values[0]
    return is_lower and all(
        len(lines[i].values) == _NOISE_COLUMNS for i in range(index, len(lines))
    )
