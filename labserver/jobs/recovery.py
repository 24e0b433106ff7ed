"""Finds the jobs of workers that have died.

A worker holds a lock named after its claim. The system frees it when the process ends, so there
is no lease to wait out, and a slow epoch is never mistaken for a dead worker.
"""

import os
import uuid
from collections.abc import Iterator, Mapping
from contextlib import contextmanager, suppress

from labserver.lab.store import Store
from labserver.lab.store.queue import Claim, Lane, LostClaimError


@contextmanager
def claiming(store: Store, lane: Lane, *, job_id: int | None) -> Iterator[Claim | None]:
    """A claim that counts as alive until the block ends."""
    name = f"{os.getpid()}-{uuid.uuid4().hex}"
    lock = store.lock(name)
    try:
        yield store.queue.claim(name, lane, job_id=job_id) if lock.acquire() else None
    finally:
        lock.discard()


def recover(store: Store, exit_codes: Mapping[int, int] | None = None) -> None:
    """Queue again every job whose worker is gone. `exit_codes` are by process id."""
    for claim in store.queue.claims():
        lock = store.lock(claim.worker)
        if not lock.acquire():
            continue
        codes = {str(pid): code for pid, code in (exit_codes or {}).items()}
        try:
            with suppress(LostClaimError):
                cause = _cause(codes.get(claim.worker.partition("-")[0]))
                store.queue.release(claim, cause, setback=True)
        finally:
            lock.discard()


def _cause(exit_code: int | None) -> str:
    if exit_code is None:
        return "the worker died, or lost the database"
    if exit_code == -9:
        return "the worker was killed (signal 9), as happens when memory runs out"
    how = f"of signal {-exit_code}" if exit_code < 0 else f"with exit status {exit_code}"
    return f"the worker died {how}"
