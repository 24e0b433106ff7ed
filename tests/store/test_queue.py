import math
from concurrent.futures import ThreadPoolExecutor
from contextlib import suppress

import numpy as np
import pytest
from hypothesis import HealthCheck, given, settings
from hypothesis import strategies as st
from sqlalchemy.exc import IntegrityError

from labserver import limits
from labserver.errors import ConflictError, NotFoundError, QueueFullError
from labserver.jobs.recovery import claiming, recover
from labserver.lab import Lab
from labserver.lab.store import epochs
from labserver.lab.store.arrays import ArrayWriter
from labserver.lab.store.jobs import Idempotency
from labserver.lab.store.queue import COMPUTE, MOST_SETBACKS, RACK, LostClaimError
from labserver.lab.store.steps import NewEpoch, Step
from labserver.specs.jobs import Action, Estimate


@pytest.fixture
def store(either_lab):
    return either_lab.store


def add(store, priority=0, *, rack=True, name="job", once=None):
    spec = {"kind": "train", "name": name, "priority": priority}
    job = Estimate(spec=spec, needs_rack=rack, simulated=True, steps=9, shots=0, chip_seconds=0)
    return store.jobs.add(job, once=once)


def epoch_step(number, run=0, value=0.5, error=None, gradient=(1.0,), **detail):
    writer = ArrayWriter()
    detail["gradient"] = writer.add(np.array([gradient]))
    epoch = NewEpoch(run, number, value, 0, None, detail, error, *writer.binaries())
    return Step(number + 1, {"epoch": number + 1}, [epoch], value=value)


def test_the_most_urgent_goes_first_then_the_oldest_and_lanes_do_not_mix(store):
    low, first, second, high = (add(store, priority) for priority in (-1, 0, 0, 5))
    computed = add(store, 9, rack=False)
    assert store.queue.first(RACK, ahead_of=first) == high
    assert store.queue.first(RACK, ahead_of=high) is None
    taken = [store.queue.claim("w", RACK).job_id for _ in range(4)]
    assert taken == [high, first, second, low]
    assert store.queue.claim("w", RACK) is None
    assert store.queue.claim("w", COMPUTE).job_id == computed


def test_of_workers_that_claim_at_once_each_job_goes_to_one(store):
    queued = [add(store) for _ in range(40)]

    def drain(worker):
        return [claim.job_id for claim in iter(lambda: store.queue.claim(worker, RACK), None)]

    with ThreadPoolExecutor(6) as pool:
        taken = [job for jobs in pool.map(drain, "abcdef") for job in jobs]
    assert sorted(taken) == queued


def test_a_key_queues_one_job_however_many_bring_it_at_once(store):
    with ThreadPoolExecutor(6) as pool:
        ids = set(pool.map(lambda _: add(store, once=Idempotency("k", "same")), range(12)))
    assert [job.id for job in store.jobs.page(None, 99).items] == list(ids)
    with pytest.raises(ConflictError, match="used for a different job"):
        add(store, once=Idempotency("k", "other"))


def test_a_full_queue_refuses_until_a_job_ends(store, monkeypatch):
    monkeypatch.setattr(limits, "QUEUE_LENGTH", 2)
    first, _ = add(store), add(store)
    with pytest.raises(QueueFullError):
        add(store)
    store.control.apply(first, Action.CANCEL)
    add(store)
    assert store.jobs.counts()["queued"] == 2


def test_a_step_is_stored_whole_or_not_at_all(store):
    job_id = add(store)
    claim = store.queue.claim("w", RACK)
    store.queue.commit(claim, epoch_step(0))
    doubled = Step(7, {"epoch": 7}, [*epoch_step(1).epochs, *epoch_step(0).epochs], calibration={})
    with pytest.raises(IntegrityError):
        store.queue.commit(claim, doubled)
    job = store.jobs.summary(job_id)
    assert (job.steps_done, job.epochs, store.jobs.checkpoint(job_id)) == (1, 1, {"epoch": 1})
    assert store.epochs.curves(job_id) == {0: [0.5]}
    assert store.calibrations.active_id() is None


def test_only_a_dead_workers_job_is_recovered_and_that_worker_can_store_no_more(store):
    job_id = add(store)
    with claiming(store, RACK, job_id=None) as claim:
        recover(store)
        assert store.jobs.summary(job_id).state == "running"
    recover(store)
    assert store.jobs.summary(job_id).state == "queued"
    with pytest.raises(LostClaimError):
        store.queue.commit(claim, epoch_step(0))


def test_on_postgresql_a_lock_holds_between_machines_too(either_lab, tmp_path):
    folder = tmp_path / "elsewhere" if either_lab.database_url else either_lab.folder
    with Lab(folder, either_lab.database_url) as other:
        ours, theirs = either_lab.store.lock("rack"), other.store.lock("rack")
        assert (ours.acquire(), theirs.acquire()) == (True, False)
        ours.release()
        assert (theirs.acquire(), ours.acquire()) == (True, False)
        theirs.release()


def test_setbacks_fail_a_job_only_if_it_makes_no_progress_between_them(store):
    job_id = add(store)
    for number in range(2 * MOST_SETBACKS):
        claim = store.queue.claim("w", RACK)
        store.queue.commit(claim, epoch_step(number))
        store.queue.release(claim, "a crash", setback=True)
    tries = 0
    while claim := store.queue.claim("w", RACK):
        store.queue.commit(claim, Step(2 * MOST_SETBACKS))
        store.queue.release(claim, "a \0 crash", setback=True)
        tries += 1
    job = store.jobs.get(job_id)
    assert (job.state, tries) == ("failed", MOST_SETBACKS - 1)
    assert job.error == r"gave up after 5 tries without progress: a \0 crash"
    store.control.apply(job_id, Action.RESUME)
    assert (store.jobs.get(job_id).state, store.jobs.get(job_id).error) == ("queued", None)


MOVES = {
    "queued": {"pause": "paused", "cancel": "cancelled", "claim": "running"},
    "running": {"pause": "pausing", "cancel": "cancelling", "release": "queued", "fail": "failed"},
    "pausing": {"resume": "running", "cancel": "cancelling", "release": "paused", "fail": "failed"},
    "cancelling": {"release": "cancelled", "fail": "failed"},
    "paused": {"resume": "queued", "cancel": "cancelled"},
    "failed": {"resume": "queued"},
    "cancelled": {},
}


@settings(max_examples=25, suppress_health_check=[HealthCheck.function_scoped_fixture])
@given(st.lists(st.sampled_from([*Action, "claim", "claim", "release", "fail"]), min_size=6))
def test_any_order_of_requests_follows_the_documented_states(store, moves):
    job_id, expected, claim = add(store), "queued", None
    for number, move in enumerate(moves[:14]):
        with suppress(ConflictError):
            if move == "claim":
                claim = store.queue.claim(f"w{number}", RACK, job_id=job_id) or claim
            elif move == "release" and claim:
                store.queue.release(claim, "asked")
            elif move == "fail" and claim:
                store.queue.finish(claim, None, None, "broken")
            elif isinstance(move, Action):
                store.control.apply(job_id, move)
        expected = MOVES[expected].get(move, expected)
        job = store.jobs.summary(job_id)
        assert {"pause": "pausing", "cancel": "cancelling"}.get(job.request, job.state) == expected
        assert (job.finished_at is not None) == job.state.has_ended


def test_what_cannot_be_done_says_why(store):
    job_id = add(store)
    store.queue.finish(store.queue.claim("w", RACK), {}, None, None)
    with pytest.raises(ConflictError, match="cannot be paused: it is succeeded"):
        store.control.apply(job_id, Action.PAUSE)
    with pytest.raises(NotFoundError):
        store.control.apply(job_id + 1, Action.PAUSE)


def test_nan_never_reaches_a_reply(store):
    job_id = add(store)
    claim = store.queue.claim("w", RACK)
    faults = {"value": math.nan, "parameters": [math.nan], "gradient": [1.0, math.inf]}
    for field, bad in faults.items():
        with pytest.raises(ValueError, match=f"epoch 0: NaN or infinity in the {field}"):
            store.queue.commit(claim, epoch_step(0, **{field: bad}))
    store.queue.commit(claim, epoch_step(0, error=math.nan))
    store.queue.finish(claim, {"purity": [math.nan]}, -math.inf, None)
    job = store.jobs.get(job_id)
    assert (job.value, job.result) == (None, {"purity": [None]})
    assert [epoch.error for epoch in store.epochs.page(job_id, 0, 9).items] == [None]


def test_epochs_can_be_light_or_picked_and_large_ones_come_a_few_at_a_time(store, monkeypatch):
    job_id = add(store)
    claim = store.queue.claim("w", RACK)
    for number in range(3):
        for run in range(2):
            store.queue.commit(claim, epoch_step(number, run, parameters=[0.1] * 99, error=0.25))
    light = store.epochs.page(job_id, 0, 9, detail=False, run=1).items
    assert [(e.cursor, e.error, e.parameters) for e in light] == [
        (n, 0.25, None) for n in (2, 4, 6)
    ]
    (one,) = store.epochs.page(job_id, 0, 9, run=0, epoch=2).items
    assert (one.cursor, one.parameters) == (5, [0.1] * 99)
    monkeypatch.setattr(epochs, "_PAGE_BYTES", 500)
    assert store.epochs.page(job_id, 0, 9).next == 2


def test_a_search_is_text_and_not_a_pattern(store):
    for name in ("100% H2", "1000 h2", "a_b", "a'b"):
        add(store, name=name)

    def found(text):
        return [job.name for job in store.jobs.page(None, 9, search=text).items]

    assert (found("0%"), found("_"), found("'")) == (["100% H2"], ["a_b"], ["a'b"])
    assert found("h2") == ["1000 h2", "100% H2"]
