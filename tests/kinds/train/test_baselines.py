"""Baselines, purification and test pairs, in a job's dry run and in its result."""

import numpy as np
import pytest

from labserver.errors import InputError
from labserver.jobs import kinds
from labserver.jobs.intake import estimate
from labserver.readers.job_files import load_job
from labserver.resources import EXAMPLES
from labserver.specs.jobs import parse_job
from tests.support.jobs import example, run, submit

HEISENBERG = example("heisenberg", backend="ideal", network={"layers": [2, 2, 2]})
FLIP = {
    "kind": "train",
    "seed": 1,
    "backend": "ideal",
    "network": {"layers": [1, 1], "perceptron": "unitary"},
    "task": {"kind": "channel", "inputs": ["0", "1"], "target": {"unitary": [[0, 1], [1, 0]]}},
    "epochs": 0,
}


def warnings(lab, document):
    return estimate(parse_job(document), lab).warnings


def test_the_dry_run_suggests_a_depth_that_reaches_the_exact_answer(lab):
    (warning,) = warnings(lab, HEISENBERG)
    assert "no better than the best product state (-1); the exact answer is -3" in warning
    assert "It gets there with network.depth: 2" in warning
    assert warnings(lab, HEISENBERG | {"network": {"layers": [2, 2, 2], "depth": 2}}) == []
    sweep = {"kind": "sweep", "job": HEISENBERG, "grid": {"seed": [1, 2]}}
    assert warnings(lab, sweep) == [f"At point 0: {warning}"]


def test_the_dry_run_says_when_there_is_nothing_to_learn(lab):
    (warning,) = warnings(lab, HEISENBERG | {"task": {"kind": "ground_state", "hamiltonian": "Z0"}})
    assert warning.startswith("Nothing can do better than the best product state")
    constant = {"kind": "state_pairs", "inputs": ["0", "1"], "outputs": ["+", "+"]}
    (warning,) = warnings(lab, FLIP | {"task": constant, "epochs": 1})
    assert warning.startswith("Nothing can do better than the best constant output")


@pytest.mark.parametrize("depth", [1, 2])
def test_a_result_that_does_not_beat_its_baseline_says_so(lab, depth):
    job = run(lab, HEISENBERG | {"network": {"layers": [2, 2, 2], "depth": depth}})
    assert job.result["baselines"] == {"product": pytest.approx(-1)}
    lines = [line for line in kinds.summary(job) if isinstance(line, str)]
    assert "Baseline, best product state: -1" in lines
    assert any("no better than the best product state" in line for line in lines) == (depth == 1)
    (figure,) = kinds.pages(kinds.stored_job(lab.store, job.id))
    assert "best product state: -1" in figure.axes[0].get_legend_handles_labels()[1]


def test_training_on_the_purified_energy_beats_purifying_afterwards(lab):
    spec = example("h2", backend="noisy", method=None, noise={"zz_mhz": 0.1}, epochs=80)
    spec |= {"network": {"layers": [1, 2], "depth": 2}, "restarts": 6}
    purify = {"task": spec["task"] | {"mitigation": "purify"}}
    plain, job = run(lab, spec), run(lab, spec | purify)
    afterwards = spec | purify | {"initial_parameters": {"job": plain.id}, "epochs": 0}
    estimated = run(lab, afterwards | {"restarts": 1}).result["runs"][0]
    assert estimated["final"] == pytest.approx(plain.value, abs=1e-9)
    best, exact = job.result["runs"][job.result["best_run"]], job.result["exact"]
    assert best["purified"] == min(each["purified"] for each in job.result["runs"])
    assert exact <= best["purified"] < exact + 1.6e-3 < estimated["purified"]
    assert job.value == best["final"] == pytest.approx(best["curve"][-1], abs=0.02)
    assert best["final"] > best["purified"] + 0.02
    assert not {"purified", "dominant_eigenvalue"} & set(plain.result["runs"][0])


@pytest.mark.parametrize(("angles", "warns"), [([1.0, 2.0], False), ([1.5, 1.5], True)])
def test_a_purified_energy_comes_with_its_dominant_eigenvalue(lab, angles, warns):
    task = {"kind": "ground_state", "hamiltonian": "Z0 + X0", "mitigation": "purify"}
    spec = {"kind": "train", "seed": 1, "backend": "noisy", "network": {"layers": [1, 1]}}
    spec |= {"task": task, "epochs": 0, "initial_parameters": [angles]}
    job = run(lab, spec)
    (best,) = job.result["runs"]
    # One qubit's eigenvectors have opposite energies under a traceless Hamiltonian.
    eigenvalue = (1 + best["final"] / best["purified"]) / 2
    assert best["dominant_eigenvalue"] == pytest.approx(eigenvalue)
    text = "\n".join(line for line in kinds.summary(job) if isinstance(line, str))
    assert f"with a dominant eigenvalue of {eigenvalue:.2f}" in text
    assert (
        f"Warning: The best run's dominant eigenvalue is only {eigenvalue:.2f}" in text
    ) == warns

    del best["dominant_eigenvalue"]
    assert any("Purified, an estimate" in str(line) for line in kinds.summary(job))


def test_the_autoencoder_denoises_phases_that_it_never_saw(lab):
    spec = load_job(EXAMPLES / "ghz-autoencoder.yaml") | {"restarts": 1, "epochs": 150}
    result = run(lab, spec).result
    assert min(result["runs"][0]["test"]["trained"]) > 0.99
    assert result["baselines"] == pytest.approx(
        {"constant": 2 / 3, "unchanged": 0.25, "test_constant": 0.45, "test_unchanged": 0.25}
    )


def test_test_pairs_may_take_their_outputs_from_the_target(lab):
    implied, given = (
        run(lab, FLIP | {"test_pairs": {"inputs": ["+", "+i"]} | more}).result
        for more in ({}, {"outputs": ["+", "-i"]})
    )
    np.testing.assert_allclose(*(each["runs"][0]["test"]["trained"] for each in (implied, given)))
    assert given["baselines"]["test_unchanged"] == pytest.approx(0.5)


@pytest.mark.parametrize(
    ("changes", "message"),
    [
        ({"test_states": 3}, "test_pairs: give either"),
        (
            {"task": {"kind": "ground_state", "hamiltonian": "Z0"}},
            "test_pairs: needs a task of channel",
        ),
        (
            {
                "task": {"kind": "ground_state", "hamiltonian": "Z0"},
                "test_pairs": None,
                "test_states": 5,
            },
            "test_states: needs a target",
        ),
        ({"task": FLIP["task"] | {"target": {"outputs": ["0", "1"]}}}, "test_pairs.outputs: "),
        ({"test_pairs": {"inputs": ["0,0"]}}, r"test_pairs.inputs\[0\]: this layer has 1"),
        ({"test_pairs": {"inputs": ["0"], "outputs": ["0", "1"]}}, "test_pairs.outputs: expected"),
        (
            {
                "backend": "rack",
                "network": "dqnn2",
                "test_pairs": {"inputs": [[[0.5, 0], [0, 0.5]]]},
            },
            r"test_pairs.inputs\[0\]: expected a pure product state",
        ),
    ],
)
def test_test_pairs_that_cannot_be_scored_are_refused(lab, changes, message):
    with pytest.raises(InputError, match=message):
        submit(lab, FLIP | {"test_pairs": {"inputs": ["+"]}} | changes)


def test_a_result_says_so_if_its_target_ignores_the_input(lab):
    result = run(lab, example("one-qubit-channel", backend="ideal", epochs=1, test_states=0)).result
    assert result["baselines"]["constant"] == pytest.approx(1)
    assert "cannot show learning" in result["warnings"][0]
