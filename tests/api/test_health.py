"""/health tells when the database takes no writes."""

import os
import sqlite3
import sys
import time
from contextlib import closing

import pytest
from fastapi.testclient import TestClient
from sqlalchemy import event, insert
from sqlalchemy.exc import IntegrityError, OperationalError

from labserver.lab import Lab
from labserver.lab.store import tables, writability
from labserver.service.api import create_app
from labserver.specs.service import RackState


def health(lab):
    reply = TestClient(create_app(lab), base_url="http://localhost").get("/health").json()
    return reply["status"], reply["reason"]


def test_asking_changes_nothing_and_a_refused_row_is_no_fault(either_lab):
    store = either_lab.store
    before = store.rack.read(snapshot=True)
    with pytest.raises(IntegrityError), store.engine.begin() as connection:
        connection.execute(insert(tables.job_tags).values(job_id=404, tag="orphan"))
    assert health(either_lab) == ("ok", None)
    assert store.rack.read(snapshot=True) == before


def test_a_read_only_database_is_found_before_any_job_writes(either_lab):
    engine = either_lab.store.engine

    def forbid(connection, *_):
        is_sqlite = engine.dialect.name == "sqlite"
        setting = "PRAGMA query_only" if is_sqlite else "SET default_transaction_read_only"
        connection.execute(f"{setting} = ON")
        connection.commit()

    event.listen(engine, "checkout", forbid)
    status, reason = health(either_lab)
    assert status == "degraded"
    assert "the database cannot be written" in reason
    assert "readonly" in reason.replace("-", "")
    event.remove(engine, "checkout", forbid)
    engine.dispose()
    assert health(either_lab) == ("ok", None)


def test_a_database_that_another_program_has_locked(lab, monkeypatch):
    monkeypatch.setattr(writability, "_PATIENCE_MS", 1)
    with closing(sqlite3.connect(lab.store.engine.url.database)) as other:
        other.execute("BEGIN IMMEDIATE")
        assert health(lab) == ("degraded", "the database cannot be written: database is locked")
    assert health(lab) == ("ok", None)


def test_a_workers_large_write_that_failed_counts_for_a_minute(lab):
    with Lab(lab.folder) as workers:

        @event.listens_for(workers.store.engine, "checkout")
        def forbid_growth(connection, *_):
            connection.execute("PRAGMA max_page_count = 1")

        with pytest.raises(OperationalError):
            workers.store.rack.report(RackState.IDLE, snapshot={"large": "x" * 10**6})
    status, reason = health(lab)
    assert status == "degraded"
    assert reason.endswith("s ago: database or disk is full")
    (note,) = lab.folder.rglob("failed-write.txt")
    os.utime(note, (time.time() - 61,) * 2)
    assert health(lab) == ("ok", None)


def test_a_limit_on_the_size_of_files(lab, monkeypatch):
    resource = pytest.importorskip("resource")
    # Under the limit, Python would leave truncated bytecode behind.
    monkeypatch.setattr(sys, "dont_write_bytecode", True)
    usual = resource.getrlimit(resource.RLIMIT_FSIZE)
    resource.setrlimit(resource.RLIMIT_FSIZE, (4096, usual[1]))
    try:
        before_any_write = health(lab)
        with pytest.raises(OperationalError):
            lab.store.rack.count_fault()
    finally:
        resource.setrlimit(resource.RLIMIT_FSIZE, usual)
    assert before_any_write == ("degraded", "the database cannot be written: disk I/O error")
    assert health(lab)[1].endswith("s ago: disk I/O error")
