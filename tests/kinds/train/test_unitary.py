import json
from pathlib import Path

import numpy as np
import pytest

from labserver.errors import InputError
from labserver.jobs.kinds.train import runner as train
from labserver.machines.equipment import Equipment
from labserver.specs.jobs import parse_job
from tests.support.jobs import example, run, submit
from tests.support.runners import Recording, drive

AUTHORS = json.loads((Path(__file__).parents[2] / "data" / "beer.json").read_text())
SMALL = {
    "kind": "train",
    "seed": 1,
    "backend": "ideal",
    "network": {"layers": [1, 1], "perceptron": "unitary"},
    "task": {"kind": "random_pairs", "pairs": 4},
    "optimizer": {"kind": "gradient", "learning_rate": 0.5},
    "epochs": 60,
}


def mean_score(lab, job, task, **changes):
    result = drive(lab, job | {"seed": 1, "task": job["task"] | task} | changes, Recording())
    return np.mean(result["runs"][0]["test"]["trained"])


def test_a_run_matches_the_authors_code_and_can_be_continued(lab):
    reference = AUTHORS["run"]
    task = {"kind": "state_pairs", "inputs": reference["inputs"], "outputs": reference["outputs"]}
    spec = example("unitary-network", task=task, epochs=5)
    (first,) = run(lab, spec | {"initial_unitaries": reference["initial_unitaries"]}).result["runs"]
    (second,) = run(lab, spec | {"initial_unitaries": first["unitaries"]}).result["runs"]
    curve = [*first["curve"], *second["curve"], second["final"]]
    np.testing.assert_allclose(curve, reference["curve"], atol=1e-8, rtol=0)


def test_the_dry_run_counts_the_papers_copies(device, calibration):
    spec = example("unitary-network", task={"kind": "random_pairs", "pairs": 8}, epochs=300)
    details = train.resolve(parse_job(spec), Equipment(device, calibration)).details
    assert (details["parameters"], details["copies"]) == (699, 838_800_000)
    assert details["copies_by_tomography"] == 500 * 8 * 300 * (3 + 2) * 2 * (32**2 - 1)


def test_four_pairs_fix_a_two_qubit_unitary_and_one_does_not(lab):
    adam = {"kind": "adam", "learning_rate": 0.05}
    job = example("generalisation")["job"] | {"optimizer": adam, "epochs": 300}
    assert mean_score(lab, job, {"train_on": 1}) < 0.6
    assert mean_score(lab, job, {"train_on": 4}) > 0.9


def test_half_the_pairs_may_be_corrupted_but_not_nine_in_ten(lab):
    job = example("robustness")["job"]
    assert mean_score(lab, job, {"corrupted": 50}) > 0.97
    assert mean_score(lab, job, {"corrupted": 90}) < 0.7


def test_weak_neuron_noise_is_tolerated_and_strong_noise_is_not(lab):
    weak, strong = (
        mean_score(lab, SMALL, {"pairs": 20}, backend="noisy", noise={"neuron_strength": strength})
        for strength in (0.003, 0.3)
    )
    assert 0.97 < weak < 1 - 1e-4
    assert strong < 0.75


def test_swap_tests_alone_train_a_network(lab):
    job = run(lab, SMALL | {"method": "swap_test", "shots": 2000})
    (result,) = job.result["runs"]
    assert result["final"] > 0.97 > result["curve"][0] + 0.2
    assert result["shots"] == 60 * (1 + 2 * 15) * 4 * 2000
    assert job.result["chip_seconds"] == 0


def test_sampled_training_resumes_exactly(lab):
    spec = SMALL | {"method": "swap_test", "difference_step": 0.1, "epochs": 2, "restarts": 2}
    spec |= {"backend": "noisy", "noise": {"neuron_strength": 0.01}}
    assert drive(lab, spec, Recording(), restarting=True) == drive(lab, spec, Recording())


@pytest.mark.parametrize(
    ("changes", "message"),
    [
        ({"backend": "rack"}, "backend: unitary perceptrons run on ideal or noisy"),
        ({"backend": "noisy"}, "noise: unitary perceptrons take neuron_strength"),
        ({"network": {"name": "dqnn1", "perceptron": "unitary"}}, "network.layers: .* need widths"),
        ({"network": {"layers": [1, 2], "perceptron": "unitary"}}, "network.layers: random_pairs"),
        ({"network": {"layers": [1, 1]}, "method": "swap_test"}, "method: needs a network with"),
        ({"difference_step": 0.1}, "difference_step: needs method: swap_test"),
        ({"initial_parameters": [[1, 2]]}, "initial_parameters: .* take initial_unitaries"),
        ({"initial_unitaries": [[], []]}, r"initial_unitaries: the layers have \[1\] perceptrons"),
        (
            {"initial_unitaries": [[[[1, 0], [0, 1]]]]},
            r"initial_unitaries\[0\]\[0\]: expected shape",
        ),
        ({"initial_unitaries": [[[[1] * 4] * 4]]}, r"initial_unitaries\[0\]\[0\]: .* identity"),
        ({"task": SMALL["task"] | {"train_on": 5}}, "task.train_on: there are only 4"),
        ({"task": SMALL["task"] | {"corrupted": 5}}, "task.corrupted: training sees only 4"),
        (
            {"task": {"kind": "state_pairs", "inputs": ["0", "1"], "outputs": ["0"]}},
            "task.outputs: expected one for each of the 2 inputs",
        ),
    ],
)
def test_a_job_that_cannot_run_is_refused_by_field(lab, changes, message):
    with pytest.raises(InputError, match=message):
        submit(lab, SMALL | changes)
