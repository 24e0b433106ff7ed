"""Training on snapshots of real devices, and its cost beside SPSA's and parameter shift's.

python -m benchmarks.machines [snapshots] [energy] [channel]

The rivals play the same circuits through Qiskit's estimator. Their gains are tuned on a model, from
other starts. Every method's angles are judged alike, by Aer's exact density matrix.
"""

import sys
import tempfile
from dataclasses import dataclass, field
from itertools import islice
from pathlib import Path

import numpy as np
from qiskit.primitives import BackendEstimatorV2
from qiskit.quantum_info import SparsePauliOp, pauli_basis
from qiskit_aer import AerSimulator
from qiskit_ibm_runtime.fake_provider import FakeManilaV2
from threadpoolctl import threadpool_limits

from benchmarks import rivals
from labserver.jobs import kinds
from labserver.jobs.kinds.train.views import posed
from labserver.lab import Lab
from labserver.machines.remote.translation import Translator
from labserver.qnn.observation import Observation
from labserver.qnn.problem import Problem
from labserver.quantum.algebra import hermitian_function
from tests.support.cloud import Cloud
from tests.support.jobs import run
from tests.support.machines import HEISENBERG, PAIR, stand_in, write_machines

SNAPSHOTS = "FakeKolkataV2", "FakeSherbrooke", "FakeFez", "FakeManilaV2"
STARTS = 7
CHANNEL = {
    "kind": "channel",
    "inputs": ["0", "1", "+", "+i"],
    "target": {"parameters": [0.9, 1.3, 1.7, 1.9, 0.4, 0.6]},
}
PROBLEMS = {
    "energy": ({"network": PAIR, "task": HEISENBERG}, -2.6),
    "channel": ({"network": {"layers": [1, 1], "depth": 3}, "task": CHANNEL}, 0.99),
}
"""Each with the value to reach."""
RIVALS = {
    "SPSA": (rivals.spsa, {"shots": (30, 100, 300), "a": (0.2, 0.6, 2, 6), "c": (0.2, 0.5)}, 300),
    "parameter shift": (rivals.shift, {"shots": (10, 30, 100), "learning_rate": (0.2, 0.4)}, 60),
}


@dataclass
class Snapshot:
    """The output layer's state on FakeManilaV2, through Qiskit alone."""

    problem: Problem
    backend: FakeManilaV2 = field(default_factory=FakeManilaV2)
    rng: np.random.Generator = field(default_factory=lambda: np.random.default_rng(0))

    def __post_init__(self):
        self._translator = Translator(self.problem.machine.report)
        self._simulator = AerSimulator.from_backend(self.backend, method="density_matrix")
        self._outputs = [int(qubit[1:]) for qubit in reversed(self.problem.network.qubits[-1])]

    def observe(self, parameters, inputs, plan):
        (probe,), width = plan, len(self._outputs)
        paulis = pauli_basis(width)[1:]
        if (wanted := self.problem.task.observable) is not None:
            paulis = SparsePauliOp.from_operator(wanted).paulis
        placed = [
            SparsePauliOp(p).apply_layout(self._outputs, self.backend.num_qubits) for p in paulis
        ]
        options = {"seed_simulator": int(self.rng.integers(2**31))}
        pubs = [(circuit, placed) for circuit in self._circuits(parameters, inputs)]
        estimator = BackendEstimatorV2(backend=self.backend, options=options)
        results = estimator.run(pubs, precision=(probe.shots - 0.5) ** -0.5).result()
        assert results[0].metadata["shots"] == probe.shots
        means = np.reshape([each.data.evs for each in results], (len(parameters), len(inputs), -1))
        rho = (np.eye(2**width) + np.tensordot(means, paulis.to_matrix(array=True), 1)) / 2**width
        if wanted is None:
            rho = hermitian_function(rho, lambda values: np.maximum(values, 0))
            rho /= np.trace(rho, axis1=-2, axis2=-1).real[..., None, None]
        return Observation([rho], [np.full((*rho.shape[:2], len(probe.settings), 1), probe.shots)])

    def values(self, parameters):
        objective = self.problem.task.objective
        circuits = self._circuits(parameters, objective.inputs)
        for circuit in circuits:
            circuit.save_density_matrix(self._outputs)
        results = self._simulator.run(circuits, shots=1).result().results
        states = np.array([np.asarray(each.data.density_matrix) for each in results])
        return objective.value(states.reshape(len(parameters), -1, *states.shape[1:]))

    def _circuits(self, parameters, inputs):
        machine, network = self.problem.machine, self.problem.network
        ours = (
            machine.layer_circuits(network, own, rho)[-1] for own in parameters for rho in inputs
        )
        return [self._translator.native(each).remove_final_measurements(False) for each in ours]


def on_snapshots(lab):
    print("Heisenberg pair: exact -3, best product state -1")
    for backend in (*SNAPSHOTS[:3], "miscalibrated"):
        for seed in 1, 2, 3:
            job = run(lab, train(backend, seed=seed, **PROBLEMS["energy"][0]))
            (found,), use = job.result["runs"], job.result["machine"]
            gates = {each.gate for each in lab.store.jobs.report(job.id).couplings}
            print(
                f"  {backend} {gates}: {found['final']:.3f} +- {found['final_error']:.3f}; "
                f"rehearsal alone {found['rehearsed']:.3f}; "
                f"{use['batches']} batches, {use['shots']:,} shots"
            )


def compare(lab, name):
    fields, goal = PROBLEMS[name]
    rehearsed = run(lab, train(SNAPSHOTS[-1], epochs=1, **fields))
    problem = posed(kinds.stored_job(lab.store, rehearsed.id))
    problem = problem.with_fields(rehearsal_steps=None, optimizer=None)
    snapshot, direction = Snapshot(problem), problem.task.direction
    starts = np.random.default_rng(1).uniform(0, 4 * np.pi, (STARTS, problem.network.size))
    print(f"{name}: to reach {goal}; baselines {rehearsed.result['baselines']}")
    print(f"  the starts: median {np.median(snapshot.values(starts)):.3f}")
    prior = problem.machine.prior(problem.network, problem.task.inputs)
    print(f"  rehearsal alone, no shots: {rehearsed.result['runs'][0]['rehearsed']:.3f} measured")

    def report(label, costs):
        shots, trips = np.median(costs, axis=0)
        arrived = np.isfinite(costs[:, 0]).sum()
        print(f"  {label}: median {shots:,.0f} shots, {trips:.0f} round trips; {arrived} arrived")

    for shots in None, 25:
        costs = np.full((STARTS, 2), np.inf)
        for index, start in enumerate(starts.tolist()):
            given = {"rehearsal_steps": 0, "initial_parameters": [start], "shots": shots}
            job = run(lab, train(SNAPSHOTS[-1], seed=index, epochs=8, **fields | given))
            angles = [each.parameters for each in lab.store.epochs.all(job.id)]
            angles = np.array([*angles[1:], job.result["runs"][0]["parameters"]])
            batches = lab.store.batches.page(job.id, 0, 1000).items
            if (there := np.flatnonzero(direction * (snapshot.values(angles) - goal) >= 0)).size:
                costs[index] = sum(b.returned_shots for b in batches[: there[0] + 1]), there[0] + 1
        report(f"ours with shots: {shots}, without rehearsal, readout circuits included", costs)

    for label, (method, grid, most) in RIVALS.items():
        _, _, gains = rivals.tuned(method, grid, prior, problem, goal, most)
        costs = np.full((STARTS, 2), np.inf)
        path = method(snapshot, problem, starts, np.random.default_rng(2), **gains)
        for step, (angles, spent) in enumerate(islice(path, most), start=1):
            is_there = direction * (snapshot.values(angles) - goal) >= 0
            costs[is_there & np.isinf(costs[:, 0])] = spent, step
            if np.isfinite(np.median(costs[:, 0])):
                break
        report(f"{label} {gains}, followed until the median arrived", costs)


def train(backend, **fields):
    return {"kind": "train", "backend": backend, "seed": 1, "epochs": 20} | fields


def main():
    with tempfile.TemporaryDirectory() as scratch, threadpool_limits(1):
        cloud, folder = Cloud(Path(scratch, "cloud")), Path(scratch, "lab")
        cloud.set(overturn_rad=0.04, zz_rad=0.3)
        fakes = {name: {"qiskit": f"qiskit_ibm_runtime.fake_provider:{name}"} for name in SNAPSHOTS}
        write_machines(folder, miscalibrated=stand_in(cloud), **fakes)
        with Lab(folder) as lab:
            for part in sys.argv[1:] or ("snapshots", *PROBLEMS):
                compare(lab, part) if part in PROBLEMS else on_snapshots(lab)


if __name__ == "__main__":
    main()
