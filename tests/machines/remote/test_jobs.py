"""Every kind of job, and every method, on a machine. Aer plays the circuits."""

import json
from math import cos, pi

import numpy as np
import pytest
from qiskit import qasm2
from qiskit.quantum_info import Operator

from labserver.errors import InputError
from labserver.jobs import exports, kinds
from labserver.jobs.intake import estimate
from labserver.jobs.kinds.circuit.views import circuit_diagram
from labserver.jobs.kinds.train import views
from labserver.specs.jobs import parse_job
from labserver.specs.values import decode_array
from labserver.specs.views import Choice
from tests.support.jobs import run, small_training, submit
from tests.support.machines import HEISENBERG, PAIR, bell_pair, stand_in, training, write_machines

BELL = np.outer(*[[1, 0, 0, 1]] * 2) / 2
UNITARY = {"layers": [1, 1], "perceptron": "unitary"}
FLIP = {"kind": "state_pairs", "inputs": ["0", "+"], "outputs": ["1", "-"]}


def run_as_planned(lab, cloud, document):
    """The job, once the dry run's figures have been held against the provider's own records."""
    planned, before = estimate(parse_job(document), lab).machine, len(cloud.jobs())
    job = run(lab, document)
    sent = cloud.jobs()[before:]
    circuits = [len(each["circuits"]) for each in sent]
    shots = sum(count * each["shots"] for count, each in zip(circuits, sent, strict=True))
    for use in dict(planned), job.result["machine"]:
        assert (use["batches"], use["circuits"], use["shots"]) == (len(sent), sum(circuits), shots)
    assert planned.seconds == pytest.approx(shots * 252e-6, rel=0.02)
    return job


def test_the_default_method_corrects_errors_that_the_machine_does_not_report(far):
    lab, cloud = far()
    cloud.set(overturn_rad=0.06, zz_rad=0.15)
    job = run(lab, training(network=PAIR, task=HEISENBERG, method=None, shots=3000, epochs=6))
    (found,) = job.result["runs"]
    assert job.result["algorithm"]["name"] == "refitted model"
    assert -3.01 < found["final"] < min(-2.9, found["rehearsed"] - 0.05)
    assert sorted(np.ravel(job.spec["network"]["qubits"])) == ["q2", "q3", "q4", "q5"]
    assert (job.machine, job.simulated, job.source) == ("far", False, "from far")
    assert lab.store.jobs.setup(job.id)["machine_report"]["couplings"][0]["gate"] == "ecr"
    shapes = {str([step[:2] for step in each["circuits"][0]]) for each in cloud.jobs()[:-1]}
    assert len(shapes) == 1


@pytest.mark.parametrize(
    "changes",
    [
        {"method": "paper"},
        {"method": "parameter_shift"},
        {"method": "swap_test", "network": UNITARY, "task": FLIP, "epochs": 2},
        {"method": None, "network": UNITARY, "task": FLIP},
    ],
    ids=["paper", "parameter shift", "swap test", "unitary"],
)
def test_a_method_sends_an_epoch_as_one_batch_and_finds_what_ideal_does(far, changes):
    lab, cloud = far()
    job = run_as_planned(lab, cloud, training(shots=4000, rehearsal_steps=None) | changes)
    (found,), most = job.result["runs"], 2 if changes["method"] == "swap_test" else 1
    assert len(cloud.jobs()) <= most * job.epochs + 1
    learnt = {"initial_unitaries": found["unitaries"]} if "network" in changes else {}
    learnt = learnt or {"initial_parameters": [found["parameters"]]}
    fields = {"backend": "ideal", "method": None, "shots": None, "epochs": 0}
    (exact,) = run(lab, training() | changes | learnt | fields).result["runs"]
    assert found["final"] == pytest.approx(exact["final"], abs=0.02)
    assert abs(found["final"] - found["curve"][0]) > 0.03


@pytest.mark.parametrize("method", [None, "paper", "parameter_shift", "spsa"])
def test_given_angles_are_scored_without_any_epoch(far, method):
    lab, cloud = far()
    job = run_as_planned(lab, cloud, training(method=method, epochs=0, initial_parameters=[[0, 0]]))
    assert job.value == pytest.approx(0.5, abs=0.02)


def test_the_efficient_method_trains_unitary_perceptrons(far):
    lab, _ = far()
    job = run(lab, training(network=UNITARY, task=FLIP, method="efficient", epochs=2, shots=2000))
    assert job.value > 0.95


def test_limits_on_circuits_and_shots_split_a_batch(far):
    lab, cloud = far(circuits=7, shots=400)
    job = run_as_planned(lab, cloud, bell_pair(tomography=True, shots=1200))
    assert len(cloud.jobs()) == 5
    assert {sum(each.values()) for each in job.result["setting_counts"].values()} == {1200}


@pytest.mark.parametrize("form", ["backend", "ibm"])
def test_counts_keep_the_order_of_measure_and_are_raw(far, form):
    lab, cloud = far(form)
    cloud.set(misread=[0, 0.2])
    gates = [{"gate": "x", "qubits": ["q0"]}, {"gate": "cx", "qubits": ["q0", "q3"]}]
    counts = run(lab, bell_pair(gates=gates, measure=["q3", "q1", "q2"])).result["counts"]
    assert counts["100"] + counts["000"] == 1000
    assert counts["100"] == pytest.approx(800, abs=50)


def test_ibm_s_sampler_takes_the_circuits_of_a_device_with_one_way_gates(far):
    lab, _ = far("ibm", snapshot="FakeSherbrooke")
    program = 'OPENQASM 3; include "stdgates.inc"; qubit[3] q; bit[3] c; h q[0]; '
    program += "cx q[0], q[1]; cx q[1], q[2]; cx q[2], q[0]; c = measure q;"
    job = run(lab, bell_pair(gates=None, measure=None, qasm=program))
    assert job.result["counts"]["000"] + job.result["counts"]["011"] > 850
    assert job.result["machine"]["model"] == "ibm_stand_in"


def test_tomography_undoes_the_readout_errors_of_the_hour(far):
    lab, cloud = far()
    for misread in [0.02, 0.05], [0.15, 0.1]:
        cloud.set(misread=misread)
        job = run(lab, bell_pair(tomography=True, shots=20_000))
        np.testing.assert_allclose(decode_array(job.result["rho"]), BELL, atol=0.02)


def test_a_sweep_of_circuits_is_one_batch(far):
    lab, cloud = far()
    cloud.set(misread=[0, 0])
    angles, gates = [0, pi / 3, pi / 2, pi], [{"gate": "rx", "qubits": ["q0"], "angle": 0}]
    sweep = {"job": bell_pair(gates=gates, measure=["q0"]), "grid": {"gates[0].angle": angles}}
    points = run_as_planned(lab, cloud, {"kind": "sweep", **sweep}).result["points"]
    expected = [(1 - cos(angle)) / 2 for angle in angles]
    assert [point["value"] for point in points] == pytest.approx(expected, abs=0.05)
    assert len(cloud.jobs()) == 1


def test_a_sweep_of_trainings_keeps_its_epochs(far):
    lab, cloud = far()
    sweep = {"kind": "sweep", "job": training(epochs=2), "grid": {"seed": [1, 2]}}
    assert run_as_planned(lab, cloud, sweep).epochs == 4


def test_process_tomography_finds_a_coherent_error_in_one_batch(far):
    lab, cloud = far(gate="cz")
    cloud.set(zz_rad=0.3)
    process = {"kind": "circuit", "gates": [{"gate": "cz", "qubits": ["q0", "q1"]}]}
    document = {"kind": "process_tomography", "backend": "far", "seed": 1, "process": process}
    job = run_as_planned(lab, cloud, document | {"shots": 3000, "trials": 2})
    assert len(cloud.jobs()) == 1
    true = np.diag(np.exp(-0.15j * np.array([1, -1, -1, 1])) * [1, 1, 1, -1])
    assert abs(np.vdot(true, decode_array(job.result["unitary"]))) / 4 > 0.999
    assert job.result["chip"]["distance"] > 0.01


def test_a_network_from_the_rack_predicts_on_a_machine_and_back(lab, far, tmp_path):
    _, cloud = far()
    write_machines(lab.folder, far=stand_in(cloud))
    perceptron = {"layers": [["Q1"], ["Q3"]], "perceptron": "general"}
    on_chip = run(lab, small_training(backend="ideal", network=perceptron, epochs=30))
    predict = {"kind": "predict", "model": {"job": on_chip.id}, "inputs": ["0"]}
    job = run_as_planned(lab, cloud, predict | {"backend": "far"})
    assert "learnt on the lab's chip" in job.spec["notes"][-1]
    on_machine = run(lab, training(epochs=1))
    outputs = [
        decode_array(
            run(lab, predict | {"model": {"job": on_machine.id}, **where}).result["outputs"][0]
        )
        for where in ({}, {"backend": "ideal"})
    ]
    np.testing.assert_allclose(*outputs, atol=0.03)


def test_a_deep_network_reuses_qubits_only_where_the_machine_can_reset(far):
    lab, cloud = far(qubits=2)
    deep = training(network={"layers": [1, 1, 1, 1]}, epochs=1)
    run(lab, deep)
    assert "reset" in {step[0] for step in cloud.jobs()[-1]["circuits"][0]}
    write_machines(lab.folder, far=stand_in(cloud, qubits=2, reset=False))
    with pytest.raises(InputError, match=r"network\.layers"):
        submit(lab, deep)


def test_a_faulty_qubit_is_avoided_and_cannot_be_named(far):
    lab, cloud = far()
    cloud.set(faulty=[4])
    chosen = estimate(parse_job(training()), lab).spec["network"]["qubits"]
    assert sorted(np.ravel(chosen)) == ["q2", "q3"]
    named = run(lab, training(epochs=1, network={"layers": [["q1"], ["q0"]]}))
    assert {q for step in cloud.jobs()[0]["circuits"][0] for q in step[1]} == {0, 1}, named
    with pytest.raises(InputError, match="q4"):
        submit(lab, training(network={"layers": [["q3"], ["q4"]]}))


def test_stored_jobs_are_shown_and_exported_without_their_machine(far):
    lab, _ = far()
    trained, circuit = run(lab, training()), run(lab, bell_pair())
    write_machines(lab.folder)
    for job in trained, circuit:
        for form in exports.FORMATS:
            assert exports.export(lab.store, job.id, form).data
        assert kinds.stored_job(lab.store, job.id).facts["machine_model"] == "stand-in"
        assert json.loads(exports.export(lab.store, job.id, "json").data)["machine"] == "far"
    stored = kinds.stored_job(lab.store, trained.id, lab)
    assert views.problem(stored).layers == trained.spec["network"]["qubits"]
    assert views.states(stored, Choice())[0].noiseless.fidelity > 0.97
    assert circuit_diagram(kinds.stored_job(lab.store, circuit.id, lab)).wires == ["q0", "q1"]
    program = qasm2.loads(exports.export(lab.store, circuit.id, "qasm").data.decode())
    ket = Operator(program.remove_final_measurements(inplace=False)).data[:4, 0]
    np.testing.assert_allclose(np.outer(ket, ket.conj()), BELL, atol=1e-9)


@pytest.mark.parametrize(
    ("document", "message"),
    [
        (bell_pair(backend="fra"), "backend: machines.yaml has no 'fra'; this lab has ideal, far"),
        (bell_pair(backend="rack"), "backend: this lab has no chip of its own"),
        ({"kind": "calibrate"}, "kind: this lab has no chip of its own to calibrate"),
        (bell_pair(measure=["Q1"]), "measure: no qubit 'Q1'; the device has q0, q1"),
        (bell_pair(record="iq"), "record: iq needs backend: rack"),
        (bell_pair(noise={"zz_mhz": 0}), "noise: needs backend: noisy, not far"),
        (training(network={"layers": [3, 3]}), "network.layers: "),
        (training(drift_check={"every": 2}), "drift_check: needs backend: rack"),
        (
            {"kind": "sweep", "job": bell_pair(), "grid": {"backend": ["far", "rack"]}},
            "grid.backend: far and rack each have their own queue",
        ),
    ],
)
def test_a_job_that_cannot_run_there_is_refused(far, document, message):
    with pytest.raises(InputError) as refusal:
        submit(far()[0], document)
    assert str(refusal.value).startswith(message)
