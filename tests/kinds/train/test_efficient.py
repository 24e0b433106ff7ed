import numpy as np
import pytest

from labserver.errors import InputError
from labserver.jobs.intake import estimate
from labserver.qnn.training import Training
from labserver.specs.jobs import parse_job
from tests.support.jobs import example, run, submit
from tests.support.networks import posed
from tests.support.runners import Recording, drive

SMALL = {
    "kind": "train",
    "seed": 4,
    "network": {"layers": [["Q4"], ["Q6"], ["Q5"]]},
    "task": {"kind": "ground_state", "hamiltonian": "X0 + Z0"},
    "epochs": 40,
}
ADAM = {"optimizer": {"kind": "adam", "learning_rate": 0.03}, "rehearsal_steps": 20}


@pytest.mark.parametrize("changes", [{}, ADAM | {"epochs": 4}], ids=["refit", "adam"])
def test_a_run_is_the_same_however_often_it_is_restarted(lab, player, changes):
    straight = drive(lab, SMALL | changes, Recording(), player)
    assert straight == drive(lab, SMALL | changes, Recording(), player, restarting=True)
    (result,) = straight["runs"]
    assert 3 <= len(result["curve"]) < 12
    assert max(result["final"], result["rehearsed"]) < min(-0.9, result["curve"][0] - 0.2)


def test_a_named_optimizer_takes_every_step(lab):
    rule = {"kind": "gradient", "learning_rate": 0.2}
    job = run(lab, SMALL | {"optimizer": rule, "epochs": 2, "shots": 300})
    first, second = lab.store.epochs.page(job.id, 0, 10).items
    np.testing.assert_allclose(second.parameters, first.parameters - 0.2 * np.array(first.gradient))
    assert first.shots == second.shots == 300 * (3 + 2)


@pytest.mark.parametrize("budget", [1250, 3000, 20_001])
def test_neither_the_budget_nor_the_dry_run_is_exceeded(lab, budget):
    spec = SMALL | {"shot_budget": budget, "rehearsal_steps": 0}
    result = run(lab, spec).result
    assert 0 < result["runs"][0]["shots"] <= budget
    assert result["chip_seconds"] <= estimate(parse_job(spec), lab).chip_seconds


def test_error_bars_match_the_scatter_of_repeats(lab):
    channel = {"kind": "channel", "inputs": ["0", "+"], "target": {"outputs": ["+", "+i"]}}
    for task in (SMALL["task"], channel):
        spec = SMALL | {"task": task, "epochs": 0, "initial_parameters": [[1, 2, 1, 1]] * 60}
        runs = run(lab, spec).result["runs"]
        scatter = np.std([each["final"] for each in runs], ddof=1)
        assert 0.7 < scatter / np.mean([each["final_error"] for each in runs]) < 1.3


def test_noisy_backpropagates_through_its_own_noise(lab):
    spec = example("h2", backend="noisy", network={"layers": [2, 2]}, noise={"zz_mhz": 3})
    spec |= {"restarts": 4, "epochs": 120}
    paper, efficient = (run(lab, spec | {"method": m}).value for m in ("paper", "efficient"))
    assert efficient < paper - 0.01


def test_a_network_too_large_to_refit_takes_newtons_steps(lab):
    spec = SMALL | {"network": SMALL["network"] | {"depth": 40}}
    assert estimate(parse_job(spec), lab).spec["optimizer"]["kind"] == "newton"
    with pytest.raises(InputError, match=r"optimizer: .* too large to refit"):
        submit(lab, spec | {"optimizer": {"kind": "refit"}})
    with pytest.raises(InputError, match="optimizer: needs method: efficient, on the rack"):
        submit(lab, SMALL | {"optimizer": {"kind": "refit"}, "backend": "ideal"})


def test_newtons_curvature_does_not_feel_the_jump_of_a_pulse_at_pi(device, calibration):
    job = SMALL | {"network": {"layers": [["Q1"], ["Q3"]], "depth": 2}}
    method = Training(posed(job | {"optimizer": {"kind": "newton"}}, device, calibration)).method
    vector = np.array([[1.0, 1.0, -0.5, 0.3]])
    at_edge, within = (
        method._curvature(np.array([[angle, angle, 1, 2]]), np.random.default_rng(0))(vector)
        for angle in (np.pi, np.pi - 0.004)
    )
    np.testing.assert_allclose(at_edge, within, atol=0.03 * np.abs(within).max())


def test_rehearsal_is_refused_where_it_would_do_nothing(lab):
    with pytest.raises(InputError, match="rehearsal_steps: needs method: efficient"):
        submit(lab, SMALL | {"method": "paper", "rehearsal_steps": 5})
