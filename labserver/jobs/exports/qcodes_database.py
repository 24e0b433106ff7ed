"""A job's tables as the runs of a QCoDeS database, which plottr opens."""

import json
from collections.abc import Iterator
from contextlib import closing
from pathlib import Path
from tempfile import TemporaryDirectory

from qcodes.dataset import InterDependencies_, connect, new_data_set
from qcodes.dataset.experiment_container import Experiment
from qcodes.parameters import ParamSpecBase

from labserver.jobs.exports.tables import tables_in_file
from labserver.jobs.reports.stored import AnyStoredJob
from labserver.jobs.reports.tables import LIST_AXES, Table


def write_qcodes(stored: AnyStoredJob, name: str | None) -> bytes:
    """Write the database on a connection of its own, leaving QCoDeS's default database alone."""
    tables, note = tables_in_file(stored, name)
    runs = [run for table in tables for run in _without_lists(table)]
    job, setup, facts = stored.job, stored.setup, stored.facts | note
    snapshot = {"station": setup["station"]} if setup["station"] else {}
    metadata = {f"labserver_{key.removeprefix('labserver_')}": v for key, v in facts.items()}
    metadata["labserver_spec"] = json.dumps(job.spec)
    with TemporaryDirectory() as folder:
        path = Path(folder, "job.db")
        with closing(connect(path)) as connection:
            connection.execute("PRAGMA synchronous = OFF")
            experiment = Experiment(
                conn=connection, name=f"job {job.id}: {job.name}", sample_name=stored.job.source
            )
            for table in runs:
                dataset = new_data_set(table.name, experiment.exp_id, conn=connection)
                dataset.prepare(snapshot=snapshot, interdeps=_dependencies(table))
                dataset.add_results(list(table.rows()))
                for key, value in metadata.items():
                    dataset.add_metadata(key, value)
                dataset.mark_completed()
        return path.read_bytes()


def _without_lists(table: Table) -> Iterator[Table]:
    """Each column of lists becomes a table of its own, with one more axis."""
    scalars = ({k: cell for k, cell in row.items() if k not in LIST_AXES} for row in table.rows())
    yield Table(table.name, table.axes, scalars, table.labels, table.units)
    for name in (name for name in table.columns if name in LIST_AXES):
        rows = [
            {axis: row[axis] for axis in table.axes} | {LIST_AXES[name]: index, name: value}
            for row in table.rows()
            for index, value in enumerate(row[name] or ())
        ]
        yield Table(name, (*table.axes, LIST_AXES[name]), iter(rows))


def _dependencies(table: Table) -> InterDependencies_:
    parameters = {
        name: ParamSpecBase(
            name,
            "text" if any(isinstance(cell, str) for cell in cells) else "numeric",
            label=table.labels.get(name, name),
            unit=table.units.get(name, ""),
        )
        for name, cells in table.columns.items()
    }
    axes = tuple(parameters.pop(axis) for axis in table.axes)
    return InterDependencies_(dependencies=dict.fromkeys(parameters.values(), axes))
