"""Overview, Compare and a job's page agree on a job, and follow what others do to it."""

from statistics import median

from matplotlib.colors import to_rgb
from playwright.sync_api import expect

from labserver.jobs import kinds
from labserver.jobs.kinds.sweep.figure import pages
from labserver.specs.jobs import Action
from labserver.specs.labels import parse_change
from tests.support.jobs import paused_at, run, small_circuit, small_training, submit

BROKEN_NUMBERS = """() => {
    const texts = document.createTreeWalker(document.getElementById('specs'), NodeFilter.SHOW_TEXT);
    const broken = [];
    while (texts.nextNode()) {
        for (const found of texts.currentNode.data.matchAll(/-?\\d[\\d.]*/g)) {
            const range = new Range();
            range.setStart(texts.currentNode, found.index);
            range.setEnd(texts.currentNode, found.index + found[0].length);
            const tops = new Set([...range.getClientRects()].map(({ top }) => top));
            if (tops.size > 1) broken.push(found[0]);
        }
    }
    return broken;
}"""


def change(lab, job_id, **fields):
    lab.store.housekeeping.change(job_id, parse_change(fields))


def shown(value):
    return f"{value:.4f}".replace("-", "\N{MINUS SIGN}")


def test_every_page_gives_a_job_the_same_value_and_compare_follows_changes(lab, serve, tab_on):
    terms = "-0.48041234567891 Z0 + 0.34351234567891 X0 - 0.43471234567891 Y0 + 0.123456789123"
    task = {"kind": "ground_state", "hamiltonian": terms, "mitigation": "purify"}
    spec = small_training(method="paper", epochs=2, restarts=3)
    stopped = paused_at(lab, spec | {"name": "stopped"}, 4)
    lab.store.control.apply(stopped, Action.CANCEL)
    (final,) = (part["final"] for part in lab.store.jobs.parts(stopped).values())
    job = run(lab, spec | {"name": "pure", "task": task, "backend": "noisy", "shots": None})
    runs = job.result["runs"]
    best = min(runs, key=lambda each: each["purified"])
    values = f"{shown(best['final'])}Raw energypurified {shown(best['purified'])}"

    tab = tab_on(serve(lab))
    page = tab.open("/")
    expect(page.locator("#past td:nth-child(7)")).to_have_text([values, f"{shown(final)}Energy"])
    tab.open(f"/jobs/{job.id}")
    expect(page.locator(".tiles > div").first).to_contain_text("Raw energy")
    expect(page.locator(".tiles > div", has_text="Runs finished")).to_contain_text(
        "Median purified"
    )
    tab.open(f"/compare?jobs={job.id},{stopped}")
    column = "#summary td:nth-child({})".format
    expect(page.locator(column(4))).to_have_text([values, f"{shown(final)}Energy"])
    middle = median(each["purified"] for each in runs)
    expect(page.locator(column(6))).to_have_text([f"purified {shown(middle)}", shown(final)])
    expect(page.locator("#remarks")).to_be_empty()
    page.set_viewport_size({"width": 375, "height": 700})
    expect(page.locator("#specs")).to_contain_text("0.480412")
    assert page.evaluate(BROKEN_NUMBERS) == []
    expect(page.locator("#specs td:not(:first-child) wbr")).to_have_count(0)

    change(lab, job.id, name="renamed")
    expect(page.locator(".legendtext").first).to_have_text(f"#{job.id} renamed")
    lab.store.housekeeping.delete(stopped)
    expect(page.locator("#remarks")).to_contain_text(f"Job {stopped} was deleted")
    expect(page.locator(column(1))).to_have_text([f"#{job.id} renamedNoisy model"])
    expect(page.get_by_role("checkbox")).to_have_count(1)
    assert page.url.endswith(f"?jobs={job.id}")
    tab.excuse("404")


def test_every_waiting_job_can_be_found_and_a_colleagues_comment_survives(lab, serve, tab_on):
    *_, last = (submit(lab, small_circuit(name=f"job {number}")) for number in range(9))
    change(lab, last, add_tags=["Night"], comment="First")
    tab = tab_on(serve(lab))
    page = tab.open("/")
    expect(page.locator("#queue li")).to_have_count(7)
    page.get_by_role("button", name="Show all 9").click()
    expect(page.locator("#queue li")).to_have_count(9)
    page.get_by_label("Tag", exact=True).fill("nIGHT")
    expect(page.locator("#past tbody tr")).to_contain_text(["Queued"])
    page.locator("#past").get_by_role("link", name="job 8").click()

    expect(page.locator("#comment")).to_have_text("First")
    change(lab, last, comment="Second")
    expect(page.locator("#comment")).to_have_text("Second")
    page.get_by_role("button", name="Edit").click()
    page.get_by_label("Comment").fill("Second\nMine")
    page.get_by_label("Tags").fill("x" * 51)
    change(lab, last, comment="Second\nTheirs")
    save, problem = page.get_by_role("button", name="Save"), page.locator("#labels .problem")
    save.click()
    expect(problem).to_have_text("Tags: expected at most 50 characters, got 51.")
    page.get_by_label("Tags").fill("night")
    save.click()
    expect(problem).to_contain_text("The comment changed while you were editing")
    assert lab.store.jobs.get(last).comment == "Second\nTheirs"
    save.click()
    expect(page.locator("#labels")).to_be_hidden()
    job = lab.store.jobs.get(last)
    assert (job.comment, job.tags) == ("Second\nTheirs\nMine", ["night"])
    tab.excuse("422")
    tab.excuse("409")


def test_a_sweep_over_measure_names_no_one_qubit_and_its_map_is_sorted(lab, serve, tab_on):
    angles = [3.0, -20 / 3, 1.0]
    grid = {"measure": [["Q2"], ["Q1"], ["Q3"], ["Q4"]], "gates[0].angle": angles}
    job = run(lab, {"kind": "sweep", "job": small_circuit(shots=50), "grid": grid})
    values = [point["value"] for point in job.result["points"]]
    by_angle = [values[1::3], values[2::3], values[0::3]]
    tab = tab_on(serve(lab))
    page = tab.open(f"/jobs/{job.id}")
    name = "Probability that the first bit reads 1"
    expect(page.locator(".ytitle").first).to_have_text(name)
    assert job.quantity == name
    (drawn,) = tab.traces("Map of the sweep")
    assert (drawn["y"], drawn["z"]) == (["\N{MINUS SIGN}6.667", "1", "3"], by_angle)
    page.get_by_role("button", name="Point 3").click()
    expect(page.locator(".xtitle").last).to_have_text("Outcome of Q1")

    twice = small_circuit(shots=50, gates=small_circuit()["gates"] * 2)
    grid = {"gates[0].angle": angles, "gates[1].angle": [2, 0]}
    job = run(lab, {"kind": "sweep", "job": twice, "grid": grid})
    values = {tuple(each["values"].values()): each["value"] for each in job.result["points"]}
    (figure,) = pages(kinds.stored_job(lab.store, job.id, lab))
    expected = [[values[first, second] for first in sorted(angles)] for second in (0, 2)]
    assert figure.axes[1].images[0].get_array().tolist() == expected
    tab.open(f"/jobs/{job.id}")
    colours = {line.get_label(): to_rgb(line.get_color()) for line in figure.axes[0].lines}
    for name in "0", "2":
        marker = page.locator(".legend .traces", has_text=f"angle {name}").locator(".scatterpts")
        expect(marker).to_have_css("fill", f"rgb{tuple(round(255 * c) for c in colours[name])}")
