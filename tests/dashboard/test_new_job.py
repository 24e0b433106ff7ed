"""New job loses nothing that was typed, sends nothing twice, and takes files."""

import json
import re

from playwright.sync_api import expect

from labserver.jobs import intake
from labserver.readers.job_files import load_job
from labserver.resources import EXAMPLES
from labserver.specs.jobs import parse_job
from labserver.specs.service import Role
from tests.support.jobs import example, small_training

PASTE = """(area, text) => {
    const clipboardData = new DataTransfer();
    clipboardData.setData('text/plain', text);
    area.dispatchEvent(new ClipboardEvent('paste', { clipboardData, bubbles: true }));
}"""


def submitted(page, lab):
    page.get_by_role("button", name="Submit job").click()
    page.wait_for_url(re.compile(r"/jobs/\d+$"))
    return lab.store.jobs.get(int(page.url.rpartition("/")[2]))


def test_drafts_outlast_examples_and_run_again_and_a_lost_answer_queues_one_job(lab, serve, tab_on):
    name = "A long name, " * 12 + "and its end"
    written = {"name": name} | small_training()
    first = intake.submit(parse_job(written), lab, text=json.dumps(written))
    tab = tab_on(serve(lab))
    page = tab.open("/new")
    text, picker = page.get_by_label("Job file"), page.get_by_label("Start from")
    text.fill(mine := "kind: calibrate\nname: a name\n  on two lines\n")
    expect(page.get_by_label("Name", exact=True)).to_have_value("a name on two lines")
    picker.select_option("t1")
    expect(text).to_have_value(re.compile("kind: sweep"))

    tab.open(f"/new?from={first}")
    expect(page.get_by_label("Name", exact=True)).to_have_value(name)
    page.get_by_label("Name", exact=True).fill("Again")
    page.get_by_label("Shots").fill("")
    page.get_by_label("Backend").select_option("ideal")

    def lose_the_answer(route):
        route.fetch()
        route.abort()

    page.route("**/drafts/submit", lose_the_answer, times=1)
    page.get_by_role("button", name="Submit job").click()
    expect(page.locator("#refusal")).to_contain_text("it is not queued twice")
    tab.excuse("net::ERR_FAILED")
    page.reload()
    job = submitted(page, lab)
    assert (job.id, job.name, job.backend) == (first + 1, "Again", "ideal")
    assert lab.store.jobs.counts()["queued"] == 2

    tab.open("/new")
    expect(text).to_have_value(mine)
    expect(picker.locator("[label='Your drafts'] option")).to_have_count(1)
    page.get_by_role("button", name="Discard draft").click()
    page.get_by_role("button", name="Discard it").click()
    expect(picker).to_have_value("h2")


def test_run_again_keeps_openqasm_in_lines_and_takes_another_method(lab, serve, tab_on):
    circuit = intake.submit(parse_job(example("ghz")), lab)
    training = intake.submit(parse_job(small_training(method="efficient")), lab)
    tab = tab_on(serve(lab))
    tab.open(f"/jobs/{circuit}").get_by_role("link", name="Run again").click()
    text = tab.page.get_by_label("Job file")
    expect(text).to_have_value(re.compile(r"qasm: \|\n  OPENQASM [\d.]+;\n"))
    page = tab.open(f"/new?from={training}")
    expect(text).to_have_value(re.compile("method: efficient"))
    text.fill(text.input_value().replace("efficient", "paper"))
    assert submitted(page, lab).spec["method"] == "paper"


def test_signing_out_takes_the_drafts_and_files_of_every_tab(lab, serve, tab_on):
    secret = lab.store.tokens.create("desk", Role.OPERATOR)
    page = tab_on(serve(lab, needs_token=True)).page

    def sign_in(page):
        page.get_by_label("Token").fill(secret)
        page.get_by_label("Token").press("Enter")

    page.goto("/new")
    sign_in(page)
    page.get_by_label("Job file").fill("kind: calibrate  # private")
    page.locator("#chooser").set_input_files(EXAMPLES / "ramsey.csv")
    expect(page.locator("#files li")).to_have_count(1)
    with page.expect_popup() as opened:
        page.evaluate("window.open('/new')")
    other = opened.value
    expect(other.get_by_label("Job file")).to_have_value(re.compile("private"))
    other.get_by_role("button", name="Sign out desk").click()
    for each in (other, page):
        expect(each.get_by_role("dialog", name="Sign in")).to_be_visible()
        assert each.evaluate("sessionStorage.length") == 0
    other.close()
    sign_in(page)
    expect(page.get_by_label("Start from")).to_have_value("h2")
    expect(page.locator("#files li")).to_have_count(0)


def test_files_are_uploaded_or_pasted_within_limits(lab, serve, tab_on, tmp_path):
    tab = tab_on(serve(lab))
    page = tab.open("/new")
    text, chooser = page.get_by_label("Job file"), page.locator("#chooser")
    for name, mebibytes in (("large.h5", 6), ("more.h5", 5)):
        (tmp_path / name).write_bytes(bytes(mebibytes * 2**20))
    chooser.set_input_files([tmp_path / "large.h5", tmp_path / "more.h5"])
    expect(page.locator("#file-problem")).to_contain_text("more.h5 was not added: the files would")
    expect(page.locator("#unkept")).to_contain_text("a reload would lose the large files")
    page.get_by_role("button", name="Remove large.h5").click()
    expect(page.locator("#unkept")).to_be_hidden()

    chooser.set_input_files(EXAMPLES / "fit.yaml")
    expect(page.locator("#problems")).to_contain_text("no file 'ramsey.csv' has been added")
    chooser.set_input_files(EXAMPLES / "ramsey.csv")
    expect(page.locator("#estimate")).to_contain_text("y, from ramsey.csv")
    page.reload()
    assert submitted(page, lab).spec["x"] == load_job(EXAMPLES / "fit.yaml")["x"]

    tab.open("/new")
    table = (EXAMPLES / "bell-counts.csv").read_text()
    for gap in ("", "\n"):
        text.fill(f"kind: tomography\ncounts:{gap}")
        text.evaluate(PASTE, table)
        expect(text).to_have_value(re.compile(r"\ncounts: \|\n  \S"))
    expect(page.locator("#estimate")).to_contain_text("counts, from the pasted text")

    page.get_by_role("button", name="Paste data").click()
    page.get_by_label("Contents").fill(table)
    page.get_by_label("As the file").fill("<b>my counts.csv")
    page.get_by_role("button", name="Add", exact=True).click()
    expect(page.locator("#files li").last).to_contain_text("not named in the job")
    text.fill("kind: tomography\ncounts: ")
    page.get_by_role("button", name="Insert <b>my counts.csv").click()
    expect(page.locator("#estimate")).to_contain_text("counts, from <b>my counts.csv")
    expected = parse_job(load_job(EXAMPLES / "tomography.yaml")).model_dump(mode="json")
    assert submitted(page, lab).spec["counts"] == expected["counts"]
