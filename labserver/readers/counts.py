"""A lab's tomography settings, outcomes and counts, in the spellings that labs use."""

import re
from collections.abc import Iterable
from typing import Any, TypeAlias

from labserver.quantum.measurement import Setting, outcome_labels, setting_label
from labserver.readers.numbers import number
from labserver.readers.tables import GROUPED
from labserver.readers.text import plain, quoted

Counts: TypeAlias = dict[str, dict[str, int]]
"""By setting, then by outcome. An outcome that is missing never occurred."""

MAX_QUBITS = 4
MAX_COUNT = 10**12
_PULSE = re.compile(r"R?(?P<before>[-M]?)(?P<axis>[XY])(?P<after>[-M]?)(?P<angle>90|/2|180)")
OUTCOME = re.compile(r"[|'\"]?([01 ]+)[>⟩'\"]?")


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


def parse_counts(value: Any) -> Counts:
    """{setting: counts}, or {settings: [...], counts: [...]} with optional `outcomes`.

    A setting's counts are {outcome: count}, or a list in the order of the outcomes.
    """
    match value:
        case {"settings": [*settings], "counts": [*rows]}:
            if len(settings) != len(rows):
                raise ValueError(f"there are {len(settings)} settings, but {len(rows)} rows")
            return _collect(zip(settings, rows, strict=True), value.get("outcomes"))
        case {"counts": dict(inner)}:
            return _collect(inner.items())
        case dict():
            return _collect(value.items())
        case [*records] if all(
            isinstance(r, dict) and {"setting", "counts"} <= r.keys() for r in records
        ):
            return _collect((record["setting"], record["counts"]) for record in records)
    raise ValueError('expected counts by setting and outcome, such as {ZZ: {"00": 480, "11": 520}}')


def _collect(rows: Iterable[tuple[Any, Any]], outcomes: Any = None) -> Counts:
    counts: Counts = {}
    for written, row in rows:
        setting = parse_setting(written)
        label, first = setting_label(setting), next(iter(counts), None)
        if label in counts:
            raise ValueError(f"the setting {label} appears twice")
        if first and len(parse_setting(first)) != len(setting):
            raise ValueError(f"the settings {first} and {label} differ in their number of qubits")
        try:
            counts[label] = _by_outcome(row, len(setting), outcomes)
        except ValueError as error:
            raise ValueError(f"setting {label}: {error}") from error
    if not counts:
        raise ValueError("found no counts")
    return counts


def _by_outcome(row: Any, qubits: int, outcomes: Any) -> dict[str, int]:
    if isinstance(row, list):
        outcomes = outcomes if isinstance(outcomes, list) else outcome_labels(qubits)
        if len(row) != len(outcomes):
            raise ValueError(f"expected {len(outcomes)} counts, got {len(row)}")
    elif not isinstance(row, dict):
        raise ValueError(f"expected counts by outcome, got {quoted(row)}")
    counts = {}
    for written, count in row.items() if isinstance(row, dict) else zip(outcomes, row, strict=True):
        if (outcome := parse_outcome(str(written), qubits)) in counts:
            raise ValueError(f"the outcome {outcome} appears twice")
        counts[outcome] = parse_count(count)
    if not any(counts.values()):
        raise ValueError("it has no shots")
    return counts


def parse_outcome(text: str, qubits: int, *, restore_zeros: bool = False) -> str:
    """A spreadsheet turns 01 into 1, so its cells get their zeros back."""
    bits = ""
    if re.fullmatch("0x[0-9a-fA-F]{1,4}", text):
        bits = f"{int(text, 16):0{qubits}b}"
    elif ket := OUTCOME.fullmatch(text):
        bits = ket[1].replace(" ", "").zfill(qubits * restore_zeros)
    if len(bits) != qubits:
        example = "1".zfill(qubits)
        raise ValueError(
            f"expected an outcome of {qubits} bits such as {example}, got {quoted(text)}"
        )
    return bits


def parse_count(value: Any) -> int:
    if isinstance(value, str) and GROUPED.fullmatch(value):
        raise ValueError(f"the mark in the count {value} may be grouping thousands; remove it")
    count = number(value)
    if count.imag or not (0 <= count.real <= MAX_COUNT and count.real.is_integer()):
        raise ValueError(
            f"expected a whole number of shots from 0 to {MAX_COUNT:.0e}, got {quoted(value)}"
        )
    return int(count.real)
