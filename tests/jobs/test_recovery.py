"""Real servers, really killed. benchmarks/kills.py is the long form."""

import random
from pathlib import Path

import pytest

from benchmarks import kills
from labserver.lab import Lab, create_lab
from labserver.lab.status import rack_status
from labserver.lab.store.queue import MOST_SETBACKS, RACK
from tests.support.chip import edit_yaml
from tests.support.crashing import FATAL_SHOTS
from tests.support.jobs import (
    ended,
    lasting_training,
    run,
    small_circuit,
    small_training,
    story,
    submit,
    wait_for,
)
from tests.support.server import Server, is_gone

JOB = small_training(optimizer=kills.ADAM, epochs=8, restarts=5)


@pytest.fixture(scope="module")
def undisturbed(tmp_path_factory):
    folder = tmp_path_factory.mktemp("undisturbed")
    create_lab(folder, chip="pan")
    with Lab(folder) as lab:
        return kills.record(lab, run(lab, JOB).id)


@pytest.mark.slow
def test_kills_lose_no_epoch_and_double_none(either_lab, undisturbed):
    assert kills.disturbed(either_lab, JOB, ["everything"], random.Random(1), 0.05) == undisturbed
    for number in range(JOB["restarts"]):
        numbers = [epoch["epoch"] for epoch in undisturbed["epochs"] if epoch["run"] == number]
        # A run ends early once it has converged.
        assert numbers == list(range(max(len(numbers), 4)))
    assert any("the worker died" in line for line in story(either_lab, 1))


@pytest.mark.slow
def test_a_job_that_keeps_killing_its_worker_fails_and_the_next_one_runs(lab, monkeypatch):
    monkeypatch.setenv("PYTHONPATH", str(Path(__file__).parents[2]))
    driver = {"instruments.digitiser.type": "tests.support.crashing.CrashingDigitiser"}
    edit_yaml(lab.folder / "station.yaml", driver)
    fatal, harmless = (submit(lab, small_circuit(shots=n)) for n in (FATAL_SHOTS, 10))
    # Two real crashes show it as well as five.
    for _ in range(MOST_SETBACKS - 2):
        lab.store.queue.release(lab.store.queue.claim("w", RACK), "a crash", setback=True)
    with Server(lab.folder):
        assert ended(lab, harmless).state == "succeeded"
    assert lab.store.jobs.get(fatal).error == (
        "gave up after 5 tries without progress: the worker died with exit status 70"
    )


def test_the_worker_of_a_killed_server_puts_its_job_back_and_closes_the_rack(lab):
    job_id = submit(lab, lasting_training())
    with Server(lab.folder) as server:
        wait_for(lambda: lab.store.jobs.summary(job_id).epochs)
        workers = server.workers()
        server.process.kill()
        wait_for(lambda: all(map(is_gone, workers)))
    assert story(lab, job_id)[-1] == "queued again: the worker is stopping"
    # The worker's own last report, made once the rack is closed.
    assert lab.store.rack.read(snapshot=False)["state"] == rack_status(lab).state == "offline"
    assert "Traceback" not in server.log.read_text()
