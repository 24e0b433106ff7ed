"""A user's perceptron, from OpenQASM 3.

The program is lowered as any other, at several values of its inputs. Differences between those
give each rotation's angle as a linear function of the inputs, and one more lowering checks that.
"""

from collections.abc import Iterator
from functools import lru_cache
from typing import Literal, NamedTuple

import numpy as np

from labserver import limits
from labserver.qnn.perceptrons import circuit as perceptron
from labserver.quantum.algebra import Real
from labserver.quantum.circuits.from_qiskit import Program, UnplayableError, from_qiskit
from labserver.quantum.circuits.logical import LogicalCircuit
from labserver.quantum.circuits.reading import parse_qasm
from sequences.circuits import CZ, Rotation, VirtualZ, Wait
from sequences.gates import X_AXIS, Y_AXIS, lowered

_ROUNDING = 1e-9
_AXES: dict[float, Literal["x", "y"]] = {X_AXIS: "x", Y_AXIS: "y"}


class _Reading(NamedTuple):
    gates: list[perceptron.Gate]
    """Without weights: each rotation's angle is its offset."""
    lines: list[int]

    @property
    def angles(self) -> Real:
        return np.array([getattr(gate, "offset_rad", 0.0) for gate in self.gates])

    @property
    def shape(self) -> list[object]:
        return [gate[:2] if isinstance(gate, perceptron.Rotation) else gate for gate in self.gates]


@lru_cache(maxsize=16)
def read(text: str) -> perceptron.Perceptron:
    """Raises ValueError, with the line at fault if there is one."""
    try:
        return _perceptron(_checked(parse_qasm(text)))
    except UnplayableError as error:
        raise ValueError(f"line {error.origin}: {error}") from error


def _checked(program: Program) -> Program:
    if (qubits := program.circuit.num_qubits) != 2:
        raise ValueError(f"expected 2 qubits, a source and a target, got {qubits}")
    if not 0 < (count := len(program.inputs)) <= limits.PERCEPTRON_ANGLES:
        expected = f"from 1 to {limits.PERCEPTRON_ANGLES} angles, each as `input float a;`"
        raise ValueError(f"expected OpenQASM 3 that declares {expected}, got {count}")
    for instruction, line in zip(program.circuit.data, program.lines, strict=True):
        if instruction.name in ("measure", "reset"):
            raise UnplayableError(
                f"a perceptron is made of gates, and cannot {instruction.name}", line
            )
    return program


def _perceptron(program: Program) -> perceptron.Perceptron:
    names = [each.name for each in program.inputs]
    rng = np.random.default_rng(0)
    start, far = rng.uniform(0.1, 1, len(names)), rng.uniform(-20, 20, len(names))
    points = start, far, *(start + np.eye(len(names)))
    first, check, *stepped = readings = [_lowered(program, point) for point in points]
    if any(reading.shape != first.shape for reading in readings):
        raise ValueError("its gates depend on its inputs; only their angles may")
    weights = np.transpose([reading.angles - first.angles for reading in stepped]).round(12)
    offsets = (first.angles - weights @ start).round(12)
    for line, miss in zip(first.lines, weights @ far + offsets - check.angles, strict=True):
        if abs(miss) > _ROUNDING:
            raise UnplayableError("this gate's rotations are not linear in the inputs", line)
    for name, column in zip(names, weights.T, strict=True):
        if not column.any():
            raise ValueError(f"the input {name} changes no gate")
    return perceptron.Perceptron(tuple(map(_weighted, first.gates, weights, offsets.tolist())))


def _lowered(program: Program, values: Real) -> _Reading:
    bindings = dict(zip(program.inputs, values.tolist(), strict=True))
    bound = program.circuit.assign_parameters(bindings, strict=False)
    found = list(_gates(from_qiskit(bound, program.lines)))
    return _Reading([gate for gate, _ in found], [line for _, line in found])


def _gates(circuit: LogicalCircuit) -> Iterator[tuple[perceptron.Gate, int]]:
    for instruction, line in zip(circuit.instructions, circuit.origins, strict=False):
        for operation in lowered([instruction]):
            match operation:
                case Rotation(qubit, angle_rad, axis_rad):
                    side, axis = circuit.qubits.index(qubit), _AXES[axis_rad]
                    yield perceptron.Rotation(side, axis, (), angle_rad), line
                case VirtualZ(qubit, angle_rad):
                    yield perceptron.Rotation(circuit.qubits.index(qubit), "z", (), angle_rad), line
                case CZ():
                    yield perceptron.Entangler.CZ, line
                case Wait(duration_ns=0):
                    pass
                case _:
                    raise UnplayableError("a perceptron is made of gates, without delays", line)


def _weighted(gate: perceptron.Gate, weights: Real, offset_rad: float) -> perceptron.Gate:
    if isinstance(gate, perceptron.Entangler):
        return gate
    used = tuple((index, weight) for index, weight in enumerate(weights.tolist()) if weight)
    return gate._replace(weights=used, offset_rad=offset_rad)
