"""Workers in threads, with real runners on the simulated rack."""

import threading
from contextlib import contextmanager

import pytest

from labserver.lab import Lab
from labserver.lab.calibrations import CalibrationHistory
from labserver.lab.status import rack_status
from labserver.lab.store.queue import Queue
from labserver.specs.jobs import Action
from tests.support.chip import edit_yaml, paper_lab
from tests.support.databases import POSTGRES_URL, administer, new_postgres_database
from tests.support.jobs import (
    ended,
    finish,
    run,
    small_circuit,
    small_training,
    story,
    submit,
    wait_for,
    working,
)


@pytest.fixture(scope="module")
def undisturbed(tmp_path_factory):
    with paper_lab(tmp_path_factory.mktemp("undisturbed")) as lab:
        return run(lab, small_training()).result


@pytest.fixture
def during(monkeypatch):
    """Have something happen once a job's step is measured, and before it is stored."""
    plans, commit = {}, Queue.commit

    def interposed(queue, claim, step):
        plans.pop((claim.job_id, step.steps_done), lambda: None)()
        return commit(queue, claim, step)

    monkeypatch.setattr(Queue, "commit", interposed)
    return lambda job_id, step, action: plans.update({(job_id, step): action})


def state(lab, job_id):
    return lab.store.jobs.summary(job_id).state


def test_a_paused_job_frees_the_rack_and_goes_on_as_if_it_had_not_been(lab, during, undisturbed):
    job_id = submit(lab, small_training())
    during(job_id, 2, lambda: lab.store.control.apply(job_id, Action.PAUSE))
    with working(lab, rack=True):
        assert ended(lab, submit(lab, small_circuit())).state == "succeeded"
        assert (state(lab, job_id), lab.store.jobs.summary(job_id).epochs) == ("paused", 2)
        lab.store.control.apply(job_id, Action.RESUME)
        assert ended(lab, job_id).result == undisturbed


def test_a_cancelled_job_keeps_its_epochs(lab, during, undisturbed):
    job_id = submit(lab, small_training())
    during(job_id, 2, lambda: lab.store.control.apply(job_id, Action.CANCEL))
    assert finish(lab, job_id).state == "cancelled"
    assert lab.store.epochs.curves(job_id) == {0: undisturbed["runs"][0]["curve"][:2]}


@pytest.mark.parametrize("attended", [False, True], ids=["served", "run"])
def test_an_urgent_job_cuts_in_between_two_epochs(lab, during, undisturbed, attended):
    job_id = submit(lab, small_training())
    during(job_id, 2, lambda: [submit(lab, small_circuit(priority=p)) for p in (0, 1)])
    with working(lab, rack=True, job_id=job_id if attended else None):
        job = ended(lab, job_id)
    urgent, epochs = lab.store.jobs.get(job_id + 2), lab.store.epochs.page(job_id, 0, 9).items
    assert epochs[1].created_at < urgent.started_at < urgent.finished_at < epochs[2].created_at
    assert job.result == undisturbed
    assert f"queued again: job {urgent.id} is more urgent" in story(lab, job_id)
    equal = lab.store.jobs.get(job_id + 1)
    assert equal.started_at is None or equal.started_at > job.finished_at


@contextmanager
def stalled(lab, during):
    """A rack job that is stuck in its first epoch until the block ends."""
    job_id, reached, released = submit(lab, small_training()), threading.Event(), threading.Event()
    during(job_id, 1, lambda: (reached.set(), released.wait()))
    with working(lab, rack=True):
        try:
            assert reached.wait(120)
            yield job_id
        finally:
            released.set()


def test_a_job_that_needs_no_rack_does_not_wait_for_it(lab, during):
    with stalled(lab, during) as job_id:
        run(lab, small_training(backend="ideal"))
        assert (state(lab, job_id), rack_status(lab).state) == ("running", "busy")
    assert (state(lab, job_id), rack_status(lab).state) == ("queued", "offline")


def test_every_epoch_names_the_calibration_that_it_ran_under(lab, during):
    job_id = submit(lab, small_training())
    file = lab.folder / "calibration.yaml"
    during(job_id, 1, lambda: edit_yaml(file, {"qubits.Q1.t1_us": 3.0}))
    during(job_id, 2, lambda: CalibrationHistory(lab).roll_back(1))
    job = finish(lab, job_id)
    assert (job.state, job.calibration_id) == ("succeeded", 1)
    assert [e.calibration_id for e in lab.store.epochs.page(job_id, 0, 9).items] == [1, 2, 3, 3]


def test_a_half_edited_file_spares_the_running_job_and_holds_the_next(lab, during, undisturbed):
    first, second = submit(lab, small_training()), submit(lab, small_circuit())
    file = lab.folder / "calibration.yaml"
    whole = file.read_text()
    during(first, 1, lambda: file.write_text(whole[:200]))
    with working(lab, rack=True):
        assert ended(lab, first).result == undisturbed
        wait_for(lambda: rack_status(lab).state == "held")
        assert "calibration.yaml" in rack_status(lab).reason
        assert state(lab, second) == "queued"
        file.write_text(whole)
        assert ended(lab, second).state == "succeeded"


def test_an_open_rack_follows_an_edit_of_the_chip(lab):
    with working(lab, rack=True):
        before = ended(lab, submit(lab, small_circuit())).result
        edit_yaml(lab.folder / "chip.yaml", {"qubits.Q1.t1_us": 0.5, "qubits.Q1.t2_us": 0.5})
        after = ended(lab, submit(lab, small_circuit())).result
    assert after["counts"]["1"] < 0.8 * before["counts"]["1"]


def test_simulated_and_measured_epochs_are_never_mixed(lab, during, monkeypatch):
    with stalled(lab, during) as job_id:
        pass
    monkeypatch.setattr(Lab, "simulated", False)
    job = finish(lab, job_id)
    assert (job.state, job.simulated, job.epochs) == ("failed", True, 1)
    assert "began on simulated instruments" in job.error


@pytest.mark.skipif(not POSTGRES_URL, reason="needs PostgreSQL")
def test_a_job_outlasts_an_outage_of_the_database(tmp_path, during, undisturbed, caplog):
    with new_postgres_database() as url, paper_lab(tmp_path / "lab", url) as lab:
        name, job_id = lab.store.engine.url.database, submit(lab, small_training())

        def take_down():
            administer(f"ALTER DATABASE {name} ALLOW_CONNECTIONS false")
            others = f"FROM pg_stat_activity WHERE datname = '{name}'"
            administer(f"SELECT pg_terminate_backend(pid, 5000) {others}")

        during(job_id, 2, take_down)
        with working(lab, rack=True):
            wait_for(lambda: "the database is unavailable" in caplog.text)
            administer(f"ALTER DATABASE {name} ALLOW_CONNECTIONS true")
            assert ended(lab, job_id).result == undisturbed
