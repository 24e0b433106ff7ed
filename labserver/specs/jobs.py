"""Jobs of any kind, as they are submitted and as they are read back."""

from collections.abc import Iterator
from datetime import datetime
from enum import StrEnum
from html import escape
from typing import Annotated, Any, Generic, TypeAlias, TypeVar, get_args

from pydantic import ConfigDict, Field, TypeAdapter

from labserver.errors import InputError
from labserver.readers.job_files import FileReading
from labserver.specs.base import Document
from labserver.specs.calibrate import CalibrateJob
from labserver.specs.circuit import CircuitJob
from labserver.specs.evaluate import EvaluateJob
from labserver.specs.fit import FitJob
from labserver.specs.machines import MachineUse
from labserver.specs.predict import PredictJob
from labserver.specs.process_tomography import ProcessTomographyJob
from labserver.specs.sweep import SweepJob
from labserver.specs.tomography import TomographyJob
from labserver.specs.train import TrainJob
from labserver.specs.train_result import Algorithm
from labserver.specs.validation import validate

JobSpec: TypeAlias = (
    TrainJob
    | PredictJob
    | EvaluateJob
    | CircuitJob
    | CalibrateJob
    | TomographyJob
    | ProcessTomographyJob
    | SweepJob
    | FitJob
)
"""The one list of the kinds of job. Each has a package of its name in `labserver.jobs.kinds`."""
JOB_SPEC: TypeAdapter[JobSpec] = TypeAdapter(Annotated[JobSpec, Field(discriminator="kind")])
KINDS: tuple[str, ...] = tuple(
    get_args(spec.model_fields["kind"].annotation)[0] for spec in get_args(JobSpec)
)

_Item = TypeVar("_Item")


def parse_job(document: Any) -> JobSpec:
    if not isinstance(document, dict):
        raise InputError("a job is a mapping of fields, starting with kind")
    return validate(JOB_SPEC, document)


class JobState(StrEnum):
    QUEUED = "queued"
    RUNNING = "running"
    PAUSED = "paused"
    SUCCEEDED = "succeeded"
    FAILED = "failed"
    CANCELLED = "cancelled"

    @property
    def has_ended(self) -> bool:
        return self in (JobState.SUCCEEDED, JobState.FAILED, JobState.CANCELLED)


class Action(StrEnum):
    PAUSE = "pause"
    RESUME = "resume"
    CANCEL = "cancel"


class Estimate(Document):
    """What a job would do."""

    spec: dict[str, Any]
    """The spec, with every default filled in."""
    needs_rack: bool
    simulated: bool
    steps: int
    shots: int
    chip_seconds: float
    """For a method that adapts its shots, `shots` and `chip_seconds` are upper bounds."""
    rack_seconds: float = 0.0
    """On real instruments: the chip time, and what is assumed for loading and checking them."""
    backend: str | None = None
    quantity: str | None = None
    """`backend` and `quantity` are those that the job's summary will have."""
    machine: MachineUse | None = None
    """The most that the job will take of a machine of machines.yaml."""
    gate_order: list[str] | None = None
    """The device's gates, where the spec has angles that are listed in their order."""
    memory_bytes: int = 0
    """An estimate of the most memory that the job's worker will need."""
    storage_bytes: int = 0
    """An estimate of what the job will add to the database, if it runs to its last epoch."""
    details: dict[str, int | float] = Field(default_factory=dict)
    """Further figures that depend on the kind of job, such as the number of parameters."""
    algorithm: Algorithm | None = None
    """For a training: which algorithm will run, and why."""
    warnings: list[str] = Field(default_factory=list)
    """Problems that do not stop the job. They are also written in its log."""
    files: list[FileReading] = Field(default_factory=list)
    """How each file was read. The client adds this, since a server is sent no files."""


class JobSummary(Document):
    id: int
    name: str
    kind: str
    state: JobState
    simulated: bool
    """False for real instruments, the job's own data, and a machine not known to be simulated."""
    error: str | None
    priority: int
    needs_rack: bool
    steps: int
    steps_done: int
    value: float | None
    """For a training, the final value of its best run; until a run has finished, the latest."""
    created_at: datetime
    started_at: datetime | None
    finished_at: datetime | None
    calibration_id: int | None
    """The calibration that was active when the job started."""
    software_version: str
    epochs: int = 0
    """How many epochs are stored, over all runs."""
    request: Action | None = None
    """A pause or a cancellation that the job's worker has not yet acted on."""
    submitted_by: str | None = None
    """The name of the token that submitted the job."""
    tags: list[str] = Field(default_factory=list)
    backend: str | None = None
    """`rack`, `noisy`, `ideal` or a machine. Null for supplied data, or a sweep over backends."""
    machine: str | None = None
    """The machine of machines.yaml that the job plays on."""
    quantity: str | None = None
    """What `value` is, such as Energy."""
    purified: float | None = None
    """The purified energy of the run that gave `value`. An estimate, by which runs are ranked."""
    comment_version: int = 0
    """How many times the job's comment has changed."""
    warning_count: int = 0
    """How many warnings the result has, with those of its routines, its points and its fit."""

    @property
    def source(self) -> str:
        """Where the job's numbers come from, in a word or two."""
        if self.simulated:
            return "simulated"
        if self.needs_rack:
            return "measured"
        if self.machine:
            return f"from {self.machine}"
        return "supplied data" if self.kind in ("fit", "calibrate") else "supplied counts"

    def __repr_args__(self) -> Iterator[tuple[str | None, Any]]:
        yield from self._at_a_glance().items()

    def _repr_html_(self) -> str:
        """A small table, which a notebook shows."""
        facts = self._at_a_glance()
        title = escape(f"Job {facts.pop('id')}: {facts.pop('name')}")
        cells = (
            (name, f"{value:.6g}" if isinstance(value, float) else escape(str(value)))
            for name, value in facts.items()
        )
        rows = "".join(f"<tr><th>{name}</th><td>{text}</td></tr>" for name, text in cells)
        return f"<b>{title}</b><table>{rows}</table>"

    def _at_a_glance(self) -> dict[str, Any]:
        facts = {
            "id": self.id,
            "name": self.name,
            "kind": self.kind,
            "state": str(self.state),
            "steps": None
            if self.state is JobState.SUCCEEDED
            else f"{self.steps_done}/{self.steps}",
            "backend": self.backend,
            "value": self.value,
            "quantity": None if self.value is None else self.quantity,
            "purified": self.purified,
            "source": self.source,
            "tags": " ".join(self.tags) or None,
            "error": self.error,
        }
        return {name: value for name, value in facts.items() if value is not None}


class Job(JobSummary):
    spec: dict[str, Any]
    result: dict[str, Any] | None
    comment: str | None = None


class WrittenJob(Document):
    text: str
    """A job file, with the job's seed."""
    has_defaults: bool = False
    """True for a job of an earlier release, which kept only the spec with its defaults."""


class LayerRecord(Document):
    layer: int
    """1 is the first after the input layer."""
    states: dict[str, list[Any]] | None = None
    """A density matrix for each input."""
    settings: list[str] | None = None
    counts: list[list[list[int]]] | None = None
    """By input, setting and outcome."""
    windows: list[list[int]] | None = None
    """For a wide layer, which has no `states` or `counts`: the qubits of each window."""
    window_states: dict[str, list[Any]] | None = None
    """A density matrix for each input and window."""
    window_counts: list[list[list[list[int]]]] | None = None
    """By input, window, setting and outcome."""


class Epoch(Document):
    cursor: int
    """Counts the job's epochs from 1, in the order stored."""
    run: int
    epoch: int
    value: float
    error: float | None = None
    """The standard error of `value`."""
    shots: int
    calibration_id: int | None
    created_at: datetime
    parameters: list[float] | None = None
    """The angles before this epoch's update."""
    gradient: list[float] | None = None
    layers: list[LayerRecord] | None = None
    batch: list[int] | None = None
    """With `batch_size`, the inputs that this epoch took. Its layers have only those."""
    validation: float | None = None
    terms: list[float] | None = None
    """For a wide layer, the parts of `value` on each group of qubits."""
    timings_s: dict[str, float] | None = None
    unitaries: Any = None
    """In place of `parameters`, where each perceptron is a whole unitary."""
    point: int | None = None
    """In a sweep, the number of the point that this epoch belongs to."""


class Part(Document):
    """A finished piece of a job's result, such as a run of a training."""

    number: int
    document: dict[str, Any]


class LogEntry(Document):
    id: int
    created_at: datetime
    message: str


class Page(Document, Generic[_Item]):
    # For each kind of page, pydantic would search every loaded module for its source.
    model_config = ConfigDict(use_attribute_docstrings=False)

    items: list[_Item]
    next: int | None = Field(
        description="Pass this as `after` for the next page; null on the last."
    )
