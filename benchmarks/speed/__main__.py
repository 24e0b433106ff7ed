"""python -m benchmarks.speed [PART ...], for some of PARTS or all of them."""

import sys
from importlib import import_module
from pathlib import Path
from tempfile import TemporaryDirectory

from labserver.lab import Lab

PARTS = ("training", "noisy", "noisy_training", "fit", "epoch", "startup", "scaling")

for name in sys.argv[1:] or PARTS:
    print(f"\n{name}", flush=True)
    with TemporaryDirectory() as folder, Lab(Path(folder)) as lab:
        import_module(f"benchmarks.speed.{name}").measure(lab)
