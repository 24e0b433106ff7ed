"""A circuit job's gates or OpenQASM -> the circuit that is played."""

from bisect import bisect_left
from collections.abc import Mapping
from dataclasses import dataclass, replace

from labserver import limits
from labserver.errors import InputError, blaming
from labserver.jobs.kinds.gate_list import instructions
from labserver.loading import load
from labserver.qnn.description import Description
from labserver.qnn.machine import Machine
from labserver.quantum.circuits.logical import LogicalCircuit
from labserver.quantum.circuits.measuring import measured
from labserver.quantum.measurement import Setting, pauli_settings
from labserver.specs.circuit import CircuitJob
from sequences.circuits import Circuit
from sequences.errors import SequenceError


@dataclass(frozen=True)
class NativeCircuit:
    spec: CircuitJob
    machine: Machine
    logical: LogicalCircuit
    circuit: Circuit
    placement: Mapping[str, str] | None
    """None for a program that the device cannot hold, which `ideal` runs on its own qubits."""

    @property
    def settings(self) -> list[Setting]:
        return pauli_settings(len(self.circuit.measure)) if self.spec.tomography else []

    def played(self) -> list[Circuit]:
        """The circuits to play: one, or with tomography one for each Pauli setting."""
        body, qubits = self.circuit.operations, self.circuit.measure
        return [measured(body, qubits, setting) for setting in self.settings] or [self.circuit]


def native_circuit(spec: CircuitJob, machine: Machine) -> NativeCircuit:
    """Raises InputError, naming the first gate or line that cannot be played."""
    logical = _of_gates(spec, machine) if spec.qasm is None else _of_qasm(spec.qasm)
    if spec.tomography and len(logical.measure) > limits.TOMOGRAPHY_QUBITS:
        message = f"expected at most {limits.TOMOGRAPHY_QUBITS} measured qubits"
        raise InputError(f"{message}, got {len(logical.measure)}", "tomography")
    given = _given_placement(spec, logical, machine.description)
    try:
        return _playable(spec, logical, given, machine)
    except SequenceError:
        pass

    def refusal(count: int, *, drive: bool) -> SequenceError | None:
        try:
            _playable(spec, logical.beginning(count), given, machine, drive=drive)
        except SequenceError as error:
            return error
        return None

    steps = range(1, len(logical.origins) + 1)
    drive = refusal(steps[-1], drive=False) is None
    count = steps[
        bisect_left(steps, True, hi=len(steps) - 1, key=lambda n: bool(refusal(n, drive=drive)))
    ]
    origin, reason = logical.origins[count - 1], str(refusal(count, drive=drive))
    if spec.qasm is not None:
        raise InputError(f"line {origin}: {reason}", "qasm")
    raise InputError(
        reason, f"gates[{origin}]" if count <= len(logical.instructions) else "measure"
    )


def _of_gates(spec: CircuitJob, machine: Machine) -> LogicalCircuit:
    device, measure = machine.description, tuple(spec.measure or ())
    with blaming("measure"):
        for qubit in measure:
            device.qubit(qubit)
    no_pulses = None if machine.plays_pulses else "a raw pulse needs backend: rack"
    numbered = list(instructions(spec.gates or (), machine, "gates", raw_pulses=no_pulses))
    origins = (*(index for index, _ in numbered), *range(len(measure)))
    body = tuple(instruction for _, instruction in numbered)
    return LogicalCircuit(tuple(device.qubits), body, measure, origins, is_physical=True)


def _of_qasm(program: str) -> LogicalCircuit:
    reading = load("labserver.quantum.circuits.reading")
    try:
        circuit: LogicalCircuit = reading.read_qasm(program)
    except reading.UnplayableError as error:
        raise InputError(f"line {error.origin}: {error}", "qasm") from error
    return circuit


def _given_placement(
    spec: CircuitJob, logical: LogicalCircuit, device: Description
) -> dict[str, str] | None:
    declared = logical.qubits
    if spec.qubits is None and not logical.is_physical:
        return None
    names = list(device.qubits)[: len(declared)] if spec.qubits is None else spec.qubits
    if len(names) != len(declared):
        field, source = ("qasm", "the device has") if spec.qubits is None else ("qubits", "got")
        raise InputError(f"the program has {len(declared)} qubits; {source} {len(names)}", field)
    used = logical.lowered().qubits
    for index, (qubit, name) in enumerate(zip(declared, names, strict=True)):
        with blaming(f"qubits[{index}]"):
            if name is None and qubit in used:
                raise ValueError(f"the program uses {qubit}, so it needs a qubit")
            if name is not None and device.qubit(name) and names.index(name) < index:
                raise ValueError(f"{name} is named twice")
    return {q: name for q, name in zip(declared, names, strict=True) if name and q in used}


def _playable(
    spec: CircuitJob,
    logical: LogicalCircuit,
    given: Mapping[str, str] | None,
    machine: Machine,
    *,
    drive: bool = True,
) -> NativeCircuit:
    circuit = logical.lowered()
    if not circuit.qubits:
        return NativeCircuit(spec, machine, logical, circuit, None)
    if not circuit.measure:
        # The beginning of a circuit is tried with a readout of the qubit that it used last.
        circuit = replace(circuit, measure=(Circuit(circuit.operations[::-1], ()).qubits[0],))
    try:
        placed, placement = machine.placed(circuit, logical.qubits, given)
        native = NativeCircuit(spec, machine, logical, placed, placement)
    except SequenceError:
        if not machine.is_abstract:
            raise
        native = NativeCircuit(spec, machine, logical, circuit, None)
    machine.check_circuit(native.played()[0], drive=drive)
    return native
