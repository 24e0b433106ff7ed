"""A job's tables as one labelled dataset, for xarray."""

import json
from pathlib import Path
from tempfile import TemporaryDirectory
from typing import Any

import numpy as np
import xarray as xr

from labserver.jobs.exports.tables import tables_in_file
from labserver.jobs.reports.stored import AnyStoredJob
from labserver.jobs.reports.tables import LIST_AXES, Table


def write_netcdf(stored: AnyStoredJob, name: str | None) -> bytes:
    tables, note = tables_in_file(stored, name)
    dataset = xr.merge(list(map(_dataset, tables)), join="outer", compat="equals")
    documents = {"spec": stored.job.spec} | stored.setup
    dataset.attrs = stored.facts | note | {k: json.dumps(v) for k, v in documents.items() if v}
    with TemporaryDirectory() as folder:
        path = Path(folder, "job.nc")
        dataset.to_netcdf(path, engine="h5netcdf")
        return path.read_bytes()


def _dataset(table: Table) -> xr.Dataset:
    """One table, with a dimension for each axis. Cells that the table lacks are NaN."""
    ticks = {axis: list(dict.fromkeys(table.columns[axis])) for axis in table.axes}
    positions = [{tick: i for i, tick in enumerate(axis)} for axis in ticks.values()]
    places = [
        tuple(position[tick] for position, tick in zip(positions, row, strict=True))
        for row in zip(*(table.columns[axis] for axis in table.axes), strict=True)
    ]
    dataset = xr.Dataset(coords=ticks)
    for name, cells in table.columns.items():
        if name not in table.axes:
            dimensions = [*table.axes, LIST_AXES[name]] if name in LIST_AXES else table.axes
            dataset[name] = dimensions, _filled(tuple(map(len, positions)), places, cells)
    for attribute, texts in (("long_name", table.labels), ("units", table.units)):
        for name in texts.keys() & dataset.variables.keys():
            dataset[name].attrs[attribute] = texts[name]
    return dataset


def _filled(shape: tuple[int, ...], places: list[tuple[int, ...]], cells: list[Any]) -> Any:
    present = [(place, cell) for place, cell in zip(places, cells, strict=True) if cell is not None]
    values = np.array([cell for _, cell in present])
    is_text, is_full = values.dtype.kind == "U", len(present) == np.prod(shape)
    array = np.zeros(shape + values.shape[1:], values.dtype if is_text or is_full else float)
    if not (is_text or is_full):
        array.fill(np.nan)
    array[tuple(np.transpose([place for place, _ in present]))] = values
    return array
