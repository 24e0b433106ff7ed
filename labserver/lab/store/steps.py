"""What a runner hands over to be stored."""

from collections.abc import Mapping, Sequence
from dataclasses import dataclass, field
from typing import Any, NamedTuple

from labserver.lab.store.calibrations import Provenance


class NewEpoch(NamedTuple):
    run: int
    epoch: int
    value: float
    shots: int
    calibration_id: int | None
    detail: dict[str, Any]
    """The other fields of the epoch's document, as JSON can hold them."""
    error: float | None = None
    """The standard error of `value`."""
    arrays: bytes = b""
    """What the pointers in `detail` point to. An `ArrayWriter` makes both."""


@dataclass(frozen=True)
class Step:
    """A piece of work that is stored whole or not at all."""

    steps_done: int
    checkpoint: dict[str, Any] | None = None
    """All that the job needs to go on from here."""
    epochs: Sequence[NewEpoch] = ()
    parts: Mapping[int, dict[str, Any]] = field(default_factory=dict)
    value: float | None = None
    calibration: dict[str, Any] | None = None
    """A new calibration, which becomes the active one."""
    provenance: Provenance = field(default_factory=Provenance)
    """Where that calibration came from. The worker fills it in."""
    steps: int | None = None
    """The job's steps in all, if the dry run could only estimate them."""
    is_progress_only: bool = False
    """Whether only progress is stored. The last checkpoint and the rack's chunks are then kept."""
