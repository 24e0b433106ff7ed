"""Inputs that are circuits, labels, batches, validation, and the tasks that need them."""

import io

import numpy as np
import pandas as pd
import pytest
from hypothesis import given
from hypothesis import strategies as st
from qiskit import qasm3
from qiskit.quantum_info import DensityMatrix
from scipy.linalg import expm

from labserver.errors import InputError
from labserver.jobs.exports import export
from labserver.jobs.intake import estimate
from labserver.qnn.bridging import bridged
from labserver.qnn.description import Coupling, Description, Qubit, ResetCost
from labserver.qnn.tasks.classify import CrossEntropy
from labserver.qnn.tasks.thermal_state import FreeEnergy
from labserver.quantum.algebra import expectation
from labserver.quantum.circuits.exact import circuit_unitary
from labserver.quantum.pauli import pauli_basis
from labserver.readers.job_files import inline_files
from labserver.specs.jobs import parse_job
from labserver.specs.values import decode_array, decode_state
from sequences.circuits import CZ
from tests.support.jobs import paused_at, resumed, run, submit
from tests.support.machines import machine_lab

HEADER = 'OPENQASM 3.0; include "stdgates.inc"; '
NETWORK = {"layers": [2, 1], "depth": 2, "perceptron": "general"}


def circuit(body, qubits=2):
    return {"qasm": f"{HEADER} qubit[{qubits}] q; {body}"}


def bell(label, phase, more=""):
    return circuit(f"h q[0]; cx q[0], q[1]; rz({phase}) q[0]; {'x q[1];' * label} {more}")


def families(phases, more=""):
    pairs = [(label, phase) for label in (0, 1) for phase in phases]
    return {
        "inputs": [bell(*each, more) for each in pairs],
        "labels": [label for label, _ in pairs],
    }


def classifier(**fields):
    task = {"kind": "classify", **families([0, 2, 4]), "validation": families([1, 5])}
    job = {"kind": "train", "backend": "ideal", "seed": 1, "network": NETWORK, "task": task}
    return job | {"epochs": 40} | fields


def test_a_state_may_be_a_circuit_a_list_of_gates_or_a_mixture():
    program = circuit("ry(0.7) q[0]; cx q[0], q[2]; s q[2]; h q[1];", 3)
    theirs = DensityMatrix(qasm3.loads(program["qasm"])).reverse_qargs().data
    assert decode_state(program) == pytest.approx(theirs)
    flip = {"gates": [{"gate": "x", "qubits": ["q2"]}]}
    mixed = decode_state({"mixture": [{"weight": 0.25, **program}, {"weight": 0.75, **flip}]})
    assert mixed == pytest.approx(0.25 * theirs + 0.75 * np.diag(np.eye(8)[1]))


@given(st.integers(2, 5), st.sets(st.integers(1, 3)))
def test_a_bridged_gate_is_the_gate_and_leaves_spare_qubits_clean(length, others):
    names = [f"q{index}" for index in range(length)]
    qubits = dict.fromkeys(names, Qubit(1, 1, 0, True, True, ResetCost(0, 0)))
    line = Description(qubits, [Coupling(p, np.pi, 0) for p in zip(names, names[1:])], {}, print)  # noqa: B905, RUF007
    busy, gate = {names[0], names[-1], *(f"q{n}" for n in others)}, CZ((names[0], names[-1]))
    played = list(bridged([gate], busy, (), line))
    assert all(line.are_coupled(*each.qubits) for each in played if isinstance(each, CZ))
    bits = np.array(list(np.ndindex((2,) * length)))
    clean = ~bits[:, [name not in busy for name in names]].any(axis=1)
    ours, wanted = (circuit_unitary(each, names, {})[:, clean] for each in (played, [gate]))
    assert abs(np.vdot(ours, wanted)) == pytest.approx(clean.sum())


@pytest.mark.parametrize(
    "objective",
    [CrossEntropy([0, 0], np.array([2, 0])), FreeEnergy([0, 0], pauli_basis(2)[7], 0.8)],
)
def test_the_new_objectives_derivatives_match_finite_differences(objective, rng):
    roots = rng.normal(size=(2, 1, 2, 4, 8)).view(complex)
    here, there = (
        x / np.trace(x, axis1=2, axis2=3)[..., None, None] for x in roots @ roots.conj().mT
    )
    above, below = (objective.value(here + step * (there - here)) for step in (1e-7, -1e-7))
    slope = expectation(objective.derivative(here, 0), there - here).sum()
    assert slope == pytest.approx((above - below).item() / 2e-7, rel=1e-5)


def test_a_classifier_tells_apart_what_no_one_qubit_can_and_predicts(lab):
    job = run(lab, classifier(batch_size=2))
    (found,), baselines = job.result["runs"], job.result["baselines"]
    assert (found["confusion"], found["validation_confusion"]) == (
        [[3, 0], [0, 3]],
        [[2, 0], [0, 2]],
    )
    assert found["validation"][-1] < 0.2 < found["validation"][0]
    assert [baselines[f"validation_{name}"] for name in ("commonest", "logistic")] == [0.5, 1]
    assert baselines["one_qubit"] < 0.7
    assert "logistic regression on the measured inputs equals" in job.result["warnings"][0]
    batches = [epoch.batch for epoch in lab.store.epochs.all(job.id)]
    assert sorted(sum(batches[:3], [])) == list(range(6))  # noqa: RUF017
    assert batches[:3] != batches[3:6]
    assert all(export(lab.store, job.id, form).data for form in ("pdf", "netcdf"))

    grid = {"inputs": [[bell(0, 0.5)], ["0,1"]]}
    swept = {"kind": "sweep", "job": {"kind": "predict", "model": {"job": job.id}}, "grid": grid}
    sweep = run(lab, swept)
    assert [point["result"]["labels"] for point in sweep.result["points"]] == [[0], [1]]
    assert pd.read_csv(
        io.BytesIO(export(lab.store, sweep.id, "csv").data)
    ).class_1.round().tolist() == [0, 1]


def test_patience_keeps_the_best_validated_angles(lab):
    job = classifier(patience=3)
    job["task"]["validation"]["labels"] = [1, 1, 0, 0]
    done = run(lab, job)
    (found,), epochs = done.result["runs"], list(lab.store.epochs.all(done.id))
    best = int(np.argmin(found["validation"]))
    assert (found["best_epoch"], len(epochs)) == (best, best + 4)
    assert found["parameters"] == epochs[best].parameters
    assert found["final_validation"] == pytest.approx(epochs[best].validation)


def test_a_machine_learns_the_states_that_it_really_makes_and_resumes_on_the_same_batches(tmp_path):
    lab, cloud = machine_lab(tmp_path)
    cloud.set(overturn_rad=0.2)
    job = classifier(backend="far", epochs=3, batch_size=2, method="spsa", shots=100)
    job["task"]["inputs"][0] = {
        "mixture": [{"weight": 0.5, **bell(0, phase)} for phase in (0, np.pi)]
    }
    with lab:
        planned, whole = estimate(parse_job(job), lab), run(lab, job)
        again = resumed(lab, paused_at(lab, job, 2))
        ours, theirs = ([e.batch for e in lab.store.epochs.all(j.id)] for j in (whole, again))
    assert ours == theirs
    assert (
        whole.result["machine"]["batches"]
        == again.result["machine"]["batches"]
        == planned.machine.batches
    )
    measured = decode_array(whole.result["measured"]["inputs"])
    intended = np.array([decode_state(each) for each in job["task"]["inputs"]])
    assert 0.03 < np.abs(measured - intended).max() < 0.4
    assert abs(measured[0, 0, 3]) < 0.15 < 0.3 < abs(measured[1, 0, 3])


def test_the_rack_measures_a_raw_pulse_and_a_target_circuit(lab):
    pulse = {"gates": [{"gate": "drive", "qubits": ["Q1"], "amplitude_v": 0.1}]}
    task = {"kind": "channel", "inputs": ["0", pulse], "target": circuit("x q[0];", 1)}
    job = {
        "kind": "train",
        "seed": 1,
        "network": {"layers": [["Q1"], ["Q3"]]},
        "task": task,
        "epochs": 1,
    }
    done = run(lab, job)
    inputs, targets = (decode_array(done.result["measured"][name]) for name in ("inputs", "target"))
    assert 0.2 < inputs[1, 1, 1].real < 0.8
    assert targets[:, 0, 0].real == pytest.approx(inputs[:, 1, 1].real, abs=0.08)
    with pytest.raises(InputError, match="only the rack can play a raw pulse"):
        submit(lab, job | {"backend": "ideal"})


def test_a_wide_input_layer_is_entangled_in_its_windows(lab):
    def cluster(sign):
        links = "".join(f"cz q[{i}], q[{i + 1}];" for i in range(6))
        return circuit(f"h q; {links} {'z q[3];' * sign}", 7)

    network = {"layers": [7, 1], "edges": [[[2, 0], [3, 0], [4, 0]]], "perceptron": "general"}
    task = {"kind": "classify", "inputs": [cluster(0), cluster(1)], "labels": [0, 1]}
    result = run(lab, classifier(network=network, task=task, epochs=1)).result
    assert result["runs"][0]["final"] < 0.01
    assert (result["baselines"]["one_qubit"], result["baselines"]["logistic"]) == (0.5, 1)


def test_features_come_from_a_table(lab, tmp_path):
    (tmp_path / "x.csv").write_text("a,b,kind\n0.1,0.9,0\n0.2,0.1,0\n0.9,0.5,1\n")
    inputs = {"features": {"file": "x.csv", "columns": ["a", "b"]}, "scale": 3}
    task = {"kind": "classify", "inputs": inputs, "labels": {"file": "x.csv", "columns": ["kind"]}}
    job = run(lab, inline_files(classifier(task=task), tmp_path))
    assert job.spec["task"]["inputs"][2]["ry"] == pytest.approx([2.7, 1.5])
    assert decode_state({"ry": [1.0]})[1, 1] == pytest.approx(np.sin(0.5) ** 2)
    assert job.result["runs"][0]["accuracy"] == 1


def test_a_thermal_state_and_an_excited_one(lab):
    text, matrix = (
        "X0 X1 + 0.6 Z0 + 0.3 Z1",
        np.tensordot([1, 0.6, 0.3], pauli_basis(2)[[5, 12, 3]], 1),
    )
    task = {"kind": "thermal_state", "hamiltonian": text, "temperature": 0.7}
    job = classifier(network=NETWORK | {"layers": [2, 2]}, task=task, epochs=200, restarts=2)
    thermal = run(lab, job)
    free = -0.7 * np.log(np.trace(expm(-matrix / 0.7)).real)
    assert (thermal.result["exact"], thermal.value) == pytest.approx((free, free), abs=0.01)
    assert thermal.result["baselines"]["product"] > free + 0.1

    ground = run(lab, job | {"task": {"kind": "ground_state", "hamiltonian": text}})
    task = {"kind": "ground_state", "hamiltonian": text, "orthogonal_to": [{"job": ground.id}]}
    excited = run(lab, job | {"task": task})
    assert excited.value == pytest.approx(np.linalg.eigvalsh(matrix)[1], abs=2e-3)
    assert excited.result["runs"][excited.result["best_run"]]["overlap"] < 1e-3


@pytest.mark.parametrize("optimizer", ["refit", "newton"])
@pytest.mark.parametrize(
    ("task", "best"),
    [
        ({"kind": "classify", "inputs": ["0", "1", {"ry": [3]}], "labels": [0, 1, 1]}, 0),
        ({"kind": "thermal_state", "hamiltonian": "Z0", "temperature": 1}, -np.log(2 * np.cosh(1))),
    ],
    ids=["classify", "thermal"],
)
def test_known_inputs_are_learnt_by_each_default_algorithm(tmp_path, task, best, optimizer):
    lab, _ = machine_lab(tmp_path)
    job = classifier(backend="far", network=NETWORK | {"layers": [1, 1]}, task=task, epochs=2)
    with lab:
        done = run(lab, job | {"optimizer": {"kind": optimizer}, "rehearsal_steps": 15})
    assert done.value == pytest.approx(best, abs=0.06)


def test_the_error_of_a_fidelity_holds_that_of_its_measured_targets(tmp_path):
    """The outputs are maximally mixed, so any pure target gives a root fidelity of 1/2."""
    lab, _ = machine_lab(tmp_path)
    task = {"kind": "channel", "inputs": ["0,0"], "target": circuit("h q[0]; cx q[0], q[1];")}
    network = {"layers": [2, 2], "edges": [[[0, 0], [1, 1]]]}
    job = classifier(backend="far", network=network, task=task, epochs=0, method="paper")
    with lab:
        (found,) = run(lab, job | {"initial_parameters": [[np.pi / 2] * 4]}).result["runs"]
    assert 0.5 < (found["final"] - 0.5) / found["final_error"] < 3


def test_a_free_energys_error_holds_the_bias_of_its_entropy(tmp_path):
    """Three Bell pairs leave the last layer maximally mixed, where the entropy has no slope."""
    lab, _ = machine_lab(tmp_path)
    network = {"layers": [3, 3], "edges": [[[0, 0], [1, 1], [2, 2]]]}
    task = {"kind": "thermal_state", "hamiltonian": "0.001 Z0", "temperature": 1}
    job = classifier(backend="far", network=network, task=task, epochs=0, method="paper")
    with lab:
        runs = run(lab, job | {"initial_parameters": [[np.pi / 2] * 6] * 3}).result["runs"]
    misses = [(each["final"] + 3 * np.log(2)) / each["final_error"] for each in runs]
    assert 0.6 < np.mean(misses) < 1.4


@pytest.mark.parametrize(
    ("changes", "message"),
    [
        (
            {"labels": [0, 0, 0, 2, 2, 2]},
            "task.labels: labels count from 0, and no input has the label 1",
        ),
        ({"labels": [0, 0, 0, 1, 1, -1]}, r"task.labels\[5\]"),
        ({"labels": [0, 0, 0, 1, 1, 2]}, "3 classes need a last layer wider than 1"),
        ({"labels": [0, 1]}, "task.labels: expected one for each of the 6 inputs, got 2"),
        ({"validation": {"inputs": ["0,0"], "labels": [2]}}, "no training input has the label 2"),
        (
            {"validation": families([7, 2])},
            r"validation.inputs\[1\]: this is also training input 1",
        ),
        (
            {"inputs": [circuit("h q;", 3)] * 6},
            r"inputs\[0\]: this layer has 2 qubits, but the circuit has 3",
        ),
        ({"inputs": [circuit("nope q[0];")] * 6}, r"inputs\[0\]: line 1"),
        ({"inputs": [circuit("bit c; c = measure q[0];")] * 6}, "measures nothing"),
        (
            {"inputs": [{"gates": [{"gate": "x", "qubits": ["q2"]}]}] * 6},
            "has the qubits q0 to q1; got q2",
        ),
        ({"inputs": [{"mixture": [{"weight": 0.5, **bell(0, 0)}]}] * 6}, "add up to 0.5"),
    ],
)
def test_bad_data_are_refused_in_the_dry_run(lab, changes, message):
    job = classifier()
    with pytest.raises(InputError, match=message):
        estimate(parse_job(job | {"task": job["task"] | changes}), lab)
