"""Running a job with nothing else in the process."""

from contextlib import ExitStack, closing
from threading import Event

from labserver.jobs.execution import Execution
from labserver.jobs.rack_owner import RackOwner
from labserver.jobs.recovery import claiming
from labserver.lab.store.queue import COMPUTE, RACK
from tests.support.jobs import submit


def run(lab, spec):
    """From submission until the result is stored, as a worker does it.

    Polling a worker's thread would add a wait of its own, and take the interpreter from the job.
    """
    job_id, stopping = submit(lab, spec), Event()
    on_rack, owner = lab.store.jobs.summary(job_id).needs_rack, None
    with ExitStack() as stack:
        if on_rack:
            owner = stack.enter_context(closing(RackOwner(lab, stopping)))
            owner.take()
        lane = RACK if on_rack else COMPUTE
        claim = stack.enter_context(claiming(lab.store, lane, job_id=job_id))
        Execution(lab, claim, lane, owner, stopping, gives_way=True).run()
    job = lab.store.jobs.get(job_id)
    assert job.state == "succeeded", job.error
    return job
