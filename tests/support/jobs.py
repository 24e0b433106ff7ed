"""Running jobs from tests."""

import time

from labserver.jobs.intake import estimate
from labserver.jobs.worker import Worker
from labserver.readers.documents import parse_document
from labserver.resources import EXAMPLES
from labserver.specs.jobs import parse_job


def example(name, /, **changes):
    return parse_document((EXAMPLES / f"{name}.yaml").read_bytes()) | changes


def wait_for(condition, timeout_s=240):
    deadline = time.monotonic() + timeout_s
    while not (value := condition()):
        assert time.monotonic() < deadline, "timed out"
        time.sleep(0.02)
    return value


def submit(lab, document):
    return lab.store.jobs.add(estimate(parse_job(document), lab))


def finish(lab, job_id):
    """Run a queued job to its end, whatever that is."""
    worker = Worker(lab, rack=lab.store.jobs.summary(job_id).needs_rack, job_id=job_id)
    worker.start()
    try:
        wait_for(lambda: lab.store.jobs.summary(job_id).state.has_ended)
    finally:
        worker.stop()
    return lab.store.jobs.get(job_id)


def run(lab, document):
    job = finish(lab, submit(lab, document))
    assert job.state == "succeeded", job.error
    return job
