"""A lab's tomography counts, from the documents that hold them."""

import re
from collections.abc import Iterator
from contextlib import contextmanager
from dataclasses import dataclass, field
from itertools import repeat
from typing import Any, NamedTuple, TypeAlias

from labserver.quantum.measurement import outcome_labels, setting_label
from labserver.readers.numbers import checked_number, number
from labserver.readers.reading import Reading
from labserver.readers.rows import GROUPED
from labserver.readers.settings import (
    MAX_QUBITS,
    is_setting,
    outcome_base,
    parse_outcome,
    parse_setting,
)
from labserver.readers.text import quoted

Counts: TypeAlias = dict[str, dict[str, float]]
"""Counts by setting, then by outcome. An outcome that is missing never occurred."""

MAX_COUNT = 10**12
ROW_SUM = 0.01
"""How far from 1 a row of rounded probabilities may sum."""
_SYNONYMS = {
    "counts": ("probabilities", "probs", "quasi_dists"),
    "settings": ("bases",),
    "setting": ("basis",),
    "outcomes": ("labels", "bitstrings"),
}
_KEYS = ("counts", "settings", "outcomes", "bit_order", "setting_order", "shots")
_EXPECTED = 'expected counts by setting and outcome, such as {ZZ: {"00": 480, "11": 520}}'


class Record(NamedTuple):
    """One setting, as it was written."""

    setting: Any
    counts: Any
    """A mapping by outcome, or a list in the order of the outcomes."""
    shots: Any = None


@dataclass(frozen=True)
class Tally:
    counts: Counts
    """Whole numbers, unless they are probabilities whose shots are not known."""
    stated: dict[str, Any] = field(default_factory=dict)
    """What came with the counts: `bit_order`, `setting_order`, or a readout calibration."""

    def document(self) -> dict[str, Any]:
        """The plainest document from which `parse_counts` makes this tally again."""
        return {"counts": self.counts, **self.stated} if self.stated else self.counts


def has_shots(counts: Counts) -> bool:
    """False for probabilities whose shots are not known."""
    return all(isinstance(count, int) for row in counts.values() for count in row.values())


def parse_counts(value: Any, reading: Reading) -> Tally:
    """Read {setting: counts}, {settings, counts} side by side, or a record for each setting."""
    stated = _entries(value, reading) if isinstance(value, dict) else {"counts": value}
    match stated.pop("counts", None), stated.pop("settings", None):
        case [*rows], [*settings]:
            records = list(map(Record, settings, _one_each(rows, settings, "rows")))
        case dict(by_setting), None:
            records = [_record(setting, row, reading) for setting, row in by_setting.items()]
        case [*rows], None if all(isinstance(row, dict) for row in rows):
            records = [_record(None, row, reading) for row in rows]
            if any(map(_is_qiskit_record, rows)):
                stated = {"bit_order": "first_right", "setting_order": "first_left"} | stated
        case _:
            raise ValueError(_EXPECTED)
    if (shots := stated.pop("shots", None)) is not None:
        each = _one_each(shots, records, "shots") if type(shots) is list else repeat(shots)
        records = [r._replace(shots=r.shots or n) for r, n in zip(records, each, strict=False)]
    # A list is usually indexed by qubit, even where bits are written from the right.
    if any(str(record.setting).startswith(("(", "[")) for record in records):
        stated.setdefault("setting_order", "auto")
    return Tally(collect(records, reading, stated.pop("outcomes", None)), stated)


def _entries(document: dict[Any, Any], reading: Reading) -> dict[str, Any]:
    """The entries under their usual names, with settings at the top level gathered as counts."""
    document = _named(document)
    known = [*_KEYS, *(key for key in document if str(key).startswith("readout"))]
    if not document.keys() & {"counts", "settings"}:
        # A key in capitals is a setting, or a slip for one.
        labels = [k for k in document if (str(k).isupper() or is_setting(str(k))) and k != "id"]
        counts = {label: document.pop(label) for label in labels if not reading.skips(label)}
        document["counts"] = counts
    return reading.entries(document, known)


def _one_each(items: list[Any], settings: list[Any], what: str) -> list[Any]:
    if len(items) != len(settings):
        raise ValueError(f"there are {len(settings)} settings, but {len(items)} {what}")
    return items


def _named(mapping: dict[Any, Any]) -> dict[Any, Any]:
    """The mapping with each synonym renamed to its usual key, unless that key is present."""
    usual = {
        next((other for other in others if other in mapping), name): name
        for name, others in _SYNONYMS.items()
        if name not in mapping
    }
    return {usual.get(key, key): value for key, value in mapping.items()}


def _record(setting: Any, row: Any, reading: Reading) -> Record:
    if not isinstance(row, dict) or "counts" not in (row := _named(row)):
        return Record(setting, row)
    if setting is None and _is_qiskit_record(row):
        given = {key: item for key, item in row.pop("metadata").items() if item is not None}
        setting = _qiskit_setting(reading.entries(given, ["m_idx", "clbits"]))
    row = reading.entries(row, ["counts", "shots", *["setting"] * (setting is None)])
    return Record(row.get("setting", setting), row.get("counts"), row.get("shots"))


def _is_qiskit_record(row: dict[Any, Any]) -> bool:
    return isinstance(row.get("metadata"), dict) and "m_idx" in row["metadata"]


def _qiskit_setting(metadata: dict[str, Any]) -> list[str]:
    """qiskit-experiments numbers the bases Z, X and Y, and lists qubit 0 first."""
    match metadata:
        case {"m_idx": [*bases]} if all(type(basis) is int and 0 <= basis < 3 for basis in bases):
            if (clbits := metadata.get("clbits")) not in (None, list(range(len(bases)))):
                raise ValueError(f"expected the clbits 0, 1, ... in order, got {quoted(clbits)}")
            return ["ZXY"[basis] for basis in bases]
    raise ValueError(f"expected a setting, or m_idx of Pauli bases, got {quoted(metadata)}")


def collect(records: list[Record], reading: Reading, outcomes: Any = None) -> Counts:
    """Check the records, and turn probabilities into counts where their shots are known."""
    rows = _by_setting(records, reading, outcomes)
    values = [[number(value).real for value in row.values()] for row in rows.values()]
    are_whole = all(value.is_integer() for row in values for value in row)
    has_shots_given = bool(reading.option("shots") or records[0].shots)
    sums_to_one = all(abs(sum(row) - 1) <= ROW_SUM for row in values)
    are_probabilities = sums_to_one and (has_shots_given or not are_whole)
    all_shots, counts = sum(map(sum, values)), {}
    for (label, row), record in zip(rows.items(), records, strict=True):
        with _in_setting(label):
            shots = _shots(record.shots, reading.option("shots"))
            counts[label] = _scaled(row, shots) if are_probabilities else _whole(row)
            total = sum(counts[label].values())
            if not total:
                raise ValueError("it has no shots")
            # Counts that were worked out from probabilities may each be off by a half.
            if shots and shots != all_shots and abs(total - shots) > len(row) / 2:
                raise ValueError(f"its counts sum to {total}, but its shots are given as {shots}")
    return counts


def _by_setting(
    records: list[Record], reading: Reading, outcomes: Any
) -> dict[str, dict[str, Any]]:
    if not records or records[0].setting is None:
        raise ValueError(f"found no counts; {_EXPECTED}")
    first = parse_setting(records[0].setting)
    outcomes = outcomes or _remarked_outcomes(reading, len(first))
    if not isinstance(outcomes, list):
        raise ValueError(f"expected a list of outcomes, got {quoted(outcomes)}")
    keyed = [outcomes if type(r.counts) is list else r.counts for r in records]
    base = outcome_base(keyed, len(first))
    rows = {}
    for record in records:
        setting = parse_setting(record.setting)
        if (label := setting_label(setting)) in rows:
            raise ValueError(f"the setting {label} appears twice")
        if len(setting) != len(first):
            raise ValueError(
                f"the settings {setting_label(first)} and {label} differ in their number of qubits"
            )
        with _in_setting(label):
            rows[label] = _by_outcome(record.counts, len(first), outcomes, base)
    return rows


@contextmanager
def _in_setting(label: str) -> Iterator[None]:
    try:
        yield
    except ValueError as error:
        raise ValueError(f"setting {label}: {error}") from error


def _remarked_outcomes(reading: Reading, qubits: int) -> list[str]:
    """The outcomes in the order in which a remark lists them all; else in their natural order."""
    labels = outcome_labels(qubits)
    for remark in reading.remarks if qubits > 1 else ():
        if sorted(written := re.findall(rf"(?<![\d.])[01]{{{qubits}}}(?!\d)", remark)) == labels:
            return written
    return labels


def _by_outcome(row: Any, qubits: int, outcomes: list[Any], base: int) -> dict[str, Any]:
    if not isinstance(row, list | dict):
        raise ValueError(f"expected counts by outcome, got {quoted(row)}")
    if isinstance(row, list) and len(row) != len(outcomes):
        raise ValueError(f"expected {len(outcomes)} counts, got {len(row)}")
    counts = {}
    for written, count in row.items() if isinstance(row, dict) else zip(outcomes, row, strict=True):
        if (outcome := parse_outcome(str(written), qubits, base)) in counts:
            raise ValueError(f"the outcome {outcome} appears twice")
        counts[outcome] = checked_number(count)
    return counts


def _shots(*given: Any) -> int | None:
    if len(stated := {parse_count(shots) for shots in given if shots is not None}) > 1:
        raise ValueError(f"its shots are given as both {min(stated)} and {max(stated)}")
    return next(iter(stated), None)


def _scaled(row: dict[str, Any], shots: int | None) -> dict[str, float]:
    values = {outcome: number(value) for outcome, value in row.items()}
    if any(value.imag or value.real < 0 for value in values.values()):
        raise ValueError("a probability is negative; give the raw counts, and the job a readout")
    if shots is None:
        return {outcome: value.real for outcome, value in values.items()}
    scale = shots / sum(values.values()).real
    return {outcome: round(value.real * scale) for outcome, value in values.items()}


def _whole(row: dict[str, Any]) -> dict[str, float]:
    return {outcome: parse_count(value) for outcome, value in row.items()}


def parse_count(value: Any) -> int:
    if isinstance(value, str) and GROUPED.fullmatch(value):
        raise ValueError(f"the mark in the count {value} may be grouping thousands; remove it")
    count = number(value)
    if count.imag or not (0 <= count.real <= MAX_COUNT and count.real.is_integer()):
        raise ValueError(
            f"expected a whole number of shots from 0 to {MAX_COUNT:.0e}, or probabilities that "
            f"sum to 1 in every setting, got {quoted(value)}"
        )
    return int(count.real)


def readout_rows(by_state: dict[Any, Any]) -> list[list[Any]]:
    """{prepared state: its counts} -> a row for each state, in order."""
    qubits = min(max(1, (len(by_state) - 1).bit_length()), MAX_QUBITS)
    labels = outcome_labels(qubits)
    keyed = [labels if type(row) is list else row for row in by_state.values()]
    states_base, base = outcome_base([by_state], qubits), outcome_base(keyed, qubits)
    rows = _by_outcome(dict.fromkeys(by_state, 0), qubits, labels, states_base)
    if sorted(rows) != labels:
        raise ValueError(f"expected the counts of each of the {2**qubits} prepared states")
    ordered = sorted(zip(rows, by_state.values(), strict=True))
    counts = [_by_outcome(row, qubits, labels, base) for _, row in ordered]
    return [[row.get(outcome, 0) for outcome in labels] for row in counts]
