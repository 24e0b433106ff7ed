"""The bytes that an `ideal` epoch and a rack job's snapshot take, against the same as plain JSON.

python -m benchmarks.storage
"""

from pathlib import Path
from tempfile import TemporaryDirectory

from sqlalchemy import func, select, update

from labserver.lab import Lab
from labserver.lab.store.arrays import joined
from labserver.lab.store.database import as_json
from labserver.lab.store.tables import epochs, job_snapshots
from tests.support.jobs import example, run, small_circuit

EXAMPLES = ("h2", "one-qubit-channel", "two-qubit-channel", "unitary-network")


def epoch_pages_bytes(lab):
    """The bytes of the epochs' table and its indexes, after a VACUUM."""
    with lab.store.engine.connect() as connection:
        connection.exec_driver_sql("VACUUM")
        names = "SELECT name FROM sqlite_master WHERE tbl_name = 'epochs'"
        pages = f"SELECT sum(pgsize) FROM dbstat WHERE name IN ({names})"
        return connection.exec_driver_sql(pages).scalar()


def rewrite_as_json(lab):
    """Rewrite the epochs as plain JSON, as release 0.1 stored them."""
    with lab.store.engine.begin() as connection:
        for row in connection.execute(select(epochs)).all():
            plain = {"detail": joined(row.detail, row.arrays), "arrays": None}
            connection.execute(update(epochs).where(epochs.c.cursor == row.cursor), plain)


def main():
    for name in EXAMPLES:
        with TemporaryDirectory() as folder, Lab(Path(folder)) as lab:
            job = run(lab, example(name, backend="ideal", restarts=10, epochs=100, test_states=0))
            now = epoch_pages_bytes(lab) / job.epochs
            rewrite_as_json(lab)
            before = epoch_pages_bytes(lab) / job.epochs
            print(f"{name}: {now:,.0f} bytes an epoch, {now / before:.0%} of {before:,.0f}")
    with TemporaryDirectory() as folder, Lab(Path(folder)) as lab:
        whole = len(as_json(lab.store.jobs.setup(run(lab, small_circuit()).id)["station"]))
        with lab.store.engine.connect() as connection:
            own = connection.scalar(select(func.length(job_snapshots.c.readings)))
        print(f"A rack job's own part of its snapshot: {own:,} bytes of {whole:,}")


if __name__ == "__main__":
    main()
