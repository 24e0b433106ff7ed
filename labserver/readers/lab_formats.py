"""An HDF5, netCDF or QCoDeS file on standard input -> its variables as .npz on standard output.

This runs as a script, in a process of its own, like `matlab.py`: a damaged file can crash HDF5 or
hang it, and these libraries are not thread-safe. The archive's array `about` has, as JSON, the
fields of a `Variable` for each of the others. The last line of standard error says what failed.
"""

import io
import json
import re
import sys
from collections.abc import Iterator
from contextlib import closing, redirect_stdout
from pathlib import Path
from tempfile import TemporaryDirectory
from typing import Any

import numpy as np

_MOST_BYTES = 64 * 2**20
_RECORD = ["record"]
"""The one axis that the columns of a table share."""
_HEADING = re.compile(r"(.*?) ?\(([^()]*)\)")

_Found = Iterator[tuple[Any, dict[str, Any]]]


def _text(value: Any) -> str:
    value = value.item() if isinstance(value, np.ndarray) and value.size == 1 else value
    return value.decode(errors="replace") if isinstance(value, bytes) else str(value)


def _described(attributes: Any) -> dict[str, str]:
    names = {"label": ("long_name", "label"), "alias": ("name",), "unit": ("units", "unit")}
    found = {
        field: [attributes[n] for n in each if n in attributes] for field, each in names.items()
    }
    return {field: _text(values[0]) for field, values in found.items() if values}


def _check_size(size: int) -> None:
    if size > _MOST_BYTES:
        sys.exit(f"it unpacks to more than {_MOST_BYTES // 2**20} MiB")


def _hdf5(path: Path) -> _Found:
    import h5py  # type: ignore[import-untyped]

    with h5py.File(path) as file:
        links: dict[str, Any] = {}
        file.visititems_links(links.__setitem__)
        items = {name: file[name] for name, link in links.items() if type(link) is h5py.HardLink}
        datasets = {name: item for name, item in items.items() if type(item) is h5py.Dataset}
        # What lies in another file is never opened: the user has named only this one.
        has_links = h5py.ExternalLink in map(type, links.values())
        if has_links or any(each.external or each.is_virtual for each in datasets.values()):
            sys.exit("it keeps its data in other files; save it whole")
        _check_size(sum(each.nbytes for each in datasets.values() if each.shape))
        attributes = {name for each in (file, *datasets.values()) for name in each.attrs}
        if attributes & {"_NCProperties", "_Netcdf4Dimid"}:
            yield from _netcdf(path, engine="h5netcdf", phony_dims="sort")
            return
        for name, dataset in datasets.items():
            if dataset.shape:
                yield from _dataset(name, dataset[()], dataset.attrs)


def _dataset(path: str, values: Any, attributes: Any) -> _Found:
    """One array; or the columns of a compound one, or of a table with PycQED's `column_names`."""
    headings = list(map(_text, np.ravel(attributes.get("column_names", ()))))
    if values.ndim == 2 and len(headings) == values.shape[1] > 0:
        for heading, column in zip(headings, values.T, strict=True):
            name, unit = found.groups() if (found := _HEADING.fullmatch(heading)) else (heading, "")
            yield column, {"name": name, "group": path, "unit": unit, "axes": _RECORD}
    elif values.dtype.names:
        for name in values.dtype.names:
            axes = _RECORD * (values[name].ndim == 1)
            yield values[name], {"name": name, "group": path, "axes": axes}
    else:
        group, _, name = path.rpartition("/")
        yield values, {"name": name, "group": group} | _described(attributes)


def _netcdf(path: Path, **options: str) -> _Found:
    import xarray

    # Delays stay numbers in their unit, and do not become dates.
    given: dict[str, Any] = {"decode_times": False, "decode_timedelta": False} | options
    if options["engine"] == "scipy":
        groups = {"": xarray.open_dataset(path, **given)}
    else:
        groups = xarray.open_groups(path, **given)
    for group, dataset in groups.items():
        with dataset:
            _check_size(dataset.nbytes)
            for name, variable in dataset.variables.items():
                about = {"name": name, "group": group.strip("/"), "axes": variable.dims}
                yield variable.to_numpy(), about | _described(variable.attrs)


def _qcodes(path: Path) -> _Found:
    import sqlite3

    with closing(sqlite3.connect(path)) as plain:
        tables = {name for (name,) in plain.execute("SELECT name FROM sqlite_master")}
    if not {"experiments", "runs", "layouts"} <= tables:
        sys.exit("this database is not one of QCoDeS")
    from qcodes.dataset import connect, experiments

    with closing(connect(path)) as connection:
        for experiment in experiments(connection):
            for run in experiment.data_sets():
                yield from _run(run)


def _run(run: Any) -> _Found:
    """A run's parameters. Those measured at different setpoints form groups of their own."""
    tables: dict[str, dict[str, Any]] = {}
    for measured, shaped in run.get_parameter_data().items():
        columns = {name: np.ravel(values) for name, values in shaped.items()}
        setpoints = {name: values for name, values in columns.items() if name != measured}
        alike = (t for t in tables.values() if _agrees(t, setpoints, columns.get(measured, ())))
        if (table := next(alike, None)) is None:
            table = tables[measured] = {}
        table |= columns
    for first, table in tables.items():
        group = "/".join([str(run.run_id), run.name, *[first] * (len(tables) > 1)])
        for name, values in table.items():
            spec = run.paramspecs[name]
            about = {"name": name, "group": group, "label": spec.label, "unit": spec.unit}
            yield values, about | {"axes": _RECORD}


def _agrees(table: dict[str, Any], setpoints: dict[str, Any], measured: Any) -> bool:
    is_as_long = all(len(values) == len(measured) for values in table.values())
    return is_as_long and all(np.array_equal(table.get(n, ()), v) for n, v in setpoints.items())


def _variables(data: bytes, path: Path) -> _Found:
    path.write_bytes(data)
    if data.startswith(b"CDF"):
        return _netcdf(path, engine="scipy")
    return _qcodes(path) if data.startswith(b"SQLite") else _hdf5(path)


def _plain(values: Any) -> Any:
    """Numbers as they are, and anything else as text, since objects would have to be pickled."""
    if values.dtype.kind in "iufc":
        return values
    return np.array(list(map(_text, values.flat)), str).reshape(values.shape)


def _main() -> None:
    data = sys.stdin.buffer.read()
    # QCoDeS prints as it upgrades the copy of an old database.
    with TemporaryDirectory() as folder, redirect_stdout(sys.stderr):
        found = list(_variables(data, Path(folder, "copy")))
    archive, about = io.BytesIO(), json.dumps([each for _, each in found])
    np.savez(archive, *(_plain(values) for values, _ in found), about=about)
    sys.stdout.buffer.write(archive.getvalue())


if __name__ == "__main__":
    _main()
