"""What is stored in less space reads back as it was."""

import json

import numpy as np
import pytest
from hypothesis import given
from hypothesis import strategies as st
from hypothesis.extra.numpy import array_shapes, arrays
from sqlalchemy import func, select, text

from labserver.lab.store.arrays import ArrayWriter, joined
from labserver.lab.store.queue import RACK
from labserver.lab.store.steps import NewEpoch, Step
from labserver.lab.store.tables import epochs, job_snapshots, station_descriptions
from tests.support.jobs import example, run, small_circuit, submit

NUMBERS = st.floats(allow_nan=False, allow_infinity=False)


def parts(array):
    return {"re": array.real.tolist(), "im": array.imag.tolist()}


def read_back(document, writer):
    return [joined(json.loads(json.dumps(document)), binary) for binary in writer.binaries()]


@given(arrays(float, array_shapes(min_dims=2, max_dims=4), elements=NUMBERS))
def test_each_runs_arrays_keep_every_bit_anywhere_in_a_document(real):
    both, turned, writer = real + 1j * real[::-1], real.swapaxes(1, -1), ArrayWriter()
    document = {"a": [[writer.add(both), writer.add(turned)]], "b": {"c": [0.1, None]}}
    assert read_back(document, writer) == [
        {"a": [[parts(first), second.tolist()]], "b": {"c": [0.1, None]}}
        for first, second in zip(both, turned, strict=True)
    ]


@pytest.mark.parametrize("size", [2, 4, 8])
def test_a_density_matrix_takes_one_number_for_each_element(rng, size):
    a = rng.normal(size=(2, 3, size, size)) + 1j * rng.normal(size=(2, 3, size, size))
    states, writer = a + a.conj().mT, ArrayWriter()
    assert read_back(writer.add_hermitian(states), writer) == [parts(each) for each in states]
    assert sum(map(len, writer.binaries())) == 8 * states.size


def test_an_ideal_epoch_takes_under_half_the_bytes_of_its_json(lab):
    job = run(lab, example("h2", backend="ideal", restarts=1, epochs=3, shots=None))
    fields = {"parameters", "gradient", "layers", "timings_s"}
    replies = [
        each.model_dump_json(include=fields, exclude_none=True)
        for each in lab.store.epochs.all(job.id)
    ]
    stored = func.sum(func.length(epochs.c.detail) + func.length(epochs.c.arrays))
    with lab.store.engine.connect() as connection:
        assert connection.scalar(select(stored)) < 0.5 * sum(map(len, replies))


def test_sql_alone_reads_values_angles_and_times(either_lab):
    store, job_id = either_lab.store, submit(either_lab, small_circuit())
    writer = ArrayWriter()
    detail = {"parameters": [0.25, 1.5], "timings_s": {"forward": 0.5}}
    detail["gradient"] = writer.add(np.ones((1, 2)))
    epoch = NewEpoch(0, 0, -1.5, 0, None, detail, arrays=writer.binaries()[0])
    store.queue.commit(store.queue.claim("w", RACK), Step(1, epochs=[epoch]))
    query = """
        SELECT value, detail -> 'parameters' ->> 1, detail -> 'timings_s' ->> 'forward'
        FROM epochs WHERE created_at > '2020-01-01'
    """
    with store.engine.connect() as connection:
        assert list(map(float, connection.execute(text(query)).one())) == [-1.5, 1.5, 0.5]
    assert next(store.epochs.all(job_id)).gradient == [1, 1]


def test_rack_jobs_share_their_snapshot_and_each_reads_its_own(either_lab, rack):
    store, first_id, taken = either_lab.store, either_lab.calibration().id, {}
    for power_dbm in (1, 2):
        rack.station.readout_lo.power(power_dbm)
        job_id, snapshot = submit(either_lab, small_circuit()), rack.snapshot()
        store.queue.record_setup(store.queue.claim("w", RACK), first_id, True, {}, snapshot)
        taken[job_id] = json.dumps(snapshot)
    assert len(set(taken.values())) == 2
    for job_id, snapshot in taken.items():
        assert json.dumps(store.jobs.setup(job_id)["station"]) == snapshot
    with store.engine.connect() as connection:
        assert connection.scalar(select(func.count()).select_from(station_descriptions)) == 1
        own = connection.scalar(select(func.max(func.length(job_snapshots.c.readings))))
    assert own < len(snapshot) / 30
