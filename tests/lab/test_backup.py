import shutil
import sqlite3
from contextlib import closing
from unittest.mock import patch

import pytest

from labserver.errors import ConflictError, InputError, LabError
from labserver.lab import Lab, backup
from labserver.lab.backup import back_up, restore
from labserver.lab.store import copying
from labserver.lab.store.queue import Queue
from tests.released.record import LAB, contents
from tests.support.jobs import finish, run, small_circuit, small_training, story, submit


def test_a_backup_taken_during_a_job_resumes_it_to_the_same_curve(either_lab, tmp_path):
    commit = Queue.commit

    def backing_up(queue, claim, step):
        if step.steps_done == 3:
            assert back_up(either_lab, tmp_path / "backup") == 1
        return commit(queue, claim, step)

    with patch.object(Queue, "commit", backing_up):
        job = run(either_lab, small_training(method="paper"))
    with Lab(tmp_path / "backup") as copy:
        found = copy.store.jobs.get(job.id)
        assert (found.state, found.epochs) == ("queued", 2)
        assert story(copy, job.id)[-1] == "queued again: the backup was taken while it ran"
        assert finish(copy, job.id).result == job.result


def test_a_backup_is_restored_whole_on_either_database(tmp_path, database_url):
    with Lab(shutil.copytree(LAB, tmp_path / "lab")) as lab:
        lab.store.housekeeping.delete(submit(lab, small_circuit()))
        back_up(lab, tmp_path / "backup")
        stored, setup = contents(lab), lab.store.jobs.setup(7)
    restore(tmp_path / "backup", tmp_path / "restored", database_url)
    with Lab(tmp_path / "restored", database_url) as lab:
        assert (contents(lab), lab.store.jobs.setup(7)) == (stored, setup)
        assert (submit(lab, small_circuit()), lab.calibration().id) == (10, 2)
        lab.store.log.add(10, "the log goes on")
    if database_url:
        with pytest.raises(ConflictError, match="is in use"):
            restore(tmp_path / "backup", tmp_path / "again", database_url)
        assert not (tmp_path / "again").exists()


def test_a_copy_holds_one_moment_while_others_write(either_lab, lab_to_fill, monkeypatch):
    submit(either_lab, small_circuit())
    delete = copying.delete

    def writing_between_tables(table):
        submit(either_lab, small_circuit())
        return delete(table)

    monkeypatch.setattr(copying, "delete", writing_between_tables)
    copying.copy_into(either_lab.store, lab_to_fill.store)
    listed = lab_to_fill.store.jobs.page(None, 99).items
    assert [lab_to_fill.store.jobs.get(job.id).spec["kind"] for job in listed] in (
        ["circuit"],
        ["circuit"] * 2,
    )


@pytest.fixture
def lab_to_fill(tmp_path):
    with Lab(tmp_path / "empty") as opened:
        yield opened


def test_a_backup_has_the_labs_own_files_and_no_earlier_backup(lab):
    (lab.folder / "wiring").mkdir()
    (lab.folder / "wiring" / "notes.txt").write_text("XY1")
    (lab.folder / "backups" / "tuesday").mkdir(parents=True)
    for day in ("monday", "tuesday"):
        back_up(lab, lab.folder / "backups" / day)
    copy = lab.folder / "backups" / "tuesday"
    found = {str(path.relative_to(copy).as_posix()) for path in copy.rglob("*") if path.is_file()}
    assert found == {"lab.db", "wiring/notes.txt"} | {p.name for p in lab.folder.glob("*.yaml")}


def test_a_backup_replaces_nothing_and_a_failed_one_leaves_nothing(lab, tmp_path, monkeypatch):
    with pytest.raises(InputError, match="is not an empty folder"):
        back_up(lab, lab.folder)

    def no_room(*_):
        raise OSError(28, "No space left on device")

    monkeypatch.setattr(backup.shutil, "copyfile", no_room)
    with pytest.raises(LabError, match="No space left"):
        back_up(lab, tmp_path / "backup")
    assert list(tmp_path.iterdir()) == [lab.folder]


def test_even_a_plain_copy_of_an_idle_database_has_every_job(lab, tmp_path):
    job = run(lab, small_circuit(backend="ideal"))
    with closing(sqlite3.connect(shutil.copy(lab.folder / "lab.db", tmp_path))) as copy:
        assert copy.execute("SELECT id, state FROM jobs").fetchall() == [(job.id, "succeeded")]
