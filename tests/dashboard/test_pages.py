"""Every page in a real browser, on an empty lab and on a full one."""

import numpy as np
import pytest
from playwright.sync_api import expect

from labserver.jobs import exports
from labserver.lab import Lab
from labserver.lab.creation import create_lab
from labserver.quantum.gates import PAULI
from labserver.specs.jobs import Action
from labserver.specs.service import Role
from labserver.specs.values import decode_array
from tests.support.chip import edit_yaml
from tests.support.jobs import finish, small_training, submit, wait_for

DATASHEET = "qubits: {a: {max_ghz: 5.4, resonator_ghz: 7.3}}"
PHONE = {"viewport": {"width": 375, "height": 700}, "color_scheme": "dark", "has_touch": True}
HIDDEN_IN_CHARTS = """() => [...document.querySelectorAll('.js-plotly-plot')].flatMap((plot) => {
    const bar = plot.querySelector('.modebar').getBoundingClientRect();
    const isHidden = (text) => {
        const { left, right, top } = text.getBoundingClientRect();
        return left < 0 || right > innerWidth || (top < bar.bottom && right > bar.left);
    };
    const texts = [...plot.querySelectorAll('.legendtext, .annotation-text')];
    return texts.filter(isHidden).map((text) => text.textContent);
})"""
"""The labels that are off the screen, or under Plotly's buttons."""


@pytest.fixture
def tab(full, serve, tab_on):
    return tab_on(serve(full.lab))


def test_on_an_empty_lab_every_page_says_why_it_is_empty(lab, serve, tab_on):
    tab = tab_on(serve(lab))
    for path, words in {
        "/": ["Nothing is running.", "No job is waiting.", "No job has ended yet."],
        "/pulses": ["No job has played on the rack yet."],
        "/device": ["No calibrate job has run", "has not reported its settings", "6.413 GHz"],
        "/compare": ["No job has a curve yet."],
        "/new": ["Chip time"],
        "/jobs/1": ["There is no job 1."],
    }.items():
        page = tab.open(path)
        for each in [*words, "Simulated rack"]:
            expect(page.get_by_text(each)).to_be_visible()
        if path != "/jobs/1":
            assert tab.complaints == []
    tab.excuse("404")


@pytest.mark.slow
def test_a_chip_of_guesses_plots_none_and_offers_its_bring_up(tmp_path, serve, tab_on):
    (tmp_path / "sheet.yaml").write_text(DATASHEET)
    create_lab(tmp_path / "lab", chip=str(tmp_path / "sheet.yaml"))
    with Lab(tmp_path / "lab") as lab:
        tab = tab_on(serve(lab))
        page = tab.open("/device")
        expect(page.locator("#health .value")).to_have_text(["0 of 1", *"\N{EN DASH}" * 3])
        expect(page.locator("#history")).to_have_text("Nothing has been measured yet.")
        assert set(page.locator("#values small").all_inner_texts()) == {"guess"}
        tab.open("/new")
        expect(page.get_by_role("button", name="Submit job")).to_be_enabled()
        expect(page.get_by_label("Start from")).to_have_value("calibrate")


def test_on_a_full_lab_every_page_shows_its_content_and_fits_a_phone(full, serve, tab_on):
    tab, ids = tab_on(serve(full.lab), **PHONE), full.ids
    by_job = {
        "calibrate": "Calibration 2",
        "rack": "Without noise",
        "efficient": "Only partly measured, in the settings X.",
        "energy": "Target: the ground state",
        "unitary": "Pauli generator",
        "circuit": "Purity",
        "tomography": "Supplied counts",
        "chip_process": "Incoherent error",
        "sweep": "Outcome of Q1",
        "training_sweep": "Point 0: task.hamiltonian",
        "paused": "Waiting for the first epoch.",
        "cancelled": "No epoch was stored.",
    }
    pages = {f"/jobs/{ids[nickname]}": words for nickname, words in by_job.items()} | {
        "/": "Succeeded",
        "/pulses": "Q6.flux",
        "/device": "TektronixAWG5208",
        "/compare?jobs={rack},{chip_process}".format(**ids): "different quantities",
        f"/new?from={ids['tomography']}": "A compute worker",
    }
    for path, words in pages.items():
        page = tab.open(path)
        expect(page.get_by_text(words).locator("visible=true").first).to_be_visible()
        tab.settle()
        assert page.evaluate("document.documentElement.scrollWidth") == 375, path
        assert page.evaluate(HIDDEN_IN_CHARTS) == [], path
        if path == f"/jobs/{ids['chip_process']}":
            losses, ticks = tab.traces("Curves")[0]["y"], page.locator(".ytick").all_text_contents()
            assert (
                min(losses) / 2 < min(map(float, ticks)) < max(map(float, ticks)) < 2 * max(losses)
            )
        if path == "/":
            row = page.get_by_role("row").filter(has_text="CNOT from state pairs")
            shown = row.locator("small").locator("visible=true")
            expect(shown).to_have_text(["Noisy model", "Mean squared fidelity"])


def test_a_name_with_html_stays_text_in_pages_legends_and_menus(full, tab):
    job_id = full.ids["energy"]
    markup, name = (full.lab.store.jobs.summary(full.ids[n]).name for n in ("energy", "channel"))
    page = tab.open("/")
    page.get_by_label("Search by name").fill("<img")
    expect(page.locator("#past").get_by_role("link")).to_have_text([markup])
    page.get_by_role("link", name=markup).click()
    expect(page.get_by_role("heading", level=1)).to_have_text(markup)
    assert page.title().startswith(markup)
    assert page.locator("main img, main b").count() == 0
    page.get_by_role("link", name="Run again").click()
    expect(page.get_by_label("Name")).to_have_value(markup)

    tab.open(f"/compare?jobs={full.ids['channel']},{job_id}")
    expect(page.locator(".legendtext").first).to_have_text(f"#{full.ids['channel']} {name}")
    expect(page.locator(".legendtext", has_text="Best product")).to_contain_text(f"of #{job_id},")
    expect(page.get_by_role("checkbox", name=markup)).to_be_checked()
    assert page.locator("main img, main b, .legend a").count() == 0


def test_a_circuit_shows_its_diagram_and_its_outcomes_or_state_beside_the_ideal(full, tab):
    result = full.lab.store.jobs.get(full.ids["qasm"]).result
    page = tab.open(f"/jobs/{full.ids['qasm']}")
    shares, ideal = tab.traces("Outcomes")
    assert shares["y"] == [count / 200 for count in result["counts"].values()]
    assert ideal["y"] == list(result["ideal"].values())
    assert tab.traces("Raw shots")[1]["x"] == [1000 * shot[1] for shot in result["iq"]["re"]]
    expect(page.get_by_text(f"q[2] on {result['placement']['q[2]']}")).to_be_visible()
    symbols = (
        page.get_by_role("region", name="Diagram").locator(".symbol title").all_text_contents()
    )
    drawn = sorted((text.split()[0].lower(), text.split(" on ")[1]) for text in symbols)
    assert drawn == sorted((g["gate"], ", ".join(g["qubits"])) for g in result["native_gates"])
    assert f"Ry π/2 on {result['placement']['q[0]']}" in symbols

    result = full.lab.store.jobs.get(full.ids["pair"]).result
    tab.open(f"/jobs/{full.ids['pair']}")
    expect(page.locator(".matrices figcaption")).to_have_text(
        ["\N{GREEK SMALL LETTER RHO}", "Ideal"]
    )
    for trace, name in zip(tab.traces("Pauli expectations"), ("rho", "ideal_rho"), strict=True):
        rho = decode_array(result[name])
        expected = [np.trace(rho @ np.kron(PAULI[a], PAULI[b])).real for a, b in trace["x"]]
        assert len(set(trace["x"])) == 15
        np.testing.assert_allclose(trace["y"], expected, atol=1e-12)


def test_a_sweep_has_error_bars_units_even_digits_and_named_references(full, tab):
    page = tab.open(f"/jobs/{full.ids['sweep']}")
    flipped = full.lab.store.jobs.get(full.ids["sweep"]).result["points"][1::2]
    curve = tab.traces("Sweep")[1]
    assert curve["y"] == [point["value"] for point in flipped]
    errors = [np.sqrt(share * (1 - share) / 500) for share in curve["y"]]
    np.testing.assert_allclose(curve["error_y"]["array"], errors, rtol=0.05)
    expect(page.locator(".xtitle").first).to_have_text("gates[1].duration (ns)")

    tab.open(f"/jobs/{full.ids['fitted_sweep']}")
    expect(page.locator(".tiles > div", has_text="Time")).to_contain_text("In ns")
    rows = page.get_by_role("region", name="Points").locator("tbody tr")
    waits, shares = (rows.locator(f"td:nth-child({n})").all_inner_texts() for n in (2, 3))
    assert waits[:3] == ["0.0", "12.8", "1000.0"]
    points = full.lab.store.jobs.get(full.ids["fitted_sweep"]).result["points"]
    assert shares == [f"{point['value']:.4f}" for point in points]
    assert points[-1]["value"] < 0.1 < points[0]["value"]

    tab.open(f"/jobs/{full.ids['training_sweep']}")
    _, *references = tab.traces("Sweep")
    assert [(each["name"], each["showlegend"], each["line"]["dash"]) for each in references] == [
        ("Exact", True, "dash"),
        ("Best product state", True, "dot"),
    ]


def test_a_training_shows_its_stored_numbers_and_the_slider_picks_an_epoch(full, tab):
    job = full.lab.store.jobs.get(full.ids["channel"])
    page, runs = tab.open(f"/jobs/{job.id}"), job.result["runs"]
    assert [trace["y"] for trace in tab.traces("Curves")] == [run["curve"] for run in runs]
    assert tab.traces("Final values")[0]["y"] == [run["final"] for run in runs]
    expect(page.get_by_text("Epoch 5 (numbered 0 to 5)")).to_be_visible()

    page.get_by_role("combobox", name="Run").select_option("1")
    page.get_by_role("combobox", name="Input").select_option("+,+")
    page.get_by_role("slider").press("Home")
    page.get_by_role("slider").press("ArrowRight")
    (epoch,) = full.lab.store.epochs.page(job.id, 0, 1, run=1, epoch=1).items
    wait_for(lambda: tab.traces("Gradient")[0]["y"] == epoch.gradient)
    assert tab.traces("Angles")[0]["y"] == epoch.parameters
    cells = page.locator(".layer").last.locator("figure").first.locator("td").all_inner_texts()
    shown = np.reshape([float(cell.replace("\N{MINUS SIGN}", "-")) for cell in cells], (2, 4, 4))
    states = epoch.layers[-1].states
    np.testing.assert_allclose(shown, [states["re"][2], states["im"][2]], atol=0.005)
    trained, untrained = (trace["x"] for trace in tab.traces("Histogram of test scores"))
    assert {"trained": trained, "untrained": untrained} == runs[1]["test"]

    buttons = page.locator("#downloads button")
    assert {button.get_attribute("value") for button in buttons.all()} == set(exports.FORMATS)
    for button, table in ("CSV", None), ("states", "states"):
        with page.expect_download() as download:
            page.get_by_role("button", name=button, exact=True).click()
        file = exports.export(full.lab.store, job.id, "csv", table)
        assert download.value.suggested_filename == file.filename
        assert download.value.path().read_bytes() == file.data


def test_a_measured_curve_has_error_bars_and_can_be_set_against_shots(full, tab):
    job = full.lab.store.jobs.get(full.ids["efficient"])
    page, (run,) = tab.open(f"/jobs/{job.id}"), job.result["runs"]
    assert tab.traces("Curves")[0]["error_y"]["array"] == run["errors"]
    expect(page.locator(".legendtext", has_text="Exact")).to_have_count(1)
    expect(page.get_by_role("region", name="Final values")).to_be_hidden()
    exact = page.locator(".tiles > div", has_text="Exact energy")
    expect(exact).to_contain_text(f"Run 0: {run['final'] + 1:#.3g} above")
    expect(page.get_by_role("region", name="Drift checks")).to_contain_text("Within tolerance")
    page.get_by_role("button", name="Shots").click()
    wait_for(lambda: tab.traces("Curves")[0]["x"][-1] == run["shots"])


def test_zooming_in_on_pulses_brings_out_every_sample(full, tab):
    page = tab.open(f"/pulses?job={full.ids['circuit']}")
    label = "The samples of every line"
    whole = {trace["name"]: trace for trace in tab.traces(label)}
    drive = np.concatenate([s.waveforms["XY1"].samples for s in full.played["circuit"][0].drive])
    assert len(whole) == 18
    assert len(whole["XY1"]["y"]) < len(drive) / 2
    assert max(whole["XY1"]["y"]) == pytest.approx(drive.max(), abs=1e-7)

    page.get_by_label("From (ns)").fill("210")
    page.get_by_label("To (ns)").fill("220")
    page.get_by_label("To (ns)").press("Enter")
    wait_for(lambda: tab.traces(label)[0]["x"][0] > 200)
    zoomed = tab.traces(label)[0]
    first = round(zoomed["x"][0] / 0.04)
    assert len(zoomed["y"]) > 250
    np.testing.assert_allclose(zoomed["y"], drive[first : first + len(zoomed["y"])], atol=1e-7)


def test_the_device_page_shows_health_plan_and_routines_and_follows_the_theme(full, tab):
    records = full.lab.store.jobs.get(full.ids["calibrate"]).result["routines"]
    (plot,) = next(record for record in records if record["routine"] == "t1")["plots"]
    page = tab.open("/device")
    t1 = next(record for record in records if record["routine"] == "t1")["values"]["t1_us"]
    shipped = full.lab.calibration(1).calibration.qubits
    cells = page.get_by_role("region", name="Qubits: values").locator("td:nth-child(3)")
    expect(cells.first).to_contain_text(f"{shipped['Q1'].t1_us:.2f}file")
    expect(cells.last).to_contain_text(f"{t1['value']:.2f}± {t1['error']:.2f}")
    expect(cells.last.get_by_role("link")).to_have_attribute(
        "href", f"/jobs/{full.ids['calibrate']}"
    )
    expect(page.locator("#health > div", has_text="Shortest T1")).to_contain_text("µsQ1")
    assert tab.traces("History of the calibration")[-1]["y"] == [
        shipped["Q6"].t1_us,
        round(t1["value"], 2),
    ]
    edited = page.get_by_role("region", name="Changed values").locator("td").last
    expect(edited).to_have_text("0.10000")
    (plan,) = (trace for trace in tab.traces("Frequency plan") if trace.get("name") == "Q3")
    device = full.lab.device
    stepping_aside, moving = device.gates[0].aside_ghz["Q3"], device.gates[1].to_ghz
    assert plan["y"][:3] == [device.working_points["A"]["Q3"], stepping_aside, moving]
    assert plan["y"][-1] == device.parked_ghz["Q3"]

    page.get_by_role("button", name="T1", exact=True).click()
    label = f"{plot['title']} · Q6"
    light = tab.traces(label)
    assert [trace["y"] for trace in light] == [series["y"] for series in plot["series"]]
    page.get_by_role("button", name="Switch between light and dark").click()
    wait_for(lambda: tab.traces(label)[0]["line"]["color"] != light[0]["line"]["color"])
    page.get_by_role("button", name="Swap chevron").click()
    expect(page.locator("#routines .heatmaplayer image")).to_have_count(2)


def test_a_failed_routine_shows_its_data_until_a_resumed_job_passes_it(lab, serve, tab_on):
    whole = (lab.folder / "chip.yaml").read_bytes()
    edit_yaml(lab.folder / "chip.yaml", {"qubits.Q6.drive.rabi_mhz_per_v": 0})
    job = finish(lab, submit(lab, {"kind": "calibrate", "routines": ["t1"], "qubits": ["Q6"]}))
    (record,) = job.result["routines"]
    tab = tab_on(serve(lab))
    page = tab.open("/device")
    expect(page.locator("#routines .notice.bad")).to_have_text(record["reason"])
    expect(page.locator("#warnings")).to_contain_text(f"job {job.id}, t1 failed on Q6")
    (plot,) = record["plots"]
    assert tab.traces(f"{plot['title']} · Q6")[0]["y"] == plot["series"][0]["y"]
    (lab.folder / "chip.yaml").write_bytes(whole)
    lab.store.control.apply(job.id, Action.RESUME)
    finish(lab, job.id)
    expect(page.locator("#routines .badge")).to_have_text("Passed", timeout=20_000)
    expect(page.locator("#routines .failed")).to_have_count(0)
    expect(page.locator("#warnings")).to_be_empty()


def test_past_jobs_come_in_pages(lab, serve, tab_on):
    for number in range(14):
        lab.store.control.apply(submit(lab, small_training(name=f"job {number}")), Action.CANCEL)
    page = tab_on(serve(lab)).open("/")
    names = page.locator("#past").get_by_role("link")
    expect(names).to_have_text([f"job {number}" for number in range(13, 1, -1)])
    page.get_by_role("button", name="Older").click()
    expect(names).to_have_text(["job 1", "job 0"])
    expect(page.get_by_role("button", name="Older")).to_be_disabled()


def test_the_form_marks_each_problem_at_its_line_and_keeps_the_draft(lab, serve, tab_on):
    tab = tab_on(serve(lab))
    page = tab.open("/new?example=bell-pair")
    submit_button, text = (
        page.get_by_role("button", name="Submit job"),
        page.get_by_label("Job file"),
    )
    expect(page.locator("#estimate")).to_contain_text("Shots90,000Chip time9 s")
    tops = page.locator("#gutter, #text").evaluate_all(
        "(both) => both.map((each) => getComputedStyle(each).paddingTop)"
    )
    assert tops[0] == tops[1]
    page.get_by_label("Shots").fill("0")
    expect(page.get_by_label("Shots")).to_have_accessible_description("expected at least 1, got 0")
    expect(submit_button).to_be_disabled()
    circuit = "kind: circuit\nmeasure: [Q1]\ngates:\n- {gate: wait, duration_ns: 4}\n- gate: rx\n"
    sweep = (
        "kind: sweep\njob: {kind: circuit, measure: [Q1], gates: [], noise: {}, backend: noisy}\n"
    )
    energy = "kind: train\nnetwork: dqnn1\nepochs: 1\ntask:\n  kind: ground_state\n"
    for job, line, words in [
        (circuit + "  angle: 1\n  qubits: [Q9]\n", "7", "gates[1].qubits: no qubit 'Q9'"),
        (sweep + "grid:\n  seed: [1]\n  noise.zz_mhz: [99]\n", "5", "grid.noise.zz_mhz"),
        ("kind: circuit\nqasm: |\n  OPENQASM 3;\n  qubit q;\n  foo q;\n", "5", "'foo' is not"),
        ("kind train\nseed: 2\n", "1", "expected a colon"),
        ('kind: train\nname: "a\nseed: 2\n', "2", "a quote is opened here"),
        ("kind: circuit\ngates: []\nmeasure: [Q1,\n  Q9]\n", "4", "no qubit 'Q9'"),
        (energy + "  hamiltonian: |\n    Z0\n    + 2 Q1\n    + X0\n", "8", "at 'Q1'"),
        ("kind: train\nnetwork: {name: a\nseed: 2\n", "2", "a { is opened here, and not closed"),
    ]:
        text.fill(job)
        expect(page.locator("#problems")).to_contain_text(words)
        expect(page.locator(".at-fault")).to_have_text([line])
    page.reload()
    expect(text).to_have_value(job)
    expect(page.locator(".at-fault")).to_be_visible()


def test_signing_in_gives_controls_to_an_operator_and_none_to_a_reader(full, serve, tab_on):
    tokens = full.lab.store.tokens
    tab = tab_on(serve(full.lab, needs_token=True))
    page = tab.page
    page.goto(f"/jobs/{full.ids['paused']}")
    controls = page.locator("#resume, #cancel, #again, a[href='/new']").locator("visible=true")

    def sign_in(secret):
        page.get_by_label("Token").fill(secret)
        page.get_by_label("Token").press("Enter")

    sign_in("nönsense")
    expect(page.get_by_text("This token is unknown, or has been revoked.")).to_be_visible()
    sign_in(tokens.create("desk", Role.OPERATOR))
    expect(controls).to_have_count(4)
    page.get_by_role("button", name="Sign out desk").click()
    sign_in(tokens.create("wall", Role.READ_ONLY))
    expect(page.get_by_role("heading", level=1)).to_have_text("paused")
    expect(controls).to_have_count(0)
    tab.open("/new")
    expect(page.get_by_text("Your token is read-only")).to_be_visible()
    expect(page.get_by_role("button", name="Submit job")).to_have_count(0)
    tokens.revoke("wall")
    expect(page.get_by_role("dialog", name="Sign in")).to_be_visible()
    tab.excuse("401")
