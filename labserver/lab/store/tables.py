"""The tables. Every change here needs a migration; a test compares the two."""

from datetime import UTC, datetime

from sqlalchemy import (
    JSON,
    BigInteger,
    Boolean,
    Column,
    DateTime,
    Dialect,
    Double,
    ForeignKey,
    Index,
    Integer,
    LargeBinary,
    MetaData,
    Table,
    Text,
    TypeDecorator,
)


def now() -> datetime:
    return datetime.now(UTC)


class _Moment(TypeDecorator[datetime]):
    """Stored as UTC without a zone, which SQLite cannot keep."""

    impl = DateTime
    cache_ok = True

    def process_bind_param(self, value: datetime | None, dialect: Dialect) -> datetime | None:
        return value and value.astimezone(UTC).replace(tzinfo=None)

    def process_result_value(self, value: datetime | None, dialect: Dialect) -> datetime | None:
        return value and value.replace(tzinfo=UTC)


_Document = JSON(none_as_null=True)
metadata = MetaData(
    naming_convention={
        "pk": "pk_%(table_name)s",
        "fk": "fk_%(table_name)s_%(column_0_name)s",
        "uq": "uq_%(table_name)s_%(column_0_name)s",
    }
)

# Rows are only ever added, and the last is the active one.
calibrations = Table(
    "calibrations",
    metadata,
    Column("id", Integer, primary_key=True),
    Column("created_at", _Moment, nullable=False, default=now),
    Column("source", Text, nullable=False),
    Column("document", _Document, nullable=False),
    Column("measured_on", Text),
    Column("design", _Document),
    # For a version from calibration.yaml: what the file held. An edit differs from `document`.
    Column("file", _Document),
)

# Rewritten at every step of a job, so the large documents are in job_contents.
jobs = Table(
    "jobs",
    metadata,
    Column("id", Integer, primary_key=True),
    Column("name", Text, nullable=False),
    Column("kind", Text, nullable=False),
    Column("state", Text, nullable=False),
    Column("priority", Integer, nullable=False),
    Column("needs_rack", Boolean, nullable=False),
    Column("simulated", Boolean, nullable=False),
    Column("steps", BigInteger, nullable=False),
    Column("steps_done", BigInteger, nullable=False, default=0),
    Column("epochs", BigInteger, nullable=False, default=0),
    Column("value", Double),
    Column("error", Text),
    Column("worker", Text),
    Column("request", Text),
    # Crashes and instrument faults since the job last made progress.
    Column("setbacks", Integer, nullable=False, default=0),
    Column("submitted_by", Text),
    Column("idempotency_key", Text, unique=True),
    Column("fingerprint", Text),
    Column("created_at", _Moment, nullable=False, default=now),
    Column("started_at", _Moment),
    Column("finished_at", _Moment),
    Column("calibration_id", ForeignKey("calibrations.id")),
    Column("software_version", Text, nullable=False),
    Column("backend", Text),
    Column("quantity", Text),
    Column("purified", Double),
    Column("comment_version", Integer, nullable=False, server_default="0"),
    # The machine of machines.yaml in whose queue the job is.
    Column("machine", Text),
    Column("warning_count", Integer, nullable=False, server_default="0"),
    Index("ix_jobs_queue", "state", "needs_rack", "priority"),
)

job_contents = Table(
    "job_contents",
    metadata,
    Column("job_id", ForeignKey("jobs.id"), primary_key=True),
    Column("spec", _Document, nullable=False),
    Column("result", _Document),
    Column("device", _Document),
    # The whole snapshot, for jobs that release 0.1 started. Later ones are in job_snapshots.
    Column("station", _Document),
    Column("comment", Text),
    Column("gate_order", _Document),
    # The job as it was submitted, in YAML or JSON. Null for jobs of releases 0.1 and 0.2.
    Column("written", Text),
    # The machine's report, as it was when the job was submitted.
    Column("machine", _Document),
)

job_tags = Table(
    "job_tags",
    metadata,
    Column("job_id", ForeignKey("jobs.id"), primary_key=True),
    Column("tag", Text, primary_key=True),
    Index("ix_job_tags_tag", "tag"),
)

# So that an id is never used again, and whoever asks for it learns what became of the job.
deleted_jobs = Table(
    "deleted_jobs",
    metadata,
    Column("id", Integer, primary_key=True, autoincrement=False),
    Column("epochs", BigInteger, nullable=False),
    Column("deleted_at", _Moment, nullable=False, default=now),
    Column("deleted_by", Text),
)

station_descriptions = Table(
    "station_descriptions",
    metadata,
    Column("digest", Text, primary_key=True),
    Column("document", _Document, nullable=False),
)

job_snapshots = Table(
    "job_snapshots",
    metadata,
    Column("job_id", ForeignKey("jobs.id"), primary_key=True),
    Column("digest", ForeignKey("station_descriptions.digest"), nullable=False),
    Column("readings", LargeBinary, nullable=False),
)

checkpoints = Table(
    "checkpoints",
    metadata,
    Column("job_id", ForeignKey("jobs.id"), primary_key=True),
    Column("document", _Document),
)

# What the rack has measured of a job's unfinished step. They go when the step is stored.
chunks = Table(
    "chunks",
    metadata,
    Column("job_id", ForeignKey("jobs.id"), primary_key=True),
    Column("key", Text, primary_key=True),
    Column("data", LargeBinary, nullable=False),
)

# What was sent to a machine's provider. A row is written before its batch is sent. `key`,
# `circuits` and `counts` are cleared once the job has no more use for them.
batches = Table(
    "batches",
    metadata,
    Column("id", Integer, primary_key=True),
    # Null once the job has been deleted, if the batch had still to be withdrawn.
    Column("job_id", ForeignKey("jobs.id")),
    Column("machine", Text, nullable=False),
    Column("key", Text),
    Column("tag", Text, nullable=False),
    Column("remote_id", Text),
    Column("state", Text, nullable=False),
    Column("size", Integer, nullable=False),
    Column("shots", BigInteger, nullable=False),
    Column("returned_shots", BigInteger, nullable=False, default=0),
    Column("circuits", _Document),
    Column("counts", _Document),
    Column("readout", _Document),
    Column("sent_at", _Moment, nullable=False, default=now),
    Column("ended_at", _Moment),
    Index("ix_batches_request", "job_id", "key"),
    Index("ix_batches_state", "state"),
)

# What each machine last reported, and why it cannot be reached now.
machines = Table(
    "machines",
    metadata,
    Column("name", Text, primary_key=True),
    # Of the entry in machines.yaml that gave the report.
    Column("digest", Text),
    Column("report", _Document),
    Column("model", Text),
    Column("simulated", Boolean),
    Column("qubits", Integer),
    Column("trouble", Text),
)

# The finished pieces of a job's result, such as the runs of a training.
parts = Table(
    "parts",
    metadata,
    Column("job_id", ForeignKey("jobs.id"), primary_key=True),
    Column("number", Integer, primary_key=True),
    Column("document", _Document, nullable=False),
)

epochs = Table(
    "epochs",
    metadata,
    Column("job_id", ForeignKey("jobs.id"), primary_key=True),
    Column("cursor", BigInteger, primary_key=True),
    Column("run", Integer, nullable=False),
    Column("epoch", Integer, nullable=False),
    Column("value", Double, nullable=False),
    Column("error", Double),
    Column("shots", BigInteger, nullable=False),
    Column("calibration_id", ForeignKey("calibrations.id")),
    Column("created_at", _Moment, nullable=False),
    Column("detail", _Document, nullable=False),
    # The arrays that `detail` points to. Null where it holds them itself, as in release 0.1.
    Column("arrays", LargeBinary),
    Index("ix_epochs_once", "job_id", "run", "epoch", unique=True),
)

job_log = Table(
    "job_log",
    metadata,
    Column("id", Integer, primary_key=True),
    Column("job_id", ForeignKey("jobs.id"), nullable=False),
    Column("created_at", _Moment, nullable=False, default=now),
    Column("message", Text, nullable=False),
    Index("ix_job_log_job_id", "job_id"),
)

# A revoked token keeps its row, so that the name on a job never comes to mean someone else.
tokens = Table(
    "tokens",
    metadata,
    Column("name", Text, primary_key=True),
    Column("digest", Text, nullable=False, unique=True),
    Column("role", Text, nullable=False),
    Column("created_at", _Moment, nullable=False, default=now),
    Column("revoked_at", _Moment),
)

# One row, written by whoever owns the rack, so that others need never ask an instrument.
rack = Table(
    "rack",
    metadata,
    Column("id", Integer, primary_key=True),
    Column("state", Text, nullable=False),
    Column("reason", Text),
    Column("faults", Integer, nullable=False),
    Column("updated_at", _Moment),
    Column("snapshot", _Document),
)
