"""The `fit` job, its files, and a sweep's `fit`."""

import numpy as np
import pytest
from hypothesis import given
from hypothesis import strategies as st

from labserver.errors import InputError
from labserver.jobs.kinds.fit.analysis import fitted
from labserver.readers.job_files import inline_files, load_job
from labserver.resources import EXAMPLES
from labserver.specs.fit import FEWEST_POINTS
from labserver.specs.jobs import parse_job
from labserver.specs.values import to_array
from tests.support import signals
from tests.support.jobs import example, finish, run, submit

X = list(range(12))
DECAY = {"kind": "fit", "model": "decay", "x": X, "y": [0.7**x for x in X]}
SIGNAL = (1 + np.arange(12) / 4) * np.exp(0.9j * np.arange(12))
COLUMNS = {
    "t": X,
    "i_v": SIGNAL.real,
    "Q (V)": SIGNAL.imag,
    "q_mv": 1e3 * SIGNAL.imag,
    "a": SIGNAL.real,
    "b": SIGNAL.imag,
    "magnitude_v": np.abs(SIGNAL),
    "signal": np.abs(SIGNAL),
    "S21 (dB)": 20 * np.log10(np.abs(SIGNAL)),
    "phase_deg": np.angle(SIGNAL, deg=True),
    "phase_rad": np.angle(SIGNAL),
    "angle": np.angle(SIGNAL, deg=True),
}


def near(found, true):
    return abs(found["value"] - true) < 4 * found["error"] < 0.2 * true


def test_the_example_gives_what_it_was_made_of(lab):
    job = run(lab, load_job(EXAMPLES / "fit.yaml"))
    values = job.result["values"]
    assert near(values["frequency"], 0.25)
    assert near(values["time"], 9)
    assert near(values["amplitude"], 0.47)
    assert (job.result["warnings"], job.value) == ([], values["frequency"]["value"])
    assert (job.source, job.needs_rack) == ("supplied data", False)


def test_a_resonator_is_fitted_in_hertz(lab, rng):
    x, y, truth = signals.resonator(rng)
    spec = {"kind": "fit", "model": "resonator", "x": (2e7 * x).tolist()}
    polar = {"magnitude": np.abs(y).tolist(), "phase_deg": np.angle(y, deg=True).tolist()}
    values = run(lab, spec | {"y": polar}).result["values"]
    assert near(values["frequency"], 2e7 * truth["frequency"])
    assert near(values["loaded_q"], truth["loaded_q"])


def test_data_with_no_signal_fail_the_job_and_are_still_plotted(lab, rng):
    job = finish(lab, submit(lab, DECAY | {"model": "oscillation", "y": rng.random(12).tolist()}))
    assert (job.state, job.error) == ("failed", "no oscillation stands out of the noise")
    assert (job.result["values"], job.result["plots"][0]["series"][0]["x"]) == ({}, X)


def read(tmp_path, **options):
    table = np.transpose(list(COLUMNS.values()))
    np.savetxt(tmp_path / "a.csv", table, delimiter=",", header=",".join(COLUMNS), comments="")
    fields = {"x": {"file": "a.csv", "columns": ["t"]}, "y": {"file": "a.csv", **options}}
    return parse_job(inline_files(DECAY | fields, tmp_path))


@pytest.mark.parametrize(
    "options",
    [
        {"columns": ["i_v", "Q (V)"]},
        {"columns": ["Q", "i_v"]},
        {"columns": ["a", "b"]},
        {"columns": ["magnitude_v", "phase_deg"]},
        {"columns": ["phase_rad", "S21"]},
        {"columns": ["signal", "phase_rad"]},
        {"columns": ["magnitude_v", "angle"], "unit": "deg"},
    ],
    ids=str,
)
def test_two_columns_are_read_as_their_headings_say(tmp_path, options):
    job = read(tmp_path, **options)
    assert job.x == X
    np.testing.assert_allclose(to_array(job.y), SIGNAL)


@pytest.mark.parametrize(
    ("options", "complaint"),
    [
        ({}, "give columns"),
        ({"columns": ["t", "magnitude_v"]}, "cannot tell"),
        ({"columns": ["magnitude_v", "angle"]}, "may be in degrees"),
        ({"columns": ["i_v", "q_mv"]}, "different units"),
    ],
)
def test_columns_that_could_mean_two_things_are_refused(tmp_path, options, complaint):
    with pytest.raises(InputError, match=f"y: a.csv: .*{complaint}"):
        read(tmp_path, **options)


def test_a_row_of_units_is_not_taken_for_the_headings(tmp_path):
    (tmp_path / "a.csv").write_text("wait,size,phase\ns,dB,deg\n1.5,20,90\n2.5,0,180\n")
    fields = {"x": ["wait"], "y": ["size", "phase"]}
    read = inline_files({k: {"file": "a.csv", "columns": v} for k, v in fields.items()}, tmp_path)
    assert read["x"] == [1.5, 2.5]
    np.testing.assert_allclose(to_array(read["y"]), [10j, -1])


@pytest.mark.parametrize(
    "y",
    [
        {"re": SIGNAL.real.tolist(), "im": SIGNAL.imag.tolist()},
        {"i": SIGNAL.real.tolist(), "q": SIGNAL.imag.tolist()},
        [[z.real, z.imag] for z in SIGNAL.tolist()],
        list(map(str, SIGNAL.tolist())),
    ],
)
def test_iq_may_be_written_in_several_ways(y):
    np.testing.assert_allclose(to_array(parse_job(DECAY | {"y": y}).y), SIGNAL)


@pytest.mark.parametrize(
    ("job", "complaint"),
    [
        (DECAY | {"y": X[1:]}, "y: it has 11 points, but x has 12"),
        (DECAY | {"y": [*X[1:], float("nan")]}, "y: expected finite numbers"),
        (DECAY | {"y": {"amplitude": X}}, "y: expected the keys re and im"),
        (DECAY | {"x": [1, 2, 3] * 4}, "x: decay needs 4 different values to fit, got 3"),
        (DECAY | {"y_error": [0] * 12}, "y_error: .* nor all zero"),
        (DECAY | {"y_error": [-1, *X[1:]]}, "y_error: .* not negative"),
        (DECAY | {"references": [2] * 12}, r"references\[0\]"),
        (DECAY | {"references": {"last": [0] * 13}}, "references: it has 13 points"),
        (DECAY | {"references": {"end": [0]}}, "references: expected first or last"),
        (DECAY | {"model": "decai"}, "model: .*decay"),
        (
            example("t1", grid={"shots": X, "gates[1].duration_ns": X}),
            "fit: .* varies shots, gates",
        ),
        (example("t1", grid={"backend": ["ideal", "rack"]}), "fit: .* plain numbers"),
    ],
)
def test_bad_jobs_are_refused(job, complaint):
    with pytest.raises(InputError, match=complaint):
        parse_job(job)


numbers = st.floats(-1e30, 1e30) | st.integers(-3, 3).map(float)


@given(st.sampled_from(list(FEWEST_POINTS)), st.lists(st.tuples(numbers, numbers), max_size=14))
def test_any_numbers_give_a_result_that_can_be_stored(model, points):
    x, y = np.reshape(points, (-1, 2)).T
    result = fitted(model, x, y, None, ("x", "y"))
    assert result.values or result.warnings
    assert np.isfinite([list(dict(each).values()) for each in result.values.values()]).all()
    assert all(np.isfinite(series.y).all() for plot in result.plots for series in plot.series)


def test_a_sweep_fits_its_points(lab):
    qubit = example("t1")["job"]["measure"][0]
    fit = run(lab, example("t1")).result["fit"]
    assert near(fit["values"]["time"], 1e3 * lab.calibration().calibration.qubits[qubit].t1_us)
    assert (fit["warnings"], fit["plots"][0]["x_label"]) == ([], "gates[1].duration (ns)")


def test_a_sweep_that_shows_nothing_keeps_its_points(lab):
    job = example("t1", grid={"gates[1].duration_ns": [0, 4, 8, 12, 16]})
    result = run(lab, job).result
    assert (len(result["points"]), result["fit"]["values"]) == (5, {})
    assert result["fit"]["warnings"]
