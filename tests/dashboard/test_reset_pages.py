"""A network that reuses its qubits, on the chip that can reset them."""

import numpy as np
import pytest
from playwright.sync_api import expect

from labserver.jobs.exports.pulses import pulses
from labserver.jobs.kinds import stored_job
from labserver.specs.views import Choice
from tests.support.jobs import run, small_circuit, small_training


def test_each_marked_reset_is_a_flux_pulse_of_the_calibrated_height_and_length(modern_lab):
    gates = [{"gate": "cz", "qubits": ["q0", "q2"]}, {"gate": "reset", "qubits": ["q0", "q2"]}]
    job = run(modern_lab, small_circuit(gates=gates * 2, measure=["q0"], shots=10))
    view = pulses(stored_job(modern_lab.store, job.id), Choice())
    qubits = [span.line.removesuffix(".flux") for span in view.resets]
    assert (qubits[:4], sorted(qubits[4:])) == (["q0", "q2"] * 2, ["q0", "q1", "q2", "q3"])
    tuned = modern_lab.calibration().calibration.working_points["A"].resets
    lines = {line.name: line for line in view.lines}
    for qubit, span in zip(qubits, view.resets, strict=True):
        line = lines[span.line]
        times_ns = line.start_ns + line.interval_ns * np.arange(len(line.samples))
        is_near = (times_ns > span.start_ns - 4) & (times_ns < span.end_ns + 4)
        is_high = np.array(line.samples) / tuned[qubit].height_v > 0.8
        ends_ns = times_ns[is_near & is_high][[0, -1]]
        assert ends_ns == pytest.approx([span.start_ns, span.end_ns], abs=2.5)
        assert span.end_ns - span.start_ns == pytest.approx(tuned[qubit].duration_ns, abs=2.5)


@pytest.mark.slow
def test_the_network_the_pulses_and_the_device_show_the_resets(modern_lab, serve, tab_on):
    network = {"layers": [["q0"], ["q2"], ["q0"], ["q2"], ["q0"]]}
    job = run(modern_lab, small_training(network=network, method="paper", epochs=1))
    tab = tab_on(serve(modern_lab))

    page = tab.open(f"/jobs/{job.id}")
    expect(page.locator(".unrolled .reset title")).to_have_text(
        ["q0 is reset for layer 2", "q2 is reset for layer 3", "q0 is reset for layer 4"]
    )
    expect(page.locator(".layer h3")).to_have_text(["Output layer q0"])
    page.get_by_role("combobox", name="Layer").select_option(label="Hidden 3")
    expect(page.locator(".layer h3")).to_have_text(["Hidden 3 layer q2"])
    assert tab.traces("Fidelity by layer")[0]["x"] == [1, 2, 3, 4]

    tab.open(f"/pulses?job={job.id}")
    expect(page.locator(".circuit rect.reset")).to_have_count(3)
    expect(page.locator(".shapelayer path")).to_have_count(3 + 4)

    tab.open("/device")
    calibration = modern_lab.calibration().calibration
    cell = page.get_by_role("region", name="Reset: values").locator("td").nth(2)
    expect(cell).to_contain_text(f"{calibration.working_points['A'].resets['q0'].residues[1]:.4f}")
    (plan,) = (trace for trace in tab.traces("Frequency plan") if trace.get("name") == "q0")
    resonator_ghz = calibration.qubits["q0"].survey.bare_resonator_ghz
    assert plan["y"][plan["text"].index("Reset q0")] == resonator_ghz
    places = page.locator("#chip circle").evaluate_all(
        "(all) => all.map((c) => c.cx.baseVal.value)"
    )
    assert places[0] == places[1] < places[2] == places[3]
