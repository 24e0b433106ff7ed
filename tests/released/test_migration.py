"""The labs of earlier schemas, on either database, through an upgrade that may be killed."""

import json
import shutil
import subprocess
import sys

import pytest
from alembic import command
from alembic.config import Config
from fastapi.testclient import TestClient
from sqlalchemy import MetaData, create_engine, delete, insert, select, text

from labserver.jobs.intake import estimate
from labserver.lab import Lab
from labserver.lab.store.database import connect
from labserver.resources import MIGRATIONS
from labserver.service.api import create_app
from labserver.specs.jobs import parse_job
from tests.released.record import HERE, contents
from tests.released.test_promises import holds
from tests.support.jobs import submit

KILLED_HALFWAY = """
import os, sys
from pathlib import Path
from sqlalchemy import Engine, event
from labserver.lab import Lab

@event.listens_for(Engine, "after_cursor_execute")
def die(connection, cursor, statement, *_):
    if "CREATE TABLE batches" in statement:
        os._exit(9)

Lab(Path(sys.argv[1]), sys.argv[2] or None)
"""


def dry_run(lab, spec):
    return estimate(parse_job(spec), lab, advising=False)


def tables(url):
    """Every row, read without any of today's code."""
    engine, schema = connect(url), MetaData()
    schema.reflect(engine)
    with engine.connect() as connection:
        found = {
            table.name: [
                dict(row)
                for row in connection.execute(select(table).order_by(*table.primary_key)).mappings()
            ]
            for table in schema.sorted_tables
        }
    engine.dispose()
    return found


def fill_as_the_release_would(url, rows):
    engine, schema = create_engine(connect(url).url), MetaData()
    with engine.begin() as connection:
        config = Config(attributes={"connection": connection})
        config.set_main_option("script_location", str(MIGRATIONS))
        command.upgrade(config, rows["alembic_version"][0]["version_num"])
        schema.reflect(connection)
        for table in schema.sorted_tables:
            connection.execute(delete(table))
            for row in rows[table.name]:
                connection.execute(insert(table), {k: v for k, v in row.items() if v is not None})
        for name in ("jobs", "calibrations", "job_log"):
            connection.execute(text(f"SELECT setval('{name}_id_seq', max(id)) FROM {name}"))
    engine.dispose()


@pytest.mark.parametrize("name", ["lab-0.1", "lab-0.2", "lab-0.2-modern"])
def test_a_killed_upgrade_loses_nothing_and_the_next_keeps_every_reply(
    tmp_path, database_url, name
):
    folder = shutil.copytree(HERE / name, tmp_path / "lab")
    url = database_url or f"sqlite:///{folder / 'lab.db'}"
    rows = tables(f"sqlite:///{folder / 'lab.db'}")
    if database_url:
        fill_as_the_release_would(database_url, rows)
        (folder / "lab.db").unlink()
    before = tables(url)
    killed = subprocess.run([sys.executable, "-c", KILLED_HALFWAY, folder, database_url or ""])
    assert (killed.returncode, tables(url)) == (9, before)

    recorded = json.loads((HERE / f"{name}.json").read_text())
    with Lab(folder, database_url) as lab:
        assert holds(contents(lab), recorded)
        http = TestClient(create_app(lab), base_url="http://localhost/api/v1")
        for row in rows["job_contents"]:
            job, path = recorded[str(row["job_id"])], f"/jobs/{row['job_id']}"
            assert holds(http.get(path).json(), job["job"])
            assert holds(http.get(f"{path}/epochs").json()["items"], job["epochs"])
            setup = http.get(f"{path}/setup").json()
            assert holds(setup, {k: row[k] for k in ("device", "station") if row.get(k)})
            has_played = job["job"]["needs_rack"] and job["job"]["state"] == "succeeded"
            assert bool(setup["station"]) == has_played
        for each in recorded.values():
            old, new = lab.store.jobs.summary(each["job"]["id"]), dry_run(lab, each["job"]["spec"])
            assert old.backend == new.backend
            if "quantity" not in each["job"]:
                is_unnamed = old.kind in ("sweep", "calibrate")
                assert old.quantity == (None if is_unnamed else new.quantity)
        assert http.get("/calibrations/active").json()["measured_on"] == "simulator"
        assert submit(lab, recorded["1"]["job"]["spec"]) == len(recorded) + 1
