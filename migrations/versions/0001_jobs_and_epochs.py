"""Jobs, their epochs and results, calibrations, tokens and the rack's state."""

import sqlalchemy as sa
from alembic import op

revision = "0001"
down_revision = None


def _job_key(table: str, *more: str) -> list[sa.schema.SchemaItem]:
    return [
        sa.Column("job_id", sa.Integer, sa.ForeignKey("jobs.id", name=f"fk_{table}_job_id")),
        sa.PrimaryKeyConstraint("job_id", *more, name=f"pk_{table}"),
    ]


def _calibration(table: str) -> sa.Column[int]:
    key = sa.ForeignKey("calibrations.id", name=f"fk_{table}_calibration_id")
    return sa.Column("calibration_id", sa.Integer, key)


def upgrade() -> None:
    op.create_table(
        "calibrations",
        sa.Column("id", sa.Integer),
        sa.Column("created_at", sa.DateTime, nullable=False),
        sa.Column("source", sa.Text, nullable=False),
        sa.Column("document", sa.JSON, nullable=False),
        sa.PrimaryKeyConstraint("id", name="pk_calibrations"),
    )
    op.create_table(
        "jobs",
        sa.Column("id", sa.Integer),
        sa.Column("name", sa.Text, nullable=False),
        sa.Column("kind", sa.Text, nullable=False),
        sa.Column("state", sa.Text, nullable=False),
        sa.Column("priority", sa.Integer, nullable=False),
        sa.Column("needs_rack", sa.Boolean, nullable=False),
        sa.Column("simulated", sa.Boolean, nullable=False),
        sa.Column("steps", sa.BigInteger, nullable=False),
        sa.Column("steps_done", sa.BigInteger, nullable=False),
        sa.Column("epochs", sa.BigInteger, nullable=False),
        sa.Column("value", sa.Double),
        sa.Column("error", sa.Text),
        sa.Column("worker", sa.Text),
        sa.Column("request", sa.Text),
        sa.Column("setbacks", sa.Integer, nullable=False),
        sa.Column("submitted_by", sa.Text),
        sa.Column("idempotency_key", sa.Text),
        sa.Column("fingerprint", sa.Text),
        sa.Column("created_at", sa.DateTime, nullable=False),
        sa.Column("started_at", sa.DateTime),
        sa.Column("finished_at", sa.DateTime),
        _calibration("jobs"),
        sa.Column("software_version", sa.Text, nullable=False),
        sa.PrimaryKeyConstraint("id", name="pk_jobs"),
        sa.UniqueConstraint("idempotency_key", name="uq_jobs_idempotency_key"),
    )
    op.create_index("ix_jobs_queue", "jobs", ["state", "needs_rack", "priority"])
    op.create_table(
        "job_contents",
        *_job_key("job_contents"),
        sa.Column("spec", sa.JSON, nullable=False),
        sa.Column("result", sa.JSON),
        sa.Column("device", sa.JSON),
        sa.Column("station", sa.JSON),
    )
    op.create_table("checkpoints", *_job_key("checkpoints"), sa.Column("document", sa.JSON))
    op.create_table(
        "parts",
        *_job_key("parts", "number"),
        sa.Column("number", sa.Integer),
        sa.Column("document", sa.JSON, nullable=False),
    )
    op.create_table(
        "epochs",
        *_job_key("epochs", "cursor"),
        sa.Column("cursor", sa.BigInteger),
        sa.Column("run", sa.Integer, nullable=False),
        sa.Column("epoch", sa.Integer, nullable=False),
        sa.Column("value", sa.Double, nullable=False),
        sa.Column("error", sa.Double),
        sa.Column("shots", sa.BigInteger, nullable=False),
        _calibration("epochs"),
        sa.Column("created_at", sa.DateTime, nullable=False),
        sa.Column("detail", sa.JSON, nullable=False),
    )
    op.create_index("ix_epochs_once", "epochs", ["job_id", "run", "epoch"], unique=True)
    op.create_table(
        "job_log",
        sa.Column("id", sa.Integer),
        sa.Column("job_id", sa.Integer, nullable=False),
        sa.Column("created_at", sa.DateTime, nullable=False),
        sa.Column("message", sa.Text, nullable=False),
        sa.PrimaryKeyConstraint("id", name="pk_job_log"),
        sa.ForeignKeyConstraint(["job_id"], ["jobs.id"], name="fk_job_log_job_id"),
    )
    op.create_index("ix_job_log_job_id", "job_log", ["job_id"])
    op.create_table(
        "tokens",
        sa.Column("name", sa.Text),
        sa.Column("digest", sa.Text, nullable=False),
        sa.Column("role", sa.Text, nullable=False),
        sa.Column("created_at", sa.DateTime, nullable=False),
        sa.Column("revoked_at", sa.DateTime),
        sa.PrimaryKeyConstraint("name", name="pk_tokens"),
        sa.UniqueConstraint("digest", name="uq_tokens_digest"),
    )
    rack = op.create_table(
        "rack",
        sa.Column("id", sa.Integer),
        sa.Column("state", sa.Text, nullable=False),
        sa.Column("reason", sa.Text),
        sa.Column("faults", sa.Integer, nullable=False),
        sa.Column("updated_at", sa.DateTime),
        sa.Column("snapshot", sa.JSON),
        sa.PrimaryKeyConstraint("id", name="pk_rack"),
    )
    op.bulk_insert(rack, [{"id": 1, "state": "offline", "faults": 0}])
