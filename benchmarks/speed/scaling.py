"""Time and peak memory at ten times the usual size, and by width."""

import tracemalloc
from functools import partial

from benchmarks.speed.clock import timed
from benchmarks.speed.jobs import run
from tests.support.jobs import example

IDEAL = example("h2", backend="ideal", network={"layers": [2, 2, 2]}, epochs=60, restarts=20)
RACK = example("h2", method="paper", epochs=3, restarts=1)
TENFOLD = {
    "epochs": (IDEAL, {"epochs": 600}),
    "restarts": (IDEAL, {"restarts": 200}),
    "depth": (IDEAL, {"network": {"layers": [2, 2, 2], "depth": 10}}),
    "shots": (RACK, {"shots": 100_000}),
}


def cost(lab, spec):
    """(seconds, megabytes). Tracing is slow, so memory comes from a second run."""
    seconds, _ = timed(partial(run, lab, spec))
    tracemalloc.start()
    run(lab, spec)
    _, peak = tracemalloc.get_traced_memory()
    tracemalloc.stop()
    return seconds, peak / 1e6


def measure(lab):
    for spec in (IDEAL, RACK):
        run(lab, spec | {"epochs": 1})
    for name, (spec, change) in TENFOLD.items():
        (usual_s, usual_mb), (large_s, large_mb) = cost(lab, spec), cost(lab, spec | change)
        print(
            f"  10x {name}: {usual_s:.2f} to {large_s:.2f} s ({large_s / usual_s:.1f}x), "
            f"{usual_mb:.1f} to {large_mb:.1f} MB ({large_mb / usual_mb:.1f}x)",
            flush=True,
        )
    for width in range(1, 7):
        task = {"kind": "ground_state", "hamiltonian": "Z0"}
        spec = IDEAL | {"network": {"layers": [width] * 3}, "task": task}
        seconds, megabytes = cost(lab, spec | {"epochs": 5, "restarts": 1})
        print(
            f"  three layers of {width}, five epochs: {seconds:.2f} s, {megabytes:.1f} MB",
            flush=True,
        )
