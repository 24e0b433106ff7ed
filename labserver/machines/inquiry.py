"""Asking a lab's machines to describe themselves."""

import hashlib
import threading
from concurrent.futures import Future
from contextlib import suppress
from datetime import UTC, datetime
from typing import TYPE_CHECKING, NamedTuple

from labserver.errors import ConflictError, NotFoundError
from labserver.lab import Lab, machines_file
from labserver.loading import load
from labserver.machines.faults import MachineError, OutageError, guarded
from labserver.specs.base import suggestion
from labserver.specs.machines import BUILT_IN_BACKENDS, MachineReport, MachineStatus

if TYPE_CHECKING:
    from labserver.machines.remote.providers.provider import Provider

PATIENCE_S = 45.0


class Answer(NamedTuple):
    report: MachineReport
    warning: str | None = None
    """Why the report is an old one."""


def entry_of(name: str, lab: Lab) -> machines_file.MachineEntry:
    """Raises NotFoundError."""
    if name not in (entries := lab.machines):
        known = [*(BUILT_IN_BACKENDS if lab.has_chip else ["ideal"]), *entries]
        listed = ", ".join(known) + suggestion(name, known)
        raise NotFoundError(f"{machines_file.NAME} has no {name!r}; this lab has {listed}")
    return entries[name]


def connected(name: str, lab: Lab) -> "Provider":
    """Runs the lab's own code, so call it `guarded`."""
    connect = load("labserver.machines.remote.providers").connect
    provider: Provider = connect(name, entry_of(name, lab), lab.plugins)
    return provider


def ask(name: str, lab: Lab, *, fresh_s: float) -> Answer:
    """A report that is no older than `fresh_s`, or during an outage the last one, with a warning.

    Raises NotFoundError, or ConflictError.
    """
    digest, records = _digest(entry_of(name, lab), lab), lab.store.machines
    last = records.report(name, digest)
    if last and (datetime.now(UTC) - last.read_at).total_seconds() < fresh_s:
        return Answer(last)
    try:
        report = _report_in_time(name, lab)
    except MachineError as error:
        records.report_trouble(name, str(error))
        if last and isinstance(error, OutageError):
            return Answer(
                last, f"{error}, so its report of {last.read_at:%Y-%m-%d %H:%M} UTC is used"
            )
        raise ConflictError(str(error)) from None
    records.keep(report, digest)
    return Answer(report)


def statuses(lab: Lab) -> list[MachineStatus]:
    """No machine is asked. Raises LabError."""
    return [
        lab.store.machines.status(name, _digest(entry, lab)) for name, entry in lab.machines.items()
    ]


def _report_in_time(name: str, lab: Lab) -> MachineReport:
    """A provider's call cannot be interrupted, so one that hangs is left to its thread."""
    answer = Future[MachineReport]()

    def read() -> None:
        try:
            with guarded(name):
                answer.set_result(connected(name, lab).report())
        except MachineError as error:
            answer.set_exception(error)

    threading.Thread(target=read, name=f"asking {name}", daemon=True).start()
    try:
        return answer.result(PATIENCE_S)
    except TimeoutError:
        raise OutageError(f"{name} has not answered in {PATIENCE_S:g} s") from None


def _digest(entry: machines_file.MachineEntry, lab: Lab) -> str:
    """Of the entry, and of the lab's own module if it names one."""
    digest = hashlib.sha256(entry.model_dump_json().encode())
    with suppress(OSError):
        digest.update((lab.plugins / f"{entry.reference.partition(':')[0]}.py").read_bytes())
    return digest.hexdigest()
