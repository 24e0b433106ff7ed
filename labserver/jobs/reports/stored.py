"""One stored job, with its spec and result as their own types."""

from collections.abc import Iterator, Sequence
from dataclasses import dataclass
from functools import cached_property
from typing import TYPE_CHECKING, Any, Generic, TypeAlias, TypeVar

from labserver.errors import ConflictError, InputError, NotFoundError
from labserver.jobs.reports.records import Records
from labserver.lab import Lab
from labserver.lab.store.paging import every_item
from labserver.specs.base import Document, JobBase
from labserver.specs.jobs import Epoch, Job
from labserver.specs.machines import MachineReport
from sequences.calibration import Calibration
from sequences.device import Device

if TYPE_CHECKING:
    from labserver.machines.equipment import Equipment

_EPOCHS_AT_ONCE = 500
_T = TypeVar("_T")
_Spec = TypeVar("_Spec", bound=JobBase)
_Result = TypeVar("_Result", bound=Document)


@dataclass(frozen=True)
class StoredJob(Generic[_Spec, _Result]):
    records: Records
    job: Job
    spec_type: type[_Spec]
    result_type: type[_Result]
    lab: Lab | None = None
    """Supplies the present device and calibration, if the job has not started."""

    @cached_property
    def spec(self) -> _Spec:
        return self.spec_type.model_validate(self.job.spec)

    @property
    def has_result(self) -> bool:
        return self.job.result is not None

    @cached_property
    def result(self) -> _Result:
        if not self.has_result:
            raise ConflictError(f"job {self.job.id} is {self.job.state}, and has no result")
        return self.result_type.model_validate(self.job.result)

    @cached_property
    def setup(self) -> dict[str, Any]:
        """The `device` and the `station`'s snapshot, or None; and any `machine_report`."""
        return self.records.setup()

    @cached_property
    def device(self) -> Device:
        """The device as it was when the job started, whatever has changed since."""
        stored = self.setup["device"]
        return Device.model_validate(stored) if stored else self._present_lab().device

    def calibration(self, calibration_id: int | None = None) -> Calibration:
        """The calibration with this id, or else the one that the job started under."""
        if wanted := calibration_id or self.job.calibration_id:
            return Calibration.model_validate(self.records.calibration(wanted))
        return self._present_lab().calibration().calibration

    def equipment(self, calibration_id: int | None = None) -> "Equipment":
        """What the job ran with, under this calibration or else its first."""
        from labserver.machines.equipment import Equipment

        report = self.setup.get("machine_report") and MachineReport.model_validate(
            self.setup["machine_report"]
        )
        would_have_chip = self.lab.has_chip if self.lab else self.job.started_at is None
        if self.setup["device"] or (would_have_chip and not report):
            return Equipment(self.device, self.calibration(calibration_id), report=report)
        return Equipment(report=report)

    def epochs(self) -> Iterator[Epoch]:
        return every_item(lambda after: self.records.epochs(after or 0, _EPOCHS_AT_ONCE))

    def epoch(self, run: int, epoch: int) -> Epoch:
        if found := self.records.epochs(0, 1, run=run, epoch=epoch).items:
            return found[0]
        raise NotFoundError(f"job {self.job.id} has no epoch {epoch} in run {run}")

    def parts(self) -> dict[int, dict[str, Any]]:
        return self.records.parts()

    @property
    def facts(self) -> dict[str, str | int | float]:
        """What identifies the job, and the single numbers of its result."""
        job = self.job
        labels: dict[str, Any] = {"tags": " ".join(job.tags), "comment": job.comment}
        if report := self.setup.get("machine_report") if job.machine else None:
            labels |= {"machine": report["name"], "machine_model": report["model"]}
        return single_numbers(job.result or {}) | {
            "job": job.id,
            "job_name": job.name,
            "kind": job.kind,
            "state": str(job.state),
            "source": job.source,
            "labserver_version": job.software_version,
            **{name: text for name, text in labels.items() if text},
        }

    def _present_lab(self) -> Lab:
        if self.lab is None:
            raise ConflictError(
                f"job {self.job.id} has not started, so its gates are not fixed yet"
            )
        return self.lab


AnyStoredJob: TypeAlias = StoredJob[Any, Any]


def single_numbers(fields: dict[str, Any]) -> dict[str, Any]:
    return {name: value for name, value in fields.items() if type(value) in (int, float)}


def pick(options: Sequence[_T], index: int, field: str) -> _T:
    """The option that a request chose by its position."""
    if index >= len(options):
        raise InputError(f"expected less than {len(options)}, got {index}", field)
    return options[index]
