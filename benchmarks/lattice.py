"""Play and train on the shipped lattice: a GHZ state, the length of a layer, and a spin chain.

python -m benchmarks.lattice [ghz] [layers] [chain]
"""

import sys
from itertools import pairwise
from math import pi

import numpy as np

from benchmarks import harness
from labserver.chip.player import assignment
from labserver.lab import Lab
from labserver.machines.equipment import Equipment
from labserver.machines.rack.machine import Rack
from labserver.qnn.building import build
from labserver.specs.networks import NetworkSpec
from sequences.grid import TICK_NS
from sequences.scheduler import schedule
from tests.support import line

TREE = [("q5", "q6"), ("q5", "q1"), ("q6", "q2"), ("q5", "q4"), ("q6", "q7")]
LINE = list(pairwise(["q0", "q1", "q2", "q3", "q7", "q6"]))
SHOTS = 4000


def ghz(folder):
    """The fidelity is half the population of 00..0 and 11..1, plus half their coherence."""
    for name, bonds in (("as a tree", TREE), ("along a line", LINE)):
        qubits = list(dict.fromkeys(qubit for bond in bonds for qubit in bond))
        count = len(qubits)
        gates = [{"gate": "h", "qubits": qubits[:1]}, *({"gate": "cx", "qubits": b} for b in bonds)]
        settings = [[]] + [
            [
                {"gate": "rz", "qubits": qubits, "angle": -pi * k / count},
                {"gate": "h", "qubits": qubits},
            ]
            for k in range(count)
        ]
        shares = np.zeros((len(settings), 2**count))
        for seed, (row, more) in enumerate(zip(shares, settings, strict=True)):
            job = {"kind": "circuit", "seed": seed, "gates": gates + more, "measure": qubits}
            for bits, found in harness.run(folder, job | {"shots": SHOTS})["result"][
                "counts"
            ].items():
                row[int(bits, 2)] = found / SHOTS
        weights = np.zeros(shares.shape)
        weights[0, [0, -1]] = 0.5
        parities = [(-1) ** index.bit_count() for index in range(2**count)]
        weights[1:] = np.outer((-1) ** np.arange(count), parities) / (2 * count)
        with Lab(folder) as lab:
            undone = np.linalg.inv(assignment(qubits, lab.calibration().calibration))
        variance = np.sum((weights**2 * shares).sum(axis=1) - (weights * shares).sum(axis=1) ** 2)
        print(
            f"GHZ of {count} {name}: squared fidelity {np.sum(weights * shares):.3f} +- "
            f"{np.sqrt(variance / SHOTS):.3f}; corrected for readout errors, "
            f"{np.sum(weights * (shares @ undone)):.3f}. No separable state exceeds 0.5"
        )


def layers(folder):
    with Lab(folder) as lab:
        rack = Rack(Equipment(lab.device, lab.calibration().calibration))
    for width in range(2, 7):
        spec = NetworkSpec(layers=[width, width], fan_in=2)
        network = build(rack.with_qubits(spec), rack.description)
        (circuit,) = rack.typical_circuits(network)[-1:]
        slots = schedule(circuit, rack.device, rack.calibration).slots
        whole_ns = TICK_NS * (max(slot.end for slot in slots) - slots[0].start)
        serial_ns = TICK_NS * sum(slot.end - slot.start for slot in slots)
        print(f"width {width}: {whole_ns:.0f} ns; one pulse after another, {serial_ns:.0f} ns")


def chain(folder):
    """An open Heisenberg chain of six: a product state gives -5, and three singlets -9."""
    job = {"kind": "train", "backend": "rack", "network": line.wide(6), "task": line.chain(6)}
    done = harness.run(folder, job | {"seed": 1, "epochs": 20})
    (run,) = done["result"]["runs"]
    print(
        f"chain: {run['final']:.2f} +- {run['final_error']:.2f}, rehearsed {run['rehearsed']:.2f}; "
        f"{run['shots']} shots, {done['cpu_s']:.0f} s of processor time"
    )


def main():
    folder = harness.lab("lattice", chip="lattice")
    parts = {part.__name__: part for part in (ghz, layers, chain)}
    for name in sys.argv[1:] or parts:
        parts[name](folder)


if __name__ == "__main__":
    main()
