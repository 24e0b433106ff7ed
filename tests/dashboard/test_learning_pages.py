"""Baselines, purified energies and predictions, in a real browser."""

from playwright.sync_api import expect

from tests.support.jobs import example, run


def test_a_training_shows_its_baseline_and_its_predictions_can_be_browsed(lab, serve, tab_on):
    spec = example("heisenberg", backend="ideal", network={"layers": [1, 2]}, restarts=1, epochs=1)
    trained = run(lab, spec | {"task": spec["task"] | {"mitigation": "purify"}})
    model = {"network": {"layers": [1, 1]}, "parameters": [0, 1.5708]}
    predicted = run(lab, example("predict", backend="ideal", model=model))
    tab = tab_on(serve(lab))

    page = tab.open(f"/jobs/{trained.id}")
    tiles = page.locator("dl.tiles > div")
    expect(tiles.filter(has_text="Best product state")).to_contain_text("\u22121.0000")
    expect(tiles.filter(has_text="Purified energy")).to_contain_text("An estimate")
    expect(tiles.filter(has_text="Purified energy")).to_contain_text("Dominant eigenvalue")
    expect(page.get_by_role("alert").filter(has_text="no better than")).to_be_visible()
    expect(page.locator(".legendtext", has_text="Best product state")).to_be_visible()

    page = tab.open(f"/jobs/{predicted.id}")
    expect(page.get_by_text("Purity 1.000")).to_be_visible()
    page.get_by_label("Input").select_option(label="+")
    expect(page.get_by_text("Purity 0.500")).to_be_visible()
