"""Machines on the overview, the device page, a job's page and New job."""

import re

from playwright.sync_api import expect

from labserver.lab.examples import examples_for
from tests.support.cloud import Cloud
from tests.support.jobs import run, submit
from tests.support.machines import machine_lab, stand_in, training, write_machines

MARKUP = "<img src=x onerror=alert(1)>"


def test_a_lab_of_machines_shows_them_and_their_jobs(tmp_path, serve, tab_on):
    lab, cloud = machine_lab(tmp_path)
    cloud.set(faulty=[0], model=MARKUP)
    with lab:
        job = run(lab, training())
        submit(lab, training())
        tab = tab_on(serve(lab))
        page = tab.open("/")
        row = page.get_by_role("region", name="Table of machines").locator("tbody tr")
        expect(row).to_have_text(re.compile(f"far.*{re.escape(MARKUP)}6Idle1$"))
        expect(page.locator("#rack")).to_be_hidden()

        page = tab.open("/device")
        layout = page.get_by_role("img", name="Layout of far")
        expect(layout.locator("path")).to_have_count(5)
        expect(layout.locator("g.faulty title")).to_have_text("q0: faulty")
        expect(layout.locator("path title").last).to_have_text("ecr q4, q5: 0.060%")

        page = tab.open(f"/jobs/{job.id}")
        expect(page.locator("#badges")).to_contain_text("Not known to be simulated")
        expect(page.locator("#facts")).to_contain_text("23 circuits, 53,600 shots, in 4 batches")
        expect(page.get_by_text("From tomography")).to_be_visible()

        page = tab.open(f"/new?from={job.id}")
        expect(page.locator("#estimate")).to_contain_text("Batches4Circuits23Shots53,600")
        expect(page.locator("#field-backend option")).to_have_text(["default", "ideal", "far"])
        first, *others = examples_for(lab)
        assert "backend: far" in first.text
        assert {each.id: each.obstacle for each in others}["h2"]


def test_a_broken_machine_or_file_leaves_the_chip_s_pages_whole(lab, tmp_path, serve, tab_on):
    cloud = Cloud(tmp_path / "cloud")
    cloud.set(is_down=True)
    write_machines(lab.folder, far=stand_in(cloud))
    tab = tab_on(serve(lab))
    tab.open("/device").get_by_role("link", name="far").click()
    expect(tab.page.locator("#machine")).to_contain_text("cannot be reached")
    expect(tab.open("/").locator("#machines")).to_contain_text("Cannot be used")
    (lab.folder / "machines.yaml").write_text("far: {}")
    expect(tab.page.locator("#machines")).to_contain_text("give either qiskit or function")
    expect(tab.open("/device").locator("#chip svg")).to_be_visible()
    for status in "409", "503":
        tab.excuse(status)
