"""Where a stored job's epochs, parts and set-up are read from."""

from dataclasses import dataclass
from typing import Any, Protocol

from labserver.lab.store import Store
from labserver.specs.jobs import Epoch, Page


class Records(Protocol):
    """One job's records: in the database, or for the Python client behind the API."""

    def setup(self) -> dict[str, Any]: ...

    def parts(self) -> dict[int, dict[str, Any]]: ...

    def curves(self) -> dict[int, list[float]]: ...

    def epochs(self, after: int, limit: int, **filters: Any) -> Page[Epoch]:
        """The filters are `detail`, `run` and `epoch`."""

    def calibration(self, calibration_id: int) -> dict[str, Any]: ...


@dataclass(frozen=True)
class DatabaseRecords:
    store: Store
    job_id: int

    def setup(self) -> dict[str, Any]:
        return self.store.jobs.setup(self.job_id)

    def parts(self) -> dict[int, dict[str, Any]]:
        return self.store.jobs.parts(self.job_id)

    def curves(self) -> dict[int, list[float]]:
        return self.store.epochs.curves(self.job_id)

    def epochs(self, after: int, limit: int, **filters: Any) -> Page[Epoch]:
        return self.store.epochs.page(self.job_id, after, limit, **filters)

    def calibration(self, calibration_id: int) -> dict[str, Any]:
        return self.store.calibrations.get(calibration_id).document
