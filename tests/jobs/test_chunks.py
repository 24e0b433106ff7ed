"""Requests that arrive in the middle of a step. Each is made at a known acquisition."""

import numpy as np
import pytest

from drivers.errors import InstrumentError
from drivers.rack import Rack
from labserver.jobs import execution, journal
from labserver.lab.store.queue import Queue
from labserver.specs.jobs import Action
from tests.support.circuits import gate
from tests.support.examples import shrunk
from tests.support.jobs import (
    ended,
    example,
    finish,
    run,
    small_circuit,
    small_training,
    submit,
    wait_for,
    working,
)

LONG = {
    "circuit": small_circuit(shots=450_000),
    "raw shots": small_circuit(shots=250_000, record="iq"),
    "sweep": {
        "kind": "sweep",
        "seed": 1,
        "job": small_circuit(gates=[gate("rx", "Q1")], shots=100_000),
        "grid": {"gates[0].angle": [0, 1, 2]},
    },
    "epoch": small_training(method="paper", shots=70_000, epochs=1),
    "scoring": example("one-qubit-channel", epochs=0, restarts=1, test_states=4, seed=1),
    "process": example(
        "process-chip",
        seed=1,
        trials=1,
        epochs=2,
        shots=25_000,
        training_states=4,
        validation_states=1,
    ),
}


class Acquisitions(list):
    """The shots of each one that has ended. `at[n]` happens during the n-th, from 1."""

    def __init__(self):
        self.at = {}


@pytest.fixture
def played(monkeypatch):
    seen, play = Acquisitions(), Rack.play

    def counted(rack, entries, shots, *arguments, **options):
        acquisition = play(rack, entries, shots, *arguments, **options)
        seen.append(len(entries) * shots)
        seen.at.pop(len(seen), lambda: None)()
        return acquisition

    monkeypatch.setattr(Rack, "play", counted)
    monkeypatch.setattr(execution, "CHECK_INTERVAL_S", 0)
    return seen


def asking(lab, job_id, action):
    return lambda: lab.store.control.apply(job_id, action)


def until_paused(lab, job_id):
    wait_for(lambda: lab.store.jobs.summary(job_id).state not in ("queued", "running"))
    assert lab.store.jobs.summary(job_id).state == "paused"


@pytest.mark.parametrize("name", LONG)
@pytest.mark.slow
def test_a_pause_falls_between_two_chunks_and_costs_no_shot(lab, played, name):
    with working(lab, rack=True):
        undisturbed, chunks = ended(lab, submit(lab, LONG[name])), list(played)
    assert max(chunks) <= 100_000
    played.clear()
    job_id = submit(lab, LONG[name])
    played.at[2] = asking(lab, job_id, Action.PAUSE)
    with working(lab, rack=True):
        until_paused(lab, job_id)
        assert len(played) == 2 < len(chunks)
        assert lab.store.jobs.chunks(job_id)
        lab.store.control.apply(job_id, Action.RESUME)
        assert ended(lab, job_id).result == undisturbed.result is not None
    assert played == chunks
    assert not lab.store.jobs.chunks(job_id)


def test_ten_million_shots_give_way_to_an_urgent_job_and_can_be_cancelled(either_lab, played):
    lab = either_lab
    job_id = submit(lab, small_circuit(shots=10_000_000))
    played.at[1] = lambda: submit(lab, small_circuit(priority=1))
    played.at[3] = asking(lab, job_id, Action.CANCEL)
    job = finish(lab, job_id)
    assert played == [100_000, 500, 100_000]
    assert (job.state, job.result, job.steps_done, job.steps) == ("cancelled", None, 2, 100)
    assert not lab.store.jobs.chunks(job_id)


def test_a_job_that_is_cancelled_in_its_last_chunk_is_cancelled_and_keeps_its_counts(lab, played):
    job_id = submit(lab, small_circuit(gates=[]))
    played.at[1] = asking(lab, job_id, Action.CANCEL)
    with pytest.MonkeyPatch.context() as patch:
        patch.setattr(execution, "CHECK_INTERVAL_S", np.inf)
        job = finish(lab, job_id)
    assert (job.state, sum(job.result["counts"].values())) == ("cancelled", 500)


def test_chunks_outlast_a_fault_and_are_saved_without_one(lab, played, monkeypatch):
    def fail():
        saved.append(len(lab.store.jobs.chunks(job_id)))
        raise InstrumentError("a cable fell out")

    monkeypatch.setattr(journal, "SAVE_INTERVAL_S", 0)
    saved, expected = [], run(lab, LONG["circuit"]).result
    played.clear()
    job_id, played.at[3] = submit(lab, LONG["circuit"]), fail
    assert finish(lab, job_id).result == expected
    assert saved == [2]
    assert sum(shots for shots in played if shots > 1000) == 450_000 + 100_000


def test_shots_under_two_calibrations_are_never_added_up(lab, played):
    def recalibrate():
        changed = lab.calibration().calibration.updated({("qubits", "Q1", "t1_us"): 3})
        lab.store.calibrations.add(changed.model_dump(mode="json"), "a test")

    job_id = submit(lab, small_circuit(shots=300_000))
    played.at |= {1: recalibrate, 2: asking(lab, job_id, Action.PAUSE)}
    with working(lab, rack=True):
        until_paused(lab, job_id)
        lab.store.control.apply(job_id, Action.RESUME)
        assert ended(lab, job_id).result["calibration_id"] == 2
    assert played == [100_000] * 5


def test_a_routine_stops_between_chunks_and_is_measured_again_whole(lab, played):
    job_id = submit(lab, {"kind": "calibrate", "routines": ["amplifier"], "seed": 1})
    played.at[2] = asking(lab, job_id, Action.PAUSE)
    with working(lab, rack=True):
        until_paused(lab, job_id)
    assert (len(played), lab.store.jobs.chunks(job_id)) == (2, {})


@pytest.mark.parametrize(
    "job",
    [
        example("two-qubit-channel", backend="ideal", epochs=0, restarts=1),
        example("h2", backend="noisy", epochs=1, restarts=1),
        shrunk("swap-test"),
        shrunk("process-xxz"),
        small_circuit(backend="ideal"),
        small_circuit(backend="noisy"),
    ],
    ids=["scoring", "noisy", "swap tests", "process", "circuit", "noisy circuit"],
)
def test_a_computation_stops_inside_a_step_and_ends_as_if_it_had_not(lab, monkeypatch, job):
    def pausing_at_once(queue, claim):
        monkeypatch.undo()
        lab.store.control.apply(job_id, Action.PAUSE)
        return queue.request(claim)

    expected, job_id = run(lab, job | {"seed": 1}).result, submit(lab, job | {"seed": 1})
    monkeypatch.setattr(execution, "CHECK_INTERVAL_S", 0)
    monkeypatch.setattr(Queue, "request", pausing_at_once)
    with working(lab, rack=False):
        until_paused(lab, job_id)
        assert lab.store.jobs.summary(job_id).steps_done == 0
        lab.store.control.apply(job_id, Action.RESUME)
        assert ended(lab, job_id).result == expected
