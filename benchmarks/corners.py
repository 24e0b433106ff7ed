"""Jobs at the corners of the stated limits, each in a process that may address 4 GB. Needs Linux.

python -m benchmarks.corners [--seed 1] [--draws 60] [--seconds 3] [--only WORD]

Each job must be refused by its dry run, or run for a while and be cancelled, or end. The named jobs
need the most memory, or reach their peak only at their end.
"""

import argparse
import json
import logging
import multiprocessing
import random
import resource
import sys
import time
from contextlib import suppress
from itertools import pairwise
from pathlib import Path
from tempfile import TemporaryDirectory

import psutil

from labserver import limits
from labserver.errors import ConflictError, InputError
from labserver.jobs import kinds
from labserver.jobs.intake import estimate
from labserver.lab import Lab
from labserver.specs.jobs import KINDS, Action, parse_job
from tests.support.jobs import small_circuit, wait_for, working

CAP_BYTES = 4 * 10**9
RACK_START_S = 6
WIDE = {"kind": "train", "backend": "ideal", "network": {"layers": [6, 6]}, "epochs": 1}
PAIRS = {"kind": "random_pairs", "pairs": limits.INPUTS}


def channel(layers, depth, inputs, rng):
    angles = 2 * depth * sum(a * b for a, b in pairwise(layers))
    states = [",".join(rng.choices("01+-", k=layers[0])) for _ in range(inputs)]
    return {"kind": "channel", "inputs": states, "target": {"parameters": [0.5] * angles}}


def named_jobs():
    """Each job with its name, and how many times longer than a drawn job it may run."""
    rng, narrow = random.Random(0), {"network": {"layers": [1, 1]}}
    waits = small_circuit(gates=[{"gate": "x", "qubits": ["Q1"]}, {"gate": "wait"}], shots=100)
    tested = WIDE | {"task": channel([6, 6], 1, 2, rng), "test_states": limits.TEST_STATES}
    yield "10,000 wide test states", tested, 3
    yield "1,000 wide pairs", WIDE | {"task": PAIRS}, 30
    yield "a sweep of 1,000 of the first", sweep(tested, "seed", range(1000)), 3
    yield "a sweep of 1,000 of the second", sweep(WIDE | {"task": PAIRS}, "seed", range(1000)), 3
    yield "1,000 circuits", sweep(waits, "gates[1].duration_ns", range(0, 20_000, 20)), 5
    measured = {"backend": "rack", "network": "dqnn1", "task": channel([2, 2, 2], 1, 1000, rng)}
    yield "1,000 inputs on the rack", WIDE | measured, 8
    scores = {"task": channel([1, 1], 1, 2, rng), "restarts": 400, "test_states": 10_000}
    yield "a result of 8 million numbers", WIDE | narrow | scores, 60


def sweep(job, path, values):
    return {"kind": "sweep", "job": job, "grid": {path: list(values)}}


def training(rng):
    backend = rng.choice(["ideal", "ideal", "noisy", "rack"])
    job = {
        "kind": "train",
        "backend": backend,
        "epochs": rng.choice([1, 1, limits.EPOCHS]),
        "restarts": rng.choice([1, 1, limits.RESTARTS]),
    }
    inputs, tests = rng.choice([1, limits.INPUTS]), rng.choice([0, limits.TEST_STATES])
    if backend == "rack":
        shots = rng.choice([1, limits.SHOTS])
        task = channel([2, 2, 2], 1, inputs, rng)
        return job | {"network": "dqnn1", "task": task, "shots": shots, "test_states": tests}
    widest = limits.WIDTH if backend == "ideal" else rng.choice([3, limits.WIDTH])
    ends, middle = rng.choice([1, widest]), rng.choice([1, widest])
    layers = [ends, *[middle] * rng.choice([0, 1, limits.LAYERS - 2]), ends]
    if backend == "ideal" and rng.random() < 0.3:
        network = {"layers": layers, "perceptron": "unitary"}
        method = rng.choice(["paper", "swap_test"])
        return job | {"network": network, "task": PAIRS | {"pairs": inputs}, "method": method}
    links = sum(a * b for a, b in pairwise(layers))
    depth = rng.choice([1, min(limits.DEPTH, limits.PERCEPTRONS // links)])
    tasks = [
        {"task": {"kind": "ground_state", "hamiltonian": "Z0 + X0"}},
        {"task": PAIRS | {"pairs": inputs}},
        {"task": channel(layers, depth, inputs, rng), "test_states": tests},
    ]
    return job | {"network": {"layers": layers, "depth": depth}} | rng.choice(tasks)


def circuit(rng):
    qubits = [f"Q{n}" for n in range(1, rng.choice([1, 4, 6]) + 1)]
    count = rng.choice([1, 400, limits.GATES])
    gates = [{"gate": "rx", "qubits": [rng.choice(qubits)], "angle": 0.1} for _ in range(count)]
    job = {"kind": "circuit", "gates": gates, "measure": qubits}
    job |= {"backend": rng.choice(["ideal", "noisy", "rack"])}
    iq = {"backend": "rack", "record": "iq", "shots": limits.IQ_POINTS // len(qubits)}
    return job | rng.choice([{"shots": limits.SHOTS}, {"tomography": True}, iq])


def process(rng):
    return {
        "kind": "process_tomography",
        "process": {"kind": "random_circuit", "qubits": rng.choice([2, 8])},
        "ansatz": {"kind": rng.choice(["blocks", "paper"]), "depth": rng.choice([1, 13, 100])},
        "training_states": rng.choice([1, limits.INPUTS]),
        "trials": rng.choice([1, 1000]),
        "epochs": rng.choice([1, limits.EPOCHS]),
        "shots": rng.choice([None, limits.SHOTS]),
    }


def drawn_jobs(seed, draws):
    rng = random.Random(seed)
    for number in range(draws):
        job = rng.choice([training, training, training, circuit, process])(rng)
        if rng.random() < 0.2:
            job = sweep(job, "seed", range(1000))
        yield f"{number}: {outline(job)}", job, 1


def outline(node):
    if isinstance(node, dict):
        return " ".join(f"{key}={outline(value)}" for key, value in node.items() if value)
    if isinstance(node, list):
        return f"{node[:2]}x{len(node)}" if type(node[0]) is int else f"x{len(node)}"
    return str(node)


def attempt(document, seconds, report):
    """Run one job, in a child process.

    Times are processor time, since the machine may be shared.
    """
    resource.setrlimit(resource.RLIMIT_AS, (CAP_BYTES, CAP_BYTES))
    with TemporaryDirectory() as folder, Lab(Path(folder, "lab")) as lab:
        lab.calibration()
        started = time.process_time()
        try:
            found = estimate(parse_job(json.loads(json.dumps(document))), lab)
        except (InputError, ConflictError) as error:
            report.send((time.process_time() - started, 0, 0, f"refused: {error}", own_peak()))
            return
        # The instruments take some seconds to set up.
        seconds += RACK_START_S * found.needs_rack
        dry_s, job_id = time.process_time() - started, lab.store.jobs.add(found)

        def has_run():
            spent = sum(sum(each.cpu_times()[:2]) for each in family(psutil.Process()))
            return spent > started + dry_s + seconds or lab.store.jobs.summary(job_id).finished_at

        with working(lab, rack=found.needs_rack, job_id=job_id):
            wait_for(lambda: time.sleep(0.5) or has_run(), 3600)
            asked = time.process_time()
            with suppress(ConflictError):
                lab.store.control.apply(job_id, Action.CANCEL)
            wait_for(lambda: lab.store.jobs.summary(job_id).state.has_ended, 3600)
            cancel_s, job = time.process_time() - asked, lab.store.jobs.summary(job_id)
        report.send((dry_s, cancel_s, found.memory_bytes, job.error or job.state, own_peak()))


def own_peak():
    return 1024 * resource.getrusage(resource.RUSAGE_SELF).ru_maxrss


def family(process):
    return [process, *process.children(recursive=True)]


def measure(document, seconds):
    """The dry run's and the cancellation's seconds, the estimate, the end, and the peak memory."""
    context, peak = multiprocessing.get_context("fork"), 0
    ours, theirs = context.Pipe()
    child = context.Process(target=attempt, args=(document, seconds, theirs))
    child.start()
    while child.is_alive() and not ours.poll(0.5):
        with suppress(psutil.Error):
            peak = max(
                peak, sum(each.memory_info().rss for each in family(psutil.Process(child.pid)))
            )
    child.join()
    *figures, own = ours.recv() if ours.poll() else (0, 0, 0, f"died with {child.exitcode}", 0)
    return *figures, max(peak, own)


def main():
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("--seed", type=int, default=1)
    parser.add_argument("--draws", type=int, default=60)
    parser.add_argument("--seconds", type=float, default=3)
    parser.add_argument("--only", default="")
    logging.disable()
    options, rows = parser.parse_args(), []
    for kind in KINDS:
        kinds.runner(kind)
    for name, job, patience in (*named_jobs(), *drawn_jobs(options.seed, options.draws)):
        if options.only in name:
            rows.append(measure(job | {"seed": 1}, patience * options.seconds))
            dry_s, cancel_s, estimated, end, peak = rows[-1]
            print(
                f"{name}\n    dry run {dry_s:.1f} s, cancelled in {cancel_s:.1f} s, "
                f"{peak / 1e9:.2f} GB of an estimated {estimated / 1e9:.2f}: {end[:110]}",
                flush=True,
            )
    dry_s, cancel_s, _, ends, peaks = zip(*rows, strict=True)
    refused = sum(end.startswith("refused") for end in ends)
    faults = len(rows) - refused - ends.count("succeeded") - ends.count("cancelled")
    print(
        f"{len(rows)} jobs: {refused} refused, {faults} failed. Most: dry run {max(dry_s):.1f} s,"
        f" cancelling {max(cancel_s):.1f} s, memory {max(peaks) / 1e9:.2f} GB"
    )
    sys.exit(bool(faults) or max(peaks) > limits.MEMORY_BYTES)


if __name__ == "__main__":
    main()
