"""One stored job, as every writer sees it."""

from collections.abc import Iterator
from dataclasses import dataclass
from typing import Any

from labserver.errors import ConflictError
from labserver.specs.jobs import Epoch, Job, provenance
from labserver.store import Store

_QUANTITIES = {
    "ground_state": "Energy",
    "channel": "Mean root fidelity",
    "state_pairs": "Mean squared fidelity",
    "random_pairs": "Mean squared fidelity",
}


@dataclass(frozen=True)
class Record:
    store: Store
    job: Job

    @property
    def facts(self) -> dict[str, str | int | float]:
        """What identifies the job, and the single numbers of its result."""
        job = self.job
        return single_numbers(job.result or {}) | {
            "job": job.id,
            "job_name": job.name,
            "kind": job.kind,
            "state": str(job.state),
            "source": source_of(job),
            "labserver_version": job.software_version,
        }

    def epochs(self) -> Iterator[Epoch]:
        return self.store.epochs.all(self.job.id)

    def setup(self) -> dict[str, Any]:
        """The `device` and the `station`'s snapshot; None where the job had none."""
        return self.store.jobs.setup(self.job.id)


def result_of(job: Job) -> dict[str, Any]:
    if job.result is None:
        raise ConflictError(f"job {job.id} is {job.state}, and has no result")
    return job.result


def source_of(job: Job) -> str:
    return provenance(job.spec.get("job", job.spec)["kind"], simulated=job.simulated)


def single_numbers(document: dict[str, Any]) -> dict[str, Any]:
    return {name: value for name, value in document.items() if type(value) in (int, float)}


def quantity(spec: dict[str, Any]) -> str:
    """What the value of an epoch is, or of a sweep's point."""
    job = spec.get("job", spec)
    if job.get("kind") == "process_tomography":
        return "Loss" if job is spec else "Accuracy"
    if job.get("kind") == "tomography":
        return (
            "Purity"
            if job.get("target") is None and "target" not in spec.get("grid", ())
            else "Root fidelity"
        )
    return _QUANTITIES.get(job.get("task", {}).get("kind"), "Value")
