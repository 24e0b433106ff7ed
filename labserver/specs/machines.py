"""The backends that a job can name, and what is known of the machines in a lab's machines.yaml."""

import re
import reprlib
from datetime import datetime
from enum import StrEnum
from typing import Annotated, Literal, get_args

from pydantic import BeforeValidator, Field

from labserver.specs.base import Document

BuiltInBackend = Literal["ideal", "noisy", "rack"]
BUILT_IN_BACKENDS: tuple[str, ...] = get_args(BuiltInBackend)
MACHINE_NAME = r"^[A-Za-z][A-Za-z0-9_-]{0,39}$"
MachineName = Annotated[str, Field(pattern=MACHINE_NAME)]
ASSUMED_REPETITION_US = 250.0
"""The pause between shots of a machine that reports none. It is IBM's default."""


def backend_name(value: object) -> object:
    """Gives one message, where each form of a union would give its own."""
    if not (value is None or (isinstance(value, str) and re.fullmatch(MACHINE_NAME, value))):
        known = ", ".join(BUILT_IN_BACKENDS)
        raise ValueError(f"expected {known} or a machine's name, got {reprlib.repr(value)}")
    return value


BackendName = Annotated[BuiltInBackend | MachineName, BeforeValidator(backend_name)]


class QubitReport(Document):
    """What the machine does not report is null."""

    is_faulty: bool = False
    t1_us: float | None = None
    t2_us: float | None = None
    pulse_error: float | None = None
    """The average infidelity of one drive pulse."""
    pulse_ns: float | None = None
    readout_error: float | None = None
    readout_ns: float | None = None
    can_reset: bool = False
    reset_ns: float | None = None


class CouplingReport(Document):
    """The best two-qubit gate of a pair."""

    qubits: tuple[int, int]
    """In the order in which the gate takes them."""
    gate: str
    is_faulty: bool = False
    error: float | None = None
    duration_ns: float | None = None


class MachineReport(Document):
    """A machine, as it described itself at one time. Its qubit i is named `qi`."""

    name: str
    """Its name in machines.yaml."""
    model: str
    """The name that its provider gives it, or else that of its function."""
    simulated: bool
    """Whether it is known to be simulated. False does not prove hardware."""
    read_at: datetime
    qubits: list[QubitReport]
    couplings: list[CouplingReport]
    gates: list[str]
    """Its one-qubit gates."""
    can_wait: bool = False
    dt_ns: float | None = None
    wait_step_dt: int = 1
    """A wait lasts a whole multiple of this many samples."""
    repetition_us: float | None = None
    """The pause between two shots."""
    batch_seconds: float = 0.0
    """What each batch is charged beyond its shots."""
    max_circuits: int | None = None
    max_shots: int | None = None
    """For each circuit."""
    max_executions: int | None = None
    """Circuits times shots, in one batch."""


class MachineUse(Document):
    """What a job takes of a machine, with the circuits that measure its readout errors."""

    name: str
    model: str
    simulated: bool
    """Whether it is known to be simulated."""
    batches: int
    """The jobs sent to its provider."""
    circuits: int
    shots: int
    seconds: float | None = None
    """In a dry run: the machine's own time, without any wait in its provider's queue."""


class BatchState(StrEnum):
    SENDING = "sending"
    SENT = "sent"
    DONE = "done"
    FAILED = "failed"
    WITHDRAWN = "withdrawn"


class Batch(Document):
    """Circuits that were sent to a provider together."""

    id: int
    job_id: int | None
    state: BatchState
    tag: str
    """Ours. A provider that keeps tags can find the batch by it."""
    remote_id: str | None
    """The provider's."""
    circuits: int
    shots: int
    """Those asked for each circuit."""
    returned_shots: int
    """Those that came back, over all circuits."""
    sent_at: datetime
    ended_at: datetime | None
    readout: dict[str, tuple[int, int, int]] | None
    """For each qubit: the shots for which it was prepared in each of 0 and 1, and how many of them
    were misread from 0 and from 1."""


class MachineStatus(Document):
    name: str
    model: str | None = None
    """This and the next two are null until the machine has been asked to describe itself."""
    simulated: bool | None = None
    qubits: int | None = None
    running: int | None
    """The id of the job that it works for."""
    queued: int
    waiting_since: datetime | None
    """When the oldest batch that is still with its provider was sent."""
    trouble: str | None
    """Why its provider cannot be reached."""


class MachineView(Document):
    report: MachineReport
    positions: list[tuple[float, float]]
    """Where to draw each qubit, in units of about one coupling."""
    warning: str | None
    """Why the report is an old one."""
