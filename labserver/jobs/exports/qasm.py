"""A trained network, a circuit or a learned process, as OpenQASM 2."""

import json

from labserver.jobs import kinds
from labserver.jobs.reports.stored import AnyStoredJob


def write_qasm(stored: AnyStoredJob) -> bytes:
    job = stored.job
    return kinds.qasm(stored, f"Job {job.id}, {json.dumps(job.name)} ({job.source})").encode()
