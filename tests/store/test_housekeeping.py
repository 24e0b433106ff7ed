import shutil

import numpy as np
import pytest
from sqlalchemy import func, insert, select

from labserver.errors import ConflictError, InputError, NotFoundError
from labserver.jobs import intake
from labserver.lab import Lab
from labserver.lab.store.arrays import ArrayWriter
from labserver.lab.store.queue import RACK
from labserver.lab.store.steps import NewEpoch, Step
from labserver.lab.store.tables import batches, metadata
from labserver.specs.jobs import Action, parse_job
from labserver.specs.labels import parse_change
from tests.released.record import LAB, contents
from tests.support.jobs import small_circuit, story, submit


def change(lab, job_id, **fields):
    lab.store.housekeeping.change(job_id, parse_change(fields), "night-shift")
    return lab.store.jobs.get(job_id)


def filled(lab, megabytes=0):
    """A paused job with a row in every table."""
    job_id, queue = submit(lab, small_circuit()), lab.store.queue
    claim = queue.claim("w", RACK, job_id=job_id)
    queue.record_setup(claim, lab.calibration().id, True, {}, {"own": job_id})
    writer = ArrayWriter()
    detail = {"gradient": writer.add(np.ones((100, 1 + megabytes * 1250)))}
    epochs = [
        NewEpoch(0, epoch, 0.5, 0, None, detail, arrays=binary)
        for epoch, binary in enumerate(writer.binaries())
    ]
    queue.commit(claim, Step(1, {"epoch": 1}, epochs, parts={0: {}}))
    queue.keep_chunks(claim, {"key": b"data"})
    with lab.store.engine.begin() as connection:
        sent = {"machine": "far", "tag": "t", "state": "done", "size": 1, "shots": 1}
        connection.execute(insert(batches).values(job_id=job_id, **sent))
    lab.store.control.apply(job_id, Action.PAUSE)
    queue.release(claim, "")
    change(lab, job_id, add_tags=["h2"])
    return job_id


def rows(lab):
    with lab.store.engine.connect() as connection:
        count = select(func.count())
        return {
            name: connection.scalar(count.select_from(t)) for name, t in metadata.tables.items()
        }


def test_a_job_is_renamed_tagged_and_annotated_and_its_spec_stays(either_lab):
    lab, other = either_lab, submit(either_lab, small_circuit())
    job_id = submit(lab, small_circuit(name="old"))
    change(lab, job_id, name=" Rabi'; -- ", add_tags=["b", "a%", "b"], comment="One\r\nTwo")
    job = change(lab, job_id, add_tags=["c"], remove_tags=["b", "absent"])
    assert (job.name, job.tags, job.comment) == ("Rabi'; --", ["a%", "c"], "One\nTwo")
    assert (job.spec["name"], story(lab, job_id)) == ("old", ["renamed from 'old' by night-shift"])
    change(lab, other, add_tags=["ab"])
    assert [(j.id, j.tags) for j in lab.store.jobs.page(None, 9, tag="a%").items] == [
        (job_id, ["a%", "c"])
    ]
    assert change(lab, job_id, comment="").comment is None


def test_a_tag_is_one_tag_in_any_case(either_lab):
    lab, job_id = either_lab, submit(either_lab, small_circuit())
    change(lab, job_id, add_tags=["Nacht-Ü", "nacht-ü", "H2"])
    assert change(lab, job_id, add_tags=["h2"]).tags == ["H2", "Nacht-Ü"]
    assert [job.id for job in lab.store.jobs.page(None, 9, tag="NACHT-ü").items] == [job_id]
    assert change(lab, job_id, add_tags=["h2"], remove_tags=["H2", "nacht-ü"]).tags == ["h2"]


def test_a_comment_does_not_replace_one_that_its_author_has_not_seen(either_lab):
    lab, job_id = either_lab, submit(either_lab, small_circuit())
    theirs = change(lab, job_id, comment="Theirs")
    mine = parse_change({"name": "new", "comment": "Mine"})
    with pytest.raises(ConflictError, match="comment of job 1 has changed"):
        lab.store.housekeeping.change(job_id, mine, seen=0)
    assert lab.store.jobs.get(job_id) == theirs
    for _ in range(2):
        lab.store.housekeeping.change(job_id, mine, seen=1)
    job = lab.store.jobs.get(job_id)
    assert (job.comment, job.comment_version) == ("Mine", 2)


@pytest.mark.parametrize(
    ("fields", "message"),
    [
        ({"name": " "}, "name: expected some text"),
        ({"add_tags": ["two words"]}, r"add_tags\[0\]: a tag has no spaces"),
        ({"comment": "\x1b[2J"}, "comment: the character U.001B"),
        ({"name": "new", "add_tags": list("abcdefghijklmnopqrst")}, "at most 20 tags"),
        ({"state": "succeeded"}, "state: unknown field"),
    ],
)
def test_a_bad_change_changes_nothing(lab, fields, message):
    job_id = submit(lab, small_circuit())
    before = change(lab, job_id, add_tags=["first"])
    with pytest.raises(InputError, match=message):
        change(lab, job_id, **fields)
    assert lab.store.jobs.get(job_id) == before


def test_deleting_a_job_leaves_nothing_of_it_and_all_of_the_others(either_lab):
    lab = either_lab
    filled(lab)
    before, kept, job_id = rows(lab), contents(lab), filled(lab)
    empty = {name for name, count in rows(lab).items() if not count}
    assert empty == {"tokens", "deleted_jobs", "machines"}
    for _ in range(2):
        lab.store.housekeeping.delete(job_id, "night-shift")
    assert (rows(lab), contents(lab)) == (before | {"deleted_jobs": 1}, kept)
    assert lab.store.jobs.epochs_stored() == 200
    for ask in (lab.store.jobs.get, lambda job_id: lab.store.control.apply(job_id, Action.RESUME)):
        with pytest.raises(NotFoundError, match=r"job 2 was deleted on 2\S+ by night-shift"):
            ask(job_id)
    with pytest.raises(NotFoundError, match="there is no job 3"):
        lab.store.housekeeping.delete(3)


def test_an_id_is_never_used_again_though_a_key_may_be(either_lab):
    for expected in (1, 2, 3):
        assert intake.submit(parse_job(small_circuit()), either_lab, key="tonight") == expected
        either_lab.store.housekeeping.delete(expected)


def test_a_running_job_is_not_deleted(either_lab):
    job_id = submit(either_lab, small_circuit())
    either_lab.store.queue.claim("w", RACK)
    with pytest.raises(ConflictError, match="is running; pause or cancel it first"):
        either_lab.store.housekeeping.delete(job_id)


@pytest.mark.parametrize("is_released", [False, True], ids=["new", "released"])
def test_deleting_gives_the_space_back(tmp_path, is_released):
    def megabytes():
        return sum((lab.folder / name).stat().st_size for name in ("lab.db", "lab.db-wal")) / 1e6

    if is_released:
        shutil.copytree(LAB, tmp_path / "lab")
    with Lab(tmp_path / "lab") as lab:
        empty, job_id = megabytes(), filled(lab, megabytes=10)
        filled(lab)
        assert megabytes() > empty + 10
        lab.store.housekeeping.delete(job_id)
        assert megabytes() < empty + 0.5
