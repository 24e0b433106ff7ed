"""A lab's own experiments: raw pulses, raw shots, and sweeps of circuits."""

import io
import json
import sqlite3
from contextlib import closing

import numpy as np
import pandas as pd
import pytest
import xarray as xr
from scipy.optimize import curve_fit

from drivers.rack import Rack
from labserver.chip.player import is_excited
from labserver.errors import ConflictError, InputError
from labserver.jobs.exports import export
from labserver.jobs.exports.figures import draw
from labserver.jobs.intake import estimate
from labserver.jobs.kinds import stored_job
from labserver.specs.jobs import parse_job
from labserver.specs.values import decode_array
from tests.support.circuits import gate
from tests.support.jobs import example, run, small_circuit, submit


def sweep(grid, *gates, **fields):
    job = {"kind": "circuit", "gates": list(gates), "measure": ["Q5"], "shots": 1000} | fields
    return {"kind": "sweep", "seed": 1, "job": job, "grid": grid}


def curve(job):
    points = job.result["points"]
    return np.array([(*point["values"].values(), point["value"]) for point in points]).T


def dataset(lab, job):
    return xr.load_dataset(io.BytesIO(export(lab.store, job.id, "netcdf").data))


def test_the_rabi_example_plays_as_one_sequence_plots_and_exports(lab, calibration, monkeypatch):
    lengths, play = [], Rack.play

    def counted(rack, entries, *arguments, **options):
        lengths.append(len(entries))
        return play(rack, entries, *arguments, **options)

    monkeypatch.setattr(Rack, "play", counted)
    job = run(lab, example("rabi"))
    assert lengths == [41]
    volts, excited = curve(job)
    (_, pi_v), _ = curve_fit(
        lambda v, a, p: a * np.sin(np.pi * v / p / 2) ** 2, volts, excited, (1, 0.08)
    )
    # Twice as long as a rotation, so half as high.
    assert pi_v == pytest.approx(calibration.working_points["B"].pi_amplitude_v["Q5"] / 2, rel=0.02)

    axes, residuals = draw(stored_job(lab.store, job.id))[0].axes
    assert residuals.get_xlabel() == "gates[0].amplitude (V)"
    assert list(axes.lines[0].get_ydata()) == list(excited)
    bars = np.ptp(np.array(axes.containers[0].lines[2][0].get_segments())[:, :, 1], axis=1) / 2
    assert bars == pytest.approx(np.sqrt(excited * (1 - excited) / 500), abs=2.1e-3)

    ones = [point["result"]["counts"]["1"] for point in job.result["points"]]
    assert list(pd.read_csv(io.BytesIO(export(lab.store, job.id, "csv").data))["counts_1"]) == ones
    data = dataset(lab, job)
    assert list(data["counts"].sel(outcome="|1>")) == ones
    assert data["gates_0_amplitude_v"].attrs["units"] == "V"
    assert 0.5 / data["fit_value"].sel(quantity="frequency").item() == pytest.approx(pi_v, rel=0.03)
    assert export(lab.store, job.id, "qcodes").data


def test_the_t1_example_gives_the_calibrations_t1(lab, calibration):
    waits_ns, excited = curve(run(lab, example("t1")))
    (_, t1_ns), _ = curve_fit(lambda t, a, t1: a * np.exp(-t / t1), waits_ns, excited, (1, 1e4))
    assert t1_ns == pytest.approx(1e3 * calibration.qubits["Q5"].t1_us, rel=0.06)


def test_detuned_pulses_make_ramsey_fringes_at_their_detuning(lab, calibration):
    half_v = calibration.working_points["B"].pi_amplitude_v["Q5"] / 2
    pulse = gate("drive", "Q5", amplitude_v=half_v, detuning_mhz=2)
    grid = {"gates[1].duration_ns": [200, 450, 700]}
    _, excited = curve(run(lab, sweep(grid, pulse, gate("wait"), pulse)))
    assert excited == pytest.approx([0, 0.96, 0], abs=0.06)


def test_a_flux_pulse_turns_the_phase_as_the_spectrum_says(lab, device, calibration):
    level_v, tuned = calibration.working_points["B"].flux_v["Q5"], calibration.qubits["Q5"]
    rest_ghz, moved_ghz = tuned.spectrum.frequency_ghz([level_v, level_v + 0.01], 207)
    gates = gate("sx", "Q5"), gate("flux", "Q5", height_v=0.01), gate("sx", "Q5")
    times_ns, excited = curve(run(lab, sweep({"gates[1].duration_ns": [10, 20, 40, 80]}, *gates)))
    expected = 0.97 * np.cos(np.pi * (moved_ghz - rest_ghz) * times_ns) ** 2
    assert np.ptp(expected) > 0.7
    assert excited == pytest.approx(expected, abs=0.07)


def test_raw_shots_are_stored_in_binary_and_read_back_whole(lab, calibration):
    fields = {"gates": [gate("h", "Q1")], "measure": ["Q1", "Q3"], "shots": 5000}
    job = run(lab, small_circuit(**fields, record="iq"))
    points = decode_array(job.result["iq"])
    assert points.shape == (5000, 2)
    ones = is_excited(points[:, 0], calibration.qubits["Q1"].readout).sum()
    assert ones == job.result["counts"]["10"] + job.result["counts"]["11"]
    assert job.result["counts"] == run(lab, small_circuit(**fields)).result["counts"]
    with closing(sqlite3.connect(lab.folder / "lab.db")) as database:
        (size,) = database.execute("SELECT length(result) FROM job_contents").fetchone()
    assert size < 11 * points.size < len(json.dumps(job.result["iq"])) / 3
    assert (dataset(lab, job)["q"] == points.imag).all()
    _, *clouds = draw(stored_job(lab.store, job.id))[0].axes
    assert [axes.collections[0].get_array().sum() for axes in clouds] == [5000, 5000]


def test_a_sweep_keeps_each_points_raw_shots(lab):
    document = sweep({"gates[0].angle": [0, "pi"]}, gate("rx", "Q5"), record="iq", shots=50)
    job = run(lab, document)
    shots = [point["result"]["iq"] for point in job.result["points"]]
    assert shots == [part["result"]["iq"] for part in lab.store.jobs.parts(job.id).values()]
    assert dataset(lab, job)["i"].values.tolist() == [each["re"] for each in shots]


def test_a_range_of_waits_is_snapped_and_reported(lab):
    grid = {"gates[0].duration_ns": {"start": 0, "stop": 10, "num": 4}}
    job = run(lab, sweep(grid, gate("wait"), shots=10))
    assert list(curve(job)[0]) == job.spec["grid"]["gates[0].duration_ns"] == [0, 3.2, 6.8, 10]
    assert job.spec["notes"] == [
        "grid.gates[0].duration_ns: values were snapped to the 0.4 ns grid"
    ]
    assert estimate(parse_job(job.spec), lab).spec == job.spec


def test_a_range_of_whole_numbers_counts_and_may_end_at_pi():
    ranges = {
        "shots": {"start": 10, "stop": 30, "num": 3},
        "a": {"start": 0, "stop": "pi", "num": 3},
    }
    grid = parse_job(sweep(ranges)).grid
    assert json.dumps(grid["shots"]) == "[10, 20, 30]"
    assert grid["a"] == pytest.approx([0, np.pi / 2, np.pi], abs=1e-14)


def test_equal_points_on_the_rack_scatter_as_independent_shots_do(lab):
    _, shares = curve(run(lab, sweep({"priority": [0] * 60}, gate("h", "Q5"), shots=200)))
    assert shares.std() == pytest.approx(np.sqrt(0.25 / 200), rel=0.3)


@pytest.mark.parametrize(
    ("document", "message"),
    [
        (small_circuit(gates=[gate("drive", "Q1", amplitude_v=0.3)]), "amplitude_v: .* is 0.25 V"),
        (
            small_circuit(gates=[gate("x", "Q1"), gate("flux", "Q1", height_v=1, duration_ns=4)]),
            r"gates\[1\]: the predistorted flux pulse of Q1 would clip",
        ),
        (
            small_circuit(gates=[gate("drive", "Q1", amplitude_v=0.1, duration_ns=1e9)]),
            r"gates\[0\]: the circuit and its readout take",
        ),
        (
            small_circuit(gates=[gate("drive", "Q1", amplitude_v=0.1)], backend="ideal"),
            r"gates\[0\].gate: a raw pulse needs backend: rack",
        ),
        (small_circuit(record="iq", backend="noisy"), "record: iq needs backend: rack"),
        (small_circuit(record="iq", shots=10**7), "shots: a job records at most 1,000,000"),
        (sweep({"priority": [0] * 3}, record="iq", shots=400_000), "grid: the points record over"),
        (sweep({"shots": {"start": 1, "stop": 2}}), "grid.shots.num: this field is required"),
        (sweep({"shots": {"start": 1, "stop": 2, "step": 1}}), "grid.shots.step: unknown field"),
    ],
)
def test_an_experiment_beyond_the_limits_is_refused_by_field(lab, document, message):
    with pytest.raises(InputError, match=message):
        submit(lab, document)


def test_a_raw_pulse_has_no_ideal_outcome_and_no_openqasm(lab):
    job = run(lab, small_circuit(gates=[gate("drive", "Q1", amplitude_v=0.1)]))
    assert not {"ideal", "distance"} & job.result.keys()
    with pytest.raises(ConflictError, match="cannot hold a raw pulse"):
        export(lab.store, job.id, "qasm")
