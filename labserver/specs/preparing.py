"""The circuits that a job gives, in the chip's operations. It is loaded only when one is needed."""

import re
from collections.abc import Mapping, Sequence
from functools import lru_cache
from itertools import chain
from typing import Any, NamedTuple, assert_never

import numpy as np

from labserver.loading import load
from labserver.quantum.algebra import Complex
from labserver.quantum.circuits.exact import ideal_state, is_computable
from labserver.specs.circuit import (
    CPhaseGate,
    DriveGate,
    FixedGate,
    FluxGate,
    GateSpec,
    PairGate,
    ResetGate,
    RotationGate,
    WaitGate,
)
from labserver.specs.states import Preparation
from sequences.circuits import (
    Circuit,
    CPhase,
    FluxStep,
    Operation,
    RawDrive,
    Reset,
    Wait,
    held_by,
    renamed,
)
from sequences.gates import Instruction, NamedGate, lowered

_POSITION = re.compile(r"q?(0|[1-9][0-9]{0,3})")


class Part(NamedTuple):
    """One circuit of a mixed state."""

    weight: float
    operations: tuple[Operation, ...]
    declared: int | None = None
    """The qubits that OpenQASM declares. Its operations are on `place`s."""

    @property
    def names(self) -> set[str]:
        return set(chain(*(held_by(each, ()) for each in self.operations)))

    def renamed(self, names: Mapping[str, str]) -> "Part":
        every = {name: names.get(name, name) for name in self.names}
        return self._replace(operations=tuple(renamed(each, every) for each in self.operations))


def place(index: int) -> str:
    """The name of a layer's qubit, before the layer is on a machine."""
    return f"qubit {index}"


def parts(value: Mapping[str, Any]) -> list[Part]:
    """Of a state that has been validated. Raises ValueError."""
    listed = value.get("mixture") or [{"weight": 1, **value}]
    total = sum(each["weight"] for each in listed)
    return [
        _part(each)._replace(weight=each["weight"] / total) for each in listed if each["weight"]
    ]


def _part(value: Mapping[str, Any]) -> Part:
    if "qasm" in value:
        return _of_qasm(value["qasm"])
    gates = Preparation(gates=value["gates"]).gates or ()
    if any(isinstance(gate, CPhaseGate) for gate in gates):
        raise ValueError("cphase depends on the calibration, so a state takes cz in its place")
    return Part(1, tuple(lowered(chain(*map(instructions_of, gates)))))


@lru_cache(maxsize=4096)
def _of_qasm(program: str) -> Part:
    reading = load("labserver.quantum.circuits.reading")
    try:
        if "measure" in program and "measure" in reading.parse_qasm(program).circuit.count_ops():
            raise ValueError("a circuit that prepares a state measures nothing")
        read = reading.read_qasm(program)
    except reading.UnplayableError as error:
        raise ValueError(f"line {error.origin}: {error}") from error
    found = Part(1, read.lowered().operations, len(read.qubits))
    return found.renamed({name: place(index) for index, name in enumerate(read.qubits)})


def positions(names: set[str]) -> dict[str, int] | None:
    """The positions that gates mean by q0 and q1, or by 0 and 1. None if they use other names."""
    matches = {name: _POSITION.fullmatch(name) for name in names}
    found = {name: int(match[1]) for name, match in matches.items() if match}
    return found if len(found) == len(names) else None


def root(mixture: Sequence[Part], width: int) -> Complex:
    """An A such that the `place`s are meant to end in the state A A+. Raises ValueError."""
    circuits = [Circuit(each.operations, tuple(map(place, range(width)))) for each in mixture]
    if not all(map(is_computable, circuits)):
        raise ValueError(f"a circuit on {width} qubits with this many gates cannot be computed")
    kets = (
        each.weight**0.5 * ideal_state(c, {}) for each, c in zip(mixture, circuits, strict=True)
    )
    return np.hstack(list(kets))


def on_its_own(value: Mapping[str, Any], qubits: int = 1) -> tuple[list[Part], int]:
    """A state that belongs to no layer, and its width: at least `qubits`, if it has only gates."""
    mixture, widths = [], []
    for each in parts(value):
        if (found := positions(set() if each.declared else each.names)) is None:
            raise ValueError(f"expected the qubits q0, q1 and so on, got {min(each.names)}")
        mixture.append(each.renamed({name: place(index) for name, index in found.items()}))
        widths.append(each.declared or max(qubits, 1 + max(found.values(), default=0)))
    if len({each.declared for each in mixture} - {None}) > 1:
        raise ValueError("its circuits have different numbers of qubits")
    return mixture, max(widths)


def instructions_of(gate: GateSpec) -> Sequence[Instruction]:
    match gate:
        case RotationGate():
            return [NamedGate(gate.gate, (qubit,), (gate.angle,)) for qubit in gate.qubits]
        case FixedGate():
            return [NamedGate(gate.gate, (qubit,)) for qubit in gate.qubits]
        case PairGate():
            return [NamedGate(gate.gate, tuple(gate.qubits))]
        case CPhaseGate():
            return [CPhase((gate.qubits[0], gate.qubits[1]))]
        case ResetGate():
            return list(map(Reset, gate.qubits))
        case WaitGate():
            return [Wait(gate.duration_ns, tuple(gate.qubits or ()), bool(gate.concurrent))]
        case DriveGate():
            lasts_ns = gate.duration_ns or 0
            return [RawDrive(q, gate.amplitude_v, lasts_ns, gate.detuning_mhz) for q in gate.qubits]
        case FluxGate():
            return [FluxStep(gate.qubits[0], gate.height_v, gate.duration_ns)]
        case _:
            assert_never(gate)
