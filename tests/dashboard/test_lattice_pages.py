"""The device and pulses pages of a chip with couplers."""

import pytest
from playwright.sync_api import expect

from tests.support.chip import edit_yaml
from tests.support.jobs import run, small_circuit


@pytest.mark.slow
def test_a_lattice_is_drawn_as_a_grid_and_only_its_lines_that_play(lattice_lab, serve, tab_on):
    edit_yaml(lattice_lab.folder / "calibration.yaml", {"gates.q0-q1.unusable": "it is dead"})
    gates = [{"gate": "cx", "qubits": ["q2", "q6"]}]
    job = run(lattice_lab, small_circuit(gates=gates, measure=["q2", "q6"], shots=10))
    tab = tab_on(serve(lattice_lab))

    page = tab.open("/device")
    places = page.locator("#chip circle").evaluate_all(
        "(all) => all.map((c) => [c.cx.baseVal.value, c.cy.baseVal.value])"
    )
    assert [len(set(axis)) for axis in zip(*places, strict=True)] == [4, 3]
    expect(page.locator("#chip .edge")).to_have_count(17)
    expect(page.locator("#chip .edge.idle")).to_have_count(1)
    expect(page.locator("#chip .tag")).to_have_count(16)
    expect(page.locator("#health")).to_contain_text("16 of 17")

    tab.open(f"/pulses?job={job.id}")
    names = {trace["name"] for trace in tab.traces("The samples of every line")}
    assert {"XY_q6", "q2-q6.flux", "readout.i", "readout.b.i"} <= names
    assert names.isdisjoint({"XY_q0", "q1-q2.flux", "readout.c.i"})
