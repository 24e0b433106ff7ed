"""A job's summary counts its result's warnings."""

from types import SimpleNamespace

from alembic import command
from alembic.config import Config
from sqlalchemy import text

from labserver.resources import MIGRATIONS
from labserver.service.cli.display import list_jobs
from labserver.specs.jobs import Action
from tests.support.calibrating import record, stored_job


def test_a_routines_warning_counts_until_the_job_is_resumed(lab, capsys):
    job_id = stored_job(lab, [record("t1", "Q3", "no decay") | {"warnings": ["it is noisy"]}])
    list_jobs([lab.store.jobs.summary(job_id)], SimpleNamespace(state=None, has_chip=False), [])
    assert "failed, 1 warning " in capsys.readouterr().out
    lab.store.control.apply(job_id, Action.RESUME)
    assert lab.store.jobs.summary(job_id).warning_count == 0


def test_an_upgrade_counts_the_warnings_of_stored_jobs(lab):
    warned = record("t1", "Q3") | {"warnings": ["it is noisy"]}
    ids = stored_job(lab, [warned], warnings=["Q6 is lost"]), stored_job(lab, [record("t1", "Q3")])
    with lab.store.engine.begin() as connection:
        for change in (
            *("DROP TABLE batches", "DROP TABLE machines", "ALTER TABLE jobs DROP warning_count"),
            *("ALTER TABLE jobs DROP machine", "ALTER TABLE job_contents DROP machine"),
            "UPDATE alembic_version SET version_num = '0008'",
        ):
            connection.execute(text(change))
        config = Config(attributes={"connection": connection})
        config.set_main_option("script_location", str(MIGRATIONS))
        command.upgrade(config, "0009")
    assert [lab.store.jobs.summary(each).warning_count for each in ids] == [2, 0]
