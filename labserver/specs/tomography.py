"""The `tomography` job: a state from counts that a lab has already taken."""

from typing import Annotated, Any, Literal, Self

import numpy as np
from pydantic import BeforeValidator, ValidationInfo, model_validator

from labserver.errors import InputError
from labserver.quantum.algebra import Real, qubit_count
from labserver.quantum.measurement import Setting
from labserver.readers.arrays import to_array
from labserver.readers.counts import MAX_COUNT, Counts, parse_counts, parse_setting
from labserver.specs.base import Document, JobBase, whole
from labserver.specs.fields import State
from labserver.specs.notes import note
from labserver.specs.values import decode_state

MAX_RESAMPLES = 10_000
_ROW_SUM = 0.01
"""How far from 1 a row of rounded probabilities may sum."""
_LEAST_CONTRAST = 1e-3


def _counts(value: Any, info: ValidationInfo) -> Counts:
    counts = parse_counts(value)
    names = {name for label in counts for name in parse_setting(label)}
    if (letters := names & {"X", "Y"}) and (pulses := names - set("IXYZ")):
        raise ValueError(
            f"beside the pulse {min(pulses)}, {min(letters)} may be a pi pulse or a Pauli "
            f"measurement; name every setting by its pulse, such as {min(letters)}180"
        )
    if "I" in names and letters:
        note(info.field_name, "I was read as Z, and X and Y as Pauli measurements, not as pulses")
    return counts


def _readout(value: Any) -> Any:
    array = to_array(value)
    matrices = array.real if array.ndim == 3 else array.real[None]
    is_square = matrices.ndim == 3 and matrices.shape[1] == matrices.shape[2]
    if not is_square or (array.ndim == 3 and array.shape[1] != 2) or array.shape[-1] > 16:
        raise ValueError(
            f"expected a square matrix, or a 2 x 2 matrix for each qubit, got shape {array.shape}"
        )
    if array.imag.any() or not 0 <= matrices.min() <= matrices.max() <= MAX_COUNT:
        raise ValueError(f"expected counts or probabilities, from 0 to {MAX_COUNT:.0e}")
    for matrix in matrices:
        _check_assignment(matrix)
    return array.real.tolist()


def holds_shots(matrix: Real) -> bool:
    """Whether a readout matrix is of counts, which have shot noise, or of probabilities."""
    return bool(matrix.max() > 1 + _ROW_SUM)


def _check_assignment(matrix: Real) -> None:
    rows, columns = matrix.sum(axis=1), matrix.sum(axis=0)
    rounding = 0.5 if holds_shots(matrix) else 1e-4 * len(matrix)
    if np.ptp(columns) <= rounding < np.ptp(rows):
        raise ValueError(
            "its columns have equal sums and its rows do not; transpose it, "
            "so that there is a row for each prepared state"
        )
    for index, total in enumerate(rows):
        if total == 0 or (not holds_shots(matrix) and abs(total - 1) > _ROW_SUM):
            raise ValueError(f"expected counts or probabilities, but row {index} sums to {total:g}")
    if np.linalg.svd(matrix / rows[:, None], compute_uv=False)[-1] < _LEAST_CONTRAST:
        raise ValueError("it cannot tell the prepared states apart: its rows are not independent")


class TomographyJob(JobBase):
    kind: Literal["tomography"]
    counts: Annotated[Counts, BeforeValidator(_counts)]
    """By setting, then by outcome. Bit 0 is the +1 eigenstate."""
    bit_order: Literal["first_left", "first_right"] = "first_left"
    """Where qubit 0 stands in settings, outcomes and `readout`. Qiskit's is first_right."""
    readout: Annotated[list[Any], BeforeValidator(_readout)] | None = None
    """A row for each prepared state; or one such 2 x 2 matrix for each qubit, qubit 0 first."""
    target: State | None = None
    """With qubit 0 first, whatever `bit_order` is."""
    bootstrap: Annotated[int, *whole(0, MAX_RESAMPLES)] | None = None
    """How many resamples the error bars come from; 0 for none."""

    @model_validator(mode="after")
    def _consistent(self) -> Self:
        qubits = self.qubits
        if self.readout and (shape := np.shape(self.readout)) not in (
            (2**qubits,) * 2,
            (qubits, 2, 2),
        ):
            expected = f"{2**qubits} x {2**qubits}, or a 2 x 2 matrix for each"
            message = (
                f"the counts are of {qubits} qubits, so expected {expected}; got shape {shape}"
            )
            raise InputError(message, "readout")
        if (
            self.target is not None
            and (width := qubit_count(len(decode_state(self.target)))) != qubits
        ):
            raise InputError(f"the counts are of {qubits} qubits, but it has {width}", "target")
        if self.bootstrap == 1:
            raise InputError("a spread needs at least 2 resamples; 0 turns it off", "bootstrap")
        return self

    @property
    def settings(self) -> list[Setting]:
        return [parse_setting(label) for label in self.counts]

    @property
    def qubits(self) -> int:
        return len(parse_setting(next(iter(self.counts))))


class TomographyResult(Document):
    """Qubit 0 is first. Each error is the standard deviation over the bootstrap's resamples."""

    rho: dict[str, list[list[float]]]
    purity: float
    expectations: dict[str, float]
    """Of every Pauli string but the identity."""
    fidelity: float | None = None
    """The root fidelity to the target."""
    fidelity_squared: float | None = None
    solver_status: str
    shots: int
    rho_error: dict[str, list[list[float]]] | None = None
    purity_error: float | None = None
    expectation_errors: dict[str, float] | None = None
    fidelity_error: float | None = None
    fidelity_squared_error: float | None = None
