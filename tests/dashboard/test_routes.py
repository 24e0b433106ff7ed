"""The routes that the dashboard draws from, against what the jobs stored and the rack played."""

from itertools import product

import numpy as np
import pytest
from fastapi.testclient import TestClient

from labserver.jobs.exports import curves
from labserver.resources import EXAMPLES
from labserver.service.api import create_app
from labserver.specs.values import decode_array, decode_hamiltonian


@pytest.fixture(scope="module")
def http(full):
    return TestClient(create_app(full.lab), base_url="http://localhost/api/v1")


@pytest.fixture(scope="module")
def read(http, full):
    def reply(nickname, view="", status=200, **query):
        answer = http.get(f"/jobs/{full.ids[nickname]}/{view}".rstrip("/"), params=query)
        assert answer.status_code == status, answer.text
        return answer.json()

    return reply


def test_curves_in_any_number_of_pieces_are_those_of_the_result(read, monkeypatch):
    monkeypatch.setattr(curves, "EPOCHS_AT_ONCE", 29)
    joined, page = [[] for _ in range(8)], {"cursor": 0, "more": True}
    while page["more"]:
        page = read("energy", "curves", after=page["cursor"])
        for piece in page["runs"]:
            assert piece["first_epoch"] == len(joined[piece["run"]])
            joined[piece["run"]] += piece["values"]
    assert joined == [run["curve"] for run in read("energy")["result"]["runs"]]
    nothing_new = {"quantity": "Energy", "runs": [], "cursor": 96, "more": False}
    assert read("energy", "curves", after=96) == nothing_new


def test_the_problem_is_known_before_the_job_starts(read):
    problem = read("paused", "problem")
    assert problem.pop("exact") == pytest.approx(-np.hypot(0.5, 0.3))
    assert problem.pop("baselines")["product"] == pytest.approx(-np.hypot(0.5, 0.3))
    assert problem == {
        "layers": [["Q1"], ["Q3"]],
        "resets": [[], []],
        "on_device": True,
        "links": [{"layer": 1, "source": "Q1", "target": "Q3"}],
        "angles": ["Rx on Q1 in Q1-Q3, layer 1", "Rx on Q3 in Q1-Q3, layer 1"],
        "inputs": ["0"],
        "maximised": False,
        "term_qubits": None,
    }


@pytest.mark.parametrize("nickname", ["rack", "channel"])
def test_the_fidelities_to_the_targets_average_to_the_epochs_value(read, nickname):
    inputs = range(len(read(nickname, "problem")["inputs"]))
    outputs = [read(nickname, "states", epoch=1, input=index)[-1] for index in inputs]
    value = read(nickname)["result"]["runs"][0]["curve"][1]
    assert np.mean([layer["target"]["fidelity"] for layer in outputs]) == pytest.approx(value)


def test_an_energys_target_is_the_ground_state(read):
    job, (hidden, output) = read("energy"), read("energy", "states", run=3, epoch=5)
    hamiltonian = decode_hamiltonian(job["spec"]["task"]["hamiltonian"], 2)
    energies = [
        np.trace(hamiltonian @ decode_array(s["state"])) for s in (output, output["target"])
    ]
    assert energies == pytest.approx([job["result"]["runs"][3]["curve"][5], job["result"]["exact"]])
    assert (hidden["target"], output["noiseless"]) == (None, None)


@pytest.mark.parametrize("nickname", ["rack", "unitary"])
def test_a_noisy_layer_is_near_its_noiseless_state_but_not_at_it(read, nickname):
    fidelities = [layer["noiseless"]["fidelity"] for layer in read(nickname, "states", input=2)]
    assert len(fidelities) == 2
    assert all(0.9 < fidelity < 1 - 1e-6 for fidelity in fidelities)


def as_played(entry):
    """Each line's samples, without the silence after the last."""
    lines = {}
    for steps in (entry.drive, entry.control):
        start = 0
        for step in steps:
            for name, waveform in step.waveforms.items():
                before = lines.get(name, [])
                lines[name] = np.concatenate(
                    [before, np.zeros(start - len(before)), waveform.samples]
                )
            start += step.length * step.repeats
    return {name: np.trim_zeros(samples, "b") for name, samples in lines.items() if samples.any()}


@pytest.mark.parametrize(
    ("nickname", "choices", "first"),
    [
        ("circuit", {"setting": range(3)}, 0),
        ("sweep", {"point": range(4)}, 0),
        ("chip_process", {"input": range(3), "setting": [0]}, None),
        ("rack", {"epoch": [1], "input": [2], "layer": range(2), "setting": range(4)}, 40),
        # After the first point's four settings, and the three of its final value.
        ("training_sweep", {"run": [1], "setting": range(4)}, 7),
    ],
)
def test_pulses_are_the_samples_that_the_rack_played(full, read, nickname, choices, first):
    entries = full.played[nickname][::3] if first is None else full.played[nickname][first:]
    for index, values in enumerate(product(*choices.values())):
        lines = read(nickname, "pulses", **dict(zip(choices, values, strict=True)))["lines"]
        given = {line["name"]: line["samples"] for line in lines if line["samples"]}
        played = as_played(entries[index])
        assert given.keys() == played.keys()
        for name, samples in played.items():
            np.testing.assert_allclose(given[name], samples, atol=1e-7, rtol=0)


def test_a_switch_is_open_around_its_pulse_once_its_delay_is_added(full, read):
    pulses = read("sweep", "pulses", point=1)
    spans = {
        line["name"]: line["start_ns"]
        + line["interval_ns"] * np.flatnonzero(line["samples"])[[0, -1]]
        for line in pulses["lines"]
        if line["samples"]
    }
    qubit = full.lab.calibration(pulses["calibration_id"]).calibration.qubits["Q1"]
    margin_ns = full.lab.device.timing.switch_margin_ns
    overhang_ns = spans["Q1.switch"] + qubit.switch_delay_ns - spans["XY1"]
    assert overhang_ns == pytest.approx([-margin_ns, margin_ns], abs=0.5)


def test_a_grid_places_each_point_and_gives_its_probabilities(read):
    grid, points = read("sweep", "grid"), read("sweep")["result"]["points"]
    for point, stored in zip(grid["points"], points, strict=True):
        place = zip(grid["axes"], point["place"], strict=True)
        assert {axis["label"]: axis["ticks"][tick] for axis, tick in place} == stored["values"]
        assert point["numbers"]["P(1)"] == stored["result"]["counts"]["1"] / 500


@pytest.mark.parametrize(
    ("nickname", "view", "query", "status", "words"),
    [
        ("energy", "pulses", {}, 409, "is computed, and sends no pulses"),
        ("paused", "pulses", {}, 409, "has not started"),
        ("calibrate", "pulses", {}, 409, "keeps no record of circuits"),
        ("rack", "pulses", {"epoch": 2}, 404, "has no epoch 2 in run 0"),
        ("rack", "pulses", {"setting": 4}, 422, "setting: expected less than 4, got 4"),
        ("rack", "pulses", {"layer": -1}, 422, "layer: "),
        ("energy", "states", {"input": 1}, 422, "input: expected less than 1, got 1"),
        ("circuit", "problem", {}, 409, "only a train job has a network"),
        ("energy", "diagram", {}, 409, "only a circuit job has a single circuit"),
        ("energy", "grid", {}, 409, "only a sweep job has a grid"),
    ],
)
def test_a_view_that_does_not_exist_says_why(read, nickname, view, query, status, words):
    assert words in read(nickname, view, status, **query)["detail"]


def test_every_example_is_offered_and_one_that_names_a_file_has_its_contents(http):
    examples = {each["id"]: each["text"] for each in http.get("/examples").json()}
    assert examples.keys() == {path.stem for path in EXAMPLES.glob("*.yaml")}
    assert examples["h2"] == (EXAMPLES / "h2.yaml").read_text()
    assert (
        len(http.post("/jobs/validate", content=examples["tomography"]).json()["spec"]["counts"])
        == 9
    )
