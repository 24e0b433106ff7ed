"""Tomography settings and outcomes, in the spellings that labs use."""

import re
from collections.abc import Iterable
from contextlib import suppress
from functools import lru_cache
from typing import Any

from labserver.quantum.measurement import Setting
from labserver.readers.numbers import as_number
from labserver.readers.text import plain, quoted

MAX_QUBITS = 4
_PULSE = re.compile(r"R?(?P<before>[-M]?)(?P<axis>[XY])(?P<after>[-M]?)(?P<angle>90|/2|180)")
_OUTCOME = re.compile(
    r"""(?:0b|[pnc]|counts?|prob)?[ _]?[|'"(\[]*+(\d[\d ,]*?)[ ,]*+[>⟩'")\]]*+(?:[ _]?counts?)?""",
    re.IGNORECASE | re.ASCII,
)


def parse_setting(label: Any) -> Setting:
    """ "XZ", "X90,I", "-Y/2 I" or ["mY90", "I"] -> a name for each qubit."""
    text = " ".join(map(str, label)) if isinstance(label, list) else str(label)
    words = re.findall(r"[^\s,;()\[\]'\"]+", plain(text).upper())
    names = tuple(name for word in words for name in _names(word))
    if not 1 <= len(names) <= MAX_QUBITS:
        raise ValueError(f"expected a setting of 1 to {MAX_QUBITS} qubits, got {quoted(label)}")
    return names


def _names(word: str) -> list[str]:
    if re.fullmatch("[IXYZ]+", word):
        return list(word)
    if word == "ID":
        return ["I"]
    if not (pulse := _PULSE.fullmatch(word)) or (pulse["before"] and pulse["after"]):
        raise ValueError(
            f"unknown setting {quoted(word)}; expected Pauli letters such as XZ, or pulses out of "
            "I, X90, mX90, Y90, mY90, X180 and Y180, such as X90,I"
        )
    if pulse["angle"] == "180":
        return [f"{pulse['axis']}180"]
    return [f"{'m' * bool(pulse['before'] or pulse['after'])}{pulse['axis']}90"]


@lru_cache(maxsize=1024)
def is_setting(text: str) -> bool:
    with suppress(ValueError):
        return bool(parse_setting(text))
    return False


@lru_cache(maxsize=1024)
def outcome_digits(text: str) -> str | None:
    """The digits in 01, |01>, n_01, (0, 1) or a spreadsheet's 1.1E+01; None for other text."""
    if found := _OUTCOME.fullmatch(text):
        return re.sub("[ ,]", "", found[1])
    value = as_number(text)
    is_whole = value is not None and not value.imag and value.real.is_integer() and value.real >= 0
    return f"{value.real:.0f}" if value is not None and is_whole else None


def outcome_base(rows: Iterable[Any], qubits: int) -> int:
    """The base, 2 or 10, in which all rows' outcomes are written. Leading zeros may be missing."""
    outcomes = {str(outcome) for row in rows if isinstance(row, list | dict) for outcome in row}
    digits = set(filter(None, map(outcome_digits, outcomes)))
    if qubits > 1 and digits and digits <= {"0", "1"}:
        raise ValueError(f"the settings are of {qubits} qubits, but the outcomes are of one bit")
    if not all(text == "0" or (text[0] != "0" and int(text[:9]) < 2**qubits) for text in digits):
        return 2
    if digits & {"10", "11"} and digits <= {"0", "1", "10", "11"}:
        raise ValueError(f"the outcome 10 or 11 may be binary or decimal; write all {qubits} bits")
    return 10


def parse_outcome(text: str, qubits: int, base: int) -> str:
    digits, bits = outcome_digits(text), ""
    if re.fullmatch("0x[0-9a-fA-F]{1,4}", text):
        bits = f"{int(text, 16):0{qubits}b}"
    elif digits and base == 10:
        bits = f"{int(digits):0{qubits}b}"
    elif digits:
        bits = digits if re.match(r"0\d", digits) else digits.zfill(qubits)
    if len(bits) != qubits or bits.strip("01"):
        leakage = "; levels above 1 cannot be fitted" * bool(bits.strip("01"))
        raise ValueError(
            f"expected an outcome of {qubits} bits such as {'1'.zfill(qubits)}, "
            f"got {quoted(text)}{leakage}"
        )
    return bits
