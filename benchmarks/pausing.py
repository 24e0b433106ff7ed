"""How long a pause takes to act, on long jobs of six kinds, with a real server.

Each job is paused several times, at seeded moments, and resumed. Times are beside that of one
chunk of a one-qubit circuit, measured in the same run.
"""

import sys
import time
from contextlib import suppress
from pathlib import Path
from tempfile import TemporaryDirectory

import numpy as np

from labserver.errors import ConflictError
from labserver.lab import Lab
from labserver.specs.jobs import Action
from tests.support.circuits import gate
from tests.support.jobs import ended, example, small_circuit, submit, wait_for
from tests.support.server import Server

PAUSES = 4
IDENTITY = {
    "kind": "channel",
    "inputs": ["0,0,0,0,0,0"],
    "target": {"unitary": np.eye(64).tolist()},
}
WIDE = {"kind": "train", "backend": "ideal", "network": {"layers": [6, 6]}}
LETTERS = np.random.default_rng(0).choice([*"XYZ"], (400, 4))
COUNTS = {"".join(s): {f"{n:04b}": 50 + 900 * (n == 0) for n in range(16)} for s in LETTERS}
JOBS = {
    "circuit, 10,000,000 shots": small_circuit(shots=10**7),
    "circuit, 1,000 different pulses": small_circuit(
        gates=[gate("rx", "Q1", angle=n / 400) for n in range(1000)]
    ),
    "sweep of 100 long circuits": {
        "kind": "sweep",
        "job": small_circuit(gates=[gate("rx", "Q1"), *[gate("sx", "Q1", "Q3")] * 100]),
        "grid": {"gates[0].angle": {"start": 0, "stop": 3, "num": 100}},
    },
    "sweep on Dask": example("error-analysis"),
    "train, 10,000,000 shots a setting": example("h2", method="paper", shots=10**7),
    "train, rehearsing": example("h2", method="efficient", rehearsal_steps=1000),
    "train, scoring on the rack": example("two-qubit-channel", epochs=0, test_states=10_000),
    "train, scoring 6 qubits": WIDE | {"task": IDENTITY, "epochs": 0, "test_states": 10_000},
    "train, 1,000 pairs of 6 qubits": WIDE
    | {"task": {"kind": "random_pairs", "pairs": 1000}, "epochs": 50},
    "calibrate": {"kind": "calibrate"},
    "tomography of 4 qubits": {"kind": "tomography", "counts": COUNTS, "bootstrap": 1000},
    "process tomography on the rack": example("process-chip", shots=10**6),
    "process tomography of 8 qubits": example(
        "process-xxz", process={"kind": "random_circuit", "qubits": 8}, trials=1000, shots=1000
    ),
}


def waits_s(lab, document, rng):
    def state():
        return lab.store.jobs.summary(job_id).state

    job_id, waits = submit(lab, document), []
    for _ in range(PAUSES):
        wait_for(lambda: state() != "queued")
        time.sleep(rng.uniform(0.5, 8))
        asked = time.perf_counter()
        with suppress(ConflictError):  # it has ended
            lab.store.control.apply(job_id, Action.PAUSE)
            wait_for(lambda: state() != "running")
            waits.append(time.perf_counter() - asked)
        if state() == "paused":
            lab.store.control.apply(job_id, Action.RESUME)
        else:
            assert state() == "succeeded", lab.store.jobs.summary(job_id).error
            job_id = submit(lab, document)
    lab.store.control.apply(job_id, Action.CANCEL)
    ended(lab, job_id)
    return waits


def main(words):
    with (
        TemporaryDirectory() as folder,
        Server(Path(folder, "lab")) as server,
        Lab(server.folder) as lab,
    ):
        for _ in range(2):
            job = ended(lab, submit(lab, small_circuit(shots=100_000)))
        chunk_s = (job.finished_at - job.started_at).total_seconds()
        print(f"A job of one chunk takes {chunk_s:.2f} s")
        for name, document in JOBS.items():
            if all(word in name for word in words):
                waits = waits_s(lab, document, np.random.default_rng(1))
                if not waits:
                    print(f"{name}: it always ended before the request")
                    continue
                print(f"{name}: at most {max(waits):.2f} s, in {len(waits)} pauses")


if __name__ == "__main__":
    main(sys.argv[1:])
