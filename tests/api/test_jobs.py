import httpx
import pytest

from labserver.resources import EXAMPLES
from tests.support.jobs import example, wait_for
from tests.support.server import Server


@pytest.fixture(scope="module")
def http(tmp_path_factory):
    with (
        Server(tmp_path_factory.mktemp("api") / "lab") as server,
        httpx.Client(base_url=f"{server.url}/api/v1", timeout=60) as client,
    ):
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
    assert http.get("/jobs", params={"limit": 0}).json()["problems"][0]["field"] == "limit"
    assert http.get("/jobs/999/epochs").status_code == 404
