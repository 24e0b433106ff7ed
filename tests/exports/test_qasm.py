import numpy as np
import pytest
from qiskit import qasm2
from qiskit.quantum_info import Operator, SparsePauliOp, Statevector, partial_trace

from labserver.jobs.exports import export
from labserver.specs.values import decode_array
from tests.support.circuits import QASM2, gate
from tests.support.jobs import example, run, small_circuit

H2 = {"II": -0.4804, "IZ": 0.3435, "ZI": -0.4347, "ZZ": 0.5716, "YY": 0.091, "XX": 0.091}
"""The example's Hamiltonian, in Qiskit's order."""


def load(lab, job):
    return qasm2.loads(export(lab.store, job.id, "qasm").data.decode(), strict=True)


@pytest.mark.parametrize("network", ["dqnn1", {"layers": [1, 3, 2], "depth": 2}])
def test_qiskit_finds_the_energy_that_training_did(lab, network):
    job = run(lab, example("h2", backend="ideal", network=network, epochs=3, name="a \u2028 b"))
    changed = lab.calibration().calibration.model_dump(mode="json")
    changed["gates"]["Q1-Q3"]["conditional_phase_rad"] = 1.0
    lab.store.calibrations.add(changed, "a later calibration")
    circuit = load(lab, job)
    outputs = [circuit.find_bit(qubit).index for qubit in circuit.qregs[-1]]
    energy = Statevector(circuit).expectation_value(SparsePauliOp.from_list(H2.items()), outputs)
    assert energy == pytest.approx(min(run["final"] for run in job.result["runs"]), abs=1e-12)


def test_a_circuit_gives_its_state(lab):
    gates = [
        {"gate": "ry", "qubits": ["Q1", "Q3"], "angle": 1.2},
        {"gate": "rz", "qubits": ["Q1"], "angle": -0.7},
        {"gate": "wait", "duration_ns": 20},
        {"gate": "cphase", "qubits": ["Q3", "Q1"]},
        {"gate": "rx", "qubits": ["Q3"], "angle": 1e-5},
    ]
    job = run(lab, example("bell-pair", backend="ideal", gates=gates, measure=["Q1", "Q3"]))
    state = Statevector(load(lab, job).remove_final_measurements(inplace=False))
    rho = partial_trace(state, [1, 3, 4, 5]).reverse_qargs().data
    np.testing.assert_allclose(rho, decode_array(job.result["rho"]), atol=1e-12)


def test_a_learned_process_gives_its_unitary(shelf):
    job = shelf.job("process")
    learned = Operator(load(shelf.lab, job)).reverse_qargs()
    assert learned.equiv(decode_array(job.result["unitary"]))


def read_back(lab, job):
    """The export's ideal probabilities, by our own reader."""
    text = export(lab.store, job.id, "qasm").data.decode()
    return run(lab, {"kind": "circuit", "backend": "ideal", "qasm": text}).result


@pytest.mark.parametrize(
    "document",
    [
        example("h2", backend="ideal", epochs=1, restarts=1),
        example("h2", backend="ideal", epochs=1, restarts=1, network={"layers": [2, 3, 2]}),
        example("process-xxz", epochs=1, trials=1, process={"kind": "xxz", "qubits": 8}),
        example("process-xxz", epochs=1, trials=1, ansatz={"kind": "paper"}),
    ],
    ids=["named qubits", "widths", "blocks", "ladders"],
)
def test_a_trained_circuit_reads_back(lab, document):
    job = run(lab, document)
    expected = Statevector(load(lab, job)).reverse_qargs().probabilities()
    np.testing.assert_allclose(list(read_back(lab, job)["ideal"].values()), expected, atol=1e-12)


@pytest.mark.parametrize(
    "document",
    [
        example("bell-pair", backend="ideal"),
        example("ghz", backend="ideal"),
        example("ghz", backend="ideal", qubits=["Q1", "Q2", "Q3"]),
        example("ghz", backend="ideal", qasm=QASM2 + "qreg q[7]; h q[0]; ry(1) q; cx q[0], q[6];"),
    ],
    ids=["cphase", "placed", "routed", "too wide"],
)
def test_a_circuit_reads_back(lab, document):
    job = run(lab, document)
    assert read_back(lab, job)["ideal"] == pytest.approx(job.result["ideal"], abs=1e-12)


def test_a_wait_reads_back_as_a_wait_on_the_same_qubit(lab):
    job = run(lab, small_circuit(gates=[gate("x", "Q1"), gate("wait", duration_ns=3000)]))
    text = export(lab.store, job.id, "qasm").data.decode()
    again = run(lab, {"kind": "circuit", "qasm": text, "seed": 4, "shots": 500})
    assert again.result["counts"] == job.result["counts"]
    assert 0.3 < job.value < 0.6
