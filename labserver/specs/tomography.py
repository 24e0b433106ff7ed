"""The `tomography` job: a state from counts that a lab has already taken."""

from typing import Annotated, Any, Literal, Self, TypeAlias

import numpy as np
from pydantic import BeforeValidator, Field, WithJsonSchema, model_validator

from labserver.errors import InputError, blaming
from labserver.quantum.algebra import Real, qubit_count
from labserver.quantum.measurement import Setting
from labserver.readers.arrays import to_array
from labserver.readers.counts import MAX_COUNT, ROW_SUM, has_shots, parse_counts, readout_rows
from labserver.readers.reading import Reading
from labserver.readers.settings import parse_setting
from labserver.readers.text import quoted
from labserver.specs.base import Document, JobBase, left_out_if_none, whole
from labserver.specs.notes import note
from labserver.specs.states import State
from labserver.specs.values import decode_state

Order: TypeAlias = Literal["first_left", "first_right"]

MAX_RESAMPLES = 10_000
_LEAST_CONTRAST = 1e-3
_Count = Annotated[int | float, WithJsonSchema({"type": "integer"})]
"""A probability is taken too, though the published schema keeps to counts."""


def _with_counts_read(job: dict[str, Any]) -> dict[str, Any]:
    """The job with plain counts, and with the orders that came with them as its own fields."""
    with blaming("counts"):
        tally = parse_counts(job["counts"], Reading({"shots": job.get("shots")}))
        _check_names({name for label in tally.counts for name in parse_setting(label)})
    stated = dict(tally.stated)
    read = job | {"counts": tally.counts}
    if (order := stated.pop("bit_order", None)) is not None:
        if job.get("bit_order", order) != order:
            raise InputError(f"the counts say that it is {quoted(order)}", "bit_order")
        if "bit_order" not in job and order != "first_left":
            if isinstance(job.get("readout"), list | dict) and len(job["readout"]) > 3:
                raise InputError(
                    "the counts say first_right, but the readout matrix may be in either order; "
                    "write it in the order of the counts, and add bit_order: first_right",
                    "bit_order",
                )
            note("bit_order", "first_right was taken from the counts")
        read["bit_order"] = order
    setting_order = stated.pop("setting_order", None)
    is_plain = read.get("bit_order") != "first_right" and setting_order in ("first_left", "auto")
    if job.get("setting_order") is None and not is_plain:
        read["setting_order"] = setting_order
    if stated and job.get("readout") is None:
        note("counts", f"{quoted(min(stated))} was not used; to correct with it, give readout")
    return read


def _check_names(names: set[str]) -> None:
    if (letters := names & {"X", "Y"}) and (pulses := names - set("IXYZ")):
        raise ValueError(
            f"beside the pulse {min(pulses)}, {min(letters)} may be a pi pulse or a Pauli "
            f"measurement; name every setting by its pulse, such as {min(letters)}180"
        )
    if "I" in names and letters:
        note("counts", "I was read as Z, and X and Y as Pauli measurements, not as pulses")


def _readout(value: Any) -> Any:
    is_by_state = isinstance(value, dict) and "re" not in value
    array = to_array(readout_rows(value) if is_by_state else value)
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
    return bool(matrix.max() > 1 + ROW_SUM)


def _check_assignment(matrix: Real) -> None:
    rows, columns = matrix.sum(axis=1), matrix.sum(axis=0)
    rounding = 0.5 if holds_shots(matrix) else 1e-4 * len(matrix)
    # Every state is prepared equally often, but for a few shots that were lost.
    slack = max(rounding, min(np.ptp(rows) / 10, ROW_SUM * columns.mean()))
    if np.ptp(columns) <= slack < np.ptp(rows):
        raise ValueError(
            "its columns have equal sums and its rows do not; transpose it, "
            "so that there is a row for each prepared state"
        )
    for index, total in enumerate(rows):
        if total == 0 or (not holds_shots(matrix) and abs(total - 1) > ROW_SUM):
            raise ValueError(f"expected counts or probabilities, but row {index} sums to {total:g}")
    if np.linalg.svd(matrix / rows[:, None], compute_uv=False)[-1] < _LEAST_CONTRAST:
        raise ValueError("it cannot tell the prepared states apart: its rows are not independent")


class TomographyJob(JobBase):
    kind: Literal["tomography"]
    counts: dict[str, dict[str, _Count]]
    """Counts or probabilities, by setting and then by outcome. Bit 0 is the +1 eigenstate."""
    shots: Annotated[int, *whole(1, MAX_COUNT)] | None = left_out_if_none()
    """The shots of each setting.

    Probabilities are scaled by it, and counts are checked against it.
    """
    bit_order: Order = "first_left"
    """Where qubit 0 stands in settings, outcomes and `readout`. Qiskit's is first_right."""
    setting_order: Literal[Order, "auto"] | None = left_out_if_none()
    """Where qubit 0 stands in settings, if not as in outcomes. auto takes the order that fits."""
    readout: Annotated[list[Any], BeforeValidator(_readout)] | None = None
    """A row for each prepared state; or one such 2 x 2 matrix for each qubit, qubit 0 first."""
    target: State | None = None
    """A state to compare with. Its qubit 0 is first, whatever `bit_order` is."""
    bootstrap: Annotated[int, *whole(0, MAX_RESAMPLES)] | None = None
    """Resamples for the error bars. Left out: 200; 100 for three qubits, and 20 for four."""

    @model_validator(mode="before")
    @classmethod
    def _read_counts(cls, data: Any) -> Any:
        return _with_counts_read(data) if isinstance(data, dict) and "counts" in data else data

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
        if self.bootstrap and not self.has_shots:
            raise InputError("error bars need the shots behind these probabilities", "shots")
        return self

    @property
    def has_shots(self) -> bool:
        """False for probabilities that came without their shots."""
        return has_shots(self.counts)

    @property
    def settings(self) -> list[Setting]:
        return [parse_setting(label) for label in self.counts]

    @property
    def qubits(self) -> int:
        return len(parse_setting(next(iter(self.counts))))


class GoodnessOfFit(Document):
    """Pearson's test of the counts against the state that explains them best."""

    chi_squared: float
    degrees_of_freedom: int
    p_value: float
    """The chance that shot noise alone leaves so large a misfit.

    With no degrees of freedom nothing is tested, and this is 1 whatever the counts.
    """


class TomographyResult(Document):
    """Qubit 0 is first. Each error is the standard deviation over the bootstrap's resamples."""

    rho: dict[str, list[list[float]]]
    purity: float
    expectations: dict[str, float]
    """The expectation of every Pauli string but the identity."""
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
    goodness_of_fit: GoodnessOfFit | None = None
    """Left out for probabilities that came without their shots."""
    warnings: list[str] = Field(default_factory=list)
    """Reasons to doubt the state, each with what would mend it."""
