import json
from pathlib import Path

import numpy as np
import pytest

from labserver.errors import InputError
from labserver.specs.values import decode_array
from tests.support.jobs import example, run, submit
from tests.support.runners import Recording, drive
from tests.support.states import trace_distance

AUTHORS = json.loads((Path(__file__).parents[2] / "data" / "pan_noisy.json").read_text())
STUDY = example("error-analysis")["job"] | {"seed": 1}


@pytest.mark.parametrize("case", AUTHORS["single_energies"])
def test_energies_match_the_authors_solver(lab, case):
    spec = STUDY | {"epochs": 0, "restarts": 1, "initial_parameters": [case["parameters"]]}
    spec["noise"] = spec["noise"] | {"zz_mhz": case["zz_mhz"]}
    assert run(lab, spec).value == pytest.approx(case["energy"], abs=2e-4)


def test_noise_from_the_calibration_costs_energy_and_without_it_training_is_ideal(lab):
    def curves(**changes):
        spec = example("h2", network={"name": "dqnn1", "depth": 2}, epochs=15, method="paper")
        return np.array([each["curve"] for each in run(lab, spec | changes).result["runs"]])

    ideal = curves(backend="ideal")
    quiet = curves(backend="noisy", noise={"zz_mhz": 0, "coherence_scale": 1e9})
    np.testing.assert_allclose(quiet, ideal, atol=1e-6)
    assert curves(backend="noisy")[:, -1].mean() > ideal[:, -1].mean() + 0.1


def test_a_noisy_bell_pair_is_nearer_to_the_racks_than_an_ideal_one(lab):
    wait = {"gate": "wait", "duration_ns": 400}
    spec = example("bell-pair", gates=[*example("bell-pair")["gates"], wait])
    rack, noisy, ideal = (
        decode_array(run(lab, spec | {"backend": backend}).result["rho"])
        for backend in ("rack", "noisy", "ideal")
    )
    assert trace_distance(noisy, rack) < 0.3 * trace_distance(ideal, rack)


def test_adam_resumes_exactly(lab):
    spec = STUDY | {"optimizer": {"kind": "adam", "learning_rate": 0.3}, "epochs": 3, "restarts": 2}
    assert drive(lab, spec, Recording(), restarting=True) == drive(lab, spec, Recording())


def test_depth_two_reaches_chemical_accuracy(lab):
    spec = example("h2", backend="ideal", network={"layers": [2, 2, 2], "depth": 2}, method=None)
    spec |= {"epochs": 100, "restarts": 20}
    job = run(lab, spec)
    assert job.result["exact"] == pytest.approx(-1.8512, abs=1e-4)
    assert 0 <= job.value - job.result["exact"] < 1.6e-3


@pytest.mark.parametrize(
    ("changes", "message"),
    [
        ({"backend": "ideal"}, "noise: needs backend: noisy, not ideal"),
        ({"noise": {"t1_us": [5, 5]}}, "noise.t1_us: expected one for each of the 6 qubits, got 2"),
        ({"noise": {"t2_us": [100] * 6}}, "noise.t2_us: T2 cannot exceed twice T1"),
        ({"noise": {"coherence_scale": 0}}, "noise.coherence_scale: expected at least 0.001"),
        ({"noise": {"neuron_strength": 0.1}}, "noise.neuron_strength: is for networks of unitary"),
        ({"noise": None, "network": {"layers": [6, 6, 2]}}, "network: too wide or too deep"),
    ],
)
def test_noise_that_cannot_be_simulated_is_refused_by_field(lab, changes, message):
    with pytest.raises(InputError, match=message):
        submit(lab, STUDY | changes)
