"""Takes jobs from the queue, and stores each step of them."""

import logging
import threading
import uuid
from contextlib import closing

from filelock import FileLock, Timeout
from threadpoolctl import threadpool_limits

from drivers.rack import Rack
from labserver.backends.bench import Bench
from labserver.jobs.intake import runner_for
from labserver.jobs.runner import Context, Outcome
from labserver.lab import Lab
from labserver.specs.jobs import JobState, parse_job
from labserver.store.history import StoredHistory
from labserver.store.queue import Claim

_log = logging.getLogger(__name__)
_POLL_S = 0.1


class Worker(threading.Thread):
    """Runs the jobs that need the rack, or those that do not; with `job_id`, that job alone."""

    def __init__(self, lab: Lab, *, rack: bool, job_id: int | None = None) -> None:
        super().__init__(name=f"{'rack' if rack else 'compute'}-{uuid.uuid4().hex}", daemon=True)
        self._lab, self._queue = lab, lab.store.queue
        self._needs_rack, self._job_id = rack, job_id
        self._stopping = threading.Event()

    def stop(self) -> None:
        """Return after the present step. The job goes back to the queue."""
        self._stopping.set()
        self.join()

    def run(self) -> None:
        lock = FileLock(self._lab.locks / ("rack.lock" if self._needs_rack else self.name))
        while not self._stopping.is_set():
            try:
                with lock.acquire(timeout=0):
                    claim = self._queue.claim(self.name, rack=self._needs_rack, job_id=self._job_id)
                    if claim:
                        self._execute(claim)
                        continue
            except Timeout:
                pass
            self._stopping.wait(_POLL_S)

    def _execute(self, claim: Claim) -> None:
        try:
            if self._needs_rack:
                with closing(Rack(self._lab.station, self._lab.folder)) as rack:
                    outcome = self._follow(claim, rack)
            else:
                outcome = self._follow(claim, None)
        except Exception as error:
            _log.info("job %d failed", claim.job_id, exc_info=True)
            self._queue.finish(claim, None, None, str(error) or type(error).__name__)
            return
        if outcome is None:
            self._queue.release(claim, JobState.QUEUED)
        else:
            result = outcome.result.model_dump(mode="json", exclude_none=True)
            self._queue.finish(claim, result, outcome.value, outcome.error)

    def _follow(self, claim: Claim, rack: Rack | None) -> Outcome | None:
        lab = self._lab
        job, device, active = lab.store.jobs.get(claim.job_id), lab.device, lab.calibration()
        bench = Bench(rack, device, active.calibration) if rack else None
        if job.calibration_id is None:
            simulated = lab.simulated or not rack
            station = rack.snapshot() if rack else None
            self._queue.record_setup(claim, active.id, simulated, device.model_dump(), station)
        first = lab.calibration(job.calibration_id or active.id).calibration
        spec = parse_job(job.spec)
        context = Context(
            spec.seed or 0, StoredHistory(lab.store, job.id), device, first, active, bench
        )
        steps = runner_for(spec).run(spec, context)
        # The matrices are small: more threads only slow them down.
        with threadpool_limits(1), closing(steps):
            while not self._stopping.is_set() and lab.calibration().id == active.id:
                try:
                    self._queue.commit(claim, next(steps))
                except StopIteration as end:
                    outcome: Outcome = end.value
                    return outcome
        return None
