"""A job as it was written, its comment's version, and the values of a training's best run."""

import sqlalchemy as sa
from alembic import op

revision = "0008"
down_revision = "0007"

_MAXIMISED = ("channel", "state_pairs", "random_pairs")


def upgrade() -> None:
    op.add_column("job_contents", sa.Column("written", sa.Text))
    op.add_column("jobs", sa.Column("purified", sa.Double))
    op.add_column(
        "jobs", sa.Column("comment_version", sa.Integer, nullable=False, server_default="0")
    )
    _restate_trainings()


def _restate_trainings() -> None:
    """A training that had not ended had the value of its latest epoch, whatever runs had ended."""
    jobs = sa.table(
        "jobs", *map(sa.column, ("id", "kind", "state", "value", "purified", "quantity"))
    )
    contents = sa.table("job_contents", sa.column("job_id"), sa.column("spec", sa.JSON))
    parts = sa.table("parts", *map(sa.column, ("job_id", "number")), sa.column("document", sa.JSON))
    task, mitigation = (
        contents.c.spec["task", name].as_string() for name in ("kind", "mitigation")
    )
    trainings = sa.select(jobs.c.id, task, mitigation).where(
        contents.c.job_id == jobs.c.id,
        jobs.c.kind == "train",
        sa.or_(jobs.c.state != "succeeded", mitigation.is_not(None)),
    )
    final, purified = (parts.c.document[name].as_float() for name in ("final", "purified"))
    connection = op.get_bind()
    for job_id, kind, purifies in connection.execute(trainings).all():
        rank = purified if purifies else -final if kind in _MAXIMISED else final
        runs = sa.select(final, purified).where(parts.c.job_id == job_id)
        job = jobs.update().where(jobs.c.id == job_id)
        if best := connection.execute(runs.order_by(rank, parts.c.number).limit(1)).first():
            connection.execute(job.values(value=best[0], purified=best[1]))
        if purifies:
            connection.execute(job.values(quantity="Raw energy"))
