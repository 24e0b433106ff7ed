"""python -m benchmarks.speed [PART ...], for some of PARTS or all of them."""

import sys
from importlib import import_module
from pathlib import Path
from tempfile import TemporaryDirectory

from threadpoolctl import threadpool_limits

from labserver.lab import Lab

PARTS = ("training", "noisy", "noisy_training", "wide_gradient", "fit", "epoch", "qiskit_calls")
PARTS += ("startup", "scaling")

for name in sys.argv[1:] or PARTS:
    print(f"\n{name}", flush=True)
    part = import_module(f"benchmarks.speed.{name}")
    # One BLAS thread, as in a job. The peers keep their own thread pools.
    with TemporaryDirectory() as folder, Lab(Path(folder)) as lab, threadpool_limits(1, "blas"):
        part.measure(lab)
