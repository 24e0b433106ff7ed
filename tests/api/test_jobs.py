import json
import socket
from concurrent.futures import ThreadPoolExecutor

import httpx
import pytest
from httpx_sse import connect_sse
from prometheus_client.parser import text_string_to_metric_families

from labserver import Client, limits
from labserver.resources import EXAMPLES
from tests.support.jobs import example, small_circuit, small_training, story, wait_for
from tests.support.server import Server


@pytest.fixture(scope="module")
def server(tmp_path_factory):
    with Server(tmp_path_factory.mktemp("api") / "lab") as running:
        yield running


@pytest.fixture(scope="module")
def http(server):
    with httpx.Client(base_url=f"{server.url}/api/v1", timeout=60) as client:
        yield client


def ended(http, job):
    wait_for(lambda: http.get(f"/jobs/{job['id']}").json()["finished_at"])
    return http.get(f"/jobs/{job['id']}").json()


def test_a_yaml_file_runs_on_the_rack_and_its_epochs_page_back(http):
    text = (EXAMPLES / "h2.yaml").read_text().replace("epochs: 39", "epochs: 2\nshots: 200")
    reply = http.post("/jobs", content=text)
    assert reply.status_code == 201
    job = ended(http, reply.json())
    epochs, after = [], 0
    while after is not None:
        page = http.get(f"/jobs/{job['id']}/epochs", params={"after": after, "limit": 4}).json()
        epochs, after = epochs + page["items"], page["next"]
    assert [(e["run"], e["epoch"]) for e in epochs] == [(r, e) for r in range(3) for e in range(2)]
    assert [e["value"] for e in epochs] == [
        v for run in job["result"]["runs"] for v in run["curve"]
    ]


def test_a_resolved_spec_runs_the_same_job_again(http):
    first = ended(http, http.post("/jobs", json=example("h2", backend="ideal", seed=None)).json())
    again = ended(http, http.post("/jobs", json=first["spec"]).json())
    assert (again["spec"], again["result"]) == (first["spec"], first["result"])
    listed = http.get("/jobs", params={"limit": 1}).json()
    older = http.get("/jobs", params={"limit": 1, "after": listed["next"]}).json()
    assert [page["items"][0]["id"] for page in (listed, older)] == [again["id"], first["id"]]


def test_the_dry_run_counts_the_papers_shots(http):
    spec = example("two-qubit-channel", epochs=1, test_states=0)
    estimate = http.post("/jobs/validate", json=spec).json()
    assert (estimate["shots"], estimate["chip_seconds"]) == (1_280_000 + 360_000, 164)


def test_bad_input_is_422_with_the_field(http):
    reply = http.post("/jobs", json=example("h2", shots=0))
    assert (reply.status_code, reply.json()["problems"][0]["field"]) == (422, "shots")
    assert http.post("/jobs", content=b"\xff{").status_code == 422
    assert http.get("/jobs?limit=0").json()["detail"] == "limit: expected at least 1, got '0'"
    assert http.get("/jobs", params={"limit": 0}).json()["problems"][0]["field"] == "limit"
    assert http.get("/jobs/999/epochs").status_code == 404


@pytest.mark.parametrize("number", ["NaN", "Infinity", "-1e999"])
def test_numbers_that_are_not_finite_are_refused(http, number):
    body = json.dumps(small_circuit()).replace("1.0", number)
    reply = http.post("/jobs", content=body)
    assert (reply.status_code, reply.json()["problems"][0]["field"]) == (422, "gates[0].angle")


def test_a_body_over_the_limit_is_refused_before_it_is_sent(server, http):
    with socket.create_connection(("127.0.0.1", server.port), timeout=60) as link:
        length = f"Content-Length: {limits.BODY_BYTES + 1}"
        link.sendall(f"POST /api/v1/jobs HTTP/1.1\r\nHost: localhost\r\n{length}\r\n\r\n".encode())
        assert link.recv(12) == b"HTTP/1.1 413"
    chunks = (b" " * 2**20 for _ in range(17))
    assert http.post("/jobs", content=chunks).json()["detail"] == "the body is over 16 MiB"
    assert "must be JSON" in http.post("/jobs", content="- 1\n" * 300_000).json()["detail"]
    padded = json.dumps(small_circuit()) + " " * limits.YAML_BYTES
    assert http.post("/jobs/validate", content=padded).status_code == 200


def test_the_server_opens_no_file_that_a_request_names(http, tmp_path):
    (tmp_path / "h.txt").write_text("1.0 Z0")
    task = {"kind": "ground_state", "hamiltonian": {"file": str(tmp_path / "h.txt")}}
    assert http.post("/jobs/validate", json=small_training(task=task)).status_code == 422


def test_a_key_finds_the_same_job_even_with_a_drawn_seed(http):
    job, key = small_training(backend="ideal", seed=None), {"Idempotency-Key": "tonight"}
    first = http.post("/jobs", json=job, headers=key)
    again = http.post("/jobs", json=dict(reversed(job.items())), headers=key)
    assert (again.json()["id"], again.json()["spec"]) == (first.json()["id"], first.json()["spec"])
    assert again.headers["Location"] == f"/api/v1/jobs/{first.json()['id']}"
    assert http.post("/jobs", json=job | {"epochs": 5}, headers=key).status_code == 409


def test_events_resume_from_the_last_id_and_close_with_the_job(http):
    job = http.post("/jobs", json=small_training(backend="ideal", epochs=150, restarts=2)).json()

    def events(**options):
        with connect_sse(http, "GET", f"/jobs/{job['id']}/events", **options) as source:
            return list(source.iter_sse())

    live, resumed = events(params={"detail": False}), events(headers={"Last-Event-ID": "7"})
    assert [int(e.id) for e in live if e.event == "epoch"] == list(range(1, 301))
    assert [e.json().get("cursor") for e in resumed] == [*range(8, 301), None]
    assert (live[-1].event, live[-1].json()["state"]) == ("job", "succeeded")
    assert len(resumed[0].json()["parameters"]) == 2
    assert all(e.json().get("parameters") is None for e in live)
    parts = http.get(f"/jobs/{job['id']}/parts").json()["items"]
    finals = [run["final"] for run in ended(http, job)["result"]["runs"]]
    assert [part["document"]["final"] for part in parts] == finals


def test_instruments_health_and_metrics_tell_of_a_rack_that_is_down(server, http, calibration):
    def metric(name, **labels):
        families = text_string_to_metric_families(http.get(f"{server.url}/metrics").text)
        return next(s.value for f in families for s in f.samples if s[:2] == (name, labels))

    epochs, faults = metric("labserver_epochs_total"), server.folder / "faults.yaml"
    wait_for(lambda: http.get("/instruments").json()["state"] == "idle")
    faults.write_text("- {kind: offline, instrument: jpa-bias}")
    job = http.post("/jobs", json=small_training(epochs=2)).json()
    wait_for(lambda: http.get(f"{server.url}/health").json()["status"] == "degraded")
    assert "could not connect to jpa_bias" in http.get("/instruments").json()["reason"]
    assert (
        metric("labserver_rack", state="held") == metric("labserver_instrument_faults_total") == 1
    )
    faults.unlink()
    assert ended(http, job)["state"] == "succeeded"
    assert metric("labserver_epochs_total") == epochs + 2
    rack = http.get("/instruments").json()
    bias = rack["snapshot"]["instruments"]["readout"]["parameters"]["bias"]["value"]
    assert (rack["simulated"], bias) == (True, pytest.approx(calibration.amplifier.bias_v, 1e-4))
    assert "the rack queue is held: could not connect to jpa_bias" in server.log.read_text()


@pytest.mark.slow
def test_200_submissions_from_20_clients_at_once_each_run_exactly_once(either_lab):
    def submit_ten(client_number):
        with Client(server.url) as client:
            names = [f"{client_number}-{n}" for n in range(10)]
            jobs = [client.submit(small_training(backend="ideal", epochs=1, name=n)) for n in names]
            return {job.id: name for job, name in zip(jobs, names, strict=True)}

    store = either_lab.store
    with (
        Server(either_lab.folder, either_lab.database_url) as server,
        ThreadPoolExecutor(20) as pool,
    ):
        names = {i: name for each in pool.map(submit_ten, range(20)) for i, name in each.items()}
        wait_for(lambda: store.jobs.counts()["succeeded"] == 200)
    stored = store.jobs.page(None, 1000).items
    assert {job.id: job.name for job in stored} == names
    assert {(job.epochs, *story(either_lab, job.id)) for job in stored} == {
        (1, "started", "succeeded")
    }
