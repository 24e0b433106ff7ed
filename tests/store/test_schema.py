import shutil
import sqlite3
from concurrent.futures import ThreadPoolExecutor
from contextlib import closing

import pytest
from alembic.autogenerate import compare_metadata
from alembic.migration import MigrationContext
from sqlalchemy import inspect, text

from labserver.errors import LabError
from labserver.lab import Lab
from labserver.lab.store import Store, schema
from labserver.lab.store.tables import metadata
from tests.support.jobs import small_circuit, submit
from tests.support.server import free_port

NEXT_MIGRATION = """
import sqlalchemy as sa
from alembic import op

revision, down_revision = "9999", "{last}"

def upgrade():
    op.add_column("jobs", sa.Column("colour", sa.Text))
    op.execute("{statement}")
"""


def release_next_version(monkeypatch, folder, statement):
    source = NEXT_MIGRATION.format(last=schema.known_revisions()[-1], statement=statement)
    shutil.copytree(schema.MIGRATIONS, folder)
    (folder / "versions" / "9999_colour.py").write_text(source)
    monkeypatch.setattr(schema, "MIGRATIONS", folder)


def columns(lab):
    return {column["name"] for column in inspect(lab.store.engine).get_columns("jobs")}


def test_the_migrations_build_the_tables_that_the_code_expects(either_lab):
    with either_lab.store.engine.connect() as connection:
        assert compare_metadata(MigrationContext.configure(connection), metadata) == []


def test_sqlite_keeps_a_write_ahead_log(lab):
    with closing(sqlite3.connect(lab.folder / "lab.db")) as connection:
        assert connection.execute("PRAGMA journal_mode").fetchone() == ("wal",)


def test_start_up_migrates_and_keeps_a_sqlite_file_as_it_was(either_lab, tmp_path, monkeypatch):
    lab = either_lab
    job_id = submit(lab, small_circuit(name="before"))
    assert not list(lab.folder.glob("*.backup"))
    release_next_version(monkeypatch, tmp_path / "next", "UPDATE jobs SET name = 'after'")
    with Lab(lab.folder, lab.database_url) as upgraded:
        assert "colour" in columns(upgraded)
        assert upgraded.store.jobs.get(job_id).name == "after"
    if lab.database_url is None:
        (backup,) = lab.folder.glob("lab.db.*.backup")
        with closing(sqlite3.connect(backup)) as old:
            assert old.execute("SELECT name FROM jobs").fetchall() == [("before",)]


def test_a_migration_that_fails_changes_nothing(either_lab, tmp_path, monkeypatch):
    release_next_version(monkeypatch, tmp_path / "next", "DROP TABLE no_such_table")
    with pytest.raises(LabError, match="no_such_table"):
        Lab(either_lab.folder, either_lab.database_url)
    assert "colour" not in columns(either_lab)


def test_a_newer_database_is_refused(either_lab):
    with either_lab.store.engine.begin() as connection:
        connection.execute(text("UPDATE alembic_version SET version_num = '9999'"))
    with pytest.raises(LabError, match="newer than this labserver: its schema is 9999"):
        Lab(either_lab.folder, either_lab.database_url)


def test_a_new_lab_can_be_opened_by_many_at_once(tmp_path, database_url):
    def first_version(_):
        with Lab(tmp_path / "lab", database_url) as lab:
            return lab.calibration().id

    with ThreadPoolExecutor(4) as pool:
        assert list(pool.map(first_version, range(4))) == [1] * 4


@pytest.mark.parametrize(
    ("url", "message"),
    [
        ("lab.db", "not of the form"),
        ("mysql://localhost/lab", "got mysql"),
        ("sqlite://", "must be a file"),
        ("postgres://lab:hunter2@127.0.0.1:{port}/lab", "cannot open the database"),
    ],
)
def test_a_bad_url_is_named_without_its_password(tmp_path, url, message):
    with pytest.raises(LabError, match=message) as refused:
        Store(url.format(port=free_port()), tmp_path)
    assert "hunter2" not in str(refused.value)
