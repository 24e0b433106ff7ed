"""Any Qiskit `BackendV2` that has `run`."""

from collections.abc import Sequence
from contextlib import suppress
from typing import Any

from qiskit.circuit import QuantumCircuit
from qiskit.exceptions import QiskitError

from labserver.lab.machines_file import MachineEntry
from labserver.machines.faults import quoted
from labserver.machines.remote.providers.provider import Provider, Ticket
from labserver.machines.remote.providers.reporting import report_of
from labserver.specs.machines import MachineReport

_SIMULATORS = (
    "AerBackend",
    "BasicSimulator",
    "FakeBackendV2",
    "GenericBackendV2",
    "IQMFakeBackend",
)
_ENDED = ("DONE", "ERROR", "CANCELLED")


def is_instance(value: object, *class_names: str) -> bool:
    """By name, so that no provider's package needs to be installed."""
    return any(each.__name__ in class_names for each in type(value).__mro__)


class JobTicket(Ticket):
    """A Qiskit job."""

    def __init__(self, job: Any) -> None:
        self._job, self.id = job, str(job.job_id())

    def has_ended(self) -> bool:
        return self._status() in _ENDED

    def failure(self) -> str | None:
        if (status := self._status()) == "DONE":
            return None
        reason = None
        with suppress(Exception):
            reason = self._job.error_message()
        return quoted(
            reason or ("it was cancelled" if status == "CANCELLED" else "no reason given")
        )

    def counts(self) -> object:
        result = self._job.result()
        found = [_experiment_counts(result, index) for index in range(len(result.results))]
        if not (result.success or any(found)):
            raise QiskitError(str(result.status))
        return found

    def cancel(self) -> None:
        if not self.has_ended():
            self._job.cancel()

    def _status(self) -> str:
        status = self._job.status()
        return str(getattr(status, "name", status))


def _experiment_counts(result: Any, index: int) -> object:
    """A circuit that failed by itself has none, and is asked for again."""
    return result.get_counts(index) if result.results[index].success else {}


class BackendProvider(Provider):
    """Qiskit has no standard way to fetch a job again. `retrieve_job` is the common one."""

    def __init__(self, name: str, entry: MachineEntry, backend: Any) -> None:
        self._name, self._entry, self._backend = name, entry, backend
        owners = backend, getattr(backend, "provider", None)
        self._keeper = next((each for each in owners if hasattr(each, "retrieve_job")), None)
        self.can_collect = self._keeper is not None

    def report(self) -> MachineReport:
        backend = self._backend
        return report_of(
            backend.target, self._entry, name=self._name, model=backend.name, **self._facts()
        )

    def send(self, circuits: Sequence[QuantumCircuit], shots: int, tag: str, seed: int) -> Ticket:
        seeded = {"seed_simulator": seed} if "seed_simulator" in self._backend.options else {}
        return JobTicket(self._backend.run(list(circuits), shots=shots, **seeded))

    def retrieve(self, remote_id: str) -> Ticket | None:
        with suppress(LookupError):
            return self._keeper and JobTicket(self._keeper.retrieve_job(remote_id))
        return None

    def _facts(self) -> dict[str, Any]:
        backend = self._backend
        allowed = backend.options.validator.get("shots")
        repetition_s = getattr(backend, "default_rep_delay", None)
        return {
            "simulated": is_instance(backend, *_SIMULATORS),
            "max_circuits": backend.max_circuits,
            "max_shots": allowed[1] if isinstance(allowed, tuple) else None,
            "repetition_us": repetition_s and round(1e6 * repetition_s, 6),
        }
