"""What every file of a lab is checked for: its numbers' ranges, and the names that it uses.

The models in `sequences` stay lenient, since they must load all that a database holds, and every
value that a routine tries. Only files are held to these checks.
"""

from collections.abc import Collection, Iterable, Iterator
from itertools import combinations, islice
from typing import Any, NamedTuple, TypeVar

from pydantic import BaseModel, TypeAdapter

from labserver.errors import InputError, Problem, field_path
from labserver.specs.validation import validate

_Model = TypeVar("_Model", bound=BaseModel)
_Keys = tuple[str | int, ...]
_MOST_PROBLEMS = 10


class _Range(NamedTuple):
    low: float
    high: float
    unit: str
    least: float = 0
    """The smallest size other than zero. A time in seconds would pass for none at all."""


_RANGES = {
    field: allowed
    for fields, allowed in {
        "max_ghz frequency_ghz working_points parking_ghz parked_ghz to_ghz aside_ghz "
        "bare_resonator_ghz readout_lo_ghz": _Range(1, 20, "GHz"),
        "pump_ghz": _Range(1, 40, "GHz"),
        "anharmonicity_mhz": _Range(20, 1000, "MHz"),
        "couplings_mhz coupling_mhz width_mhz": _Range(0.05, 200, "MHz"),
        "resonator_coupling_mhz": _Range(1, 1000, "MHz"),
        "zz_mhz": _Range(-50, 50, "MHz"),
        "residues": _Range(0, 0.5, "of the population"),
        "t1_us": _Range(0.05, 2000, "us"),
        "t2_us": _Range(0.01, 4000, "us"),
        "repetition_us rest_after_reset_us": _Range(1, 50_000, "us"),
        "pulse_ns": _Range(2, 2000, "ns"),
        "readout_ns": _Range(10, 100_000, "ns"),
        "time_ns": _Range(0.1, 5000, "ns"),
        "duration_ns drive_delay_ns lead_in_ns": _Range(0, 20_000, "ns", least=0.1),
        "edge_ns change_edge_ns switch_margin_ns flux_margin_ns switch_delay_ns "
        "trigger_delay_ns": _Range(0, 1000, "ns", least=0.1),
        "readout_delay_ns": _Range(-1000, 10_000, "ns", least=0.1),
        "drag_ns": _Range(-5, 5, "ns", least=1e-6),
        "drive_v readout_v flux_v height_v aside_v pi_amplitude_v amplitude_v punch_out_v "
        "open_v threshold_v": _Range(-5, 5, "V"),
        "full_scale_vpp": _Range(0.01, 10, "V"),
        "bias_v limit_v": _Range(-32, 32, "V"),
        "step_v": _Range(1e-6, 1, "V"),
        "sweet_spot_v": _Range(-100, 100, "V"),
        "period_v flux_period_v": _Range(0.01, 200, "V"),
        "pump_dbm max_pump_dbm lo_dbm": _Range(-140, 35, "dBm"),
        "conditional_phase_rad phases_rad arrival_phases_rad": _Range(-13, 13, "rad"),
    }.items()
    for field in fields.split()
}
"""By field. They hold any transmon and its rack, and leave out a value in the wrong unit."""


def read_as(model: type[_Model], document: Any) -> _Model:
    """Validate a file's document. Pydantic alone would read `true` as 1."""
    value = validate(TypeAdapter(model), document)
    read = dict(_leaves(value.model_dump()))
    refuse(
        Problem(field_path(keys), f"expected a number, got {str(given).lower()}")
        for keys, given in _leaves(document)
        if isinstance(given, bool) and type(read.get(keys, given)) is not bool
    )
    return value


def refuse(problems: Iterable[Problem]) -> None:
    """Raise InputError, if there is any problem."""
    if found := list(islice(problems, _MOST_PROBLEMS)):
        raise InputError.of(found)


def out_of_range(value: BaseModel) -> Iterator[Problem]:
    """Each number is held to the range of the innermost field around it that has one."""
    for keys, number in _leaves(value.model_dump()):
        ranges = [_RANGES[key] for key in map(str, keys) if key in _RANGES]
        if not (ranges and isinstance(number, int | float)):
            continue
        (low, high, unit, least), where = ranges[-1], field_path(keys)
        if not low <= number <= high:
            yield Problem(where, f"expected {low:g} to {high:g} {unit}, got {number:g}")
        elif 0 < abs(number) < least:
            yield Problem(where, f"expected 0, or at least {least:g} {unit}, got {number:g}")


def unknown(where: str, names: Iterable[str], known: Collection[str]) -> Iterator[Problem]:
    """The keys of the mapping at `where` that are not known."""
    for name in names:
        if name not in known:
            yield Problem(f"{where}.{name}", f"expected one of {', '.join(known)}")


def bad_pairs(where: str, keys: Iterable[str], qubits: Collection[str]) -> Iterator[Problem]:
    """The keys that are not like Q1-Q3, or that name a pair again."""
    seen: dict[frozenset[str], str] = {}
    for key in keys:
        pair = frozenset(key.split("-"))
        if key.count("-") != 1 or len(pair.intersection(qubits)) != 2:
            expected = f"expected two of {', '.join(qubits)}, joined by a dash"
            yield Problem(f"{where}.{key}", expected)
        elif pair in seen:
            yield Problem(f"{where}.{key}", f"this pair is already given as {seen[pair]}")
        seen.setdefault(pair, key)


def alike(where: str, names: Iterable[str]) -> Iterator[Problem]:
    for first, second in combinations(names, 2):
        if first.lower() == second.lower():
            yield Problem(f"{where}.{second}", f"differs from {first} only in case")


def _leaves(node: Any, keys: _Keys = ()) -> Iterator[tuple[_Keys, Any]]:
    if not isinstance(node, dict | list | tuple):
        yield keys, node
        return
    for key, child in node.items() if isinstance(node, dict) else enumerate(node):
        yield from _leaves(child, (*keys, key))
