"""What one job has stored so far, as its runner reads it."""

from dataclasses import dataclass
from typing import Any

from labserver.lab.store import Store
from labserver.lab.store.calibrations import job_source


@dataclass(frozen=True)
class StoredHistory:
    store: Store
    job_id: int

    def checkpoint(self) -> dict[str, Any] | None:
        return self.store.jobs.checkpoint(self.job_id)

    def parts(self) -> dict[int, dict[str, Any]]:
        return self.store.jobs.parts(self.job_id)

    def curves(self) -> dict[int, list[float]]:
        return self.store.epochs.curves(self.job_id)

    def errors(self) -> dict[int, list[float]]:
        return self.store.epochs.errors(self.job_id)

    def calibration_id(self) -> int | None:
        made = self.store.calibrations.last_from(job_source(self.job_id))
        return made.id if made else None
