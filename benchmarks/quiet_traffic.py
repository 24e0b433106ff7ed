"""Does the server stay up under OpenQASM traffic with quiet gaps?

    python -m benchmarks.quiet_traffic --minutes 10

Each round sends a dry run or a job, and then only polls for 12 s, as an open page does. In that
time the server retires its idle request threads, so the next round is served by new ones.
"""

import argparse
import itertools
import subprocess
import tempfile
import time
from collections import Counter
from concurrent.futures import ThreadPoolExecutor
from contextlib import suppress
from pathlib import Path

import httpx

from tests.support.server import Server

QUIET_S, POLL_S = 12, 1
PROGRAMS = (
    'OPENQASM 2.0; include "qelib1.inc"; qreg q[2]; h q[0]; cx q[0], q[1];',
    'OPENQASM 3.0; include "stdgates.inc"; qubit[2] q; h q[0]; cx q[0], q[1];',
)
PAGE = ("/jobs", "/instruments?snapshot=false", "/calibrations/active")


def poll(http: httpx.Client) -> None:
    with ThreadPoolExecutor(len(PAGE)) as browser:
        for reply in browser.map(http.get, PAGE):
            reply.raise_for_status()


def send_rounds(http: httpx.Client, minutes: float, sent: Counter[str]) -> None:
    deadline = time.monotonic() + 60 * minutes
    for program, route in itertools.cycle(itertools.product(PROGRAMS, ("/jobs/validate", "/jobs"))):
        job = {"kind": "circuit", "backend": "ideal", "qasm": program}
        # The page does not wait for the job, so several request threads are in use at once.
        with ThreadPoolExecutor(1) as user:
            reply = user.submit(http.post, route, json=job)
            poll(http)
            reply.result().raise_for_status()
        sent[route] += 1
        for _ in range(QUIET_S // POLL_S):
            time.sleep(POLL_S)
            http.get(PAGE[0]).raise_for_status()
        if time.monotonic() >= deadline:
            return


def main() -> None:
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("--minutes", type=float, default=10)
    minutes, sent = parser.parse_args().minutes, Counter()
    with (
        tempfile.TemporaryDirectory() as folder,
        Server(Path(folder) / "lab") as server,
        httpx.Client(base_url=f"{server.url}/api/v1", trust_env=False, timeout=120) as http,
    ):
        try:
            send_rounds(http, minutes, sent)
        except httpx.TransportError as error:
            with suppress(subprocess.TimeoutExpired):
                server.process.wait(5)
            raise SystemExit(
                f"The server stopped answering after {sent.total()} rounds ({error!r}). "
                f"Its exit status: {server.process.returncode}"
            ) from error
        jobs = http.get("/jobs", params={"limit": 1000}).raise_for_status().json()["items"]
        succeeded = sum(job["state"] == "succeeded" for job in jobs)
        lost_workers = server.log.read_text().count("worker ended with status")
    print(f"The server stayed up for {minutes:g} minutes, and lost {lost_workers} workers.")
    print(f"Dry runs: {sent['/jobs/validate']}. Jobs: {sent['/jobs']}; succeeded: {succeeded}.")
    if lost_workers or succeeded < sent["/jobs"]:
        raise SystemExit(1)


if __name__ == "__main__":
    main()
