"""What the dry run says that a job will take, against what it takes."""

import shutil
import tracemalloc
from itertools import count
from types import SimpleNamespace

import pytest
from sqlalchemy import LargeBinary, Text, cast, func, select

from labserver.errors import ConflictError, InputError
from labserver.jobs.intake import estimate
from labserver.jobs.kinds.footprint import PROCESS_BYTES
from labserver.jobs.kinds.sweep import survey
from labserver.jobs.kinds.train import footprint
from labserver.lab.store.tables import epochs, job_contents, parts
from labserver.machines.noisy.settings import simulation
from labserver.machines.noisy.size import simulation_size, size_of
from labserver.qnn import backpropagation
from labserver.qnn.network import Network
from labserver.specs.jobs import parse_job
from tests.support.jobs import example, finish, run, small_circuit, small_training, submit
from tests.support.runners import Recording, drive

PAIRS = {"kind": "random_pairs", "pairs": 1000}


def dry_run(lab, document):
    return estimate(parse_job(document), lab, advising=False)


def ideal(layers, **changes):
    return small_training(backend="ideal", network={"layers": layers}, **changes)


@pytest.mark.parametrize(
    ("job", "cause"),
    [
        (ideal([6] * 20, task=PAIRS, epochs=1), "fewer inputs, or fewer or narrower layers"),
        (
            ideal([1, 1], restarts=10_000, epochs=10_000),
            "its result would hold 100,120,000 numbers",
        ),
        (
            {"kind": "sweep", "job": ideal([1, 1], epochs=19_000), "grid": {"seed": [*range(999)]}},
            "fewer restarts, epochs, test states or points",
        ),
    ],
)
def test_a_job_that_would_run_out_of_memory_is_refused(lab, job, cause):
    with pytest.raises(InputError, match=f"GB of memory, and may have 2 GB: .*{cause}"):
        dry_run(lab, job)


@pytest.mark.parametrize(
    "job",
    [
        ideal([4, 4, 4], task=PAIRS | {"pairs": 200}, epochs=2),
        ideal([1] * 30, task=PAIRS, restarts=5, epochs=2),
        small_training(
            backend="noisy", shots=None, network={"layers": [2, 2]}, task=PAIRS, epochs=1
        ),
    ],
    ids=["wide", "deep", "noisy"],
)
def test_the_estimate_bounds_a_trainings_arrays_within_a_factor_of_five(lab, job):
    estimated = dry_run(lab, job).memory_bytes - PROCESS_BYTES
    tracemalloc.start()
    try:
        drive(lab, job, Recording())
        _, peak = tracemalloc.get_traced_memory()
    finally:
        tracemalloc.stop()
    assert peak < estimated < 5 * peak


def test_smaller_batches_give_the_same_runs(lab, monkeypatch):
    job, together, apart = ideal([1, 2], restarts=3), Recording(), Recording()
    expected = [each["final"] for each in drive(lab, job, together)["runs"]]
    monkeypatch.setattr(footprint, "_BATCH_BYTES", 1)
    assert [each["final"] for each in drive(lab, job, apart)["runs"]] == pytest.approx(expected)
    assert [max(len(step.parts) for step in each.steps) for each in (together, apart)] == [3, 1]


def test_a_dry_run_never_computes_a_large_targets_outputs(lab, monkeypatch):
    monkeypatch.setattr(backpropagation, "propagate", None)
    task = {"kind": "channel", "inputs": ["0,0,0,0,0,0"], "target": {"parameters": [1] * 72}}
    assert estimate(parse_job(ideal([6, 6], task=task, test_states=10_000)), lab).steps == 5


@pytest.mark.parametrize(("widths", "depth"), [([2, 2], 15), ([1, 2, 2, 2, 2, 1], 4)])
def test_a_large_noisy_model_is_sized_from_a_part_of_it(device, calibration, widths, depth):
    network = Network.of_widths(widths, depth)
    whole = size_of(simulation(network, None, device, calibration))
    for exact, estimated in zip(
        whole, simulation_size(network, None, device, calibration), strict=True
    ):
        assert 0.7 * exact <= estimated <= 2 * exact


@pytest.mark.parametrize(
    "job",
    [
        example("h2", backend="ideal", restarts=5, epochs=40, shots=None),
        example("unitary-network", epochs=10, restarts=1),
        small_circuit(record="iq", shots=3000),
    ],
    ids=["angles", "unitaries", "shots"],
)
def test_the_storage_is_foreseen_within_a_half(lab, job):
    estimated, stored = dry_run(lab, job).storage_bytes, 0
    run(lab, job)
    columns = (
        epochs.c.detail,
        epochs.c.arrays,
        parts.c.document,
        *job_contents.c["spec", "result"],
    )
    with lab.store.engine.connect() as connection:
        for column in columns:
            data = column if isinstance(column.type, LargeBinary) else cast(column, Text)
            stored += connection.scalar(select(func.sum(func.length(data)))) or 0
    assert estimated == pytest.approx(stored, rel=0.5)


def test_a_job_that_cannot_fit_on_the_disk_is_refused(lab, monkeypatch):
    disk = SimpleNamespace(total=10**12, free=2**26 + 10**6)
    monkeypatch.setattr(shutil, "disk_usage", lambda _: disk)
    assert dry_run(lab, ideal([1, 1], epochs=1000)).storage_bytes < 10**6
    with pytest.raises(ConflictError, match=r"would store about 4\S* MB, .* has room for 1 MB"):
        submit(lab, ideal([1, 1], epochs=10_000))


@pytest.fixture
def _five_points(monkeypatch):
    """A clock that ticks at each reading leaves time for the first point and four more."""
    monkeypatch.setattr(survey, "time", SimpleNamespace(thread_time=count().__next__))
    monkeypatch.setattr(survey, "RESOLVING_S", 4)
    monkeypatch.setattr(survey, "READING_S", 1000)


def waits(durations_ns, **grid):
    job = small_circuit(gates=[{"gate": "x", "qubits": ["Q1"]}, {"gate": "wait"}], shots=10)
    return {"kind": "sweep", "job": job, "grid": {"gates[1].duration_ns": durations_ns} | grid}


@pytest.mark.usefixtures("_five_points")
class TestALargeSweep:
    def test_is_estimated_from_a_spread_of_its_points(self, lab):
        found = dry_run(lab, waits([0], shots=[*range(100, 10_100, 100)]))
        assert found.details == {"points": 100, "points_checked": 5}
        assert found.shots == pytest.approx(505_000, rel=0.02)

    def test_has_its_extremes_checked_wherever_they_stand(self, lab):
        with pytest.raises(InputError, match=r"\(at point 37\)"):
            dry_run(lab, waits([*range(0, 370, 10), 90_000, *range(400, 990, 10)]))

    def test_has_every_point_read(self, lab):
        with pytest.raises(InputError, match=r"grid.shots.*\(at point 37\)"):
            dry_run(lab, waits([0], shots=[*range(1, 38), 37.5, *range(38, 99)]))

    def test_joins_the_racks_queue_if_one_point_needs_it(self, lab):
        assert dry_run(
            lab, waits([0], backend=["ideal"] * 37 + ["rack"] + ["ideal"] * 62)
        ).needs_rack

    def test_has_every_point_checked_before_any_is_played(self, lab):
        sweep = waits([0], **{"gates[0].qubits": [["Q1"]] * 37 + [["Q9"]] + [["Q1"]] * 62})
        job = finish(lab, submit(lab, sweep))
        assert (job.steps_done, "(at point 37)" in job.error) == (0, True)

    def test_ends_with_its_true_number_of_steps(self, lab):
        sweep = waits([0], shots=[*range(1, 19), 100_001])
        assert dry_run(lab, sweep).steps > run(lab, sweep).steps == 20
