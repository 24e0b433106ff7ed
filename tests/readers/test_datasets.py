"""Files in the forms that labs' software saves, each written here by the library that it uses."""

from contextlib import closing

import h5py
import numpy as np
import pytest
import xarray as xr
from qcodes.dataset import Measurement, connect
from qcodes.dataset.experiment_container import Experiment

from labserver.errors import InputError
from labserver.readers.job_files import inline_files
from labserver.specs.values import to_array

T = np.linspace(0, 1e-5, 6)
SIGNAL = (1 + 1e5 * T) * np.exp(4e5j * T)
U = np.array([[1, 1j], [-1, 1j]]) / np.sqrt(2)


def read(path, **fields):
    files = {field: {"file": path.name, **options} for field, options in fields.items()}
    return inline_files(files, path.parent)


def columns(*names, **options):
    return {"columns": list(names), **options}


def assert_trace(job, x_label, y_label):
    np.testing.assert_allclose(job["x"], T, rtol=1e-14)
    np.testing.assert_allclose(to_array(job["y"]), SIGNAL, rtol=1e-13)
    assert (job["x_label"], job.get("y_label")) == (x_label, y_label)


def test_a_dataset_gives_its_names_units_and_slices(tmp_path):
    def variable(values, name, label, unit):
        return "dim_0", values, {"name": name, "long_name": label, "units": unit}

    dataset = xr.Dataset(
        {
            "y0": variable(np.abs(SIGNAL), "magn", "Magnitude", "V"),
            "y1": variable(np.angle(SIGNAL, deg=True), "phase", "Phase", "deg"),
            "map": (("bias", "dim_0"), np.outer([1, 2], np.arange(6))),
            "broken": ("dim_0", [1, 2, 3, 4, np.nan, np.nan]),
        },
        {"x0": variable(T, "tau", "Delay", "seconds"), "bias": [0.1, 0.3]},
    )
    packed = {"dtype": "int16", "scale_factor": 0.5, "_FillValue": -99}
    dataset.to_netcdf(path := tmp_path / "a.hdf5", engine="h5netcdf", encoding={"broken": packed})
    for x, y in (["x0"], ["y0", "y1"]), (["tau"], ["Phase", "Magnitude (V)"]):
        assert_trace(read(path, x=columns(*x), y=columns(*y)), "Delay (seconds)", "IQ (V)")
    assert read(path, y=columns("map", row={"bias": 0.1 * 3}))["y"] == [0, 2, 4, 6, 8, 10]
    assert read(path, duration_ns=columns("x0"))["duration_ns"] == list(range(0, 10_001, 2000))
    for options, complaint in [
        ({}, r"say what is meant.*'y0' \(Magnitude, V, 6\)"),
        (columns("y2"), r"no variable 'y2'; it has .*'x0' \(Delay, seconds, 6\)"),
        (columns(1), "no variable '1'"),
        (columns("map"), "a table over bias, dim_0; .* row"),
        (columns("map", row={"bias": 0.2}), r"bias is never 0\.2; it is 0\.1, 0\.3"),
        (columns("broken"), "missing 2 of its numbers, from number 5 on"),
        (columns("y0", "bias"), "not equally long"),
    ]:
        with pytest.raises(InputError, match=complaint):
            read(path, y=options)


def test_classic_netcdf(tmp_path):
    dataset = xr.Dataset({"i": ("t", SIGNAL.real), "q": ("t", SIGNAL.imag)}, {"t": T})
    dataset.to_netcdf(path := tmp_path / "a.nc", engine="scipy")
    assert_trace(read(path, x=columns("t"), y=columns("q", "i")), "t", None)


def test_plain_hdf5_by_column_names_paths_and_numbers(tmp_path):
    table = np.transpose([T, SIGNAL.real, SIGNAL.imag])
    with h5py.File(path := tmp_path / "a.h5", "w") as file:
        file["Measured/Data"], file["Again/Data"] = table, 2 * table
        for group in "Measured", "Again":
            file[group]["Data"].attrs["column_names"] = np.bytes_(["Time (s)", "w0 (V)", "w1 (V)"])
        file["bare"], file["gates/unitary"], file["note"] = table, U, ["cold"]
    y = columns("w0", "w1 (V)", key="Measured")
    assert_trace(read(path, x=columns("Measured/Data/Time"), y=y), "Time (s)", "IQ (V)")
    job = read(path, x=columns(1, key="bare"), y=columns(2, 3, key="bare"), unitary={})
    assert_trace(job, "column 1", None)
    np.testing.assert_array_equal(to_array(job["unitary"]), U)
    with pytest.raises(InputError, match="'Time' may be any of 'Again/Data/Time'"):
        read(path, x=columns("Time"))
    with pytest.raises(InputError, match=r"'note' .* does not hold numbers"):
        read(path, x=columns("note"))


@pytest.mark.parametrize(
    ("options", "complaint"),
    [
        ({"shape": (6,), "external": [("beside.bin", 0, 48)]}, "keeps its data in other files"),
        ({"shape": (10**10,), "chunks": True}, "unpacks to more than 64 MiB"),
    ],
)
def test_hdf5_that_is_not_all_in_the_file_is_refused(tmp_path, options, complaint):
    with h5py.File(path := tmp_path / "a.h5", "w") as file:
        file.create_dataset("x", dtype=float, **options)
    with pytest.raises(InputError, match=f"a.h5: it {complaint}"):
        read(path, x={})


def test_hdf5_that_was_cut_short_is_refused(tmp_path):
    with h5py.File(path := tmp_path / "a.h5", "w") as file:
        file["x"] = T
    path.write_bytes(path.read_bytes()[:-20])
    with pytest.raises(InputError, match=r"a damaged HDF5 file: .*truncated"):
        read(path, x={})


def test_a_qcodes_database_by_its_runs(tmp_path):
    with closing(connect(path := tmp_path / "a.db")) as connection:
        experiment = Experiment(conn=connection, name="cool-down", sample_name="chip")
        for name, scale in ("first", 2), ("second", 1):
            measurement = Measurement(experiment, name=name)
            measurement.register_custom_parameter("delay", "Delay", "s")
            measurement.register_custom_parameter("s21", "", "V", None, ["delay"], "complex")
            measurement.register_custom_parameter("mk", "", "mK", None, ["delay"])
            with measurement.run() as saver:
                for delay, value in zip(T, scale * SIGNAL, strict=True):
                    saver.add_result(("delay", delay), ("s21", value))
                for delay in T[::-1] if name == "first" else T:
                    saver.add_result(("delay", delay), ("mk", 1e6 * delay))
    job = read(path, x=columns("delay", key=2), y=columns("s21", key="second"))
    assert_trace(job, "Delay (s)", "s21 (V)")
    # The first run's two parameters were measured in different orders.
    with pytest.raises(InputError, match=r"any of '1/first/\w+/delay'"):
        read(path, x=columns("delay", key=1))
    job = read(path, x=columns("delay", key="first/mk"), y=columns("mk", key=1))
    np.testing.assert_allclose(job["y"], 1e6 * np.array(job["x"]))


def test_record_arrays_and_plain_ones_by_name(tmp_path):
    records = np.rec.fromarrays([T, np.abs(SIGNAL), np.angle(SIGNAL)], names="wait,signal,phase")
    np.savez(path := tmp_path / "a.npz", **{'"A1"': records, '"B2"': records[::-1]})
    job = read(path, x=columns("wait", key="A1"), y=columns(2, 3, key="A1"))
    assert_trace(job, "wait", None)
    assert read(path, y=columns("signal", key="B2", row={"wait": 0}))["y"] == [1]
    with pytest.raises(InputError, match="it has no key 'C3'; it has 'A1/wait'"):
        read(path, x=columns("wait", key="C3"))
    np.savez(path, t=T, i=SIGNAL.real, q=SIGNAL.imag)
    assert_trace(read(path, x=columns("t"), y=columns("i", "q")), "t", None)
