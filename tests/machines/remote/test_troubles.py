"""Queues, outages, failures and crashes lose nothing, and nothing is paid for twice."""

import pytest

from labserver.errors import ConflictError
from labserver.jobs import exports
from labserver.jobs.intake import estimate
from labserver.jobs.withdrawal import withdraw
from labserver.machines import inquiry
from labserver.service.cli.direct import Direct
from labserver.specs.jobs import Action, parse_job
from tests.support.jobs import ended, finish, resumed, run, story, submit, wait_for, working
from tests.support.machines import bell_pair, machine_lab, training

SENT = 4
"""The batches of `training`: three epochs, and the final value."""


def batches(lab, job_id):
    return lab.store.batches.page(job_id, 0, 1000).items


def until_sent(lab, job_id, count):
    def is_sent():
        assert not (job := lab.store.jobs.summary(job_id)).state.has_ended, job.error
        return [each.state for each in batches(lab, job_id)][count - 1 :] == ["sent"]

    wait_for(is_sent)


def until(lab, job_id, state):
    wait_for(lambda: lab.store.jobs.summary(job_id).state == state)


def paused_in_the_queue(lab, cloud):
    cloud.set(held_from=1)
    job_id = submit(lab, training())
    with working(lab, machine="far"):
        until_sent(lab, job_id, 2)
        lab.store.control.apply(job_id, Action.PAUSE)
        until(lab, job_id, "paused")
    return job_id


@pytest.fixture(scope="module")
def undisturbed(tmp_path_factory):
    lab, _ = machine_lab(tmp_path_factory.mktemp("undisturbed"))
    with lab:
        return run(lab, training()).result["runs"]


def test_a_batch_that_waits_through_a_pause_is_collected(far, undisturbed, database_url):
    lab, cloud = far(database_url=database_url)
    job_id = paused_in_the_queue(lab, cloud)
    assert batches(lab, job_id)[1].remote_id == "job-1"
    assert inquiry.statuses(lab)[0].waiting_since == batches(lab, job_id)[1].sent_at
    assert b"from far" in exports.export(lab.store, job_id, "csv").data
    cloud.set(held_from=None)
    assert resumed(lab, job_id).result["runs"] == undisturbed
    assert len(cloud.jobs()) == SENT
    assert "collecting batch 2, which far knows as job-1" in story(lab, job_id)


@pytest.mark.parametrize("form", ["backend", "ibm"])
def test_an_outage_is_waited_out(far, form):
    lab, cloud = far(form)
    cloud.set(held_from=1)
    job_id = submit(lab, training())
    with working(lab, machine="far"):
        until_sent(lab, job_id, 2)
        cloud.set(is_down=True)
        assert "cannot be reached" in wait_for(lambda: inquiry.statuses(lab)[0].trouble)
        cloud.set(is_down=False, held_from=None)
        assert ended(lab, job_id).state == "succeeded"
    assert len(cloud.jobs()) == SENT
    assert inquiry.statuses(lab)[0].trouble is None
    assert "far answers again" in story(lab, job_id)


def test_during_an_outage_a_job_is_queued_on_the_last_report(far):
    lab, cloud = far()
    cloud.set(is_down=True)
    with pytest.raises(ConflictError, match="far cannot be reached"):
        submit(lab, bell_pair())
    cloud.set(is_down=False)
    estimate(parse_job(bell_pair()), lab)
    cloud.set(is_down=True)
    assert "so its report of" in story(lab, submit(lab, bell_pair()))[0]


@pytest.mark.parametrize(("form", "paid", "words"), [("ibm", 1, None), ("backend", 2, "twice")])
def test_a_request_without_an_answer_is_looked_for_or_owned_up_to(far, form, paid, words):
    lab, cloud = far(form)
    cloud.set(unanswered=[0])
    job = run(lab, bell_pair())
    assert (len(cloud.jobs()), sum(job.result["counts"].values())) == (paid, 1000)
    assert any("twice" in line for line in story(lab, job.id)) == bool(words)


@pytest.mark.parametrize("form", ["backend", "ibm"])
def test_a_failed_batch_is_played_again_and_three_fail_the_job(far, form):
    lab, cloud = far(form)
    cloud.set(failing=[1, 3, 4, 5])
    job = finish(lab, submit(lab, training()))
    assert (job.state, job.epochs) == ("failed", 2)
    assert "after 3 tries, far still owes" in job.error
    assert sum("the fridge warmed up" in line for line in story(lab, job.id)) == 4
    assert len(resumed(lab, job.id).result["runs"][0]["curve"]) == 3
    assert len(cloud.jobs()) == SENT + 4


def test_missing_shots_are_asked_for_and_a_few_only_widen_the_errors(far):
    lab, cloud = far()
    cloud.set(shares={"0": 0.4, "1": 0, "3": 0.95})
    job = run(lab, bell_pair())
    assert [each["shots"] for each in cloud.jobs()] == [1000, 600, 600]
    assert sum(job.result["counts"].values()) == job.result["machine"]["shots"] == 1000
    job = run(lab, bell_pair())
    assert sum(job.result["counts"].values()) == 950
    assert "batch 4 came back with 950 of 1,000 shots" in story(lab, job.id)


@pytest.mark.parametrize("form", ["backend", "forgetful", "ibm"])
def test_cancel_reaches_the_provider(far, form):
    lab, cloud = far(form)
    cloud.set(held_from=1)
    job_id = submit(lab, training())
    with working(lab, machine="far"):
        until_sent(lab, job_id, 2)
        lab.store.control.apply(job_id, Action.CANCEL)
        assert ended(lab, job_id).epochs == 1
    assert withdraw(lab)
    assert [each["is_cancelled"] for each in cloud.jobs()] == [False, True]
    assert [each.state for each in batches(lab, job_id)] == ["done", "withdrawn"]


@pytest.mark.parametrize("verb", ["cancel", "delete"])
def test_a_paused_job_s_batch_is_withdrawn_once_the_provider_is_back(far, verb, database_url):
    lab, cloud = far(database_url=database_url)
    job_id = paused_in_the_queue(lab, cloud)
    cloud.set(is_down=True)
    getattr(Direct(lab), verb)(job_id)
    assert not cloud.jobs()[1]["is_cancelled"]
    cloud.set(is_down=False)
    assert withdraw(lab)
    assert cloud.jobs()[1]["is_cancelled"]
    assert not lab.store.batches.abandoned()


def test_a_provider_that_cannot_hand_back_a_batch_is_waited_for_before_a_pause(far, undisturbed):
    lab, cloud = far("forgetful")
    cloud.set(held_from=1)
    job_id = submit(lab, training())
    with working(lab, machine="far"):
        until_sent(lab, job_id, 2)
        lab.store.control.apply(job_id, Action.PAUSE)
        cloud.set(held_from=None)
        until(lab, job_id, "paused")
    assert any("cannot hand back a batch" in line for line in story(lab, job_id))
    assert resumed(lab, job_id).result["runs"] == undisturbed


@pytest.mark.parametrize(
    ("change", "reason"),
    [({"model": "other"}, "far is now other"), ({"faulty": [5]}, "reports q5 as faulty")],
)
def test_a_job_keeps_its_qubits_or_stops(far, change, reason):
    lab, cloud = far()
    job_id = submit(lab, training())
    cloud.set(**change)
    assert reason in finish(lab, job_id).error
    assert not cloud.jobs()


def test_a_readout_that_tells_nothing_gives_no_number(far):
    lab, cloud = far()
    cloud.set(misread=[0.5, 0.5])
    job = finish(lab, submit(lab, training()))
    assert (job.epochs, job.error) == (0, "far does not tell 0 from 1 on q5")
    cloud.set(misread=[0, 0])
    assert resumed(lab, job.id).state == "succeeded"
