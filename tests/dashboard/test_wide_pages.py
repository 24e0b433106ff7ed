"""The pages of wide networks, classifiers and evaluations."""

import pytest
from playwright.sync_api import expect

from tests.support.jobs import example, run, wait_for
from tests.support.line import chain, wide


def test_each_new_kind_of_result_is_shown_in_its_own_terms(lab, serve, tab_on):
    job = {"kind": "train", "backend": "ideal", "network": wide(8, 3, depth=1), "task": chain(8)}
    spins = run(lab, job | {"epochs": 2, "rehearsal_steps": 0})
    labels = run(lab, example("classify", backend="ideal", epochs=30))
    predicted = run(lab, {"kind": "predict", "model": {"job": labels.id}, "inputs": ["0,0", "0,1"]})
    evaluated = run(lab, example("evaluate", backend="ideal"))
    tab = tab_on(serve(lab))

    page = tab.open(f"/jobs/{spins.id}")
    (terms,) = tab.traces("Final terms by site")
    assert terms["y"] == pytest.approx(spins.result["runs"][0]["terms"])
    page.get_by_label("Window").select_option(label="Qubits 6, 7")
    expect(page.locator(".layer h3")).to_have_text("Output layer g2, h2")

    page = tab.open(f"/jobs/{labels.id}")
    accuracy = page.get_by_role("region", name="Accuracy").last
    expect(accuracy).to_contain_text("The network, run 0100.0%100.0%The commonest label50.0%50.0%")
    assert tab.traces("Curves")[-1]["y"] == pytest.approx(labels.result["runs"][0]["validation"])
    expect(page.locator(".layer table.matrix")).to_have_count(2)

    page = tab.open(f"/jobs/{predicted.id}")
    expect(page.get_by_role("region", name="Labels").locator("tbody tr").last).to_contain_text(
        "0,11"
    )

    tab.open(f"/jobs/{evaluated.id}").get_by_label("Observable").select_option(index=1)
    wanted = evaluated.result["gradients"][0][1]
    wait_for(lambda: tab.traces("Gradient")[0]["y"] == pytest.approx(wanted))
