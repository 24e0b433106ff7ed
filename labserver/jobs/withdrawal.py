"""Takes back from their providers the batches that no job will collect, so that none is paid for.

A batch is abandoned when its job is cancelled or deleted, whether or not a worker has the job.
"""

import logging
import threading
from collections import defaultdict
from contextlib import suppress

from labserver.lab import Lab
from labserver.lab.store.batches import Entry
from labserver.lab.store.database import OUTAGES
from labserver.loading import load

_log = logging.getLogger(__name__)
_POLL_S, _RETRY_S = 0.2, 15.0


def withdraw(lab: Lab) -> bool:
    """Returns whether all are withdrawn. The rest stay abandoned, for a later call."""
    by_machine = defaultdict[str, list[Entry]](list)
    for entry in lab.store.batches.abandoned():
        by_machine[entry.machine].append(entry)
    return all([_withdraw_from(name, entries, lab) for name, entries in by_machine.items()])  # noqa: C419


def keep_withdrawing(lab: Lab, stopping: threading.Event) -> None:
    wait_s = 0.0
    while not stopping.wait(wait_s):
        wait_s = _RETRY_S
        with suppress(*OUTAGES):
            wait_s = _POLL_S if withdraw(lab) else _RETRY_S


def _withdraw_from(name: str, entries: list[Entry], lab: Lab) -> bool:
    # These load the simulators and Qiskit, which a server seldom needs.
    faults, inquiry = load("labserver.machines.faults"), load("labserver.machines.inquiry")
    for entry in entries:
        try:
            with faults.guarded(name):
                if ticket := inquiry.connected(name, lab).find(entry.remote_id, entry.tag):
                    ticket.cancel()
        except faults.MachineError as error:
            _log.warning("batch %d is not yet withdrawn: %s", entry.id, error)
            return False
        outcome = "was withdrawn from" if ticket else "could not be found, to withdraw it, on"
        lab.store.batches.mark_withdrawn(entry, f"batch {entry.id} {outcome} {name}")
    return True
