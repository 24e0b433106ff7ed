import pytest
from playwright.sync_api import expect

from tests.support.jobs import run, small_circuit, small_training


@pytest.mark.slow
def test_a_job_is_labelled_found_by_its_tag_and_deleted(lab, serve, tab_on):
    kept, job = (run(lab, small_circuit(backend="ideal", name=name)) for name in ("kept", "old"))
    tab = tab_on(serve(lab))
    page = tab.open(f"/jobs/{job.id}")
    page.get_by_role("button", name="Edit").click()
    page.get_by_label("Name", exact=True).fill("<b>new</b>")
    page.get_by_label("Tags").fill("paper, <i>&x")
    page.get_by_label("Comment").fill("<img src=x>\nSecond line")
    page.get_by_role("button", name="Save").click()
    expect(page.get_by_role("heading", level=1)).to_have_text("<b>new</b>")
    expect(page.locator("#comment")).to_have_text("<img src=x> Second line")

    page.get_by_role("link", name="<i>&x").click()
    expect(page.locator("#past tbody tr")).to_have_count(1)
    page.get_by_role("link", name="<b>new</b>").click()
    for answer, left in (("Keep the job", 2), ("Delete the job", 1)):
        page.get_by_role("button", name="Delete", exact=True).click()
        assert tab.complaints == []
        page.get_by_role("button", name=answer).click()
        if left == 1:
            expect(page.get_by_role("link", name=kept.name)).to_be_visible()
        assert lab.store.jobs.counts()["succeeded"] == left
    # The page's last poll may have crossed the deletion, and been refused as this one is.
    page.goto(f"/jobs/{job.id}")
    expect(page.locator("#page-state")).to_contain_text(f"Job {job.id} was deleted")
    tab.excuse("404")


@pytest.mark.slow
def test_lists_name_the_backend_and_the_quantity_and_specs_are_compared(lab, serve, tab_on):
    for backend, epochs in (("ideal", 2), ("noisy", 3)):
        run(lab, small_training(backend=backend, epochs=epochs, shots=None, name=backend))
    run(lab, small_circuit(backend="ideal"))
    tab = tab_on(serve(lab))
    page = tab.open("/")
    page.get_by_label("Kind").select_option("train")
    expect(page.locator("#past tbody tr")).to_contain_text(
        ["Noisy modelEnergy", "Ideal modelEnergy"]
    )
    tab.open("/compare?jobs=1,2")
    rows = page.get_by_role("region", name="Where the specs differ").locator("tbody tr")
    expect(rows).to_have_text(["backendidealnoisy", "epochs23"])
