"""The server's workers, each in a process of its own.

A job that crashes takes only its worker with it, and replies never wait for an epoch to let go of
the interpreter. A worker stops when its pipe to the server closes, so it also switches the rack
off when the server is killed.
"""

import logging
import multiprocessing
import signal
import threading
import time
from collections.abc import Callable
from contextlib import suppress
from multiprocessing.connection import Connection
from pathlib import Path
from typing import Self

from labserver.jobs.recovery import recover
from labserver.jobs.signals import STOP_SIGNALS
from labserver.jobs.withdrawal import keep_withdrawing
from labserver.lab import Lab
from labserver.lab.store.database import OUTAGES
from labserver.lab.store.queue import COMPUTE, RACK, Lane

_log = logging.getLogger(__name__)
_POLL_S = 0.2
_RESTART_DELAY_S = 0.5
_COMPUTE_PATIENCE_S = 5.0


class _Child:
    def __init__(self, lab: Lab, lane: Lane, set_up: Callable[[], None]) -> None:
        context = multiprocessing.get_context("spawn")
        theirs, self._lifeline = context.Pipe(duplex=False)
        arguments = lab.folder, lab.database_url, lane, theirs, set_up
        self.process = context.Process(target=_work, args=arguments, name=str(lane))
        self.lane = lane
        self.process.start()
        theirs.close()

    def dismiss(self) -> None:
        self._lifeline.close()


class Supervisor:
    """Keeps one worker on the rack. As jobs need them, it starts one for each machine, and up to
    `compute_workers` others."""

    def __init__(
        self,
        lab: Lab,
        compute_workers: int,
        set_up: Callable[[], None],
        *,
        rack_on_demand: bool = False,
    ) -> None:
        """`set_up` is called first in each new process, and must be picklable."""
        self._lab, self._compute_workers, self._set_up = lab, compute_workers, set_up
        self._rack_on_demand = rack_on_demand
        self._children: list[_Child] = []
        self._next_start = 0.0
        self._stopping = threading.Event()
        self._thread = threading.Thread(target=self._watch, name="supervisor", daemon=True)

    def __enter__(self) -> Self:
        self._thread.start()
        # A provider may hang, so nothing waits for this thread.
        own = self._lab, self._stopping
        threading.Thread(target=keep_withdrawing, args=own, name="withdrawal", daemon=True).start()
        return self

    def __exit__(self, *_: object) -> None:
        self._stopping.set()
        self._thread.join()
        for child in self._children:
            child.dismiss()
        for child in self._children:
            child.process.join()

    def _watch(self) -> None:
        while not self._stopping.is_set():
            try:
                recover(self._lab.store, self._reap())
                self._staff()
            except OUTAGES:
                pass  # The workers report it.
            except Exception:
                _log.exception("could not look after the workers")
            self._stopping.wait(_POLL_S)

    def _reap(self) -> dict[int, int]:
        """The exit codes of the workers that have ended, by process id."""
        codes = {}
        for child in list(self._children):
            process = child.process
            if process.pid is not None and process.exitcode is not None:
                _log.warning("the %s worker ended with status %d", process.name, process.exitcode)
                codes[process.pid] = process.exitcode
                self._children.remove(child)
                child.dismiss()
                process.close()
                self._next_start = time.monotonic() + _RESTART_DELAY_S
        return codes

    def _staff(self) -> None:
        if time.monotonic() >= self._next_start and (lane := self._unstaffed()) is not None:
            self._children.append(_Child(self._lab, lane, self._set_up))

    def _unstaffed(self) -> Lane | None:
        queue, staffed = self._lab.store.queue, [child.lane for child in self._children]
        wants_rack = self._lab.has_chip and not self._rack_on_demand
        if RACK not in staffed and (wants_rack or queue.first(RACK)):
            return RACK
        for name in queue.waiting_machines():
            if (lane := Lane(machine=name)) not in staffed:
                return lane
        computing = staffed.count(COMPUTE)
        is_short = computing < self._compute_workers and len(queue.claims(COMPUTE)) >= computing
        return COMPUTE if is_short and queue.first(COMPUTE) else None


def _work(
    folder: Path,
    database_url: str | None,
    lane: Lane,
    lifeline: Connection,
    set_up: Callable[[], None],
) -> None:
    set_up()
    signalled = threading.Event()
    for number in STOP_SIGNALS:
        signal.signal(number, lambda *_: signalled.set())

    # Imported here, so that the server can start without the instruments' drivers.
    from labserver.jobs.worker import Worker

    with Lab(folder, database_url) as lab:
        worker = Worker(lab, lane)
        worker.start()
        # Windows reports a closed pipe as an error.
        with suppress(OSError):
            while worker.is_alive() and not signalled.is_set() and not lifeline.poll(_POLL_S):
                pass
        worker.stop(_COMPUTE_PATIENCE_S)
