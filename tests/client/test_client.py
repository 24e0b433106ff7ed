"""The real client against a real server."""

import json
import re
import subprocess
import sys
import threading
from pathlib import Path
from typing import Any

import numpy as np
import pytest
from hypothesis import given
from hypothesis import strategies as st
from hypothesis.extra.numpy import array_shapes, arrays

from labserver import Client
from labserver.errors import ConflictError, InputError, JobError, NotFoundError, ServerError
from labserver.service.client.arrays import plain, result_with_arrays, with_arrays
from labserver.specs.train_result import Run
from tests.support.chip import edit_yaml
from tests.support.jobs import lasting_training, run, small_circuit, small_training
from tests.support.server import Server, environment, free_port

ROOT = Path(__file__).parents[2]


@pytest.fixture(scope="module")
def server(tmp_path_factory):
    with Server(tmp_path_factory.mktemp("client") / "lab") as running:
        yield running


@pytest.fixture
def client(server):
    with Client(server.url) as opened:
        yield opened


def test_a_dry_run_says_how_each_file_was_read(client):
    (reading,) = client.validate(ROOT / "examples" / "tomography.yaml").files
    assert (reading.field, reading.file) == ("counts", "bell-counts.csv")
    assert "18,000 shots" in reading.found


@pytest.mark.parametrize(
    "use", ["from labserver import Client", "from labserver.service.cli import app"]
)
def test_it_loads_nothing_heavy_and_nothing_that_a_lab_might_have_its_own_of(use):
    script = f"{use}; import sys; print(*sys.modules)"
    loaded = subprocess.check_output([sys.executable, "-c", script], text=True).split()
    assert "labserver.errors" in loaded
    assert not {"drivers", "sequences", "qcodes", "cvxpy", "sqlalchemy"} & set(loaded)


def test_numpy_goes_in_and_comes_out(client):
    task = {"kind": "ground_state", "hamiltonian": np.array([[0, -2j], [2j, 0]])}
    job = client.submit(small_training(backend="ideal", task=task, restarts=np.int64(3)))
    assert client.wait(job).result["exact"] == pytest.approx(-2)
    curves = client.curves(job)
    assert curves.shape == (3, 4)
    assert np.array_equal(curves, np.stack([run["curve"] for run in client.result(job)["runs"]]))
    circuit = client.wait(client.submit(small_circuit(backend="ideal", tomography=True)))
    ket = np.array([np.cos(0.5), -1j * np.sin(0.5)])
    assert client.result(circuit)["rho"] == pytest.approx(np.outer(ket, ket.conj()))


@given(
    arrays(complex, array_shapes(), elements=st.complex_numbers(max_magnitude=1e9))
    | arrays(float, array_shapes(), elements=st.floats(-1e9, 1e9))
)
def test_any_array_survives_the_trip_through_json(array):
    back = with_arrays(json.loads(json.dumps(plain({"items": [{"array": array}]}))))
    assert np.array_equal(back["items"][0]["array"], array)


@pytest.mark.parametrize("declared", [str, bool, dict[str, float], Run, list[str], Any])
def test_an_empty_list_of_anything_but_numbers_stays_a_list(declared):
    assert type(with_arrays([], list[declared] | None)) is list


def test_nested_empty_lists_keep_their_types():
    assert [type(row) for row in with_arrays([[], []], list[list[str]])] == [list, list]
    assert with_arrays([[], []], list[list[float]]).shape == (2, 0)
    ragged = with_arrays({"rows": [[1], []]}, dict[str, list[list[int]]])["rows"]
    assert [row.shape for row in ragged] == [(1,), (0,)]


def test_a_results_empty_lists_have_the_types_of_full_ones(lab):
    x = np.linspace(0, 20, 30)
    y = np.exp(-x / 5) + np.random.default_rng(1).normal(0, 0.01, 30)
    fit = run(lab, plain({"kind": "fit", "model": "decay", "x": x, "y": y}))
    warnings = result_with_arrays(fit)["warnings"]
    assert (type(warnings), len(warnings)) == (list, 0)

    untrained = run(lab, small_training(backend="ideal", epochs=0))
    points = [{"result": untrained.result}, {"error": "it failed"}]
    sweep = {"kind": "sweep", "spec": {"job": untrained.spec}, "result": {"points": points}}
    swept = result_with_arrays(untrained.model_copy(update=sweep))
    for result in (result_with_arrays(untrained), swept["points"][0]["result"]):
        assert result["runs"][0]["curve"].shape == (0,)


def test_files_are_read_beside_the_job_file_and_exports_saved(client, tmp_path):
    (tmp_path / "h.txt").write_text("0.25 Z0")
    task = {"kind": "ground_state", "hamiltonian": {"file": "h.txt"}}
    (tmp_path / "job.json").write_text(json.dumps(small_training(backend="ideal", task=task)))
    job = client.wait(client.submit(tmp_path / "job.json"))
    saved = client.export(job, "json", tmp_path)
    assert (saved.parent, saved.name[:4]) == (tmp_path, "job-")
    assert json.loads(saved.read_text())["result"]["exact"] == -0.25


def test_errors_are_the_servers_own(client):
    with pytest.raises(InputError, match="epocs: unknown field; did you mean epochs") as refused:
        client.submit(small_training(epocs=3))
    assert refused.value.problems[0].field == "epocs"
    with pytest.raises(NotFoundError, match="there is no job 99999"):
        list(client.epochs(99_999, follow=True))
    with pytest.raises(ServerError, match="cannot reach a labserver at http://127"):
        Client(f"http://127.0.0.1:{free_port()}", patience_s=0).device()


def test_a_job_can_be_paused_resumed_and_cancelled(client):
    job = client.submit(small_training(backend="ideal", epochs=100_000, name="long & slow"))
    next(client.epochs(job, follow=True))
    client.pause(job)
    with pytest.raises(TimeoutError):
        client.wait(job, timeout_s=0)
    assert client.resume(job).state in ("queued", "running")
    client.cancel(job)
    with pytest.raises(JobError, match="cancelled"):
        client.wait(job)
    with pytest.raises(ConflictError, match="cannot be resumed: it is cancelled"):
        client.resume(job)
    assert [each.id for each in client.jobs(state="cancelled", search="g & s")] == [job.id]


def test_calibrations_have_a_history_a_diff_and_a_way_back(client, server):
    first = client.calibration()
    edit_yaml(server.folder / "calibration.yaml", {"qubits.Q2.t1_us": 3.25})
    (change,) = client.calibration_diff().changes
    old = first.calibration["qubits"]["Q2"]["t1_us"]
    assert (change.path, change.old, change.new) == ("qubits.Q2.t1_us", old, 3.25)
    assert client.roll_back(1) == client.roll_back(1) == client.calibration()
    assert client.calibration().calibration == first.calibration
    assert [(each.id, each.source, each.active) for each in client.calibrations()] == [
        (3, "roll-back of 1", True),
        (2, "calibration.yaml", False),
        (1, "calibration.yaml", False),
    ]
    assert client.calibration_diff(1, 3).changes == []


@pytest.mark.slow
def test_a_stream_rides_out_a_killed_server_with_each_epoch_once(client, server):
    job, seen = client.submit(lasting_training(epochs=40)), []
    restart = threading.Thread(target=server.start)
    for epoch in client.epochs(job, follow=True):
        seen.append(epoch.value)
        if len(seen) == 1:
            server.kill()
            restart.start()
    restart.join()
    assert seen == client.wait(job).result["runs"][0]["curve"]
    assert any("the worker died" in entry.message for entry in client.log(job))


def test_the_manuals_script_runs(server, tmp_path):
    script = "".join(
        re.findall(r"```python\n(.*?)```", (ROOT / "docs/python.md").read_text(), re.S)
    )
    done = subprocess.run(
        [sys.executable, "-c", script],
        cwd=tmp_path,
        env=environment(url=server.url),
        capture_output=True,
        text=True,
    )
    assert done.returncode == 0, done.stderr
    assert "(2, 5)" in done.stdout


def test_a_job_is_labelled_and_deleted(client):
    job = client.wait(client.submit(small_circuit(backend="ideal")))
    client.rename(job, "µ & co")
    client.tag(job, "a&b", "c")
    client.untag(job, "c")
    assert client.annotate(job, "Good.").comment == "Good."
    assert [(each.name, each.tags) for each in client.jobs(tag="a&b")] == [("µ & co", ["a&b"])]
    with pytest.raises(InputError, match="no spaces"):
        client.tag(job, "two words")
    client.delete(job)
    with pytest.raises(NotFoundError, match="was deleted"):
        client.job(job)


def test_a_job_becomes_a_dataset_a_figure_and_a_short_display(client):
    job = client.wait(client.submit(small_training(backend="ideal", restarts=2, name="<i>$")))
    best = job.result["runs"][job.result["best_run"]]
    assert np.array_equal(client.dataset(job).value.transpose("run", "epoch"), client.curves(job))
    drawn = [list(line.get_ydata()) for line in client.plot(job).axes[0].lines]
    assert [*best["curve"], best["final"]] in drawn
    with pytest.raises(InputError, match="page: expected 0 to 0"):
        client.plot(job, page=1)
    assert "&lt;i&gt;$" in job._repr_html_()
    assert max(len(str(job)), len(repr(job))) < 300
    documents = next(client.epochs(job)), client.calibration(), client.validate(job.spec)
    assert max(len(repr(each)) for each in documents) < 700
