"""Using what a training learnt: `predict`, and a start from an earlier job."""

import numpy as np
import pytest

from labserver.errors import InputError
from labserver.jobs import exports, kinds
from labserver.jobs.intake import estimate
from labserver.quantum.fidelity import root_fidelity
from labserver.specs.jobs import Action, parse_job
from labserver.specs.values import decode_array, decode_state
from tests.support.jobs import example, run, small_circuit, submit
from tests.support.runners import Recording, drive

INPUTS = ["0", "1", "+i"]
TRAINING = {
    "kind": "train",
    "seed": 1,
    "backend": "ideal",
    "network": {"layers": [["Q4"], ["Q6"]], "depth": 2},
    "task": {"kind": "channel", "inputs": INPUTS, "target": {"outputs": ["1", "0", "-i"]}},
    "epochs": 5,
    "restarts": 3,
}
UNITARY = example("unitary-network", epochs=5)


def predict(model, **changes):
    return {"kind": "predict", "seed": 1, "model": model, "inputs": INPUTS} | changes


def outputs(job):
    return np.array([decode_array(each) for each in job.result["outputs"]])


@pytest.mark.parametrize("changes", [{}, {"backend": "noisy", "noise": {"coherence_scale": 0.1}}])
def test_predictions_give_the_value_that_training_reported(lab, changes):
    trained = run(lab, TRAINING | changes)
    targets = np.array([decode_state(each) for each in TRAINING["task"]["target"]["outputs"]])
    finals = [each["final"] for each in trained.result["runs"]]
    worst = int(np.argmin(finals))
    for reference, value in ({}, max(finals)), ({"run": worst}, finals[worst]):
        job = run(lab, predict({"job": trained.id} | reference))
        assert root_fidelity(outputs(job), targets).mean() == pytest.approx(value, abs=1e-9)
    assert job.spec["notes"] == [f"model: copied from run {worst} of job {trained.id}"]
    assert "job" not in job.spec["model"]


def test_unitary_perceptrons_predict_and_go_on(lab):
    trained, task = run(lab, UNITARY), UNITARY["task"]
    job = run(lab, predict({"job": trained.id}, inputs=task["inputs"]))
    targets = np.array([decode_state(each) for each in task["outputs"]])
    assert np.mean(root_fidelity(outputs(job), targets) ** 2) == pytest.approx(trained.value)
    shaken = job.spec | {"backend": "noisy", "noise": {"neuron_strength": 0.01}}
    assert 1e-4 < np.abs(outputs(run(lab, shaken)) - outputs(job)).max() < 0.5
    later = run(lab, UNITARY | {"initial_parameters": {"job": trained.id}})
    assert later.result["runs"][0]["curve"][0] == pytest.approx(trained.value)


def test_the_rack_measures_what_the_noiseless_network_predicts(lab):
    measured, exact = (run(lab, example("predict", backend=each)) for each in ("rack", "ideal"))
    assert root_fidelity(outputs(measured), outputs(exact)).min() > 0.95
    assert root_fidelity(*outputs(measured)[:2]) < 0.6
    assert 0.001 < measured.result["output_errors"][0]["re"][0][1] < 0.01
    assert measured.result["chip_seconds"] == pytest.approx(4 * 3 * 10_000 * 100e-6)
    lines = exports.export(lab.store, measured.id, "csv").data.decode().splitlines()
    assert (lines[0].split(",")[:4], len(lines)) == (["input", "row", "column", "rho_re"], 17)
    assert len(kinds.pages(kinds.stored_job(lab.store, measured.id))) == 4


def test_a_prediction_is_the_same_however_often_it_is_restarted(lab, player):
    spec = example("predict", inputs=["0", "+"] * 9, shots=100)
    straight = drive(lab, spec, Recording(), player)
    assert straight == drive(lab, spec, Recording(), player, restarting=True)
    assert len(straight["outputs"]) == 18
    assert straight["outputs"][0] != straight["outputs"][16]


def test_a_training_starts_from_an_earlier_one_on_another_backend(lab):
    trained = run(lab, TRAINING)
    runs, start = trained.result["runs"], {"initial_parameters": {"job": trained.id}}
    job = run(lab, TRAINING | start | {"backend": "rack", "epochs": 0, "restarts": 2})
    best = runs[trained.result["best_run"]]["parameters"]
    assert job.spec["initial_parameters"] == [best, best]
    assert job.value == pytest.approx(trained.value, abs=0.06)

    single = TRAINING | {"restarts": None}
    sweep = {"kind": "sweep", "job": single | start, "grid": {"epochs": [1, 2]}}
    assert estimate(parse_job(sweep), lab).spec["job"]["initial_parameters"] == [best]
    grid = {"initial_parameters": [{"job": trained.id, "run": 2}, [[0, 1, 2, 3]]]}
    stored = estimate(parse_job(sweep | {"grid": grid}), lab).spec["grid"]
    assert stored == {"initial_parameters": [[runs[2]["parameters"]], [[0, 1, 2, 3]]]}


def test_what_cannot_be_used_is_refused_by_field(lab):
    trained, circuit = run(lab, TRAINING).id, submit(lab, small_circuit())
    lab.store.control.apply(cancelled := submit(lab, TRAINING), Action.CANCEL)
    dqnn1 = run(lab, example("h2", backend="ideal", epochs=0)).id
    widths = example("h2", backend="ideal", network={"layers": [2, 2, 2]})
    sweep = {"kind": "sweep", "job": widths, "grid": {"initial_parameters": [{"job": 99}]}}
    given = {"network": {"layers": [1, 1]}, "parameters": [1, 2]}
    refusals = [
        (predict({"job": 99}), r"model.job: .*99"),
        (predict({"job": circuit}), "model.job: job 2 is a circuit job"),
        (predict({"job": cancelled}), "model.job: job 3 is cancelled, and has no result"),
        (predict({"job": trained, "run": 3}), "model.run: job 1 has runs 0 to 2"),
        (predict({"job": trained}, inputs=["0,0"]), r"inputs\[0\]: this layer has 1 qubits"),
        (predict({"job": trained}, shots=5), "shots: needs the rack or a machine, not ideal"),
        (predict({"jb": 1}), "model.jb: unknown field"),
        (predict(given | {"network": {"layers": [1, 5]}}), "model.network.layers: it has no place"),
        (predict(given | {"parameters": [1]}), "model.parameters: the network has 2 angles"),
        (predict({"network": "dqnn2"}), "model.parameters: this field is required"),
        (widths | {"initial_parameters": {"job": dqnn1}}, "initial_parameters: .* another order"),
        (widths | {"initial_parameters": {"job": trained}}, "initial_parameters: .* other perc"),
        (sweep, r"grid.initial_parameters.job: .*99"),
        (sweep | {"grid": {"initial_parameters.job": [1]}}, "list each start whole"),
    ]
    for document, message in refusals:
        with pytest.raises(InputError, match=message):
            submit(lab, document)
