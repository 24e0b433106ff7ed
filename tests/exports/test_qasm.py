import numpy as np
import pytest
from qiskit import qasm2
from qiskit.quantum_info import Operator, SparsePauliOp, Statevector, partial_trace

from labserver.exports import export
from labserver.specs.values import decode_array
from tests.support.jobs import example, run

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
