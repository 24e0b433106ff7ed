"""Kill the service at random moments, and compare a job with an undisturbed run of it.

python -m benchmarks.kills [--machine]
.ci/with-postgres python -m benchmarks.kills --postgres
"""

import argparse
import os
import random
import sys
import tempfile
import time
from collections import Counter
from contextlib import nullcontext
from pathlib import Path
from typing import Any

from labserver.lab import Lab
from tests.support.cloud import Cloud
from tests.support.databases import new_postgres_database
from tests.support.jobs import ended, run, small_training, story, submit, wait_for
from tests.support.machines import machine_lab, training
from tests.support.server import Server, kill_all

VICTIMS = ("everything", "the worker", "the server")
ADAM = {"kind": "adam", "learning_rate": 0.1}
"""Adam keeps state between epochs, which must survive a kill too."""


def record(lab: Lab, job_id: int) -> dict[str, Any]:
    """All that a job has stored, but for the clock."""
    clock = {"created_at", "timings_s"}
    epochs = [epoch.model_dump(exclude=clock) for epoch in lab.store.epochs.all(job_id)]
    job = lab.store.jobs.get(job_id)
    return {"state": job.state, "result": job.result, "epochs": epochs}


def new_lab(folder: Path, url: str | None, *, machine: bool) -> tuple[Lab, Cloud | None]:
    folder.mkdir()
    return machine_lab(folder, "ibm", url) if machine else (Lab(folder, url), None)


def disturbed(
    lab: Lab, job: dict[str, Any], victims: list[str], rng: random.Random, spread_s: float
) -> dict[str, Any]:
    """Most kills come up to `spread_s` after an epoch; the rest while the service is recovering."""
    job_id = submit(lab, job)

    def epochs() -> int:
        """The epochs stored so far. Raises if the job has ended, and so cannot be killed."""
        summary = lab.store.jobs.summary(job_id)
        if summary.state.has_ended:
            raise RuntimeError(f"the job {summary.state} before the last kill")
        return summary.epochs

    with Server(lab.folder, lab.database_url) as server:
        for victim in victims:
            if rng.random() < 0.75:
                stored = epochs()
                wait_for(lambda stored=stored: epochs() > stored)
                time.sleep(rng.uniform(0, spread_s))
            else:
                time.sleep(rng.uniform(0, 1))
            workers = wait_for(server.workers)
            epochs()
            if victim == "the worker":
                kill_all(workers)
                continue
            if victim == "the server":
                server.process.kill()
                server.process.wait()
            server.kill()
            server.start()
        ended(lab, job_id)
    return record(lab, job_id)


def main() -> None:
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("--kills", type=int, default=20)
    parser.add_argument("--seed", type=int, default=0)
    parser.add_argument("--postgres", action="store_true", help="in place of SQLite")
    parser.add_argument("--machine", action="store_true", help="a stand-in for IBM's cloud")
    arguments = parser.parse_args()
    rng = random.Random(arguments.seed)
    # A run stops when it has converged, so only more runs make the job longer.
    job = small_training(optimizer=ADAM, restarts=arguments.kills, epochs=30)
    if arguments.machine:
        os.environ["PYTHONPATH"] = str(Path.cwd())
        job = training(optimizer=ADAM, epochs=20 * arguments.kills)
    victims = rng.choices(VICTIMS, (3, 1, 1), k=arguments.kills)
    with (
        tempfile.TemporaryDirectory() as scratch,
        new_postgres_database() if arguments.postgres else nullcontext() as url,
    ):
        lab, cloud = new_lab(Path(scratch, "disturbed"), url, machine=arguments.machine)
        calm, calm_cloud = new_lab(Path(scratch, "calm"), None, machine=arguments.machine)
        with lab, calm:
            found, log = disturbed(lab, job, victims, rng, spread_s=0.2), story(lab, 1)
            same = found == record(calm, run(calm, job).id)
        recoveries = sum(line.startswith("going on") for line in log)
        if cloud:
            sent, collected = len(cloud.jobs()), sum("collecting" in line for line in log)
            print(f"the provider got {sent} batches, and {len(calm_cloud.jobs())} without kills")
            print(f"{collected} were collected after a kill")
            same &= sent == len(calm_cloud.jobs())
    print(f"killed {dict(Counter(victims))}; the job went on {recoveries} times")
    print(
        f"{found['state']}, {len(found['epochs'])} epochs: {'identical' if same else 'DIFFERENT'}"
    )
    sys.exit(0 if same else 1)


if __name__ == "__main__":
    main()
