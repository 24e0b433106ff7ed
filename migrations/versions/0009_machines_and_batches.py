"""The machines of machines.yaml, the batches that jobs send to them, and jobs' warnings."""

from typing import Any

import sqlalchemy as sa
from alembic import op

revision = "0009"
down_revision = "0008"


def upgrade() -> None:
    op.add_column("jobs", sa.Column("machine", sa.Text))
    op.add_column("job_contents", sa.Column("machine", sa.JSON))
    op.create_table(
        "batches",
        sa.Column("id", sa.Integer, nullable=False),
        sa.Column("job_id", sa.Integer),
        sa.Column("machine", sa.Text, nullable=False),
        sa.Column("key", sa.Text),
        sa.Column("tag", sa.Text, nullable=False),
        sa.Column("remote_id", sa.Text),
        sa.Column("state", sa.Text, nullable=False),
        sa.Column("size", sa.Integer, nullable=False),
        sa.Column("shots", sa.BigInteger, nullable=False),
        sa.Column("returned_shots", sa.BigInteger, nullable=False),
        sa.Column("circuits", sa.JSON),
        sa.Column("counts", sa.JSON),
        sa.Column("readout", sa.JSON),
        sa.Column("sent_at", sa.DateTime, nullable=False),
        sa.Column("ended_at", sa.DateTime),
        sa.PrimaryKeyConstraint("id", name="pk_batches"),
        sa.ForeignKeyConstraint(["job_id"], ["jobs.id"], name="fk_batches_job_id"),
    )
    op.create_index("ix_batches_request", "batches", ["job_id", "key"])
    op.create_index("ix_batches_state", "batches", ["state"])
    op.create_table(
        "machines",
        sa.Column("name", sa.Text, nullable=False),
        sa.Column("digest", sa.Text),
        sa.Column("report", sa.JSON),
        sa.Column("model", sa.Text),
        sa.Column("simulated", sa.Boolean),
        sa.Column("qubits", sa.Integer),
        sa.Column("trouble", sa.Text),
        sa.PrimaryKeyConstraint("name", name="pk_machines"),
    )
    op.add_column(
        "jobs", sa.Column("warning_count", sa.Integer, nullable=False, server_default="0")
    )
    _count_warnings()


def _count_warnings() -> None:
    """Results can be large, so they are read one at a time, and only if they name warnings."""
    jobs = sa.table("jobs", sa.column("id"), sa.column("warning_count"))
    contents = sa.table("job_contents", sa.column("job_id"), sa.column("result", sa.JSON))
    named = sa.cast(contents.c.result, sa.Text).contains('"warnings"')
    connection = op.get_bind()
    for job_id in connection.scalars(sa.select(contents.c.job_id).where(named)).all():
        result = connection.scalar(sa.select(contents.c.result).where(contents.c.job_id == job_id))
        if count := _warning_count(result):
            connection.execute(jobs.update().where(jobs.c.id == job_id).values(warning_count=count))


def _warning_count(result: dict[str, Any] | None) -> int:
    """A result's own warnings, and those of its routines, its points and its fit."""
    if not result:
        return 0
    points = (point.get("result") for point in result.get("points", ()))
    inner = *result.get("routines", ()), *points, result.get("fit")
    return len(result.get("warnings") or ()) + sum(map(_warning_count, inner))
