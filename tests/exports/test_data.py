"""Each file is read back by the library that its users would open it with."""

import json
import re
from contextlib import closing

import numpy as np
import pandas as pd
import pytest
import qcodes
import xarray as xr
from qcodes.dataset import connect, load_by_id, load_experiment

from labserver.errors import ConflictError, InputError, NotFoundError
from labserver.jobs.exports import FORMATS, documents, export
from labserver.jobs.reports import tables
from labserver.lab.store.queue import COMPUTE
from labserver.lab.store.steps import NewEpoch, Step
from labserver.readers.job_files import load_job
from labserver.specs.values import decode_array
from tests.support.jobs import example, submit


def read_csv(path):
    return pd.read_csv(path)


def curves(job):
    return [run["curve"] for run in job.result["runs"]]


def test_csv_has_every_digit_of_every_epoch(shelf):
    job, frame = shelf.job("energy"), read_csv(shelf.file("energy", "csv"))
    assert frame.pivot(index="run", columns="epoch", values="value").to_numpy().tolist() == curves(
        job
    )
    last = shelf.lab.store.epochs.page(job.id, 0, 100).items[-1]
    assert frame.filter(like="parameters_").iloc[-1].tolist() == last.parameters
    assert set(frame["source"]) == {"simulated"}


def test_a_name_stays_text_in_a_spreadsheet_and_out_of_the_header(shelf):
    path = shelf.file("rack", "csv")
    assert read_csv(path)["job_name"][0] == "'=HYPERLINK(\"x\");'+1 $\\oops$ 量子"
    assert path.read_bytes().startswith(b"\xef\xbb\xbf")
    assert re.fullmatch(r"job-\d+-hyperlink-x-1-oops\.csv", path.name)


def test_json_has_the_raw_counts_and_the_station(shelf):
    job, document = shelf.job("rack"), json.loads(shelf.file("rack", "json").read_text("utf-8"))
    assert (document["spec"], document["result"]) == (job.spec, job.result)
    assert [epoch["value"] for epoch in document["epochs"]] == np.ravel(curves(job)).tolist()
    assert np.sum(document["epochs"][0]["layers"][0]["counts"]) == 4 * 100
    assert "simulator" in document["station"]["instruments"]


def test_netcdf_has_labelled_dimensions(shelf):
    job, dataset = shelf.job("channel"), xr.load_dataset(shelf.file("channel", "netcdf"))
    assert dict(dataset["parameters"].sizes) == {"run": 2, "epoch": 3, "angle": 16}
    assert dataset["value"].to_numpy().tolist() == curves(job)
    second = job.result["runs"][1]
    assert dataset["final_parameters"].sel(run=1).to_numpy().tolist() == second["parameters"]
    assert dataset["test_trained"].sel(run=1).to_numpy().tolist() == second["test"]["trained"]
    step = dataset["parameters"].diff("epoch").isel(epoch=0)
    np.testing.assert_allclose(step, 0.3 * dataset["gradient"].isel(epoch=0), atol=1e-14)
    assert json.loads(dataset.attrs["spec"]) == job.spec


def test_a_density_matrix_with_its_errors(shelf):
    job, dataset = shelf.job("tomography"), xr.load_dataset(shelf.file("tomography", "netcdf"))
    rho = dataset["rho_re"] + 1j * dataset["rho_im"]
    np.testing.assert_array_equal(rho, decode_array(job.result["rho"]))
    assert dataset["expectation_error"].sel(pauli="XY") == job.result["expectation_errors"]["XY"]
    assert dataset.attrs["fidelity"] == job.result["fidelity"]
    assert dataset.attrs["source"] == "supplied counts"


def test_a_sweep_over_a_table_runs_along_its_first_column(shelf):
    dataset = xr.load_dataset(shelf.file("sweep", "netcdf"))
    assert dataset["value"].dims == ("task_hamiltonian_R", "network_depth")
    exact = dataset["result_exact"].sel(network_depth=2)
    np.testing.assert_allclose(exact, -np.hypot(dataset["task_hamiltonian_R"], 1))


def test_qcodes_loads_the_epochs_and_the_station(shelf):
    job, default = shelf.job("rack"), qcodes.config.core.db_location
    with closing(connect(shelf.file("rack", "qcodes"))) as connection:
        dataset = load_by_id(1, connection)
        np.testing.assert_allclose(dataset.to_xarray_dataset("value")["value"], curves(job), 1e-14)
        assert dataset.snapshot["station"] == shelf.lab.store.jobs.setup(job.id)["station"]
        assert (dataset.completed, dataset.sample_name) == (True, "simulated")
        assert json.loads(dataset.metadata["labserver_spec"]) == job.spec
    assert qcodes.config.core.db_location == default


def test_every_kind_has_the_same_numbers_in_all_three_formats(shelf, any_job):
    frame = read_csv(shelf.file(any_job, "csv"))
    dataset = xr.load_dataset(shelf.file(any_job, "netcdf"))
    name = next(name for name in ("value", "rho_re", "counts") if name in frame)
    expected = np.sort(frame[name].dropna())
    assert len(expected) > 0
    dense = dataset[name].to_numpy()
    np.testing.assert_array_equal(np.sort(dense[~np.isnan(dense)]), expected)
    with closing(connect(shelf.file(any_job, "qcodes"))) as connection:
        loaded = [run.get_parameter_data() for run in load_experiment(1, connection).data_sets()]
    np.testing.assert_allclose(np.sort(loaded[0][name][name]), expected, rtol=1e-14)


@pytest.mark.parametrize("name", ["rack", "channel", "tomography", "counts", "sweep"])
def test_the_job_file_gives_the_same_result_again(shelf, name):
    again = shelf.run(load_job(shelf.file(name, "job")))
    assert (again.spec, again.result) == (shelf.job(name).spec, shelf.job(name).result)


@pytest.mark.parametrize("name", ["01", "\N{MINUS SIGN}3", "null", "a: b # c", "2026-12-21"])
def test_the_job_file_keeps_a_name_that_yaml_might_change(lab, tmp_path, name):
    job_id = submit(lab, example("h2", name=name, backend="ideal"))
    (tmp_path / "job").write_bytes(export(lab.store, job_id, "job").data)
    assert load_job(tmp_path / "job")["name"] == name


def test_a_job_under_way_gives_what_it_has(lab, tmp_path):
    job_id = submit(lab, example("h2", backend="ideal"))
    for form in set(FORMATS) - {"json", "job"}:
        with pytest.raises(ConflictError, match=f"job {job_id} is queued"):
            export(lab.store, job_id, form)
    epochs = [NewEpoch(run, epoch, -0.5, 0, None, {}) for run, epoch in [(0, 0), (0, 1), (1, 0)]]
    lab.store.queue.commit(lab.store.queue.claim("test", COMPUTE), Step(3, epochs=epochs))
    (tmp_path / "job.nc").write_bytes(export(lab.store, job_id, "netcdf").data)
    values = xr.load_dataset(tmp_path / "job.nc")["value"]
    np.testing.assert_array_equal(values, [[-0.5, -0.5], [-0.5, np.nan]])
    assert export(lab.store, job_id, "png").data.startswith(b"\x89PNG")


def test_refusals(shelf, monkeypatch):
    store, job_id = shelf.lab.store, shelf.job("energy").id
    with pytest.raises(InputError, match="format: expected one of csv, json"):
        export(store, job_id, "xlsx")
    with pytest.raises(NotFoundError):
        export(store, 10**6, "csv")
    with pytest.raises(ConflictError, match="a tomography job has no circuit"):
        shelf.file("tomography", "qasm")
    with pytest.raises(ConflictError, match="free unitaries"):
        shelf.file("unitary", "qasm")
    monkeypatch.setattr(tables, "MAX_NUMBERS", 100)
    monkeypatch.setattr(documents, "MAX_JSON_BYTES", 1000)
    for form in "csv", "json":
        with pytest.raises(ConflictError, match="page by page"):
            export(store, job_id, form)
