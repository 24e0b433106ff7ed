"""A network analyser's Touchstone file, of version 1 or 2 -> its frequencies and parameters."""

import io
import math
import re
from itertools import product, takewhile
from typing import Any

import numpy as np

from labserver.readers.reading import Reading
from labserver.readers.text import decode, plain, quoted
from labserver.readers.variables import RECORD, Variable

_SUFFIX = re.compile(r"\.(s\d+p|ts)")
_OPTION_LINE = re.compile(r"^ *#\s*[kmg]?hz\s+[syzgh]\s+(ri|ma|db)\b", re.I | re.M)
_UNITS = {"ghz": "GHz", "mhz": "MHz", "khz": "kHz", "hz": "Hz"}
_OPTIONS = tuple(_UNITS), ("s", "y", "z", "g", "h"), ("ma", "db", "ri")
"""The choices of unit, parameter and format, each with its default first."""
_NOISE_COLUMNS = 5


def touchstone_variables(data: bytes, suffix: str, reading: Reading) -> list[Variable] | None:
    """The file's columns in order, then each parameter as complex. None for any other file."""
    if not (_SUFFIX.fullmatch(suffix) or _OPTION_LINE.search(decode(data[:4096], strict=False))):
        return None
    whole = plain(decode(data, strict=False))
    header = takewhile(lambda line: not line.lstrip()[:1].isdigit(), whole.splitlines())
    reading.remarks.extend(filter(None, (line.partition("!")[2].strip() for line in header)))
    text = re.sub("!.*", "", "\n".join(whole.lower().splitlines()))
    if "[mixed-mode order]" in text:
        raise ValueError("it has mixed-mode parameters; save single-ended ones")
    unit, parameter, form = _options(text)
    ports = _ports(text)
    names = [f"{parameter.upper()}{i}{j}" for i, j in _places(text, ports)]
    # scikit-rf needs every option, in order. Told Hz and S, it converts neither from the file's.
    # Analysers that run Windows may write decimal commas.
    file = _parsed(f"# hz s {form} r 50\n{text.replace(',', '.')}", ports, len(names))
    reading.found.append(f"Touchstone, in {_UNITS[unit]} and {form.upper()}")
    if file.noise is not None:
        reading.remarks.append("noise parameters")
    joined = [Variable(*each, axes=RECORD) for each in zip(names, file.s_flat.T, strict=True)]
    frequency = Variable("frequency", file.f, label="Frequency", unit=_UNITS[unit], axes=RECORD)
    return [frequency, *(column for each in joined for column in _pair(each, form)), *joined]


def _parsed(text: str, ports: int, parameters: int) -> Any:
    # Only this class is safe for users' files: skrf.Network(file) may unpickle them.
    from skrf.io.touchstone import Touchstone

    stream = io.StringIO(text)
    stream.name = f"file.s{ports}p"
    ragged = f"expected a frequency and {2 * parameters} numbers at every point"
    try:
        with np.errstate(all="ignore"):
            file: Any = Touchstone(stream)
    except (ValueError, IndexError, TypeError) as error:
        word = str(error).partition("to float: ")[2].strip("'")
        fault = (
            f"expected a number, got {quoted(word)}" if word else f"{ragged}, and whole keywords"
        )
        raise ValueError(fault) from error
    if not len(file.f):
        raise ValueError("it has no network data")
    if file.s_flat.shape[1] != parameters:
        raise ValueError(ragged)
    if file.noise is not None and file.noise.shape[1] != _NOISE_COLUMNS:
        raise ValueError("its frequencies fall, and what follows is not noise parameters")
    if not (finite := np.isfinite(file.f) & np.isfinite(file.s_flat).all(axis=1)).all():
        raise ValueError(f"point {finite.argmin() + 1}: expected finite numbers")
    if file.frequency_nb not in (None, len(file.f)):
        raise ValueError(f"it has {len(file.f):,} frequencies, but says {file.frequency_nb:,}")
    return file


def _options(text: str) -> list[str]:
    """The unit, the parameter and the format. A file may give any of them, in any order."""
    if not (line := re.search(r"^[ \t]*#(.*)", text, re.M)):
        raise ValueError("it lacks Touchstone's option line, such as # Hz S RI R 50")
    words = re.sub(r"\br(\s+[\d.,e+-]+)+", "", line[1]).split()
    if unknown := set(words).difference(*_OPTIONS):
        raise ValueError(f"{quoted(min(unknown))} is not an option of Touchstone")
    return [next((word for word in words if word in each), each[0]) for each in _OPTIONS]


def _ports(text: str) -> int:
    """From the contents, since a file may have been renamed."""
    lines = (line.split() for line in text.splitlines())
    counts = (len(words) for words in lines if words and words[0][0] not in "#[")
    # A frequency is followed by pairs, so a line with an even count continues the one before.
    first = next(counts, 3) + sum(takewhile(lambda count: count % 2 == 0, counts))
    stated = re.findall(r"\[number of ports\][ \t]*(\S*)", text)
    ports = stated[-1] if stated else str(math.isqrt(first // 2))
    if not re.fullmatch("[1-9]", ports):
        raise ValueError(f"expected 1 to 9 ports, got {quoted(ports)}")
    return int(ports)


def _places(text: str, ports: int) -> list[tuple[int, ...]]:
    """The two ports of each parameter, in the file's order."""
    places = list(product(range(1, ports + 1), repeat=2))
    if half := re.search(r"\[matrix format\]\s*(lower|upper)", text):
        return [(i, j) for i, j in places if i == j or (i > j) == (half[1] == "lower")]
    return [place[::-1] for place in places] if ports == 2 and "12_21" not in text else places


def _pair(parameter: Variable, form: str) -> list[Variable]:
    """A parameter's two columns, in the file's format."""
    values = parameter.values
    phase = "phase", np.angle(values, deg=True), "deg"
    with np.errstate(divide="ignore"):
        parts = {
            "ri": (("re", values.real, ""), ("im", values.imag, "")),
            "ma": (("mag", np.abs(values), ""), phase),
            "db": (("mag", 20 * np.log10(np.abs(values)), "dB"), phase),
        }[form]
    return [Variable(f"{parameter.name}_{p}", v, unit=unit, axes=RECORD) for p, v, unit in parts]
