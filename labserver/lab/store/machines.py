"""What each machine last reported, so that a page need never wait for a provider."""

from typing import Any

from sqlalchemy import Engine, func, select
from sqlalchemy.dialects import postgresql, sqlite

from labserver.lab.store.batches import IS_OUT
from labserver.lab.store.log import storable
from labserver.lab.store.tables import batches, jobs, machines
from labserver.specs.jobs import JobState
from labserver.specs.machines import MachineReport, MachineStatus


class MachineRecords:
    def __init__(self, engine: Engine) -> None:
        self._engine = engine

    def keep(self, report: MachineReport, digest: str) -> None:
        """`digest` is that of the entry that gave the report."""
        facts = {"model": report.model, "simulated": report.simulated, "qubits": len(report.qubits)}
        document = report.model_dump(mode="json", exclude_none=True)
        self._set(report.name, digest=digest, report=document, trouble=None, **facts)

    def report(self, name: str, digest: str) -> MachineReport | None:
        own = select(machines.c.report).where(machines.c.name == name, machines.c.digest == digest)
        with self._engine.connect() as connection:
            document = connection.scalar(own)
        return MachineReport.model_validate(document) if document else None

    def report_trouble(self, name: str, reason: str | None) -> None:
        self._set(name, trouble=reason and storable(reason))

    def status(self, name: str, digest: str) -> MachineStatus:
        known = select(*machines.c["digest", "model", "simulated", "qubits", "trouble"])
        own, is_out = jobs.c.machine == name, (batches.c.machine == name) & IS_OUT
        with self._engine.connect() as connection:
            row = connection.execute(known.where(machines.c.name == name)).first()
            running, queued, waiting_since = (
                connection.scalar(query)
                for query in (
                    select(jobs.c.id).where(own, jobs.c.state == JobState.RUNNING),
                    select(func.count()).where(own, jobs.c.state == JobState.QUEUED),
                    select(func.min(batches.c.sent_at)).where(is_out),
                )
            )
        facts = row._asdict() if row and row.digest == digest else {}
        facts |= {"running": running, "queued": queued, "waiting_since": waiting_since}
        return MachineStatus(**facts | {"name": name, "trouble": row and row.trouble})

    def _set(self, name: str, **values: Any) -> None:
        dialect = sqlite if self._engine.dialect.name == "sqlite" else postgresql
        row = dialect.insert(machines).values(name=name, **values)
        with self._engine.begin() as connection:
            connection.execute(row.on_conflict_do_update(index_elements=["name"], set_=values))
