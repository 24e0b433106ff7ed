"""Takes jobs from the queue, and holds the queue while they cannot run."""

import logging
import threading
from contextlib import suppress

from drivers.errors import InstrumentError, Interrupted, UnfitError
from labserver.errors import LabError
from labserver.jobs import kinds
from labserver.jobs.execution import STOPPING, Execution
from labserver.jobs.rack_owner import RackOwner
from labserver.jobs.recovery import claiming, recover
from labserver.lab import Lab
from labserver.lab.store.database import OUTAGES
from labserver.lab.store.queue import Claim, Lane, LostClaimError
from labserver.lab.store.space import is_full, trouble

_log = logging.getLogger(__name__)
_POLL_S = 0.1
_WAITS_S = (0.25, 0.5, 1, 2, 4, 8, 15)
"""The waits between attempts to go on; the last is repeated."""
_FIRST_CONNECTION_TRIES = 3


class Worker(threading.Thread):
    """Runs the jobs of one lane.

    With `job_id` it runs that job, and on the rack any more urgent one that cuts in.
    """

    def __init__(self, lab: Lab, lane: Lane, *, job_id: int | None = None) -> None:
        super().__init__(name=str(lane), daemon=True)
        self._lab, self._queue = lab, lab.store.queue
        self._lane, self._job_id = lane, job_id
        self._stopping = threading.Event()
        self._owner = RackOwner(lab, self._stopping) if lane.rack else None
        self._claim: Claim | None = None
        self._obstacles: list[str] = []
        """Why each attempt since the last good one came to nothing."""

    def stop(self, patience_s: float | None = None) -> None:
        """Return after the present step or acquisition. The job goes back to the queue.

        A computation that takes longer than `patience_s` is left behind, and can store nothing.
        The rack is always waited for, because only this thread can switch it off.
        """
        self._stopping.set()
        self.join(None if self._owner else patience_s)
        if claim := self._claim:
            with suppress(LostClaimError, *OUTAGES):
                self._queue.release(claim, STOPPING)

    def run(self) -> None:
        try:
            while not self._stopping.is_set():
                try:
                    wait_s = self._turn()
                except (LostClaimError, Interrupted):
                    wait_s = 0
                except OUTAGES as error:
                    wait_s = self._back_off(trouble(error))
                except Exception as error:
                    _log.info("the %s worker raised", self.name, exc_info=True)
                    wait_s = self._back_off(f"{type(error).__name__}: {error}")
                self._stopping.wait(wait_s)
        finally:
            if self._owner:
                self._owner.close()

    def _turn(self) -> float:
        """Do the next thing. Returns how long to wait before the one after."""
        owner = self._owner
        if not self._is_due():
            return _POLL_S
        job_id = self._next()
        if job_id is not None or self._obstacles or (owner and not owner.is_ready):
            try:
                self._prepare(job_id)
            except OUTAGES:
                raise
            except Exception as error:
                return self._hold(error)
        if job_id is None and owner:
            owner.rest()
        elif job_id is not None and job_id == self._next():
            if not self._lane.machine:
                self._execute(job_id)
            elif not self._execute_alone(job_id):
                return _POLL_S
        self._obstacles.clear()
        return _POLL_S if job_id is None else 0

    def _is_due(self) -> bool:
        owner, store = self._owner, self._lab.store
        if self._job_id is not None:
            recover(store)
            if self._next() is None:
                # While its job is paused, or with another worker, the rack is for others.
                if owner:
                    owner.close()
                return False
        if owner and not owner.take():
            return False
        if owner and self._queue.claims(self._lane):
            # The last owner's job must be back in the queue before the next is chosen.
            recover(store)
        return True

    def _next(self) -> int | None:
        found = self._queue.first(self._lane, job_id=self._job_id)
        if found is not None and self._job_id is not None and self._owner:
            return self._queue.first(self._lane, ahead_of=found) or found
        return found

    def _prepare(self, job_id: int | None) -> None:
        """Ready the lab before a job is claimed, so that a failure is not counted against it."""
        if job_id is not None and (shortage := self._lab.store.space.shortage()):
            raise LabError(shortage)
        if self._lane.machine:
            self._check_machine(self._lane.machine)
        elif self._lab.has_chip:
            self._lab.stored_calibration()
        if self._owner:
            self._owner.ready()
        if job_id is not None:
            # If it fails here, it fails again in the job's turn, and is reported there.
            with suppress(Exception):
                kinds.runner(self._lab.store.jobs.summary(job_id).kind)

    def _check_machine(self, name: str) -> None:
        if name not in self._lab.machines:
            raise LabError(f"{name} is no longer in machines.yaml")
        if self._obstacles:
            self._lab.store.machines.report_trouble(name, None)

    def _execute_alone(self, job_id: int) -> bool:
        """A machine works for one job at a time, whichever process has it. False if it is busy."""
        lock = self._lab.store.lock(f"machine-{self._lane.machine}")
        if not lock.acquire():
            return False
        try:
            self._execute(job_id)
        finally:
            lock.release()
        return True

    def _execute(self, job_id: int) -> None:
        gives_way = self._lane.rack or self._job_id is None
        with claiming(self._lab.store, self._lane, job_id=job_id) as self._claim:
            try:
                if self._claim:
                    turn = self._claim, self._lane, self._owner, self._stopping, gives_way
                    Execution(self._lab, *turn).run()
            except OUTAGES as error:
                if self._claim and is_full(error):
                    self._hand_back(self._claim, trouble(error))
                raise
            finally:
                self._claim = None
        self._lab.store.space.settle()

    def _hand_back(self, claim: Claim, reason: str) -> None:
        """Keep the claim until the reason is stored, or the job would pass for a dead worker's."""
        while not self._stopping.is_set():
            with suppress(*OUTAGES):
                if self._owner:
                    self._owner.hold(reason)
                self._queue.release(claim, reason)
                return
            self._stopping.wait(self._back_off(reason))

    def _hold(self, error: Exception) -> float:
        if self._job_id is not None and not self._may_clear(error):
            with claiming(self._lab.store, self._lane, job_id=self._job_id) as claim:
                if claim:
                    self._queue.finish(claim, None, None, str(error))
            return _POLL_S
        if self._owner:
            self._owner.hold(str(error))
        elif self._lane.machine:
            self._lab.store.machines.report_trouble(self._lane.machine, str(error))
        return self._back_off(str(error))

    def _may_clear(self, error: Exception) -> bool:
        """Whether the error may clear by itself, so that `labserver run` should wait and not fail.

        A wrong address will not, and nor will an instrument that answers but refuses its settings.
        """
        if self._owner and self._owner.has_connected and not isinstance(error, UnfitError):
            return True
        tries = len(self._obstacles) + 1
        return isinstance(error, InstrumentError) and tries < _FIRST_CONNECTION_TRIES

    def _back_off(self, reason: str) -> float:
        if reason not in self._obstacles:
            _log.warning("the %s queue is held: %s", self.name, reason)
        self._obstacles = [*self._obstacles, reason][-len(_WAITS_S) :]
        return _WAITS_S[len(self._obstacles) - 1]
