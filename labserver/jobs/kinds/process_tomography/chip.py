"""A circuit on the chip as an unknown process: its inputs, their tomography, and the verdict."""

from collections.abc import Iterator, Sequence
from dataclasses import dataclass
from itertools import cycle, islice, product
from typing import Self

import numpy as np

from labserver.errors import InputError, blaming
from labserver.jobs.kinds.gate_list import instructions
from labserver.machines.sampled import SampledMachine
from labserver.pausing import checking_in
from labserver.qnn.machine import Machine
from labserver.qnn.process.examples import MixedExamples
from labserver.quantum.algebra import Complex
from labserver.quantum.circuits.exact import circuit_unitary
from labserver.quantum.circuits.measuring import measured
from labserver.quantum.measurement import Setting, by_setting, pauli_settings
from labserver.quantum.states import density, preparation, product_ket, purity
from labserver.quantum.unitaries import gate_fidelity, similarity
from labserver.specs.circuit import ResetGate, WaitGate
from labserver.specs.process_tomography import (
    CIRCUIT_QUBITS,
    ChipReport,
    CircuitProcess,
    MeasuredOutput,
)
from labserver.specs.values import decode_array, encode_array
from sequences.circuits import Barrier, Circuit, Operation, Rotation
from sequences.gates import lowered

_EIGENSTATES = (("0", "1"), ("+", "-"), ("+i", "-i"))


@dataclass(frozen=True)
class ChipProcess:
    body: tuple[Operation, ...]
    qubits: tuple[str, ...]

    @classmethod
    def of(cls, process: CircuitProcess, machine: Machine) -> Self:
        no_pulses = "a raw pulse has no intended unitary to compare with"
        numbered = instructions(process.gates, machine, "process.gates", raw_pulses=no_pulses)
        body = tuple(lowered(instruction for _, instruction in numbered))
        for index, gate in enumerate(process.gates):
            if isinstance(gate, ResetGate):
                raise InputError("a reset has no unitary to learn", f"process.gates[{index}].gate")
        named = [
            (index, qubit)
            for index, gate in enumerate(process.gates)
            if not isinstance(gate, WaitGate)
            for qubit in gate.qubits
        ]
        qubits = tuple(process.qubits or dict.fromkeys(qubit for _, qubit in named))
        if not qubits:
            raise InputError("this field is required where no gate names a qubit", "process.qubits")
        if len(qubits) > CIRCUIT_QUBITS:
            message = f"expected at most {CIRCUIT_QUBITS} qubits, got {', '.join(qubits)}"
            raise InputError(message, "process.gates")
        with blaming("process.qubits"):
            for qubit in qubits:
                machine.description.qubit(qubit)
        for index, qubit in named:
            if qubit not in qubits:
                message = f"{qubit} is not one of process.qubits"
                raise InputError(message, f"process.gates[{index}].qubits")
        return cls(body, qubits)

    @property
    def settings(self) -> list[Setting]:
        return pauli_settings(len(self.qubits))

    def check(self, training_states: int, machine: Machine) -> None:
        if training_states < (fewest := 2 ** len(self.qubits)):
            message = f"it takes at least {fewest} to determine this unitary, got {training_states}"
            raise InputError(message, "training_states")
        with blaming("process.gates"):
            machine.check_circuit(self._example())

    def shot_seconds(self, machine: Machine) -> float:
        return machine.shot_seconds(self._example())

    def intended(self, machine: Machine) -> Complex:
        return circuit_unitary(self.body, self.qubits, machine.description.phases_rad)

    def inputs(self, count: int) -> list[str]:
        """Whole product bases: all Z, all X, all Y, then the mixed ones, and round again.

        A whole basis averages to the maximally mixed state, so relaxation does not tilt the fit.
        """
        width = len(self.qubits)
        bases = sorted(product(_EIGENSTATES, repeat=width), key=lambda axes: len(set(axes)))
        states = [",".join(letters) for basis in bases for letters in product(*basis)]
        # The Z basis alone leaves phases open. With +,+,... for its last state it does not.
        last = 2**width - 1
        states[last], states[last + 1] = states[last + 1], states[last]
        return list(islice(cycle(states), count))

    def measure(
        self, inputs: Sequence[str], shots: int, machine: SampledMachine
    ) -> Iterator[MeasuredOutput]:
        settings = self.settings
        circuits = [self.circuit(letters, each) for letters in inputs for each in settings]
        counts = np.reshape(machine.counts(circuits, shots), (len(inputs), len(settings), -1))
        fitter = machine.tomography(self.qubits, settings)
        for letters, own in zip(inputs, checking_in(counts), strict=True):
            rho, raw = encode_array(fitter.fit(own).rho), by_setting(settings, list(own))
            yield MeasuredOutput(input=letters, rho=rho, setting_counts=raw)

    def circuit(self, letters: str, setting: Setting) -> Circuit:
        turns = zip(self.qubits, preparation(density(product_ket(letters))), strict=True)
        prepare = (Rotation(qubit, *turn) for qubit, turn in turns)
        return measured((*prepare, Barrier(), *self.body), self.qubits, setting)

    def _example(self) -> Circuit:
        return self.circuit(",".join("1" * len(self.qubits)), self.settings[0])


@dataclass(frozen=True)
class ChipRecord:
    """Outputs that were all measured under one calibration."""

    qubits: tuple[str, ...]
    calibration_id: int | None
    intended: Complex
    outputs: list[MeasuredOutput]

    def examples(self, training_states: int) -> tuple[MixedExamples, MixedExamples]:
        """The training examples and the validation examples."""
        return _examples(self.outputs[:training_states]), _examples(self.outputs[training_states:])

    def report(self, learned: Complex) -> ChipReport:
        """Compare the chip with its circuit. `learned` must be phase-aligned with `intended`."""
        seen = _examples(self.outputs)
        return ChipReport(
            qubits=list(self.qubits),
            calibration_id=self.calibration_id,
            intended=encode_array(self.intended),
            distance=1 - similarity(learned, self.intended),
            coherent_error=1 - gate_fidelity(learned, self.intended),
            incoherent_error=1 - np.linalg.eigvalsh(seen.outputs)[:, -1].mean(),
            purity=float(np.mean([purity(rho) for rho in seen.outputs])),
            learned_infidelity=1 - seen.fidelities(lambda kets: learned @ kets).mean(),
            intended_infidelity=1 - seen.fidelities(lambda kets: self.intended @ kets).mean(),
            outputs=self.outputs,
        )


def _examples(outputs: Sequence[MeasuredOutput]) -> MixedExamples:
    inputs = np.stack([product_ket(output.input) for output in outputs], axis=1)
    return MixedExamples(inputs, np.array([decode_array(output.rho) for output in outputs]))
