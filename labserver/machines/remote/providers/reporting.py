"""A Qiskit `Target` -> a machine's report."""

from collections.abc import Iterable, Iterator
from datetime import UTC, datetime
from itertools import combinations
from math import isfinite, lcm
from typing import Any

from qiskit.circuit import Gate, ParameterExpression
from qiskit.circuit.library import get_standard_gate_name_mapping
from qiskit.transpiler import InstructionProperties, Target

from labserver import limits
from labserver.lab.machines_file import MachineEntry
from labserver.machines.faults import quoted
from labserver.specs.machines import CouplingReport, MachineReport, QubitReport

_PULSES = ("sx", "rx", "r", "u", "u3", "ry", "x")
"""The first that a machine has stands for its drive pulses."""
_ENTANGLERS = ("cz", "ecr", "cx", "rzz", "rxx", "ryy", "rzx", "iswap", "cp")
"""Those that a CZ can be made of, the best first."""
_FAULTY = 0.4
"""A gate or a readout this bad carries next to nothing. IBM reports a dead gate's error as 1."""
_MOST_UNCOUPLED = 32
"""The qubits that are used of a simulator that has a gate between any two."""
_UNKNOWN = InstructionProperties()


def report_of(target: Target, entry: MachineEntry, **facts: Any) -> MachineReport:
    """The entry's own limits take the place of those among the `facts`. Raises ValueError."""
    size, standard = target.num_qubits or _MOST_UNCOUPLED, get_standard_gate_name_mapping()
    free = [name for name in target if name in standard and _takes_any_angle(target, name)]
    if any(None in target[name] for name in _ENTANGLERS if name in free):
        size = min(size, _MOST_UNCOUPLED)
    if size > limits.MACHINE_QUBITS:
        raise ValueError(f"it has {size:,} qubits, and may have {limits.MACHINE_QUBITS:,}")
    gates = [n for n in free if isinstance(standard[n], Gate) and standard[n].num_qubits == 1]
    if (pulse := next((name for name in _PULSES if name in gates), None)) is None:
        raise ValueError(f"it has none of the one-qubit gates {', '.join(_PULSES)}")
    own = entry.model_dump(
        include={"max_circuits", "max_shots", "repetition_us"}, exclude_none=True
    )
    facts |= own | {"model": quoted(facts["model"])}
    facts["simulated"] = facts.get("simulated") or entry.simulated
    return MachineReport(
        read_at=datetime.now(UTC),
        qubits=[_qubit(target, index, pulse) for index in range(size)],
        couplings=_couplings(target, size, (name for name in _ENTANGLERS if name in free)),
        gates=sorted(gates),
        can_wait="delay" in target,
        dt_ns=_scaled(target.dt, 1e9),
        wait_step_dt=lcm(target.pulse_alignment or 1, target.acquire_alignment or 1),
        **facts,
    )


def _takes_any_angle(target: Target, name: str) -> bool:
    parameters = getattr(target.operation_from_name(name), "params", ())
    is_free = all(isinstance(each, ParameterExpression) for each in parameters)
    return is_free and not target.gate_has_angle_bounds(name)


def _qubit(target: Target, index: int, pulse: str) -> QubitReport:
    drive, readout, reset = (_on(target, name, (index,)) for name in (pulse, "measure", "reset"))
    known = (target.qubit_properties or [])[index : index + 1]
    t1_s, t2_s = (getattr(known[0], name, None) if known else None for name in ("t1", "t2"))
    return QubitReport(
        is_faulty=_is_faulty(drive) or _is_faulty(readout),
        t1_us=_scaled(t1_s, 1e6),
        t2_us=_scaled(t2_s, 1e6),
        pulse_error=_scaled((drive or _UNKNOWN).error),
        pulse_ns=_scaled((drive or _UNKNOWN).duration, 1e9),
        readout_error=_scaled((readout or _UNKNOWN).error),
        readout_ns=_scaled((readout or _UNKNOWN).duration, 1e9),
        can_reset=reset is not None,
        reset_ns=_scaled((reset or _UNKNOWN).duration, 1e9),
    )


def _couplings(target: Target, size: int, gates: Iterable[str]) -> list[CouplingReport]:
    best: dict[tuple[int, ...], CouplingReport] = {}
    for each in (coupling for gate in gates for coupling in _with_gate(target, size, gate)):
        pair = tuple(sorted(each.qubits))
        best[pair] = min(
            best.get(pair, each), each, key=lambda c: (c.error or 0, c.duration_ns or 0)
        )
    return [best[pair] for pair in sorted(best)]


def _with_gate(target: Target, size: int, gate: str) -> Iterator[CouplingReport]:
    for pair in combinations(range(size), 2) if None in target[gate] else target[gate]:
        if max(pair) < size and (known := _on(target, gate, pair)) is not None:
            yield CouplingReport(
                qubits=pair,
                gate=gate,
                is_faulty=_is_faulty(known),
                error=_scaled(known.error),
                duration_ns=_scaled(known.duration, 1e9),
            )


def _on(target: Target, name: str, qubits: tuple[int, ...]) -> InstructionProperties | None:
    """None where the instruction is not offered, as on a qubit that its provider has taken out."""
    offered = target[name] if name in target else {}  # noqa: SIM401
    for key in qubits, None:
        if key in offered:
            return offered[key] or _UNKNOWN
    return None


def _is_faulty(known: InstructionProperties | None) -> bool:
    return known is None or (known.error or 0) >= _FAULTY


def _scaled(value: float | None, factor: float = 1) -> float | None:
    return float(f"{value * factor:.12g}") if value is not None and isfinite(value) else None
