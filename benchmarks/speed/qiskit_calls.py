"""Ten small circuits in one Qiskit call, against one circuit, through a real server."""

import numpy as np
from qiskit import QuantumCircuit

from benchmarks.speed.clock import in_turns
from labserver import Client
from labserver.qiskit import Backend


def bell_pair(angle):
    circuit = QuantumCircuit(2)
    circuit.rx(angle, 0)
    circuit.cx(0, 1)
    circuit.measure_all()
    return circuit


def measure(lab):
    with Client(lab=lab.folder) as client:
        for name in "ideal", "noisy", "rack":
            backend = Backend(client, name)

            def call(angles, backend=backend):
                return backend.run(list(map(bell_pair, angles)), shots=1000).result()

            sides = {"one": lambda angles: call(angles[:1]), "ten": call}
            seconds, _ = in_turns(sides, np.random.default_rng(0).uniform(0, 3, (6, 10)))
            one_s, ten_s = (np.median(each[1:]) for each in seconds.values())
            print(f"  {name}: one {one_s:.2f} s, ten {ten_s:.2f} s: {ten_s / one_s:.1f}x")
