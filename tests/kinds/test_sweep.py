import logging
import socket
from contextlib import closing
from math import prod

import psutil
import pytest
from distributed import Client, LocalCluster
from hypothesis import given
from hypothesis import strategies as st

from labserver.errors import InputError
from labserver.jobs.kinds.sweep import cluster as clusters
from labserver.jobs.kinds.sweep import quantity, runner
from labserver.jobs.kinds.sweep.history import PointHistory
from labserver.jobs.kinds.sweep.summary import summarise
from labserver.lab.store.arrays import joined
from labserver.specs.jobs import parse_job
from labserver.specs.sweep import Point, SweepResult
from tests.support.jobs import example, finish, small_circuit, small_training, submit, wait_for
from tests.support.runners import Recording, drive, start

JOB = {
    "kind": "train",
    "backend": "noisy",
    "network": {"layers": [1, 1]},
    "task": {"kind": "ground_state", "hamiltonian": "Z0 + X0"},
    "method": "paper",
    "epochs": 3,
    "restarts": 2,
}


def sweep(grid, /, **changes):
    return {"kind": "sweep", "seed": 7, "job": JOB | changes, "grid": grid}


def alone(lab, document):
    """Each point's result, as a job of its own."""
    return [drive(lab, job, Recording()) for _, job in parse_job(document).points()]


def test_a_local_cluster_is_private_and_released_and_finished_points_are_kept(lab):
    document, history = sweep({"epochs": [2, 400], "noise.zz_mhz": [0, 2]}), Recording()
    us = psutil.Process()
    others, ports = set(us.children(recursive=True)), set(us.net_connections())
    with closing(start(lab, document, history)) as steps:
        while not history.parts():
            history.steps.append(next(steps))
        workers = [p for p in set(us.children(recursive=True)) - others if p.net_connections()]
        sockets = {each for process in (us, *workers) for each in process.net_connections()} - ports
        assert {each.laddr.ip for each in sockets if each.status == "LISTEN"} == {"127.0.0.1"}
    assert workers
    assert not psutil.wait_procs(workers, timeout=60)[1]
    assert len(kept := history.parts()) < 4

    with (
        pytest.MonkeyPatch.context() as patch,
        LocalCluster(
            n_workers=1,
            processes=False,
            host="127.0.0.1",
            protocol="tcp",
            dashboard_address="127.0.0.1:0",
        ) as other,
    ):
        patch.setenv("LABSERVER_DASK_SCHEDULER", other.scheduler_address)
        points = drive(lab, document, history)["points"]
    assert sorted(number for step in history.steps for number in step.parts) == [0, 1, 2, 3]
    assert all(points[number]["result"] == part["result"] for number, part in kept.items())
    assert [list(point["values"].values()) for point in points] == [
        [2, 0],
        [2, 2],
        [400, 0],
        [400, 2],
    ]


@pytest.mark.slow
def test_killing_one_of_two_workers_changes_no_result(lab, monkeypatch):
    document = sweep({"noise.zz_mhz": [0, 1, 2], "noise.coherence_scale": [0.1, 1]}, epochs=100)
    options = {
        "host": "127.0.0.1",
        "dashboard_address": "127.0.0.1:0",
        "silence_logs": logging.CRITICAL,
    }
    with (
        LocalCluster(n_workers=2, threads_per_worker=1, **options) as cluster,
        Client(cluster, set_as_default=False) as client,
    ):
        monkeypatch.setenv("LABSERVER_DASK_SCHEDULER", cluster.scheduler_address)
        history, nanny = Recording(), cluster.workers[0]
        with closing(start(lab, document, history)) as steps:
            history.steps.append(next(steps))
            held = wait_for(lambda: client.processing()[nanny.worker_address])
            psutil.Process(nanny.pid).kill()
            try:
                while True:
                    history.steps.append(next(steps))
            except StopIteration as end:
                outcome = end.value
        # The scheduler marks the tasks that were with a worker when it died.
        removals = [
            event for _, event in client.get_events("all") if event["action"] == "remove-worker"
        ]
    assert set(held) & set(removals[0]["processing-tasks"])
    assert outcome.error is None
    assert [point.result for point in outcome.result.points] == alone(lab, document)


def test_a_scheduler_that_does_not_answer_fails_the_job_by_name(lab, monkeypatch):
    with socket.socket() as unused:
        unused.bind(("127.0.0.1", 0))
        address = f"tcp://127.0.0.1:{unused.getsockname()[1]}"
        monkeypatch.setenv("LABSERVER_DASK_SCHEDULER", address)
        monkeypatch.setattr(clusters, "_CONNECT_S", 0.2)
        job = finish(lab, submit(lab, sweep({"epochs": [1]})))
    assert f"cannot reach the Dask scheduler at {address}" in job.error


def test_rack_points_run_in_turn_resume_anywhere_and_keep_their_epochs(lab, player):
    document = sweep(
        {"shots": [200, 300]}, backend="rack", network={"layers": [["Q5"], ["Q6"]]}, epochs=2
    )
    history = Recording()
    points = drive(lab, document, history, player, restarting=True)["points"]
    assert points == drive(lab, document, Recording(), player)["points"]
    rows = [(row.detail["point"], row.run, row.epoch, row.shots) for row in history.epochs()]
    assert rows == [(run // 2, run, e, 800 + 400 * (run // 2)) for run in range(4) for e in (0, 1)]
    assert [step.steps_done for step in history.steps][-1] == 12


@pytest.mark.parametrize(
    "job",
    [
        small_training(epochs=1),
        small_circuit(backend="ideal", shots=100_000),
        example("swap-test", epochs=1, restarts=1),
        example("process-swap-tests", epochs=1, trials=1),
    ],
    ids=["rack", "circuit", "swap tests", "process"],
)
def test_points_share_their_random_starts_and_never_their_noise(lab, player, monkeypatch, job):
    starts = []

    def in_turn(function, tasks, _, **options):
        yield {number: function(*task) for number, task in tasks.items()}

    def record(history, step):
        starts.extend(joined(row.detail, row.arrays) for row in step.epochs)
        keep(history, step)

    keep = PointHistory.record
    monkeypatch.setattr(runner, "in_parallel", in_turn)
    monkeypatch.setattr(PointHistory, "record", record)
    document = {"kind": "sweep", "job": job, "grid": {"priority": [0, 0]}}
    first, second = drive(lab, document, Recording(), player)["points"]
    assert first["result"] != second["result"]
    assert len(starts) == (0 if job["kind"] == "circuit" else 2)
    assert len({repr((each["parameters"], each.get("unitaries"))) for each in starts}) <= 1


@given(
    st.lists(st.lists(st.integers(), min_size=1, max_size=3, unique=True), min_size=1, max_size=3)
)
def test_every_combination_comes_once_and_the_job_is_left_alone(axes):
    spec = parse_job(sweep({f"task.f{index}": values for index, values in enumerate(axes)}))
    tasks = [tuple(job["task"].values())[2:] for _, job in spec.points()]
    assert tasks == [tuple(values.values()) for values, _ in spec.points()]
    assert len(set(tasks)) == len(tasks) == prod(map(len, axes))
    assert spec.job == JOB


@pytest.mark.parametrize(
    "name", ["error-analysis", "generalisation", "robustness", "noisy-neurons"]
)
def test_the_examples_are_accepted_and_need_no_rack(lab, name):
    assert not lab.store.jobs.summary(submit(lab, example(name))).needs_rack


@pytest.mark.parametrize(
    ("document", "message"),
    [
        (sweep({"epochs": [1, -1]}), r"grid.epochs: expected at least 0, got -1 \(at point 1\)"),
        (sweep({"noise.zz": [1]}), "grid.noise.zz: unknown field"),
        (sweep({"epochs": [1]}, restarts=0), "job.restarts: "),
        (sweep({"epochs.inner": [1]}), "grid.epochs.inner: the job has no place for 'inner'"),
        (sweep({"network.layers[2]": [1]}), r"grid.network.layers\[2\]: the job has no place"),
        (sweep({"noise..zz_mhz": [1]}), "grid: expected a path"),
        (sweep({"noise": [{}], "noise.zz_mhz": [1]}), "grid: noise.zz_mhz is a part of noise"),
        (sweep({"epochs": []}), "grid.epochs: .* at least 1"),
        (sweep({"epochs": [1] * 40, "seed": [1] * 40}), "grid: expected at most 1,000 points"),
        (sweep({"seed": [1]}, kind="calibrate"), "job.kind: a calibrate job cannot be swept"),
    ],
)
def test_a_sweep_that_cannot_run_is_refused_by_field(lab, document, message):
    with pytest.raises(InputError, match=message):
        submit(lab, document)


@pytest.mark.parametrize("value", [10**30, float("nan"), "\ud800", {"\ud800": 1}], ids=ascii)
def test_a_value_that_the_grid_replaces_must_still_be_storable(value):
    with pytest.raises(InputError, match=r"^job\.shots: this (number|text) is"):
        parse_job({"kind": "sweep", "job": {"shots": value}, "grid": {"shots": [1, 2]}})


def test_a_points_warning_is_in_the_sweeps_summary():
    points = [Point(values={"seed": 1}), Point(values={"seed": 2}, result={"warnings": ["Odd."]})]
    assert list(summarise(SweepResult(points=points)))[1:] == ["Warning, at point 1: Odd."]


def test_the_values_name_covers_every_point_but_a_malformed_one():
    tasks = [{"kind": "ground_state"}, 5, {}, {"kind": "ground_state", "mitigation": "purify"}]
    assert quantity(sweep({"task": tasks})) == "Energy or raw energy"
