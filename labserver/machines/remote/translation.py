"""Our circuits in a machine's own gates.

Each kind of operation is transpiled once, with symbols for its angles. So the gates that are played
never depend on the angles, and nothing is merged or cancelled.
"""

from collections.abc import Hashable
from functools import cache
from itertools import count
from math import pi, remainder, tau
from typing import assert_never

from qiskit import transpile
from qiskit.circuit import Parameter, ParameterVector, QuantumCircuit
from qiskit.transpiler import TranspilerError

from labserver.specs.machines import MachineReport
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
from sequences.errors import SequenceError

_ANGLE, _AXIS = Parameter("angle"), Parameter("axis")


def shape(circuit: Circuit) -> tuple[object, ...]:
    """Equal for circuits that differ only in their angles."""
    steps = (
        (type(each), each.qubit) if isinstance(each, Rotation | VirtualZ) else each
        for each in circuit.operations
    )
    return *steps, circuit.measure


def played_wait_ns(duration_ns: float, report: MachineReport) -> float:
    """The nearest time that the machine can wait for."""
    step_ns = (report.dt_ns or 0) * report.wait_step_dt
    return round(duration_ns / step_ns) * step_ns if step_ns else duration_ns


def has_fixed_pulses(report: MachineReport) -> bool:
    """Whether a rotation is played as two sx gates."""
    return {"sx", "rz"} <= set(report.gates)


class Translator:
    def __init__(self, report: MachineReport) -> None:
        self._report, self._gates = report, tuple(report.gates)
        self._couplings = {frozenset(each.qubits): each for each in report.couplings}
        self._templates: dict[Hashable, QuantumCircuit] = {}

    def native(self, circuit: Circuit) -> QuantumCircuit:
        """On all the machine's qubits, with bit k for the k-th measured. Raises SequenceError."""
        if (key := shape(circuit)) not in self._templates:
            self._templates[key] = self._template(circuit)
        angles: list[float] = []
        for each in circuit.operations:
            if isinstance(each, Rotation):
                angles += remainder(each.angle_rad, tau), each.axis_rad
            elif isinstance(each, VirtualZ):
                angles.append(remainder(each.angle_rad, tau))
        return self._templates[key].assign_parameters(angles)

    def _template(self, circuit: Circuit) -> QuantumCircuit:
        native = QuantumCircuit(len(self._report.qubits), len(circuit.measure))
        symbols, used = ParameterVector("a", 2 * len(circuit.operations)), _indices(*circuit.qubits)
        unused = map(symbols.__getitem__, count())
        for operation in circuit.operations:
            if isinstance(operation, Rotation | VirtualZ):
                one = (
                    _rotation(self._gates) if isinstance(operation, Rotation) else _rz(self._gates)
                )
                bound = one.assign_parameters([next(unused) for _ in one.parameters])
                native.compose(bound, _indices(operation.qubit), inplace=True)
            else:
                self._add_fixed(operation, native, used)
        # Qubits that are read together are read at the same time.
        native.barrier(used)
        native.measure(_indices(*circuit.measure), range(len(circuit.measure)))
        return native

    def _add_fixed(self, operation: Operation, native: QuantumCircuit, used: list[int]) -> None:
        match operation:
            case CZ(pair) | CPhase(pair):
                coupling = self._couplings[frozenset(_indices(*pair))]
                native.compose(_cz(coupling.gate, self._gates), coupling.qubits, inplace=True)
            case Reset(qubit):
                native.reset(_indices(qubit))
            case Wait(duration_ns, qubits):
                self._add_wait(duration_ns, native, _indices(*qubits) or used)
            case Barrier():
                native.barrier(used)
            case RawDrive() | FluxStep():
                raise SequenceError("only the rack can play a raw pulse")
            case Rotation() | VirtualZ() | Visit():
                pass
            case _:
                assert_never(operation)

    def _add_wait(self, duration_ns: float, native: QuantumCircuit, qubits: list[int]) -> None:
        report = self._report
        native.barrier(qubits)
        if duration_ns and not report.can_wait:
            raise SequenceError(f"{report.name} has no delay among its instructions")
        if (played_ns := played_wait_ns(duration_ns, report)) and report.dt_ns:
            native.delay(round(played_ns / report.dt_ns), qubits, unit="dt")
        elif played_ns:
            native.delay(played_ns, qubits, unit="ns")


def _indices(*qubits: str) -> list[int]:
    return [int(name.removeprefix("q")) for name in qubits]


@cache
def _rotation(gates: tuple[str, ...]) -> QuantumCircuit:
    circuit = QuantumCircuit(1)
    if {"sx", "rz"} <= set(gates):
        circuit.rz(pi / 2 - _AXIS, 0)
        circuit.sx(0)
        circuit.rz(_ANGLE + pi, 0)
        circuit.sx(0)
        circuit.rz(pi / 2 + _AXIS, 0)
    elif {"rx", "rz"} <= set(gates):
        circuit.rz(-_AXIS, 0)
        circuit.rx(_ANGLE, 0)
        circuit.rz(_AXIS, 0)
    else:
        circuit.r(_ANGLE, _AXIS, 0)
    return _transpiled(circuit, gates, "a rotation")


@cache
def _rz(gates: tuple[str, ...]) -> QuantumCircuit:
    circuit = QuantumCircuit(1)
    circuit.rz(_ANGLE, 0)
    return _transpiled(circuit, gates, "rz")


@cache
def _cz(gate: str, gates: tuple[str, ...]) -> QuantumCircuit:
    """With `gate` only ever from the first qubit to the second."""
    circuit = QuantumCircuit(2)
    circuit.cz(0, 1)
    layout = {"coupling_map": [[0, 1]], "initial_layout": [0, 1]}
    return _transpiled(circuit, (*gates, gate), "cz", **layout)


def _transpiled(
    circuit: QuantumCircuit, gates: tuple[str, ...], what: str, **layout: object
) -> QuantumCircuit:
    try:
        made = transpile(circuit, basis_gates=gates, optimization_level=1, **layout)
    except TranspilerError as error:
        raise SequenceError(f"Qiskit cannot make {what} of {', '.join(gates)}") from error
    made.global_phase = 0
    return made
