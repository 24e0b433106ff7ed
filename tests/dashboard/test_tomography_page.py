"""The page of a `tomography` job, in a real browser."""

from playwright.sync_api import expect

from labserver.jobs.kinds.tomography.summary import summarise
from labserver.specs.tomography import TomographyResult
from tests.support.jobs import run


def test_counts_that_fit_no_state_are_warned_of(lab, serve, tab_on):
    job = run(lab, {"kind": "tomography", "bootstrap": 0, "counts": {s: [95, 5] for s in "XYZ"}})
    page = tab_on(serve(lab)).open(f"/jobs/{job.id}")
    expect(page.get_by_role("alert").filter(has_text="No state explains")).to_be_visible()
    expect(page.get_by_text("p < 0.001")).to_be_visible()


def test_a_fit_with_no_degrees_of_freedom_has_no_p_value(lab, serve, tab_on):
    job = run(lab, {"kind": "tomography", "bootstrap": 0, "counts": {s: [55, 45] for s in "XYZ"}})
    page = tab_on(serve(lab)).open(f"/jobs/{job.id}")
    expect(page.get_by_text("Not tested")).to_be_visible()
    expect(page.get_by_text("p = 1")).to_have_count(0)
    assert "p_value" not in str(list(summarise(TomographyResult(**job.result))))
