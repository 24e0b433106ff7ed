"""The `Client` class. docs/python.md shows it in use."""

import io
import json
import math
import time
import uuid
from collections.abc import Iterator, Mapping, Sequence
from os import PathLike
from pathlib import Path
from typing import TYPE_CHECKING, Any, Self, TypeAlias
from urllib.parse import quote

import numpy as np
from numpy.typing import NDArray

from labserver.errors import ConflictError, InputError, JobError
from labserver.readers.job_files import FileReading, Report, inline_files, load_job
from labserver.service.client import arrays
from labserver.service.client.files import save_export
from labserver.service.client.link import Link
from labserver.service.client.local import LocalServer
from labserver.service.client.progress import ProgressBar
from labserver.settings import Settings
from labserver.specs.calibrations import CalibrationDiff, CalibrationSummary, CalibrationVersion
from labserver.specs.jobs import Epoch, Estimate, Job, JobState, JobSummary, LogEntry
from labserver.specs.machines import Batch, MachineReport, MachineStatus, MachineView
from labserver.specs.service import RackStatus

if TYPE_CHECKING:
    import xarray
    from matplotlib.figure import Figure

JobInput: TypeAlias = Mapping[str, Any] | str | PathLike[str]
"""A job file's path, or its contents, in which NumPy arrays may stand for lists."""
JobRef: TypeAlias = int | JobSummary

_DEFAULT_URL = "http://127.0.0.1:8000"
_POLL_S = 0.2


class Client:
    """Talks to a labserver. A `job` is an id, or a job that the client has returned.

    Args:
        url, token: Left out, LABSERVER_URL (or http://127.0.0.1:8000) and LABSERVER_TOKEN.
        patience_s: How long a call waits for a server that has gone away.
        lab: A folder, in place of `url`. If it has no server, the client runs one until it closes.

    Example:
        >>> job = client.wait(client.submit("examples/tomography.yaml"))
        >>> client.result(job)["rho"].shape
        (4, 4)
    """

    def __init__(
        self,
        url: str | None = None,
        token: str | None = None,
        *,
        patience_s: float = 600,
        lab: str | PathLike[str] | None = None,
    ) -> None:
        if url is not None and lab is not None:
            raise InputError("give either a url or a lab")
        settings = Settings()
        self._local = None if lab is None else LocalServer(Path(lab))
        locate = self._local.url if self._local else None
        url = locate() if locate else url or settings.url or _DEFAULT_URL
        self._link = Link(url, token or settings.token, patience_s, locate)

    @property
    def url(self) -> str:
        """The server's address, at which a browser finds the dashboard."""
        return self._link.url

    def submit(self, job: JobInput, *, idempotency_key: str | None = None) -> Job:
        """Queue a job, and return it.

        Args:
            job: A job file's path, or a mapping, in which NumPy arrays may stand for lists.
            idempotency_key: With a key of your own, running the script again finds the same job.
        """
        reply = self._link.post("/jobs", _body(job), idempotency_key or uuid.uuid4().hex)
        return Job(**reply.json())

    def validate(self, job: JobInput) -> Estimate:
        """The dry run of `submit`: how the job's files read, and what it would cost.

        Example:
            >>> client.validate("examples/bell-pair.yaml").needs_rack
            True
        """
        files: list[FileReading] = []
        reply = self._link.post("/jobs/validate", _body(job, files.append))
        return Estimate(**reply.json() | {"files": files})

    def wait(self, job: JobRef, *, timeout_s: float = math.inf, progress: bool = True) -> Job:
        """Return the job once it has succeeded. Raises JobError, or TimeoutError."""
        deadline = time.monotonic() + timeout_s
        with ProgressBar(visible=progress) as bar:
            while not (latest := self.summary(job)).state.has_ended:
                if time.monotonic() >= deadline:
                    raise TimeoutError(f"job {latest.id} is still {latest.state}")
                bar.show(latest)
                time.sleep(_POLL_S)
        if latest.state is not JobState.SUCCEEDED:
            raise JobError.about(latest.id, latest.state, latest.error)
        return self.job(job)

    def job(self, job: JobRef) -> Job:
        """The job, with its spec and any result."""
        return Job(**self._link.get(_path(job)).json())

    def summary(self, job: JobRef) -> JobSummary:
        """The job without its spec and result."""
        return JobSummary(**self._link.get(f"{_path(job)}/summary").json())

    def jobs(
        self, *, state: str | Sequence[str] = (), kind: str = "", search: str = "", tag: str = ""
    ) -> Iterator[JobSummary]:
        """The matching jobs, newest first. `search` is any part of the name."""
        items = self._link.items("/jobs", state=state, kind=kind, search=search, tag=tag)
        return (JobSummary(**item) for item in items)

    def epochs(self, job: JobRef, *, follow: bool = False, detail: bool = True) -> Iterator[Epoch]:
        """Each stored epoch, once.

        Args:
            follow: Also those to come, until the job ends.
            detail: False leaves out angles, gradients, states and counts.
        """
        if not follow:
            items = self._link.items(f"{_path(job)}/epochs", detail=detail, limit=1000)
            yield from (Epoch(**item) for item in items)
            return
        for event in self._link.events(f"{_path(job)}/events", detail=detail):
            if event.event == "epoch":
                yield Epoch(**event.json())
            elif event.event == "job" and JobState(event.json()["state"]).has_ended:
                return

    def curves(self, job: JobRef) -> NDArray[np.float64]:
        """The values so far, shaped (runs, epochs), with NaN for those still to come."""
        return arrays.curves(self.epochs(job, detail=False))

    def result(self, job: JobRef) -> dict[str, Any]:
        """The job's result, with its lists of numbers and its complex arrays as NumPy arrays."""
        found = self.job(job)
        if found.result is None:
            raise ConflictError(f"job {found.id} has no result: it is {found.state}")
        return arrays.result_with_arrays(found)

    def dataset(self, job: JobRef, table: str | None = None) -> "xarray.Dataset":
        """The job's tables so far, or one of them, as an xarray dataset.

        Example:
            >>> client.dataset(job, "expectations").sizes["pauli"]
            15
        """
        import xarray

        data = self._link.get(f"{_path(job)}/export", format="netcdf", table=table).content
        return xarray.load_dataset(io.BytesIO(data), engine="h5netcdf")

    def plot(self, job: JobRef, page: int = 0) -> "Figure":
        """The figure of the PNG export, to show, change or save. A calibration has more pages."""
        from labserver.service.client.plots import figure

        return figure(self._link, self.job(job), page)

    def log(self, job: JobRef) -> list[LogEntry]:
        """The job's starts, pauses, faults and warnings, oldest first."""
        return [LogEntry(**item) for item in self._link.items(f"{_path(job)}/log", limit=1000)]

    def export(
        self,
        job: JobRef,
        format: str,  # noqa: A002
        to: str | PathLike[str] = ".",
        *,
        table: str | None = None,
    ) -> Path:
        """Save the job as a file, and return its path.

        Args:
            format: csv, json, netcdf, qcodes, qasm, png, pdf or job.
            to: A file, or a folder in which it gets the server's name for it.
            table: One of the job's tables alone, such as "runs" or "states".
        """
        reply = self._link.get(f"{_path(job)}/export", format=format, table=table)
        name = reply.headers["Content-Disposition"].split('"')[1]
        return save_export(name, reply.content, Path(to))

    def pause(self, job: JobRef) -> Job:
        """Pause a job. A running one stops within seconds, and keeps what it has measured."""
        return Job(**self._link.post(f"{_path(job)}/pause").json())

    def resume(self, job: JobRef) -> Job:
        """Queue a paused or a failed job, to go on from its last epoch."""
        return Job(**self._link.post(f"{_path(job)}/resume").json())

    def cancel(self, job: JobRef) -> Job:
        """End a job. Its finished epochs are kept."""
        return Job(**self._link.post(f"{_path(job)}/cancel").json())

    def rename(self, job: JobRef, name: str) -> Job:
        """Give a job a new name."""
        return self._change(job, name=name)

    def tag(self, job: JobRef, *tags: str) -> Job:
        """Add tags to a job. Each tag is one word."""
        return self._change(job, add_tags=tags)

    def untag(self, job: JobRef, *tags: str) -> Job:
        """Remove tags from a job."""
        return self._change(job, remove_tags=tags)

    def annotate(self, job: JobRef, comment: str) -> Job:
        """Replace the job's comment. An empty one removes it."""
        return self._change(job, comment=comment)

    def delete(self, job: JobRef) -> None:
        """Delete a job that is not running, for good."""
        self._link.delete(_path(job))

    def device(self) -> dict[str, Any]:
        """The chip's qubits, gates, working points and networks."""
        return dict(self._link.get("/device").json())

    def instruments(self, *, snapshot: bool = True) -> RackStatus:
        """The rack's state, and with `snapshot` the instruments' last settings."""
        return RackStatus(**self._link.get("/instruments", snapshot=snapshot).json())

    def machines(self) -> list[MachineStatus]:
        """The machines of machines.yaml, each with its queue."""
        return [MachineStatus(**each) for each in self._link.get("/machines").json()]

    def machine(self, name: str) -> MachineReport:
        """A machine's qubits, couplings and errors, as it reported them in the last ten minutes."""
        return MachineView(**self._link.get(f"/machines/{quote(name, safe='')}").json()).report

    def batches(self, job: JobRef) -> list[Batch]:
        """What a job has sent to its machine, with the provider's ids."""
        return [Batch(**item) for item in self._link.items(f"{_path(job)}/batches", limit=1000)]

    def calibrations(self) -> Iterator[CalibrationSummary]:
        """The calibration's versions, newest first."""
        return (CalibrationSummary(**item) for item in self._link.items("/calibrations"))

    def calibration(self, calibration_id: int | None = None) -> CalibrationVersion:
        """The calibration with this id, or else the active one."""
        which = "active" if calibration_id is None else int(calibration_id)
        return CalibrationVersion(**self._link.get(f"/calibrations/{which}").json())

    def calibration_diff(self, old: int | None = None, new: int | None = None) -> CalibrationDiff:
        """The values that differ. By default, between the active version and the one before."""
        return CalibrationDiff(**self._link.get("/calibrations/diff", old=old, new=new).json())

    def roll_back(self, calibration_id: int) -> CalibrationVersion:
        """Add a copy of an earlier calibration as the active one."""
        reply = self._link.post(f"/calibrations/{int(calibration_id)}/rollback")
        return CalibrationVersion(**reply.json())

    def close(self) -> None:
        """Close the connection, and stop the server if this client started it."""
        self._link.close()
        if self._local:
            self._local.close()

    def __enter__(self) -> Self:
        return self

    def __exit__(self, *_: object) -> None:
        self.close()

    def __repr__(self) -> str:
        return (
            f"Client(lab={str(self._local.folder)!r})" if self._local else f"Client({self.url!r})"
        )

    def _change(self, job: JobRef, **change: Any) -> Job:
        return Job(**self._link.patch(_path(job), arrays.plain(change)).json())


def _path(job: JobRef) -> str:
    return f"/jobs/{job.id if isinstance(job, JobSummary) else int(job)}"


def _body(job: JobInput, report: Report | None = None) -> bytes:
    """A job as JSON, with its files read in. A mapping's files are found in the working folder."""
    if isinstance(job, Mapping):
        document = inline_files(arrays.plain(job), Path(), report)
    else:
        document = load_job(Path(job), report)
    return json.dumps(document, separators=(",", ":")).encode()
