"""Downloads hold what a job's page shows, finished or not; and they read back."""

import io
import json

import numpy as np
import pandas as pd
import pytest
import xarray as xr

from labserver.errors import InputError
from labserver.jobs.exports import export, tables
from labserver.jobs.kinds import stored_job
from labserver.lab.store.queue import COMPUTE, RACK
from labserver.lab.store.steps import Step
from labserver.readers.job_files import inline_files
from labserver.specs.values import to_array
from tests.support.jobs import paused_at, small_circuit, small_training, submit


def frame_of(lab, job_id, table=None):
    data = export(lab.store, job_id, "csv", table).data
    return pd.read_csv(io.BytesIO(data))


def dataset_of(lab, job_id, table=None):
    data = export(lab.store, job_id, "netcdf", table).data
    return xr.load_dataset(io.BytesIO(data), engine="h5netcdf")


def test_a_trainings_csv_says_how_each_run_ended_and_which_is_best(shelf):
    job = shelf.job("channel")
    ends, result = frame_of(shelf.lab, job.id).groupby("run").last(), job.result
    assert ends["final"].tolist() == [run["final"] for run in result["runs"]]
    assert ends.index[ends["is_best_run"] == 1].tolist() == [result["best_run"]]
    assert set(ends["baseline_constant"]) == {result["baselines"]["constant"]}


def test_every_table_is_described_and_can_be_had_alone(shelf, any_job):
    job_id = shelf.job(any_job).id
    for each in tables.offered(stored_job(shelf.lab.store, job_id)):
        frame = frame_of(shelf.lab, job_id, each.name)
        assert each.about
        assert len(frame) > 0
        assert not frame.duplicated(each.axes).any()


def test_a_layers_counts_and_states_agree_with_the_energy(shelf):
    """The Hamiltonian is Z, so each epoch's value is in both."""
    job = shelf.job("rack")
    states = frame_of(shelf.lab, job.id, "states").query("row == column")
    energies = (states["rho_re"] * (1 - 2 * states["row"])).groupby([states.run, states.epoch])
    np.testing.assert_allclose(energies.sum(), np.ravel([r["curve"] for r in job.result["runs"]]))
    last = shelf.lab.store.epochs.page(job.id, 0, 100).items[-1]
    counts = dataset_of(shelf.lab, job.id)["counts"].sel(run=last.run, epoch=last.epoch, layer=1)
    (layer,) = last.layers
    assert counts.sel(setting=layer.settings).to_numpy().tolist() == layer.counts


def test_details_that_are_too_large_are_named_and_can_be_had_alone(shelf, monkeypatch):
    job_id = shelf.job("energy").id
    monkeypatch.setattr(tables, "DETAIL_NUMBERS", 10)
    dataset = dataset_of(shelf.lab, job_id)
    assert "rho_re" not in dataset
    assert dataset.attrs["tables_left_out"].startswith("states: too large")
    assert set(dataset_of(shelf.lab, job_id, "states").data_vars) == {"rho_re", "rho_im"}


def test_a_wrong_table_is_refused_with_the_right_ones(shelf):
    store, job_id = shelf.lab.store, shelf.job("energy").id
    with pytest.raises(InputError, match=r"table: .* has epochs, runs, states, summary; got 'run'"):
        export(store, job_id, "csv", "run")
    with pytest.raises(InputError, match="png has no tables"):
        export(store, job_id, "png", "runs")


def test_a_sweep_of_trainings_has_each_points_curve(shelf):
    job = shelf.job("sweep")
    curves = frame_of(shelf.lab, job.id, "curves").query("task_hamiltonian_R == 2")
    (run,) = job.result["points"][3]["result"]["runs"]
    assert curves.query("network_depth == 2")["curve"].tolist() == run["curve"]


def test_a_paused_training_has_its_finished_runs(lab):
    job_id = paused_at(lab, small_training(method="paper", epochs=1, restarts=2), 3)
    (part,) = lab.store.jobs.parts(job_id).values()
    frame = frame_of(lab, job_id)
    np.testing.assert_array_equal(frame["final"], [part["final"], np.nan])
    assert (frame["exact"][0], frame["job_state"][0]) == (pytest.approx(-(0.34**0.5)), "paused")


def test_an_unfinished_calibration_has_its_finished_routines(shelf, lab):
    routine = shelf.job("calibrate").result["routines"][0]
    job_id = submit(lab, {"kind": "calibrate", "routines": ["t1"], "qubits": ["Q1", "Q2"]})
    lab.store.queue.commit(lab.store.queue.claim("test", RACK), Step(1, parts={0: routine}))
    assert frame_of(lab, job_id)["quantity"].tolist() == list(routine["values"])
    assert export(lab.store, job_id, "png").data.startswith(b"\x89PNG")


def test_an_unfinished_sweep_has_its_points_in_every_format(lab):
    grid = {"gates[0].angle": [0.5, 1.5, 2.5]}
    job_id = submit(lab, {"kind": "sweep", "job": small_circuit(backend="ideal"), "grid": grid})
    parts = {
        n: {
            "value": ones / 10,
            "result": {"counts": {"0": 10 - ones, "1": ones}, "chip_seconds": 0},
        }
        for n, ones in ((0, 1), (2, 9))
    }
    lab.store.queue.commit(lab.store.queue.claim("test", COMPUTE), Step(2, parts=parts))
    found = frame_of(lab, job_id)[["gates_0_angle", "value", "counts_1"]]
    assert found.to_numpy().tolist() == [[0.5, 0.1, 1], [2.5, 0.9, 9]]
    assert dataset_of(lab, job_id)["counts"].sel(gates_0_angle=2.5, outcome="|1>") == 9
    last = json.loads(export(lab.store, job_id, "json").data)["parts"][-1]["document"]
    assert (last["values"], last["value"]) == ({"gates[0].angle": 2.5}, 0.9)
    assert export(lab.store, job_id, "png").data.startswith(b"\x89PNG")


def test_counts_are_exported_with_qubit_0_first_and_no_p_value_without_freedom(shelf):
    counts = {a + b: {"00": 30, "01": 20, "10": 25, "11": 25} for a in "XYZ" for b in "XYZ"}
    job = {"kind": "tomography", "bootstrap": 0, "bit_order": "first_right"}
    job_id = shelf.run(job | {"counts": counts | {"XZ": {"01": 100}}}).id
    (row,) = frame_of(shelf.lab, job_id, "counts").query("counts == 100").itertuples()
    assert (row.setting, row.outcome) == ("ZX", "|10>")
    assert "goodness_of_fit.p_value" in set(frame_of(shelf.lab, job_id, "summary")["field"])
    job_id = shelf.run(job | {"counts": {setting: [55, 45] for setting in "XYZ"}}).id
    assert "goodness_of_fit.p_value" not in set(frame_of(shelf.lab, job_id, "summary")["field"])


def read_back(shelf, tmp_path, name, form, table, field, **options):
    table = table if form == "csv" else None
    if not (path := tmp_path / f"{table}.{form}").exists():
        path.write_bytes(export(shelf.lab.store, shelf.job(name).id, form, table).data)
    return inline_files({field: {"file": path.name, **options}}, tmp_path)[field]


@pytest.mark.parametrize("form", ["csv", "netcdf", "qcodes"])
def test_an_export_reads_back(shelf, tmp_path, form):
    def read(table, field, **options):
        return read_back(shelf, tmp_path, "rack", form, table, field, **options)

    job, place = shelf.job("rack"), {"run": 1, "epoch": 1}
    run, (layer,) = job.result["runs"][1], stored_job(shelf.lab.store, job.id).epoch(1, 1).layers
    np.testing.assert_allclose(read("epochs", "y", columns=["value"], row={"run": 1}), run["curve"])
    angles = read("runs", "parameters", key="final_parameters", row={"run": 1})
    np.testing.assert_allclose(angles, run["parameters"])
    rho = read("states", "target", key="rho", row=place)
    np.testing.assert_allclose(to_array(rho), to_array(layer.states)[0], atol=1e-14)
    counts = read("counts", "counts", key="counts", row=place)
    assert [list(row.values()) for row in counts.values()] == layer.counts[0]
    with pytest.raises(InputError, match="choose one with row"):
        read("counts", "counts", key="counts")


@pytest.mark.parametrize("options", [{"sep": ";", "decimal": ","}, {"sep": "\t", "quoting": 1}])
def test_an_export_reads_back_after_a_spreadsheet_has_saved_it(shelf, tmp_path, options):
    job = shelf.job("tomography")
    frame_of(shelf.lab, job.id).iloc[::-1, ::-1].to_csv(tmp_path / "a.csv", **options)
    rho = inline_files({"target": {"file": "a.csv", "key": "rho"}}, tmp_path)["target"]
    np.testing.assert_allclose(to_array(rho), to_array(job.result["rho"]), atol=1e-14)


def test_unitary_perceptrons_are_a_table(shelf):
    job = shelf.job("unitary")
    dataset = dataset_of(shelf.lab, job.id).sel(run=0, perceptron_layer=1, perceptron=0)
    matrix = job.result["runs"][0]["unitaries"][0][0]
    size = len(matrix["im"])
    assert dataset["unitary_im"].to_numpy()[:size, :size].tolist() == matrix["im"]


def test_a_measured_process_has_its_outputs_and_their_counts(shelf):
    process = {"kind": "circuit", "gates": small_circuit()["gates"]}
    few = {"training_states": 2, "validation_states": 1, "trials": 1, "epochs": 2, "shots": 50}
    job = shelf.run({"kind": "process_tomography", "process": process, **few})
    outputs, dataset = job.result["chip"]["outputs"], dataset_of(shelf.lab, job.id)
    assert dataset["rho_im"].to_numpy().tolist() == [each["rho"]["im"] for each in outputs]
    ones = dataset["counts"].sel(setting="Z", outcome="|1>").fillna(0).to_numpy().tolist()
    assert ones == [each["setting_counts"]["Z"].get("1", 0) for each in outputs]
    assert export(shelf.lab.store, job.id, "qcodes").data.startswith(b"SQLite")
