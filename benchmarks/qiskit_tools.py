"""qiskit-experiments on the simulated rack, beside our own calibration and tomography.

Needs the environment of `make bench`: build/peers/bin/python -m benchmarks.qiskit_tools
"""

from pathlib import Path
from tempfile import TemporaryDirectory

import numpy as np
from qiskit import QuantumCircuit, qasm2, transpile
from qiskit_experiments.library import T1, StandardRB, StateTomography

from labserver import Client
from labserver.qiskit import Backend
from tests.support.server import Server

POINT, QUBIT, PAIR = "B", "Q5", ("Q5", "Q6")
TOMOGRAPHY_SHOTS = 4000


def analysed(experiment, backend, name, **options):
    data = experiment.run(
        backend, backend_run=True, seed_simulator=1, **options
    ).block_for_results()
    assert not data.errors(), data.errors()
    return data.analysis_results(name, dataframe=True).iloc[0], data


def calibrated(client, routine, value):
    job = {"kind": "calibrate", "routines": [routine], "qubits": [QUBIT], "seed": 1}
    (record,) = client.wait(client.submit(job)).result["routines"]
    return record["values"][value]["value"], record["values"][value]["error"]


def t1_us(client):
    backend = Backend(client, working_point=POINT)
    experiment = T1([backend.qubit_names.index(QUBIT)], np.linspace(0, 36e-6, 25), backend)
    found = analysed(experiment, backend, "T1", shots=2000)[0].value
    return (1e6 * found.n, 1e6 * found.s), calibrated(client, "t1", "t1_us")


def error_per_pulse(client):
    """Each of our Cliffords is one pulse. Qiskit plays none for the four that are only an Rz."""
    backend = Backend(client, working_point=POINT)
    qubits, lengths = [backend.qubit_names.index(QUBIT)], [1, 25, 60, 120, 200, 320]
    experiment = StandardRB(qubits, lengths, backend, num_samples=6, seed=1)
    found = analysed(experiment, backend, "EPC", shots=1000)[0].value * 24 / 20
    return (found.n, found.s), calibrated(client, "benchmarking", "error_per_clifford")


def bell_fidelity(client):
    """Both tomographies' fidelities, from separate shots and without readout correction."""
    backend, bell = Backend(client, working_point="C"), QuantumCircuit(2)
    bell.h(0)
    bell.cx(0, 1)
    # Both tomographies get the same pulses.
    bell = transpile(bell, basis_gates=["rz", "sx", "cz"])
    experiment = StateTomography(bell, backend, list(map(backend.qubit_names.index, PAIR)))
    experiment.analysis.set_options(target_bootstrap_samples=100, target_bootstrap_seed=1)
    theirs = analysed(experiment, backend, "state_fidelity", shots=TOMOGRAPHY_SHOTS)[0].value

    circuit = {"kind": "circuit", "qasm": qasm2.dumps(bell), "qubits": PAIR, "tomography": True}
    counts = client.wait(client.submit(circuit | {"shots": TOMOGRAPHY_SHOTS, "seed": 2})).result
    target = np.array([1, 0, 0, 1]) / np.sqrt(2)
    fit = {"kind": "tomography", "counts": counts["setting_counts"], "target": target, "seed": 1}
    ours = client.wait(client.submit(fit)).result
    return (theirs.n, theirs.s), (ours["fidelity_squared"], ours["fidelity_squared_error"])


def main():
    print("| Simulated | qiskit-experiments | labserver | Standard errors apart |")
    with TemporaryDirectory() as folder, Server(Path(folder, "lab")) as server:
        for measure in (t1_us, error_per_pulse, bell_fidelity):
            theirs, ours = measure(Client(server.url))
            apart = abs(theirs[0] - ours[0]) / np.hypot(theirs[1], ours[1])
            cells = (f"{value:.4g} +- {error:.2g}" for value, error in (theirs, ours))
            print(f"| {measure.__name__} | {' | '.join(cells)} | {apart:.1f} |", flush=True)


if __name__ == "__main__":
    main()
