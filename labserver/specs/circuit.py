"""The `circuit` job."""

from typing import Annotated, Any, Literal, Self

from pydantic import AfterValidator, Field, model_validator

from labserver import limits
from labserver.errors import InputError
from labserver.specs.angles import Angle
from labserver.specs.base import (
    Document,
    JobBase,
    Number,
    Shots,
    Spec,
    Text,
    as_any_of,
    left_out_if_none,
    real,
    unicode,
)
from labserver.specs.machines import BackendName
from labserver.specs.noise import NoiseSpec


def _distinct(qubits: list[str]) -> list[str]:
    if len(set(qubits)) < len(qubits):
        raise ValueError("a qubit is named twice")
    return qubits


def qubit_list(fewest: int, most: int) -> tuple[Any, ...]:
    return Field(min_length=fewest, max_length=most), AfterValidator(_distinct)


_Qubits = Annotated[list[Text], *qubit_list(1, limits.WIDTH)]
_Pair = Annotated[list[Text], *qubit_list(2, 2)]
_PulseLength = Annotated[float, *real(gt=0, le=limits.MAGNITUDE)]


class RotationGate(Spec):
    gate: Literal["rx", "ry", "rz"]
    qubits: _Qubits
    angle: Angle
    """In radians: a number, or text such as pi/2."""


class FixedGate(Spec):
    """The textbook's gate, on each of its qubits."""

    gate: Literal["h", "x", "y", "z", "s", "sdg", "t", "tdg", "sx", "sxdg", "id"]
    qubits: _Qubits


class PairGate(Spec):
    """The textbook's gate, whatever the calibration. The control of cx comes first."""

    gate: Literal["cx", "cz", "swap"]
    qubits: _Pair


class CPhaseGate(Spec):
    """The chip's own two-qubit gate. Its conditional phase is the calibration's."""

    gate: Literal["cphase"]
    qubits: _Pair


class ResetGate(Spec):
    """Takes each of its qubits to |0>. On the rack and on noisy, the chip must be able to."""

    gate: Literal["reset"]
    qubits: _Qubits


class WaitGate(Spec):
    gate: Literal["wait"]
    duration_ns: Annotated[float, *real(ge=0, le=limits.MAGNITUDE)]
    qubits: Annotated[list[Text], *qubit_list(1, limits.DECLARED_BITS)] | None = left_out_if_none()
    """The qubits that wait, starting together. Left out, all of them."""
    concurrent: bool | None = left_out_if_none()
    """If true, the time passes during other qubits' flux pulses too, as in an OpenQASM delay."""


class DriveGate(Spec):
    """A raw pulse about x: a Gaussian, cut at two sigma, as a rotation is."""

    gate: Literal["drive"]
    qubits: _Qubits
    amplitude_v: Number
    """The pulse's peak."""
    duration_ns: _PulseLength | None = None
    """Left out, as long as a rotation."""
    detuning_mhz: Annotated[float, *real(ge=-1000, le=1000)] = 0
    """The offset from the qubit's calibrated frequency."""


class FluxGate(Spec):
    """A raw square pulse. The phases that it causes are left in."""

    gate: Literal["flux"]
    qubits: Annotated[list[Text], *qubit_list(1, 1)]
    height_v: Number
    """The pulse's height above the level of the working point."""
    duration_ns: _PulseLength


GateSpec = Annotated[
    RotationGate | FixedGate | PairGate | CPhaseGate | ResetGate | WaitGate | DriveGate | FluxGate,
    Field(discriminator="gate"),
]
Gates = Annotated[list[GateSpec], Field(max_length=limits.GATES)]


class CircuitJob(JobBase):
    kind: Literal["circuit"]
    backend: BackendName = Field("rack", json_schema_extra=as_any_of)
    gates: Gates | None = None
    measure: Annotated[list[Text], *qubit_list(1, limits.MEASURED_QUBITS)] | None = None
    """One to ten qubits, which are read together at the end."""
    qasm: (
        Annotated[str, Field(max_length=limits.QASM_CHARACTERS), AfterValidator(unicode)] | None
    ) = left_out_if_none()
    """OpenQASM 2 or 3, in place of gates and measure."""
    qubits: Annotated[list[Text | None], Field(max_length=limits.DECLARED_BITS)] | None = (
        left_out_if_none()
    )
    """The device's qubit for each of the program's; null for one that it does not use."""
    tomography: bool = False
    """Reconstructs the state of up to four measured qubits."""
    shots: Shots = 10_000
    """The number of shots; with tomography, for each setting."""
    record: Literal["counts", "iq"] | None = left_out_if_none()
    """With iq, the result also holds every shot's point."""
    noise: NoiseSpec | None = None

    @model_validator(mode="after")
    def _consistent(self) -> Self:
        for field in ("gates", "measure"):
            if self.qasm is None and getattr(self, field) is None:
                raise InputError("this field is required, unless there is qasm", field)
            if self.qasm is not None and getattr(self, field) is not None:
                raise InputError("qasm takes the place of gates and measure", field)
        if self.qubits is not None and self.qasm is None:
            raise InputError("needs qasm; gates name the device's qubits themselves", "qubits")
        if self.record == "iq" and self.tomography:
            raise InputError("iq needs backend: rack, and no tomography", "record")
        return self


_Array = dict[str, list[list[float]]]


class CircuitResult(Document):
    counts: dict[str, int] | None = None
    """As recorded, with readout errors left in. The first qubit measured is the leftmost bit."""
    iq: _Array | None = None
    """Each shot's IQ point in volts: (shots, measured qubits), in the order played."""
    rho: _Array | None = None
    rho_error: _Array | None = None
    """On the rack: the standard error of each real and imaginary part."""
    setting_counts: dict[str, dict[str, int]] | None = None
    """The counts that `rho` was fitted to."""
    ideal: dict[str, float] | None = None
    """Each outcome's probability on a perfect chip. Raw pulses have none."""
    ideal_rho: _Array | None = None
    distance: float | None = None
    """The distance from the ideal: the counts' total variation, or the trace distance of `rho`."""
    shot_noise_distance: float | None = None
    """The mean total variation that a perfect chip would show with as many shots."""
    measured: list[str] | None = None
    """The qubit that each bit was read from, after any swaps."""
    placement: dict[str, str] | None = None
    """The device's qubit on which each of the circuit's began."""
    native_gates: list[GateSpec] | None = None
    """What was played, unless that is just the job's own gates."""
    chip_seconds: float
    calibration_id: int | None = None
    """On the rack: the version that it was played under."""
