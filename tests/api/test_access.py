import re
from types import SimpleNamespace

import pytest
from fastapi.testclient import TestClient

from labserver.service.api import create_app, events
from labserver.specs.service import Role
from tests.support.jobs import small_circuit, story, submit


def browse(lab, *, needs_token, token=None):
    headers = {"Authorization": f"Bearer {token}"} if token else {}
    app = create_app(lab, needs_token=needs_token)
    return TestClient(app, base_url="http://127.0.0.1:8000", headers=headers)


def operations(http):
    for path, methods in http.get("/openapi.json").json()["paths"].items():
        yield from ((method, re.sub(r"\{\w+\}", "1", path)) for method in methods)


@pytest.mark.parametrize(
    ("headers", "status"),
    [
        ({"Host": "localhost:8000", "Origin": "http://localhost:8000"}, 201),
        ({"Host": "[::1]:8000"}, 201),
        ({"Host": "rebound.example:8000", "Origin": "http://rebound.example:8000"}, 403),
        ({"Host": "localhost.example"}, 403),
        ({"Host": "[::1"}, 403),
        ({"Origin": "https://elsewhere.example"}, 403),
        ({"Origin": "http://127.0.0.1:8888"}, 403),
        ({"Origin": "null"}, 403),
    ],
)
def test_a_page_of_another_site_cannot_queue_a_job(lab, headers, status):
    reply = browse(lab, needs_token=False).post(
        "/api/v1/jobs", json=small_circuit(), headers=headers
    )
    assert (reply.status_code, lab.store.jobs.counts()["queued"]) == (status, status == 201)


def test_every_route_but_health_needs_a_token(lab):
    http = browse(lab, needs_token=True)
    unguarded = {each for each in operations(http) if http.request(*each).status_code != 401}
    assert unguarded == {("get", "/health")}


def test_a_read_only_token_can_change_nothing(lab):
    http = browse(lab, needs_token=True, token=lab.store.tokens.create("wall", Role.READ_ONLY))
    every = set(operations(http))
    refused = {each for each in every if http.request(*each).status_code in (401, 403)}
    assert refused == {(m, p) for m, p in every if m != "get" and not p.endswith("/validate")}
    assert http.get("/api/v1/caller").json() == {"name": "wall", "role": "read-only"}


def test_a_token_is_stored_hashed_recorded_on_jobs_and_can_be_revoked(either_lab):
    lab = either_lab
    secret = lab.store.tokens.create("night-shift", Role.OPERATOR)
    http = browse(lab, needs_token=True, token=secret)
    job = http.post("/api/v1/jobs", json=small_circuit(), headers={"Host": "rack.example"}).json()
    assert http.post(f"/api/v1/jobs/{job['id']}/pause").json()["submitted_by"] == "night-shift"
    assert story(lab, job["id"]) == ["paused by night-shift"]
    with lab.store.engine.connect() as connection:
        assert secret[-20:] not in str(connection.exec_driver_sql("SELECT * FROM tokens").all())
    lab.store.tokens.revoke("night-shift")
    assert http.get("/api/v1/jobs").status_code == 401


@pytest.mark.parametrize(("ending", "status"), [("revoke", 401), ("delete", 404)])
def test_an_open_stream_closes_with_its_token_or_its_job(lab, monkeypatch, ending, status):
    job_id, polls = submit(lab, small_circuit()), []
    http = browse(lab, needs_token=True, token=lab.store.tokens.create("wall", Role.READ_ONLY))

    async def between_polls(_):
        polls.append(ending)
        assert len(polls) == 1, "the stream goes on"
        if ending == "revoke":
            lab.store.tokens.revoke("wall")
        else:
            lab.store.housekeeping.delete(job_id)

    monkeypatch.setattr(events, "asyncio", SimpleNamespace(sleep=between_polls))
    assert http.get(f"/api/v1/jobs/{job_id}/events").text.count("event: job") == 1
    assert http.get(f"/api/v1/jobs/{job_id}/events").status_code == status
