"""The client's methods, done on the lab itself, so that every command works without a server."""

from collections.abc import Iterator, Sequence
from pathlib import Path
from typing import Any

from labserver.jobs import exports, intake
from labserver.jobs.recovery import recover
from labserver.jobs.withdrawal import withdraw
from labserver.lab import Lab
from labserver.lab.calibrations import CalibrationHistory
from labserver.lab.status import rack_status
from labserver.lab.store.paging import every_item
from labserver.service.client.files import save_export
from labserver.specs.calibrations import CalibrationDiff, CalibrationSummary, CalibrationVersion
from labserver.specs.jobs import (
    Action,
    Estimate,
    Job,
    JobState,
    JobSummary,
    LogEntry,
    parse_job,
)
from labserver.specs.labels import parse_change
from labserver.specs.machines import MachineStatus
from labserver.specs.service import RackStatus

_PAGE = 200


class Direct:
    def __init__(self, lab: Lab) -> None:
        self.lab, self._store = lab, lab.store
        recover(lab.store)

    def submit(self, job: dict[str, Any], *, idempotency_key: str | None = None) -> Job:
        return self.job(intake.submit(parse_job(job), self.lab, key=idempotency_key))

    def validate(self, job: dict[str, Any]) -> Estimate:
        return intake.estimate(parse_job(job), self.lab)

    def job(self, job: int) -> Job:
        return self._store.jobs.get(job)

    def summary(self, job: int) -> JobSummary:
        return self._store.jobs.summary(job)

    def jobs(self, *, state: Sequence[str], **filters: str) -> Iterator[JobSummary]:
        states, page = [JobState(each) for each in state], self._store.jobs.page
        return every_item(lambda after: page(after, _PAGE, states=states, **filters))

    def log(self, job: int) -> list[LogEntry]:
        return list(every_item(lambda after: self._store.log.page(job, after or 0, _PAGE)))

    def export(self, job: int, format: str, to: Path, *, table: str | None = None) -> Path:  # noqa: A002
        file = exports.export(self._store, job, format, table)
        return save_export(file.filename, file.data, to)

    def pause(self, job: int) -> Job:
        return self._control(job, Action.PAUSE)

    def resume(self, job: int) -> Job:
        return self._control(job, Action.RESUME)

    def cancel(self, job: int) -> Job:
        cancelled = self._control(job, Action.CANCEL)
        withdraw(self.lab)
        return cancelled

    def rename(self, job: int, name: str) -> Job:
        return self._change(job, name=name)

    def tag(self, job: int, *tags: str) -> Job:
        return self._change(job, add_tags=tags)

    def untag(self, job: int, *tags: str) -> Job:
        return self._change(job, remove_tags=tags)

    def annotate(self, job: int, comment: str) -> Job:
        return self._change(job, comment=comment)

    def delete(self, job: int) -> None:
        self._store.housekeeping.delete(job)
        withdraw(self.lab)

    def machines(self) -> list[MachineStatus]:
        from labserver.machines.inquiry import statuses

        return statuses(self.lab)

    def instruments(self, *, snapshot: bool) -> RackStatus:
        return rack_status(self.lab, snapshot=snapshot)

    def calibrations(self) -> Iterator[CalibrationSummary]:
        return every_item(lambda after: CalibrationHistory(self.lab).page(after, _PAGE))

    def calibration(self, calibration_id: int | None) -> CalibrationVersion:
        return CalibrationHistory(self.lab).version(calibration_id)

    def calibration_diff(self, old: int | None, new: int | None) -> CalibrationDiff:
        return CalibrationHistory(self.lab).diff(old, new)

    def roll_back(self, calibration_id: int) -> CalibrationVersion:
        return CalibrationHistory(self.lab).roll_back(calibration_id)

    def _change(self, job: int, **change: Any) -> Job:
        self._store.housekeeping.change(job, parse_change(change))
        return self.job(job)

    def _control(self, job: int, action: Action) -> Job:
        self._store.control.apply(job, action)
        return self.job(job)
