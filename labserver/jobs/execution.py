"""One turn of one job: from its claim until it ends, or is put back in the queue."""

import gc
import logging
import threading
import time
from collections.abc import Callable, Iterator
from contextlib import closing, contextmanager
from dataclasses import dataclass, replace
from functools import partial
from typing import TYPE_CHECKING, Any

from threadpoolctl import threadpool_limits

from drivers.errors import InstrumentError, Interrupted
from labserver import registry
from labserver.chip.player import CircuitPlayer
from labserver.errors import ConflictError, LabError
from labserver.jobs import conditions, kinds
from labserver.jobs.journal import ChunkJournal
from labserver.jobs.kinds.running import Context, Outcome
from labserver.jobs.rack_owner import RackOwner
from labserver.lab import Lab
from labserver.lab.provenance import Situation
from labserver.lab.store.database import OUTAGES
from labserver.lab.store.history import StoredHistory
from labserver.lab.store.ledger import Ledger
from labserver.lab.store.queue import Claim, Lane, LostClaimError
from labserver.lab.store.steps import Step
from labserver.loading import load
from labserver.machines import inquiry
from labserver.machines.equipment import Equipment
from labserver.pausing import listening
from labserver.specs.jobs import Action, Job, JobSpec, parse_job
from labserver.specs.machines import MachineReport, MachineUse
from labserver.specs.service import RackState
from sequences.calibration import Calibration

if TYPE_CHECKING:
    from labserver.machines.remote.dispatch import Dispatcher

_log = logging.getLogger(__name__)
_SNAPSHOT_INTERVAL_S = 30.0
CHECK_INTERVAL_S = 0.2
"""How often a runner that checks in is told of requests and more urgent jobs."""
STOPPING = "the worker is stopping"


@contextmanager
def _rare_collections() -> Iterator[None]:
    """Collect garbage rarely: an epoch builds many lists and no cycles, and a pass takes 0.1 s."""
    before = gc.get_threshold()
    gc.set_threshold(50_000)
    try:
        yield
    finally:
        gc.set_threshold(*before)


class _GiveWay(BaseException):
    """The job is to go back in the queue, for this reason. No runner is to catch it."""


@dataclass(frozen=True)
class Execution:
    lab: Lab
    claim: Claim
    lane: Lane
    owner: RackOwner | None
    stopping: threading.Event
    gives_way: bool
    """Whether a job of higher priority may interrupt this one."""

    def run(self) -> None:
        """Run the job. The outputs are switched off before its new state is stored."""
        journal = ChunkJournal(self.lab.store, self.claim)
        try:
            conclude = self._attempt(journal)
        finally:
            if self.owner:
                self.owner.switch_off()
        journal.save()
        conclude()

    def _attempt(self, journal: ChunkJournal) -> Callable[[], None]:
        """Run the job until it ends or gives way. Returns the call that stores how it ended."""
        queue, claim = self.lab.store.queue, self.claim
        try:
            outcome = None
            while outcome is None:
                outcome = self._follow(journal)
            journal.forget()
            result = outcome.result.model_dump(mode="json", exclude_none=True) | self._use()
            return partial(queue.finish, claim, result, outcome.value, outcome.error)
        except (LostClaimError, *OUTAGES):
            raise
        except Interrupted:
            return partial(queue.release, claim, STOPPING)
        except _GiveWay as reason:
            return partial(queue.release, claim, str(reason))
        except LabError as error:
            return partial(queue.release, claim, str(error), setback=True)
        except InstrumentError as error:
            if self.owner:
                self.owner.fault()
            return partial(queue.release, claim, f"instrument fault: {error}", setback=True)
        except Exception as error:
            _log.info("job %d: the runner raised", claim.job_id, exc_info=True)
            return partial(queue.finish, claim, None, None, str(error) or type(error).__name__)

    def _follow(self, journal: ChunkJournal) -> Outcome | None:
        """Start the runner from the job's history. Returns None if the calibration changes."""
        job = self.lab.store.jobs.get(self.claim.job_id)
        spec = parse_job(job.spec)
        context = self._context(job, spec, journal)
        steps, reported = kinds.runner(spec.kind).run(spec, context), time.monotonic()
        # The matrices are small: more threads only slow them down.
        with threadpool_limits(1), _rare_collections(), closing(steps), listening(self._listener()):
            while True:
                try:
                    step = next(steps)
                except StopIteration as end:
                    outcome: Outcome = end.value
                    return outcome
                request = self.lab.store.queue.commit(
                    self.claim, self._with_provenance(step, context)
                )
                if not step.is_progress_only:
                    journal.forget()
                self._give_way_if_due(request)
                if self._is_outdated(context, step):
                    which = (
                        "a new calibration" if step.calibration is None else "its own calibration"
                    )
                    self.lab.store.log.add(self.claim.job_id, f"going on under {which}")
                    return None
                if self.owner and time.monotonic() > reported + _SNAPSHOT_INTERVAL_S:
                    self.owner.report(RackState.BUSY)
                    reported = time.monotonic()

    def _with_provenance(self, step: Step, context: Context) -> Step:
        if step.calibration is None:
            return step
        # The station file may have changed since; the instruments that measured have not.
        simulated = self.lab.store.jobs.summary(self.claim.job_id).simulated
        situation = Situation(self.lab.store.calibrations, context.device, simulated)
        values, provenance = situation.measured(context.calibration_id, step.calibration)
        return replace(step, calibration=values, provenance=provenance)

    def _is_outdated(self, context: Context, step: Step) -> bool:
        """Whether a new calibration is active.

        A measurement under way finishes under the old one.
        """
        may_change = self.owner is not None and not step.is_progress_only
        return may_change and self.lab.active_calibration_id() != context.ready.calibration_id

    def _listener(self) -> Callable[[], None]:
        due = time.monotonic() + CHECK_INTERVAL_S

        def heed() -> None:
            nonlocal due
            if time.monotonic() >= due:
                self._give_way_if_due(self.lab.store.queue.request(self.claim))
                due = time.monotonic() + CHECK_INTERVAL_S

        return heed

    def _give_way_if_due(self, request: Action | None) -> None:
        if request:
            # The queue heeds the request. This reason is logged only if it has gone by then.
            raise _GiveWay(f"a request to {request} was withdrawn")
        if self.stopping.is_set():
            raise _GiveWay(STOPPING)
        if shortage := self.lab.store.space.shortage():
            raise _GiveWay(shortage)
        queue = self.lab.store.queue
        if self.gives_way and (urgent := queue.first(self.lane, ahead_of=self.claim.job_id)):
            raise _GiveWay(f"job {urgent} is more urgent")

    def _use(self) -> dict[str, Any]:
        """For the result: which machine it came from, and what it took of that."""
        store, job_id = self.lab.store, self.claim.job_id
        if not self.lane.machine or (report := store.jobs.report(job_id)) is None:
            return {}
        use = MachineUse(**dict(report) | store.batches.totals(job_id))
        return {"machine": use.model_dump(exclude_none=True)}

    def _context(self, job: Job, spec: JobSpec, journal: ChunkJournal) -> Context:
        lab, equipment = self.lab, Equipment(plugins=self.lab.plugins)
        if self.owner or conditions.needs_chip(spec, lab):
            equipment = self._with_chip(job, journal)
        for change in registry.changes(job.spec.get("notes", ()), lab.plugins):
            lab.store.log.add(job.id, change)
        if report := lab.store.jobs.report(job.id):
            equipment = replace(equipment, report=report, dispatcher=self._dispatcher(report))
        return Context(spec.seed or 0, StoredHistory(lab.store, job.id), equipment, store=lab.store)

    def _dispatcher(self, report: MachineReport) -> "Dispatcher":
        store = self.lab.store

        def must_leave() -> bool:
            return self.stopping.is_set() or store.queue.request(self.claim) is Action.CANCEL

        connect = partial(inquiry.connected, report.name, self.lab)
        ledger = Ledger(store, self.claim, report.name)
        make: type[Dispatcher] = load("labserver.machines.remote.dispatch").Dispatcher
        return make(report, connect, ledger, must_leave)

    def _with_chip(self, job: Job, journal: ChunkJournal) -> Equipment:
        lab, on_rack = self.lab, self.owner is not None
        simulated = lab.simulated if on_rack else job.simulated
        has_begun = job.calibration_id is not None and self._has_progress(job)
        if job.steps_done and simulated != job.simulated:
            was = "simulated" if job.simulated else "real"
            raise ConflictError(f"the job began on {was} instruments, and the station has changed")
        if has_begun:
            device = conditions.kept_device(lab, job.id, on_rack=on_rack)
        else:
            device = conditions.starting_device(lab, job.id)
        active = conditions.calibration_for(lab, device, job.kind)
        if on_rack:
            conditions.check_playable(lab, device, active.id, job.kind)
            if caution := conditions.caution(lab, device, active.id, job.kind):
                lab.store.log.add(job.id, caution)
        rack = self.owner.ready() if self.owner else None
        player = None
        if rack:
            journal.measure_under(active.id, device, lab.station)
            player = CircuitPlayer(rack, device, active.calibration, journal)
        if self.owner:
            self.owner.report(RackState.BUSY)
        first_id = job.calibration_id
        if first_id is None or not has_begun or simulated != job.simulated:
            first_id, station = active.id, rack.snapshot() if rack else None
            lab.store.queue.record_setup(
                self.claim, first_id, simulated, device.model_dump(), station
            )
        first = Calibration.model_validate(lab.store.calibrations.get(first_id).document)
        return Equipment(device, first, lab.plugins, player, active.id)

    def _has_progress(self, job: Job) -> bool:
        """Whether the job has stored anything.

        If not, it starts afresh with the lab as it is now.
        """
        jobs = self.lab.store.jobs
        return bool(
            job.steps_done or jobs.checkpoint(job.id) or jobs.part_page(job.id, -1, 1).items
        )
