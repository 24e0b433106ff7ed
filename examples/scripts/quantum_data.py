"""Training on states that only a machine holds, in a lab of `labserver init --chip machines`.

python quantum_data.py LAB phases|denoising
"""

import sys
from math import atan, pi, sqrt

import numpy as np

from labserver import Client

HEADER = 'OPENQASM 3.0; include "stdgates.inc";'
SITES = 8


def ground_state(g):
    """Of the chain of Wolf et al. (PRL 97, 110403), up to its ends: a cluster state at g = -1, a
    product state at g = 1, and a transition at g = 0. Each spin differs from the last with the odds
    |g|, and for g < 0 a step from 1 to 0 has a minus sign."""
    lines = [HEADER, f"qubit[{SITES}] q;", "h q[0];"]
    for site in range(1, SITES):
        pair = f"q[{site - 1}], q[{site}]"
        lines += [f"ry({2 * atan(sqrt(abs(g)))}) q[{site}];"]
        lines += [f"cy {pair}; sdg q[{site - 1}];" if g < 0 else f"cx {pair};"]
    return {"qasm": "\n".join(lines)}


def phases(backend="miami"):
    training, held_out = np.linspace(0.1, 1, 4), np.linspace(0.08, 0.98, 10)

    def labelled(sizes):
        values = [*-sizes, *sizes]
        return {"inputs": list(map(ground_state, values)), "labels": [int(g < 0) for g in values]}

    return {
        "kind": "train",
        "name": "Cluster phase or trivial",
        "backend": backend,
        "seed": 1,
        "network": {"layers": [8, 4, 2, 1], "fan_in": 2, "perceptron": "general"},
        "task": {"kind": "classify", **labelled(training), "validation": labelled(held_out)},
        "epochs": 1,
    }


def ghz(phase, flipped=None):
    flip = "" if flipped is None else f"x q[{flipped}];"
    return f"{HEADER} qubit[3] q; h q[0]; rz({phase}) q[0]; cx q[0], q[1]; cx q[0], q[2]; {flip}"


def noisy_pairs(angles):
    """Each qubit is the one that is flipped, a sixth of the time."""
    chances = {None: 1 / 2, 0: 1 / 6, 1: 1 / 6, 2: 1 / 6}
    mixtures = ([{"weight": w, "qasm": ghz(a, q)} for q, w in chances.items()] for a in angles)
    return {
        "inputs": [{"mixture": each} for each in mixtures],
        "outputs": [{"qasm": ghz(a)} for a in angles],
    }


def denoising(backend="fez"):
    return {
        "kind": "train",
        "name": "A 3-1-3 autoencoder",
        "backend": backend,
        "seed": 1,
        "network": {"layers": [3, 1, 3], "depth": 2, "perceptron": "general"},
        "task": {"kind": "state_pairs", **noisy_pairs([0, 2 * pi / 3, 4 * pi / 3])},
        "test_pairs": noisy_pairs([pi / 4, 3 * pi / 4, 5 * pi / 4, 7 * pi / 4]),
        "rehearsal_steps": 150,
        "epochs": 1,
    }


if __name__ == "__main__":
    with Client(lab=sys.argv[1]) as client:
        job = client.wait(client.submit({"phases": phases, "denoising": denoising}[sys.argv[2]]()))
        client.export(job, "pdf")
        print(f"{job.quantity} {job.value:.3f}; baselines {job.result['baselines']}")
