import shutil
from types import SimpleNamespace

import pytest
from fastapi.testclient import TestClient
from sqlalchemy import event

from labserver.jobs import worker
from labserver.jobs.kinds.train import steps as training
from labserver.lab.store.queue import Queue
from labserver.service.api import create_app
from tests.support.jobs import ended, run, small_training, story, submit, wait_for, working

JOB = small_training(backend="ideal", epochs=60, network={"layers": [2, 2]})


@pytest.fixture(autouse=True)
def _an_epoch_a_step(monkeypatch):
    monkeypatch.setattr(training, "STEP_S", 0)


@pytest.fixture
def waits(monkeypatch):
    """What the worker would have waited after each obstacle."""
    asked, back_off = [], worker.Worker._back_off
    monkeypatch.setattr(worker.Worker, "_back_off", lambda *a: asked.append(back_off(*a)) or 0.01)
    return asked


def test_a_job_stops_short_of_a_full_disk_and_goes_on_when_there_is_room(lab, monkeypatch, waits):
    expected, job_id = run(lab, JOB).result, submit(lab, JOB)
    disk, commit = SimpleNamespace(total=10**12, free=10**9), Queue.commit

    def filling(queue, claim, step):
        disk.free = 10**6 if step.steps_done == 5 else disk.free
        return commit(queue, claim, step)

    monkeypatch.setattr(shutil, "disk_usage", lambda _: disk)
    monkeypatch.setattr(Queue, "commit", filling)
    with working(lab, rack=False):
        wait_for(lambda: len(waits) > 8)
        _, stopped = story(lab, job_id)
        assert "lab.db is full; free some space, or delete jobs" in stopped
        health = TestClient(create_app(lab), base_url="http://localhost").get("/health").json()
        assert (health["status"], health["reason"] in stopped) == ("degraded", True)
        disk.free = 10**9
        assert ended(lab, job_id).result == expected


def test_a_write_that_fails_is_named_and_tried_ever_more_slowly(lab, waits, caplog):
    expected, job_id = run(lab, JOB).result, submit(lab, JOB)
    with lab.store.engine.connect() as connection:
        most = SimpleNamespace(pages=connection.exec_driver_sql("PRAGMA page_count").scalar())

    @event.listens_for(lab.store.engine, "checkout")
    def limit(connection, *_):
        connection.execute(f"PRAGMA max_page_count = {most.pages}")

    with working(lab, rack=False):
        wait_for(lambda: len(waits) > 8)
        most.pages *= 100
        assert ended(lab, job_id).result == expected
    assert waits[:8] == [0.25, 0.5, 1, 2, 4, 8, 15, 15]
    assert "the database's disk is full" in story(lab, job_id)[1]
    assert "died" not in caplog.text + str(story(lab, job_id))
