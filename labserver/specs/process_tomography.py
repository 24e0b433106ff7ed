"""The `process_tomography` job."""

from typing import Annotated, Any, Literal, Self

import numpy as np
from pydantic import (
    AfterValidator,
    BeforeValidator,
    Field,
    TypeAdapter,
    WithJsonSchema,
    model_validator,
)

from labserver import limits
from labserver.errors import InputError
from labserver.quantum.algebra import dagger, qubit_count
from labserver.specs.base import Document, JobBase, Number, Shots, Spec, Text, whole
from labserver.specs.circuit import Gates, qubit_list
from labserver.specs.fields import Matrix
from labserver.specs.machines import MachineName, backend_name
from labserver.specs.values import decode_array

QUBITS = 8
CIRCUIT_QUBITS = 3
TRIALS = 1000
AMPLITUDES = 30_000_000
"""The most amplitudes in one pass of the circuit: layers x qubits x 2^qubits x training states."""
RESULT_NUMBERS = 5_000_000
"""The most numbers in the curves and parameters of all trials."""
_TOLERANCE = 1e-6


def _unitary(value: Any) -> Any:
    matrix = decode_array(value)
    if matrix.shape != (len(matrix),) * 2:
        raise ValueError(f"expected a square matrix, got shape {matrix.shape}")
    if (qubits := qubit_count(len(matrix))) > QUBITS:
        raise ValueError(f"expected at most {QUBITS} qubits, got {qubits}")
    if (defect := np.abs(dagger(matrix) @ matrix - np.eye(len(matrix))).max()) > _TOLERANCE:
        raise ValueError(f"expected a unitary, but U+ U differs from the identity by {defect:.3g}")
    return value


_Unitary = Annotated[
    Any, AfterValidator(_unitary), WithJsonSchema(TypeAdapter(Matrix).json_schema())
]
_Chain = Annotated[int, *whole(2, QUBITS)]
_Depth = Annotated[int, *whole(1, limits.DEPTH)]
_States = Annotated[int, *whole(1, limits.INPUTS)]


class XxzProcess(Spec):
    """exp(-i H dt), for H = sum [coupling (XX + YY) + delta ZZ] + field sum Z on an open chain."""

    kind: Literal["xxz"]
    qubits: _Chain
    dt: Number = 0.01
    coupling: Number = 1.0
    delta: Number = 1.0
    field: Number = 0.1


class RandomCircuitProcess(Spec):
    """Between Hadamards, layers of CZ on even or odd pairs, then T, sqrt X or sqrt Y on each
    qubit."""

    kind: Literal["random_circuit"]
    qubits: _Chain
    depth: _Depth = 6
    seed: Annotated[int, *whole(0, limits.SEED)] | None = None
    """Picks the circuit. Left out, it is the job's."""


class MatrixProcess(Spec):
    kind: Literal["matrix"]
    matrix: _Unitary


class CircuitProcess(Spec):
    """What the chip does when it is asked for these gates."""

    kind: Literal["circuit"]
    gates: Gates
    qubits: Annotated[list[Text], *qubit_list(1, CIRCUIT_QUBITS)] | None = None
    """Left out, those that the gates name, in order of first mention."""


Process = XxzProcess | RandomCircuitProcess | MatrixProcess | CircuitProcess


class AnsatzSpec(Spec):
    kind: Literal["blocks", "paper"] = "blocks"
    depth: _Depth | None = None
    """The layers of two-qubit gates. Left out: for blocks, 3 for xxz, a random circuit's own, or
    else 8; for paper, that of its Table 1."""
    global_phase: bool | None = None
    """Whether to train a global phase. The paper does not, and blocks always do."""

    @model_validator(mode="after")
    def _blocks_have_a_phase(self) -> Self:
        if self.kind == "blocks" and self.global_phase is False:
            raise InputError("blocks always train the global phase", "global_phase")
        return self


def _not_noisy(backend: str) -> str:
    if backend == "noisy":
        raise ValueError("expected ideal, rack or a machine's name, got 'noisy'")
    return backend


_Backend = Annotated[
    Literal["ideal", "rack"] | MachineName,
    BeforeValidator(backend_name),
    AfterValidator(_not_noisy),
]


class ProcessTomographyJob(JobBase):
    kind: Literal["process_tomography"]
    process: Annotated[Process, Field(discriminator="kind")]
    backend: _Backend | None = None
    """Left out, the rack for a circuit and ideal for the rest."""
    ansatz: AnsatzSpec = AnsatzSpec()
    training_states: _States | None = None
    """Left out, 2 x 2^qubits, but at most 64."""
    validation_states: _States | None = None
    """Left out, as many; on a chip, 2^qubits."""
    trials: Annotated[int, *whole(1, TRIALS)] = 10
    epochs: Annotated[int, *whole(1, limits.EPOCHS)] | None = None
    """The most in a trial. Left out, 1,000; with SWAP tests, 30 for blocks and 300 for paper."""
    shots: Shots | None = None
    """For each tomography setting on a chip (10,000), or each SWAP test on ideal (exact)."""


class Trial(Document):
    curve: list[float]
    """The loss in each epoch, taken before that epoch's update."""
    final: float
    """The loss at `parameters`."""
    parameters: list[float]
    """Each block row by row, as real and imaginary parts. For paper: by layer, qubit and order
    played, and then the global phase."""
    accuracy: float
    similarity: float | None = None
    shots: int
    """The shots of all the trial's SWAP tests."""


class MeasuredOutput(Document):
    input: str
    rho: dict[str, list[list[float]]]
    setting_counts: dict[str, dict[str, int]]
    """The counts that `rho` was fitted to."""


class ChipReport(Document):
    """How the chip differs from the circuit that it was asked for. Means are over all inputs."""

    qubits: list[str]
    calibration_id: int | None = None
    intended: dict[str, list[list[float]]]
    """The circuit's unitary, with the calibration's conditional phases."""
    distance: float
    """|C - U| / 2|U|, between the learned unitary and the intended one."""
    coherent_error: float
    """One minus the average gate fidelity between the two."""
    incoherent_error: float
    """One minus the outputs' mean largest eigenvalue: no unitary can leave less infidelity."""
    purity: float
    """The mean purity of the outputs."""
    learned_infidelity: float
    """The mean of 1 - <out|rho|out>, where the learned unitary predicts |out>."""
    intended_infidelity: float
    """The mean of 1 - <out|rho|out>, where the intended unitary predicts |out>."""
    outputs: list[MeasuredOutput]
    """The measured outputs of the training inputs, and then of the validation inputs."""


class ProcessTomographyResult(Document):
    """The trial with the best validation accuracy, and then all of them."""

    accuracy: float
    """The mean root fidelity of the outputs, on the validation states."""
    similarity: float | None = None
    """1 - |C - U| / 2|U| in the Frobenius norm, for the learned C and the process U."""
    identity_similarity: float | None = None
    """The similarity of the identity to the process: the score of doing nothing."""
    gate_fidelity: float | None = None
    """The average gate fidelity to the process, which is blind to the global phase."""
    cnots: int
    qasm: str
    """OpenQASM 2. Qiskit's matrix of it needs `reverse_qargs()`."""
    unitary: dict[str, list[list[float]]]
    target: dict[str, list[list[float]]] | None = None
    """The process's unitary. Left out on the rack, where it is unknown."""
    chip: ChipReport | None = None
    best_run: int
    runs: list[Trial]
    shots: int
    """All shots: of state tomography on the rack, or of the simulated SWAP tests off it."""
    chip_seconds: float
