"""The `calibrate` job."""

from typing import Annotated, Any, Literal, get_args

from pydantic import Discriminator, Field, Tag

from labserver import limits
from labserver.specs.base import (
    Document,
    JobBase,
    PluginName,
    PluginSpec,
    Spec,
    Text,
    as_any_of,
    left_out_if_none,
    whole,
)

RoutineName = Literal[
    "readout_delay",
    "amplifier",
    "resonator_flux",
    "resonator_search",
    "resonator_spectroscopy",
    "punch_out",
    "coupler_flux",
    "coupler_retry",
    "qubit_spectroscopy",
    "anharmonicity",
    "qubit_flux",
    "dephasing",
    "coupling",
    "plan",
    "readout_tone",
    "discriminator",
    "coupler_idle",
    "coupler_spectrum",
    "coupler_settling",
    "drive_timing",
    "switch_timing",
    "spectrum",
    "step_response",
    "flux_crosstalk",
    "frequency",
    "drag",
    "pi_amplitude",
    "assignment",
    "t1",
    "t2",
    "t2_echo",
    "swap_chevron",
    "gate",
    "gate_phases",
    "arrival_phases",
    "reset",
    "reset_phases",
    "zz",
    "benchmarking",
    "gate_fidelity",
    "interleaved_benchmarking",
    "simultaneous_benchmarking",
]


def _form(value: Any) -> str:
    if isinstance(value, dict | PluginSpec):
        return "with_parameters"
    return "built_in" if value in get_args(RoutineName) else "plugin"


RoutineSpec = Annotated[
    Annotated[RoutineName, Tag("built_in")]
    | Annotated[PluginName, Tag("plugin")]
    | Annotated[PluginSpec, Tag("with_parameters")],
    Discriminator(_form),
    Field(json_schema_extra=as_any_of),
]


class Refit(Spec):
    job: Annotated[int, *whole(1, limits.ID)]
    """A calibrate job that has ended."""


class CalibrateJob(JobBase):
    kind: Literal["calibrate"]
    routines: Annotated[list[RoutineSpec], Field(min_length=1, max_length=100)] | None = None
    """Each is a name, or `kind` with parameters. Left out: the tune-up, after bring-up if a qubit
    has not been found. Routines whose results would become stale are run too."""
    qubits: Annotated[list[Text], Field(min_length=1, max_length=100)] | None = None
    """Only these qubits, and the gates and pairs that hold one of them."""
    refit: Refit | None = left_out_if_none()
    """Fit that job's stored data again, in place of measuring. Nothing is activated."""


class Measured(Document):
    value: float
    error: float
    """One standard deviation."""


class Series(Document):
    name: str
    style: Literal["points", "line"]
    x: list[float]
    y: list[float]
    error: list[float] | None = None


class HeatMap(Document):
    label: str
    x: list[float] | list[str]
    y: list[float] | list[str]
    z: list[list[float]]
    """A row for each y."""


class Plot(Document):
    """A routine's data and fit: curves, or a heat map."""

    title: str
    x_label: str
    y_label: str
    series: list[Series] = Field(default_factory=list)
    heat_map: HeatMap | None = None


class RoutineRecord(Document):
    routine: str
    target: str
    """Such as Q1, Q1-Q3 or "Q3 at B"."""
    verdict: Literal["passed", "failed"]
    reason: str | None = None
    values: dict[str, Measured]
    warnings: list[str] = Field(default_factory=list)
    """Doubts that did not fail the routine, such as residuals that speak against its model."""
    plots: list[Plot]
    shots: int


class CalibrateResult(Document):
    routines: list[RoutineRecord]
    calibration_id: int | None = None
    """The version that this job activated. None if it failed, or only ran checks."""
    shots: int
    """As played. Routines that are measured at once share theirs."""
    chip_seconds: float
    warnings: list[str] = Field(default_factory=list, exclude_if=lambda texts: not texts)
    """Each qubit and gate that was set aside. The calibration is active for the others."""
