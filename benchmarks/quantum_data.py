"""Learning from states that only the chip holds, each on held-out data and beside its baselines.

python -m benchmarks.quantum_data [families] [phases] [denoising] [energies]
"""

import runpy
import sys
import tempfile
from math import pi
from pathlib import Path

import numpy as np
from matplotlib.figure import Figure
from threadpoolctl import threadpool_limits

from benchmarks.harness import IMAGES
from labserver.lab import Lab, create_lab
from labserver.readers.job_files import load_job
from labserver.resources import EXAMPLES
from tests.support import jobs
from tests.support.jobs import run

SCRIPT = runpy.run_path(str(EXAMPLES / "scripts" / "quantum_data.py"))
STRAY = {"gate": "drive", "qubits": ["q0"], "amplitude_v": 0.1}
"""A raw pulse of about a quarter turn after each preparation. No model knows what it does."""


def example(name, /, **changes):
    return load_job(EXAMPLES / f"{name}.yaml") | changes


def families(lab):
    job, rng = example("classify"), np.random.default_rng(1)
    labels = [0, 1] * 20
    held_out = []
    for label in labels:
        gates = [dict(each) for each in job["task"]["inputs"][4 * label]["gates"]]
        gates[2]["angle"] = rng.uniform(0, 2 * pi)
        held_out.append({"gates": gates})

    def strayed(inputs):
        return [{"gates": [*each["gates"], STRAY]} for each in inputs]

    def trained(inputs, validation):
        task = job["task"] | {
            "inputs": inputs,
            "validation": {"inputs": validation, "labels": labels},
        }
        done = run(lab, job | {"task": task})
        (found,) = done.result["runs"]
        accuracy, loss = found["validation_accuracy"], found["final_validation"]
        print(f"  {accuracy:.1%} of 40, cross-entropy {loss:.3f}")
        print(f"  {done.result['baselines']}; {done.result.get('warnings')}")
        return done

    print("As intended")
    intended = trained(job["task"]["inputs"], held_out)
    print("With a stray pulse")
    trained(strayed(job["task"]["inputs"]), strayed(held_out))
    asked = {"kind": "predict", "model": {"job": intended.id}, "inputs": strayed(held_out)}
    given = run(lab, asked | {"shots": 4050}).result
    right = np.array(given["probabilities"])[range(len(labels)), labels]
    accuracy, loss = (
        np.mean(np.equal(given["labels"], labels)),
        -np.log((right + 0.01) / 1.01).mean(),
    )
    print(f"  the network of the intended states: {accuracy:.1%}, cross-entropy {loss:.3f}")


def phases(lab):
    done = run(lab, SCRIPT["phases"]())
    (found,) = done.result["runs"]
    print(f"Phases: {found['validation_accuracy']:.0%} of 20; {done.result['baselines']}")
    print(f"  {done.result.get('warnings')}; {done.result['machine']}")
    values = np.linspace(-0.98, 0.98, 30)
    inputs = list(map(SCRIPT["ground_state"], values))
    across = run(lab, {"kind": "predict", "model": {"job": done.id}, "inputs": inputs}).result
    figure = Figure(figsize=(6.4, 3.6), dpi=110, layout="constrained")
    axes = figure.subplots()
    axes.plot(values, np.array(across["probabilities"])[:, 1], "o", label="network: P(cluster)")
    axes.plot(
        values,
        [_string_order(lab, each) for each in inputs],
        "s",
        mfc="none",
        label="string order, measured",
    )
    axes.plot(
        values,
        np.where(values < 0, -4 * values / (1 + abs(values)) ** 2, 0),
        "k:",
        label="string order, exact",
    )
    axes.axhline(0.5, color="grey", linewidth=0.5)
    axes.set(xlabel="g", title="Eight qubits on a snapshot of Miami, simulated")
    axes.legend(frameon=False)
    figure.savefig(IMAGES / "phases.png")
    print(f"  across the transition: {np.mean(np.equal(across['labels'], values < 0)):.0%} of 30")


def _string_order(lab, state):
    """Z Y X X X X Y Z, up to its sign, on the same machine. Readout errors are left in."""
    turns = " ".join(f"sdg q[{q}];" for q in (1, 6)) + " ".join(f"h q[{q}];" for q in range(1, 7))
    job = {"kind": "circuit", "backend": "miami", "qasm": f"{state['qasm']} {turns}", "shots": 4050}
    counts = run(lab, job).result["counts"]
    return abs(sum(n * (-1) ** bits.count("1") for bits, n in counts.items())) / job["shots"]


def denoising(lab):
    result = run(lab, SCRIPT["denoising"]()).result
    (found,) = result["runs"]
    print(f"Denoising: {found['final']:.3f}; held out {np.round(found['test']['trained'], 3)}")
    print(f"  {result['baselines']}; {result.get('warnings')}")


def energies(lab):
    thermal, ground = run(lab, example("thermal-state")), run(lab, example("h2-four-qubits"))
    excited = example("h2-four-qubits", name="H2, excited")
    excited = run(
        lab, excited | {"task": excited["task"] | {"orthogonal_to": [{"job": ground.id}]}}
    )
    for job in thermal, ground, excited:
        result = job.result
        above = sorted(each["final"] - result["exact"] for each in result["runs"])
        print(f"{job.name}: exact {result['exact']:.5f}, {result['baselines']}")
        print(f"  the runs are above it by {np.round(above, 5)}")


def main():
    parts = {part.__name__: part for part in (families, phases, denoising, energies)}
    jobs.PATIENCE_S = np.inf
    with tempfile.TemporaryDirectory() as scratch, threadpool_limits(1):
        create_lab(folder := Path(scratch))
        (folder / "machines.yaml").write_text((EXAMPLES / "machines" / "machines.yaml").read_text())
        with Lab(folder) as lab:
            for name in sys.argv[1:] or parts:
                parts[name](lab)


if __name__ == "__main__":
    main()
