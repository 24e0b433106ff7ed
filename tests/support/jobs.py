"""Running jobs from tests."""

import time
from contextlib import contextmanager
from unittest.mock import patch

from labserver.jobs.assessment import assess
from labserver.jobs.worker import Worker
from labserver.lab.store.queue import Lane, Queue
from labserver.readers.documents import parse_document
from labserver.resources import EXAMPLES
from labserver.specs.jobs import Action, parse_job


def example(name, /, **changes):
    return parse_document((EXAMPLES / f"{name}.yaml").read_bytes()) | changes


PATIENCE_S = 240
"""A benchmark raises it."""


def small_training(**changes):
    """About the cheapest training that the rack can run."""
    task = {"kind": "ground_state", "hamiltonian": "0.5 Z0 + 0.3 X0"}
    job = {"kind": "train", "seed": 4, "network": {"layers": [["Q1"], ["Q3"]]}, "task": task}
    shots = {} if changes.get("backend") == "ideal" else {"shots": 200}
    return job | {"epochs": 4} | shots | changes


def lasting_training(epochs=1000):
    """A training to interrupt. The default method would converge, and end, within a second."""
    return small_training(method="paper", epochs=epochs)


def small_circuit(**changes):
    gates = [{"gate": "rx", "qubits": ["Q1"], "angle": 1.0}]
    return {"kind": "circuit", "seed": 4, "gates": gates, "measure": ["Q1"], "shots": 500} | changes


def wait_for(condition, timeout_s=None):
    deadline = time.monotonic() + (timeout_s or PATIENCE_S)
    while not (value := condition()):
        assert time.monotonic() < deadline, "timed out"
        time.sleep(0.02)
    return value


def submit(lab, document):
    estimate, report = assess(parse_job(document), lab, is_dry_run=False)
    return lab.store.jobs.add(estimate, report=report)


@contextmanager
def working(lab, *, rack=False, machine=None, job_id=None):
    worker = Worker(lab, Lane(rack, machine), job_id=job_id)
    worker.start()
    try:
        yield worker
    finally:
        worker.stop()


def ended(lab, job_id):
    wait_for(lambda: lab.store.jobs.summary(job_id).state.has_ended)
    return lab.store.jobs.get(job_id)


def story(lab, job_id):
    return [entry.message for entry in lab.store.log.page(job_id, 0, 1000).items]


def finish(lab, job_id):
    """Run a queued job to its end, whatever that is."""
    job = lab.store.jobs.summary(job_id)
    with working(lab, rack=job.needs_rack, machine=job.machine, job_id=job_id):
        return ended(lab, job_id)


def run(lab, document):
    job = finish(lab, submit(lab, document))
    assert job.state == "succeeded", job.error
    return job


@contextmanager
def pausing_at(lab, job_id, steps_done):
    """The job is asked to pause just as it stores this step."""
    commit = Queue.commit

    def interposed(queue, claim, step):
        if (claim.job_id, step.steps_done) == (job_id, steps_done):
            lab.store.control.apply(job_id, Action.PAUSE)
        return commit(queue, claim, step)

    with patch.object(Queue, "commit", interposed):
        yield


def paused_at(lab, document, steps_done):
    job_id = submit(lab, document)
    job = lab.store.jobs.summary(job_id)
    worker = working(lab, rack=job.needs_rack, machine=job.machine, job_id=job_id)
    with pausing_at(lab, job_id, steps_done), worker:
        wait_for(lambda: lab.store.jobs.summary(job_id).state not in ("queued", "running"))
    assert lab.store.jobs.summary(job_id).state == "paused"
    return job_id


def resumed(lab, job_id):
    lab.store.control.apply(job_id, Action.RESUME)
    return finish(lab, job_id)
