"""Where each of the chip's values came from, through jobs, edits and roll-backs."""

from itertools import product

import pytest

from labserver.chip.calibration.procedure import routines_of
from labserver.jobs.reports.chip_values import GROUPS
from labserver.jobs.reports.health import chip_health
from labserver.lab.calibrations import CalibrationHistory
from tests.support.calibrating import record, stored_job
from tests.support.chip import edit_yaml
from tests.support.jobs import run


def column(lab, name, version=None):
    tables = chip_health(lab, version).tables
    return next(each for table in tables for each in table.columns if each.name == name)


def origins(lab, name, version=None):
    values = column(lab, name, version).values
    return [(values[qubit].origin, values[qubit].job) for qubit in ("Q5", "Q6")]


def calibrate(routine):
    return {"kind": "calibrate", "routines": [routine], "qubits": ["Q6"], "seed": 1}


@pytest.mark.parametrize("chip", ["planned_lab", "modern_lab", "lattice_lab"])
def test_every_quantity_names_a_routines_own_target_and_a_value_of_the_calibration(request, chip):
    lab = request.getfixturevalue(chip)
    device, document = lab.device, lab.calibration().calibration.model_dump()
    made = {
        (r.name, t.label) for r in routines_of(device) for t in r.targets(device, device.qubits)
    }
    for group in GROUPS:
        for quantity, row in product(group.quantities, group.rows(device)):
            is_present = group.title != "Reset" or chip != "planned_lab"
            is_present &= quantity.name != "error" or chip == "lattice_lab"
            assert (quantity.record_key(row)[:2] in made) == is_present
            assert (quantity.in_calibration(document, row) is not None) == is_present


def test_a_value_keeps_its_origin_until_it_is_measured_or_edited(lab):
    first = run(lab, calibrate("t1"))
    assert origins(lab, "t1_us") == [("file", None), ("measured", first.id)]
    edit_yaml(lab.folder / "calibration.yaml", {"qubits.Q6.t1_us": 12.0})
    assert origins(lab, "t1_us") == [("file", None), ("file", None)]
    assert origins(lab, "t1_us", 2) == [("file", None), ("measured", first.id)]
    CalibrationHistory(lab).roll_back(2)
    t1 = column(lab, "t1_us")
    restored = t1.values["Q6"].model_copy(update={"restored_at": None})
    assert restored == column(lab, "t1_us", 2).values["Q6"]
    assert t1.values["Q6"].error == first.result["routines"][0]["values"]["t1_us"]["error"]
    assert [each.value for each in t1.history["Q6"]] == [
        10.54,
        restored.value,
        12.0,
        restored.value,
    ]
    lab.store.housekeeping.delete(first.id, None)
    assert origins(lab, "t1_us") == [("file", None), ("measured", first.id)]


def test_guesses_stay_guesses_and_out_of_the_history_while_others_are_measured(lab):
    edit_yaml(lab.folder / "calibration.yaml", {"measured_on": "nothing"})
    assert origins(lab, "t1_us") == [("guess", None)] * 2
    job = run(lab, calibrate("t1"))
    assert origins(lab, "t1_us") == [("guess", None), ("measured", job.id)]
    assert origins(lab, "t2_us") == [("guess", None)] * 2
    assert {q: len(past) for q, past in column(lab, "t1_us").history.items()} == {"Q6": 1}


@pytest.mark.slow
def test_a_benchmark_is_shown_until_its_qubit_is_tuned_again(lab):
    job = run(lab, calibrate("benchmarking"))
    measured = job.result["routines"][0]["values"]["error_per_clifford"]
    found = column(lab, "error_per_clifford").values
    assert {q: (v.value, v.error, v.outdated) for q, v in found.items()} == {
        "Q6": (measured["value"], measured["error"], False)
    }
    assert job.started_at <= found["Q6"].time < job.finished_at
    edit_yaml(lab.folder / "calibration.yaml", {"qubits.Q6.t1_us": 12.0})
    assert not column(lab, "error_per_clifford").values["Q6"].outdated
    edit_yaml(lab.folder / "calibration.yaml", {"working_points.B.pi_amplitude_v.Q6": 0.15})
    assert column(lab, "error_per_clifford").values["Q6"].outdated


def test_a_device_that_has_changed_under_the_calibration_is_warned_of(lab):
    assert chip_health(lab).warnings == []
    edit_yaml(lab.folder / "device.yaml", {"timing.pulse_ns": 48})
    (warning,) = chip_health(lab).warnings
    assert "timing.pulse_ns is 48" in warning


def all_origins(lab):
    columns = (column for table in chip_health(lab).tables for column in table.columns)
    return {(c.name, row): each.origin for c in columns for row, each in c.values.items()}


def test_a_value_that_came_out_as_guessed_stays_measured_without_its_job(lab):
    edit_yaml(lab.folder / "calibration.yaml", {"measured_on": "nothing"})
    found = record("gate", "Q1-Q3", height_v=0.1, duration_ns=60)
    job_id = stored_job(lab, [found], {("gates", "Q1-Q3", "height_v"): 0.1})
    before = all_origins(lab)
    measured = {key for key, origin in before.items() if origin == "measured"}
    assert measured == {("height_v", "Q1-Q3"), ("duration_ns", "Q1-Q3")}
    lab.store.housekeeping.delete(job_id, None)
    assert all_origins(lab) == before


def test_a_deleted_bring_up_has_measured_all_but_the_qubit_that_it_lost(lab):
    unfound = {f"qubits.{qubit}.unusable": "unfound" for qubit in lab.device.qubits}
    edit_yaml(lab.folder / "calibration.yaml", {"measured_on": "nothing"} | unfound)
    found = {("qubits", f"Q{number}", "unusable"): None for number in range(1, 6)}
    lab.store.housekeeping.delete(stored_job(lab, [], found, routines=None), None)
    for (_, row), origin in all_origins(lab).items():
        assert origin == ("guess" if "Q6" in row else "measured")


def test_a_job_does_not_pass_off_its_guesses_for_a_new_gate_as_measured(lab):
    gates = lab.device.model_dump(mode="json")["gates"]
    lab.calibration()
    new = gates[0] | {"qubits": ["Q1", "Q2"], "moves": "Q1", "aside_ghz": {}}
    edit_yaml(lab.folder / "device.yaml", {"gates": [*gates, new]})
    stored_job(lab, [record("t1", "Q6", t1_us=9.0)], {("qubits", "Q6", "t1_us"): 9.0})
    found = all_origins(lab)
    assert [found[name, "Q1-Q2"] for name in ("height_v", "duration_ns")] == ["guess"] * 2
    assert (found["height_v", "Q1-Q3"], found["t1_us", "Q6"]) == ("file", "measured")


def test_a_failure_at_a_working_point_stands_until_its_own_qubit_has_passed(lab):
    stored_job(lab, [record("frequency", "point A", "Q3 is still 2 MHz off")])
    stored_job(lab, [record("frequency", "point A")], qubits=["Q1"])
    (finding,) = chip_health(lab).findings
    assert finding.advice.endswith("with routines: [frequency] and qubits: [Q3]")
    stored_job(lab, [record("frequency", "point A")], qubits=["Q3"])
    assert chip_health(lab).findings == []
