"""Jobs -> Qiskit's results, in which classical bit 0 is rightmost."""

import math
import time
from collections.abc import Iterator, Mapping, Sequence
from contextlib import suppress
from typing import TYPE_CHECKING, Any, NamedTuple, Self

import numpy as np
from qiskit.circuit import QuantumCircuit
from qiskit.providers import JobStatus, JobV1
from qiskit.result import Result

from labserver.errors import ConflictError
from labserver.specs.circuit import CircuitResult
from labserver.specs.jobs import JobState

if TYPE_CHECKING:
    from labserver.qiskit.backend import Backend

_STATUSES = {
    JobState.FAILED: JobStatus.ERROR,
    JobState.CANCELLED: JobStatus.CANCELLED,
    JobState.RUNNING: JobStatus.RUNNING,
    JobState.QUEUED: JobStatus.QUEUED,
    JobState.PAUSED: JobStatus.QUEUED,
    JobState.SUCCEEDED: JobStatus.DONE,
}
"""Qiskit's status for each state. A batch of jobs takes the first state here that any has."""


class Submitted(NamedTuple):
    """What a result needs to know of its circuit."""

    header: dict[str, Any]
    bits: tuple[int, ...]
    """The classical bit of each character of our outcomes."""

    @classmethod
    def of(cls, circuit: QuantumCircuit, bits: tuple[int, ...]) -> Self:
        header = {
            "name": circuit.name,
            "metadata": dict(circuit.metadata),
            "n_qubits": circuit.num_qubits,
            "memory_slots": circuit.num_clbits,
            "creg_sizes": [[register.name, register.size] for register in circuit.cregs],
        }
        return cls(header, bits)

    def number(self, outcome: str) -> int:
        return sum(int(digit) << bit for digit, bit in zip(outcome, self.bits, strict=True))


class Job(JobV1):  # type: ignore[misc]
    """`ids` are the server's, which a `Client` and the dashboard take."""

    def __init__(
        self,
        backend: "Backend",
        ids: Sequence[int],
        circuits: Sequence[Submitted],
        options: Mapping[str, Any],
    ) -> None:
        super().__init__(backend, ",".join(map(str, ids)))
        self.ids = list(ids)
        self._client, self._circuits, self._options = backend.client, circuits, options

    def submit(self) -> None:
        raise ConflictError("the job was submitted by Backend.run")

    def status(self) -> JobStatus:
        states = {self._client.summary(job).state for job in self.ids}
        return next(status for state, status in _STATUSES.items() if state in states)

    def cancel(self) -> None:
        for job in self.ids:
            with suppress(ConflictError):  # it has ended
                self._client.cancel(job)

    def result(self, timeout: float | None = None) -> Result:
        """Raises labserver's JobError, or TimeoutError."""
        patience_s = math.inf if timeout is None else timeout
        found = zip(self._results(patience_s), self._circuits, strict=True)
        shared = {name: self._options[name] for name in ("shots", "meas_level", "meas_return")}
        results = [
            shared | {"success": True, "header": circuit.header, "data": self._data(circuit, *each)}
            for each, circuit in found
        ]
        backend = self.backend()
        return Result.from_dict(
            {
                "backend_name": backend.name,
                "backend_version": backend.backend_version,
                "job_id": self.job_id(),
                "success": True,
                "results": results,
            }
        )

    def _results(self, timeout_s: float) -> Iterator[tuple[CircuitResult, list[int]]]:
        """Each circuit's result, with a seed for shuffling its shots."""
        deadline = time.monotonic() + timeout_s
        for job_id in self.ids:
            job = self._client.wait(job_id, timeout_s=deadline - time.monotonic(), progress=False)
            points = (job.result or {}).get("points") or [{"result": job.result}]
            for number, point in enumerate(points):
                yield CircuitResult.model_validate(point["result"]), [job.spec["seed"], number]

    def _data(self, circuit: Submitted, result: CircuitResult, seed: list[int]) -> dict[str, Any]:
        if result.iq:
            points = np.zeros((len(result.iq["re"]), circuit.header["memory_slots"], 2))
            points[:, circuit.bits] = np.stack([result.iq["re"], result.iq["im"]], axis=-1)
            is_averaged = self._options["meas_return"] == "avg"
            return {"memory": (points.mean(axis=0) if is_averaged else points).tolist()}
        counts = {hex(circuit.number(o)): n for o, n in (result.counts or {}).items() if n}
        ideal = {circuit.number(o): p for o, p in (result.ideal or {}).items()}
        data: dict[str, Any] = {"counts": counts, "ideal_probabilities": ideal}
        if self._options["memory"]:
            # Counts keep no order, and Qiskit's samplers need only a list that has them.
            shots = np.repeat(list(counts), list(counts.values()))
            data["memory"] = np.random.default_rng(seed).permutation(shots).tolist()
        return data
