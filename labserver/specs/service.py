"""What the service says about itself, its rack and its callers."""

from datetime import datetime
from enum import StrEnum
from typing import Any, Literal

from labserver.specs.base import Document


class RackState(StrEnum):
    OFFLINE = "offline"
    CONNECTING = "connecting"
    IDLE = "idle"
    BUSY = "busy"
    HELD = "held"


class RackStatus(Document):
    state: RackState
    """`offline`: no process owns the rack. `held`: it is down, and its jobs wait."""
    reason: str | None
    """Why it is held."""
    simulated: bool | None
    """Null if the station file cannot be read."""
    has_chip: bool = True
    """False in a lab that has only machines, and so no rack."""
    faults: int
    """How many instrument faults have interrupted a job in this lab."""
    updated_at: datetime | None
    snapshot: dict[str, Any] | None
    """The QCoDeS station's snapshot, as of `updated_at`. No instrument is asked for it."""


class Health(Document):
    status: Literal["ok", "degraded"]
    """`degraded` while the rack is held, the disk is full, or writes to the database fail."""
    version: str
    rack: RackState
    reason: str | None
    """Why it is degraded. Left out where the server needs tokens."""


class Role(StrEnum):
    READ_ONLY = "read-only"
    OPERATOR = "operator"


class Caller(Document):
    name: str | None
    """The token's name; null without one."""
    role: Role


class Token(Document):
    name: str
    role: Role
    created_at: datetime
    revoked_at: datetime | None


class FieldProblem(Document):
    field: str
    """A path such as task.inputs[2]; empty where the fault is in the whole."""
    message: str


class Refusal(Document):
    """The body of every error."""

    detail: str
    problems: list[FieldProblem]
