"""The machines of machines.yaml, and the batches that jobs send to them."""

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
