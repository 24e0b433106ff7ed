"""What a phone's screen, and a PNG, make of many qubits, long names and shared lines."""

import numpy as np
import pytest
from playwright.sync_api import expect

from labserver.jobs.kinds import stored_job as read_job
from labserver.jobs.kinds.sweep.figure import pages
from labserver.jobs.reports.states import state_figure
from labserver.jobs.reports.style import SERIES, heat_map, panels
from labserver.specs.values import decode_array
from tests.support.calibrating import record, stored_job
from tests.support.jobs import run, small_circuit

PHONE = {"viewport": {"width": 375, "height": 700}, "has_touch": True}
CORNER = "(canvas) => [...canvas.getContext('2d').getImageData(0, 0, 1, 1).data]"
VARIABLE = "(name) => getComputedStyle(document.body).getPropertyValue(name)"
MIDDLES = """(nodes) => nodes.map((node) => {
    const { x, y, width, height } = node.getBoundingClientRect();
    return [x + width / 2, y + height / 2];
})"""


def test_four_qubits_have_named_bars_and_rows_in_the_colours_of_the_png(lab, serve, tab_on):
    qasm = 'OPENQASM 2.0; include "qelib1.inc"; qreg q[4]; creg c[4]; h q[0];'
    qasm += "cx q[0], q[1]; cx q[1], q[2]; cx q[2], q[3]; measure q -> c;"
    job = run(lab, {"kind": "circuit", "qasm": qasm, "backend": "ideal", "tomography": True})
    tab = tab_on(serve(lab), **PHONE)
    page = tab.open(f"/jobs/{job.id}")
    bars = tab.traces("Pauli expectations")[0]
    expect(page.locator(".xtick")).to_have_text(bars["x"])
    expect(page.locator(".xtitle")).to_contain_text(f"The {len(bars['x'])} largest of 255")
    heights = dict(zip(bars["x"], np.round(bars["y"], 6), strict=True))
    assert (sum(map(abs, heights.values())), heights["XXXX"], heights["XXYY"]) == (15, 1, -1)

    real = page.locator(".pixels").first
    box = real.locator("canvas").bounding_box()
    for axis, (side, start) in enumerate([("column", box["x"]), ("row", box["y"])]):
        names = real.locator(f".{side}-names span")
        expect(names).to_have_text([f"{index:04b}" for index in range(16)])
        cells = (np.array(names.evaluate_all(MIDDLES))[:, axis] - start) / box["width"] * 16
        np.testing.assert_allclose(cells, np.arange(16) + 0.5, atol=0.2)
    assert page.evaluate("document.documentElement.scrollWidth") == 375
    (image,) = state_figure(decode_array(job.result["rho"])).axes[0].images
    in_png = image.to_rgba(image.get_array(), bytes=True)[0, 0, :3]
    assert real.locator("canvas").evaluate(CORNER)[:3] == pytest.approx(in_png.tolist(), abs=3)


def test_routines_keep_their_qubits_names_and_their_maps_fill_a_phone(lab, serve, tab_on):
    cells = {"label": "P(1)", "x": [0, 1], "y": [0.1625, 0.165], "z": [[0, 1], [1, 0]]}
    plot = {"title": "Map", "x_label": "x", "y_label": "y", "series": [], "heat_map": cells}
    headings = {
        ("frequency", "q0_ghz"): "Frequency of q0 (GHz)",
        ("dephasing", "t2_us_at_5.369_ghz"): "T2 at 5.369 GHz (µs)",
        ("gate_phases", "left_a_phase_rad"): "Phase of left_a (rad)",
        ("assignment", "p1_given_0"): "P(1|0)",
        ("own", "q0_shift_mhz"): "q0 shift (MHz)",
    }
    records = [record(routine, "q0", **{name: 1}) for routine, name in headings]
    records[0]["plots"] = [plot]
    page = tab_on(serve(lab), **PHONE).open(f"/jobs/{stored_job(lab, records)}")
    assert page.locator(".heatmaplayer image").bounding_box()["width"] > 220
    for (routine, _), heading in headings.items():
        page.locator(f".menu button[value={routine}]").click()
        expect(page.get_by_role("columnheader").last).to_have_text(heading)
    for index, in_png in enumerate(SERIES):
        assert page.evaluate(VARIABLE, f"--series-{index}").startswith(f"light-dark({in_png}")


def test_drive_lines_name_their_qubits_and_diagrams_follow_the_pulses(lab, serve, tab_on):
    # Q1 and Q2 share a drive line, and Q4 waits for the flux pulse of the others' gate.
    gates = [{"gate": "rx", "qubits": [qubit], "angle": 1} for qubit in ("Q1", "Q1", "Q2", "Q4")]
    gates.insert(3, {"gate": "cphase", "qubits": ["Q1", "Q3"]})
    job = run(lab, small_circuit(gates=gates, shots=10, tomography=True))
    tab = tab_on(serve(lab))
    for path in (f"/jobs/{job.id}", f"/pulses?job={job.id}"):
        symbols = tab.open(path).locator(".symbol")
        expect(symbols.nth(4)).to_be_visible()
        places = {
            title: x
            for title, (x, _) in zip(
                symbols.locator("title").all_text_contents(),
                symbols.evaluate_all(MIDDLES),
                strict=True,
            )
        }
        played = ["Rx 1.000 on Q1", "Rx 1.000 on Q2", "CP on Q1, Q3", "Rx 1.000 on Q4"]
        assert min(np.diff([places[title] for title in played])) > 20
    names = tab.page.locator(".annotation-text", has_text="XY")
    expect(names).to_have_text(["XY1: Q1, Q2, Q5", "XY2: Q3, Q4, Q6"])


def test_a_maps_ticks_rise_and_are_short_and_still_differ():
    _, axes = panels([["map"]], 4, 3)
    heat_map(axes["map"], [-20 / 3, 0.0], [5.100002, 5.100001], [[1, 2], [3, 4]], "P(1)")
    assert axes["map"].images[0].get_array().tolist() == [[3, 4], [1, 2]]
    assert [each.get_text() for each in axes["map"].get_xticklabels()] == ["-6.6667", "0"]
    assert [each.get_text() for each in axes["map"].get_yticklabels()] == ["5.100001", "5.100002"]


def test_a_sweeps_ticks_are_short_on_a_phone_and_in_the_png(lab, serve, tab_on):
    job = small_circuit(shots=10, gates=2 * [{"gate": "rx", "qubits": ["Q1"], "angle": 0}])
    grid = {"gates[0].angle": [0, 1], "gates[1].angle": [-20 / 3, 1 / 3]}
    sweep = run(lab, {"kind": "sweep", "job": job, "grid": grid})
    (figure,) = pages(read_job(lab.store, sweep.id))
    assert figure.axes[0].get_legend_handles_labels()[1][:2] == ["-6.6667", "0.33333"]
    page = tab_on(serve(lab), **PHONE).open(f"/jobs/{sweep.id}")
    drawn = page.get_by_role("figure", name="Map of the sweep")
    expect(drawn.locator(".ytick")).to_have_text(["\N{MINUS SIGN}6.667", "0.3333"])
    assert drawn.locator(".heatmaplayer image").bounding_box()["width"] > 200
