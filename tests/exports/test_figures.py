import io
from dataclasses import replace

import numpy as np
import pytest
from PIL import Image, PdfParser
from scipy.stats import sem

from labserver.jobs.exports.figures import draw
from labserver.jobs.kinds import stored_job
from tests.exports.conftest import SMALL


def pages_of(shelf, name, /, **changes):
    stored = stored_job(shelf.lab.store, shelf.job(name).id)
    return draw(replace(stored, job=stored.job.model_copy(update=changes)))


def figure_of(shelf, name):
    return pages_of(shelf, name)[0]


@pytest.mark.filterwarnings("error::UserWarning")
def test_every_kind_has_a_picture_that_names_its_source(shelf, any_job):
    with Image.open(shelf.file(any_job, "png")) as image:
        assert image.format == "PNG"
        assert 0.005 < (np.asarray(image.convert("L")) < 250).mean() < 0.7
    source = {"tomography": "supplied counts", "fit": "supplied data"}.get(any_job, "simulated")
    assert source in figure_of(shelf, any_job).get_suptitle()


@pytest.mark.filterwarnings("error:Glyph")
def test_a_letter_that_the_usual_font_lacks_comes_from_another(shelf):
    # Of the fonts that Matplotlib brings, STIX has this sign and DejaVu Sans has not.
    (figure,) = pages_of(shelf, "channel", name="\u2af7")
    figure.savefig(io.BytesIO(), format="png")
    figure.texts[0].set_family("sans-serif")
    with pytest.raises(UserWarning, match="missing from font"):
        figure.savefig(io.BytesIO(), format="png")


def test_the_pdf_opens(shelf):
    with PdfParser.PdfParser(str(shelf.file("rack", "pdf"))) as document:
        assert len(document.pages) == 1


def test_curves_and_histograms_hold_the_result(shelf):
    result = shelf.job("channel").result
    curves, finals, test = figure_of(shelf, "channel").axes
    drawn = [segment[:, 1].tolist() for segment in curves.collections[0].get_segments()]
    assert drawn == [[*run["curve"], run["final"]] for run in result["runs"]]
    assert list(curves.lines[0].get_ydata()) == drawn[result["best_run"]]
    assert sum(bar.get_height() for bar in finals.patches) == 2
    assert sum(bar.get_height() for bar in test.patches) == 2 * 5


def test_a_density_matrix_is_not_transposed(shelf):
    imaginary = figure_of(shelf, "tomography").axes[1].images[0].get_array()
    assert imaginary.tolist() == shelf.job("tomography").result["rho"]["im"]


def test_a_sweep_is_drawn_in_order_along_its_longest_axis(shelf):
    values = np.reshape([point["value"] for point in shelf.job("sweep").result["points"]], (3, 2))
    curves, heat_map, _ = figure_of(shelf, "sweep").axes
    assert curves.get_xlabel() == "R (Å)"
    (line,) = (line for line in curves.lines if line.get_label() == "2")
    in_order = values[[0, 2, 1]]
    assert line.get_xydata().T.tolist() == [[0.5, 1, 2], in_order[:, 1].tolist()]
    np.testing.assert_array_equal(heat_map.images[0].get_array(), in_order.T)


def test_test_scores_are_averaged_over_seeds(shelf):
    points = shelf.job("seeds").result["points"]
    scores = np.reshape(
        [np.mean(p["result"]["runs"][0]["test"]["trained"]) for p in points], (3, 2)
    )
    (axes,) = figure_of(shelf, "seeds").axes
    np.testing.assert_allclose(axes.lines[0].get_ydata(), scores.mean(axis=0))
    bars = np.ptp(np.array(axes.collections[0].get_segments())[:, :, 1], axis=1)
    np.testing.assert_allclose(bars / 2, sem(scores))


def test_a_sweep_over_backends_and_seeds_is_labelled_as_it_was_run(shelf):
    task = {"kind": "ground_state", "hamiltonian": "Z0 + X0", "mitigation": "purify"}
    grid = {"seed": [1, 2, 3], "backend": ["noisy", "ideal"]}
    job = shelf.run({"kind": "sweep", "name": "S", "job": SMALL | {"task": task}, "grid": grid})
    (figure,) = draw(stored_job(shelf.lab.store, job.id))
    assert figure.get_suptitle() == "S (simulated)"
    purified = np.reshape(
        [p["result"]["runs"][0]["purified"] for p in job.result["points"]], (3, 2)
    )
    bars = np.ptp(np.array(figure.axes[0].collections[1].get_segments())[:, :, 1], axis=1)
    np.testing.assert_allclose(bars / 2, sem(purified))


def test_a_single_seed_is_not_called_a_mean(shelf):
    inner = SMALL | {"task": {"kind": "ground_state", "hamiltonian": "Z0"}}
    job = shelf.run({"kind": "sweep", "job": inner, "grid": {"seed": [1], "epochs": [1, 2]}})
    (figure,) = draw(stored_job(shelf.lab.store, job.id))
    assert figure.axes[0].get_ylabel()
    assert "mean of" not in figure.axes[0].get_ylabel()
