"""The default method, on the simulated rack."""

import re

import numpy as np
import pytest
from ruamel.yaml import YAML

from tests.support.chip import edit_yaml
from tests.support.jobs import example, paused_at, resumed, run

SMALL = {
    "kind": "train",
    "seed": 1,
    "network": {"layers": [["Q4"], ["Q6"]]},
    "task": {"kind": "ground_state", "hamiltonian": "Y0 + Z0"},
    "epochs": 16,
    "rehearsal_steps": 25,
}


@pytest.fixture
def lab(planned_lab):
    return planned_lab


@pytest.mark.slow
def test_the_chips_epochs_win_back_what_a_drift_costs(lab):
    file = lab.folder / "chip.yaml"
    for name, qubit in YAML(typ="safe").load(file)["qubits"].items():
        sign = 1 if name in ("Q3", "Q5") else -1
        changes = {
            "drive.rabi_mhz_per_v": (1 + 0.08 * sign) * qubit["drive"]["rabi_mhz_per_v"],
            "max_ghz": qubit["max_ghz"] + 0.0005 * sign,
        }
        edit_yaml(file, {f"qubits.{name}.{path}": value for path, value in changes.items()})
    result = run(lab, example("heisenberg", restarts=1)).result
    (drifted,) = result["runs"]
    # Ten seeds end between -2.48 and -2.33.
    assert drifted["final"] < -2.3 < -2.1 < drifted["rehearsed"]
    for qubit, sign in ("Q4", -1), ("Q5", 1):
        assert drifted["drift"][qubit]["detuning_mhz"] == pytest.approx(0.5 * sign, abs=0.15)
        assert drifted["drift"][qubit]["gain"] == pytest.approx(0.08 * sign, abs=0.03)
    (warning,) = result["warnings"]
    assert re.search(
        r"contradicted its calibrated model.* Q5 \+\d+% in gain and \+0.. MHz", warning
    )


@pytest.mark.parametrize(
    "changes", [{}, {"rehearsal_steps": 0}, {"method": "parameter_shift"}, {"backend": "noisy"}]
)
def test_a_warm_start_is_not_thrown_away(lab, changes):
    warm = SMALL | {
        "initial_parameters": [[0, 2.356]],
        "epochs": 2,
        "rehearsal_steps": None,
    }
    warm |= {"shots": 20_000} if "backend" not in changes else {}
    (result,) = run(lab, warm | changes).result["runs"]
    first, second = result["curve"]
    assert first < -1.25
    assert max(second, result["final"]) < first + 0.03


def test_without_a_rehearsal_the_chip_is_asked_at_every_stride(lab):
    job = run(lab, SMALL | {"rehearsal_steps": 0, "initial_parameters": [[0.2, -2.0]]})
    epochs = lab.store.epochs.page(job.id, 0, 100).items
    turns = np.diff([epoch.parameters for epoch in epochs], axis=0)
    assert np.abs(np.angle(np.exp(1j * turns))).max() == pytest.approx(0.5)
    (result,) = job.result["runs"]
    assert result["final"] < -1.25
    assert "rehearsed" not in result
    assert epochs[0].shots < epochs[-1].shots
    assert len(epochs) < SMALL["epochs"]


def test_a_new_calibration_voids_what_was_learnt_under_the_old(lab):
    right = lab.calibration().calibration
    amplitude = ("working_points", "C", "pi_amplitude_v", "Q6")
    wrong = right.updated({amplitude: 0.85 * right.working_points["C"].pi_amplitude_v["Q6"]})
    lab.store.calibrations.add(wrong.model_dump(mode="json"), "too weak")
    job_id = paused_at(lab, SMALL | {"shots": 5000}, 2)
    lab.store.calibrations.add(right.model_dump(mode="json"), "right again")
    (result,) = resumed(lab, job_id).result["runs"]
    before, after = (lab.store.epochs.page(job_id, 0, 9, epoch=n).items[0] for n in (2, 3))
    assert abs(before.parameters[1]) > 2.6
    assert abs(after.parameters[1]) == pytest.approx(2.356, abs=0.06)
    assert result["final"] < -1.25


@pytest.mark.parametrize(
    "changes",
    [{"shots": 1}, {"task": {"kind": "ground_state", "hamiltonian": "2 + 0 Z0"}}],
    ids=["one shot", "a constant"],
)
def test_it_ends_well_where_nothing_can_be_learnt(lab, changes):
    (result,) = run(lab, SMALL | {"epochs": 3} | changes).result["runs"]
    assert np.isfinite([result["final"], *result["parameters"]]).all()


@pytest.mark.slow
def test_purified_h2_reaches_chemical_accuracy(lab):
    task = example("h2")["task"] | {"mitigation": "purify"}
    result = run(lab, example("heisenberg", task=task, restarts=1)).result
    (best,) = result["runs"]
    assert 0 < best["purified"] - result["exact"] < 1.6e-3
    assert 0 < best["purified_error"] < 1e-3
    assert 0.8 < best["dominant_eigenvalue"] < 0.95
    assert best["final"] > result["baselines"]["product"]
    assert best["shots"] < 3_000_000
    assert "warnings" not in result
