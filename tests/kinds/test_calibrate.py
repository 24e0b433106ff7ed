import cvxpy as cp
import numpy as np
import pytest

from labserver.chip.calibration import coherence
from labserver.chip.fitting.curves import decay
from labserver.errors import InputError
from labserver.quantum.fit import FitError
from labserver.specs.jobs import Action
from tests.support.chip import edit_yaml
from tests.support.jobs import finish, run, submit


def fails(lab, **fields):
    before = lab.calibration()
    job = finish(lab, submit(lab, {"kind": "calibrate", **fields}))
    assert job.state == "failed"
    assert lab.calibration() == before
    assert "calibration_id" not in job.result
    return job


def refit(job, **fields):
    return {"kind": "calibrate", "refit": {"job": job.id}, **fields}


def test_a_dead_qubit_is_named(lab):
    edit_yaml(lab.folder / "chip.yaml", {"qubits.Q3.drive.rabi_mhz_per_v": 0})
    job = fails(lab)
    assert job.error.startswith("discriminator failed on Q3: a pi pulse moves the IQ cloud by 0.")
    verdicts = {r["target"]: r["verdict"] for r in job.result["routines"][2:]}
    assert verdicts == {f"Q{n}": "failed" if n == 3 else "passed" for n in range(1, 7)}
    assert job.result["routines"][4]["plots"][0]["title"] == "IQ clouds"


def test_an_unpumped_jpa_is_named(lab):
    edit_yaml(lab.folder / "chip.yaml", {"readout.amplifier.threshold_dbm": 90})
    assert fails(lab).error.startswith("amplifier failed on the device: the JPA improves")


def test_the_pump_is_never_set_past_the_stations_limit(lab):
    edit_yaml(lab.folder / "station.yaml", {"instruments.readout.init.max_pump_dbm": 5})
    edit_yaml(lab.folder / "chip.yaml", {"readout.amplifier.threshold_dbm": 7.5})
    run(lab, {"kind": "calibrate", "routines": ["amplifier"], "seed": 1})
    assert lab.calibration().calibration.amplifier.pump_dbm == 5


def test_a_failure_discards_what_earlier_routines_found(lab):
    edit_yaml(lab.folder / "chip.yaml", {"couplings_mhz.Q5-Q6": 0})
    job = fails(lab, routines=["t1", "gate"], qubits=["Q5"])
    assert "gate failed on Q5-Q6: the qubits exchange no excitation" in job.error
    assert job.result["routines"][0]["verdict"] == "passed"


def test_a_drive_that_is_too_weak_is_named(lab):
    edit_yaml(lab.folder / "chip.yaml", {"qubits.Q6.drive.rabi_mhz_per_v": 80})
    assert "a pi pulse needs 0.2" in fails(lab, routines=["pi_amplitude"], qubits=["Q6"]).error


def test_resuming_measures_again_what_failed_and_keeps_what_passed(lab):
    chip, whole = lab.folder / "chip.yaml", (lab.folder / "chip.yaml").read_bytes()
    edit_yaml(chip, {"qubits.Q3.drive.rabi_mhz_per_v": 0})
    failed = fails(lab, routines=["t1"], qubits=["Q2", "Q3", "Q4"])
    chip.write_bytes(whole)
    assert finish(lab, submit(lab, refit(failed))).error in failed.error
    lab.store.control.apply(failed.id, Action.RESUME)
    job = finish(lab, failed.id)
    (mended,) = run(lab, refit(job, qubits=["Q3"])).result["routines"]
    assert mended["values"] == job.result["routines"][1]["values"]
    assert [each["verdict"] for each in job.result["routines"]] == ["passed"] * 3
    assert job.result["routines"][0] == failed.result["routines"][0]
    assert job.result["calibration_id"] == lab.calibration().id > failed.calibration_id


def test_a_narrowed_job_changes_only_its_own_values(lab):
    edit_yaml(lab.folder / "chip.yaml", {"qubits.Q2.t1_us": 3.0})
    before = lab.calibration()
    job = run(lab, {"kind": "calibrate", "routines": ["t1"], "qubits": ["Q2"]})
    after = lab.calibration()
    t1_us = after.calibration.qubits["Q2"].t1_us
    assert t1_us == pytest.approx(3.0, rel=0.05)
    assert after.calibration == before.calibration.updated({("qubits", "Q2", "t1_us"): t1_us})
    assert job.result["calibration_id"] == after.id == before.id + 1


def test_a_refit_uses_the_fit_of_today_and_activates_nothing(lab, monkeypatch):
    job = run(lab, {"kind": "calibrate", "routines": ["t1"], "qubits": ["Q2"]})
    active = lab.calibration()
    assert [part.number for part in lab.store.jobs.part_page(job.id, -1, 10).items] == [0]
    monkeypatch.setattr(coherence, "decay", lambda x, *data, offset: decay(x, *data))
    again = run(lab, refit(job))
    fixed, free = (each.result["routines"][0]["values"]["t1_us"] for each in (job, again))
    assert 0 < abs(free["value"] - fixed["value"]) < 4 * free["error"]
    assert "calibration_id" not in again.result
    assert lab.calibration() == active

    waiting = lab.store.jobs.get(submit(lab, {"kind": "calibrate"}))
    for document, complaint in [
        (refit(job, routines=["t2"]), "routines: job 1 did not run t2"),
        (refit(job, qubits=["Q1"]), "qubits: job 1 has no such data of Q1"),
        (refit(again), "refit.job: job 2 has no data"),
        (refit(waiting), "refit.job: job 3 is queued"),
        (refit(job) | {"refit": {"job": 99}}, "refit.job: there is no job 99"),
    ]:
        with pytest.raises(InputError, match=complaint):
            submit(lab, document)


def test_checks_alone_make_no_new_version(lab):
    before = lab.calibration()
    run(lab, {"kind": "calibrate", "routines": ["swap_chevron"], "qubits": ["Q6"]})
    assert lab.calibration() == before


@pytest.mark.parametrize(
    ("fields", "complaint"),
    [
        ({"qubits": ["Q9"]}, r"qubits\[0\]: no qubit 'Q9'"),
        ({"routines": ["rabi"]}, r"routines\[0\]: .*pi_amplitude"),
        ({"routines": ["amplifier"], "qubits": ["Q1"]}, "routines: amplifier has nothing"),
    ],
)
def test_bad_jobs_are_refused(lab, fields, complaint):
    with pytest.raises(InputError, match=complaint):
        submit(lab, {"kind": "calibrate", **fields})


@pytest.mark.slow
def test_a_solver_that_gives_up_on_a_check_costs_no_calibration(lab, monkeypatch):
    def give_up(*_, **__):
        raise cp.SolverError("Solver 'CLARABEL' failed")

    with monkeypatch.context() as patch:
        patch.setattr(cp.Problem, "solve", give_up)
        job = run(
            lab,
            {"kind": "calibrate", "seed": 1, "routines": ["t1", "gate_fidelity"], "qubits": ["Q2"]},
        )
    assert job.result["calibration_id"] == lab.calibration().id > 1
    solved = run(lab, refit(job)).result["routines"]
    for inverted, fitted in zip(job.result["routines"][1:], solved[1:], strict=True):
        assert "this is linear inversion" in inverted["warnings"][0]
        assert not fitted["warnings"]
        ours, theirs = (each["values"]["process_fidelity"] for each in (inverted, fitted))
        assert ours["value"] == pytest.approx(theirs["value"], abs=0.03)


@pytest.mark.parametrize("kind", [FitError, np.linalg.LinAlgError])
def test_any_other_solver_that_gives_up_fails_its_routine(lab, monkeypatch, kind):
    def give_up(*_, **__):
        raise kind("no answer")

    monkeypatch.setattr(coherence, "decay", give_up)
    job = fails(lab, routines=["t1"], qubits=["Q2"])
    assert job.error.startswith("t1 failed on Q2: a solver gave up: no answer")
