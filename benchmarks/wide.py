"""Wide networks: their accuracy and cost on `ideal`, and their training on machines.

python -m benchmarks.wide [exact] [scaling] [circuits] [singlets] [snapshot] [line]

Energies are of the open Heisenberg chain, a site. The rivals start from our rehearsed angles, and
play on the same machine. Their rates are tuned on a chain of 8 with the same errors.
"""

import resource
import sys
import tempfile
import time
from itertools import islice
from multiprocessing import get_context
from pathlib import Path

import numpy as np
from threadpoolctl import threadpool_limits

from labserver.jobs.intake import estimate
from labserver.jobs.kinds.train.records import epoch_rows
from labserver.lab import Lab
from labserver.machines.ideal import Ideal
from labserver.qnn.problem import Problem
from labserver.qnn.training import Training
from labserver.specs.jobs import parse_job
from tests.support import jobs
from tests.support.in_qiskit import chain_energies
from tests.support.jobs import run
from tests.support.line import chain, line, wide
from tests.support.machines import write_machines

BUDGET = 400_000
SCORING = 2 * 9 * 2000
"""Of the budget, `final` and `rehearsed` take this at width 50."""
RIDING = 1.03
"""And the circuits that measure readout errors take a share."""
TUNING_SITES = 8
RIVALS = {
    "parameter_shift": [
        {"shots": 170, "optimizer": {"kind": "adam", "learning_rate": rate, "half_life_epochs": 4}}
        for rate in (0.05, 0.1, 0.2)
    ],
    "spsa": [
        {"shots": 200, "difference_step": 0.1, "optimizer": {"kind": "adam", "learning_rate": rate}}
        for rate in (0.003, 0.01, 0.03)
    ],
}


def train(sites, backend="ideal", **fields):
    job = {"kind": "train", "backend": backend, "seed": 1, "network": wide(sites), "epochs": 1}
    return job | {"task": chain(sites)} | fields


def a_site(found, name, sites):
    error = found.get(f"{name}_error")
    return f"{found[name] / sites:.4f}" + (f" +- {error / sites:.4f}" if error else "")


def exact(lab):
    for layers, depth in (2, 2), (3, 2), (4, 1):
        job = train(50, network=wide(50, layers, depth=depth), epochs=0)
        (found,) = run(lab, job).result["runs"]
        theirs = chain_energies(50, layers, depth, found["parameters"])
        miss = np.abs(theirs - found["terms"]).sum()
        print(f"{layers} layers of 50: {found['final']:.10f}, Aer {theirs.sum():.10f}; {miss:.1e}")


def _epoch_cost(sites, deep):
    with threadpool_limits(1):
        job = parse_job(train(sites, network=wide(sites, deep + 1), rehearsal_steps=0, epochs=9))
        training = Training(Problem.of(job, Ideal()))
        seconds, started = [], time.process_time()
        for epoch in islice(training.epochs(training.start(range(1)), 0), 3):
            epoch_rows(epoch, range(1), training.problem)
            seconds.append(time.process_time() - started)
            started = time.process_time()
    return min(seconds), resource.getrusage(resource.RUSAGE_SELF).ru_maxrss / 1e3


def scaling(_):
    for pair in [(100, 10), (1000, 10)], [(50, 9), (50, 90)]:
        costs = []
        for size in pair:
            with get_context("spawn").Pool(1) as pool:
                seconds, megabytes = pool.apply(_epoch_cost, size)
            costs.append(seconds)
            print(f"{size[0]} wide, {size[1]} deep: {seconds:.2f} s an epoch, {megabytes:.0f} MB")
        print(f"  {costs[1] / costs[0]:.1f} times the time")


def circuits(lab):
    for sites in 12, 50:
        few, more = (estimate(parse_job(train(sites, "line", epochs=n)), lab) for n in (2, 3))
        print(f"{sites} wide: {more.machine.circuits - few.machine.circuits} circuits an epoch")


def singlets(lab):
    """Each further turn of the edges widens the light cones by a site."""
    sites = 50
    once = [[j + k, j] for k in (0, 1) for j in range(sites - k)]
    networks = {
        "fan_in 2": wide(sites),
        "its edges twice": wide(sites, fan_in=None, edges=[2 * once]),
    }
    for name, network in networks.items():
        result = run(lab, train(sites, network=network, epochs=100, restarts=3)).result
        finals = ", ".join(a_site(each, "final", sites) for each in result["runs"])
        print(f"{name}: {finals}; product {result['baselines']['product'] / sites}")
    result = run(lab, train(sites, epochs=300, restarts=3, rehearsal_steps=0)).result
    print("fan_in 2 without the search:", [a_site(r, "final", sites) for r in result["runs"]])


def compared(lab, backend, sites, **fields):
    budget = round((BUDGET - SCORING) / RIDING)
    job = run(lab, train(sites, backend, epochs=10, shot_budget=budget) | fields)
    (found,), use = job.result["runs"], job.result["machine"]
    print(f"{backend}, {sites} sites: product {job.result['baselines']['product'] / sites:.3f}")
    for name in "predicted", "rehearsed", "final", "twirled", "extrapolated":
        if found.get(name):
            print(f"  {name}: {a_site(found, name, sites)}")
    print(f"  {found['shots']:,} shots to train; in all {use['shots']:,}, {use['batches']} batches")
    print(f"  curve {np.round(np.divide(found['curve'], sites), 3)}; {job.result.get('warnings')}")
    narrow = run(lab, train(TUNING_SITES, backend, epochs=2))
    for method, grid in RIVALS.items():
        best = min(
            grid, key=lambda gains: _rival(lab, narrow, method, gains, found["shots"])["final"]
        )
        theirs = _rival(lab, job, method, best, found["shots"])
        print(f"  {method} {best}: {a_site(theirs, 'final', sites)}, {len(theirs['curve'])} epochs")


def _rival(lab, ours, method, gains, shots):
    """SPSA's unshifted circuits only draw its curve, and are not counted against it."""
    start = list(lab.store.epochs.all(ours.id))[1].parameters
    fields = {"method": method, "initial_parameters": [start], "network": ours.spec["network"]}
    epochs = shots // (6 * gains["shots"]) if method == "spsa" else 1000
    limit = {"epochs": epochs} | ({} if method == "spsa" else {"shot_budget": shots})
    sites = ours.spec["network"]["layers"][-1]
    return run(lab, train(sites, ours.spec["backend"], **fields | gains | limit)).result["runs"][0]


def snapshot(lab):
    compared(lab, "fez", 10, epochs=4, task=chain(10) | {"mitigation": "zne"})


def on_line(lab):
    compared(lab, "line", 50)


PARTS = {
    part.__name__.removeprefix("on_"): part
    for part in (exact, scaling, circuits, singlets, snapshot, on_line)
}


def main():
    jobs.PATIENCE_S = np.inf
    with tempfile.TemporaryDirectory() as folder, threadpool_limits(1):
        fez = {"qiskit": "qiskit_ibm_runtime.fake_provider:FakeFez"}
        write_machines(Path(folder), line=line(100), fez=fez)
        with Lab(Path(folder)) as lab:
            for name in sys.argv[1:] or PARTS:
                PARTS[name](lab)


if __name__ == "__main__":
    main()
