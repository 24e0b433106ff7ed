"""Edits of a planned lab's device.yaml. benchmarks/remedies.py follows each remedy on the rack."""

import re

import pytest

from labserver.chip.calibration.setup import Setup
from labserver.errors import ConflictError, LabError
from labserver.jobs.conditions import calibration_for
from labserver.jobs.reports.health import chip_health
from labserver.lab import design
from labserver.lab.calibration_file import text_of
from labserver.lab.calibrations import CalibrationHistory
from labserver.lab.store.calibrations import Provenance
from tests.lab.test_edits import dry_run, measure, on_file
from tests.support.chip import edit_yaml
from tests.support.jobs import finish, resumed, run, small_circuit, submit

CALIBRATE = {"kind": "calibrate"}
NEW_GATE = {"qubits": ["Q1", "Q2"], "working_point": "A", "moves": "Q2", "to_ghz": 6, "edge_ns": 2}


@pytest.fixture(params=["today", "release 0.2"])
def lab(planned_lab, request):
    """As after bring-up: Q1 is played at the plan's 6.196 GHz, where device.yaml has 6.25."""
    lab = planned_lab
    plan = lab.device.model_dump(mode="json", include={"working_points", "parked_ghz", "gates"})
    unplanned = lab.calibration().calibration
    edit(lab, {"working_points.A.Q1": 6.25})
    planned = unplanned.updated({("plan",): plan})
    record = design.present(lab.device, planned if request.param == "today" else unplanned)
    provenance = Provenance("simulator", record)
    lab.store.calibrations.add(planned.model_dump(mode="json"), "job 98", provenance)
    assert dry_run(lab, small_circuit()).warnings == []
    return lab


def edit(lab, changes):
    edit_yaml(lab.folder / "device.yaml", changes)


def gates(lab):
    return on_file(lab.folder / "device.yaml")["gates"]


def test_a_frequency_that_the_plan_replaces_gives_a_warning_and_blocks_nothing(lab):
    edit(lab, {"working_points.A.Q1": 6.3})
    for _ in range(2):
        for job in (small_circuit(), CALIBRATE):
            (warning,) = dry_run(lab, job).warnings
            assert re.search(r"no effect: working_points.A.Q1 is 6.3.*planned: false", warning)
        measure(lab, {("working_points", "A", "frequency_ghz", "Q1"): 6.19601})
    edit(lab, {"working_points.A.Q1": 6.25})
    assert dry_run(lab, small_circuit()).warnings == []


def test_leaving_the_plan_stops_rack_jobs_unless_the_file_has_its_frequencies(lab):
    edit(lab, {"planned": False})
    with pytest.raises(ConflictError, match=r"A.Q1 is 6.25, not 6.196.*routines: \[plan\]"):
        submit(lab, small_circuit())
    edit(lab, {"working_points.A.Q1": 6.196})
    assert dry_run(lab, small_circuit()).warnings == []


@pytest.mark.parametrize(
    "change",
    [
        lambda old: {"gates": [*old, NEW_GATE]},
        lambda old: {"gates": [old[0] | {"qubits": ["Q3", "Q1"]}, *old[1:]]},
        lambda old: {"gates": [*old[:-1], old[-1] | {"working_point": "B"}]},
        lambda old: {"working_points.D": {"Q1": 6.2}},
        lambda old: {"working_points.C.Q3": 5.1},
    ],
    ids=["new gate", "renamed gate", "moved gate", "new point", "larger point"],
)
def test_what_the_device_gains_is_guessed_for_a_calibrate_job_and_for_no_other(lab, change):
    edit(lab, change(gates(lab)))
    with pytest.raises(ConflictError, match=r"does not fit device.yaml.*routines: \[plan\]"):
        submit(lab, small_circuit())
    assert "routines: [plan]" in chip_health(lab).warnings[0]
    assert "gate" in dry_run(lab, CALIBRATE | {"routines": ["plan"]}).spec["routines"]

    # A job that measures something else must not pass the guesses off as measured.
    version, guessed = calibration_for(lab, lab.device, "calibrate")
    new = guessed.updated({("qubits", "Q1", "t1_us"): 4.0}).model_dump(mode="json")
    values, provenance = lab.situation().measured(version, new)
    lab.store.calibrations.add(values, "job 99", provenance)
    with pytest.raises(ConflictError, match=r"has not been measured.*routines: \[plan\]"):
        submit(lab, small_circuit())


def test_a_lab_that_is_edited_before_its_first_use_can_be_calibrated(planned_lab):
    edit(planned_lab, {"gates": [*gates(planned_lab), NEW_GATE]})
    assert dry_run(planned_lab, CALIBRATE | {"routines": ["plan"]}).needs_rack


def test_a_qubit_that_leaves_a_point_must_be_parked_there(planned_lab):
    lab = planned_lab
    lab.calibration()
    edit(lab, {"working_points.C": {"Q5": 6.121, "Q6": 5.489}, "gates": gates(lab)[:6]})
    with pytest.raises(ConflictError, match=r"parking_ghz is 5.6, not 6.708.*\[spectrum"):
        submit(lab, small_circuit())


def test_the_values_of_a_qubit_that_was_set_aside_stop_no_job(planned_lab):
    measure(planned_lab, {("qubits", "Q6", "unusable"): "it was not found"})
    edit(planned_lab, {"working_points.C.Q6": 5.4})
    assert dry_run(planned_lab, small_circuit()).warnings == []


def test_routines_park_only_the_qubits_that_can_be_parked(planned_lab):
    """Without the plan, 5.2 GHz is above Q3, and beyond the reach of Q4's line."""
    lab = planned_lab
    edit(lab, {"planned": False, "parking_ghz": 5.2})
    setup = Setup(lab.device, lab.calibration().calibration, "A")
    assert setup.neighbours_ghz("Q1") == {"Q2": 5.2, "Q3": 5.081, "Q4": 6.708}
    before, after = setup.tuned.flux_v, setup.only("Q1").tuned.flux_v
    assert [before[qubit] == after[qubit] for qubit in ("Q2", "Q3", "Q4")] == [False, True, True]


@pytest.mark.parametrize("chip", ["planned_lab", "modern_lab"])
def test_a_calibration_that_fits_gets_no_guesses(request, chip):
    lab = request.getfixturevalue(chip)
    assert calibration_for(lab, lab.device, "calibrate") == lab.calibration()


def test_a_frequency_out_of_reach_is_named_before_any_chip_time_is_spent(lab):
    edit(lab, {"planned": False, "working_points.A.Q1": 6.7})
    with pytest.raises(ConflictError, match=r"lower Q1 at A from 6.7 GHz to under 6.660, or copy"):
        submit(lab, small_circuit())


@pytest.mark.parametrize("is_used", [False, True], ids=["unused", "used"])
def test_a_moved_partner_says_where_its_gate_now_is(modern_lab, is_used):
    if is_used:
        modern_lab.calibration()
    edit(modern_lab, {"working_points.A.q2": 5.768})
    job = small_circuit(gates=[{"gate": "h", "qubits": ["q0"]}], measure=["q0"])
    # q0 meets q2 one anharmonicity, 220 MHz, above it.
    with pytest.raises(
        ConflictError, match=r"Set to_ghz of q0-q2 to 5.988.*frequency, reset, gate"
    ):
        submit(modern_lab, job)


def rename(path, old, new):
    path.write_text(re.sub(rf"\b{old}\b", new, path.read_text()))


@pytest.mark.parametrize(("old", "new"), [("Q2", "Bob"), ("C", "Last")])
def test_a_rename_keeps_what_was_measured(lab, old, new):
    file, level = lab.folder / "calibration.yaml", ("working_points", "C", "flux_v", "Q2")
    measure(lab, {("qubits", "Q2", "t1_us"): 7.5, level: 0.03})
    wanted = re.sub(rf"\b{old}\b", new, lab.calibration().calibration.model_dump_json())
    for name in ("device.yaml", "station.yaml"):
        rename(lab.folder / name, old, new)
    with pytest.raises(ConflictError, match=r"calibrations show > calibration.yaml"):
        submit(lab, small_circuit())
    rename(file, old, new)
    with pytest.raises(LabError, match=rf"\.{old}: it has been measured since"):
        submit(lab, small_circuit())
    file.write_text(text_of(CalibrationHistory(lab).version()))
    rename(file, old, new)
    assert dry_run(lab, small_circuit()).warnings == []
    assert lab.calibration().calibration.model_dump_json() == wanted


def test_a_new_qubit_needs_an_entry_and_is_then_brought_up(lab):
    qubit = {"drive_line": "XY1", "anharmonicity_mhz": 200}
    edit(lab, {"qubits.Q7": qubit, "working_points.C.Q7": 5.0})
    with pytest.raises(ConflictError, match=r"no qubits.Q7.*copy another's entry"):
        submit(lab, CALIBRATE)
    file = lab.folder / "calibration.yaml"
    edit_yaml(file, {"qubits.Q7": on_file(file)["qubits"]["Q6"]})
    with pytest.raises(ConflictError, match=r"routines: \[resonator_flux\]"):
        submit(lab, small_circuit())
    assert "resonator_flux" in dry_run(lab, CALIBRATE).spec["routines"]


@pytest.mark.slow
def test_a_queued_job_fails_on_a_renamed_gate_and_goes_on_once_that_is_measured(modern_lab):
    lab, cx = modern_lab, {"gate": "cx", "qubits": ["q0", "q2"]}
    first, *_ = gates(lab)
    edit(lab, {"planned": False, "gates": [first], "networks": {}})
    job = small_circuit(gates=[{"gate": "x", "qubits": ["q0"]}, cx], measure=["q0", "q2"])
    job_id = submit(lab, job)
    edit(lab, {"gates": [first | {"qubits": ["q2", "q0"]}]})
    assert "routines: [gate]" in finish(lab, job_id).error
    run(lab, CALIBRATE | {"routines": ["gate"], "seed": 1})
    assert resumed(lab, job_id).result["counts"]["11"] > 450
