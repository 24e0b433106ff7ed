"""What the rack benchmarks share: running jobs as a user would, and the paper's experiments."""

import argparse
import hashlib
import json
import subprocess
import sys
from pathlib import Path

import psutil

from labserver.lab import create_lab
from labserver.readers.job_files import load_job
from labserver.resources import EXAMPLES

WORK = Path("build/benchmarks")
"""Labs and finished jobs, so that a stopped benchmark can go on. Delete it to measure anew."""
IMAGES = Path("docs/images")
EXPERIMENTS = {
    "two-qubit-channel": ("exp_parameters_two_qubit_channel.txt", 30),
    "h2": ("exp_parameters_energy_estimates.txt", 30),
    "one-qubit-channel": ("exp_parameters_one_qubit_channel.txt", 10),
}
"""Each example, the authors' file of its starting angles, and how many starts the paper made."""
VALUES = dict.fromkeys(EXPERIMENTS, "Mean root fidelity") | {"h2": "Energy (hartree)"}


def arguments(description):
    parser = argparse.ArgumentParser(description=description)
    parser.add_argument("--authors", help="the folder of the real experiment's starting angles")
    return parser


def lab(name, chip_seed=None, chip="pan-planned"):
    create_lab(WORK / name, chip_seed, chip)
    return WORK / name


def run(folder, job):
    """The job's document, with the processor time that it took as `cpu_s`."""
    text = json.dumps(job, sort_keys=True)
    file = folder / "jobs" / f"{hashlib.sha256(text.encode()).hexdigest()[:12]}.json"
    done = file.with_suffix(".done")
    if not done.exists():
        file.parent.mkdir(exist_ok=True)
        file.write_text(text)
        command = [Path(sys.executable).with_name("labserver"), "run", file, "--json"]
        before = _children_cpu_s()
        ended = subprocess.run([*command, "--lab", folder], capture_output=True, text=True)
        if ended.returncode:
            raise SystemExit(ended.stderr)
        done.write_text(
            json.dumps(json.loads(ended.stdout) | {"cpu_s": _children_cpu_s() - before})
        )
    return json.loads(done.read_text())


def experiment(name, /, count, authors=None, **changes):
    """An example from `count` starts: the real experiment's if `authors` is the folder of them."""
    job = load_job(EXAMPLES / f"{name}.yaml") | {"restarts": count, "test_states": 0}
    if authors:
        lines = (Path(authors) / EXPERIMENTS[name][0]).read_text().splitlines()
        rows = [row for row in map(_numbers, lines) if len(row) >= 10]
        if job["task"]["kind"] == "channel":
            job["task"]["target"] = {"parameters": rows.pop(0)}
        job["initial_parameters"] = rows[:count]
    return job | changes


def _numbers(line):
    try:
        return [float(word) for word in line.replace(",", " ").split()]
    except ValueError:
        return []


def _children_cpu_s():
    times = psutil.Process().cpu_times()
    return times.children_user + times.children_system
