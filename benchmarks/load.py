"""Does a full, busy server answer as quickly as an idle one, and does its memory stay flat?

    python -m benchmarks.load

Two servers run side by side. One is idle, with a page of jobs and a page of epochs. The other has
2,000 jobs and 100,000 epochs, and trains on the simulated rack. Each gets the same requests, for
pages of the same size. The idle one is timed while the other's job is paused.
"""

import argparse
import random
import tempfile
import time
from collections import defaultdict
from pathlib import Path

import httpx
import numpy as np
import psutil

from labserver.jobs.intake import estimate
from labserver.lab import Lab
from labserver.lab.store.queue import RACK
from labserver.lab.store.steps import NewEpoch, Step
from labserver.specs.jobs import Action, parse_job
from tests.support.jobs import example, run, submit, wait_for
from tests.support.server import Server

JOBS_PAGE, EPOCHS_PAGE = 50, 100
ROUNDS, REQUESTS = 5, 60


def fill(lab: Lab, jobs: int, epochs: int) -> int:
    """Store copies of a real rack epoch under one job. Returns that job's id."""
    document = example("h2", epochs=1, restarts=1)
    (real,) = lab.store.epochs.page(run(lab, document).id, 0, 1).items
    detail = real.model_dump(include={"parameters", "gradient", "layers", "timings_s"})
    planned, queue = estimate(parse_job(document), lab), lab.store.queue
    for _ in range(jobs):
        lab.store.control.apply(lab.store.jobs.add(planned), Action.CANCEL)
    lab.store.jobs.add(planned)
    claim = queue.claim("benchmark", RACK)
    for first in range(0, epochs, 1000):
        numbers = range(first, min(first + 1000, epochs))
        rows = [NewEpoch(0, n, real.value, real.shots, None, detail) for n in numbers]
        queue.commit(claim, Step(numbers.stop, epochs=rows))
    queue.finish(claim, None, None, None)
    return claim.job_id


def sample(url: str, job_id: int, epochs: int, times_s: dict[str, list[float]]) -> None:
    with httpx.Client(base_url=f"{url}/api/v1/jobs", trust_env=False) as http:
        for _ in range(REQUESTS):
            after = random.randint(0, epochs - EPOCHS_PAGE)
            for name, path, size in (
                ("listing jobs", f"{url}/api/v1/jobs?limit={JOBS_PAGE}", JOBS_PAGE),
                ("paging epochs", f"/{job_id}/epochs?after={after}", EPOCHS_PAGE),
            ):
                started = time.perf_counter()
                reply = http.get(path)
                times_s[name].append(time.perf_counter() - started)
                assert len(reply.json()["items"]) == size


def main() -> None:
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("--stored", type=int, default=100_000, help="epochs in the full server")
    parser.add_argument("--epochs", type=int, default=1000, help="over which memory is watched")
    arguments = parser.parse_args()
    random.seed(0)
    idle_s, busy_s = defaultdict(list), defaultdict(list)
    with (
        tempfile.TemporaryDirectory() as scratch,
        Lab(Path(scratch, "idle")) as small,
        Lab(Path(scratch, "busy")) as lab,
    ):
        few, many = fill(small, JOBS_PAGE, EPOCHS_PAGE), fill(lab, 2000, arguments.stored)
        # Many restarts, so that the pulses keep changing and every cache has to evict.
        job_id = submit(lab, example("h2", epochs=50, restarts=1000))

        def train_until(epochs: int) -> None:
            lab.store.control.apply(job_id, Action.RESUME)
            wait_for(lambda: lab.store.jobs.summary(job_id).epochs >= epochs, timeout_s=3600)

        with Server(small.folder) as idle, Server(lab.folder) as busy:
            for _ in range(ROUNDS):
                train_until(lab.store.jobs.summary(job_id).epochs + 1)
                sample(busy.url, many, arguments.stored, busy_s)
                lab.store.control.apply(job_id, Action.PAUSE)
                wait_for(lambda: lab.store.jobs.summary(job_id).state == "paused")
                sample(idle.url, few, EPOCHS_PAGE, idle_s)
            for name in idle_s:
                quiet, loaded = (1e3 * np.percentile(each[name], 95) for each in (idle_s, busy_s))
                print(f"{name}: p95 {quiet:.1f} ms idle, {loaded:.1f} busy: {loaded / quiet:.2f}x")

            # First the bounded caches fill, at about 2 MB an epoch.
            start = lab.store.jobs.summary(job_id).epochs + 3 * arguments.epochs // 10
            processes, sizes_mb = [psutil.Process(busy.process.pid), *busy.workers()], []
            for done in range(0, arguments.epochs + 1, arguments.epochs // 10):
                train_until(start + done)
                sizes_mb.append(sum(each.memory_info().rss for each in processes) / 1e6)
    print("server and worker, MB:", *(f"{size:.0f}" for size in sizes_mb))
    print(f"memory after {arguments.epochs} more epochs: {sizes_mb[-1] / sizes_mb[0]:.2f}x")


if __name__ == "__main__":
    main()
