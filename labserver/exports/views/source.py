"""What a view is made from: a job, the chip as it was then, and a choice of epoch or circuit."""

from collections.abc import Sequence
from dataclasses import dataclass
from functools import cached_property
from typing import Annotated, Self, TypeVar

from pydantic import BaseModel, Field

from labserver.errors import ConflictError, InputError, NotFoundError
from labserver.lab import Lab
from labserver.specs import limits
from labserver.specs.jobs import Epoch, Job
from sequences.calibration import Calibration
from sequences.device import Device

_T = TypeVar("_T")
_Index = Annotated[int, Field(ge=0, le=limits.ID)]


class Choice(BaseModel):
    """Each counts from 0. What does not apply to the job is ignored."""

    point: _Index = Field(0, description="Of a sweep. A training's run implies it.")
    run: _Index = 0
    epoch: _Index = 0
    input: _Index = Field(0, description="A position in the reply's `inputs`.")
    layer: _Index = Field(0, description="A position in the reply's `layers`.")
    setting: _Index = Field(0, description="A position in the reply's `settings`.")


@dataclass(frozen=True)
class Source:
    lab: Lab
    job: Job

    @classmethod
    def of(cls, lab: Lab, job_id: int) -> Self:
        return cls(lab, lab.store.jobs.get(job_id))

    @cached_property
    def device(self) -> Device:
        """As it was when the job started; until then, as it is."""
        stored = self.lab.store.jobs.setup(self.job.id)["device"]
        return Device.model_validate(stored) if stored else self.lab.device

    def calibration(self, calibration_id: int | None = None) -> Calibration:
        """Left out, the one that the job started under; until then, the active one."""
        if wanted := calibration_id or self.job.calibration_id:
            return Calibration.model_validate(self.lab.store.calibrations.get(wanted).document)
        return self.lab.calibration().calibration

    def epoch(self, choice: Choice) -> Epoch:
        run, epoch = choice.run, choice.epoch
        if found := self.lab.store.epochs.page(self.job.id, 0, 1, run=run, epoch=epoch).items:
            return found[0]
        raise NotFoundError(f"job {self.job.id} has no epoch {epoch} in run {run}")

    def require(self, kind: str, what: str) -> None:
        if self.job.kind != kind:
            raise ConflictError(f"only a {kind} job has {what}; this is a {self.job.kind} job")


def pick(options: Sequence[_T], index: int, field: str) -> _T:
    if index >= len(options):
        raise InputError(f"expected less than {len(options)}, got {index}", field)
    return options[index]
