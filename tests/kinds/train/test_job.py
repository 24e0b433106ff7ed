import json
from pathlib import Path

import numpy as np
import pytest

from labserver.errors import InputError
from labserver.jobs.kinds.train import footprint
from labserver.qnn.backpropagation import backpropagate, propagate
from labserver.qnn.network import Network
from labserver.specs.values import decode_array
from tests.support.jobs import example, run, submit
from tests.support.networks import posed

AUTHORS = json.loads((Path(__file__).parents[2] / "data" / "pan_ideal.json").read_text())
IDENTITY = {"kind": "channel", "inputs": ["0", "+", "+i"], "target": {"unitary": [[1, 0], [0, 1]]}}


def ideal(name="h2", /, **changes):
    return example(name, backend="ideal", network={"layers": [2, 2, 2]}) | changes


@pytest.mark.parametrize("name", ["h2", "two-qubit-channel", "one-qubit-channel"])
def test_ideal_matches_the_authors_code(lab, name):
    reference = AUTHORS[name.replace("-", "_")]
    starts = [each["initial_parameters"] for each in reference["runs"]]
    network = {"layers": reference["layers"]}
    spec = ideal(name, network=network, initial_parameters=starts, restarts=None, epochs=10)
    for ours, theirs in zip(run(lab, spec).result["runs"], reference["runs"], strict=True):
        np.testing.assert_allclose(ours["curve"], theirs["curve"], atol=1e-6, rtol=0)
        parameters = np.mod(ours["parameters"], 4 * np.pi)
        np.testing.assert_allclose(parameters, theirs["parameters_mod_4pi"], atol=1e-6, rtol=0)


def test_pans_one_qubit_target_ignores_its_input_and_another_network_gives_another_constant():
    """In closed form, a layer passes on its input times the sines of two neighbouring angles."""
    target = np.array(example("one-qubit-channel")["task"]["target"]["parameters"])
    network, inputs = Network.of_widths([1] * 6), np.array([np.diag([1, 0]), np.diag([0, 1])])
    starts = [each["initial_parameters"] for each in AUTHORS["one_qubit_channel"]["runs"]]
    wanted, *untrained = propagate(network.channels(np.array([target, *starts])), inputs + 0j)[-1]
    passed_on = np.cos(target[0]) * np.prod(np.sin(target[1:]))
    distance = np.abs(np.linalg.eigvalsh(wanted[0] - wanted[1])).sum() / 2
    assert distance == pytest.approx(abs(passed_on))
    assert distance < 1e-4
    assert max(np.abs(each - wanted).max() for each in untrained) > 0.3


def test_h2_ends_on_the_hartree_fock_floor(lab):
    result = run(lab, ideal(restarts=20, epochs=150)).result
    assert result["runs"][result["best_run"]]["final"] == pytest.approx(-1.8302, abs=1e-4)
    assert result["exact"] == pytest.approx(-1.8512, abs=1e-4)
    assert result["chip_seconds"] == 0


def test_training_beats_the_untrained_network_on_fresh_inputs(lab):
    (result,) = run(lab, ideal("two-qubit-channel", epochs=80, test_states=30)).result["runs"]
    assert len(result["test"]["trained"]) == 30
    assert np.mean(result["test"]["trained"]) > np.mean(result["test"]["untrained"]) + 0.05


def test_every_form_of_target_means_the_same_channel(lab):
    flip = [[0, 1], [1, 0]]
    half = (np.array(flip) / np.sqrt(2)).tolist()
    targets = [{"unitary": flip}, {"kraus": [half, half]}, {"outputs": [[0, 1], "+", "-i"]}]
    curves = [
        run(
            lab, ideal(network={"layers": [1, 2, 1]}, task=IDENTITY | {"target": target}, epochs=3)
        ).result["runs"][0]["curve"]
        for target in targets
    ]
    np.testing.assert_allclose(curves[1:], [curves[0]] * 2, atol=1e-7)


def test_runs_do_not_depend_on_how_they_are_batched(lab, monkeypatch):
    together = run(lab, ideal(restarts=5, epochs=3)).result
    monkeypatch.setattr(footprint, "BATCH_NUMBERS", 128)
    for batched, alone in zip(
        together["runs"], run(lab, ideal(restarts=5, epochs=3)).result["runs"], strict=True
    ):
        np.testing.assert_allclose(batched["curve"], alone["curve"], atol=1e-12)


def test_named_qubits_take_order_and_phases_from_the_device(device, calibration):
    second = posed(example("h2"), device, calibration).network.layers[1]
    assert [(p.source, p.target) for p in second.edges] == [(0, 1), (0, 0), (1, 1), (1, 0)]
    phase = calibration.gates["Q3-Q6"].conditional_phase_rad
    assert second.edges[0].native_phase_rad == phase


def test_a_rack_epoch_stores_everything_and_its_gradient_uses_the_measured_states(lab, calibration):
    job = run(lab, example("h2", epochs=2, restarts=1))
    first, second = lab.store.epochs.page(job.id, 0, 10).items
    problem = posed(job.spec, lab.device, calibration)
    channels, inputs = (
        problem.network.channels(np.array([first.parameters])),
        problem.task.objective.inputs,
    )
    measured = [decode_array(layer.states)[None] for layer in first.layers]
    sigma = problem.task.objective.derivative(measured[-1], 0)
    np.testing.assert_allclose(first.gradient, backpropagate(channels, inputs, measured, sigma)[0])
    noiseless = backpropagate(channels, inputs, propagate(channels, inputs), sigma)[0]
    assert np.abs(first.gradient - noiseless).max() > 1e-3
    np.testing.assert_allclose(
        second.parameters, first.parameters - 0.15 * np.array(first.gradient)
    )
    assert first.shots == sum(np.sum(layer.counts) for layer in first.layers) == 320_000
    assert first.timings_s.keys() >= {"compile", "upload", "acquire", "fit", "backpropagate"}
    assert job.result["runs"][0]["shots"] == 640_000
    assert job.result["chip_seconds"] == pytest.approx(73)
    assert (job.simulated, job.calibration_id, first.calibration_id) == (True, 1, 1)
    assert "drive_awg" in lab.store.jobs.setup(job.id)["station"]["instruments"]


def test_the_same_seed_gives_the_same_curve_on_the_rack(lab):
    spec = example("h2", network={"layers": [["Q5"], ["Q6"]]}, task=IDENTITY, epochs=3, restarts=1)
    spec["initial_parameters"] = [[1, 2]]
    first, again, other = (run(lab, spec | {"seed": seed}).result for seed in (1, 1, 2))
    assert first == again
    assert first["runs"][0]["curve"] != other["runs"][0]["curve"]


def test_the_rack_learns_the_one_qubit_channel(lab):
    start = AUTHORS["one_qubit_channel"]["runs"][1]["initial_parameters"]
    spec = example("one-qubit-channel", epochs=12, shots=2000, test_states=0)
    (result,) = run(lab, spec | {"initial_parameters": [start]}).result["runs"]
    assert result["final"] > result["curve"][0] + 0.03


def test_a_shot_budget_ends_a_run_early(lab):
    job = run(lab, example("h2", restarts=1, shots=100, shot_budget=7000))
    assert (len(job.result["runs"][0]["curve"]), job.result["runs"][0]["shots"]) == (2, 6400)


@pytest.mark.parametrize(
    ("changes", "message"),
    [
        ({"network": "dqnn3"}, "network: the device has no network 'dqnn3'"),
        ({"network": {"layers": [3, 3]}}, "network.layers: layer 1 has no place.* no 3 usable"),
        (
            {"network": {"layers": [2] * 4}},
            "network.layers: layer 3 .* Q. cannot be reset: its res",
        ),
        ({"network": {"layers": [1, 1], "qubits": [["Q1"], []]}}, "network.qubits"),
        ({"network": {"layers": [2, 1], "qubits": [["Q1"], ["Q3"]]}}, r"need layers: \[1, 1\]"),
        ({"network": {"layers": [["Q1", "Q1"], ["Q3"]]}}, "Q1 is used twice in one layer"),
        ({"network": {"layers": [["Q1"], ["Q1"]]}}, "Q1 is used twice in a row"),
        ({"network": {"layers": [["Q1"], ["Q5"]]}}, "network.layers: no gate between Q1 and Q5"),
        ({"network": {"layers": [["Q1"], ["Q3"], ["Q1"]]}}, "Q1 is used twice, and Q1 cannot be"),
        ({"network": {"name": "dqnn1", "depth": 100}}, "network: .* half of the 100 us"),
        ({"network": "dqnn2"}, "task.hamiltonian: it acts on 2 qubits"),
        ({"task": IDENTITY}, r"task.inputs\[0\]: this layer has 2 qubits"),
        ({"initial_parameters": [[1.0]] * 3}, r"initial_parameters\[0\]: .* 16 angles, not 1"),
        ({"shot_budget": 1000}, "shot_budget: one epoch takes 320,000"),
        (
            {
                "task": {
                    "kind": "channel",
                    "inputs": [[0.6, 0, 0, 0.8]],
                    "target": {"outputs": ["0,0"]},
                }
            },
            r"task.inputs\[0\]: expected a pure product state",
        ),
        (
            {
                "task": {
                    "kind": "channel",
                    "inputs": ["0,0"],
                    "target": {"unitary": [[1, 1], [0, 1]]},
                }
            },
            "task.target.unitary: .* differs from the identity by 1",
        ),
    ],
)
def test_a_job_that_cannot_run_is_refused_by_field(lab, changes, message):
    with pytest.raises(InputError, match=message):
        submit(lab, example("h2", **changes))
    assert not lab.store.jobs.page(None, 1).items
