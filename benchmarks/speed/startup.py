"""How long `labserver --help` takes, against importing the libraries that it leaves out."""

import subprocess
import sys
from functools import partial

from benchmarks.speed.clock import median_s
from tests.support.server import LABSERVER


def measure(_):
    help_s, import_s = (
        median_s(partial(subprocess.run, command, capture_output=True, check=True), 5)
        for command in ([LABSERVER, "--help"], [sys.executable, "-c", "import qcodes, cvxpy"])
    )
    print(f"  --help: {help_s:.2f} s; importing QCoDeS and cvxpy: {import_s:.2f} s")
