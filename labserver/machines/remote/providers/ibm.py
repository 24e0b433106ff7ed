"""IBM's cloud. Its backends have no `run`; they take circuits through a sampler.

The limit and the overhead are from IBM's guides "Job limits" and "Estimate job run time".
"""

from collections.abc import Sequence
from contextlib import suppress
from typing import Any

from qiskit.circuit import QuantumCircuit
from qiskit_ibm_runtime import SamplerV2
from qiskit_ibm_runtime.exceptions import RuntimeJobNotFound

from labserver.lab.machines_file import MachineEntry
from labserver.machines.remote.providers.backend import BackendProvider, JobTicket
from labserver.machines.remote.providers.provider import Ticket

_MOST_EXECUTIONS = 10_000_000
_BATCH_SECONDS = 2.0


class _SamplerTicket(JobTicket):
    def counts(self) -> object:
        return [each.join_data().get_counts() for each in self._job.result()]


class IbmProvider(BackendProvider):
    can_search = True

    def __init__(self, name: str, entry: MachineEntry, backend: Any) -> None:
        super().__init__(name, entry, backend)
        self.can_collect = True

    def send(self, circuits: Sequence[QuantumCircuit], shots: int, tag: str, seed: int) -> Ticket:
        sampler = SamplerV2(self._backend, options={"environment": {"job_tags": [tag]}})
        return _SamplerTicket(sampler.run(circuits, shots=shots))

    def retrieve(self, remote_id: str) -> Ticket | None:
        with suppress(RuntimeJobNotFound):
            return _SamplerTicket(self._backend.service.job(remote_id))
        return None

    def search(self, tag: str) -> Ticket | None:
        found = self._backend.service.jobs(limit=1, job_tags=[tag], include_mocks=True)
        return _SamplerTicket(found[0]) if found else None

    def _facts(self) -> dict[str, Any]:
        backend = self._backend
        return super()._facts() | {
            "simulated": bool(backend.configuration().simulator or backend.is_mock),
            "max_executions": _MOST_EXECUTIONS,
            "batch_seconds": _BATCH_SECONDS,
        }
