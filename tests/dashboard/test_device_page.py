"""An open device page, while the lab changes under it."""

from datetime import timedelta

from playwright.sync_api import expect
from sqlalchemy import select, update

from labserver.lab.calibrations import CalibrationHistory
from labserver.lab.store.tables import job_log
from tests.support.calibrating import record, stored_job
from tests.support.chip import edit_yaml
from tests.support.jobs import paused_at, resumed, wait_for


def poll(page):
    """Bring the next poll forward, as coming back to the tab does."""
    page.evaluate("document.dispatchEvent(new Event('visibilitychange'))")


def measure_t1(lab, qubit, t1_us):
    changes = {("qubits", qubit, "t1_us"): t1_us}
    return stored_job(lab, [record("t1", qubit, t1_us=t1_us)], changes, qubits=[qubit])


def test_an_open_page_tells_of_each_edit_that_has_no_effect(planned_lab, serve, tab_on):
    lab = planned_lab
    fields = {"working_points", "parked_ghz", "gates"}
    stored_job(lab, [], {("plan",): lab.device.model_dump(mode="json", include=fields)})
    tab = tab_on(serve(lab))
    page = tab.open("/device")
    warnings, planned = page.locator("#warnings"), lab.device.working_points["A"]["Q1"]
    expect(warnings).to_be_empty()
    with page.expect_response("**/device/health") as answer:
        poll(page)
    assert answer.value.status == 304

    edit_yaml(lab.folder / "device.yaml", {"working_points.A.Q1": planned - 0.02})
    poll(page)
    expect(warnings).to_contain_text("device.yaml has an edit with no effect: working_points.A.Q1")

    file = lab.folder / "calibration.yaml"
    whole = file.read_bytes()
    edit_yaml(file, {"qubits.Q2.t1_us": "long"})
    poll(page)
    expect(warnings).to_contain_text("calibration.yaml: qubits.Q2.t1_us")
    expect(warnings).to_contain_text("Mend the file.")
    played = page.request.get("/api/v1/device").json()
    assert played["working_points"]["A"]["Q1"] == planned
    file.write_bytes(whole)
    poll(page)
    expect(warnings).not_to_contain_text("calibration.yaml")


def test_a_failed_or_lost_qubit_is_warned_of_with_its_next_step(lab, serve, tab_on):
    failed = stored_job(lab, [record("t1", "Q3", "no decay")], qubits=["Q3"])
    measure_t1(lab, "Q1", 7.5)
    tab = tab_on(serve(lab))
    page = tab.open("/device")
    warnings = page.locator("#warnings")
    expect(warnings).to_contain_text(f"In calibrate job {failed}, t1 failed on Q3: no decay.")
    expect(warnings).to_contain_text("run a calibrate job with routines: [t1] and qubits: [Q3].")
    expect(page.get_by_role("link", name="Calibrate", exact=True)).to_be_visible()
    warnings.get_by_role("link", name=f"Open job {failed}").click()
    expect(page.locator("#view .advice")).to_contain_text("Resume then keeps what passed")

    measure_t1(lab, "Q3", 7.5)
    reason = "qubit_spectroscopy failed: nothing answers"
    lost = stored_job(
        lab,
        [record("qubit_spectroscopy", "Q6", "nothing answers")],
        {("qubits", "Q6", "unusable"): reason},
        [f"Q6 cannot be used: {reason}"],
    )
    tab.open("/device")
    expect(warnings.locator(".notice")).to_have_count(1)
    for notice in (warnings, page.locator("#view")):
        expect(notice).to_contain_text(f"Qubit Q6 cannot be used: {reason}.")
        expect(notice).to_contain_text("run a calibrate job that names no routines or qubits")
        if notice is warnings:
            warnings.get_by_role("link", name=f"Open job {lost}").click()
    expect(page.locator("#badges .warn").first).to_contain_text("Succeeded, 1 warning")
    tab.open("/")
    expect(page.locator("#past .badge.warn")).to_have_text(["!Succeeded, 1 warning"])


def test_each_version_has_its_own_ages_history_and_routines(lab, serve, tab_on):
    job = {"kind": "calibrate", "routines": ["t1"], "qubits": ["Q5", "Q6"], "seed": 1}
    first = paused_at(lab, job, 1)
    with lab.store.engine.begin() as connection:
        for row in connection.execute(select(job_log)).all():
            earlier = update(job_log).values(created_at=row.created_at - timedelta(hours=3))
            connection.execute(earlier.where(job_log.c.id == row.id))
    resumed(lab, first)
    t1_us = lab.calibration().calibration.qubits["Q6"].t1_us
    second = measure_t1(lab, "Q6", 20.0)
    tab = tab_on(serve(lab))
    page = tab.open("/device")
    ages = page.get_by_role("region", name="Qubits: values").locator("td:nth-child(3) a")
    shown_job = page.get_by_label("Calibrate job")
    expect(ages.first).to_have_text("3 h ago")
    expect(ages.last).not_to_contain_text("h ago")
    expect(shown_job).to_have_value(str(second))

    versions = page.get_by_role("combobox", name="Calibration")
    versions.select_option("1")
    expect(page.locator("#routines")).to_contain_text("No calibrate job on record measured this")
    versions.select_option("2")
    expect(shown_job.locator("option")).to_have_count(1)
    expect(shown_job).to_have_value(str(first))

    versions.select_option("3")
    CalibrationHistory(lab).roll_back(2)
    poll(page)
    expect(versions).to_have_value("4")
    expect(shown_job).to_have_value(str(first))
    wait_for(lambda: len(tab.traces("History of the calibration")[-1]["y"]) == 4)
    rings, *_, history = tab.traces("History of the calibration")
    assert (rings["y"], history["y"][1:]) == ([t1_us], [t1_us, 20.0, t1_us])
    assert history["x"] == sorted(history["x"])

    lab.store.housekeeping.delete(first, None)
    poll(page)
    expect(ages.first).to_contain_text(f"job {first}")
