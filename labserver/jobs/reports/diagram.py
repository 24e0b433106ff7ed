"""A circuit as a diagram: a wire for each qubit, and its operations in columns."""

from collections.abc import Iterator, Sequence
from fractions import Fraction
from math import isclose, pi
from typing import NamedTuple, assert_never

from labserver.specs.views import Diagram, Shape, Symbol
from sequences.circuits import (
    CZ,
    Barrier,
    Circuit,
    CPhase,
    FluxStep,
    Operation,
    RawDrive,
    Reset,
    Rotation,
    VirtualZ,
    Visit,
    Wait,
)
from sequences.gates import X_AXIS, Y_AXIS

MOST_SYMBOLS = 1000
_FINEST_FRACTION = 16


class _Look(NamedTuple):
    shape: Shape
    qubits: Sequence[str]
    label: str = ""
    settings: Sequence[str] = ()


def diagram(circuit: Circuit, order: Sequence[str]) -> Diagram:
    """Wires follow `order`. Each symbol takes the first column that is free on all it crosses."""
    used = circuit.qubits
    wires = [qubit for qubit in dict.fromkeys([*order, *used]) if qubit in used]
    looks = [look for operation in circuit.operations for look in _looks(operation, wires)]
    free, symbols = [0] * len(wires), []
    for shape, qubits, label, settings in looks[:MOST_SYMBOLS]:
        places = [wires.index(qubit) for qubit in qubits]
        crossed = range(min(places), max(places) + 1)
        column = max(free[place] for place in crossed)
        for place in crossed:
            free[place] = column + 1
        symbols.append(
            Symbol(shape=shape, column=column, qubits=[*qubits], label=label, settings=[*settings])
        )
    return Diagram(
        wires=wires,
        symbols=symbols,
        measured=list(circuit.measure),
        left_out=len(looks) - len(symbols),
    )


def has_symbol(operation: Operation, wires: Sequence[str]) -> bool:
    return any(_looks(operation, wires))


def angle_text(angle_rad: float) -> str:
    """A simple fraction of pi as that, such as 3π/4; any other angle to three decimals."""
    turns = Fraction(angle_rad / pi).limit_denominator(_FINEST_FRACTION)
    if not isclose(turns * pi, angle_rad, rel_tol=0, abs_tol=1e-9):
        return f"{angle_rad:.3f}"
    if turns == 0:
        return "0"
    above = {1: "π", -1: "-π"}.get(turns.numerator, f"{turns.numerator}π")
    return above if turns.denominator == 1 else f"{above}/{turns.denominator}"


def _looks(operation: Operation, wires: Sequence[str]) -> Iterator[_Look]:  # noqa: C901
    match operation:
        case Rotation(qubit, angle_rad, axis_rad) if axis_rad in (X_AXIS, Y_AXIS):
            name = "Rx" if axis_rad == X_AXIS else "Ry"
            yield _Look("pulse", [qubit], name, [angle_text(angle_rad)])
        case Rotation(qubit, angle_rad, axis_rad):
            axis = f"axis {angle_text(axis_rad)}"
            yield _Look("pulse", [qubit], "R", [angle_text(angle_rad), axis])
        case VirtualZ(qubit, angle_rad):
            yield _Look("virtual", [qubit], "Rz", [angle_text(angle_rad)])
        case CPhase(pair):
            yield _Look("pair", pair, "CP")
        case CZ(pair):
            yield _Look("pair", pair, "CZ")
        case Reset(qubit):
            yield _Look("reset", [qubit], "Reset")
        case RawDrive(qubit, amplitude_v, duration_ns, detuning_mhz):
            settings = [f"{amplitude_v:g} V", f"{duration_ns:g} ns"]
            settings += [f"{detuning_mhz:+g} MHz"] * bool(detuning_mhz)
            yield _Look("pulse", [qubit], "Drive", settings)
        case FluxStep(qubit, height_v, duration_ns):
            yield _Look("pulse", [qubit], "Flux", [f"{height_v:g} V", f"{duration_ns:g} ns"])
        case Wait(duration_ns, qubits):
            waiting = [wire for wire in wires if wire in qubits or not qubits]
            if waiting and duration_ns:
                yield _Look("wait", waiting, "Wait", [f"{duration_ns:.10g} ns"])
            elif waiting:
                yield _Look("barrier", waiting)
        case Barrier():
            yield _Look("barrier", wires)
        case Visit():
            return
        case _:
            assert_never(operation)
