"""Qiskit's own tools, through the real client and a real server."""

from math import pi

import numpy as np
import pytest
from qiskit import ClassicalRegister, QuantumCircuit, QuantumRegister, transpile
from qiskit.circuit import Parameter
from qiskit.primitives import BackendEstimatorV2, BackendSamplerV2
from qiskit.providers import JobStatus
from qiskit.quantum_info import SparsePauliOp, Statevector

from labserver import Client
from labserver.errors import ConflictError, InputError
from labserver.lab import create_lab
from labserver.qiskit import Backend
from tests.support.circuits import qiskit_circuit
from tests.support.server import Server

pytestmark = pytest.mark.slow


@pytest.fixture(scope="module")
def client(tmp_path_factory):
    folder = tmp_path_factory.mktemp("provider") / "lab"
    create_lab(folder, chip="pan")
    with Server(folder) as server, Client(server.url) as opened:
        yield opened


def bell():
    circuit = QuantumCircuit(2)
    circuit.h(0)
    circuit.cx(0, 1)
    return circuit


def test_the_target_holds_the_calibration(client, calibration):
    backend = Backend(client)
    target, tuned = backend.target, calibration.qubits["Q2"]
    assert (backend.name, backend.qubit_names) == (
        "labserver rack (simulated)",
        ["Q1", "Q2", "Q3", "Q4"],
    )
    assert {tuple(sorted(pair)) for pair in target["cz"]} == {(0, 2), (1, 2), (0, 3), (1, 3)}
    assert target.qubit_properties[1].t1 == pytest.approx(tuned.t1_us * 1e-6)
    misread = tuned.readout.p1_given_0 + tuned.readout.p0_given_1
    assert target["measure"][1,].error == pytest.approx(misread / 2)
    assert target["cz"][1, 2].duration == pytest.approx((55.6 + 8 + 2) * 1e-9)
    # The average infidelity of an idle qubit: 1/2 - exp(-t/T1)/6 - exp(-t/T2)/3.
    idle = 1 / 2 - np.exp(-0.04 / tuned.t1_us) / 6 - np.exp(-0.04 / tuned.t2_us) / 3
    assert target["sx"][1,].error == pytest.approx(idle, rel=0.02)
    assert transpile(bell(), backend, optimization_level=0).count_ops().keys() == {"rz", "sx", "cz"}
    assert Backend(client, working_point="C").qubit_names == ["Q4", "Q5", "Q6"]


def test_200_random_circuits_give_qiskits_probabilities(client):
    backend = Backend(client, backend="ideal")
    circuits = [qiskit_circuit(seed) for seed in range(200)]
    measured = [circuit.measure_all(inplace=False) for circuit in circuits]
    # Higher levels approximate two-qubit blocks, to 1e-9 in fidelity.
    result = backend.run(transpile(measured, backend, optimization_level=1)).result()
    for number, circuit in enumerate(circuits):
        expected, found = Statevector(circuit).probabilities(), result.data(number)
        probabilities = [found["ideal_probabilities"][n] for n in range(len(expected))]
        np.testing.assert_allclose(probabilities, expected, atol=1e-9, rtol=0)
        assert all(expected[int(outcome, 16)] > 1e-9 for outcome in found["counts"])


def test_counts_are_in_qiskits_order_and_registers(client):
    first, second = ClassicalRegister(1), ClassicalRegister(3)
    circuit = QuantumCircuit(QuantumRegister(3), first, second)
    circuit.x([0, 2])
    circuit.measure([0, 1, 2], [second[2], second[1], first[0]])
    job = Backend(client).run(circuit, shots=300, seed_simulator=1)
    counts = job.result().get_counts()
    assert max(counts, key=counts.get) == "100 1"
    assert (sum(counts.values()), job.status()) == (300, JobStatus.DONE)


def test_qiskits_primitives_run_on_the_rack(client):
    backend = Backend(client, working_point="C")
    circuit = transpile(bell(), backend, seed_transpiler=1)
    observables = [SparsePauliOp(label).apply_layout(circuit.layout) for label in ("XX", "YY")]
    estimator = BackendEstimatorV2(backend=backend, options={"seed_simulator": 1})
    (estimated,) = estimator.run([(circuit, observables)]).result()
    assert estimated.data.evs == pytest.approx([0.88, -0.88], abs=0.1)

    circuit = transpile(bell().measure_all(inplace=False), backend, seed_transpiler=1)
    sampler = BackendSamplerV2(backend=backend, options={"seed_simulator": 1})
    counts = sampler.run([circuit], shots=500).result()[0].data.meas.get_counts()
    assert counts["00"] + counts["11"] > 440


def test_raw_points_come_by_shot_and_classical_bit(client, calibration):
    circuit = QuantumCircuit(2, 2)
    circuit.rx(pi, 0)
    circuit.measure([0, 1], [1, 0])
    job = Backend(client).run(circuit, shots=400, meas_level=1, seed_simulator=1)
    points = job.result().get_memory()
    centres = calibration.qubits["Q2"].readout.ground_v, calibration.qubits["Q1"].readout.excited_v
    assert points.shape == (400, 2)
    assert points.mean(axis=0) == pytest.approx([complex(*each) for each in centres], abs=1.5e-3)


def test_what_cannot_be_run_is_refused_before_anything_is_queued(client):
    backend, before = Backend(client), len(list(client.jobs()))
    unbound = QuantumCircuit(1, 1)
    unbound.rx(Parameter("t"), 0)
    good = bell().measure_all(inplace=False)
    for circuits, options, message in (
        ([good, unbound], {}, r"circuits\[1\]: instruction 0: a parameter has no value"),
        (bell(), {}, "it measures nothing"),
        (QuantumCircuit(5), {}, "it has 5 qubits, and this backend 4"),
        (good, {"shot": 5}, "shot: unknown option"),
        (good, {"shots": 0}, "shots: "),
        (good, {"meas_level": 1, "meas_return": "mean"}, "meas_return: expected single"),
    ):
        with pytest.raises(InputError, match=message):
            backend.run(circuits, **options)
    assert len(list(client.jobs())) == before


def test_ibms_runtime_cannot_pass_off_its_simulation_as_the_rack(client):
    backend = Backend(client)
    assert "working point A" in backend.description
    as_if_in_the_runtime = {"__name__": "qiskit_ibm_runtime.fake_provider", "backend": backend}
    with pytest.warns(match="backend_run=True"), pytest.raises(ConflictError, match="in Aer"):
        eval("backend.description", as_if_in_the_runtime)


def test_a_schedule_that_the_chip_cannot_keep_gives_a_warning(client):
    backend = Backend(client, backend="noisy")
    circuit = QuantumCircuit(2, 2)  # Q1 and Q2 share a drive line
    circuit.delay(100)
    circuit.x([0, 1])
    circuit.measure([0, 1], [0, 1])
    with pytest.warns(UserWarning, match="up to 50.4 ns later"):
        backend.run(circuit).result()
