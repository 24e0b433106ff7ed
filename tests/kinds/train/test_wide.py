"""Jobs on networks too wide to handle whole."""

import io

import numpy as np
import pandas as pd
import pytest

from labserver.errors import InputError
from labserver.jobs.exports import export
from labserver.jobs.intake import estimate
from labserver.lab import Lab
from labserver.qnn.methods import newton
from labserver.specs.jobs import parse_job
from labserver.specs.values import decode_array
from tests.support.jobs import paused_at, resumed, run, submit
from tests.support.line import chain, line, wide
from tests.support.machines import write_machines

FIELDS = {"kind": "ground_state", "hamiltonian": " + ".join(f"Z{q}" for q in range(7))}


@pytest.fixture
def line_lab(tmp_path):
    write_machines(tmp_path, line=line(14), exact=line(14, size=0.0), long=line(100))
    with Lab(tmp_path) as lab:
        yield lab


def training(sites, **fields):
    job = {"kind": "train", "backend": "ideal", "seed": 1, "network": wide(sites), "epochs": 2}
    return job | {"task": chain(sites)} | fields


def simple(backend, **fields):
    """Seven qubits that need only be flipped."""
    return (
        training(7, backend=backend, network={"layers": [7, 7], "fan_in": 1}, task=FIELDS) | fields
    )


def test_the_search_pairs_every_spin_and_the_result_shows_each_term(lab):
    job = run(lab, training(14, rehearsal_steps=30))
    (found,), result = job.result["runs"], job.result
    assert found["terms"] == pytest.approx([-3, 0] * 6 + [-3], abs=0.02)
    assert sum(found["terms"]) == pytest.approx(found["final"])
    assert result["term_qubits"] == [[site, site + 1] for site in range(13)]
    assert (result["baselines"]["product"], result["exact"]) == pytest.approx((-13, -24.1069), 1e-5)
    frame = pd.read_csv(io.BytesIO(export(lab.store, job.id, "csv", "final_terms").data))
    assert list(frame.final_term) == pytest.approx(found["terms"])
    states = pd.read_csv(io.BytesIO(export(lab.store, job.id, "csv", "states").data))
    assert len(states) == 2 * 13 * 16
    assert all(export(lab.store, job.id, form).data for form in ("png", "qasm", "netcdf"))

    inputs = [",".join("0" * 14)]
    predicted = run(lab, {"kind": "predict", "model": {"job": job.id}, "inputs": inputs})
    singlet = np.array([0, 1, -1, 0]) / np.sqrt(2)
    windows = list(map(decode_array, predicted.result["window_outputs"][0]))
    assert [(singlet @ rho @ singlet).real for rho in windows[:2]] == pytest.approx(
        [1, 0.25], abs=0.01
    )
    assert all(export(lab.store, predicted.id, form).data for form in ("png", "csv"))


def test_a_deep_network_says_that_its_cones_are_cut_and_a_paused_one_goes_on(lab):
    job = training(8, network=wide(8, 7, depth=1), rehearsal_steps=0)
    whole = run(lab, job).result
    assert "cut off at 5 qubits" in whole["algorithm"]["reason"]
    assert 0 < whole["runs"][0]["cut_error"] < 0.01
    job = simple("noisy", rehearsal_steps=5, epochs=1, restarts=2)
    assert resumed(lab, paused_at(lab, job, 2)).result == run(lab, job).result


def test_extrapolation_wins_back_most_of_what_noise_costs(lab):
    noise = {"coherence_scale": 3, "zz_mhz": 0}
    job = training(8, backend="noisy", noise=noise, epochs=1, rehearsal_steps=30)
    (found,) = run(lab, job | {"task": chain(8) | {"mitigation": "zne"}}).result["runs"]
    assert -11.9 < found["final"] < -10
    assert found["amplified"] == sorted(found["amplified"])
    assert abs(found["extrapolated"] + 12) < abs(found["final"] + 12) / 3


def test_an_extrapolation_that_twirling_spoils_is_warned_of(lab):
    noise = {"coherence_scale": 100, "zz_mhz": 1}
    task = chain(3) | {"mitigation": "zne"}
    result = run(lab, training(3, backend="noisy", noise=noise, epochs=60, task=task)).result
    assert result["runs"][0]["extrapolated"] > result["runs"][0]["final"] + 0.3
    assert "worse than the raw one" in result["warnings"][-1]


def test_an_epoch_sends_as_many_circuits_at_any_width(line_lab):
    def sent(sites, epochs):
        job = parse_job(training(sites, backend="long", epochs=epochs))
        return estimate(job, line_lab).machine.circuits

    assert sent(50, 3) - sent(50, 2) == sent(12, 3) - sent(12, 2) > 0


@pytest.mark.slow
def test_training_corrects_errors_that_the_machine_does_not_report(line_lab):
    result = run(line_lab, training(4, backend="line", epochs=6, rehearsal_steps=30)).result
    (found,) = result["runs"]
    assert found["predicted"] == pytest.approx(-6, abs=0.01)
    assert found["final"] < -5.75 < -5.3 < found["rehearsed"]
    assert "The rehearsal expected -6" in result["warnings"][0]


def test_error_bars_match_the_scatter_and_many_windows_add_no_bias(line_lab):
    starts = [[0, np.pi / 2] * 7] * 30
    task = {"kind": "ground_state", "hamiltonian": "Z0 Z1 + Z1 Z2 + Z0 Z2 + Y3 Y4 + Y4 Y5 + Y5 Y6"}
    job = simple(
        "exact", task=task, initial_parameters=starts[:1], epochs=30, shots=60, method="spsa"
    )
    (found,) = run(
        line_lab, job | {"optimizer": {"kind": "gradient", "learning_rate": 1e-9}}
    ).result["runs"]
    assert 0.65 < np.std(found["curve"]) / np.mean(found["errors"]) < 1.3
    assert np.mean(found["curve"]) == pytest.approx(3, abs=0.15)
    assert found["final"] == pytest.approx(3, abs=4 * found["final_error"])


def test_a_run_that_loses_its_way_gives_back_its_rehearsal(line_lab, monkeypatch):
    monkeypatch.setattr(newton, "_solved", lambda _, wanted: np.full_like(wanted, 100))
    monkeypatch.setattr(newton, "_LENGTHS", np.ones(1))
    result = run(line_lab, simple("exact", rehearsal_steps=10)).result
    (found,) = result["runs"]
    assert (found["kept_rehearsal"], found.get("contradiction")) == (True, None)
    assert found["final"] == pytest.approx(-7, abs=0.1)
    assert "clearly worse than its rehearsal" in result["warnings"][0]


def test_pans_method_measures_the_hidden_windows_that_its_gradient_needs(tmp_path):
    write_machines(tmp_path, fez={"qiskit": "qiskit_ibm_runtime.fake_provider:FakeGuadalupeV2"})
    job = training(4, network=wide(4, 3, depth=1), method="paper", epochs=1)
    with Lab(tmp_path) as lab:
        played = run(lab, job | {"backend": "fez"})
        ((measured,), (computed,)) = (lab.store.epochs.all(j.id) for j in (played, run(lab, job)))
    first, _, last = played.spec["network"]["qubits"]
    assert len(set(first) & set(last)) == 3
    assert (measured.layers[0].windows, len(measured.layers[0].settings)) == (
        [[0, 1, 2], [1, 2, 3]],
        27,
    )
    assert np.corrcoef(measured.gradient, computed.gradient)[0, 1] > 0.95


@pytest.mark.parametrize(
    ("changes", "message"),
    [
        ({"network": {"layers": [20, 20]}}, "small fan_in.*a light cone holds over 9 qubits"),
        ({"network": {"layers": [1000, 1000]}}, "two-qubit gates; give a fan_in"),
        ({"network": wide(1001)}, "network.layers"),
        ({"network": {"layers": [7, 7], "perceptron": "unitary"}}, "widths of at most 6"),
        ({"task": chain(1000)}, "it acts on 1000 qubits, but the network's last layer has 20"),
        ({"task": FIELDS | {"hamiltonian": "X0 X1 X2 X3 Z9"}}, "X0 X1 X2 X3 Z9 acts on 5 qubits"),
        ({"task": FIELDS | {"hamiltonian": [[1, 0], [0, -1]]}}, "is a matrix"),
        ({"task": FIELDS | {"mitigation": "purify"}}, "mitigation: zne does not"),
        ({"task": {"kind": "random_pairs", "pairs": 2}}, "needs the last layer's whole state"),
        ({"backend": "line"}, "it takes 40 qubits with the right gates, of 14"),
    ],
)
def test_what_is_not_local_or_has_no_place_is_refused(line_lab, changes, message):
    with pytest.raises(InputError, match=message):
        submit(line_lab, training(20) | changes)
